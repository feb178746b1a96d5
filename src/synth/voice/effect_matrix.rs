//! The matrix's routes to the effects. All voices go through the same effects, so each target has only one value.
//!
//! The routes follow a silent copy of the newest note. The copy outlives its note, so that an LFO or a wheel goes on
//! moving an effect's tail.

use arrayvec::ArrayVec;

use super::matrix::Modulator;
use super::{GESTURE_TIME, VoiceContext, age_and_smoothing, end_tick};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, Values};
use crate::synth::keyboard::Voices;
use crate::synth::route_table::RouteTable;
use crate::synth::status::Status;

/// A target has arrived when its remaining distance is less than this fraction of its value.
const ARRIVED: f32 = 1e-5;

pub struct EffectMatrix {
    /// The copy of the newest note, in the first lane.
    note: Box<Voices>,
    modulator: Modulator,
    /// Each target's value, also while it glides back after its route has gone.
    moved: ArrayVec<(Id, f32), { 2 * MATRIX_SLOTS }>,
    swept: ArrayVec<Id, MATRIX_SLOTS>,
    values: Values,
}

impl Default for EffectMatrix {
    fn default() -> Self {
        Self {
            note: Box::new(Voices::preallocated()),
            modulator: Modulator::default(),
            moved: ArrayVec::new(),
            swept: ArrayVec::new(),
            values: Values::default(),
        }
    }
}

impl EffectMatrix {
    /// Advances by a tick, before the voices do. `newest` is the newest note's bank and lane. With `may_jump`, as after
    /// silence, the values are not smoothed.
    pub fn advance(&mut self, context: &VoiceContext, newest: Option<(&Voices, usize)>, may_jump: bool) {
        self.swept.clear();
        let route_table = context.patch.effect_routes.as_ref();
        if let Some(route_table) = route_table {
            self.note.follow(newest);
            spanned!(context.width, LaneSet::FIRST_HALF, simd => {
                let tick = context.tick(&self.note.notes, self.modulator.overrides());
                let (age, follow) = age_and_smoothing(simd, &tick);
                self.modulator.advance(context, route_table, &mut self.note, age, follow);
                end_tick(&mut self.note.notes, age);
            });
            let amounts = &context.params.modulation.amounts;
            let in_use = route_table.routes.iter().filter(|(slot, _)| context.smoother.values[amounts[*slot]] != 0.0);
            for (_, route) in in_use.filter(|(_, route)| context.params.spec(route.target).is_effect_target) {
                if route.sweeps() {
                    self.swept.push(route.target);
                }
                if self.moved.iter().all(|(id, _)| *id != route.target) {
                    // Only a flood of route changes could fill the list, and then the remaining targets wait for a
                    // later tick.
                    let _ = self.moved.try_push((route.target, context.smoother.values[route.target]));
                }
            }
        }
        if self.moved.is_empty() {
            return;
        }

        // The targets are smoothed, because a new note makes the sources jump.
        let seconds = TICK as f32 / context.rate;
        let follow = seconds / (seconds + GESTURE_TIME);
        self.values.copy_from(&context.smoother.values);
        self.moved.retain(|(id, value)| {
            let routed = route_table.and(self.modulator.overrides().get(*id)).map(|lanes| lanes[0]);
            let wanted = routed.unwrap_or(self.values[*id]);
            let is_there = may_jump || (wanted - *value).abs() <= ARRIVED * (wanted.abs() + 0.01);
            *value = if is_there { wanted } else { *value + (wanted - *value) * follow };
            self.values[*id] = *value;
            routed.is_some() || !is_there
        });
    }

    /// Drops all modulation. It is called in place of `advance` while there is no sound.
    pub fn rest(&mut self) {
        self.modulator.rest();
        self.moved.clear();
        self.swept.clear();
    }

    pub fn reset(&mut self) {
        self.rest();
        self.modulator.reset();
        self.note.clear();
    }

    /// Returns the values for the effects, which are the controls' values `set` with any modulation applied.
    pub fn values<'a>(&'a self, set: &'a Values) -> &'a Values {
        if self.moved.is_empty() { set } else { &self.values }
    }

    /// Fills in the effects' modulated values, and where their sources stand.
    pub fn report(&self, route_table: Option<&RouteTable>, status: &mut Status) {
        if let Some(route_table) = route_table.filter(|_| !self.moved.is_empty()) {
            self.modulator.report(route_table, 0, status);
        }
    }

    pub fn swept(&self) -> &[Id] {
        &self.swept
    }
}
