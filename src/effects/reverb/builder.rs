//! Makes responses ready to play: on the loader's thread or the reverb's worker, never on the audio thread.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::response::Response;
use super::spec::{ResponseSettings, ResponseSpec};
use crate::dsp::convolver::{PartitionPlan, PartitionedFilter};
use crate::handoff::Mailbox;
use crate::params::{DEFAULT_TEMPO, Values};

/// Asks for the current response or space under other settings.
#[derive(Clone, Copy, PartialEq)]
pub struct RebuildRequest {
    pub settings: ResponseSettings,
    /// The number of the load that this is for, so that work begun for an earlier one can be told apart.
    pub load: u64,
}

pub struct PreparedResponse {
    pub made_for: RebuildRequest,
    /// The length of the loaded response, if there is one.
    pub response_seconds: Option<f32>,
    pub filter: PartitionedFilter,
}

struct Latest {
    spec: ResponseSpec,
    load: u64,
}

pub struct ResponseBuilder {
    pub plan: PartitionPlan,
    /// What [`Self::load`] has prepared.
    pub loaded: Mailbox<PreparedResponse>,
    /// The host's tempo, as the bits of an `f64`.
    tempo: AtomicU64,
    /// What was last prepared. The audio thread never touches it.
    latest: Mutex<Latest>,
}

impl ResponseBuilder {
    pub fn new(plan: PartitionPlan, spec: ResponseSpec) -> Self {
        Self {
            plan,
            loaded: Mailbox::default(),
            tempo: DEFAULT_TEMPO.to_bits().into(),
            latest: Mutex::new(Latest { spec, load: 0 }),
        }
    }

    fn tempo(&self) -> f64 {
        f64::from_bits(self.tempo.load(Ordering::Relaxed))
    }

    pub fn set_tempo(&self, tempo: f64) {
        self.tempo.store(tempo.to_bits(), Ordering::Relaxed);
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn build(&self, spec: &ResponseSpec, load: u64) -> Box<PreparedResponse> {
        Box::new(PreparedResponse {
            made_for: RebuildRequest { settings: spec.settings, load },
            response_seconds: spec.response_seconds(),
            filter: self.plan.filter(&spec.paths(self.plan.rate())),
        })
    }

    /// Prepares a response on the caller's thread, unless the audio thread already has the same one. `ready` is called
    /// just before the audio thread can take it.
    pub fn load(&self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        let spec = ResponseSpec::of(values, self.tempo(), response);
        let mut latest = self.latest();
        if latest.spec == spec {
            drop(latest);
            return ready();
        }
        let load = latest.load + 1;
        *latest = Latest { spec: spec.clone(), load };
        drop(latest);
        let prepared = self.build(&spec, load);
        ready();
        self.loaded.post(prepared);
    }

    /// Prepares the current response with other settings. Returns `None` if a later load is on its way, since that
    /// cancels the request.
    pub fn rebuild(&self, request: RebuildRequest) -> Option<Box<PreparedResponse>> {
        let mut latest = self.latest();
        if latest.load != request.load {
            return None;
        }
        latest.spec.settings = request.settings;
        let spec = latest.spec.clone();
        drop(latest);
        Some(self.build(&spec, request.load))
    }
}
