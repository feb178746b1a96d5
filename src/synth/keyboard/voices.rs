//! What the keyboard knows of the voice in each of a bank's sixteen lanes.

use super::channels::{Channels, MpeValues};
use super::controller::{EXPRESSION, MOD_WHEEL, TIMBRE};
use crate::dsp::lanes::{LANES, LaneSet, Lanes};
use crate::engines::Notes;
use crate::params::{Id, params};
use crate::synth::event::{Expression, Note};
use crate::synth::route::ModSource;

/// A key-press.
#[derive(Clone, Copy)]
pub struct Press {
    pub note: Note,
    /// Counts presses, and so tells apart notes that the host names alike.
    pub serial: u64,
    /// This is set when the press is not the player's own, but one that the arpeggiator makes from it.
    pub arpeggiated: Option<Arpeggiated>,
    /// The velocity as played, before the velocity curve.
    pub velocity: f32,
    /// The pitch after tuning, as a fractional MIDI note number.
    pub pitch: f32,
    pub expressions: Expressions,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Arpeggiated {
    /// The serial of the player's own press.
    pub serial: u64,
    pub octaves_up: u8,
}

impl Press {
    /// The serial of the press that the host knows of.
    pub fn played_serial(&self) -> u64 {
        self.arpeggiated.map_or(self.serial, |arpeggiated| arpeggiated.serial)
    }

    /// Returns how many semitones the arpeggiator has moved this note above the key that was played.
    pub fn transposition(&self) -> f32 {
        self.arpeggiated.map_or(0.0, |arpeggiated| 12.0 * f32::from(arpeggiated.octaves_up))
    }
}

#[derive(Clone, Copy)]
pub struct Expressions {
    pub tuning: f32,
    pub volume: f32,
    pub pan: f32,
    pressure: f32,
    timbre: f32,
    vibrato: f32,
    dynamics: f32,
}

impl Expressions {
    pub const NONE: Self =
        Self { tuning: 0.0, volume: 1.0, pan: 0.0, pressure: 0.0, timbre: 0.0, vibrato: 0.0, dynamics: 0.0 };

    pub fn set(&mut self, kind: Expression, value: f32) {
        let (slot, least, most) = match kind {
            Expression::Tuning => (&mut self.tuning, -120.0, 120.0),
            Expression::Volume => (&mut self.volume, 0.0, 4.0),
            Expression::Pan => (&mut self.pan, -1.0, 1.0),
            Expression::Pressure => (&mut self.pressure, 0.0, 1.0),
            Expression::Timbre => (&mut self.timbre, 0.0, 1.0),
            Expression::Vibrato => (&mut self.vibrato, 0.0, 1.0),
            Expression::Dynamics => (&mut self.dynamics, 0.0, 1.0),
        };
        *slot = value.clamp(least, most);
    }
}

/// One lane's note, or one unison copy of it.
#[derive(Clone, Copy)]
pub struct Voice {
    pub press: Press,
    /// The first of a note's unison copies stands for them all.
    pub is_first: bool,
    pub key_down: bool,
    /// The sample at which the note began, counted from the last reset.
    pub started: u64,
    /// The serial of the latest note to repeat this one, or else its own.
    pub repeat_serial: u64,
    /// How much energy a soft repeat still lacks to take this note's place.
    pub energy_deficit: f32,
    pub release_velocity: f32,
    /// Under MPE a released note keeps its last bend, pressure and timbre, since its channel may go to the next note.
    pub last_mpe: Option<MpeValues>,
}

impl Default for Voice {
    fn default() -> Self {
        let note = Note { channel: 0, key: 60, id: None };
        let press =
            Press { note, serial: 0, arpeggiated: None, velocity: 0.0, pitch: 60.0, expressions: Expressions::NONE };
        Self { key_down: false, ..Self::of(press) }
    }
}

impl Voice {
    pub fn of(press: Press) -> Self {
        Self {
            press,
            is_first: false,
            key_down: true,
            started: 0,
            repeat_serial: press.serial,
            energy_deficit: 0.0,
            release_velocity: 0.0,
            last_mpe: None,
        }
    }

    /// Whether a key or a pedal holds it. Under the arpeggiator, pedals hold the chord and not its notes.
    pub fn is_held(&self, channels: &Channels) -> bool {
        self.key_down || self.press.arpeggiated.is_none() && channels.is_pedalled(self.press.note)
    }

    #[inline(always)]
    fn own_mpe(&self, channels: &Channels) -> MpeValues {
        self.last_mpe.unwrap_or_else(|| channels.own_mpe(self.press.note.channel))
    }

    /// Returns the note's whole bend in semitones, including the channel's tuning and the host's note expression.
    #[inline(always)]
    pub fn bend(&self, channels: &Channels) -> f32 {
        channels.semitones(self.press.note.channel, self.own_mpe(channels).bend) + self.press.expressions.tuning
    }

