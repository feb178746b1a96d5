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
/// The first hidden parameter's id. It follows the framework's numbering, which hosts may have stored.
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

    /// The controller's neutral value, which changes nothing if a host reads it and sends it back.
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

    /// Where one of this controller's points belongs among the inputs of its frame. VST3 has a queue for each
    /// controller, and so loses the order in which they were played. `earlier` counts this controller's earlier points
    /// in the frame, and `has_later` says whether another follows.
    ///
    /// The order matters for RPNs, each of which is a sequence of messages: choose the parameter, enter its value, and
    /// close it with the null parameter. One frame may hold several such sequences.
    pub fn order(self, value: f32, earlier: EarlierPoints, has_later: bool) -> Order {
        let is_selector = (cc::UNREGISTERED_LOW..=cc::REGISTERED_HIGH).contains(&self.number);
        let (sequence, stage) = match self.number {
            _ if is_selector && !is_null(value) => (earlier.choices, Stage::Choose),
            // A null that comes before the frame's first choice closes a sequence that began in an earlier block.
            _ if is_selector && earlier.choices == 0 && has_later => return Order::LATE_CLOSE,
            _ if is_selector => ((earlier.choices - 1).max(0), Stage::Close),
            cc::ALL_SOUND_OFF..=cc::LAST => return Order::FIRST,
            cc::BANK_SELECT | cc::BANK_SELECT_FINE => return Order::FIRST,
            ..cc::FINE => (earlier.points, Stage::Coarse),
            _ => (earlier.points, Stage::Fine),
        };
        Order { sequence, stage }
    }
}

fn is_null(value: f32) -> bool {
    value > 126.5 / 127.0
}

/// Counts of one controller's points within a frame.
#[derive(Clone, Copy, Default)]
pub struct EarlierPoints {
    points: i32,
    /// How many of those points chose a parameter, and so were not the null value, 127.
    choices: i32,
}

impl EarlierPoints {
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

/// The sort key for the inputs of one frame: first by the RPN sequence that they belong to, then by their stage in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order {
    sequence: i32,
    stage: Stage,
}

impl Order {
    pub const FIRST: Self = Self { sequence: i32::MIN, stage: Stage::Choose };
    /// After bank select. All else in its frame is meant for the new sound, as at the start of a clip.
    pub const PROGRAM: Self = Self { sequence: i32::MIN, stage: Stage::Program };
    pub const AUTOMATION: Self = Self { sequence: i32::MIN, stage: Stage::Automation };
    /// The place of a null that closes an RPN sequence from an earlier block.
    const LATE_CLOSE: Self = Self { sequence: -1, stage: Stage::Close };
    pub const NOTE: Self = Self { sequence: i32::MAX, stage: Stage::Note };
}

/// An input with its place in the block.
pub struct TimedInput {
    pub frame: usize,
    pub order: Order,
    pub arrival: usize,
    pub input: Input,
}

impl TimedInput {
    fn controller(&self) -> Option<Controller> {
        let Input::Event(Event::Control { channel, number, .. }) = self.input else { return None };
        Some(Controller { channel, number })
    }
}

/// A frame may hold the end of an RPN sequence from an earlier block. If it has more data values than choices, the
/// first values belong to that sequence, and this moves them there. Returns whether the order has changed.
pub fn finish_earlier_sequences(frame: &mut [TimedInput]) -> bool {
    let mut is_changed = false;
    let mut seen_channels = 0_u16;
    for index in 0..frame.len() {
        let selector = frame[index].controller().filter(|_| frame[index].order == Order::LATE_CLOSE);
        let Some(selector @ Controller { channel, number: cc::UNREGISTERED_LOW | cc::REGISTERED_LOW }) = selector
        else {
            continue;
        };
        if seen_channels & (1 << channel) != 0 {
            continue;
        }
        seen_channels |= 1 << channel;
        let is_choice =
            |timed: &&TimedInput| timed.controller() == Some(selector) && timed.order.stage == Stage::Choose;
        let choices = frame.iter().filter(is_choice).count();
        for number in DATA_ENTRY {
            let is_value = |timed: &TimedInput| timed.controller() == Some(Controller { channel, number });
            let surplus = frame.iter().filter(|timed| is_value(timed)).count().saturating_sub(choices);
            frame.iter_mut().filter(|timed| is_value(timed)).for_each(|timed| timed.order.sequence -= surplus as i32);
            is_changed |= surplus > 0;
        }
    }
    is_changed
}

/// Recovers a bend range from hosts that pass on only the last value of each controller in a block. There the closing
/// null overwrites the RPN's number, so that a value arrives with no parameter chosen.
#[derive(Default)]
pub struct BendRangeRecovery {
    is_chosen: [bool; 16],
}

impl BendRangeRecovery {
    /// Takes a frame's inputs in order, and returns the channels on which a value without a number seems to be a bend
    /// range. That is by far the most used RPN, and the two tuning RPNs can be told from it by their values near 64.
    pub fn find_bend_ranges(&mut self, frame: &[TimedInput]) -> [bool; 16] {
        let mut has_stray_range = [false; 16];
        let mut is_closed = [false; 16];
        let mut is_unregistered = [false; 16];
        for timed in frame {
            let Input::Event(Event::Control { channel, number, value }) = timed.input else { continue };
            let channel = usize::from(channel & 15);
            match number {
                cc::DATA_ENTRY if !self.is_chosen[channel] => {
                    let byte = (value * 127.0).round() as u8;
                    // A 15 on the first or last channel is MPE's message for a zone of all channels.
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

/// The last value of each hidden parameter. A host that reads another value than it sent may send that one back, which
/// would move the controller.
pub struct HiddenValues {
    controllers: Box<[AtomicU32]>,
    program: AtomicU32,
}

impl HiddenValues {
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

    /// Returns whether the id is that of a hidden parameter.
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
