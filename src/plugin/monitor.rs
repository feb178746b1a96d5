//! What passes between the audio thread and the window, without locks on the audio thread's side.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use atomic_refcell::AtomicRefCell;

use super::lock;
use crate::params::DEFAULT_TEMPO;
use crate::synth::event::{Event, NoteFilter};
use crate::synth::status::Status;

/// How many frames of the output are kept.
pub const HISTORY: usize = 16_384;

/// The latest output and the synth's status, which the audio thread writes for the window to draw.
pub struct Monitor {
    /// A ring of frames, each with the right sample's bits in its high half and the left's in its low half.
    frames: Box<[AtomicU64; HISTORY]>,
    written: AtomicUsize,
    /// Each channel's peak, as the bits of a float. For floats that are not negative, the bits compare as the floats
    /// do.
    peaks: [AtomicU32; 2],
    rate: AtomicU32,
    tempo: AtomicU64,
    voices: AtomicUsize,
    keys: [AtomicU64; 2],
    is_overloaded: AtomicBool,
    /// Neither thread waits for this. The one that finds it borrowed skips that update.
    status: AtomicRefCell<Status>,
    is_status_read: AtomicBool,
}

impl Monitor {
    pub fn new() -> Self {
        Self {
            frames: Box::new([const { AtomicU64::new(0) }; HISTORY]),
            written: AtomicUsize::new(0),
            peaks: Default::default(),
            rate: AtomicU32::new(48_000_f32.to_bits()),
            tempo: AtomicU64::new(DEFAULT_TEMPO.to_bits()),
            voices: AtomicUsize::new(0),
            keys: Default::default(),
            is_overloaded: AtomicBool::new(false),
            status: AtomicRefCell::default(),
            is_status_read: AtomicBool::new(false),
        }
    }

    pub(super) fn record(&self, left: &[f32], right: &[f32]) {
        let (mut at, mut peaks) = (self.written.load(Relaxed), [0; 2]);
        for (left, right) in left.iter().zip(right) {
            self.frames[at % HISTORY].store(u64::from(right.to_bits()) << 32 | u64::from(left.to_bits()), Relaxed);
            peaks = [peaks[0].max(left.abs().to_bits()), peaks[1].max(right.abs().to_bits())];
            at = at.wrapping_add(1);
        }
        self.written.store(at, Release);
        for (held, peak) in self.peaks.iter().zip(peaks).filter(|(held, peak)| *peak > held.load(Relaxed)) {
            held.store(peak, Relaxed);
        }
    }

    pub(super) fn set_rate(&self, rate: f32) {
        self.rate.store(rate.to_bits(), Relaxed);
    }

    pub(super) fn set_tempo(&self, tempo: f64) {
        self.tempo.store(tempo.to_bits(), Relaxed);
    }

    pub(super) fn set_notes(&self, voices: usize, keys: u128) {
        self.voices.store(voices, Relaxed);
        self.keys[0].store(keys as u64, Relaxed);
        self.keys[1].store((keys >> 64) as u64, Relaxed);
    }

    pub(super) fn set_overloaded(&self, is_overloaded: bool) {
        self.is_overloaded.store(is_overloaded, Relaxed);
    }

    /// Whether voices have lately been shed to keep the blocks on time.
    pub fn is_overloaded(&self) -> bool {
        self.is_overloaded.load(Relaxed)
    }

    /// Calls `report` only once the window has read the last one, so that it costs nothing while there is no window.
    pub(super) fn set_status(&self, report: impl FnOnce(&mut Status)) {
        if self.is_status_read.load(Relaxed)
            && let Ok(mut status) = self.status.try_borrow_mut()
        {
            report(&mut status);
            self.is_status_read.store(false, Relaxed);
        }
    }

    pub fn read_status(&self, into: &mut Status) {
        if let Ok(status) = self.status.try_borrow_mut() {
            into.clone_from(&status);
            self.is_status_read.store(true, Relaxed);
        }
    }

    pub(super) fn clear(&self) {
        if let Ok(mut status) = self.status.try_borrow_mut() {
            *status = Status::default();
        }
        self.frames.iter().for_each(|frame| frame.store(0, Relaxed));
        self.set_notes(0, 0);
        self.set_overloaded(false);
    }

    /// Fills `frames` with the latest output, oldest first, as left and right. Ask for at most half of [`HISTORY`],
    /// so that the audio thread does not overtake the copy.
    pub fn latest(&self, frames: &mut [[f32; 2]]) {
        let start = self.written.load(Acquire).wrapping_sub(frames.len());
        for (offset, frame) in frames.iter_mut().enumerate() {
            let bits = self.frames[start.wrapping_add(offset) % HISTORY].load(Relaxed);
            *frame = [bits as u32, (bits >> 32) as u32].map(f32::from_bits);
        }
    }

    /// Each channel's greatest amplitude since the last call.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    pub fn rate(&self) -> f32 {
        f32::from_bits(self.rate.load(Relaxed))
    }

    pub fn tempo(&self) -> f64 {
        f64::from_bits(self.tempo.load(Relaxed))
    }

    pub fn voice_count(&self) -> usize {
        self.voices.load(Relaxed)
    }

    /// One bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        u128::from(self.keys[1].load(Relaxed)) << 64 | u128::from(self.keys[0].load(Relaxed))
    }
}

/// The window's end of the queue that carries the on-screen keyboard's events to the audio thread.
pub struct KeyboardSender {
    queue: Mutex<rtrb::Producer<Event>>,
    overflowed: Arc<AtomicBool>,
}

/// The audio thread's end of the on-screen keyboard's queue.
pub struct KeyboardReceiver {
    queue: rtrb::Consumer<Event>,
    overflowed: Arc<AtomicBool>,
}

impl KeyboardSender {
    pub fn new() -> (Self, KeyboardReceiver) {
        let ((producer, queue), overflowed) = (rtrb::RingBuffer::new(512), Arc::<AtomicBool>::default());
        (Self { queue: Mutex::new(producer), overflowed: overflowed.clone() }, KeyboardReceiver { queue, overflowed })
    }

    pub fn send(&self, event: Event) {
        if lock(&self.queue).push(event).is_err() {
            self.overflowed.store(true, Relaxed);
        }
    }
}

impl KeyboardReceiver {
    /// If an event was lost because the host was not listening, all keys are lifted last, so that none sticks.
    pub fn pop(&mut self) -> Option<Event> {
        self.queue.pop().ok().or_else(|| {
            let lost = self.overflowed.load(Relaxed) && self.overflowed.swap(false, Relaxed);
            lost.then_some(Event::NoteOff { notes: NoteFilter::default(), velocity: 0.5 })
        })
    }
}