    /// Returns the value of a modulation source that the player moves during the note. Any other source reads as 0.
    #[inline(always)]
    pub fn gesture(&self, source: ModSource, channels: &Channels) -> f32 {
        let (channel, extra) = (self.press.note.channel, &self.press.expressions);
        let mpe_values =
            |part: fn(MpeValues) -> f32| part(self.own_mpe(channels)) + part(channels.manager_mpe(channel));
        let value = match source {
            ModSource::ModWheel | ModSource::Controller(MOD_WHEEL) => {
                channels.control(channel, MOD_WHEEL) + extra.vibrato
            }
            ModSource::Timbre | ModSource::Controller(TIMBRE) => {
                mpe_values(|mpe_values| mpe_values.timbre) + extra.timbre
            }
            ModSource::Controller(EXPRESSION) => channels.control(channel, EXPRESSION) + extra.dynamics,
            ModSource::Controller(number) => channels.control(channel, number),
            ModSource::Pressure => mpe_values(|mpe_values| mpe_values.pressure) + extra.pressure,
            ModSource::Bend => mpe_values(|mpe_values| mpe_values.bend),
            ModSource::ReleaseVelocity => self.release_velocity,
            _ => 0.0,
        };
        value.clamp(-1.0, 1.0)
    }
}

/// The host's polyphonic modulation of one parameter, as offsets to its normalized value.
#[derive(Clone, Copy)]
pub struct HostOffset {
    pub target: Id,
    /// The lanes whose notes have an amount of their own, which takes the place of the host's amount for all notes.
    pub own: LaneSet,
    pub wanted: Lanes,
    pub smoothed: Lanes,
}

/// The notes in one bank. The keyboard writes them, and the bank reads them and keeps their state.
#[derive(Default)]
pub struct Voices {
    pub voice: [Voice; LANES],
    /// The notes as the engines see them, except that their keys are not yet transposed.
    pub notes: Notes,
    /// Lanes that have been stolen or choked, and are on their way out.
    pub fading: LaneSet,
    /// The length of each such lane's fade, in seconds. With 0 it fades as quickly as it can without a click.
    pub fade_time: Lanes,
    pub pitch: Lanes,
    /// The bend in semitones, after smoothing.
    pub bend: Lanes,
    /// Semitones still to glide, and how many there were at first.
    pub glide: Lanes,
    pub glide_span: Lanes,
    /// Each unison copy's place in pitch and in the stereo field, from -1 to 1. `unison_gain` is its gain, whose sign
    /// is the note's polarity.
    pub detune_place: Lanes,
    pub stereo_place: Lanes,
    pub unison_gain: Lanes,
    /// The lanes whose note has lost unison copies. Each is moving to its entry in `unison_target`.
    pub spreading: LaneSet,
    pub unison_target: [UnisonCopy; LANES],
    /// What the voices measure of themselves: their recent mean square, and their fundamental's frequency and phase.
    pub power: Lanes,
    pub hertz: Lanes,
    pub turns: Lanes,
    /// The host's modulation, with at most one entry for each parameter.
    pub offsets: Vec<HostOffset>,
}

impl Voices {
    /// Reserves space for the host to modulate every parameter at once, so that the audio thread never allocates.
    pub fn preallocated() -> Self {
        Self { offsets: Vec::with_capacity(params().count()), ..Self::default() }
    }

    /// Forgets every voice, without allocating or freeing.
    pub fn clear(&mut self) {
        self.offsets.clear();
        *self = Self { offsets: std::mem::take(&mut self.offsets), ..Self::default() };
    }

    /// Lanes that are live and not on their way out.
    pub fn sounding(&self) -> LaneSet {
        self.notes.live.without(self.fading)
    }

    /// Makes the first lane a copy of a lane of another bank. If `other` is `None`, the first lane's note is released
    /// and goes on ageing.
    pub fn follow(&mut self, other: Option<(&Self, usize)>) {
        const FIRST: LaneSet = LaneSet(1);
        self.notes.live = FIRST;
        self.notes.held = LaneSet::NONE;
        let Some((other, lane)) = other else { return };
        self.voice[0] = other.voice[lane];
        self.notes.copy_to_first(&other.notes, lane);
        self.offsets.clear();
        for row in other.offsets.iter().filter(|row| row.own.contains(lane)) {
            let [wanted, smoothed] = [row.wanted, row.smoothed].map(|lanes| Lanes([lanes[lane]; LANES]));
            self.offsets.push(HostOffset { own: FIRST, wanted, smoothed, ..*row });
        }
    }

    pub fn set_offset(&mut self, lane: usize, target: Id, offset: f32) {
        if !self.offsets.iter().any(|row| row.target == target) {
            let live = self.notes.live;
            self.offsets.retain(|row| !row.own.and(live).is_empty());
            self.offsets.push(HostOffset { target, own: LaneSet::NONE, wanted: Lanes::ZERO, smoothed: Lanes::ZERO });
        }
        if let Some(row) = self.offsets.iter_mut().find(|row| row.target == target) {
            row.own.set(lane, true);
            row.wanted[lane] = offset;
        }
    }
}

/// The detuning, stereo position and gain of one of a note's unison copies.
#[derive(Clone, Copy, Default)]
pub struct UnisonCopy {
    pub detune_place: f32,
    pub stereo_place: f32,
    pub unison_gain: f32,
}

impl UnisonCopy {
    /// Places the `copy`th of `count` copies. `polarity` is 1 or -1.
    pub fn new(copy: usize, count: usize, polarity: f32) -> Self {
        let (detune_place, stereo_place) = unison_place(copy, count);
        Self { detune_place, stereo_place, unison_gain: polarity / (count as f32).sqrt() }
    }
}

/// Where the `copy`th of `count` unison copies stands in pitch and in the stereo field, each from -1 to 1.
pub fn unison_place(copy: usize, count: usize) -> (f32, f32) {
    if count < 2 {
        return (0.0, 0.0);
    }
    let place = 2.0 * copy as f32 / (count - 1) as f32 - 1.0;
    // Evenly spaced pitches would beat in step, so the inner ones are drawn in. Pairs swap sides in turn, so that
    // neither side is the sharp one.
    let swapped = copy.min(count - 1 - copy) % 2 == 1;
    (place * (0.7 + 0.3 * place.abs().sqrt()), if swapped { -place } else { place })
}
