//! The built-in wavetables, each a formula of the position from 0 to 1. Stored sounds rely on every number here.

use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::decoded::DecodedSample;
use super::overview::Overview;
use super::prepared::PreparedSample;
use crate::dsp::random;
use crate::params::Choice;
use crate::params::sample::BuiltInTable;

const FRAMES: usize = 49;
const CYCLE: usize = 2048;
/// Every frame has the power of a sine of amplitude 1, unless it would then peak above this.
const HIGHEST_PEAK: f32 = 2.0;
/// Outside wavetable mode, a table is played as a recording of a sweep through its frames at middle C. At this sample
/// rate the period of middle C is a whole number of samples, to within a tenth of a cent.
const SWEEP_RATE: u32 = 50_232;
const SWEEP_PERIOD: usize = 192;
const SWEEP_PERIODS: usize = 785;
/// The first three formants of a, e, i, o and u, in hertz: Peterson and Barney's means for men. The table is drawn for
/// a note of this frequency.
const VOWELS: [[f32; 3]; 5] = [
    [730.0, 1090.0, 2440.0],
    [530.0, 1840.0, 2480.0],
    [270.0, 2290.0, 3010.0],
    [570.0, 840.0, 2410.0],
    [300.0, 870.0, 2240.0],
];
const VOWEL_PITCH: f32 = 130.8;

enum Formula {
    /// Gives the sample for a table position and a phase in turns.
    Wave(fn(f32, f32) -> f32),
    /// Gives the amplitude of a harmonic's sine, for a table position and the harmonic's number.
    Sines(fn(f32, f32) -> f32),
    /// Gives a harmonic's amplitude and its phase in radians, for a table position and the harmonic's number.
    Partials(fn(f32, f32) -> (f32, f32)),
}

fn sine(turns: f32) -> f32 {
    (TAU * turns).sin()
}

/// Interpolates linearly through a list as the position goes from 0 to 1.
fn interpolate(position: f32, values: &[f32]) -> f32 {
    let place = position * (values.len() - 1) as f32;
    let index = (place as usize).min(values.len() - 2);
    values[index] + (values[index + 1] - values[index]) * (place - index as f32)
}

fn odd(number: f32) -> f32 {
    number % 2.0
}

/// Returns a fixed random number from 0 to 1 for each pair of numbers.
fn fixed_random(one: f32, other: u32) -> f32 {
    random::seed(one as u32 * 64 + other) as u32 as f32 / u32::MAX as f32
}

