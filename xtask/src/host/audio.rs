//! An active plugin, as a host's audio thread sees it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use clack_extensions::params::PluginParams;
use clack_extensions::tail::PluginTail;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::FixedPoint;

use super::threads::as_audio;
use super::{Call, ClapEvent, Host, Log, NoteAddress, ParamId};

/// One stereo frame, with the left sample first.
pub type Frame = [f32; 2];

/// The audio side of an active CLAP instance. It may be sent to another thread.
pub struct Audio {
    pub rate: f64,
    /// The tempo, and the beat at which the next block starts. `None` for a host without a transport.
    pub transport: Option<(f64, f64)>,
    /// Every note whose end the plugin has reported.
    pub ended: Vec<NoteAddress>,
    /// How long the plugin took over the last block.
    pub took: Duration,
    processor: PluginAudioProcessor<Host>,
    params: PluginParams,
    log: Arc<Log>,
    ports: AudioPorts,
    channels: [Vec<f32>; 2],
    sent: EventBuffer,
    received: EventBuffer,
}

impl Audio {
    pub(super) fn new(
        stopped: StoppedPluginAudioProcessor<Host>,
        params: PluginParams,
        log: Arc<Log>,
        rate: f64,
        most: usize,
    ) -> Self {
        Self {
            rate,
            transport: None,
            ended: Vec::new(),
            took: Duration::ZERO,
            processor: stopped.into(),
            params,
            log,
            ports: AudioPorts::with_capacity(2, 1),
            channels: [vec![0.0; most], vec![0.0; most]],
            sent: EventBuffer::new(),
            // The buffer is large enough that the host itself never allocates inside the plugin's call.
            received: EventBuffer::with_capacity(1 << 15),
        }
    }

    pub(super) fn into_stopped(mut self) -> StoppedPluginAudioProcessor<Host> {
        self.stop();
        self.processor.into_stopped()
    }

    /// Stops processing. The next block starts it again.
    pub fn stop(&mut self) {
        as_audio(|| _ = self.processor.ensure_processing_stopped());
    }

    pub fn reset(&mut self) {
        as_audio(|| self.processor.reset());
    }

    pub fn tail(&mut self) -> u32 {
        let plugin = self.processor.plugin_handle();
        plugin.get_extension::<PluginTail>().map_or(0, |tail| tail.get(&plugin).to_raw())
    }

    /// Passes parameter changes between blocks.
    pub fn flush(&mut self, events: &[ClapEvent]) {
        self.sent.clear();
        events.iter().for_each(|event| event.push(0, &mut self.sent));
        let mut plugin = self.processor.plugin_handle();
        as_audio(|| self.params.flush_active(&mut plugin, &self.sent.as_input(), &mut OutputEvents::void()));
    }

    /// Processes one block, and returns the left and right channels. The events must be in the order of their frames.
    pub fn block(
        &mut self,
        frames: usize,
        events: impl IntoIterator<Item = (usize, ClapEvent)>,
    ) -> Result<[&[f32]; 2]> {
        self.sent.clear();
        self.received.clear();
        events.into_iter().for_each(|(frame, event)| event.push(frame as u32, &mut self.sent));
        // Whatever the plugin fails to write shows up as not finite.
        self.channels.iter_mut().for_each(|channel| channel[..frames].fill(f32::NAN));
        let channels = AudioPortBufferType::f32_output_only(self.channels.iter_mut().map(|all| &mut all[..frames]));
        let mut output = self.ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (transport, no_input) = (self.transport.map(playing_at), InputAudioBuffers::empty());
        let (sent, mut received) = (self.sent.as_input(), self.received.as_output());
        let start = Instant::now();
        as_audio(|| {
            let processor = self.processor.ensure_processing_started()?;
            processor.process(&no_input, &mut output, &sent, &mut received, None, transport.as_ref())
        })?;
        self.took = start.elapsed();
        self.read_output();
        if let Some((tempo, beat)) = &mut self.transport {
            *beat += frames as f64 / self.rate * *tempo / 60.0;
        }
        Ok(self.channels.each_ref().map(|channel| &channel[..frames]))
    }

    fn read_output(&mut self) {
        let param = |id: Option<ClapId>| ParamId(id.map_or(u32::MAX, ClapId::get));
        assert!(self.received.iter().is_sorted_by_key(|event| event.header().time()), "events are out of order");
        for event in self.received.iter().filter_map(|event| event.as_core_event()) {
            let call = match event {
                CoreEventSpace::NoteEnd(end) => {
                    let at = end.pckn();
                    self.ended.push(NoteAddress { channel: at.raw_channel(), key: at.raw_key(), id: at.raw_note_id() });
                    continue;
                }
                CoreEventSpace::ParamGestureBegin(event) => Call::Begin(param(event.param_id())),
                CoreEventSpace::ParamGestureEnd(event) => Call::End(param(event.param_id())),
                CoreEventSpace::ParamValue(event) if event.header().flags().contains(EventFlags::DONT_RECORD) => {
                    Call::Moved(param(event.param_id()), event.value())
                }
                CoreEventSpace::ParamValue(event) => Call::Value(param(event.param_id()), event.value()),
                _ => continue,
            };
            self.log.record(call, true);
        }
    }

    /// Plays for `seconds` in the largest blocks allowed. Events have their times in seconds, and may be in any order.
    pub fn play(&mut self, seconds: f64, events: &[(f64, ClapEvent)]) -> Result<Vec<Frame>> {
        let frame_at = |seconds: f64| (seconds * self.rate).round() as usize;
        let (length, mut events) =
            (frame_at(seconds), Vec::from_iter(events.iter().map(|&(at, event)| (frame_at(at), event))));
        events.sort_by_key(|&(frame, _)| frame);
        let (mut events, mut sound) = (events.into_iter().peekable(), Vec::with_capacity(length));
        while sound.len() < length {
            let (start, frames) = (sound.len(), self.channels[0].len().min(length - sound.len()));
            let due = std::iter::from_fn(|| events.next_if(|&(frame, _)| frame < start + frames));
            let [left, right] = self.block(frames, due.map(|(frame, event)| (frame - start, event)))?;
            sound.extend(left.iter().zip(right).map(|(&left, &right)| [left, right]));
        }
        Ok(sound)
    }
}

fn playing_at((tempo, beat): (f64, f64)) -> TransportEvent {
    let zero = FixedPoint::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE | TransportFlags::IS_PLAYING,
        song_pos_beats: FixedPoint::from_float(beat),
        song_pos_seconds: zero,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: zero,
        loop_end_beats: zero,
        loop_start_seconds: zero,
        loop_end_seconds: zero,
        bar_start: zero,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
