//! Where responses are prepared and freed: the loader's thread and the reverb's own, never the audio thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use rtrb::{Consumer, Producer, RingBuffer};

use super::Response;
use super::design::{Design, Settings};
use super::mailbox::Mailbox;
use crate::dsp::convolver::{Convolver, Filter, Plan, Segment};
use crate::params::Values;

/// Room for all that one more response can leave behind: its parcel, the segments, and the next order.
const ROOM_FOR_A_CHANGE: usize = Convolver::MOST_DISCARDS + 4;
/// Until the host has said otherwise.
const DEFAULT_TEMPO: f64 = 120.0;

/// A response that is ready to play.
pub struct Parcel {
    pub settings: Settings,
    /// The length of the loaded response, if there is one.
    pub response_seconds: Option<f32>,
    /// Counts loads, so that work begun for an earlier one can be told apart.
    pub load: u64,
    pub filter: Filter,
}

/// From the audio thread to the worker.
pub enum Errand {
    Prepare { settings: Settings, load: u64 },
    FreeSegment(Segment),
    FreeParcel(Box<Parcel>),
}

struct Latest {
    design: Design,
    load: u64,
}

pub struct Workshop {
    pub plan: Plan,
    pub from_loader: Mailbox<Parcel>,
    pub from_worker: Mailbox<Parcel>,
    /// The bits of the host's tempo.
    tempo: AtomicU64,
    /// What was last prepared. The audio thread never touches it.
    latest: Mutex<Latest>,
    closing: AtomicBool,
}

impl Workshop {
    pub fn new(plan: Plan, values: &Values, response: Option<&Arc<Response>>) -> Self {
        Self {
            plan,
            from_loader: Mailbox::default(),
            from_worker: Mailbox::default(),
            tempo: DEFAULT_TEMPO.to_bits().into(),
            latest: Mutex::new(Latest { design: Design::of(values, DEFAULT_TEMPO, response), load: 0 }),
            closing: false.into(),
        }
    }

    pub fn tempo(&self) -> f64 {
        f64::from_bits(self.tempo.load(Ordering::Relaxed))
    }

    pub fn set_tempo(&self, tempo: f64) {
        self.tempo.store(tempo.to_bits(), Ordering::Relaxed);
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn prepare(&self, design: &Design, load: u64) -> Box<Parcel> {
        let filter = self.plan.filter(&design.paths(self.plan.rate()));
        let response_seconds = design.response.as_ref().map(|response| response.seconds());
        Box::new(Parcel { settings: design.settings, response_seconds, load, filter })
    }

    /// Prepares on the caller's thread, unless it is what the audio thread has already.
    /// `ready` is called just before the audio thread can have it.
    pub fn load(&self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        let design = Design::of(values, self.tempo(), response);
        let mut latest = self.latest();
        if latest.design == design {
            drop(latest);
            return ready();
        }
        *latest = Latest { design: design.clone(), load: latest.load + 1 };
        let load = latest.load;
        drop(latest);
        let parcel = self.prepare(&design, load);
        ready();
        self.from_loader.post(parcel);
    }

    fn work(&self, mut errands: Consumer<Errand>) {
        while !self.closing.load(Ordering::Acquire) {
            match errands.pop() {
                Ok(Errand::Prepare { settings, load }) => {
                    let mut latest = self.latest();
                    // Otherwise the loader is about to deliver, which cancels the order.
                    if latest.load == load {
                        latest.design.settings = settings;
                        let design = latest.design.clone();
                        drop(latest);
                        self.from_worker.post(self.prepare(&design, load));
                    }
                }
                Ok(Errand::FreeSegment(segment)) => drop(segment),
                Ok(Errand::FreeParcel(parcel)) => drop(parcel),
                Err(_) => thread::park(),
            }
        }
    }
}

/// The audio thread's hold on the worker, which sleeps between errands and is joined when this is dropped.
pub struct Worker {
    pub workshop: Arc<Workshop>,
    errands: Producer<Errand>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(workshop: Arc<Workshop>) -> Self {
        let (errands, received) = RingBuffer::new(4 * ROOM_FOR_A_CHANGE);
        let shared = workshop.clone();
        let thread = thread::Builder::new().name("sestina-reverb".into()).spawn(move || shared.work(received)).ok();
        Self { workshop, errands, thread }
    }

    /// False if the system would not give it a thread.
    pub fn is_alive(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Whether a new response may be ordered or taken up.
    pub fn has_room(&self) -> bool {
        self.errands.slots() >= ROOM_FOR_A_CHANGE
    }

    pub fn send(&mut self, errand: Errand) {
        // `has_room` keeps the queue from filling. If it did, a leak would be better than freeing here.
        std::mem::forget(self.errands.push(errand));
        if let Some(thread) = &self.thread {
            thread.thread().unpark();
        }
    }

    /// Where a convolver puts the segments that it has done with.
    pub fn bin(&mut self) -> impl FnMut(Segment) {
        |segment| self.send(Errand::FreeSegment(segment))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.workshop.closing.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // A worker that panicked has nothing more to clean up.
            let _ = thread.join();
        }
    }
}
