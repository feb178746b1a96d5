//! The instrument itself: events in, stereo sound out. It knows no plugin framework and no files.
//!
//! Sound is made a whole tick at a time, once all of that tick's events are known. So the host's blocks cannot change
//! it, a note can start on any sample, and a call for one frame costs next to nothing; the price is [`LATENCY`].

mod clock;
mod direct_routes;
pub mod event;
pub mod function;
mod jumps;
mod keyboard;
mod loader;
mod memory_provider;
mod output_buffer;
pub mod patch;
mod patch_changes;
#[cfg(any(feature = "editor", test))]
pub mod pictures;
mod prepared;
mod report;
pub mod route;
mod route_table;
mod sample_provider;
pub mod scale;
mod smoother;
pub mod status;
mod temperament;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tick;
pub mod variants;
mod voice;
mod voice_banks;
mod voice_limit;

use std::sync::Arc;

use clock::Clock;
use event::{Event, Note, Transport};
use keyboard::{Keyboard, KeyboardContext};
pub use keyboard::{LiveTuning, MOST_SOUNDING, controller};
pub use loader::Loader;
use output_buffer::OutputBuffer;
use patch::Patch;
use prepared::{PatchChange, PatchMailboxes, PatchReceiver, PreparedPatch, SourceData};
use sample_provider::SampleProvider;
use smoother::{Audible, Smoother};
use voice::EffectMatrix;
use voice_banks::VoiceBanks;

use crate::dsp::TICK;
use crate::dsp::denormals::FlushToZero;
use crate::dsp::fade::DeclickFade;
use crate::dsp::lanes::Width;
use crate::effects::{Chain, Effect};
use crate::params::{Id, Params, params};

/// Samples between an event and its sound, at every rate and setting.
pub const LATENCY: usize = TICK;

/// The synth, as the audio thread runs it. Other threads use its [`Loader`]. Only `new` and dropping allocate or free.
pub struct Synth {
    width: Width,
    rate: f32,
    params: &'static Params,
    smoother: Smoother,
    patches: PatchReceiver,
    has_new_patch: bool,
    clock: Clock,
    keyboard: Keyboard,
    banks: VoiceBanks,
    sample_provider: SampleProvider,
    /// Whether any voice sounded in the last tick and will in the next.
    is_sounding: bool,
    effect_matrix: EffectMatrix,
    effects: Chain,
    is_offline: bool,
    /// Fades the whole output out and back in around a change of sound.
    output_dip: DeclickFade,
    output: OutputBuffer,
}

impl Synth {
    pub fn new(rate: f32, patch: &Patch) -> (Self, Loader) {
        Self::with_width(Width::detect(), rate, patch)
    }

    fn with_width(width: Width, rate: f32, patch: &Patch) -> (Self, Loader) {
        let smoother = Smoother::of_patch(rate, patch);
        let mailboxes = Arc::<PatchMailboxes>::default();
        let (effects, effects_loader) = Chain::new(width, rate, &smoother.values, patch.response.as_ref());
        let mut source_data = SourceData::default();
        source_data.update(patch, rate);
        let loader = Loader::new(mailboxes.clone(), effects_loader, rate, source_data.clone());
        let banks = VoiceBanks::new(rate, &smoother.values, &source_data);
        let synth = Self {
            width,
            rate,
            params: params(),
            smoother,
            patches: PatchReceiver::new(PreparedPatch::new(patch, source_data, 0), mailboxes),
            has_new_patch: false,
            clock: Clock::new(rate),
            keyboard: Keyboard::default(),
            banks,
            sample_provider: SampleProvider::new(rate),
            is_sounding: false,
            effect_matrix: EffectMatrix::default(),
            effects,
            is_offline: false,
            output_dip: DeclickFade::new(rate),
            output: OutputBuffer::SILENT,
        };
        (synth, loader)
    }

    /// Sets a parameter, in plain units. The change is smoothed if anything is sounding. This is cheap enough to call
    /// for every sample.
    pub fn set(&mut self, id: Id, value: f32) {
        // A new sound's values come first, so that they cannot overwrite a later one.
        self.receive_patches();
        self.smoother.set(id, value);
    }

