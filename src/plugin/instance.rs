//! One instance of the plugin, whatever the format: its life, and the way into its audio thread.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::input::Input;
use super::monitor::{Inbox, Keyboard};
use super::player::{Block, Player, set_parameter};
use super::shared::Shared;
use super::{lock, mts};
use crate::handoff::Worker;
use crate::preset::library::Library;
use crate::synth::event::Note;

/// Wider than the command's range, because a host that oversamples gives no choice.
const RATES: std::ops::RangeInclusive<f32> = 1_000.0..=768_000.0;

pub struct Instance {
    pub shared: Arc<Shared>,
    /// The audio thread only ever tries this lock. It is taken elsewhere just to activate and deactivate, which a
    /// host never does during a block.
    audio: Mutex<AudioSide>,
    worker: Mutex<Option<Worker>>,
    tail: AtomicU32,
    #[cfg(feature = "editor")]
    pub window: super::window::Window,
}

struct AudioSide {
    inbox: Inbox,
    /// Present while the plugin is active.
    player: Option<Player>,
}

impl Instance {
    pub fn new(library: Library, mts: Option<mts::Client>) -> Self {
        let (keyboard, inbox) = Keyboard::new();
        let shared = Arc::new(Shared::new(library, mts, keyboard));
        Self {
            audio: Mutex::new(AudioSide { inbox, player: None }),
            worker: Mutex::new(None),
            tail: AtomicU32::new(0),
            #[cfg(feature = "editor")]
            window: super::window::Window::new(shared.clone()),
            shared,
        }
    }

    /// Returns whether it could.
    pub fn activate(&self, rate: f32) -> bool {
        self.deactivate();
        if !RATES.contains(&rate) {
            return false;
        }
        let shared = self.shared.clone();
        let Ok(worker) = Worker::start("sestina-worker", move || shared.work()) else { return false };
        let thread = worker.thread().clone();
        *lock(&self.worker) = Some(worker);
        self.shared.set_worker(Some(thread.clone()));
        let player = Player::new(&self.shared, rate, thread);
        self.tail.store(player.tail(&self.shared), Relaxed);
        let mut audio = lock(&self.audio);
        // What was played in the window meanwhile is long past.
        while audio.inbox.pop().is_some() {}
        audio.player = Some(player);
        true
    }

    pub fn deactivate(&self) {
        lock(&self.audio).player = None;
        self.shared.set_worker(None);
        *lock(&self.worker) = None;
        self.shared.feed.disconnect();
        self.shared.monitor.clear();
    }

    /// For the audio thread. Silences everything, and restarts the random sources.
    pub fn reset(&self) {
        if let Ok(AudioSide { inbox, player: Some(player) }) = self.audio.try_lock().as_deref_mut() {
            while inbox.pop().is_some() {}
            player.reset(&self.shared);
        }
    }

    /// For the audio thread. An inactive plugin takes the parameters' changes, and is silent.
    pub fn play(&self, block: Block<impl Iterator<Item = (usize, Input)>>, ended: impl FnMut(usize, Note)) {
        if let Ok(AudioSide { inbox, player: Some(player) }) = self.audio.try_lock().as_deref_mut() {
            if player.play(&self.shared, inbox, block, ended) {
                self.tail.store(player.tail(&self.shared), Relaxed);
            }
        } else {
            block.inputs.for_each(|(_, input)| set_parameter(&self.shared, input));
            block.output.into_iter().for_each(|channel| channel.fill(0.0));
        }
    }

    /// How many samples the sound may go on after the last key is lifted.
    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }
}

/// A host's two output channels, or none if it has given no usable pair.
///
/// # Safety
/// `channels` is null or leads to `count` pointers, each null or to `frames` samples that nothing else uses for `'a`.
pub unsafe fn stereo_output<'a>(channels: *const *mut f32, count: usize, frames: usize) -> [&'a mut [f32]; 2] {
    // SAFETY: as the caller has promised.
    unsafe {
        match (count >= 2).then(|| channels.cast::<[*mut f32; 2]>().as_ref()).flatten() {
            Some(&pair) if !pair.contains(&std::ptr::null_mut()) && pair[0] != pair[1] => {
                pair.map(|channel| std::slice::from_raw_parts_mut(channel, frames))
            }
            _ => [&mut [], &mut []],
        }
    }
}
