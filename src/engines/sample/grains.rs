//! The grains mode: a cloud of short, windowed pieces of the file. The key sets their pitch, and the cursor sets where
//! they come from.

use std::f32::consts::FRAC_PI_4;

use arrayvec::ArrayVec;

use super::mipmap::{FASTEST, MidSide, Mipmap};
use super::note::SamplerNote;
use super::region::FileCursor;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only, sin_pi, unit};
use crate::dsp::{TICK, random};
use crate::engines::Tick;
use crate::params::sample::GrainWindow;

/// The density is limited so that at most `MOST_OVERLAP` grains overlap on average, which bounds the cost.
/// `MOST_GRAINS` is higher, because grains that are scattered in time come in bursts.
const MOST_OVERLAP: f32 = 16.0;
pub const MOST_GRAINS: usize = 32;
/// The level is measured over this many seconds, or one grain if that is longer.
const LEVEL_TIME: f32 = 0.1;
/// Grains that cancel each other are raised by at most this factor.
const MOST_RAISED: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Grain {
    pub position: f64,
    /// The grain's speed relative to the note's.
    ratio: f32,
    /// The progress through the grain's window, from 0 to 1. It grows by `increment` with each sample.
    progress: f32,
    increment: f32,
    window: GrainWindow,
    /// The pan, from -1 to 1.
    pub pan: f32,
}

impl Grain {
    pub fn strength(&self) -> f32 {
        4.0 * self.progress.max(0.0) * (1.0 - self.progress)
    }
}

#[derive(Default)]
pub struct GrainCloud {
    pub grains: ArrayVec<Grain, MOST_GRAINS>,
    /// The time until the next grain, in mean intervals between grains. `draws` counts the random numbers drawn so far.
    wait: f32,
    draws: u32,
    /// The recent power of the grains taken one by one, and of their sum.
    power_apart: f32,
    power_together: f32,
    /// The gain at the end of the last tick, or `None` before the first.
    gain: Option<f32>,
}

#[inline(always)]
pub fn window<S: Simd>(shape: GrainWindow, progress: Floats<S>) -> Floats<S> {
    let x = unit(progress);
    let sine = sin_pi(x);
    let height = match shape {
        GrainWindow::Smooth => sine * sine,
        GrainWindow::Narrow => sine * sine * sine * sine * sine * sine,
        GrainWindow::Flat => rise(x * 8.0) * rise(x.mul_add(-8.0, 8.0)),
        GrainWindow::Decay => decay(x),
        GrainWindow::Swell => decay(-x + 1.0),
    };
    only(x.simd_gt(0.0) & x.simd_lt(1.0), height)
}

#[inline(always)]
fn rise<S: Simd>(x: Floats<S>) -> Floats<S> {
    let sine = sin_pi(x.min(1.0) * 0.5);
    sine * sine
}

#[inline(always)]
fn decay<S: Simd>(x: Floats<S>) -> Floats<S> {
    rise(x * 40.0) * (exp2(x * -5.0) - 1.0 / 32.0) * 1.13
}

/// The mean of a window's square.
pub fn mean_power(shape: GrainWindow) -> f32 {
    match shape {
        GrainWindow::Smooth => 0.375,
        GrainWindow::Narrow => 0.226,
        GrainWindow::Flat => 0.844,
        GrainWindow::Decay | GrainWindow::Swell => 0.145,
    }
}

/// Returns a grain's length in seconds, and the number of grains a second.
fn length_and_density(tick: &Tick, lane: usize) -> (f32, f32) {
    let ids = &tick.params.sample;
    let seconds = tick.get_lane(lane, ids.grain);
    (seconds, tick.get_lane(lane, ids.density).min(MOST_OVERLAP / seconds))
}

impl GrainCloud {
    /// Starts a cloud as if it had always been playing, so that only the envelopes shape the attack. One grain begins
    /// exactly with the note.
    pub fn start(tick: &Tick, note: &SamplerNote, cursor: &FileCursor, mipmap: &Mipmap) -> Self {
        let mut cloud = Self::default();
        let (seconds, density) = length_and_density(tick, note.lane);
        let interval = tick.rate / density;
        let onset = tick.notes.onset[note.lane];
        for earlier in (1..).take_while(|&earlier| (earlier as f32) < seconds * density) {
            cloud.add(tick, note, cursor, mipmap, onset - earlier as f32 * interval);
        }
        cloud.wait = onset / interval;
        cloud
    }

    /// Returns the next random number, from -1 to 1.
    fn draw(&mut self, seed: i32) -> f32 {
        self.draws = self.draws.wrapping_add(1);
        random::seed(self.draws.wrapping_mul(0x9e37_79b9) ^ seed as u32) as f32 / -(i32::MIN as f32)
    }

