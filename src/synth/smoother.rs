//! Carries parameter changes to the voices without steps or clicks.

use super::direct_routes::DirectRoutes;
use super::jumps::{Jump, LEAST_JUMP, Transition};
use super::patch::Patch;
use super::route::{ModSource, Route};
use super::route_table::RouteTable;
use crate::dsp::TICK;
use crate::dsp::fade::DeclickFade;
use crate::engines::Edits;
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, Kind, Params, Role, Sections, Spec, Values, params};

/// A control moves along a straight line for this many seconds. It is longer than a block of 1,024 samples at
/// 44.1 kHz, so that automation sent once a block joins into one line.
const LINE_TIME: f32 = 0.024;
const SLOW_LINE_TIME: f32 = 0.12;
/// A low-pass with the time constant `ROUNDING_TIME` rounds off the line's corners. It has `ARRIVAL_TIME` to settle
/// after the line ends. Both are in seconds.
const ROUNDING_TIME: f32 = 0.003;
const ARRIVAL_TIME: f32 = 0.01;

pub struct Smoother {
    params: &'static Params,
    /// The smoothed values, which the voices use.
    pub values: Values,
    /// The smoothed values normalized from 0 to 1. The matrix adds its offsets to these.
    pub normalized: Values,
    /// For each parameter, the part of its normalized value that is the host's modulation of all notes, and the target
    /// of that part.
    pub modulation: Box<[f32]>,
    modulation_targets: Box<[f32]>,
    /// The values as they were last set. Applying the direct routes to them gives `targets`.
    controls: Values,
    routes: [Option<Route>; MATRIX_SLOTS],
    direct_routes: DirectRoutes,
    targets: Values,
    /// The state of each parameter's glide.
    movements: Box<[Movement]>,
    moving: Vec<Id>,
    ticks_a_second: f32,
    /// Fades the voices out and back in around a change that would click.
    dip: DeclickFade,
    changed: Sections,
    /// What the last `advance` did.
    pub edits: Edits,
}

/// The state of one parameter's glide to its target.
#[derive(Clone, Copy, Default)]
struct Movement {
    /// This is 0 once the parameter has arrived.
    ticks_left: u16,
    transition: Transition,
    /// Whether it is a jump that the voices have not been told of.
    is_jump: bool,
    /// The target, the straight line towards it, and that line after the low-pass. All three are on the scale of
    /// [`position_of`].
    target: f32,
    line: f32,
    position: f32,
    modulation_line: f32,
}

/// Maps a value to the scale from 0 to 1 along which it glides. For most controls that is the normalized value. A
/// whole-number control glides by equal ratios instead, since its first few steps are heard the most.
fn position_of(spec: &Spec, value: f32) -> f32 {
    let range = &spec.range;
    match spec.kind {
        Kind::Whole => (value - range.min).ln_1p() / (range.max - range.min).ln_1p(),
        _ => range.normalize(value),
    }
}

