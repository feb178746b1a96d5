//! A bank of sixteen voices side by side, from their notes to the stereo bus.

mod amp;
mod context;
mod effect_matrix;
mod expression;
pub mod filter;
mod lfo;
mod matrix;
mod meter;
mod pitch;
mod placement;
mod sources;

use amp::Amp;
pub use context::VoiceContext;
use context::{GESTURE_TIME, age_and_smoothing, end_tick};
pub use effect_matrix::EffectMatrix;
use expression::NoteControls;
use filter::VoiceFilter;
use matrix::{Modulator, approach};
use pitch::VoicePitch;
use placement::Placement;
pub use sources::{MemoryNeeds, SampleSupply, SourceMemory};
use sources::{OwnSounds, SourceResources, Sources};

use super::clock::Clock;
use super::keyboard::Voices;
use super::route_table::RouteTable;
use super::status::Status;
use crate::dsp::decimator::Oversampled;
use crate::dsp::lanes::*;
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{Tick, VoiceSound};

/// Working memory that the banks use in turn, and the stereo bus that they add to.
pub struct Workspace {
    pub sources: SourceResources,
    own_sounds: OwnSounds,
    sound: VoiceSound,
    oversampled: Oversampled,
    pub bus: [Block; 2],
    /// The part of the voices' sound that is not sent to the reverb. While every voice sends all of its sound, this is
    /// not written and `withholds` is false.
    pub withheld: [Block; 2],
    pub withholds: bool,
}

impl Workspace {
    pub fn new(rate: f32) -> Self {
        Self {
            sources: SourceResources::new(rate),
            own_sounds: OwnSounds::default(),
            sound: VoiceSound::default(),
            oversampled: [Lanes::ZERO; _],
            bus: [SILENT_BLOCK; 2],
            withheld: [SILENT_BLOCK; 2],
            withholds: false,
        }
    }

    #[inline(always)]
    fn add_withholding<S: Span>(&mut self, send: Line<S>, sound: &[Block; 2]) {
        let simd = send.value.simd;
        if !std::mem::replace(&mut self.withholds, true) {
            self.withheld = [SILENT_BLOCK; 2];
        }
        for ((bus, withheld), channel) in self.bus.iter_mut().zip(&mut self.withheld).zip(sound) {
            let mut send = send;
            for ((bus, withheld), sample) in bus.iter_mut().zip(withheld).zip(channel) {
                bus.store(bus.load(simd) + sample.load(simd));
                withheld.store(sample.load(simd).mul_add(-send.step() + 1.0, withheld.load(simd)));
            }
        }
    }
}

/// The signal path of sixteen voices, one in each lane.
pub struct Bank {
    expression: NoteControls,
    modulator: Modulator,
    pitch: VoicePitch,
    sources: Sources,
    filters: [VoiceFilter; 2],
    amp: Amp,
    placement: Placement,
    send: Ramp,
    /// Whether it has run since it was made or reset.
    has_run: bool,
}

impl Bank {
    pub fn new(rate: f32) -> Self {
        Self {
            expression: NoteControls::default(),
            modulator: Modulator::default(),
            pitch: VoicePitch::default(),
            sources: Sources::new(rate),
            filters: Default::default(),
            amp: Amp::default(),
            placement: Placement::new(rate),
            send: Ramp::default(),
            has_run: false,
        }
    }

    /// Makes it play as a new bank would, without allocating. A new note sets only what it starts with, so whatever is
    /// switched in later would otherwise depend on the notes before.
    pub fn reset(&mut self, rate: f32) {
        if !std::mem::take(&mut self.has_run) {
            return;
        }
        // Every field is named, so that a new one cannot be forgotten.
        let Self { expression, modulator, pitch, sources, filters, amp, placement, send, has_run: _ } = self;
        *expression = NoteControls::default();
        modulator.reset();
        *pitch = VoicePitch::default();
        sources.reset(rate);
        *filters = Default::default();
        *amp = Amp::default();
        placement.reset();
        *send = Ramp::default();
    }

    /// Swaps the sources' large buffers, which does not change the sound of later notes. No voice may be live.
    pub fn swap_memory(&mut self, memory: &mut SourceMemory) {
        self.sources.swap_memory(memory);
    }

    /// Fills in what the editor shows of one voice.
    pub fn report(&self, clock: &Clock, route_table: &RouteTable, lane: usize, status: &mut Status) {
        self.modulator.report(route_table, lane, status);
        status.lfo_cycles[pitch::VIBRATO] =
            self.pitch.vibrato.is_running(clock).then(|| self.pitch.vibrato.cycles(lane));
        status.lfo_cycles[amp::TREMOLO] = self.amp.tremolo.is_running(clock).then(|| self.amp.tremolo.cycles(lane));
        self.sources.report(lane, &mut status.sample);
    }

    /// Adds one tick to the bus, and returns the lanes whose sound has ended.
    pub fn run(&mut self, context: &VoiceContext, voices: &mut Voices, workspace: &mut Workspace) -> LaneSet {
        self.has_run = true;
        spanned!(context.width, voices.notes.live, simd => self.render(simd, context, voices, workspace))
    }

    #[inline(always)]
    fn render<S: Span>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        voices: &mut Voices,
        workspace: &mut Workspace,
    ) -> LaneSet {
        let mut notes = voices.notes;
        let ids = context.params;
        let fresh = notes.fresh.mask(simd);
        let (age, follow) = age_and_smoothing(simd, &context.tick(&notes, self.modulator.overrides()));
        let changed = self.modulator.advance(context, &context.patch.voice_routes, voices, age, follow);

        let tick = context.tick(&notes, self.modulator.overrides());
        self.expression.follow(context, voices);
        voices.bend = approach(voices.bend.load(simd), self.expression.bend.load(simd), follow).into();
        let pitch = self.pitch.advance(&tick, context, voices, age);
        let frequency = pitch::bounded(pitch::hertz(context, pitch) * self.placement.doppler(simd, &tick)).into();
        notes.key = (notes.key.load(simd) + tick.get(simd, ids.pitch.transpose)).into();
        let key_pitch = voices.pitch.load(simd) + voices.glide.load(simd);
        notes.key_frequency = pitch::bounded(pitch::hertz(context, key_pitch)).into();

        let tick = Tick { frequency: &frequency, changed, ..context.tick(&notes, self.modulator.overrides()) };
        let sound = &mut workspace.sound;
        self.sources.render(&tick, age, &mut workspace.sources, &mut workspace.own_sounds, sound);
        for (filter, ids) in self.filters.iter_mut().zip(&ids.filters) {
            filter.process(&tick, ids, pitch, &mut workspace.oversampled, sound);
        }
        self.amp.follow_volume(&self.expression, follow);
        let (gain, finished) = self.amp.advance(&tick, context, voices, &self.pitch, age);
        meter::measure(&tick, voices, age, gain, &sound.mid);
        self.placement.follow_pan(&self.expression, follow);
        let finished = finished.or(sound.finished);
        let send = self.send.to(tick.get(simd, ids.amp.send), fresh);
        if tick.any(send.value.simd_ne(1.0) | send.slope.simd_ne(0.0)) {
            let mut own = [SILENT_BLOCK; 2];
            self.placement.mix(&tick, voices, gain, sound, &mut own);
            workspace.add_withholding(send, &own);
        } else {
            self.placement.mix(&tick, voices, gain, sound, &mut workspace.bus);
        }
        end_tick(&mut voices.notes, age);
        finished
    }
}
