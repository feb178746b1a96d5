//! The base spectra: the sets of partials that the additive engine starts from.

use crate::dsp::lanes::{LANES, Lanes};
use crate::params::engines::{DRAWN_PARTIALS, Spectrum};

const MOST_PARTIALS: usize = 512;

/// Partials are handled in groups of one vector.
pub const GROUPS: usize = MOST_PARTIALS / LANES;

/// The drawbars' pipes, in the order of their pitch.
const PIPES: [f32; 9] = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0];
/// For each of those pipes, the index of its drawbar in the order in which they stand on an organ.
pub const DRAWBAR_OF_PIPE: [usize; 9] = [0, 2, 1, 3, 4, 5, 6, 7, 8];

/// A tuned bell's hum, prime, minor third, fifth and nominal, then its upper partials; each with its amplitude.
const BELL: [(f32, f32); 14] = [
    (0.5, 0.5),
    (1.0, 0.7),
    (1.2, 0.8),
    (1.5, 0.25),
    (2.0, 1.0),
    (2.5, 0.3),
    (2.667, 0.25),
    (3.0, 0.6),
    (3.25, 0.12),
    (4.15, 0.4),
    (5.4, 0.25),
    (6.75, 0.16),
    (8.2, 0.1),
    (9.7, 0.06),
];

/// The modes of an ideal circular membrane: the zeros of the Bessel functions, divided by the first.
const MEMBRANE: [f32; 32] = [
    1.0, 1.5933, 2.1355, 2.2954, 2.6531, 2.9173, 3.1555, 3.5001, 3.5985, 3.6475, 4.0589, 4.1317, 4.2304, 4.601, 4.6101,
    4.8319, 4.9033, 5.0836, 5.1308, 5.4121, 5.5404, 5.5531, 5.6508, 5.9765, 6.0194, 6.1526, 6.1631, 6.2087, 6.4827,
    6.5286, 6.669, 6.7462,
];

/// A free bar's first modes: the roots of cos x cosh x = 1. Later ones are odd multiples of pi / 2.
const BAR_ROOTS: [f32; 3] = [4.730_041, 7.853_205, 10.995_608];

/// A set ends at this ratio to the note, ten octaves up.
const HIGHEST_RATIO: f32 = 1024.0;

#[derive(Default)]
pub struct BaseSpectrum {
    key: Option<(Spectrum, f32)>,
    /// How many partials the set has.
    pub count: usize,
    pub ratios: [Lanes; GROUPS],
    /// The amplitudes at the neutral slope, before each voice's own controls are applied.
    pub weights: [Lanes; GROUPS],
}

impl BaseSpectrum {
    pub fn select(&mut self, spectrum: Spectrum, division: f32) {
        if self.key.replace((spectrum, division)) == Some((spectrum, division)) {
            return;
        }
        (self.count, self.ratios, self.weights) = (0, [Lanes([1.0; LANES]); GROUPS], [Lanes::ZERO; GROUPS]);
        let mut last = 0.0;
        for index in 0..GROUPS * LANES {
            let Some((ratio, weight)) = partial(spectrum, division, index) else { break };
            if ratio > HIGHEST_RATIO {
                break;
            }
            // Several high harmonics round to the same step of a temperament, and only the first is kept.
            if std::mem::replace(&mut last, ratio) != ratio {
                let (group, lane) = (self.count / LANES, self.count % LANES);
                (self.ratios[group][lane], self.weights[group][lane]) = (ratio, weight);
                self.count += 1;
            }
        }
    }
}

/// Returns the frequency ratio and the weight of a set's partial, or `None` past its last.
fn partial(spectrum: Spectrum, division: f32, index: usize) -> Option<(f32, f32)> {
    let (harmonic, is_odd) = ((index + 1) as f32, index.is_multiple_of(2));
    // The slope is exactly -6 dB an octave, which is slightly gentler than 1 / ratio.
    let sloped = |ratio: f32| (ratio, ratio.powf(-6.0 / (20.0 * 2f32.log10())));
    Some(match spectrum {
        Spectrum::Saw | Spectrum::Pulse | Spectrum::Recording => sloped(harmonic),
        Spectrum::Square | Spectrum::Triangle if !is_odd => (harmonic, 0.0),
        Spectrum::Square => sloped(harmonic),
        Spectrum::Triangle => (harmonic, if index.is_multiple_of(4) { 1.0 } else { -1.0 } / (harmonic * harmonic)),
        Spectrum::Drawbars => (*PIPES.get(index)?, 1.0),
        Spectrum::Drawn => (index < DRAWN_PARTIALS).then_some((harmonic, 1.0))?,
        Spectrum::Tempered => sloped(((harmonic.log2() * division).round() / division).exp2()),
        // Pierce's set has a partial on every other step, so that notes an even number of steps apart have partials in
        // common.
        Spectrum::Ladder => sloped((2.0 * index as f32 / division).exp2()),
        Spectrum::Bar => {
            let root = BAR_ROOTS.get(index).copied().unwrap_or((harmonic + 0.5) * std::f32::consts::PI);
            ((root / BAR_ROOTS[0]).powi(2), BAR_ROOTS[0] / root)
        }
        Spectrum::Bell => *BELL.get(index)?,
        Spectrum::Membrane => sloped(*MEMBRANE.get(index)?),
    })
}
