//! The instrument itself: events in, stereo sound out. It knows no plugin framework and no files.
//!
//! Sound is made a whole tick at a time, once all of that tick's events are known. So the host's blocks cannot change
//! it, a note can start on any sample, and a call for one frame costs next to nothing; the price is [`LATENCY`].

mod clock;
mod design;
pub mod event;
pub mod function;
mod keyboard;
mod knobs;
mod loader;
mod output;
pub mod patch;
#[cfg(any(feature = "editor", test))]
pub mod pictures;
pub mod reverb;
pub mod route;
pub mod scale;
mod temperament;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod voice;

use std::array::from_fn;
use std::sync::Arc;

use clock::Clock;
use design::{Change, Design, Designs, Mailboxes};
use event::{Event, Note, Transport};
pub use keyboard::LiveTuning;
use keyboard::{BANKS, Keyboard, Setting};
use knobs::{Audible, Knobs};
pub use loader::Loader;
use output::{Dip, Fader};
use patch::Patch;
use reverb::Reverb;
use voice::{Bank, Scene, Workspace};

use crate::dsp::denormals::FlushToZero;
use crate::dsp::lanes::{Block, LaneSet, SILENT_BLOCK, Width, sum_lanes, vectorized};
use crate::dsp::noise::Color;
use crate::dsp::{StereoTick, TICK};
use crate::params::{Id, Params, Sections, params};

/// Samples between an event and its sound, at every rate and setting.
pub const LATENCY: usize = TICK;

const SILENCE: StereoTick = [[0.0; TICK]; 2];
/// Every gain at its top together stays below this.
const SANE: f32 = 1e15;

/// The audio thread's half. Only `new` and dropping allocate or free.
pub struct Synth {
    width: Width,
    rate: f32,
    params: &'static Params,
    knobs: Knobs,
    designs: Designs,
    is_redesigned: bool,
    clock: Clock,
    keyboard: Keyboard,
    banks: Box<[Bank]>,
    noise_colors: Box<[Color]>,
    workspace: Box<Workspace>,
    /// Whether any voice sounded in the last tick and will in the next.
    is_sounding: bool,
    dip: Fader,
    reverb: Reverb,
    is_offline: bool,
    master: Fader,
    /// Of all that is heard, around a change of sound.
    output_dip: Dip,
    /// The last tick, how much of it has been handed out, and whether it is all zeros.
    ready: StereoTick,
    handed_out: usize,
    is_ready_silent: bool,
}

impl Synth {
    pub fn new(rate: f32, patch: &Patch) -> (Self, Loader) {
        Self::with_width(Width::detect(), rate, patch)
    }

    fn with_width(width: Width, rate: f32, patch: &Patch) -> (Self, Loader) {
        let knobs = Knobs::new(rate, &patch.values);
        let mailboxes = Arc::<Mailboxes>::default();
        let (reverb, reverb_loader) = Reverb::new(width, rate, &knobs.values, patch.response.clone());
        let mut workspace = Box::<Workspace>::default();
        let design = Design::of(patch, rate, &mut workspace.shared.recording);
        let loader = Loader::new(mailboxes.clone(), reverb_loader, rate, design.recording.clone());
        let synth = Self {
            width,
            rate,
            params: params(),
            knobs,
            designs: Designs::new(design, mailboxes),
            is_redesigned: false,
            clock: Clock::new(rate),
            keyboard: Keyboard::default(),
            banks: (0..BANKS).map(|_| Bank::new(rate)).collect(),
            noise_colors: voice::noise_colors(rate),
            workspace,
            is_sounding: false,
            dip: Fader(1.0),
            reverb,
            is_offline: false,
            master: Fader(1.0),
            output_dip: Dip::new(rate),
            ready: SILENCE,
            handed_out: 0,
            is_ready_silent: true,
        };
        (synth, loader)
    }

