//! Carries parameter changes to the voices without steps or clicks.

use super::direct_routes::DirectRoutes;
use super::patch::Patch;
use crate::dsp::TICK;
use crate::dsp::fade::Dip;
use crate::params::{Id, Params, Role, Sections, Values, params};

/// Longer than a block of 1,024 samples at 44.1 kHz, so that automation sent once a block joins into a line.
const SMOOTHING_TIME: f32 = 0.024;

pub struct Smoother {
    params: &'static Params,
    /// As the voices hear them.
    pub values: Values,
    /// The same as shares of their travel, where the matrix adds to them.
    pub fractions: Values,
    /// For each parameter, how much of that share is the host's modulation of all notes, and how much will be.
    pub modulation: Box<[f32]>,
    modulation_targets: Box<[f32]>,
    /// As they were last set. The direct routes make the targets of them.
    controls: Values,
    direct_routes: DirectRoutes,
    targets: Values,
    /// For each parameter; 0 when it has arrived.
    ticks_left: Box<[u16]>,
    moving: Vec<Id>,
    smoothing_ticks: u16,
    /// Of the voices, around a structural change.
    dip: Dip,
    changed: Sections,
}

/// What can be heard at the moment, and so what must not jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audible {
    Nothing,
    /// The effects ring on, and no voice sounds.
    Tail,
    Voices,
}

impl Smoother {
    pub fn new(rate: f32, given: &Values) -> Self {
        let params = params();
        let ticks_a_second = rate / TICK as f32;
        let (mut values, mut fractions) = (Values::default(), Values::default());
        for (id, spec) in params.all() {
            (values[id], fractions[id]) = (spec.clean(given[id]), spec.fraction_of(given[id]));
        }
        Self {
            params,
            controls: values.clone(),
            direct_routes: DirectRoutes::default(),
            targets: values.clone(),
            values,
            fractions,
            modulation: vec![0.0; params.count()].into(),
            modulation_targets: vec![0.0; params.count()].into(),
            ticks_left: vec![0; params.count()].into(),
            moving: Vec::with_capacity(params.count()),
            smoothing_ticks: (SMOOTHING_TIME * ticks_a_second).ceil() as u16,
            dip: Dip::new(rate),
            changed: Sections::ALL,
        }
    }

    pub fn of_patch(rate: f32, patch: &Patch) -> Self {
        let mut smoother = Self::new(rate, &patch.directly_routed_values());
        smoother.direct_routes = DirectRoutes::among(&patch.live_routes());
        for target in smoother.direct_routes.targets() {
            smoother.controls[target] = params().spec(target).clean(patch.values[target]);
        }
        smoother
    }

    /// The values that were last set, however far the sound has followed them.
    pub fn targets(&self) -> &Values {
        &self.targets
    }

    pub fn set(&mut self, id: Id, value: f32) {
        self.controls[id] = self.params.spec(id).clean(value);
        self.update_target(id);
        if !self.direct_routes.is_empty() {
            self.direct_routes.targets().into_iter().for_each(|target| self.update_target(target));
        }
    }

    pub fn set_direct_routes(&mut self, routes: &DirectRoutes) {
        let old = std::mem::replace(&mut self.direct_routes, routes.clone());
        old.targets().into_iter().chain(routes.targets()).for_each(|target| self.update_target(target));
    }

    fn update_target(&mut self, id: Id) {
        let value = self.direct_routes.value(&self.controls, id);
        if std::mem::replace(&mut self.targets[id], value) != value {
            self.start_moving(id);
        }
    }

    pub fn set_modulation(&mut self, id: Id, offset: f32) {
        if std::mem::replace(&mut self.modulation_targets[id.index()], offset) != offset {
            self.start_moving(id);
        }
    }

    fn start_moving(&mut self, id: Id) {
        if std::mem::replace(&mut self.ticks_left[id.index()], self.smoothing_ticks) == 0 {
            self.moving.push(id);
        }
    }

    /// Sets all that a preset holds, and says whether any of it differs.
    pub fn set_sound(&mut self, values: &Values) -> bool {
        let mut differs = false;
        for (id, _) in self.params.all().filter(|(_, spec)| spec.role != Role::Setup) {
            let before = self.controls[id];
            self.set(id, values[id]);
            differs |= self.controls[id] != before;
        }
        differs
    }

    /// The voices' gain for the end of this tick.
    pub fn dip(&self) -> f32 {
        self.dip.gain()
    }

    pub fn are_voices_muted(&self, audible: Audible) -> bool {
        audible != Audible::Voices || self.dip.is_down()
    }

    /// Spends a tick on dipping the voices, in which no value moves.
    pub fn dip_voices(&mut self) {
        self.dip.lower();
    }

    /// Moves on by a tick, and returns the sections in which values changed. With `stays_down`, a dip does not end yet.
    pub fn advance(&mut self, audible: Audible, stays_down: bool) -> Sections {
        if audible != Audible::Voices {
            self.dip.open();
        }
        let voices_muted = self.are_voices_muted(audible);
        let mut is_waiting = stays_down && self.dip.is_down();
        self.moving.retain(|&id| {
            let spec = self.params.spec(id);
            let left = &mut self.ticks_left[id.index()];
            let jumps = match spec.role {
                Role::Voice | Role::Structural => voices_muted,
                // The matrix's amounts act only on the voices.
                Role::Global if self.params.modulation.amounts.contains(&id) => voices_muted,
                Role::Global => audible == Audible::Nothing,
                Role::Instant | Role::Setup => true,
            };
            let modulation = &mut self.modulation[id.index()];
            if jumps || *left == 1 || self.values[id] == self.targets[id] {
                // The voices stay down for the tick of the change, while their filters settle.
                is_waiting |= spec.role == Role::Structural && self.dip.is_down();
                self.values[id] = self.targets[id];
                *modulation = self.modulation_targets[id.index()];
                *left = 0;
            } else if spec.is_smoothed() {
                self.values[id] += (self.targets[id] - self.values[id]) / f32::from(*left);
                *modulation += (self.modulation_targets[id.index()] - *modulation) / f32::from(*left);
                *left -= 1;
            } else {
                is_waiting = true;
                return true;
            }
            self.fractions[id] = spec.range.fraction_of(self.values[id]);
            self.changed.insert(spec.section);
            *left > 0
        });
        if is_waiting {
            self.dip.lower();
        } else {
            self.dip.raise();
        }
        std::mem::take(&mut self.changed)
    }
}