fn formula(table: BuiltInTable) -> Formula {
    use Formula::*;
    match table {
        BuiltInTable::Saw => Sines(|p, k| (1.0 - p * (1.0 - odd(k))) / k),
        BuiltInTable::Classic => Sines(|p, k| {
            let triangle = (FRAC_PI_2 * (k % 4.0)).sin() * odd(k) / (k * k);
            interpolate(p, &[f32::from(k == 1.0), triangle, odd(k) / k, 1.0 / k])
        }),
        BuiltInTable::Pulse => {
            Partials(|p, k| ((PI * k * (0.5 - 0.48 * p)).sin() / k, FRAC_PI_2 - FRAC_PI_2 * (k % 4.0)))
        }
        BuiltInTable::Sync => Wave(|p, x| 1.0 - 2.0 * (x * (3.0 * p).exp2()).fract()),
        BuiltInTable::Fold => Wave(|p, x| ((1.0 + 13.0 * p) * sine(x)).sin()),
        BuiltInTable::Resonance => Wave(|p, x| (1.0 - x) * sine(x * (4.5 * p).exp2())),
        BuiltInTable::Comb => Sines(|p, k| (PI * k * 0.25 * p * p).cos() / k),
        BuiltInTable::Steps => Wave(|p, x| {
            let steps = (6.0 - 4.4 * p).exp2();
            sine(((x * steps).floor() + 0.5) / steps)
        }),
        BuiltInTable::Harmonics => {
            Sines(|p, k| (1.0 - (k - 1.0 - 16.0 * p).abs()).max(0.0) + 0.5 * f32::from(k == 1.0))
        }
        BuiltInTable::Drawbars => Sines(|p, k| {
            let place = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 12.0, 16.0].iter().position(|&bar| bar == k);
            place.map_or(0.0, |place| (8.0 * p + 1.0 - place as f32).clamp(0.0, 1.0))
        }),
        BuiltInTable::Fm => Wave(|p, x| (TAU * x + 8.0 * p * sine(x)).sin()),
        BuiltInTable::FmHollow => Wave(|p, x| (TAU * x + 6.0 * p * sine(2.0 * x)).sin()),
        BuiltInTable::FmTine => {
            Wave(|p, x| (TAU * x + 2.0 * p * sine(x)).sin() + 0.5 * (TAU * x + 2.0 * p * p * sine(14.0 * x)).sin())
        }
        // y = sin(wt + b y) is Kepler's equation, which Newton's method solves from the half turn.
        BuiltInTable::Feedback => Wave(|p, x| {
            let amount = 0.98 * p;
            (0..7)
                .fold(PI, |angle: f32, _| {
                    angle - (angle - amount * angle.sin() - TAU * x) / (1.0 - amount * angle.cos())
                })
                .sin()
        }),
        BuiltInTable::Summation => Sines(|p, k| (1.0 - (-4.5 * p).exp2()).powi(k as i32 - 1)),
        // This is a string plucked at a seventh of its length, which dies away as the position rises.
        BuiltInTable::String => Sines(|p, k| (PI * k / 7.0).sin() / k * (-0.06 * p * p * (k * k - 1.0)).exp()),
        BuiltInTable::Iteration => Wave(|p, x| (0..4).fold(0.6 * sine(x), |x, _| ((1.2 + 2.1 * p) * x).sin())),
        BuiltInTable::Chebyshev => Wave(|p, x| {
            let angle = ((0.1 + 0.9 * p) * sine(x)).acos();
            [(1.0, 1.0), (2.0, 0.3), (5.0, 0.5), (6.0, 0.2), (9.0, 0.3), (13.0, 0.2)]
                .iter()
                .map(|(k, weight)| weight * (k * angle).cos())
                .sum()
        }),
        BuiltInTable::Vowels => Partials(|p, k| {
            let resonance = |(formant, width): (usize, f32)| {
                let centre = interpolate(p, &VOWELS.map(|vowel| vowel[formant]));
                let ratio = k * VOWEL_PITCH / centre;
                Complex32::new(1.0 - ratio * ratio, ratio * width / centre).inv()
            };
            // The poles above the third would lift the treble by about this much.
            let higher = 1.0 + (k * VOWEL_PITCH / 2200.0).min(3.0).powi(4);
            ([(0, 110.0), (1, 130.0), (2, 170.0)].map(resonance).into_iter().product::<Complex32>() * higher / k)
                .to_polar()
        }),
        BuiltInTable::Formant => {
            Sines(|p, k| (0.15 + (-((k.log2() - 1.0 - 4.5 * p) / 0.3).powi(2)).exp() * k.powf(0.8)) / k)
        }
        BuiltInTable::Glass => Partials(|p, k| {
            let weights = [0, 1, 2, 3, 4, 5].map(|scene| fixed_random(k, scene).powi(8));
            (f32::from(k == 1.0) * 0.5 + interpolate(p, &weights) * (-k / 24.0).exp(), TAU * fixed_random(k, 9))
        }),
        // Brün's sound is a set of single periods of different lengths, one after another. Here the four lengths go
        // from nearly one period alone to a falling series.
        BuiltInTable::Periods => Wave(|p, x| {
            let ratio = 0.04 + 0.8 * p;
            let lengths = [0, 1, 2, 3].map(|power| ratio.powi(power) * (1.0 - ratio) / (1.0 - ratio.powi(4)));
            let mut start = 0.0;
            lengths
                .into_iter()
                .find_map(|length| {
                    start += length;
                    (x < start).then(|| sine((x - start) / length))
                })
                .unwrap_or(0.0)
        }),
    }
}

