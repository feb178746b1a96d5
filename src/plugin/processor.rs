//! The audio thread's work: one block from the host, turned into calls to the synth.

use std::sync::atomic::Ordering::SeqCst;
use std::thread::Thread;
use std::time::{Duration, Instant};

use super::input::Input;
use super::learn::{Faders, Outcome};
use super::monitor::{HISTORY, KeyboardReceiver};
use super::outbox::Notice;
use super::overload::VoiceLimit;
use super::programs::Bank;
use super::shared::Shared;
use crate::dsp::TICK;
use crate::params::params;
use crate::synth::event::{Event, Note};
use crate::synth::{LATENCY, LiveTuning, Synth};

/// How many frames pass between readings of an MTS-ESP master's table: first while there is sound, then while there is
/// none.
const MTS_INTERVALS: [usize; 2] = [256, 8192];
/// In a bounce, how many milliseconds a program may take to load.
const PROGRAM_TIMEOUT: u32 = 30_000;
/// For how many seconds the window shows that a voice has been shed.
const OVERLOAD_SHOWN: f32 = 3.0;

/// One call from the host. With no frames, it only passes inputs.
pub struct Block<'a, Inputs> {
    pub output: [&'a mut [f32]; 2],
    /// The block's inputs in order, each with its frame.
    pub inputs: Inputs,
    pub is_offline: bool,
}

pub struct Processor {
    synth: Synth,
    rate: f32,
    worker: Thread,
    /// How many frames of its present tick the synth has played.
    phase: usize,
    /// Frames since the synth fell silent. Once the monitor is full of silence, nothing more is written to it.
    quiet: usize,
    is_offline: bool,
    is_rolling: bool,
    polyphony: f32,
    faders: Faders,
    bank: Bank,
    master_tuning: Box<LiveTuning>,
    is_retuned: bool,
    /// Frames since the master's table was read.
    master_tuning_age: usize,
    voice_limit: VoiceLimit,
    /// Which of the delivered sounds the voice limit was measured for.
    limited_sound: u32,
    /// Frames for which the window is still to show an overload.
    overload_left: usize,
}

impl Processor {
    pub fn new(shared: &Shared, rate: f32, worker: Thread) -> Self {
        shared.monitor.set_rate(rate);
        let mut synth = shared.preset_store.connect(rate, || shared.parameters.modulated_values());
        params().all().for_each(|(id, _)| synth.set_modulation(id, shared.parameters.modulation(id)));
        Self {
            synth,
            rate,
            worker,
            phase: 0,
            quiet: HISTORY,
            is_offline: false,
            is_rolling: false,
            polyphony: shared.parameters.modulated(params().keys.voices),
            faders: Faders::new(),
            bank: Bank::default(),
            master_tuning: Box::new(LiveTuning { hertz: [[0.0; 128]; 16] }),
            is_retuned: false,
            master_tuning_age: usize::MAX,
            voice_limit: VoiceLimit::default(),
            limited_sound: shared.preset_store.sounds_delivered(),
            overload_left: 0,
        }
    }

    /// How many samples the sound may go on after the last key is lifted.
    pub fn tail(&self, shared: &Shared) -> u32 {
        tail(&self.synth, shared, self.rate)
    }

    pub fn reset(&mut self, shared: &Shared) {
        self.take_changes(shared);
        self.synth.reset();
        self.phase = 0;
        self.bank = Bank::default();
    }

    /// Rewinds a silent synth at the start of a bounce. Some hosts do not reset a plugin then, so its ticks and random
    /// sources would depend on all that was played before.
    fn start_bounce(&mut self, shared: &Shared) {
        self.take_changes(shared);
        if self.synth.rewind() {
            self.phase = 0;
        }
    }

