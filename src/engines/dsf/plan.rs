//! Works out which of the summation's sidebands fit below Nyquist, and how loud they must be for constant power.

use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, log2, one_minus_exp2, only, sin_pi, to_ints, unit};
use crate::dsp::phasor::{half_turns, phase_of};
use crate::engines::{BAND_EDGE, BAND_FADE, Partial, Tick};
use crate::params::engines::Sides;

/// The least fall from one sideband to the next, as a base-2 logarithm. It stands in for a ratio of exactly 1, whose
/// sum would be 0/0.
const LEAST_FALL: f32 = 1e-7;
/// Sidebands weaker than the centre by a factor of 2 to this power are beneath f32's precision, and are left out.
const INAUDIBLE: f32 = 24.0;

#[derive(Clone, Copy, Default)]
pub struct DsfSettings {
    /// The centre frequency and the spacing are in hertz.
    pub center: Lanes,
    pub spacing: Lanes,
    ratio: Lanes,
    sidebands: Lanes,
    turns: Lanes,
    two_sided: bool,
    rate: f32,
}

impl DsfSettings {
    #[inline(always)]
    pub fn read<S: Span>(tick: &Tick, added_ratio: Floats<S>) -> Self {
        let simd = added_ratio.simd;
        let ids = &tick.engines.dsf;
        let note = tick.frequency.load(simd);
        Self {
            center: note.mul_add(tick.get(simd, ids.center), tick.get(simd, ids.skew)).into(),
            spacing: (note * tick.get(simd, ids.spacing)).into(),
            ratio: (tick.get(simd, ids.ratio) + added_ratio).max(1e-7).min(3.0).into(),
            sidebands: tick.get(simd, ids.sidebands).into(),
            turns: (tick.get(simd, ids.phase) / 360.0).into(),
            two_sided: tick.choice(ids.sides) == Sides::Two,
            rate: tick.rate,
        }
    }

    #[inline(always)]
    pub fn differ<S: Span>(&self, simd: S, other: &Self) -> bool {
        let differing = self.center.load(simd).simd_ne(other.center.load(simd))
            | self.spacing.load(simd).simd_ne(other.spacing.load(simd))
            | self.ratio.load(simd).simd_ne(other.ratio.load(simd))
            | self.sidebands.load(simd).simd_ne(other.sidebands.load(simd))
            | self.turns.load(simd).simd_ne(other.turns.load(simd));
        differing.any_true() || self.two_sided != other.two_sided || self.rate != other.rate
    }
}

/// The sidebands on one side, as the coefficients of their closed form.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct SidebandRun {
    pub count: Lanes<i32>,
    /// The sum of the first and last sidebands' signed numbers.
    pub ends: Lanes<i32>,
    pub phase: Lanes<i32>,
    pub numerator: [Lanes; 2],
    pub denominator: [Lanes; 2],
    /// The signed sideband numbers and the amplitudes of three extra sines. Two fade the end sidebands, and one cancels
    /// a sideband at 0 Hz.
    pub corrections: [(Lanes<i32>, Lanes); 3],
}

/// What the kernel needs to sum the sidebands above the centre and those below it.
#[derive(Clone, Copy, Default)]
pub struct SidebandPlan {
    pub runs: [SidebandRun; 2],
    /// Reflected sidebands land on others when twice the centre is this multiple of the spacing.
    reflection: Lanes<i32>,
    /// The fraction of the power that those pairs cancel when they are in opposite phase.
    overlap: Lanes,
}

/// The sum of 2^(first + k step) for k below `count`.
#[inline(always)]
fn geometric<S: Span>(first: Floats<S>, step: Floats<S>, count: Floats<S>) -> Floats<S> {
    let (largest, fall) = (first.max((count - 1.0).mul_add(step, first)), -step.abs().max(LEAST_FALL));
    exp2(largest) * one_minus_exp2(fall * count.max(0.0)) / one_minus_exp2(fall)
}

/// The sidebands on one side that lie inside the band. `losses` holds the numbers of three of them, each with the
/// fraction of its amplitude that is removed.
#[derive(Clone, Copy)]
struct SidebandRange<S: Span> {
    first: Floats<S>,
    last: Floats<S>,
    count: Floats<S>,
    losses: [(Floats<S>, Floats<S>); 3],
}