    /// Adds a grain that begins `at` this many samples from the start of the tick.
    fn add(&mut self, tick: &Tick, note: &SamplerNote, cursor: &FileCursor, mipmap: &Mipmap, at: f32) {
        let ids = &tick.params.sample;
        let seed = tick.notes.seed[note.lane];
        let [position, pitch, pan] = [ids.scatter_place, ids.scatter_pitch, ids.scatter_pan]
            .map(|id| self.draw(seed) * tick.get_lane(note.lane, id));
        let samples = length_and_density(tick, note.lane).0 * tick.rate;
        let ratio = (pitch / 12.0).exp2();
        let step = f64::from((note.step * ratio).min(FASTEST));
        if cursor.has_left(cursor.after(at.max(0.0).into())) {
            return;
        }
        // The grain is centred on where the cursor will be at its middle. It is then moved if the part still to be
        // heard would leave the file.
        let middle = f64::from(at + samples / 2.0);
        let position = cursor.after(middle) + f64::from(position * mipmap.rate) - step * middle;
        let earliest = -step * f64::from(at.max(0.0));
        let latest = cursor.region.frames - step * f64::from(at + samples);
        let position = position.min(latest).max(earliest);
        let grain = Grain {
            position,
            ratio,
            progress: -at / samples,
            increment: 1.0 / samples,
            window: tick.choice(ids.window),
            pan,
        };
        // The grain is dropped if the cloud is full.
        let _ = self.grains.try_push(grain);
    }

    pub fn play(&mut self, tick: &Tick, note: &SamplerNote, cursor: &FileCursor, mipmap: &Mipmap) -> MidSide {
        let ids = &tick.params.sample;
        let (seconds, density) = length_and_density(tick, note.lane);
        let interval = tick.rate / density;
        while self.wait * interval < TICK as f32 {
            self.add(tick, note, cursor, mipmap, self.wait * interval);
            // Fully scattered, the intervals are those of a Poisson process.
            let chance = -(0.505 + 0.495 * self.draw(tick.notes.seed[note.lane])).ln() / 0.9535;
            self.wait += 1.0 + (chance - 1.0) * tick.get_lane(note.lane, ids.scatter_time);
        }
        self.wait -= TICK as f32 / interval;

        let mut sound = [[0.0; TICK]; 2];
        let mut power_apart = 0.0;
        for grain in &mut self.grains {
            let step = (note.step * grain.ratio).min(FASTEST);
            let first = note.region.file_position(grain.position);
            let stride = note.region.file_position(grain.position + f64::from(step)) - first;
            let read = mipmap.read(tick.width, step, &std::array::from_fn(|index| first + stride * index as i64));
            power_apart += vectorized!(tick.width, simd => mix(simd, grain, &read, &mut sound));
            grain.position += f64::from(step) * TICK as f64;
            grain.progress += grain.increment * TICK as f32;
        }
        self.grains.retain(|grain| grain.progress < 1.0);

        // Uncorrelated grains add up in power. Grains that happen to reinforce or cancel each other are brought to that
        // same level.
        let kept = 1.0 - TICK as f32 / (LEVEL_TIME.max(seconds) * tick.rate);
        self.power_apart = self.power_apart * kept + power_apart;
        self.power_together = self.power_together * kept + sound.as_flattened().iter().map(|x| x * x).sum::<f32>();
        let correction = ((self.power_apart + 1e-12) / (self.power_together + 1e-12)).sqrt().min(MOST_RAISED);
        let gain = correction / (seconds * density * mean_power(tick.choice(ids.window))).max(1.0).sqrt();
        let from = self.gain.replace(gain).unwrap_or(gain);
        for channel in &mut sound {
            let gains = (0..TICK).map(|index| from + (gain - from) * index as f32 / TICK as f32);
            channel.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
        }
        sound
    }
}

/// Windows and pans a grain, and adds it to `sound`. Returns the sum of its squared samples.
#[inline(always)]
fn mix<S: Simd>(simd: S, grain: &Grain, read: &MidSide, sound: &mut MidSide) -> f32 {
    // This is constant-power panning, applied to mid and side.
    let (across, along) = if grain.pan == 0.0 { (0.0, 1.0) } else { (FRAC_PI_4 * grain.pan).sin_cos() };
    let mut power = splat(simd, 0.0);
    for half in 0..2 {
        let time = Lanes::COUNTING.load(simd) + (half * LANES) as f32;
        let height = window(grain.window, time.mul_add(grain.increment, grain.progress));
        let mid = Floats::load_array(simd, &read[0].as_chunks().0[half]) * height;
        let side = Floats::load_array(simd, &read[1].as_chunks().0[half]) * height;
        let placed = [mid.mul_add(along, side * across), side.mul_add(along, mid * across)];
        for (channel, placed) in sound.iter_mut().zip(placed) {
            let sum = &mut channel.as_chunks_mut().0[half];
            (Floats::load_array(simd, sum) + placed).store_array(sum);
            power = placed.mul_add(placed, power);
        }
    }
    power.reduce_sum()
}
