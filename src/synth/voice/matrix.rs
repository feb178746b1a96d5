//! The modulation matrix: its sources, and the values that it gives their targets.

use super::VoiceContext;
use super::lfo::VoiceLfo;
use crate::dsp::adsr::Adsr;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, lerp, only, unit};
use crate::dsp::random;
use crate::engines::{Overrides, Tick};
use crate::params::modulation::{FUNCTIONS, MATRIX_LFOS, MATRIX_SLOTS, SOURCE_ENVELOPES};
use crate::params::{Range, Sections, Taper};
use crate::synth::clock::FIRST_MATRIX_LFO;
use crate::synth::function::FunctionPlayhead;
use crate::synth::keyboard::Voices;
use crate::synth::route::{ModSource, Route};
use crate::synth::route_table::RouteTable;
use crate::synth::status::Status;

/// The key source reaches 1 this many semitones above middle C.
const KEY_REACH: f32 = 60.0;
const RANDOM_STREAM: i32 = -1;

/// The matrix of one bank, with the values that it has given its targets.
#[derive(Default)]
pub struct Modulator {
    /// The targets' values from the last pass, and a buffer for the next.
    overrides: [Box<Overrides>; 2],
    matrix: Matrix,
}

impl Modulator {
    #[inline(always)]
    pub fn overrides(&self) -> &Overrides {
        &self.overrides[0]
    }

    /// Fills in one lane's modulated values, and where the sources that are in use stand.
    pub fn report(&self, route_table: &RouteTable, lane: usize, status: &mut Status) {
        let overrides = self.overrides();
        status.values.extend(overrides.targets().filter_map(|id| Some((id, overrides.get(id)?[lane]))));
        let Matrix { envelopes, lfos, functions, .. } = &self.matrix;
        for (index, (_, value)) in envelopes.iter().enumerate().filter(|(index, _)| route_table.envelopes[*index]) {
            status.sources.push((ModSource::Envelope(index as u8), value[lane]));
        }
        for (index, (lfo, value)) in lfos.iter().enumerate().filter(|(index, _)| route_table.lfos[*index]) {
            status.sources.push((ModSource::Lfo(index as u8), value[lane]));
            status.lfo_cycles[FIRST_MATRIX_LFO + index] = Some(lfo.cycles(lane));
        }
        for (index, (playhead, value)) in
            functions.iter().enumerate().filter(|(index, _)| route_table.functions[*index])
        {
            status.sources.push((ModSource::Function(index as u8), value[lane]));
            status.function_places[index] = Some(playhead.position[lane]);
        }
    }

    /// Clears the targets' values during silence. Sources that modulate each other start from the last pass's values,
    /// which would be stale.
    pub fn rest(&mut self) {
        self.overrides[0].clear();
    }

    pub fn reset(&mut self) {
        self.rest();
        self.matrix = Matrix::default();
    }

    /// Moves on by a tick, at whose end the notes have this `age`. Returns the sections whose values have changed.
    #[inline(always)]
    pub fn advance<S: Span>(
        &mut self,
        context: &VoiceContext,
        route_table: &RouteTable,
        voices: &mut Voices,
        age: Floats<S>,
        follow: Floats<S>,
    ) -> Sections {
        let notes = voices.notes;
        // A source's own settings may be modulated, and it takes them from the pass before. New notes have had no pass,
        // so they get two early ones: one for the macros, and one for what the macros move.
        let (early_passes, mut changed) =
            if notes.fresh.is_empty() { (0, context.changed) } else { (2, Sections::ALL) };
        self.matrix.rest(notes.fresh);
        for passes_left in (0..=early_passes).rev() {
            let [before, next] = &mut self.overrides;
            let tick = context.tick(&notes, before);
            let mut follow = follow;
            if passes_left == 0 {
                self.matrix.advance_sources(&tick, context, route_table, age);
            } else {
                follow = only(tick.fresh(age.simd), follow);
            }
            changed = changed.or(self.matrix.route(&tick, context, route_table, voices, follow, next));
            self.overrides.swap(0, 1);
        }
        changed
    }
}

#[derive(Default)]
struct Matrix {
    envelopes: [(Adsr, Lanes); SOURCE_ENVELOPES],
    lfos: [(VoiceLfo, Lanes); MATRIX_LFOS],
    functions: [(FunctionPlayhead, Lanes); FUNCTIONS],
    /// The smoothed value of each slot's source and of its `via`, where those are gestures, such as a wheel or
    /// pressure.
    gestures: [[Lanes; 2]; MATRIX_SLOTS],
    /// The route that each slot had in the last pass. If it has changed, the slot's smoothed gestures are stale.
    followed: [Option<Route>; MATRIX_SLOTS],
}

/// [`Range::denormalize`] for lanes.
#[inline(always)]
pub fn denormalize<S: Span>(range: &Range, normalized: Floats<S>) -> Floats<S> {
    let value = match range.taper {
        Taper::Linear => normalized.mul_add(range.max - range.min, range.min),
        Taper::Logarithmic => exp2(normalized * (range.max / range.min).log2()) * range.min,
        Taper::Power(power) => {
            let mut raised = normalized;
            for _ in 1..power {
                raised *= normalized;
            }
            raised.mul_add(range.max - range.min, range.min)
        }
        Taper::Centred => {
            let signed = normalized.mul_sub(2.0, 1.0);
            signed * signed * signed * range.max
        }
    };
    value.max(range.min).min(range.max)
}

