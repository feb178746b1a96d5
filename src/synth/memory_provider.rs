//! Gives the banks memory that another thread has touched, so that starting a note causes no page fault.
//!
//! Only what the current sound needs is supplied, since memory for every possible sound would be tens of megabytes. A
//! note that comes before its memory sounds the same, but causes page faults.

use super::keyboard::{BANKS, Voices};
use super::voice::{Bank, MemoryNeeds, SourceMemory};
use crate::dsp::lanes::LANES;
use crate::handoff::Preparer;
use crate::params::{Params, Values};

/// A change sends the worker at most two tasks: freeing the last delivery, and the next request.
const TASKS_OF_A_CHANGE: usize = 2;

#[derive(Clone, Copy, Default, PartialEq)]
struct MemoryRequest {
    needs: MemoryNeeds,
    /// How many banks the sound's voices can fill.
    banks: usize,
}

impl MemoryRequest {
    fn of(params: &Params, values: &Values) -> Self {
        let needs = MemoryNeeds::of(params, values);
        if needs == MemoryNeeds::default() {
            return Self::default();
        }
        let lanes = (values[params.keys.voices] * values[params.unison.count]) as usize;
        // Stolen voices fade out in as many lanes again, up to the two spare banks.
        Self { needs, banks: (lanes + lanes.min(2 * LANES)).div_ceil(LANES).min(BANKS) }
    }

    fn prepare(self, rate: f32) -> Box<Delivery> {
        let needs = |bank| if bank < self.banks { self.needs } else { MemoryNeeds::default() };
        let memories = std::array::from_fn(|bank| SourceMemory::new(rate, needs(bank)));
        Box::new(Delivery { memories, is_swapped: [false; BANKS] })
    }
}

/// New memory for each bank. After the swap it holds the bank's old memory, for the worker to free.
struct Delivery {
    memories: [SourceMemory; BANKS],
    is_swapped: [bool; BANKS],
}

pub struct MemoryProvider {
    preparer: Preparer<MemoryRequest, Delivery>,
    requested: MemoryRequest,
    is_waiting: bool,
    /// The latest delivery. It is kept until every bank has had a tick without sounding notes, in which to swap.
    delivery: Option<Box<Delivery>>,
}

impl MemoryProvider {
    /// Gives the banks the memory that these values need, on the calling thread, and starts the worker.
    pub fn new(rate: f32, params: &Params, values: &Values, banks: &mut [Bank]) -> Self {
        let requested = MemoryRequest::of(params, values);
        if requested != MemoryRequest::default() {
            let mut delivery = requested.prepare(rate);
            banks.iter_mut().zip(&mut delivery.memories).for_each(|(bank, memory)| bank.swap_memory(memory));
        }
        let prepare = move |request: MemoryRequest| Some(request.prepare(rate));
        let preparer = Preparer::start("sestina-memory", 4 * TASKS_OF_A_CHANGE, prepare);
        Self { preparer, requested, is_waiting: false, delivery: None }
    }

    /// Runs once a tick, to swap in delivered memory and to request more. Only one request is out at a time, so that a
    /// sweep of a control cannot flood the worker.
    pub fn follow(&mut self, params: &Params, values: &Values, banks: &mut [Bank], voices: &[Voices]) {
        if self.is_waiting {
            self.delivery = self.preparer.results.take();
            self.is_waiting = self.delivery.is_none();
        }
        if let Some(delivery) = &mut self.delivery {
            for (index, (bank, voices)) in banks.iter_mut().zip(voices).enumerate() {
                // A bank whose notes are all new has nothing in its memory yet.
                let is_free = voices.notes.live == voices.notes.fresh;
                if is_free && !std::mem::replace(&mut delivery.is_swapped[index], true) {
                    bank.swap_memory(&mut delivery.memories[index]);
                }
            }
        }
        let wanted = MemoryRequest::of(params, values);
        let is_done = self.delivery.as_ref().is_some_and(|delivery| delivery.is_swapped == [true; BANKS]);
        if self.is_waiting || wanted == self.requested && !is_done || !self.preparer.has_room_for(TASKS_OF_A_CHANGE) {
            return;
        }
        if let Some(delivery) = self.delivery.take() {
            self.preparer.free(delivery);
        }
        if std::mem::replace(&mut self.requested, wanted) != wanted {
            self.preparer.request(wanted);
            self.is_waiting = true;
        }
    }

    /// Sleeps for a moment if the worker has a request to finish, and says whether it did.
    #[cfg(test)]
    pub fn wait(&self) -> bool {
        self.is_waiting && !self.preparer.results.has_new() && self.preparer.wait()
    }
}