    /// Tells the synth how much of a parameter's value, as a normalized offset, comes from the host's modulation of all
    /// notes.
    pub fn set_modulation(&mut self, id: Id, offset: f32) {
        self.smoother.set_modulation(id, offset);
    }

    /// Takes an event at the sample that `process` has reached.
    pub fn send(&mut self, event: Event) {
        self.receive_patches();
        self.with_keyboard(|keyboard, context| keyboard.send(event, context));
    }

    /// Replaces the patch's tuning and reference pitch, or with `None` returns to them. Sounding notes follow.
    pub fn retune(&mut self, tuning: Option<&LiveTuning>) {
        self.receive_patches();
        let reference = self.smoother.values[self.params.tuning.reference];
        self.with_keyboard(|keyboard, context| keyboard.retune(tuning, reference, context));
    }

    /// Gives the host's time at the sample that `process` has reached.
    pub fn set_transport(&mut self, transport: Transport) {
        self.clock.set_transport(transport, self.output.position());
    }

    /// Says whether this is an offline bounce. The synth may then wait for a worker, where in real time it would carry
    /// on without the result.
    pub fn set_offline(&mut self, offline: bool) {
        self.is_offline = offline;
    }

    /// Overwrites both channels with the next samples. They may have any length, which has no effect on the sound.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        // Changing the processor's mode is slow, so it is done once a call, and only if a tick falls in it.
        let _flushing = (self.output.position() + frames >= TICK).then(FlushToZero::enable);
        let mut done = 0;
        while done < frames {
            done += self.output.read(&mut left[done..], &mut right[done..]);
            if self.output.position() == 0 {
                self.tick();
            }
        }
    }

    /// Silences everything and restarts the random sources, so that what follows repeats exactly.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.banks.reset(self.rate);
        self.effect_matrix.reset();
        self.effects.reset();
        self.take_over();
        self.clock = Clock::new(self.rate);
        self.output = OutputBuffer::SILENT;
        self.is_sounding = false;
    }

    /// Resets all but the controllers, unless that would cut anything short. Returns whether it did.
    pub fn rewind(&mut self) -> bool {
        let is_idle = self.is_silent() && self.keys_down() == 0;
        if is_idle {
            let channels = std::mem::take(&mut self.keyboard.channels);
            self.reset();
            self.keyboard.channels = channels;
        }
        is_idle
    }

    /// Returns the next note that has stopped sounding. A note with an id is reported once. Notes without one are
    /// reported when the last on their key has stopped.
    pub fn pop_ended(&mut self) -> Option<Note> {
        self.keyboard.pop_ended()
    }

    pub fn voice_count(&self) -> usize {
        self.keyboard.pool.note_count()
    }

    /// One bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        self.keyboard.keys_down()
    }

    /// Whether the output will stay zero until the next note.
    pub fn is_silent(&self) -> bool {
        self.output.is_silent && !self.has_voices() && !self.keyboard.arpeggio.is_playing() && self.effects.is_silent()
    }

    /// How many samples the sound may go on after the last voice has ended.
    pub fn tail(&self) -> u32 {
        self.effects.tail().saturating_add(LATENCY as u32)
    }

    fn has_voices(&self) -> bool {
        self.keyboard.pool.banks.iter().any(|voices| !voices.notes.live.is_empty())
    }

    fn audible(&self) -> Audible {
        if self.is_sounding {
            Audible::Voices
        } else if self.effects.is_silent() {
            Audible::Nothing
        } else {
            Audible::Tail
        }
    }

    /// Calls `work` with the keyboard and its context. New notes follow the latest settings, even while the sound is
    /// still gliding to them.
    fn with_keyboard(&mut self, work: impl FnOnce(&mut Keyboard, KeyboardContext)) {
        let context = KeyboardContext {
            params: self.params,
            values: self.smoother.targets(),
            key_map: self.patches.newest().key_map.as_ref(),
            rate: self.rate,
            tick_start: self.clock.samples,
            onset: self.output.position(),
            position: self.clock.position(),
            is_switching: self.patches.change == Some(PatchChange::Sound),
        };
        work(&mut self.keyboard, context);
    }
}
