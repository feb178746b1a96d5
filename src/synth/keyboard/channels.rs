//! The state of the sixteen MIDI channels: controllers, pedals, bend and tuning.

use super::controller::*;
use super::zones::Zones;
use crate::params::{Params, Switch, Values};
use crate::synth::event::Note;
use crate::synth::route::{ModSource, Route};

/// Registered parameter numbers, high byte first.
const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_CONFIGURATION: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127; 2];
/// The bend ranges that an MPE configuration message implies, in semitones.
const MANAGER_BEND_RANGE: f32 = 2.0;
const MEMBER_BEND_RANGE: f32 = 48.0;
const MIDDLE: f32 = 64.0;

/// The three dimensions of expression that MPE gives each note.
#[derive(Clone, Copy, Default)]
pub struct MpeValues {
    /// The pitch bend, from -1 to 1.
    pub bend: f32,
    pub pressure: f32,
    pub timbre: f32,
}

/// Which of the volume, expression and pan controllers a patch uses in its matrix. Those lose their usual job.
#[derive(Clone, Copy, Default)]
pub struct RoutedControllers {
    volume: bool,
    expression: bool,
    pan: bool,
}

impl RoutedControllers {
    pub fn by(routes: &[Option<Route>]) -> Self {
        let is_routed = |number| {
            let source = ModSource::Controller(number);
            routes.iter().flatten().any(|route| route.source == source || route.via == Some(source))
        };
        Self { volume: is_routed(VOLUME), expression: is_routed(EXPRESSION), pan: is_routed(PAN) }
    }
}

/// A channel's tuning. `coarse` is RPN 2, in semitones. `fine` is RPN 1, as its high byte plus the low byte as a
/// fraction.
#[derive(Clone, Copy)]
struct Detuning {
    coarse: f32,
    fine: f32,
}

impl Detuning {
    const NONE: Self = Self { coarse: 0.0, fine: MIDDLE };
}

#[derive(Clone, Copy)]
struct Channel {
    controls: [f32; 128],
    /// The first 32 controllers without their fine parts, once they have been sent.
    coarse: [Option<f32>; FINE as usize],
    /// Volume and expression, as gains.
    volume: f32,
    expression: f32,
    /// The pan, from -1 to 1.
    pan: f32,
    bend: f32,
    pressure: f32,
    /// One bit for each key that this channel's sostenuto pedal holds.
    caught: u128,
    registered: [u8; 2],
    /// The bend range in semitones, if RPN 0 or an MPE configuration message has set one.
    bend_range: Option<f32>,
    detuning: Option<Detuning>,
}

impl Channel {
    const AT_REST: Self = Self {
        controls: [0.0; 128],
        coarse: [None; FINE as usize],
        volume: 1.0,
        expression: 1.0,
        pan: 0.0,
        bend: 0.0,
        pressure: 0.0,
        caught: 0,
        registered: NO_PARAMETER,
        bend_range: None,
        detuning: None,
    };

    fn set(&mut self, number: u8, value: f32) {
        self.store(number, value);
        if number < FINE {
            self.coarse[usize::from(number)] = Some(value);
        } else if let Some(&Some(coarse)) = self.coarse.get(usize::from(number - FINE)) {
            // The fine part divides the step to the next byte, so a controller that has none keeps its values.
            self.store(number - FINE, (coarse + value / 128.0).min(1.0));
        }
    }

    fn store(&mut self, number: u8, value: f32) {
        self.controls[usize::from(number & 127)] = value;
        match number {
            // General MIDI's curve: 40 log10 of the value, in decibels.
            VOLUME => self.volume = value * value,
            EXPRESSION => self.expression = value * value,
            // By RP-036, 64 is the middle, and both 0 and 1 are hard left.
            PAN => self.pan = ((value * 127.0 - MIDDLE) / (MIDDLE - 1.0)).clamp(-1.0, 1.0),
            SOSTENUTO if value < 0.5 => self.caught = 0,
            _ => {}
        }
    }

    /// Releases the pedals, and returns bend and pressure to zero.
    fn let_go(&mut self) {
        self.set(SUSTAIN, 0.0);
        self.set(SOSTENUTO, 0.0);
        self.bend = 0.0;
        self.pressure = 0.0;
    }

