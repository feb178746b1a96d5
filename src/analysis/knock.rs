//! Measures the knock, which is the sound below the fundamental: the thump of a hammer, the ring of a body, the rumble
//! of a bow.
//!
//! Bands so low are too narrow for random noise to stand in for them: it would make another thump each time. So each
//! band is kept as one sine, with the band's power and its mean frequency.

use std::f32::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::limits::KNOCK_TOP_RATIO;
use super::math::{cents, hann, interpolate};
use super::partials::Partials;
use super::sound::MonoSound;
use super::track::MeasuredPartial;
use crate::engines::recording::{KNOCK_HERTZ, MOST_KNOCK, seconds_at};

/// The lowest band starts here and also takes all that is below, since the window cannot tell such frequencies apart.
const LOWEST_HERTZ: f32 = 8.0;
/// A band is this many hertz wide, or `BAND_FRACTION` of its frequency if that is more. The sines of narrower bands
/// would beat.
const BAND_HERTZ: f32 = 32.0;
const BAND_FRACTION: f32 = 0.12;
const WINDOW_SECONDS: f32 = 0.07;
const STEPS: usize = 6;
/// A knock that stays below this amplitude is left to the noise. The note's greatest level is 1.
const FAINT: f32 = 0.005;
/// A band that stays below this amplitude is dropped.
const NEGLIGIBLE: f32 = 0.001;
/// The knock fades out over this time before the recording ends, since its last frame would ring on as a chord.
const FADE_SECONDS: f32 = 0.1;

#[derive(Default)]
pub struct Knock {
    pub bands: Vec<MeasuredPartial>,
    /// The frequency in hertz at which the knock ends and the noise begins.
    pub top: f32,
}

impl Knock {
    /// `rest` is the sound with the partials subtracted.
    pub fn of(rest: &MonoSound, partials: &Partials) -> Self {
        let edges = edges(KNOCK_TOP_RATIO * partials.fundamental);
        if edges.len() < 2 {
            return Self::default();
        }
        let (spectra, step_seconds) = measure(rest, partials, edges[edges.len() - 1]);
        let measured = gather(&spectra, &edges);
        let times: Vec<_> = (0..partials.levels.len()).map(|frame| seconds_at(frame as f32)).collect();
        let end = times[times.len() - 1];
        let band = |(readings, edges): (&Vec<BandPower>, &[f32; 2])| {
            let centre = (edges[0] * edges[1]).sqrt();
            let amplitudes: Vec<_> =
                readings.iter().map(|reading| partials.gain * (2.0 * reading.power).sqrt()).collect();
            let detune = |reading: &BandPower| {
                if reading.power > 0.0 { cents(reading.moment / reading.power / centre) } else { 0.0 }
            };
            let detunes: Vec<_> = readings.iter().map(detune).collect();
            let fade = |time: f32| ((end - time) / FADE_SECONDS.min(0.2 * end)).min(1.0);
            MeasuredPartial {
                offset: cents(centre / KNOCK_HERTZ),
                amplitudes: times
                    .iter()
                    .map(|&time| fade(time) * interpolate(&amplitudes, time / step_seconds))
                    .collect(),
                detunes: times.iter().map(|&time| interpolate(&detunes, time / step_seconds)).collect(),
            }
        };
        let mut bands: Vec<_> = measured.iter().zip(edges.array_windows()).map(band).collect();
        let power = |frame: usize| bands.iter().map(|band| band.amplitudes[frame].powi(2)).sum::<f32>();
        if (0..times.len()).all(|frame| power(frame) < FAINT * FAINT) {
            return Self::default();
        }
        bands.retain(|band| band.amplitudes.iter().any(|amplitude| *amplitude > NEGLIGIBLE));
        Self { bands, top: edges[edges.len() - 1] }
    }
}

fn edges(top: f32) -> Vec<f32> {
    let next = |hertz: &f32| Some(hertz + BAND_HERTZ.max(BAND_FRACTION * hertz));
    let below_top = std::iter::successors(Some(LOWEST_HERTZ), next).take_while(|hertz| hertz + 0.5 * BAND_HERTZ < top);
    below_top.chain([top]).take(MOST_KNOCK + 1).collect()
}

/// One bin of a spectrum, at its instantaneous frequency, so that all the bins of one resonance fall into one band.
struct Bin {
    hertz: f32,
    power: f32,
}

/// What one band holds at one step.
#[derive(Clone, Copy, Default)]
struct BandPower {
    power: f32,
    /// The power times the mean frequency.
    moment: f32,
}

/// Sums the bins into bands, and returns each band's power at each step.
fn gather(spectra: &[Vec<Bin>], edges: &[f32]) -> Vec<Vec<BandPower>> {
    let mut bands = vec![vec![BandPower::default(); spectra.len()]; edges.len() - 1];
    for (step, bins) in spectra.iter().enumerate() {
        for bin in bins {
            let reading = &mut bands[edges[1..].partition_point(|edge| *edge <= bin.hertz)][step];
            reading.power += bin.power;
            reading.moment += bin.power * bin.hertz;
        }
    }
    bands
}

/// Returns the spectrum below `top` hertz at each step, and the seconds between steps.
fn measure(rest: &MonoSound, partials: &Partials, top: f32) -> (Vec<Vec<Bin>>, f32) {
    let length = (WINDOW_SECONDS * rest.rate) as usize;
    let (window, step, size) = (hann(length), length / STEPS, length.next_power_of_two());
    let slopes: Vec<_> = (0..length).map(|at| 0.5 * (TAU * (at as f32 + 0.5) / length as f32).sin()).collect();
    let forward = RealFftPlanner::new().plan_fft_forward(size);
    let (mut frame, mut spectra) = (forward.make_input_vec(), [(); 2].map(|()| forward.make_output_vec()));
    let (bin_hertz, window_hertz) = (rest.rate / size as f32, rest.rate / length as f32);
    // Where the partials' window hung over the start, the residue is largely analysis error, so it is faded in.
    let margin = 0.5 * partials.window_seconds * rest.rate;
    let opening = |at: usize| (at as f32 / margin).min(1.0).powi(2);

    let mut steps = Vec::new();
    for centre in (0..rest.samples.len()).step_by(step) {
        let inside = centre.saturating_sub(length / 2)..(centre + length / 2).min(rest.samples.len());
        let place = |at: usize| at + length / 2 - centre;
        for (weights, bins) in [&window, &slopes].into_iter().zip(&mut spectra) {
            frame.fill(0.0);
            inside.clone().for_each(|at| frame[place(at)] = rest.samples[at] * opening(at) * weights[place(at)]);
            forward.process(&mut frame, bins).expect("the buffers are the plan's own");
        }
        let scale = 2.0 / (size as f32 * inside.map(|at| window[place(at)].powi(2)).sum::<f32>());
        let bin = |(number, (value, slope)): (usize, (&Complex32, &Complex32))| {
            let shift = window_hertz * (slope * value.conj()).im / value.norm_sqr().max(1e-30);
            let hertz = (number as f32 * bin_hertz - shift).max(LOWEST_HERTZ);
            Bin { hertz, power: scale * value.norm_sqr() * if number == 0 { 0.5 } else { 1.0 } }
        };
        let bins = spectra[0].iter().zip(&spectra[1]).enumerate().take((top / bin_hertz) as usize + 4);
        steps.push(bins.map(bin).filter(|bin| bin.hertz < top).collect());
    }
    (steps, step as f32 / rest.rate)
}
