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
pub mod patch;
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
pub mod variants;
mod voice;
mod voice_limit;
mod wiring;

use std::array::from_fn;
use std::sync::Arc;

use clock::Clock;
use event::{Event, Note, Transport};
use keyboard::{BANKS, Keyboard, Setting};
pub use keyboard::{LiveTuning, MOST_SOUNDING, controller};
pub use loader::Loader;
use memory_feed::MemoryFeed;
use patch::Patch;
use prepared::{Change, PatchMailboxes, PatchReceiver, PreparedPatch, SourceData};
use sample_feed::{SampleFeed, Wish};
use smoother::{Audible, Smoother};
use voice::{Bank, EffectMatrix, VoiceContext, Workspace};

use crate::dsp::denormals::FlushToZero;
use crate::dsp::fade::{Dip, apply_dip};
use crate::dsp::lanes::{Block, LaneSet, Width, silence, spanned, sum_lanes};
use crate::dsp::{TICK, is_within};
use crate::effects::{Activity, Bus, Chain, Effect, EffectContext};
use crate::params::voice::EngineInput;
use crate::params::{Id, Params, Sections, params};

/// Samples between an event and its sound, at every rate and setting.
pub const LATENCY: usize = TICK;

/// Every gain at its top together stays below this.
const SANE: f32 = 1e15;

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
    banks: Box<[Bank]>,
    workspace: Box<Workspace>,
    memory_feed: MemoryFeed,
    sample_feed: SampleFeed,
    /// Whether any voice sounded in the last tick and will in the next.
    is_sounding: bool,
    effect_matrix: EffectMatrix,
    effects: Chain,
    is_offline: bool,
    /// Of all that is heard, around a change of sound.
    output_dip: Dip,
    /// The last tick, how much of it has been handed out, and whether it is all zeros.
    ready: Bus,
    handed_out: usize,
    is_ready_silent: bool,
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
        let mut workspace = Box::new(Workspace::new(rate));
        workspace.sources.use_data(&source_data);
        let loader = Loader::new(mailboxes.clone(), effects_loader, rate, source_data.clone());
        let mut banks: Box<[Bank]> = (0..BANKS).map(|_| Bank::new(rate)).collect();
        let memory_feed = MemoryFeed::new(rate, params(), &smoother.values, &mut banks);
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
            workspace,
            memory_feed,
            sample_feed: SampleFeed::new(rate),
            is_sounding: false,
            effect_matrix: EffectMatrix::default(),
            effects,
            is_offline: false,
            output_dip: Dip::new(rate),
            ready: Bus::SILENT,
            handed_out: 0,
            is_ready_silent: true,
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
        self.clock.set_transport(transport, self.handed_out);
    }

    /// In an offline bounce the synth may wait for work that in real time it would take up when ready.
    pub fn set_offline(&mut self, offline: bool) {
        self.is_offline = offline;
    }

    /// Overwrites both channels with the next samples. Any length will do, and none changes the sound.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        // Changing the processor's mode is slow, so it is done once a call, and only if a tick falls in it.
        let _flushing = (self.handed_out + frames >= TICK).then(FlushToZero::enable);
        let mut done = 0;
        while done < frames {
            let count = (frames - done).min(TICK - self.handed_out);
            left[done..][..count].copy_from_slice(&self.ready.sound[0][self.handed_out..][..count]);
            right[done..][..count].copy_from_slice(&self.ready.sound[1][self.handed_out..][..count]);
            done += count;
            self.handed_out = (self.handed_out + count) % TICK;
            if self.handed_out == 0 {
                self.tick();
            }
        }
    }

    /// Silences everything and restarts the random sources, so that what follows repeats exactly.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.banks.iter_mut().for_each(|bank| bank.reset(self.rate));
        self.effect_matrix.reset();
        self.effects.reset();
        self.take_over();
        self.clock = Clock::new(self.rate);
        self.ready = Bus::SILENT;
        self.handed_out = 0;
        self.is_ready_silent = true;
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
        self.is_ready_silent && !self.has_voices() && !self.keyboard.arpeggio.is_playing() && self.effects.is_silent()
    }

    /// How many samples the sound may go on after the last voice has ended.
    pub fn tail(&self) -> u32 {
        self.effects.tail().saturating_add(LATENCY as u32)
    }

    fn has_voices(&self) -> bool {
        self.keyboard.pool.banks.iter().any(|voices| !voices.notes.live.is_empty())
    }

    /// Whether a control or the host may bring the sample in during the coming tick. A route comes with its own table.
    fn is_sample_needed(&self) -> bool {
        let level = self.params.sample.level;
        let mut host_offsets = self.keyboard.pool.banks.iter().flat_map(|voices| &voices.offsets);
        self.smoother.values[level] > 0.0
            || self.smoother.values.choice(self.params.source.input) == EngineInput::Sample
            || self.keyboard.is_played && host_offsets.any(|offset| offset.target == level)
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
            onset: self.handed_out,
            position: self.clock.position(),
            is_switching: self.patches.change == Some(Change::Sound),
        };
        work(&mut self.keyboard, setting);
    }

    #[inline]
    fn receive_patches(&mut self) {
        if self.patches.has_new() {
            self.patches.receive(&mut self.smoother);
            if self.audible() == Audible::Nothing && !self.has_voices() {
                self.take_over();
            }
        }
    }

    fn take_over(&mut self) {
        self.patches.take_over();
        // The old patch keeps its data alive, so this frees nothing.
        self.workspace.sources.use_data(&self.patches.playing.source_data);
        self.has_new_patch = true;
    }

    /// Moves towards the latest patch and values by one tick, and returns the sections in which values changed.
    fn follow_changes(&mut self, audible: Audible) -> Sections {
        self.smoother.begin_tick(audible);
        let changed = match self.patches.change {
            None => self.smoother.advance(audible, false),
            Some(Change::Sound) if audible != Audible::Nothing && !self.output_dip.is_down() => {
                self.output_dip.lower();
                return Sections::NONE;
            }
            Some(Change::Sound) => {
                self.take_over();
                // The old tail could be far louder under the new sound's effects and master gain.
                self.effects.reset();
                self.with_keyboard(Keyboard::restart);
                self.is_sounding = false;
                self.smoother.advance(Audible::Nothing, false)
            }
            Some(Change::Structural) if !self.smoother.are_voices_muted(audible) => {
                self.smoother.dip_voices();
                Sections::NONE
            }
            Some(change) => {
                self.take_over();
                self.smoother.advance(audible, change == Change::Structural)
            }
        };
        self.smoother.pass_edits_along(&self.patches.playing.voice_wiring);
        if audible == Audible::Nothing {
            self.output_dip.open();
        } else {
            self.output_dip.raise();
        }
        changed
    }

    fn tick(&mut self) {
        #[cfg(test)]
        let _watching = crate::dsp::faults::Watch::start();
        self.receive_patches();
        let audible = self.audible();
        let was_switching = self.patches.change == Some(Change::Sound);
        let changed = self.follow_changes(audible);
        let is_new_sound = was_switching && self.patches.change.is_none();
        let wish = Wish {
            loaded: self.patches.playing.source_data.sample.as_ref(),
            table: self.smoother.values.choice(self.params.sample.table),
            frame: self.smoother.values.choice(self.params.sample.frame),
            mode: self.smoother.values.choice(self.params.sample.mode),
            is_needed: self.is_sample_needed(),
            is_sounding: self.is_sounding,
            is_offline: self.is_offline,
        };
        self.sample_feed.follow(wish, &mut self.workspace.sources.sample);
        self.with_keyboard(Keyboard::advance);
        self.memory_feed.follow(self.params, self.smoother.targets(), &mut self.banks, &self.keyboard.pool.banks);
        self.clock.begin_tick(self.params, &self.smoother.values);
        let has_voices = self.has_voices();
        let activity = match audible {
            Audible::Nothing if has_voices => Activity::Waking,
            Audible::Nothing => Activity::Idle,
            Audible::Tail | Audible::Voices => Activity::Sounding,
        };
        if activity == Activity::Idle {
            self.effect_matrix.rest();
            self.ready = Bus::SILENT;
        } else {
            self.ready = self.render_voices(changed, has_voices, activity == Activity::Waking || is_new_sound);
        }
        self.is_sounding = has_voices && self.has_voices();

        let context = EffectContext {
            values: self.effect_matrix.values(&self.smoother.values),
            swept: self.effect_matrix.swept(),
            rate: self.rate,
            seconds: self.clock.seconds(),
            tempo: self.clock.tempo,
            beats: self.clock.position().beats,
            activity,
            is_offline: self.is_offline,
            is_switching: self.patches.change == Some(Change::Sound),
            switch_gain: self.output_dip.gain(),
            is_clearing: std::mem::take(&mut self.keyboard.wants_silence),
        };
        self.effects.process(&context, &mut self.ready);
        self.is_ready_silent = activity == Activity::Idle;
        self.clock.end_tick();
    }

    /// Runs the matrix for the effects too, which may jump to their values if the sound `is_starting`.
    fn render_voices(&mut self, changed: Sections, has_voices: bool, is_starting: bool) -> Bus {
        let has_new_patch = has_voices && std::mem::take(&mut self.has_new_patch);
        let is_played = std::mem::take(&mut self.keyboard.is_played) || has_new_patch;
        let context = VoiceContext {
            width: self.width,
            rate: self.rate,
            reference: self.keyboard.reference(self.smoother.values[self.params.tuning.reference]),
            params: self.params,
            smoother: &self.smoother,
            changed: if has_new_patch { Sections::ALL } else { changed },
            is_played,
            patch: &self.patches.playing,
            clock: &self.clock,
            channels: &self.keyboard.channels,
        };
        let newest = context.patch.effect_wiring.as_ref().and_then(|_| self.keyboard.newest());
        let newest = newest.map(|(bank, lane)| (&self.keyboard.pool.banks[bank], lane));
        self.effect_matrix.advance(&context, newest, is_starting);
        if !has_voices {
            return Bus::SILENT;
        }
        let used = self.keyboard.pool.used_banks();
        let in_use = &mut self.keyboard.pool.banks[..used];
        let lanes = in_use.iter().fold(LaneSet::NONE, |lanes, voices| lanes.or(voices.notes.live));
        spanned!(self.width, lanes, simd => silence(simd, self.workspace.bus.as_flattened_mut()));
        self.workspace.withholds = false;
        let mut finished = [LaneSet::NONE; BANKS];
        for ((bank, voices), finished) in self.banks.iter_mut().zip(in_use).zip(&mut finished) {
            if !voices.notes.live.is_empty() {
                *finished = bank.run(&context, voices, &mut self.workspace);
            }
        }
        let sum = |[left, right]: &[Block; 2]| spanned!(self.width, lanes, simd => [sum_lanes(simd, left), sum_lanes(simd, right)]);
        let sound = sum(&self.workspace.bus);
        let send = self.workspace.withholds.then(|| {
            let withheld = sum(&self.workspace.withheld);
            from_fn(|side| from_fn(|index| sound[side][index] - withheld[side][index]))
        });
        let mut bus = Bus { sound, send };

        // No setting is known to get here. If one does, the voices end rather than poison the effects and the host.
        if !is_within(SANE, &bus.sound) {
            #[cfg(test)]
            testing::note_runaway();
            bus = Bus::SILENT;
            finished = [LaneSet::ALL; BANKS];
        }
        for (bank, lanes) in finished.into_iter().take(used).enumerate().filter(|(_, lanes)| !lanes.is_empty()) {
            self.keyboard.free(bank, lanes);
        }
        let dip = self.smoother.edits.dip;
        if let Some(send) = &mut bus.send {
            apply_dip(dip, send);
        }
        apply_dip(dip, &mut bus.sound);
        bus
    }
}
