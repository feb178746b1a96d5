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
mod memory_feed;
mod output_buffer;
pub mod patch;
mod patch_changes;
#[cfg(any(feature = "editor", test))]
pub mod pictures;
mod prepared;
pub mod route;
mod sample_feed;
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
mod wiring;

use std::sync::Arc;

use clock::Clock;
use event::{Event, Note, Transport};
use keyboard::{Keyboard, Setting};
pub use keyboard::{LiveTuning, MOST_SOUNDING, controller};
pub use loader::Loader;
use output_buffer::OutputBuffer;
use patch::Patch;
use prepared::{Change, PatchMailboxes, PatchReceiver, PreparedPatch, SourceData};
use sample_feed::SampleFeed;
use smoother::{Audible, Smoother};
use voice::EffectMatrix;
use voice_banks::VoiceBanks;

use crate::dsp::TICK;
use crate::dsp::denormals::FlushToZero;
use crate::dsp::fade::Dip;
use crate::dsp::lanes::Width;
use crate::effects::{Chain, Effect};
use crate::params::{Id, Params, params};

/// Samples between an event and its sound, at every rate and setting.
pub const LATENCY: usize = TICK;

/// The audio thread's half. Only `new` and dropping allocate or free.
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
    sample_feed: SampleFeed,
    /// Whether any voice sounded in the last tick and will in the next.
    is_sounding: bool,
    effect_matrix: EffectMatrix,
    effects: Chain,
    is_offline: bool,
    /// Of all that is heard, around a change of sound.
    output_dip: Dip,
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
            sample_feed: SampleFeed::new(rate),
            is_sounding: false,
            effect_matrix: EffectMatrix::default(),
            effects,
            is_offline: false,
            output_dip: Dip::new(rate),
            output: OutputBuffer::SILENT,
        };
        (synth, loader)
    }

    /// Sets a parameter, in plain units. It is smoothed if anything is sounding. Cheap enough for every sample.
    pub fn set(&mut self, id: Id, value: f32) {
        // A new sound's values come first, so that they cannot overwrite a later one.
        self.receive_patches();
        self.smoother.set(id, value);
    }

    /// Says how far the host's modulation of all notes has moved the value that was set, as a share of its travel.
    pub fn set_modulation(&mut self, id: Id, offset: f32) {
        self.smoother.set_modulation(id, offset);
    }

    /// Takes an event at the sample that `process` has reached.
    pub fn send(&mut self, event: Event) {
        self.receive_patches();
        self.with_keyboard(|keyboard, setting| keyboard.send(event, setting));
    }

    /// Puts a tuning in the place of the patch's, reference pitch included, or with `None` returns to the patch's.
    /// Sounding notes follow.
    pub fn retune(&mut self, tuning: Option<&LiveTuning>) {
        self.receive_patches();
        let reference = self.smoother.values[self.params.tuning.reference];
        self.with_keyboard(|keyboard, setting| keyboard.retune(tuning, reference, setting));
    }

    /// Gives the host's time at the sample that `process` has reached.
    pub fn set_transport(&mut self, transport: Transport) {
        self.clock.set_transport(transport, self.output.position());
    }

    /// In an offline bounce the synth may wait for work that in real time it would take up when ready.
    pub fn set_offline(&mut self, offline: bool) {
        self.is_offline = offline;
    }

    /// Overwrites both channels with the next samples. Any length will do, and none changes the sound.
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

    /// The next note that has stopped sounding. A note with an id is answered once. Notes without one are answered
    /// when the last on their key has stopped.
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

    /// New notes follow the latest settings, even while the sound is still on its way to them.
    fn with_keyboard(&mut self, work: impl FnOnce(&mut Keyboard, Setting)) {
        let setting = Setting {
            params: self.params,
            values: self.smoother.targets(),
            key_map: self.patches.newest().key_map.as_ref(),
            rate: self.rate,
            tick_start: self.clock.samples,
            onset: self.output.position(),
            position: self.clock.position(),
            is_switching: self.patches.change == Some(Change::Sound),
        };
        work(&mut self.keyboard, setting);
    }
}
