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
use std::mem::swap;
use std::sync::Arc;

use clock::Clock;
use design::{Design, Mailbox};
use event::{Event, Note, Transport};
use keyboard::{BANKS, Keyboard, Setting};
use knobs::{Audible, Knobs};
use output::Fader;
use patch::Patch;
use reverb::{Reverb, ReverbLoader};
use voice::{Bank, Scene, Workspace};

use crate::dsp::denormals::FlushToZero;
use crate::dsp::lanes::{Block, LaneSet, SILENT_BLOCK, Width, sum_lanes, vectorized};
use crate::dsp::noise::Color;
use crate::dsp::{StereoTick, TICK};
use crate::engines::recording::Playable;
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
    design: Box<Design>,
    is_redesigned: bool,
    mailbox: Arc<Mailbox>,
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
    /// The last tick, how much of it has been handed out, and whether it is all zeros.
    ready: StereoTick,
    handed_out: usize,
    is_ready_silent: bool,
}

/// The other threads' half.
pub struct Loader {
    mailbox: Arc<Mailbox>,
    reverb: ReverbLoader,
    rate: f32,
    playable: Option<Arc<Playable>>,
}

impl Loader {
    /// Hands over all of the patch but its parameter values, which go through [`Synth::set`]. It may take a while,
    /// and once it returns the synth's next tick has it.
    pub fn load(&mut self, patch: &Patch) {
        self.mailbox.post(Design::of(patch, self.rate, &mut self.playable));
        self.reverb.load(&patch.values, patch.response.clone());
    }
}

impl Synth {
    pub fn new(rate: f32, patch: &Patch) -> (Self, Loader) {
        Self::with_width(Width::detect(), rate, patch)
    }

    fn with_width(width: Width, rate: f32, patch: &Patch) -> (Self, Loader) {
        let (knobs, mailbox) = (Knobs::new(rate, &patch.values), Arc::<Mailbox>::default());
        let (reverb, reverb_loader) = Reverb::new(width, rate, &knobs.values, patch.response.clone());
        let mut workspace = Box::<Workspace>::default();
        let design = Design::of(patch, rate, &mut workspace.shared.recording);
        let playable = design.recording.clone();
        let synth = Self {
            width,
            rate,
            params: params(),
            knobs,
            design,
            is_redesigned: false,
            mailbox: mailbox.clone(),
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
            ready: SILENCE,
            handed_out: 0,
            is_ready_silent: true,
        };
        (synth, Loader { mailbox, reverb: reverb_loader, rate, playable })
    }

    /// Sets a parameter, in plain units. It is smoothed if anything is sounding. Cheap enough for every sample.
    pub fn set(&mut self, id: Id, value: f32) {
        self.knobs.set(id, value);
    }

    /// Takes an event at the sample that `process` has reached.
    pub fn send(&mut self, event: Event) {
        self.collect_design();
        let (values, key_map) = (self.knobs.targets(), self.design.key_map.as_ref());
        self.keyboard.send(event, Setting { params: self.params, values, key_map, onset: self.handed_out });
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
        self.clock = Clock::new(self.rate);
        (self.ready, self.handed_out, self.is_ready_silent, self.is_sounding) = (SILENCE, 0, true, false);
    }

    /// The next note that has stopped sounding. Every note-on is answered once.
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

    fn collect_design(&mut self) {
        self.mailbox.collect(|new| {
            swap(&mut self.design, new);
            // The old design keeps its recording alive, so this never frees one.
            self.workspace.shared.recording.clone_from(&self.design.recording);
            self.is_redesigned = true;
        });
    }

    fn tick(&mut self) {
        let _flushing = FlushToZero::enable();
        self.collect_design();
        let audible = match (self.is_sounding, self.reverb.is_silent()) {
            (true, _) => Audible::Voices,
            (false, false) => Audible::Reverb,
            (false, true) => Audible::Nothing,
        };
        let changed = self.knobs.advance(audible);
        self.keyboard.configure(self.params, self.knobs.targets());
        self.clock.begin_tick(self.params, &self.knobs.values);
        let has_voices = self.has_voices();
        let sent;
        (self.ready, sent) = if has_voices { self.render_voices(changed) } else { (SILENCE, None) };
        self.is_sounding = has_voices && self.has_voices();
        self.clock.end_tick();

        self.reverb.process(&self.knobs.values, self.clock.tempo, self.is_offline, sent.as_ref(), &mut self.ready);
        self.is_ready_silent = audible == Audible::Nothing && !has_voices;
        if !self.is_ready_silent {
            let gain = 10f32.powf(self.knobs.values[self.params.source.master_gain] / 20.0);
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
            params: self.params,
            knobs: &self.knobs,
            changed: if std::mem::take(&mut self.is_redesigned) { Sections::ALL } else { changed },
            design: &self.design,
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
