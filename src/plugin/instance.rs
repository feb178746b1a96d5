//! One instance of the plugin, in either format: activating it, and passing blocks to its audio thread's half.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, MutexGuard};

use super::input::Input;
use super::monitor::{KeyboardReceiver, KeyboardSender};
use super::processor::{Block, Processor, set_parameter, tail_at_rest};
use super::shared::Shared;
use super::stack::with_large_stack;
use super::{lock, mts, try_lock};
use crate::handoff::Worker;
use crate::preset::library::Library;
use crate::synth::event::Note;

/// The sample rates that can be activated. The range is wider than the command's, because a host that oversamples may
/// ask for any rate.
const RATES: std::ops::RangeInclusive<f32> = 1_000.0..=768_000.0;

pub struct Instance {
    pub shared: Arc<Shared>,
    /// The audio thread never waits for this lock. Other threads take it only to activate and deactivate, which a host
    /// never does during a block.
    audio: Mutex<AudioSide>,
    worker: Mutex<Option<Worker>>,
    is_active: AtomicBool,
    tail: AtomicU32,
    #[cfg(feature = "editor")]
    pub window: super::window::Window,
}

struct AudioSide {
    keyboard: KeyboardReceiver,
    /// Present while the plugin is active.
    processor: Option<Box<Processor>>,
}

impl Instance {
    pub fn new(library: Library, mts: Option<mts::Client>) -> Self {
        let (sender, keyboard) = KeyboardSender::new();
        let shared = Arc::new(Shared::new(library, mts, sender));
        Self {
            audio: Mutex::new(AudioSide { keyboard, processor: None }),
            worker: Mutex::new(None),
            is_active: AtomicBool::new(false),
            tail: AtomicU32::new(0),
            #[cfg(feature = "editor")]
            window: super::window::Window::new(shared.clone()),
            shared,
        }
    }

    /// Returns whether the instance could be activated. One that has failed starts afresh.
    pub fn activate(&self, rate: f32) -> bool {
        self.deactivate();
        if let Some(cause) = self.shared.failure.clear() {
            // The program may be what failed.
            self.shared.programs.cancel();
            let message = format!("Sestina fell silent after an internal error, and has been restarted: {cause}");
            self.shared.window.post_error(message);
        }
        let is_active = RATES.contains(&rate) && self.shared.guard(|| self.start(rate)) == Some(true);
        self.is_active.store(is_active, Relaxed);
        is_active
    }

    fn start(&self, rate: f32) -> bool {
        let shared = self.shared.clone();
        let work = move || _ = shared.guard(|| shared.work());
        let Ok(worker) = Worker::start("sestina-worker", work) else { return false };
        let thread = worker.thread().clone();
        *lock(&self.worker) = Some(worker);
        self.shared.preset_store.set_worker(Some(thread.clone()));
        let shared = &self.shared;
        let Some(processor) = with_large_stack(|| Box::new(Processor::new(shared, rate, thread))) else { return false };
        self.tail.store(processor.tail(&self.shared), Relaxed);
        let mut audio = lock(&self.audio);
        // Notes that were played in the window while the plugin was inactive are discarded.
        while audio.keyboard.pop().is_some() {}
        audio.processor = Some(processor);
        true
    }

    pub fn deactivate(&self) {
        self.is_active.store(false, Relaxed);
        self.shared.guard(|| {
            lock(&self.audio).processor = None;
            self.shared.preset_store.set_worker(None);
            *lock(&self.worker) = None;
            self.shared.preset_store.disconnect();
            self.shared.monitor.clear();
        });
    }

    #[cfg(test)]
    pub fn stop_worker(&self) {
        *lock(&self.worker) = None;
    }

    /// Ends all the instance's threads, since a host may destroy it without deactivating it first.
    pub fn shut_down(&self) {
        self.deactivate();
        #[cfg(feature = "editor")]
        self.shared.guard(|| self.window.drop_editor());
    }

    /// For the audio thread. Silences everything, and restarts the random sources.
    pub fn reset(&self) {
        self.shared.guard(|| {
            if let Some(AudioSide { keyboard, processor: Some(processor) }) = self.playing_side().as_deref_mut() {
                while keyboard.pop().is_some() {}
                processor.reset(&self.shared);
            }
        });
    }

    /// After a panic the synth may be in any state, and is left alone.
    fn playing_side(&self) -> Option<MutexGuard<'_, AudioSide>> {
        try_lock(&self.audio).filter(|_| !self.shared.failure.has_happened())
    }

    /// For the audio thread. A plugin that is inactive or has failed takes the parameters' changes, and is silent.
    pub fn play(&self, block: Block<impl Iterator<Item = (usize, Input)>>, ended: impl FnMut(usize, Note)) {
        let Block { output, inputs, is_offline } = block;
        self.guard_output(output, |output| {
            if let Some(AudioSide { keyboard, processor: Some(processor) }) = self.playing_side().as_deref_mut() {
                if processor.play(&self.shared, keyboard, Block { output, inputs, is_offline }, ended) {
                    self.tail.store(processor.tail(&self.shared), Relaxed);
                }
            } else {
                inputs.for_each(|(_, input)| set_parameter(&self.shared, input));
                silence(output);
            }
        });
    }

    /// Runs work that fills the host's output. If it panics, the output is silence.
    pub fn guard_output(&self, [left, right]: [&mut [f32]; 2], work: impl FnOnce([&mut [f32]; 2])) {
        if self.shared.guard(|| work([left, right])).is_none() {
            silence([left, right]);
        }
    }

    /// How many samples the sound may go on after the last key is lifted, as of the last block.
    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    /// The tail for a host that may ask before it activates the plugin at this rate. An inactive plugin takes a while
    /// to work it out.
    pub fn tail_at(&self, rate: f32) -> u32 {
        let is_known = self.is_active.load(Relaxed) || !RATES.contains(&rate);
        if is_known {
            return self.tail();
        }
        let shared = &self.shared;
        with_large_stack(|| tail_at_rest(shared, rate)).unwrap_or_else(|| self.tail())
    }
}

fn silence(output: [&mut [f32]; 2]) {
    output.into_iter().for_each(|channel| channel.fill(0.0));
}

/// A host's two output channels, or none if it has given no usable pair.
///
/// # Safety
/// `channels` is null or leads to `count` pointers, each null or to `frames` samples that nothing else uses for `'a`.
pub unsafe fn stereo_output<'a>(channels: *const *mut f32, count: usize, frames: usize) -> [&'a mut [f32]; 2] {
    // SAFETY: the list has two pointers or more if it is read.
    match (count >= 2).then(|| unsafe { channels.cast::<[*mut f32; 2]>().as_ref() }).flatten() {
        Some(&pair) if !pair.contains(&std::ptr::null_mut()) && pair[0] != pair[1] => {
            // SAFETY: the two differ and are not null, so each leads to `frames` samples that nothing else uses.
            pair.map(|channel| unsafe { std::slice::from_raw_parts_mut(channel, frames) })
        }
        _ => [&mut [], &mut []],
    }
}