    /// Plays one block. `ended` is given each note that stops sounding, with its frame. Returns whether the synth has
    /// made a new tick.
    pub fn play(
        &mut self,
        shared: &Shared,
        keyboard: &mut KeyboardReceiver,
        block: Block<impl Iterator<Item = (usize, Input)>>,
        mut ended: impl FnMut(usize, Note),
    ) -> bool {
        let [left, right] = block.output;
        let frames = left.len();
        if !std::mem::replace(&mut self.is_offline, block.is_offline) && block.is_offline {
            self.start_bounce(shared);
        }
        // A host may send single frames. Between ticks, such a call has nothing to do but copy samples out.
        let meets_tick = self.phase + frames >= TICK;
        self.synth.set_offline(block.is_offline);
        let timer = if meets_tick { self.start_timer(shared) } else { None };
        let ticks = (self.phase + frames) / TICK;
        if meets_tick {
            if self.master_tuning_age >= MTS_INTERVALS[usize::from(self.synth.is_silent())] {
                self.follow_master(shared);
            }
            while let Some(event) = keyboard.pop() {
                self.send(shared, event);
            }
        }
        let mut done = 0;
        for (frame, input) in block.inputs {
            let at = frame.min(frames.saturating_sub(1)).max(done);
            self.render(shared, &mut left[done..at], &mut right[done..at]);
            done = at;
            self.take(shared, input);
            if matches!(input, Input::Event(_)) {
                self.report_ended(at, &mut ended);
            }
        }
        self.render(shared, &mut left[done..], &mut right[done..]);
        self.master_tuning_age = self.master_tuning_age.saturating_add(frames);
        if meets_tick {
            self.report_ended(frames - 1, &mut ended);
            self.follow_load(shared, timer, ticks * TICK);
            self.publish(shared);
        }
        if self.quiet < HISTORY {
            shared.monitor.record(left, right);
            shared.window.wake();
            self.quiet += frames.min(HISTORY / 2);
        }
        meets_tick
    }

    /// Gives the synth its limit, and returns the time and the number of voices if this block is worth timing.
    fn start_timer(&mut self, shared: &Shared) -> Option<(Instant, usize)> {
        let sound = shared.preset_store.sounds_delivered();
        // A bounce has no deadline, and another sound has another cost.
        if std::mem::replace(&mut self.limited_sound, sound) != sound || self.is_offline {
            self.voice_limit = VoiceLimit::default();
        }
        self.synth.limit_voices(self.voice_limit.most_voices());
        let voices = self.synth.sounding_voices();
        (!self.is_offline && self.voice_limit.needs_timing(voices)).then(|| (Instant::now(), voices))
    }

    /// `frames` counts those that the synth has made since the timer was started.
    fn follow_load(&mut self, shared: &Shared, timer: Option<(Instant, usize)>, frames: usize) {
        if let Some((start, voices)) = timer {
            self.voice_limit.count_block(start.elapsed().as_secs_f32(), frames as f32 / self.rate, voices);
        }
        let was_shown = self.overload_left > 0;
        self.overload_left = match self.synth.take_has_shed() {
            true => (OVERLOAD_SHOWN * self.rate) as usize,
            false => self.overload_left.saturating_sub(frames),
        };
        if was_shown != (self.overload_left > 0) {
            shared.monitor.set_overloaded(!was_shown);
            shared.window.wake();
        }
    }

    fn render(&mut self, shared: &Shared, left: &mut [f32], right: &mut [f32]) {
        // The synth looks at its parameters only at the end of a tick, and for an event.
        if self.phase + left.len() >= TICK {
            self.take_changes(shared);
        }
        self.phase = (self.phase + left.len()) % TICK;
        self.synth.process(left, right);
    }

    fn take(&mut self, shared: &Shared, input: Input) {
        match input {
            Input::Event(Event::Control { number, value, .. }) if self.is_learned(shared, number, value) => {}
            Input::Event(event) => self.send(shared, event),
            Input::Program(number) => self.change_program(shared, number),
            Input::Transport(transport) => {
                let was_rolling = std::mem::replace(&mut self.is_rolling, transport.beats.is_some());
                if self.is_offline && self.is_rolling && !was_rolling {
                    self.start_bounce(shared);
                }
                self.synth.set_transport(transport);
                shared.monitor.set_tempo(transport.tempo);
            }
            Input::Value(..) | Input::Modulation(..) => set_parameter(shared, input),
        }
    }