    /// Sets a parameter, in plain units. It is smoothed if anything is sounding. Cheap enough for every sample.
    pub fn set(&mut self, id: Id, value: f32) {
        // A new sound's values come first, so that they cannot overwrite a later one.
        self.collect_designs();
        self.knobs.set(id, value);
    }

    /// Says how far the host's modulation of all notes has moved the value that was set, as a share of its travel.
    pub fn set_modulation(&mut self, id: Id, offset: f32) {
        self.knobs.set_modulation(id, offset);
    }

    /// Takes an event at the sample that `process` has reached.
    pub fn send(&mut self, event: Event) {
        self.collect_designs();
        self.with_keyboard(|keyboard, setting| keyboard.send(event, setting));
    }

    /// Puts a tuning in the place of the patch's, reference pitch included, or with `None` returns to the patch's.
    /// Sounding notes follow.
    pub fn retune(&mut self, tuning: Option<&LiveTuning>) {
        self.collect_designs();
        let reference = self.knobs.values[self.params.tuning.reference];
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
        let (frames, mut done) = (left.len().min(right.len()), 0);
        while done < frames {
            let count = (frames - done).min(TICK - self.handed_out);
            left[done..][..count].copy_from_slice(&self.ready[0][self.handed_out..][..count]);
            right[done..][..count].copy_from_slice(&self.ready[1][self.handed_out..][..count]);
            (done, self.handed_out) = (done + count, (self.handed_out + count) % TICK);
            if self.handed_out == 0 {
                self.tick();
            }
        }
    }

