//! The matrix's routes to the effects, which all voices share.
//!
//! They follow a silent copy of the newest note. The copy outlives its note, so that an LFO or a wheel goes on moving
//! an effect's tail.

use arrayvec::ArrayVec;

use super::matrix::Modulator;
use super::{GESTURE_TIME, VoiceContext, grow_older, pace};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, Values};
use crate::synth::keyboard::Voices;
use crate::synth::status::Status;
use crate::synth::wiring::Wiring;

/// A target that is this share of its value from where it should be has arrived.
const ARRIVED: f32 = 1e-5;

pub struct EffectMatrix {
    /// In its first lane.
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
    /// Moves on by a tick, before the voices do. `newest` is a bank and a lane. After silence, values may jump.
    pub fn advance(&mut self, context: &VoiceContext, newest: Option<(&Voices, usize)>, may_jump: bool) {
        self.swept.clear();
        let wiring = context.patch.effect_wiring.as_ref();
        if let Some(wiring) = wiring {
            self.note.follow(newest);
            spanned!(context.width, LaneSet::FIRST_HALF, simd => {
                let (age, follow) = pace(simd, &context.tick(&self.note.notes, self.modulator.overrides()));
                self.modulator.advance(context, wiring, &mut self.note, age, follow);
                grow_older(&mut self.note.notes, age);
            });
            let amounts = &context.params.modulation.amounts;
            let in_use = wiring.routes.iter().filter(|(slot, _)| context.smoother.values[amounts[*slot]] != 0.0);
            for (_, route) in in_use.filter(|(_, route)| context.params.spec(route.target).is_effect_target) {
                if route.sweeps() {
                    self.swept.push(route.target);
                }
                if self.moved.iter().all(|(id, _)| *id != route.target) {
                    // Only a flood of changes of routes could fill it, and then the rest wait their turn.
                    let _ = self.moved.try_push((route.target, context.smoother.values[route.target]));
                }
            }
        }
        if self.moved.is_empty() {
            return;
        }

        // A new note makes its sources jump.
        let seconds = TICK as f32 / context.rate;
        let follow = seconds / (seconds + GESTURE_TIME);
        self.values.copy_from(&context.smoother.values);
        self.moved.retain(|(id, value)| {
            let routed = wiring.and(self.modulator.overrides().get(*id)).map(|lanes| lanes[0]);
            let wanted = routed.unwrap_or(self.values[*id]);
            let is_there = may_jump || (wanted - *value).abs() <= ARRIVED * (wanted.abs() + 0.01);
            *value = if is_there { wanted } else { *value + (wanted - *value) * follow };
            self.values[*id] = *value;
            routed.is_some() || !is_there
        });
    }

    /// Takes no tick: lets go of everything while there is no sound.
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

    /// The values for the effects, given those of the controls.
    pub fn values<'a>(&'a self, set: &'a Values) -> &'a Values {
        if self.moved.is_empty() { set } else { &self.values }
    }

    /// Fills in the effects' modulated values, and where their sources stand.
    pub fn report(&self, wiring: Option<&Wiring>, status: &mut Status) {
        if let Some(wiring) = wiring.filter(|_| !self.moved.is_empty()) {
            self.modulator.report(wiring, 0, status);
        }
    }

    pub fn swept(&self) -> &[Id] {
        &self.swept
    }
}