impl<S: Span> SidebandRange<S> {
    #[inline(always)]
    fn new(center: Floats<S>, step: Floats<S>, from: f32, sidebands: Floats<S>, rate: f32) -> Self {
        let (edge, step) = (BAND_EDGE * rate, step.abs().max(1e-3).copysign(step));
        let (one_end, other_end) = ((-center + edge) / step, (-center - edge) / step);
        let first = one_end.min(other_end).ceil().max(from).min(2048.0);
        let last = one_end.max(other_end).floor().min(sidebands.ceil()).max(-1.0);
        let count = (last - first + 1.0).max(0.0);
        // The fade is no wider than the spacing, so that only the end sidebands are ever in it.
        let fade = step.abs().min(BAND_FADE * rate);
        let first_weight = unit((-first.mul_add(step, center).abs() + edge) / fade);
        let last_weight = unit((-last.mul_add(step, center).abs() + edge) / fade) * unit(sidebands - last + 1.0);
        let still = (-center / step).round_ties_even().max(first).min(last);
        let stillness = unit(still.mul_add(step, center).abs().mul_add(-0.2, 2.0));
        let losses = [
            (first, only(count.simd_gt(1.0), -first_weight + 1.0)),
            (last, only(count.simd_gt(0.0), -last_weight + 1.0)),
            (
                still,
                only(count.simd_gt(0.0), stillness * still.simd_eq(last).select(last_weight, splat(step.simd, 1.0))),
            ),
        ];
        Self { first, last, count, losses }
    }
}

/// The amplitudes of the sidebands. Sideband k has 2^(|k| growth - reference) times the gain, less its losses.
struct Series<S: Span> {
    spans: [SidebandRange<S>; 2],
    growth: Floats<S>,
    reference: Floats<S>,
    gain: Floats<S>,
}

impl<S: Span> Series<S> {
    #[inline(always)]
    fn new(simd: S, settings: &DsfSettings) -> Self {
        let (center, spacing) = (settings.center.load(simd), settings.spacing.load(simd));
        let growth = log2(settings.ratio.load(simd));
        let sidebands = settings.sidebands.load(simd).min((splat(simd, INAUDIBLE) / (-growth).max(1e-3)).ceil());
        let below = if settings.two_sided { sidebands } else { splat(simd, 0.0) };
        let spans = [
            SidebandRange::new(center, spacing, 0.0, sidebands, settings.rate),
            SidebandRange::new(center, -spacing, 1.0, below, settings.rate),
        ];

        // Above a ratio of 1 the outermost sideband is the loudest. All are measured relative to it, so that they
        // cannot overflow.
        let outermost =
            only(spans[0].count.simd_gt(0.0), spans[0].last).max(only(spans[1].count.simd_gt(0.0), spans[1].last));
        let reference = outermost * growth.max(0.0);
        let mut power = splat(simd, 0.0);
        for span in &spans {
            power += geometric(span.first.mul_sub(growth, reference) * 2.0, growth * 2.0, span.count);
            for (number, loss) in span.losses {
                power -= loss * (-loss + 2.0) * exp2(number.mul_sub(growth, reference).min(0.0) * 2.0);
            }
        }
        // The power has a floor, so that the gain does not cancel the fade of the last partial to leave the band.
        let least = exp2(outermost.min(1.0) * growth.max(0.0) * -2.0);
        Self { spans, growth, reference, gain: splat(simd, 1.0) / power.max(least).sqrt() }
    }

    #[inline(always)]
    fn amplitude(&self, number: Floats<S>) -> Floats<S> {
        exp2(number.mul_sub(self.growth, self.reference).min(0.0)) * self.gain
    }