fn cycles(table: BuiltInTable) -> Vec<Vec<f32>> {
    let formula = formula(table);
    let inverse = RealFftPlanner::new().plan_fft_inverse(CYCLE);
    let of_partials = |partial: &dyn Fn(f32) -> Complex32| {
        let mut spectrum = inverse.make_input_vec();
        // A sine is a cosine a quarter of a turn late.
        (1..CYCLE / 2).for_each(|number| spectrum[number] = partial(number as f32) * -Complex32::I);
        let mut cycle = inverse.make_output_vec();
        inverse.process(&mut spectrum, &mut cycle).expect("the ends are real");
        cycle
    };
    let cycle = |frame: usize| {
        let position = frame as f32 / (FRAMES - 1) as f32;
        let mut cycle = match formula {
            Formula::Wave(wave) => (0..CYCLE).map(|index| wave(position, index as f32 / CYCLE as f32)).collect(),
            Formula::Sines(amplitude) => of_partials(&|number| amplitude(position, number).into()),
            Formula::Partials(partial) => of_partials(&|number| {
                let (amplitude, phase) = partial(position, number);
                Complex32::from_polar(amplitude, phase)
            }),
        };
        let mean = cycle.iter().sum::<f32>() / CYCLE as f32;
        let power = cycle.iter().map(|sample| (sample - mean).powi(2)).sum::<f32>() / CYCLE as f32;
        let peak = cycle.iter().fold(0.0_f32, |peak, sample| peak.max((sample - mean).abs()));
        let gain = (0.5 / power).sqrt().min(HIGHEST_PEAK / peak);
        cycle.iter_mut().for_each(|sample| *sample = (*sample - mean) * gain);
        cycle
    };
    (0..FRAMES).map(cycle).collect()
}

fn sweep(cycles: &[&[f32]]) -> DecodedSample {
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(CYCLE);
    let inverse = planner.plan_fft_inverse(SWEEP_PERIOD);
    let period_of = |cycle: &&[f32]| {
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut cycle.to_vec(), &mut spectrum).expect("the sizes are the plan's own");
        // Only harmonics up to 22 kHz are kept, which leaves a transition band for the interpolation kernels.
        spectrum[85..].fill(Complex32::ZERO);
        spectrum[0] = Complex32::ZERO;
        let mut period = inverse.make_output_vec();
        inverse.process(&mut spectrum[..=SWEEP_PERIOD / 2], &mut period).expect("the ends are real");
        period
    };
    let periods: Vec<_> = cycles.iter().map(period_of).collect();
    let frames = SWEEP_PERIOD * SWEEP_PERIODS;
    let sample = |index: usize| {
        let place = (index * (FRAMES - 1)) as f32 / frames as f32;
        let [early, late] = [0, 1].map(|next| periods[(place as usize).min(FRAMES - 2) + next][index % SWEEP_PERIOD]);
        (early + (late - early) * place.fract()) / CYCLE as f32
    };
    DecodedSample { rate: SWEEP_RATE, channels: vec![(0..frames).map(sample).collect()], ..DecodedSample::default() }
}

fn with_parts<T>(table: BuiltInTable, take: impl FnOnce(&DecodedSample, &[&[f32]]) -> T) -> T {
    let cycles = cycles(table);
    let cycles: Vec<&[f32]> = cycles.iter().map(Vec::as_slice).collect();
    take(&sweep(&cycles), &cycles)
}

/// Returns a built-in table prepared for playing. This is slow, unless a synth plays it already.
pub fn prepared_table(table: BuiltInTable) -> Arc<PreparedSample> {
    static IN_USE: [Mutex<Weak<PreparedSample>>; BuiltInTable::ALL.len()] = [const { Mutex::new(Weak::new()) }; _];
    let make = || with_parts(table, |decoded, cycles| PreparedSample::of_table(table, decoded, cycles));
    PreparedSample::shared(&IN_USE[table.index()], make)
}

pub fn built_in_overview(table: BuiltInTable) -> &'static Overview {
    static OVERVIEWS: [OnceLock<Overview>; BuiltInTable::ALL.len()] = [const { OnceLock::new() }; _];
    OVERVIEWS[table.index()].get_or_init(|| with_parts(table, Overview::of_table))
}
