//! Single cycles, band-limited for each third of an octave, and read by cubic B-splines.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::dsp::TICK;
use crate::dsp::frames::Quad;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, to_floats, to_ints};
use crate::dsp::phasor::{Phasor, Start, Sweep};
use crate::dsp::ramp::Ramp;
use crate::engines::{BAND_EDGE, Tick};

const MOST_HARMONICS: usize = 1024;
const BANDS_AN_OCTAVE: f32 = 3.0;
/// A spline reads this many samples, so each cycle is followed by its first three again.
const POINTS: usize = 4;

/// All the frames, with no harmonic above `harmonics`.
struct TableBand {
    harmonics: usize,
    /// A cycle has 2 to this power of samples.
    bits: u32,
    samples: Box<[f32]>,
}

pub struct Wavetable {
    frames: usize,
    /// The bands, from the one with the most harmonics down to the one with a single harmonic.
    bands: Vec<TableBand>,
}

impl Wavetable {
    /// Builds a table from cycles of equal length, which may be any length. Their DC offset is removed.
    pub fn new(cycles: &[&[f32]]) -> Self {
        let length = cycles[0].len();
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(length);
        let spectrum_of = |cycle: &&[f32]| {
            let mut spectrum = forward.make_output_vec();
            forward.process(&mut cycle.to_vec(), &mut spectrum).expect("the sizes are the plan's own");
            spectrum
        };
        let spectra: Vec<_> = cycles.iter().map(spectrum_of).collect();
        let most = ((length - 1) / 2).min(MOST_HARMONICS);
        let mut counts: Vec<usize> = (0..)
            .map(|band| (most as f32 / (band as f32 / BANDS_AN_OCTAVE).exp2()) as usize)
            .take_while(|count| *count > 0)
            .collect();
        counts.dedup();
        let band = |harmonics: usize| {
            // The spline's images of the top harmonic are 67 dB below it, or 38 dB in the two lowest octaves.
            let size = (harmonics * if harmonics > 256 { 4 } else { 8 }).next_power_of_two().max(256);
            let inverse = planner.plan_fft_inverse(size);
            // Undoes the spline's droop, and starts a sample early, where the spline's first point lies.
            let correction = |number: usize| {
                let angle = PI * number as f32 / size as f32;
                Complex32::from_polar((angle / angle.sin()).powi(4) / length as f32, -2.0 * angle)
            };
            let corrections: Vec<_> = (1..=harmonics).map(correction).collect();
            let mut samples = vec![0.0; (size + POINTS) * cycles.len()].into_boxed_slice();
            let [mut bins, mut scratch] = [inverse.make_input_vec(), inverse.make_scratch_vec()];
            for (spectrum, cycle) in spectra.iter().zip(samples.chunks_mut(size + POINTS)) {
                bins.fill(Complex32::ZERO);
                bins[1..].iter_mut().zip(&spectrum[1..]).zip(&corrections).for_each(|((bin, own), by)| *bin = own * by);
                inverse.process_with_scratch(&mut bins, &mut cycle[..size], &mut scratch).expect("the ends are real");
                cycle.copy_within(..POINTS, size);
            }
            TableBand { harmonics, bits: size.ilog2(), samples }
        };
        Self { frames: cycles.len(), bands: counts.into_iter().map(band).collect() }
    }

    /// Returns the fullest band that does not alias at this many turns per sample, trying `near` first. An index past
    /// the last band means silence.
    fn band_for(&self, turns: f32, near: usize) -> usize {
        let fits = |band: usize| self.bands.get(band).is_none_or(|band| band.harmonics as f32 * turns < BAND_EDGE);
        let is_right = fits(near) && (near == 0 || !fits(near - 1));
        if is_right { near } else { (0..self.bands.len()).find(|&band| fits(band)).unwrap_or(self.bands.len()) }
    }