    fn send(&mut self, shared: &Shared, event: Event) {
        self.take_changes(shared);
        match event {
            // A master may have retuned for this very note.
            Event::NoteOn { .. } if self.master_tuning_age > 0 => self.follow_master(shared),
            Event::Control { number, value, .. } => self.bank.follow(number, (value * 127.0).round() as u8),
            _ => {}
        }
        self.synth.send(event);
    }

    /// If the controller is learned, turns its parameter and returns true. The synth then never sees the controller
    /// itself.
    fn is_learned(&mut self, shared: &Shared, controller: u8, value: f32) -> bool {
        let outcome = self.faders.turn(&shared.bindings, &shared.parameters, controller, value);
        if shared.bindings.take_is_changed() {
            shared.outbox.post(Notice::Dirty);
            shared.window.wake();
        }
        if let Outcome::Moved(id) = outcome {
            shared.outbox.moved.insert(id);
            shared.window.wake();
        }
        outcome != Outcome::Unbound
    }

    fn change_program(&mut self, shared: &Shared, number: u8) {
        if let Some(place) = shared.programs.place_of(self.bank, number) {
            shared.parameters.forget_played_values();
            shared.programs.ask_for(place);
            self.worker.unpark();
            let is_loading = || shared.programs.is_pending() && !shared.failure.has_happened();
            // A bounce waits, so that the change falls on the same sample every time.
            for _ in (0..PROGRAM_TIMEOUT).take_while(|_| self.is_offline && is_loading()) {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }

    fn follow_master(&mut self, shared: &Shared) {
        self.master_tuning_age = 0;
        let Some(client) = &shared.mts else { return };
        let has_master = client.has_master();
        let is_changed = has_master && client.update(&mut self.master_tuning);
        let is_retuned = has_master && shared.follows_mts.load(SeqCst);
        if std::mem::replace(&mut self.is_retuned, is_retuned) != is_retuned || is_changed {
            self.synth.retune(is_retuned.then_some(&self.master_tuning));
            shared.window.wake();
        }
    }

    fn take_changes(&mut self, shared: &Shared) {
        if shared.preset_store.is_switching() {
            return;
        }
        shared.parameters.take_changes(|id| {
            let value = shared.parameters.modulated(id);
            self.synth.set(id, value);
            self.synth.set_modulation(id, shared.parameters.modulation(id));
            if id == params().keys.voices && std::mem::replace(&mut self.polyphony, value) != value {
                shared.outbox.post(Notice::Voices);
            }
        });
    }

    fn report_ended(&mut self, frame: usize, ended: &mut impl FnMut(usize, Note)) {
        while let Some(note) = self.synth.pop_ended() {
            ended(frame, note);
        }
    }

    fn publish(&mut self, shared: &Shared) {
        let keys = self.synth.keys_down();
        if !self.synth.is_silent() || keys != shared.monitor.keys_down() {
            self.quiet = 0;
        }
        shared.monitor.set_notes(self.synth.voice_count(), keys);
        shared.monitor.set_status(|status| self.synth.report(status));
    }
}

fn tail(synth: &Synth, shared: &Shared, rate: f32) -> u32 {
    // The release time is that of the first 60 dB.
    let release = 2.0 * shared.parameters.modulated(params().amp.envelope.release) * rate;
    synth.tail().saturating_add(release as u32 + LATENCY as u32)
}

/// The tail that a processor would have at this rate. It makes a synth to find out, and so is not for the audio thread.
pub fn tail_at_rest(shared: &Shared, rate: f32) -> u32 {
    let (synth, _loader) = Synth::new(rate, &shared.preset().patch);
    tail(&synth, shared, rate)
}

/// Takes the host's change to a parameter, whether or not the plugin is active. Other inputs are ignored.
pub fn set_parameter(shared: &Shared, input: Input) {
    match input {
        // A host sends the window's own values back a little later, which would pull a held control back.
        Input::Value(id, _) if shared.outbox.is_held(id) => {}
        Input::Value(id, normalized) => {
            let before = shared.parameters.normalized(id);
            shared.parameters.play_normalized(id, normalized);
            // Ardour repeats an automated value with every block, which must not keep the window drawing.
            if shared.parameters.normalized(id) != before {
                shared.window.wake();
            }
        }
        Input::Modulation(id, offset) => shared.parameters.modulate(id, offset),
        _ => {}
    }
}
