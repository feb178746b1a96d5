//! Coloured noise: white noise through first-order sections, designed for the sample rate.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::interpolator::Interpolator;
use super::lanes::*;
use super::random;

const MOST_SECTIONS: usize = 12;
/// The band in which the slopes are accurate, in hertz.
const BAND: (f64, f64) = (100.0, 20_000.0);
/// A slope of 3 dB an octave is approximated by pairs of a pole and a zero, this many octaves apart.
const STAIR: f64 = 1.5;

/// A first-order section with the transfer function (1 - zero / z) / (1 - pole / z).
#[derive(Clone, Copy)]
struct NoiseSection {
    zero: f64,
    pole: f64,
}

impl NoiseSection {
    /// Takes the corner frequencies in hertz. An infinite corner leaves out that zero or pole.
    fn new(zero: f64, pole: f64, rate: f64) -> Self {
        Self { zero: (-TAU * zero / rate).exp(), pole: (-TAU * pole / rate).exp() }
    }

    fn power(self, cosine: f64) -> f64 {
        let term = |root: f64| 1.0 - 2.0 * root * cosine + root * root;
        term(self.zero) / term(self.pole)
    }
}

pub struct Color {
    sections: ArrayVec<NoiseSection, MOST_SECTIONS>,
    gain: f32,
}

impl Color {
    /// Noise whose power density changes by 3 dB an octave for each of `steps`: -1 is pink, 2 is violet.
    pub fn sloped(steps: i32, rate: f64) -> Self {
        let mut sections = ArrayVec::new();
        let mut falling = |zero: f64, pole: f64| {
            sections.push(if steps < 0 {
                NoiseSection::new(zero, pole, rate)
            } else {
                NoiseSection::new(pole, zero, rate)
            });
        };
        for _ in 0..steps.abs() / 2 {
            falling(f64::INFINITY, 16.0);
        }
        if steps % 2 != 0 {
            let corners = (0..9).map(|stair| 10.0 * (f64::from(stair) * STAIR).exp2());
            corners.take_while(|&pole| pole < rate).for_each(|pole| falling(pole * (STAIR / 2.0).exp2(), pole));
        }
        if steps != 0 {
            sections.push(top_octave_trim(&sections, steps, rate));
        }
        Self::at_unit_level(sections, rate)
    }

    /// The inverse of A-weighting, which follows the ear's 40-phon contour, levelled off below 50 Hz.
    pub fn grey(rate: f64) -> Self {
        // The zeros stand at the poles of the A-weighting curve.
        let corners = [(107.7, 50.0), (737.9, 50.0), (12_194.0, f64::INFINITY), (12_194.0, f64::INFINITY)];
        Self::at_unit_level(corners.iter().map(|&(zero, pole)| NoiseSection::new(zero, pole, rate)).collect(), rate)
    }

    /// Sets the gain so that the audible band has half the power of a sine of amplitude 1, which sounds about as loud
    /// as that sine.
    fn at_unit_level(sections: ArrayVec<NoiseSection, MOST_SECTIONS>, rate: f64) -> Self {
        const POINTS: usize = 200;
        let step = (BAND.1.min(rate / 2.0).ln()) / POINTS as f64;
        let frequencies = (0..POINTS).map(|point| ((point as f64 + 0.5) * step).exp());
        let band: f64 = frequencies.map(|hertz| power(&sections, hertz / rate) * hertz * step).sum();
        // Uniform noise has a power of a third, spread up to Nyquist.
        Self { gain: (0.25 / (band / 3.0 / (rate / 2.0))).sqrt() as f32, sections }
    }
}

fn power(sections: &[NoiseSection], turns: f64) -> f64 {
    let cosine = (TAU * turns).cos();
    sections.iter().map(|section| section.power(cosine)).product()
}

/// Digital sections flatten towards Nyquist. This searches for the extra section that best keeps the slope there.
fn top_octave_trim(sections: &[NoiseSection], steps: i32, rate: f64) -> NoiseSection {
    let top = BAND.1.min(0.42 * rate) / rate;
    let points: Vec<(f64, f64)> = (0..16)
        .map(|point| top * (-f64::from(point) / 3.0).exp2())
        .filter(|turns| turns * rate > BAND.0)
        .map(|turns| ((TAU * turns).cos(), power(sections, turns) / turns.powi(steps)))
        .collect();
    let unevenness = |trim: NoiseSection| {
        let levels = points.iter().map(|&(cosine, level)| level * trim.power(cosine));
        levels.clone().fold(0.0, f64::max) / levels.fold(f64::INFINITY, f64::min)
    };
    let root = |step: i32| f64::from(step) * 0.025;
    let candidates =
        (-28..=8).flat_map(|zero| (-28..=8).map(move |pole| NoiseSection { zero: root(zero), pole: root(pole) }));
    let scored = candidates.map(|trim| (unevenness(trim), trim));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(NoiseSection { zero: 0.0, pole: 0.0 }, |(_, trim)| trim)
}

pub struct Noise {
    memory: [Lanes; MOST_SECTIONS],
    interpolator: Interpolator,
}

impl Noise {
    pub fn new(rate: f32) -> Self {
        Self { memory: Default::default(), interpolator: Interpolator::new(rate) }
    }

    /// Returns the rate at which the noise is made for this host rate. Colours must be designed for that rate.
    pub fn own_rate(rate: f32) -> f64 {
        f64::from(rate) / Interpolator::new(rate).factor() as f64
    }

    pub fn restart(&mut self, lanes: LaneSet) {
        for lane in lanes {
            self.memory.iter_mut().for_each(|memory| memory[lane] = 0.0);
        }
        self.interpolator.restart(lanes);
    }

    /// Overwrites `block` with one tick of noise. `clock` counts samples at the host's rate.
    #[inline(always)]
    pub fn render<S: Span>(&mut self, color: &Color, seed: Ints<S>, clock: u64, block: &mut Block) {
        let simd = seed.simd;
        let clock = clock / self.interpolator.factor() as u64;
        let out = self.interpolator.input(block);
        for (index, sample) in out.iter_mut().enumerate() {
            sample.store(random::uniform(seed, (clock + index as u64) as i32) * color.gain);
        }
        for (section, stored) in color.sections.iter().zip(&mut self.memory) {
            let (pole, difference) = (section.pole as f32, (section.pole - section.zero) as f32);
            let mut memory = stored.load(simd);
            for sample in out.iter_mut() {
                let input = sample.load(simd);
                sample.store(input + memory);
                memory = memory.mul_add(pole, input * difference);
            }
            *stored = memory.into();
        }
        self.interpolator.process(simd, block);
    }
}