    /// Reads sixteen samples of one voice at these phases. `positions` runs from 0 at the first frame to 1 at the last.
    #[inline(always)]
    fn read<S: Simd>(&self, band: usize, phases: Ints<S>, positions: Floats<S>) -> Floats<S> {
        let simd = phases.simd;
        let Some(TableBand { bits, samples, .. }) = self.bands.get(band) else { return splat(simd, 0.0) };
        let stride = (1 << bits) + POINTS;
        let place = positions * (self.frames - 1) as f32;
        let frame = to_ints(place.max(0.0).min(self.frames.saturating_sub(2) as f32));
        let mixes = (place - to_floats(frame)).to_array();
        let starts = (frame * stride as i32 + ((phases >> (32 - bits)) & ((1 << bits) - 1))).to_array();
        let next = if self.frames > 1 { stride } else { 0 };
        let mut quads = [Quad::splat(simd, 0.0); LANES];
        for ((quad, start), mix) in quads.iter_mut().zip(starts).zip(mixes) {
            let both = &samples[start as u32 as usize..][..next + POINTS];
            let early = Quad::from_slice(simd, &both[..POINTS]);
            *quad = (Quad::from_slice(simd, &both[next..]) - early).mul_add(mix, early);
        }
        let mut rows = [splat(simd, 0.0); POINTS];
        for (row, [a, b, c, d]) in rows.iter_mut().zip(quads.as_chunks().0) {
            *row = Floats::from_raw(a.combine(*b).combine(c.combine(*d)));
        }
        let [(early_even, early_odd), (late_even, late_odd)] =
            [rows[0].deinterleave(rows[1]), rows[2].deinterleave(rows[3])];
        let [(a, c), (b, d)] = [early_even.deinterleave(late_even), early_odd.deinterleave(late_odd)];

        let x = to_floats((phases << (bits - 8)) & 0xff_ffff) * (1.0 / (1 << 24) as f32);
        let cubic = (d - a).mul_add(1.0 / 6.0, (b - c) * 0.5);
        let square = (a + c).mul_sub(0.5, b);
        cubic.mul_add(x, square).mul_add(x, (c - a) * 0.5).mul_add(x, square.mul_add(1.0 / 3.0, b))
    }
}

/// Sixteen voices of a wavetable.
#[derive(Default)]
pub struct TableOscillators {
    phasor: Phasor,
    position: Ramp,
    bands: [usize; LANES],
}

impl TableOscillators {
    /// Writes one tick for each live lane into `rows`, which is indexed by the half of the tick and then by lane. The
    /// `fresh` lanes restart.
    #[inline(never)]
    pub fn play<S: Simd>(
        &mut self,
        tick: &Tick,
        table: &Wavetable,
        hertz: Floats<S>,
        fresh: LaneSet,
        rows: &mut [[Lanes; LANES]; 2],
    ) {
        outlined!(hertz.simd, {
            let simd = hertz.simd;
            let turns = (hertz / tick.rate).min(0.499);
            let start = Start { fresh: fresh.mask(simd), ..tick.start(simd) };
            let Sweep { phase, increment, slide } = self.phasor.advance(turns, TICK, start);
            let position = self.position.to(tick.get(simd, tick.params.sample.position), start.fresh);
            let [phase, increment, slide] = [phase.to_array(), increment.to_array(), slide.to_array()];
            let [turns, positions, slopes] = [turns.to_array(), position.value.to_array(), position.slope.to_array()];
            for lane in tick.notes.live {
                let old = self.bands[lane];
                let band = table.band_for(turns[lane], old);
                self.bands[lane] = band;
                for (half, rows) in rows.iter_mut().enumerate() {
                    let time = Lanes::COUNTING.load(simd) + (half * LANES) as f32;
                    let phases = to_ints(time * (time - 1.0) * 0.5) * slide[lane]
                        + to_ints(time) * increment[lane]
                        + phase[lane];
                    let positions = time.mul_add(slopes[lane], positions[lane]);
                    let mut samples = table.read(band, phases, positions);
                    if band != old && !fresh.contains(lane) {
                        samples = lerp(read_again(table, old, phases, positions), samples, time * (1.0 / TICK as f32));
                    }
                    rows[lane] = samples.into();
                }
            }
        })
    }
}

#[cold]
#[inline(never)]
fn read_again<S: Simd>(table: &Wavetable, band: usize, phases: Ints<S>, positions: Floats<S>) -> Floats<S> {
    outlined!(phases.simd, { table.read(band, phases, positions) })
}