    /// Silences everything and restarts the random sources, so that what follows repeats exactly.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.reverb.reset();
        self.take_over();
        self.clock = Clock::new(self.rate);
        (self.ready, self.handed_out, self.is_ready_silent, self.is_sounding) = (SILENCE, 0, true, false);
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
        self.is_ready_silent && !self.has_voices() && self.reverb.is_silent()
    }

    /// How many samples the sound may go on after the last voice has ended.
    pub fn tail(&self) -> u32 {
        self.reverb.tail().saturating_add(LATENCY as u32)
    }

    fn has_voices(&self) -> bool {
        self.keyboard.pool.banks.iter().any(|seats| !seats.notes.live.is_empty())
    }

    fn audible(&self) -> Audible {
        match (self.is_sounding, self.reverb.is_silent()) {
            (true, _) => Audible::Voices,
            (false, false) => Audible::Reverb,
            (false, true) => Audible::Nothing,
        }
    }

    /// New notes follow the latest settings, even while the sound is still on its way to them.
    fn with_keyboard(&mut self, work: impl FnOnce(&mut Keyboard, Setting)) {
        let setting = Setting {
            params: self.params,
            values: self.knobs.targets(),
            key_map: self.designs.newest().key_map.as_ref(),
            rate: self.rate,
            tick_start: self.clock.samples,
            onset: self.handed_out,
        };
        work(&mut self.keyboard, setting);
    }

    #[inline]
    fn collect_designs(&mut self) {
        if self.designs.has_mail() {
            self.designs.collect(&mut self.knobs);
            if self.audible() == Audible::Nothing && !self.has_voices() {
                self.take_over();
            }
        }
    }

    fn take_over(&mut self) {
        self.designs.take_over();
        // The old design keeps its recording alive, so this never frees one.
        self.workspace.shared.recording.clone_from(&self.designs.playing.recording);
        self.is_redesigned = true;
    }

    /// Moves towards the latest design and values by one tick, and returns the sections in which values changed.
    fn follow_changes(&mut self, audible: Audible) -> Sections {
        self.reverb.keeps_response = false;
        let changed = match self.designs.change {
            None => self.knobs.advance(audible, false),
            Some(Change::Sound) if audible != Audible::Nothing && !self.output_dip.is_down() => {
                self.reverb.keeps_response = true;
                self.output_dip.lower();
                return Sections::NONE;
            }
            Some(Change::Sound) => {
                self.take_over();
                // The old tail could be far louder under the new mix, response and master gain.
                self.reverb.reset();
                self.with_keyboard(Keyboard::restart);
                self.is_sounding = false;
                self.knobs.advance(Audible::Nothing, false)
            }
            Some(Change::Structural) if !self.knobs.are_voices_hushed(audible) => {
                self.knobs.hush();
                Sections::NONE
            }
            Some(change) => {
                self.take_over();
                self.knobs.advance(audible, change == Change::Structural)
            }
        };
        if audible == Audible::Nothing {
            self.output_dip.open();
        } else {
            self.output_dip.raise();
        }
        changed
    }

    fn tick(&mut self) {
        let _flushing = FlushToZero::enable();
        #[cfg(test)]
        let _watching = crate::dsp::faults::Watch::start();
        self.collect_designs();
        let audible = self.audible();
        let changed = self.follow_changes(audible);
        self.with_keyboard(Keyboard::advance);
        self.clock.begin_tick(self.params, &self.knobs.values);
        let has_voices = self.has_voices();
        let sent;
        (self.ready, sent) = if has_voices { self.render_voices(changed) } else { (SILENCE, None) };
        self.is_sounding = has_voices && self.has_voices();
        self.clock.end_tick();

        self.reverb.process(&self.knobs.values, self.clock.tempo, self.is_offline, sent.as_ref(), &mut self.ready);
        self.is_ready_silent = audible == Audible::Nothing && !has_voices;
        if !self.is_ready_silent {
            let gain = 10f32.powf(self.knobs.values[self.params.source.master_gain] / 20.0) * self.output_dip.gain();
            if audible == Audible::Nothing {
                self.master = Fader(gain);
            }
            self.master.apply(gain, &mut self.ready);
            output::limit(&mut self.ready);
        }
    }

    /// The voices' sound, and what they send to the reverb if that is not all of it.
    fn render_voices(&mut self, changed: Sections) -> (StereoTick, Option<StereoTick>) {
        let scene = Scene {
            width: self.width,
            rate: self.rate,
            reference: self.keyboard.reference(self.knobs.values[self.params.tuning.reference]),
            params: self.params,
            knobs: &self.knobs,
            changed: if std::mem::take(&mut self.is_redesigned) { Sections::ALL } else { changed },
            design: &self.designs.playing,
            clock: &self.clock,
            channels: &self.keyboard.channels,
            noise_colors: &self.noise_colors,
        };
        (self.workspace.bus, self.workspace.withholds) = ([SILENT_BLOCK; 2], false);
        let mut finished = [LaneSet::NONE; BANKS];
        for ((bank, seats), finished) in self.banks.iter_mut().zip(&mut self.keyboard.pool.banks).zip(&mut finished) {
            if !seats.notes.live.is_empty() {
                *finished = bank.run(&scene, seats, &mut self.workspace);
            }
        }
        let sum = |[left, right]: &[Block; 2]| vectorized!(self.width, simd => [sum_lanes(simd, left), sum_lanes(simd, right)]);
        let mut sound = sum(&self.workspace.bus);
        let mut sent = self.workspace.withholds.then(|| {
            let withheld = sum(&self.workspace.withheld);
            from_fn(|side| from_fn(|index| sound[side][index] - withheld[side][index]))
        });

        // No setting is known to get here. If one does, the voices end rather than poison the reverb and the host.
        if !output::is_within(SANE, &sound) {
            #[cfg(test)]
            testing::note_runaway();
            (sound, sent, finished) = (SILENCE, None, [LaneSet::ALL; BANKS]);
        }
        for (bank, lanes) in finished.into_iter().enumerate().filter(|(_, lanes)| !lanes.is_empty()) {
            self.keyboard.free(bank, lanes);
        }
        if !self.is_sounding {
            self.dip = Fader(1.0);
        }
        if let Some(sent) = &mut sent {
            Fader(self.dip.0).apply(self.knobs.dip(), sent);
        }
        self.dip.apply(self.knobs.dip(), &mut sound);
        (sound, sent)
    }
}