/// The inverse of [`position_of`].
fn value_at_position(spec: &Spec, position: f32) -> f32 {
    let range = &spec.range;
    match spec.kind {
        Kind::Whole => (range.min + (position * (range.max - range.min).ln_1p()).exp_m1()).clamp(range.min, range.max),
        _ => range.denormalize(position),
    }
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
        let (mut values, mut normalized) = (Values::default(), Values::default());
        for (id, spec) in params.all() {
            (values[id], normalized[id]) = (spec.clean(given[id]), spec.normalize(given[id]));
        }
        Self {
            params,
            controls: values.clone(),
            routes: [None; MATRIX_SLOTS],
            direct_routes: DirectRoutes::default(),
            targets: values.clone(),
            values,
            normalized,
            modulation: vec![0.0; params.count()].into(),
            modulation_targets: vec![0.0; params.count()].into(),
            movements: vec![Movement::default(); params.count()].into(),
            moving: Vec::with_capacity(params.count()),
            ticks_a_second: rate / TICK as f32,
            dip: DeclickFade::new(rate),
            changed: Sections::ALL,
            edits: Edits::preallocated(),
        }
    }

    pub fn of_patch(rate: f32, patch: &Patch) -> Self {
        let mut smoother = Self::new(rate, &patch.directly_routed_values());
        smoother.routes = patch.live_routes();
        smoother.direct_routes = DirectRoutes::among(&smoother.routes);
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

    pub fn set_routes(&mut self, routes: &[Option<Route>; MATRIX_SLOTS]) {
        self.routes = *routes;
        let old = std::mem::replace(&mut self.direct_routes, DirectRoutes::among(routes));
        old.targets().into_iter().chain(self.direct_routes.targets()).for_each(|target| self.update_target(target));
    }

    fn update_target(&mut self, id: Id) {
        let value = self.direct_routes.value(&self.controls, id);
        if self.targets[id] == value {
            return;
        }
        let spec = self.params.spec(id);
        let mut movement = self.movement_of(id);
        let last_target = std::mem::replace(&mut movement.target, position_of(spec, value));
        let is_list = spec.kind != Kind::Real && !spec.is_smoothed();
        if is_list || (movement.target - last_target).abs() > LEAST_JUMP {
            movement.is_jump = true;
            movement.transition =
                Jump { params: self.params, values: &self.targets, routes: &self.routes, id, to: value }.transition();
        }
        self.targets[id] = value;
        self.start(id, movement);
    }

    pub fn set_modulation(&mut self, id: Id, offset: f32) {
        if std::mem::replace(&mut self.modulation_targets[id.index()], offset) != offset {
            self.start(id, self.movement_of(id));
        }
    }

    /// The move that a parameter is making, or one that starts where it stands.
    fn movement_of(&self, id: Id) -> Movement {
        let movement = self.movements[id.index()];
        if movement.ticks_left > 0 {
            return movement;
        }
        let position = position_of(self.params.spec(id), self.values[id]);
        let modulation_line = self.modulation[id.index()];
        Movement { target: position, line: position, position, modulation_line, ..Movement::default() }
    }

    fn start(&mut self, id: Id, movement: Movement) {
        if movement.ticks_left == 0 {
            self.moving.push(id);
        }
        let line_time = if movement.transition == Transition::SlowGlide { SLOW_LINE_TIME } else { LINE_TIME };
        self.movements[id.index()] =
            Movement { ticks_left: self.ticks_in(line_time) + self.ticks_in(ARRIVAL_TIME), ..movement };
    }

    fn ticks_in(&self, seconds: f32) -> u16 {
        (seconds * self.ticks_a_second).ceil() as u16
    }

    /// Sets every parameter that a preset holds, and returns whether any of them changed.
    pub fn set_sound(&mut self, values: &Values) -> bool {
        let mut differs = false;
        for (id, _) in self.params.all().filter(|(_, spec)| spec.role != Role::Setup) {
            let before = self.controls[id];
            self.set(id, values[id]);
            differs |= self.controls[id] != before;
        }
        differs
    }

    /// Begins a tick in which nothing has been edited yet.
    pub fn begin_tick(&mut self, audible: Audible) {
        if audible != Audible::Voices {
            self.dip.open();
        }
        self.edits.clear(self.dip.progress());
    }

    pub fn are_voices_muted(&self, audible: Audible) -> bool {
        audible != Audible::Voices || self.dip.is_down()
    }

    /// Spends a tick on dipping the voices, in which no value moves.
    pub fn dip_voices(&mut self) {
        self.dip.lower();
        self.edits.dip[1] = self.dip.progress();
    }

    /// Advances by a tick, and returns the sections in which values changed. With `stays_down`, voices that are faded
    /// out stay so for this tick.
    pub fn advance(&mut self, audible: Audible, stays_down: bool) -> Sections {
        if audible != Audible::Voices {
            self.begin_tick(audible);
        }
        let voices_muted = self.are_voices_muted(audible);
        let mut is_waiting = stays_down && self.dip.is_down();
        let mut moving = std::mem::take(&mut self.moving);
        moving.retain(|&id| {
            let spec = self.params.spec(id);
            let Movement { ticks_left, transition, .. } = self.movements[id.index()];
            let is_unheard = match spec.role {
                Role::Voice | Role::Structural => voices_muted,
                // The matrix's amounts act only on the voices.
                Role::Global if self.params.modulation.amounts.contains(&id) => voices_muted,
                Role::Global => audible == Audible::Nothing,
                Role::Instant if transition == Transition::Dip => voices_muted,
                Role::Instant | Role::Setup => true,
            };
            let needs_dip = spec.role == Role::Structural || transition == Transition::Dip;
            let is_there = ticks_left == 1 || self.values[id] == self.targets[id];
            if is_unheard || is_there || transition == Transition::AtOnce {
                // The voices stay down for the tick of the change, while their filters settle.
                is_waiting |= needs_dip && self.dip.is_down();
                self.arrive(id);
            } else if needs_dip {
                is_waiting = true;
                return true;
            } else {
                self.glide(id);
            }
            self.normalized[id] = spec.range.normalize(self.values[id]);
            self.changed.insert(spec.section);
            self.edits.moving.insert(spec.section);
            if std::mem::take(&mut self.movements[id.index()].is_jump) {
                self.edits.add_jump(id);
            }
            self.movements[id.index()].ticks_left > 0
        });
        self.moving = moving;
        if is_waiting {
            self.dip.lower();
        } else {
            self.dip.raise();
        }
        self.edits.dip[1] = self.dip.progress();
        std::mem::take(&mut self.changed)
    }

    fn arrive(&mut self, id: Id) {
        self.values[id] = self.targets[id];
        self.modulation[id.index()] = self.modulation_targets[id.index()];
        self.movements[id.index()].ticks_left = 0;
    }

    fn glide(&mut self, id: Id) {
        let arrival_ticks = self.ticks_in(ARRIVAL_TIME);
        let movement = &mut self.movements[id.index()];
        let line_step = 1.0 / f32::from(movement.ticks_left.saturating_sub(arrival_ticks).max(1));
        let rounding = 1.0 / (1.0 + ROUNDING_TIME * self.ticks_a_second).min(movement.ticks_left.into());
        movement.line += (movement.target - movement.line) * line_step;
        movement.position += (movement.line - movement.position) * rounding;
        self.values[id] = value_at_position(self.params.spec(id), movement.position);

        let modulation = &mut self.modulation[id.index()];
        movement.modulation_line += (self.modulation_targets[id.index()] - movement.modulation_line) * line_step;
        *modulation += (movement.modulation_line - *modulation) * rounding;
        movement.ticks_left -= 1;
    }

    /// When a macro or a route's amount has been edited in this tick, marks the route's target as edited too.
    pub fn pass_edits_along(&mut self, route_table: &RouteTable) {
        if self.edits.moving == Sections::NONE {
            return;
        }
        let ids = &self.params.modulation;
        for (slot, route) in &route_table.routes {
            let macros = route.sources().filter_map(|source| match source {
                ModSource::Macro(index) => ids.macros.get(usize::from(index)).copied(),
                _ => None,
            });
            for control in macros.chain([ids.amounts[*slot]]) {
                if self.edits.moving.contains(self.params.spec(control).section) {
                    self.edits.moving.insert(self.params.spec(route.target).section);
                }
                if self.edits.has_jump(&[control]) {
                    self.edits.add_jump(route.target);
                }
            }
        }
    }
}
