//! The audio thread's work: one call from the host, turned into calls to the synth.

use std::time::Instant;

use nice_plug::prelude::{BufferConfig, PluginApi, ProcessContext, ProcessMode};

use super::monitor::{HISTORY, Inbox};
use super::pace::Pace;
use super::shared::Shared;
use super::{Sestina, events};
use crate::dsp::TICK;
use crate::params::{Values, params};
use crate::synth::event::Transport;
use crate::synth::{LATENCY, Synth};

pub struct Player {
    pub api: PluginApi,
    synth: Synth,
    rate: f32,
    /// As the synth last heard them.
    values: Values,
    pace: Pace,
    /// How far into its tick the synth is.
    phase: usize,
    /// Frames since the synth fell silent. Once the monitor holds nothing else, it is left alone.
    quiet: usize,
    tail: u32,
}

impl Player {
    pub fn new(shared: &Shared, config: &BufferConfig, api: PluginApi) -> Self {
        let (rate, values) = (config.sample_rate, shared.parameters.modulated_values());
        let mut synth = shared.feed.connect(rate, values.clone());
        synth.set_offline(config.process_mode == ProcessMode::Offline && api != PluginApi::Vst3);
        shared.monitor.set_rate(rate);
        Self { api, synth, rate, values, pace: Pace::default(), phase: 0, quiet: HISTORY, tail: 0 }
    }

    pub fn polyphony(&self) -> u32 {
        self.values[params().keys.voices] as u32
    }

    /// How many samples the sound may go on after the last key is lifted.
    pub fn tail(&self) -> u32 {
        self.tail
    }

    pub fn reset(&mut self, shared: &Shared) {
        self.take_changes(shared);
        self.synth.reset();
        (self.phase, self.pace) = (0, Pace::default());
    }

    pub fn process(
        &mut self,
        shared: &Shared,
        inbox: &mut Inbox,
        [left, right]: [&mut [f32]; 2],
        context: &mut impl ProcessContext<Sestina>,
    ) {
        let frames = left.len();
        // Automation can cut a block into single frames, but the synth looks at its parameters only at the end of a
        // tick and for an event. Between those, a call has nothing to do but copy samples out.
        let meets_tick = self.phase + frames >= TICK;
        self.phase = (self.phase + frames) % TICK;
        if self.api == PluginApi::Vst3 {
            self.synth.set_offline(self.pace.advance(frames as f32 / self.rate, Instant::now));
        }
        let mut is_current = meets_tick;
        if meets_tick {
            self.catch_up(shared, context);
            while let Some(event) = inbox.pop() {
                self.synth.send(event);
            }
        }
        let mut done = 0;
        while let Some(from_host) = context.next_event() {
            let Some(event) = events::translate(from_host, self.api) else { continue };
            if !std::mem::replace(&mut is_current, true) {
                self.catch_up(shared, context);
            }
            let at = (from_host.timing() as usize).clamp(done, frames);
            if at > done {
                self.synth.process(&mut left[done..at], &mut right[done..at]);
                done = at;
            }
            self.synth.send(event);
            self.report_ended(at, context);
        }
        self.synth.process(&mut left[done..], &mut right[done..]);
        if is_current {
            self.report_ended(frames.saturating_sub(1), context);
            self.publish(shared);
        }
        if self.quiet < HISTORY {
            shared.monitor.record(left, right);
            shared.wake_window();
            self.quiet += frames.min(HISTORY / 2);
        }
    }

    fn take_changes(&mut self, shared: &Shared) {
        shared.parameters.take_changes(|id, value| {
            self.values[id] = value;
            self.synth.set(id, value);
        });
    }

    fn catch_up(&mut self, shared: &Shared, context: &impl ProcessContext<Sestina>) {
        self.take_changes(shared);
        context.set_current_voice_capacity(self.polyphony());
        let host = context.transport();
        let tempo = host.tempo.filter(|tempo| (1.0..=10_000.0).contains(tempo)).unwrap_or(120.0);
        let beats = host.pos_beats().filter(|beats| host.playing && beats.is_finite());
        self.synth.set_transport(Transport { tempo, beats });
        shared.monitor.set_tempo(tempo);
    }

    fn report_ended(&mut self, timing: usize, context: &mut impl ProcessContext<Sestina>) {
        while let Some(note) = self.synth.pop_ended() {
            // A host that has no room for the event has no use for it.
            context.try_send_event(events::ended(note, timing as u32)).ok();
        }
    }

    fn publish(&mut self, shared: &Shared) {
        let keys = self.synth.keys_down();
        if !self.synth.is_silent() || keys != shared.monitor.keys_down() {
            self.quiet = 0;
        }
        shared.monitor.set_notes(self.synth.voice_count(), keys);
        // The release time is that of the first 60 dB.
        let release = 2.0 * self.values[params().amp.envelope.release] * self.rate;
        self.tail = self.synth.tail().saturating_add(release as u32 + LATENCY as u32);
    }
}
