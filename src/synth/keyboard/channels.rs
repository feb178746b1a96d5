//! The state of the sixteen MIDI channels: controllers, pedals, bend and its range.

use crate::params::{Params, Switch, Values};

pub const MOD_WHEEL: u8 = 1;
pub const DYNAMICS: u8 = 11;
pub const SUSTAIN: u8 = 64;
pub const SOSTENUTO: u8 = 66;
pub const TIMBRE: u8 = 74;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
/// All notes off, and the mode messages that imply it.
pub const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;
const DATA_ENTRY: u8 = 6;
const DATA_ENTRY_FINE: u8 = 38;
const UNREGISTERED: std::ops::RangeInclusive<u8> = 98..=99;
const REGISTERED_LOW: u8 = 100;
const REGISTERED_HIGH: u8 = 101;

/// Under MPE, the channel that acts on all notes.
const MASTER: u8 = 0;
const NO_PARAMETER: [u8; 2] = [127; 2];
const BEND_RANGE: [u8; 2] = [0; 2];

/// The three things that MPE gives each note.
#[derive(Clone, Copy, Default)]
pub struct Touch {
    /// -1 to 1.
    pub bend: f32,
    pub pressure: f32,
    pub timbre: f32,
}

#[derive(Clone, Copy)]
struct Channel {
    controls: [f32; 128],
    bend: f32,
    pressure: f32,
    registered: [u8; 2],
    /// Set by RPN 0.
    bend_range: Option<f32>,
}

impl Channel {
    const AT_REST: Self =
        Self { controls: [0.0; 128], bend: 0.0, pressure: 0.0, registered: NO_PARAMETER, bend_range: None };
}

pub struct Channels {
    channels: [Channel; 16],
    pub mpe: bool,
    /// The parameters' ranges: for the wheel, and for MPE's members.
    bend_ranges: [f32; 2],
}

impl Default for Channels {
    fn default() -> Self {
        Self { channels: [Channel::AT_REST; 16], mpe: false, bend_ranges: [f32::NAN; 2] }
    }
}

impl Channels {
    /// Follows the parameters. Changing a bend range takes it back from RPN 0.
    pub fn configure(&mut self, params: &Params, values: &Values) {
        self.mpe = values.choice(params.rig.mpe) == Switch::On;
        let ranges = [values[params.pitch.bend_range], values[params.rig.mpe_bend_range]];
        if ranges != self.bend_ranges {
            for number in 0..16 {
                let kind = usize::from(self.is_member(number));
                if ranges[kind] != self.bend_ranges[kind] {
                    self.at_mut(number).bend_range = None;
                }
            }
            self.bend_ranges = ranges;
        }
    }

    #[inline(always)]
    fn at(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel & 15)]
    }

    fn at_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel & 15)]
    }

    #[inline(always)]
    pub fn is_member(&self, channel: u8) -> bool {
        self.mpe && channel != MASTER
    }

    /// Whether a message on `sender` acts on notes of `channel`.
    pub fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || (self.mpe && sender == MASTER)
    }

    pub fn set_bend(&mut self, channel: u8, value: f32) {
        self.at_mut(channel).bend = value;
    }

    pub fn set_pressure(&mut self, channel: u8, value: f32) {
        self.at_mut(channel).pressure = value;
    }

    pub fn set_control(&mut self, channel: u8, number: u8, value: f32) {
        let (byte, state) = ((value * 127.0).round() as u8, self.at_mut(channel));
        state.controls[usize::from(number & 127)] = value;
        match number {
            REGISTERED_HIGH => state.registered[0] = byte,
            REGISTERED_LOW => state.registered[1] = byte,
            _ if UNREGISTERED.contains(&number) => state.registered = NO_PARAMETER,
            DATA_ENTRY if state.registered == BEND_RANGE => self.set_bend_range(channel, byte.into()),
            DATA_ENTRY_FINE if state.registered == BEND_RANGE => {
                self.set_bend_range(channel, self.bend_range(channel).floor() + f32::from(byte.min(99)) / 100.0);
            }
            RESET_CONTROLLERS => *state = Channel { bend_range: state.bend_range, ..Channel::AT_REST },
            _ => {}
        }
    }

    /// MPE's members share one range, whichever of them is told.
    fn set_bend_range(&mut self, channel: u8, semitones: f32) {
        for other in 0..16 {
            if other == channel || (self.is_member(channel) && self.is_member(other)) {
                self.at_mut(other).bend_range = Some(semitones);
            }
        }
    }

    #[inline(always)]
    fn bend_range(&self, channel: u8) -> f32 {
        self.at(channel).bend_range.unwrap_or(self.bend_ranges[usize::from(self.is_member(channel))])
    }

    /// A controller as a note on this channel sees it.
    #[inline(always)]
    pub fn control(&self, channel: u8, number: u8) -> f32 {
        let on = |channel| self.at(channel).controls[usize::from(number & 127)];
        if self.mpe { on(channel).max(on(MASTER)) } else { on(channel) }
    }

    pub fn is_down(&self, channel: u8, pedal: u8) -> bool {
        self.control(channel, pedal) >= 0.5
    }

    #[inline(always)]
    pub fn own_touch(&self, channel: u8) -> Touch {
        let state = self.at(channel);
        Touch { bend: state.bend, pressure: state.pressure, timbre: state.controls[usize::from(TIMBRE)] }
    }

    /// What the master channel adds to a note on this one.
    #[inline(always)]
    pub fn master_touch(&self, channel: u8) -> Touch {
        if self.is_member(channel) { self.own_touch(MASTER) } else { Touch::default() }
    }

    /// The bend in semitones of a note whose own channel is bent by `own`.
    #[inline(always)]
    pub fn semitones(&self, channel: u8, own: f32) -> f32 {
        own * self.bend_range(channel) + self.master_touch(channel).bend * self.bend_range(MASTER)
    }
}