    /// Finds the spacing's multiple m that is twice the centre, and the sum of products of sidebands k and -m - k.
    #[inline(always)]
    fn overlap(&self, center: Floats<S>, spacing: Floats<S>) -> (Floats<S>, Floats<S>) {
        let [above, below] = &self.spans;
        let multiple = (center * 2.0 / spacing.abs().max(1e-3)).round_ties_even().max(0.0).min(4096.0);
        // Pairs that beat faster than about 0.1 Hz give the skew its tremolo, and are not compensated.
        let locked = unit((center * 2.0 - multiple * spacing.abs()).abs().mul_add(-10.0, 1.5));
        let (rising, far_side) = (spacing.simd_ge(0.0), below.last.max(0.0));
        let (highest, lowest) = (rising.select(above.last, far_side), -rising.select(far_side, above.last));
        let reach = highest.min(-multiple - lowest);
        let exponent = multiple.mul_sub(self.growth, self.reference * 2.0).min(0.0);
        let between = (reach.min(0.0).mul_add(2.0, multiple) + 1.0).max(0.0);
        // The sideband at 0 Hz would be its own partner, but it has been removed.
        let pairs = (between * 0.5).floor() * 2.0 * exp2(exponent)
            + geometric(self.growth.mul_add(2.0, exponent), self.growth * 2.0, reach) * 2.0;
        (multiple.copysign(spacing), unit(pairs * self.gain * self.gain) * locked)
    }
}

impl SidebandPlan {
    #[inline(always)]
    pub fn new<S: Span>(simd: S, settings: &DsfSettings) -> Self {
        let series = Series::new(simd, settings);
        let (growing, fall) = (series.growth.simd_gt(0.0), -series.growth.abs().max(LEAST_FALL));
        let mut runs = [SidebandRun::default(); 2];
        for ((run, span), side) in runs.iter_mut().zip(&series.spans).zip([1.0, -1.0]) {
            // A growing series is summed as a falling one from its far end.
            let loudest = series.amplitude(growing.select(span.last, span.first));
            let direction = growing.select(splat(simd, -side), splat(simd, side));
            let (all_fall, one_falls) = (one_minus_exp2(fall * span.count), one_minus_exp2(fall));
            run.count = to_ints(span.count).into();
            run.ends = to_ints((span.first + span.last) * side).into();
            run.phase = phase_of(settings.turns.load(simd)).into();
            run.numerator = [(all_fall * loudest).into(), ((-all_fall + 2.0) * loudest * direction).into()];
            run.denominator = [one_falls.into(), ((-one_falls + 2.0) * direction).into()];
            for (correction, (number, loss)) in run.corrections.iter_mut().zip(span.losses) {
                let number = only(loss.simd_gt(0.0), number);
                *correction = (to_ints(number * side).into(), (-loss * series.amplitude(number)).into());
            }
        }
        let (reflection, overlap) = series.overlap(settings.center.load(simd), settings.spacing.load(simd));
        Self { runs, reflection: to_ints(reflection).into(), overlap: overlap.into() }
    }

    /// Returns the gain, up to 20 dB, that makes up for reflected sidebands that cancel or reinforce others at these
    /// phases.
    #[inline(always)]
    pub fn overlap_gain<S: Span>(&self, center: Ints<S>, spacing: Ints<S>) -> Floats<S> {
        let simd = center.simd;
        let angle = (center + self.runs[0].phase.load(simd)) * 2 - spacing * self.reflection.load(simd);
        let power = (-self.overlap.load(simd)).mul_add(sin_pi(half_turns(angle) + 0.5), 1.0);
        splat(simd, 1.0) / power.max(0.01).sqrt()
    }
}

/// The first lane's sidebands, with reflected ones at negative frequencies.
pub fn sidebands(tick: &Tick) -> Vec<Partial> {
    #[inline(always)]
    fn list<S: Span>(simd: S, tick: &Tick) -> Vec<Partial> {
        let ids = &tick.engines.dsf;
        let settings = DsfSettings::read(tick, tick.get(simd, ids.env_amount) * tick.get(simd, ids.envelope.sustain));
        let (series, mut partials) = (Series::new(simd, &settings), Vec::new());
        for (span, side) in series.spans.iter().zip([1.0, -1.0]) {
            for number in (span.first[0] as i32..=span.last[0] as i32).map(|number| number as f32) {
                let lost: f32 = span.losses.iter().filter(|(at, _)| at[0] == number).map(|(_, loss)| loss[0]).sum();
                let amplitude = series.amplitude(splat(simd, number))[0] * (1.0 - lost);
                partials.push(Partial { hertz: settings.center[0] + side * number * settings.spacing[0], amplitude });
            }
        }
        partials
    }
    vectorized!(tick.width, simd => list(simd, tick))
}
