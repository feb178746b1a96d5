//! Keeps the convolver supplied with the response that the controls ask for, which a worker thread prepares.

use std::sync::Arc;

use super::builder::{PreparedResponse, RebuildRequest, ResponseBuilder};
use super::spec::{ResponseSettings, ResponseSpec};
use crate::dsp::convolver::{Convolver, Segment};
use crate::dsp::{StereoTick, TICK};
use crate::effects::{Activity, EffectContext};
use crate::handoff::Preparer;

/// The worker is allowed this many seconds to prepare a response, plus `ALLOWANCE_A_SECOND` for each second of it at 48
/// kHz. The time is fixed and not measured, so that a change falls on the same sample in every bounce.
const LEAST_ALLOWANCE: f32 = 0.03;
const ALLOWANCE_A_SECOND: f32 = 0.015;
/// The most tasks that one change of response gives the worker: freeing that response and the old segments, and the
/// next request.
const TASKS_OF_A_CHANGE: usize = Convolver::MOST_DISCARDS + 4;

/// A response that the worker has been asked for.
///
/// While sound is ringing, the response is installed a fixed time after it was requested, however soon it is ready. A
/// bounce waits for it at that same moment, and so gives the same samples as real time.
#[derive(Clone, Copy)]
struct PendingRequest {
    request: RebuildRequest,
    ticks_left: u32,
    /// The request was made in silence, so the response can be installed as soon as it is ready.
    is_urgent: bool,
    is_received: bool,
}

pub struct Convolution {
    convolver: Convolver,
    builder: Arc<ResponseBuilder>,
    preparer: Preparer<RebuildRequest, PreparedResponse, Segment>,
    /// The settings of the response that the convolver has, if it has one.
    settings: Option<ResponseSettings>,
    response_seconds: Option<f32>,
    load: u64,
    pending: Option<PendingRequest>,
}

impl Convolution {
    /// Prepares the first response here if it `is_needed_now`, and otherwise leaves it to the worker.
    pub fn new(builder: Arc<ResponseBuilder>, spec: &ResponseSpec, is_needed_now: bool) -> Self {
        let workers_builder = builder.clone();
        let rebuild = move |request| workers_builder.rebuild(request);
        let mut convolution = Self {
            convolver: Convolver::new(&builder.plan),
            builder,
            preparer: Preparer::start("sestina-reverb", 4 * TASKS_OF_A_CHANGE, rebuild),
            settings: None,
            response_seconds: spec.response_seconds(),
            load: 0,
            pending: None,
        };
        if is_needed_now {
            convolution.install(convolution.builder.build(spec, 0));
        } else {
            convolution.request(spec.settings, true);
        }
        convolution
    }

    /// Keeps up with the loader and the controls, once a tick. `activity` is the reverb's own.
    pub fn follow(&mut self, context: &EffectContext, activity: Activity) {
        self.builder.set_tempo(context.tempo);
        if let Some(pending) = &mut self.pending {
            pending.ticks_left = pending.ticks_left.saturating_sub(1);
        }
        let is_silent = activity != Activity::Sounding;
        if !context.is_offline {
            self.catch_up(context, is_silent);
        } else if activity != Activity::Idle {
            // A bounce prepares nothing until it is needed, and then waits.
            while !self.catch_up(context, is_silent) && self.preparer.wait() {}
        }
    }

    /// Does what can be done without waiting. Returns false if a response is due that is not ready.
    fn catch_up(&mut self, context: &EffectContext, is_silent: bool) -> bool {
        if !self.preparer.has_room_for(TASKS_OF_A_CHANGE) {
            return false;
        }
        if let Some(loaded) = self.builder.loaded.take() {
            self.pending = None;
            self.install(loaded);
            return self.catch_up(context, is_silent);
        }
        let wanted = ResponseSettings::of(context.values, context.tempo, self.response_seconds.is_some());
        if let Some(pending) = self.pending {
            let is_due = pending.ticks_left == 0 || is_silent;
            if !pending.is_received && (is_due || pending.is_urgent) && !self.receive(pending, wanted) {
                return false;
            }
            // In real time the allowance runs out even in silence, so that automation cannot keep the worker busy.
            if !(pending.ticks_left == 0 || is_silent && context.is_offline) {
                return true;
            }
            self.pending = None;
        }
        if self.settings == Some(wanted) {
            return true;
        }
        self.request(wanted, is_silent);
        !is_silent
    }

    /// Takes the worker's result, and says whether it is the one that is pending.
    fn receive(&mut self, pending: PendingRequest, wanted: ResponseSettings) -> bool {
        let Some(prepared) = self.preparer.results.take() else { return false };
        let is_received = prepared.made_for == pending.request;
        if is_received && self.settings != Some(wanted) {
            self.install(prepared);
        } else {
            self.preparer.free(prepared);
        }
        self.pending = Some(PendingRequest { is_received, ..pending });
        is_received
    }

    fn request(&mut self, settings: ResponseSettings, is_urgent: bool) {
        let rate = self.builder.plan.rate() as f32;
        let seconds = settings.space_seconds().or(self.response_seconds).unwrap_or(0.0);
        let allowance = LEAST_ALLOWANCE + ALLOWANCE_A_SECOND * seconds * (rate / 48_000.0).max(1.0);
        let ticks_left = (allowance * rate / TICK as f32) as u32;
        let request = RebuildRequest { settings, load: self.load };
        self.pending = Some(PendingRequest { request, ticks_left, is_urgent, is_received: false });
        self.preparer.request(request);
    }

    fn install(&mut self, mut prepared: Box<PreparedResponse>) {
        self.convolver.install(&mut prepared.filter, &mut |segment| self.preparer.free_part(segment));
        self.settings = Some(prepared.made_for.settings);
        self.load = prepared.made_for.load;
        self.response_seconds = prepared.response_seconds;
        self.preparer.free(prepared);
    }

    pub fn process(&mut self, sound: &mut StereoTick) {
        self.convolver.process(sound, &mut |segment| self.preparer.free_part(segment));
    }

    pub fn reset(&mut self) {
        self.convolver.reset(&mut |segment| self.preparer.free_part(segment));
    }

    pub fn is_asleep(&self) -> bool {
        self.convolver.is_asleep()
    }

    /// Whether the worker has a request to finish.
    #[cfg(test)]
    pub fn is_waiting(&self) -> bool {
        self.pending.is_some_and(|pending| !pending.is_received) && !self.preparer.results.has_new()
    }

    pub fn tail(&self) -> usize {
        self.convolver.tail()
    }
}
