//! MIDI as VST3 carries it: a hidden parameter for each controller of each channel, and one for program change.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::plugin::input::Input;
use crate::preset::setup::PROGRAMS_IN_A_BANK;
use crate::synth::controller as cc;
use crate::synth::event::Event;

/// The 128 controllers, then channel pressure and pitch bend.
const PER_CHANNEL: u32 = 130;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const DATA_ENTRY: [u8; 2] = [cc::DATA_ENTRY, cc::DATA_ENTRY_FINE];
pub const COUNT: u32 = 16 * PER_CHANNEL;
/// The framework's numbering, which hosts may have stored.
const FIRST_ID: u32 = (1 << 31) - COUNT;
pub const PROGRAM_ID: u32 = FIRST_ID - 1;
/// A host sends program changes only to a plugin that has a list of programs in its root unit.
pub const PROGRAM_LIST: i32 = PROGRAM_ID as i32;
pub const PROGRAMS: i32 = PROGRAMS_IN_A_BANK as i32;

/// The program that a value of the program's parameter stands for.
pub fn program_at(value: f32) -> u8 {
    (value.clamp(0.0, 1.0) * (PROGRAMS - 1) as f32).round() as u8
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Controller {
    pub channel: u8,
    pub number: u8,
}

impl Controller {
    pub fn of(id: u32) -> Option<Self> {
        let index = id.checked_sub(FIRST_ID).filter(|index| *index < COUNT)?;
        Some(Self { channel: (index / PER_CHANNEL) as u8, number: (index % PER_CHANNEL) as u8 })
    }

    fn index(self) -> usize {
        usize::from(self.channel) * PER_CHANNEL as usize + usize::from(self.number)
    }

    /// The value that changes nothing, for a host that sends back what it has read.
    pub fn rest(self) -> f32 {
        match self.number {
            cc::VOLUME | cc::EXPRESSION | cc::UNREGISTERED_LOW..=cc::REGISTERED_HIGH => 1.0,
            cc::BALANCE | cc::PAN => 64.0 / 127.0,
            BEND => 8192.0 / 16_383.0,
            _ => 0.0,
        }
    }

    pub fn input(self, value: f32) -> Input {
        let Self { channel, number } = self;
        Input::Event(match number {
            PRESSURE => Event::ChannelPressure { channel, value },
            // Hosts divide by 16,383 or by 16,384. Either way the wheel's rest rounds to the middle.
            BEND => Event::Bend { channel, value: (value * 16_383.0).round() / 8192.0 - 1.0 },
            _ => Event::Control { channel, number, value },
        })
    }

    /// Where a point stands among those of one frame, since the host's queues have lost the order in which they were
    /// played. `earlier` are this controller's own points of that frame, and `later` whether another follows.
    ///
    /// Registered parameters come in rounds: choose one, enter its value, and close it with the null parameter.
    pub fn turn(self, value: f32, earlier: Earlier, has_later: bool) -> Turn {
        let is_selector = (cc::UNREGISTERED_LOW..=cc::REGISTERED_HIGH).contains(&self.number);
        let (round, stage) = match self.number {
            _ if is_selector && !is_null(value) => (earlier.choices, Stage::Choose),
            // A null that is followed by a choice, with none before it, closes an earlier block's round.
            _ if is_selector && earlier.choices == 0 && has_later => return Turn::LATE_CLOSE,
            _ if is_selector => ((earlier.choices - 1).max(0), Stage::Close),
            cc::ALL_SOUND_OFF..=cc::LAST => return Turn::FIRST,
            cc::BANK_SELECT | cc::BANK_SELECT_FINE => return Turn::FIRST,
            ..cc::FINE => (earlier.points, Stage::Coarse),
            _ => (earlier.points, Stage::Fine),
        };
        Turn { round, stage }
    }
}

fn is_null(value: f32) -> bool {
    value > 126.5 / 127.0
}

/// Counts of one controller's points within a frame.
#[derive(Clone, Copy, Default)]
pub struct Earlier {
    points: i32,
    /// Those that were not 127.
    choices: i32,
}

impl Earlier {
    pub fn count(&mut self, value: f32) {
        self.points = self.points.saturating_add(1);
        self.choices = self.choices.saturating_add(i32::from(!is_null(value)));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Choose,
    Coarse,
    Fine,
    Close,
    Program,
    Automation,
    Note,
}

/// Orders the inputs of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    round: i32,
    stage: Stage,
}

impl Turn {
    pub const FIRST: Self = Self { round: i32::MIN, stage: Stage::Choose };
    /// After bank select. All else in its frame is meant for the new sound, as at the start of a clip.
    pub const PROGRAM: Self = Self { round: i32::MIN, stage: Stage::Program };
    pub const AUTOMATION: Self = Self { round: i32::MIN, stage: Stage::Automation };
    /// That of a null which closes the round of an earlier block.
    const LATE_CLOSE: Self = Self { round: -1, stage: Stage::Close };
    pub const NOTE: Self = Self { round: i32::MAX, stage: Stage::Note };
}

/// An input with its place in the block.
pub struct Timed {
    pub frame: usize,
    pub turn: Turn,
    pub arrival: usize,
    pub input: Input,
}

impl Timed {
    fn controller(&self) -> Option<Controller> {
        let Input::Event(Event::Control { channel, number, .. }) = self.input else { return None };
        Some(Controller { channel, number })
    }
}

/// Where a frame closes an earlier block's round, the values that its own choices do not account for belong to that
/// round. Returns whether any turn has changed.
pub fn finish_earlier_rounds(frame: &mut [Timed]) -> bool {
    let mut is_changed = false;
    let mut seen_channels = 0_u16;
    for index in 0..frame.len() {
        let selector = frame[index].controller().filter(|_| frame[index].turn == Turn::LATE_CLOSE);
        let Some(selector @ Controller { channel, number: cc::UNREGISTERED_LOW | cc::REGISTERED_LOW }) = selector
        else {
            continue;
        };
        if seen_channels & (1 << channel) != 0 {
            continue;
        }
        seen_channels |= 1 << channel;
        let is_choice = |timed: &&Timed| timed.controller() == Some(selector) && timed.turn.stage == Stage::Choose;
        let choices = frame.iter().filter(is_choice).count();
        for number in DATA_ENTRY {
            let is_value = |timed: &Timed| timed.controller() == Some(Controller { channel, number });
            let surplus = frame.iter().filter(|timed| is_value(timed)).count().saturating_sub(choices);
            frame.iter_mut().filter(|timed| is_value(timed)).for_each(|timed| timed.turn.round -= surplus as i32);
            is_changed |= surplus > 0;
        }
    }
    is_changed
}

/// Follows which channels have a parameter number chosen, to make up for hosts that pass on only the last value of each
/// controller in a block. There a closing null hides the number, and all that comes is a value for nothing.
#[derive(Default)]
pub struct LostNumbers {
    is_chosen: [bool; 16],
}

impl LostNumbers {
    /// Takes a frame's inputs in order. Returns the channels on which they seem to have meant the bend range: it is by
    /// far the most used, and the two tunings have values near 64.
    pub fn find_bend_ranges(&mut self, frame: &[Timed]) -> [bool; 16] {
        let mut has_stray_range = [false; 16];
        let mut is_closed = [false; 16];
        let mut is_unregistered = [false; 16];
        for timed in frame {
            let Input::Event(Event::Control { channel, number, value }) = timed.input else { continue };
            let channel = usize::from(channel & 15);
            match number {
                cc::DATA_ENTRY if !self.is_chosen[channel] => {
                    let byte = (value * 127.0).round() as u8;
                    // That is how MPE announces a whole zone.
                    let is_zone = byte == 15 && matches!(channel, 0 | 15);
                    has_stray_range[channel] = (1..=48).contains(&byte) && !is_zone;
                }
                cc::UNREGISTERED_LOW | cc::REGISTERED_LOW => {
                    self.is_chosen[channel] = !is_null(value);
                    is_closed[channel] |= is_null(value);
                    is_unregistered[channel] |= number == cc::UNREGISTERED_LOW;
                }
                _ => {}
            }
        }
        std::array::from_fn(|channel| has_stray_range[channel] && is_closed[channel] && !is_unregistered[channel])
    }
}

/// Each hidden parameter's last value. A host that finds another than it sent may send that one back.
pub struct Positions {
    controllers: Box<[AtomicU32]>,
    program: AtomicU32,
}

impl Positions {
    pub fn new() -> Self {
        let all = (FIRST_ID..FIRST_ID + COUNT).filter_map(Controller::of);
        Self { controllers: all.map(|controller| controller.rest().to_bits().into()).collect(), program: 0.into() }
    }

    fn at(&self, id: u32) -> Option<&AtomicU32> {
        let controller = Controller::of(id).map(|controller| &self.controllers[controller.index()]);
        controller.or((id == PROGRAM_ID).then_some(&self.program))
    }

    pub fn get(&self, id: u32) -> Option<f32> {
        self.at(id).map(|bits| f32::from_bits(bits.load(Relaxed)))
    }

    /// Returns whether the id is one of these.
    pub fn set(&self, id: u32, value: f32) -> bool {
        self.at(id).inspect(|bits| bits.store(value.to_bits(), Relaxed)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::params;
    use crate::plugin::parameters::host_id;

    #[test]
    fn no_parameter_has_a_hidden_ones_id() {
        assert!(params().all().all(|(id, _)| host_id(id) < PROGRAM_ID));
    }

    #[test]
    fn a_wheel_at_rest_does_not_bend() {
        for value in [0.5, 8192.0 / 16_383.0] {
            let bend = Controller { channel: 2, number: BEND }.input(value);
            assert_eq!(bend, Input::Event(Event::Bend { channel: 2, value: 0.0 }));
        }
    }
}
