//! The convolver, kept supplied with the response that the controls ask for.

use std::sync::Arc;
use std::time::Duration;

use super::design::{Design, Settings};
use super::workshop::{Errand, Parcel, Worker, Workshop};
use crate::dsp::convolver::Convolver;
use crate::dsp::{StereoTick, TICK};
use crate::params::Values;

/// The time allowed for preparing a response: so much, and so much more for each second of it at 48 kHz.
const LEAST_ALLOWANCE: f32 = 0.03;
const ALLOWANCE_A_SECOND: f32 = 0.015;
const POLL: Duration = Duration::from_micros(100);

#[derive(Clone, Copy, PartialEq)]
pub enum Activity {
    /// Nothing of the reverb is heard in this tick.
    Idle,
    /// The first tick that is.
    Waking,
    Ringing,
}

/// A response that the worker has been asked for.
///
/// While sound is ringing it is taken up a fixed time after it was ordered, however soon it is ready. A bounce
/// waits for it at that same moment, and so has the samples that real time has.
#[derive(Clone, Copy)]
struct Order {
    settings: Settings,
    ticks_left: u32,
    /// Ordered in silence, so there is nothing to keep in step with.
    urgent: bool,
    delivered: bool,
}

pub struct Chamber {
    convolver: Convolver,
    worker: Worker,
    /// Of the response that the convolver has, if any.
    settings: Option<Settings>,
    response_seconds: Option<f32>,
    load: u64,
    order: Option<Order>,
}

impl Chamber {
    /// Prepares the first response here if it is `needed_now`, and otherwise leaves it to the worker.
    pub fn new(workshop: Arc<Workshop>, design: &Design, needed_now: bool) -> Self {
        let mut chamber = Self {
            convolver: Convolver::new(&workshop.plan),
            worker: Worker::start(workshop),
            settings: None,
            response_seconds: design.response.as_ref().map(|response| response.seconds()),
            load: 0,
            order: None,
        };
        if needed_now {
            chamber.take_up(chamber.worker.workshop.prepare(design, 0));
        } else {
            chamber.place_order(design.settings, true);
        }
        chamber
    }

    /// Follows the loader and the controls by one tick.
    pub fn follow(&mut self, values: &Values, tempo: f64, offline: bool, activity: Activity) {
        self.worker.workshop.set_tempo(tempo);
        if let Some(order) = &mut self.order {
            order.ticks_left = order.ticks_left.saturating_sub(1);
        }
        let silent = activity != Activity::Ringing;
        if !offline {
            self.catch_up(values, tempo, silent, false);
        } else if activity != Activity::Idle {
            // A bounce prepares nothing until it is needed, and then waits.
            while !self.catch_up(values, tempo, silent, true) && self.worker.is_alive() {
                std::thread::sleep(POLL);
            }
        }
    }

    /// Does what can be done without waiting. False if something is due that is not ready.
    fn catch_up(&mut self, values: &Values, tempo: f64, silent: bool, offline: bool) -> bool {
        if !self.worker.has_room() {
            return false;
        }
        if let Some(parcel) = self.worker.workshop.from_loader.collect() {
            self.order = None;
            self.take_up(parcel);
            return self.catch_up(values, tempo, silent, offline);
        }
        let wanted = Settings::of(values, tempo, self.response_seconds.is_some());
        if let Some(order) = self.order {
            let due = order.ticks_left == 0 || silent;
            if !order.delivered && (due || order.urgent) && !self.collect(order, wanted) {
                return false;
            }
            // Real time sits out the allowance even in silence, so that automation cannot keep the worker busy.
            if !(order.ticks_left == 0 || silent && offline) {
                return true;
            }
            self.order = None;
        }
        if self.settings == Some(wanted) {
            return true;
        }
        self.place_order(wanted, silent);
        !silent
    }

    /// Takes delivery of the order, if it has come.
    fn collect(&mut self, order: Order, wanted: Settings) -> bool {
        let Some(parcel) = self.worker.workshop.from_worker.collect() else { return false };
        let ordered = parcel.load == self.load && parcel.settings == order.settings;
        if ordered && self.settings != Some(wanted) {
            self.take_up(parcel);
        } else {
            self.worker.send(Errand::FreeParcel(parcel));
        }
        self.order = Some(Order { delivered: ordered, ..order });
        ordered
    }

    fn place_order(&mut self, settings: Settings, urgent: bool) {
        let rate = self.worker.workshop.plan.rate() as f32;
        let seconds = settings.space_seconds().or(self.response_seconds).unwrap_or(0.0);
        let allowance = LEAST_ALLOWANCE + ALLOWANCE_A_SECOND * seconds * (rate / 48_000.0).max(1.0);
        let ticks_left = (allowance * rate / TICK as f32) as u32;
        self.order = Some(Order { settings, ticks_left, urgent, delivered: false });
        self.worker.send(Errand::Prepare { settings, load: self.load });
    }

    fn take_up(&mut self, mut parcel: Box<Parcel>) {
        self.convolver.take_up(&mut parcel.filter, &mut self.worker.bin());
        (self.settings, self.response_seconds, self.load) =
            (Some(parcel.settings), parcel.response_seconds, parcel.load);
        self.worker.send(Errand::FreeParcel(parcel));
    }

    pub fn process(&mut self, sound: &mut StereoTick) {
        self.convolver.process(sound, &mut self.worker.bin());
    }

    pub fn reset(&mut self) {
        self.convolver.reset(&mut self.worker.bin());
    }

    pub fn is_asleep(&self) -> bool {
        self.convolver.is_asleep()
    }

    /// Whether the worker has an order to finish.
    #[cfg(test)]
    pub fn is_waiting(&self) -> bool {
        self.order.is_some_and(|order| !order.delivered) && self.worker.workshop.from_worker.is_empty()
    }

    pub fn tail(&self) -> usize {
        self.convolver.tail()
    }
}