    fn reset_controllers(&mut self) {
        for number in (0..ALL_SOUND_OFF).filter(|&number| !outlasts_reset(number)) {
            self.set(number, 0.0);
        }
        self.set(EXPRESSION, 1.0);
        self.let_go();
        self.registered = NO_PARAMETER;
    }
}

/// The parameters that describe the controller, as they were last seen.
#[derive(Clone, Copy, Default, PartialEq)]
struct ControllerSettings {
    mpe: bool,
    bend_range: f32,
    member_bend_range: f32,
}

pub struct Channels {
    channels: [Channel; 16],
    pub zones: Zones,
    settings: ControllerSettings,
}

impl Default for Channels {
    fn default() -> Self {
        Self { channels: [Channel::AT_REST; 16], zones: Zones::NONE, settings: ControllerSettings::default() }
    }
}

impl Channels {
    /// Applies the controller's parameters, and returns whether they have changed. A parameter that changes overrides
    /// whatever a registered parameter (RPN) has set.
    pub fn configure(&mut self, params: &Params, values: &Values) -> bool {
        let settings = ControllerSettings {
            mpe: values.choice(params.controller.mpe) == Switch::On,
            bend_range: values[params.pitch.bend_range],
            member_bend_range: values[params.controller.mpe_bend_range],
        };
        let before = std::mem::replace(&mut self.settings, settings);
        if settings == before {
            return false;
        }
        let old_zones = self.zones;
        if settings.mpe != before.mpe {
            self.zones = if settings.mpe { Zones::WHOLE_LOWER } else { Zones::NONE };
        }
        for number in 0..16 {
            let has_new_range = if self.is_member(number) {
                settings.member_bend_range != before.member_bend_range
            } else {
                settings.bend_range != before.bend_range
            };
            if has_new_range || old_zones.manager_of(number).is_some() != self.is_member(number) {
                self.at_mut(number).bend_range = None;
            }
        }
        true
    }