impl Matrix {
    /// Moves the sources that some slot uses to the end of the tick.
    #[inline(always)]
    fn advance_sources<S: Span>(
        &mut self,
        tick: &Tick,
        context: &VoiceContext,
        route_table: &RouteTable,
        age: Floats<S>,
    ) {
        let simd = age.simd;
        let ids = &tick.params.modulation;
        for (index, (state, value)) in self.envelopes.iter_mut().enumerate() {
            if route_table.envelopes[index] {
                *value = tick.envelope(simd, state, tick.params.source_envelopes()[index]).into();
            }
        }
        for (index, (state, value)) in self.lfos.iter_mut().enumerate() {
            if route_table.lfos[index] {
                *value = state.advance(tick, context.clock, FIRST_MATRIX_LFO + index, age).into();
            }
        }
        for (index, (playhead, value)) in self.functions.iter_mut().enumerate() {
            if route_table.functions[index] {
                *value = context.patch.functions[index].advance(simd, tick, ids.function_times[index], playhead).into();
            }
        }
    }

    /// Zeroes the envelopes, LFOs and functions of new notes, for the early passes that give those sources their own
    /// settings.
    fn rest(&mut self, lanes: LaneSet) {
        for lane in lanes {
            self.envelopes.iter_mut().for_each(|(_, value)| value[lane] = 0.0);
            self.lfos.iter_mut().for_each(|(_, value)| value[lane] = 0.0);
            self.functions.iter_mut().for_each(|(_, value)| value[lane] = 0.0);
        }
    }

    /// Fills `out` with each target's value, and returns the sections that differ from `tick`'s overrides. `follow` is
    /// the coefficient with which gestures are smoothed.
    #[inline(never)]
    fn route<S: Span>(
        &mut self,
        tick: &Tick,
        context: &VoiceContext,
        route_table: &RouteTable,
        voices: &mut Voices,
        follow: Floats<S>,
        out: &mut Overrides,
    ) -> Sections {
        outlined!(follow.simd, {
            let simd = follow.simd;
            // `out` first gathers each target's offset, and then each offset is replaced by the value that it gives.
            out.clear();
            for row in &mut voices.offsets {
                let wanted =
                    only(row.own.mask(simd), row.wanted.load(simd) - context.smoother.modulation[row.target.index()]);
                row.smoothed = approach(row.smoothed.load(simd), wanted, follow).into();
                out.set(row.target, row.smoothed);
            }
            for &(slot, route) in &route_table.routes {
                let amount = tick.values[tick.params.modulation.amounts[slot]];
                let route = Some(route).filter(|_| amount != 0.0);
                let is_new = std::mem::replace(&mut self.followed[slot], route) != route;
                let Some(route) = route else { continue };
                let follow = if is_new { splat(simd, 1.0) } else { follow };
                let mut offset = splat(simd, amount);
                for (side, source) in route.sources().enumerate() {
                    offset *= self.read(tick, context, voices, source, [slot, side], follow);
                }
                if let Some(sum) = out.get(route.target) {
                    offset += sum.load(simd);
                }
                out.set(route.target, offset.into());
            }

            let mut changed = Sections::NONE;
            for (target, lanes) in out.iter_mut() {
                let spec = tick.params.spec(target);
                let offset = lanes.load(simd);
                let moved = denormalize(&spec.range, unit(offset + context.smoother.normalized[target]));
                // A source at rest leaves the value exactly as it was set.
                let value = offset.simd_eq(0.0).select(splat(simd, tick.values[target]), moved);
                match tick.overrides.get(target) {
                    Some(before) if !tick.any(before.load(simd).simd_ne(value)) => {}
                    _ => changed.insert(spec.section),
                }
                *lanes = value.into();
            }
            for target in tick.overrides.targets().filter(|&target| out.get(target).is_none()) {
                changed.insert(tick.params.spec(target).section);
            }
            changed
        })
    }

    #[inline(always)]
    fn read<S: Span>(
        &mut self,
        tick: &Tick,
        context: &VoiceContext,
        voices: &Voices,
        source: ModSource,
        [slot, side]: [usize; 2],
        follow: Floats<S>,
    ) -> Floats<S> {
        let simd = follow.simd;
        let macros = &tick.params.modulation.macros;
        match source {
            ModSource::Envelope(index) => self.envelopes[usize::from(index) % SOURCE_ENVELOPES].1.load(simd),
            ModSource::Lfo(index) => self.lfos[usize::from(index) % MATRIX_LFOS].1.load(simd),
            ModSource::Function(index) => self.functions[usize::from(index) % FUNCTIONS].1.load(simd),
            ModSource::Macro(index) => tick.get(simd, macros[usize::from(index) % macros.len()]),
            ModSource::Velocity => voices.notes.velocity.load(simd),
            ModSource::Key => ((voices.notes.key.load(simd) - 60.0) / KEY_REACH).min(1.0),
            ModSource::Random => random::uniform(voices.notes.seed.load(simd), RANDOM_STREAM),
            gesture => {
                let mut wanted = Lanes::ZERO;
                for lane in voices.notes.live {
                    wanted[lane] = voices.voice[lane].gesture(gesture, context.channels);
                }
                // Release velocity must be there in time to set the release.
                let follow = if gesture == ModSource::ReleaseVelocity { splat(simd, 1.0) } else { follow };
                let value = approach(self.gestures[slot][side].load(simd), wanted.load(simd), follow);
                self.gestures[slot][side] = value.into();
                value
            }
        }
    }
}

/// Runs one step of a one-pole smoother with the coefficient `follow`. It snaps to the target when close, so that what
/// depends on it can come to rest.
#[inline(always)]
pub fn approach<S: Span>(value: Floats<S>, wanted: Floats<S>, follow: Floats<S>) -> Floats<S> {
    let is_there = (wanted - value).abs().simd_lt(wanted.abs().mul_add(1e-5, 1e-5)) | follow.simd_ge(1.0);
    is_there.select(wanted, lerp(value, wanted, follow))
}