    #[inline(always)]
    fn at(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel & 15)]
    }

    fn at_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel & 15)]
    }

    /// Returns the manager of this channel's MPE zone. For a channel that is not a member, it returns a channel at
    /// rest.
    #[inline(always)]
    fn manager(&self, channel: u8) -> &Channel {
        self.zones.manager_of(channel).map_or(&Channel::AT_REST, |manager| self.at(manager))
    }

    #[inline(always)]
    pub fn is_member(&self, channel: u8) -> bool {
        self.zones.manager_of(channel).is_some()
    }

    pub fn set_bend(&mut self, channel: u8, value: f32) {
        self.at_mut(channel).bend = value;
    }

    pub fn set_pressure(&mut self, channel: u8, value: f32) {
        self.at_mut(channel).pressure = value;
    }

    /// Gives the sostenuto pedal these keys to hold, unless it is down already.
    pub fn catch(&mut self, channel: u8, keys: u128) {
        let state = self.at_mut(channel);
        if state.controls[usize::from(SOSTENUTO)] < 0.5 {
            state.caught = keys;
        }
    }

    pub fn set_control(&mut self, channel: u8, number: u8, value: f32) {
        let byte = (value * 127.0).round() as u8;
        let state = self.at_mut(channel);
        state.set(number, value);
        match number {
            REGISTERED_HIGH => state.registered[0] = byte,
            REGISTERED_LOW => state.registered[1] = byte,
            UNREGISTERED_LOW | UNREGISTERED_HIGH => state.registered = NO_PARAMETER,
            DATA_ENTRY => self.enter(channel, byte),
            DATA_ENTRY_FINE => self.enter_fine(channel, byte),
            RESET_CONTROLLERS => {
                let zones = self.zones;
                for other in (0..16).filter(|&other| zones.reaches(channel, other)) {
                    self.at_mut(other).reset_controllers();
                }
            }
            _ => {}
        }
    }

    fn enter(&mut self, channel: u8, byte: u8) {
        match self.at(channel).registered {
            BEND_RANGE => self.set_bend_range(channel, byte.into()),
            FINE_TUNING => self.detuning(channel).fine = byte.into(),
            COARSE_TUNING => self.detuning(channel).coarse = f32::from(byte) - MIDDLE,
            MPE_CONFIGURATION => self.configure_zone(channel, byte),
            _ => {}
        }
    }

    fn enter_fine(&mut self, channel: u8, byte: u8) {
        match self.at(channel).registered {
            BEND_RANGE => {
                self.set_bend_range(channel, self.bend_range(channel).floor() + f32::from(byte.min(99)) / 100.0);
            }
            FINE_TUNING => {
                let detuning = self.detuning(channel);
                detuning.fine = detuning.fine.floor() + f32::from(byte) / 128.0;
            }
            _ => {}
        }
    }

    fn detuning(&mut self, channel: u8) -> &mut Detuning {
        self.at_mut(channel).detuning.get_or_insert(Detuning::NONE)
    }

    fn configure_zone(&mut self, manager: u8, members: u8) {
        let Some(zones) = self.zones.configured(manager, members) else { return };
        let before = std::mem::replace(&mut self.zones, zones);
        for (state, number) in self.channels.iter_mut().zip(0..) {
            if zones.zone_of(number) != before.zone_of(number) {
                state.let_go();
                state.bend_range = None;
            }
            if zones.zone_of(number) == Some(manager) {
                state.bend_range = Some(if number == manager { MANAGER_BEND_RANGE } else { MEMBER_BEND_RANGE });
            }
        }
    }

    /// Sets a channel's bend range. A zone's members all have one range, so setting it on any of them sets it on all.
    fn set_bend_range(&mut self, channel: u8, semitones: f32) {
        let manager = self.zones.manager_of(channel);
        for other in 0..16 {
            if other == channel || (manager.is_some() && self.zones.manager_of(other) == manager) {
                self.at_mut(other).bend_range = Some(semitones);
            }
        }
    }

    #[inline(always)]
    fn bend_range(&self, channel: u8) -> f32 {
        let set = if self.is_member(channel) { self.settings.member_bend_range } else { self.settings.bend_range };
        self.at(channel).bend_range.unwrap_or(set)
    }

    /// A controller as a note on this channel sees it.
    #[inline(always)]
    pub fn control(&self, channel: u8, number: u8) -> f32 {
        let index = usize::from(number & 127);
        self.at(channel).controls[index].max(self.manager(channel).controls[index])
    }

    /// Returns whether the sustain or the sostenuto pedal holds this note.
    pub fn is_pedalled(&self, note: Note) -> bool {
        let caught = self.at(note.channel).caught | self.manager(note.channel).caught;
        self.control(note.channel, SUSTAIN) >= 0.5 || caught >> (note.key & 127) & 1 == 1
    }

    /// The gain that volume and expression give a note on this channel.
    #[inline(always)]
    pub fn gain(&self, channel: u8, routed: RoutedControllers) -> f32 {
        let (own, manager) = (self.at(channel), self.manager(channel));
        let volume = if routed.volume { 1.0 } else { own.volume * manager.volume };
        let expression = if routed.expression { 1.0 } else { own.expression * manager.expression };
        volume * expression
    }

    /// Returns the pan, from -1 to 1, that controller 10 gives a note on this channel.
    #[inline(always)]
    pub fn pan(&self, channel: u8, routed: RoutedControllers) -> f32 {
        if routed.pan { 0.0 } else { (self.at(channel).pan + self.manager(channel).pan).clamp(-1.0, 1.0) }
    }

    #[inline(always)]
    pub fn own_mpe(&self, channel: u8) -> MpeValues {
        mpe_values(self.at(channel))
    }

    /// What the zone's manager adds to a note on this channel.
    #[inline(always)]
    pub fn manager_mpe(&self, channel: u8) -> MpeValues {
        mpe_values(self.manager(channel))
    }

    /// How far bend and tuning move a note whose own channel is bent by `own`, in semitones.
    #[inline(always)]
    pub fn semitones(&self, channel: u8, own: f32) -> f32 {
        let manager = self.manager(channel);
        let bend =
            own * self.bend_range(channel) + manager.bend * manager.bend_range.unwrap_or(self.settings.bend_range);
        // Sequencers send a tuning on every channel, so a member's own takes the place of its manager's.
        match self.at(channel).detuning.or(manager.detuning) {
            Some(Detuning { coarse, fine }) => bend + coarse + (fine - MIDDLE) / MIDDLE,
            None => bend,
        }
    }
}

#[inline(always)]
fn mpe_values(state: &Channel) -> MpeValues {
    MpeValues { bend: state.bend, pressure: state.pressure, timbre: state.controls[usize::from(TIMBRE)] }
}
