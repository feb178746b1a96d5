//! A phase vocoder with identity phase locking (Laroche and Dolson, 1999), which changes time and not pitch.
//!
//! It writes a stretched copy of the tape, which is then played at the key's speed. Each frame is the tape's spectrum at
//! the cursor, with every peak and its neighbours turned so as to carry on from the frame before. The turn is found by
//! comparing that frame with the tape one hop before the cursor, so it needs no angles, and holds at any speed.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Note;
use super::course::Cursor;
use super::tape::{Pair, Tape};
use crate::dsp::TICK;
use crate::dsp::lanes::LANES;
use crate::dsp::pages::Pages;
use crate::dsp::sinc::{Kernel, ONE, REACH};
use crate::engines::Tick;

/// A frame lasts about this many seconds of the tape, which tells partials 45 Hz apart.
const FRAME_TIME: f32 = 0.085;
const SIZES: [usize; 5] = [256, 512, 1024, 2048, 4096];
const LARGEST: usize = SIZES[SIZES.len() - 1];
const BINS: usize = LARGEST / 2 + 1;
const OVERLAP: usize = 4;
/// A note starts in the octave of the tape where its step is at most the first, and leaves it outside the other two.
const STARTING_STEP: f32 = 1.8;
const STEPS: std::ops::RangeInclusive<f32> = 0.6..=2.25;
/// Finished samples that are kept before the next frame's start, for the kernel to reach back to.
const KEPT: usize = 3 * TICK + 2 * REACH;
/// A peak whose power has grown this many times within a hop belongs to an attack.
const RISEN: f32 = 2.0;

struct Plan {
    size: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// Hann's. It is applied twice, and the overlapping squares add up to 1.5.
    window: Vec<f32>,
}

static PLANS: LazyLock<[Plan; SIZES.len()]> = LazyLock::new(|| {
    let mut planner = RealFftPlanner::new();
    SIZES.map(|size| Plan {
        size,
        forward: planner.plan_fft_forward(size),
        inverse: planner.plan_fft_inverse(size),
        window: (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2)).collect(),
    })
});

/// Plans the transforms, which the audio thread must not be the first to ask for.
pub fn prepare() {
    LazyLock::force(&PLANS);
}

/// Working room, with nothing kept between calls.
pub struct Room {
    samples: Box<[f32]>,
    /// Of each channel: at the cursor, and a hop before.
    now: [Box<[Complex32]>; 2],
    before: [Box<[Complex32]>; 2],
    powers: Box<[f32]>,
    scratch: Box<[Complex32]>,
}

impl Default for Room {
    fn default() -> Self {
        let bins = |count: usize| vec![Complex32::ZERO; count].into_boxed_slice();
        Self {
            samples: vec![0.0; LARGEST].into(),
            now: [bins(BINS), bins(BINS)],
            before: [bins(BINS), bins(BINS)],
            powers: vec![0.0; BINS].into(),
            scratch: bins(2 * LARGEST),
        }
    }
}

/// One voice's stretched copy and last spectrum, for mid and side.
struct Buffers<'a> {
    copies: [&'a mut [f32]; 2],
    spectra: [&'a mut [[f32; 2]]; 2],
}

const COPY_LENGTH: usize = KEPT + LARGEST;
const FLOATS_A_VOICE: usize = 2 * (COPY_LENGTH + 2 * BINS);

#[derive(Clone, Copy, Default)]
struct Voice {
    octave: usize,
    plan: usize,
    /// Where its copy is being played.
    place: f64,
    step: f32,
}

/// Sixteen voices.
pub struct Vocoders {
    voices: [Voice; LANES],
    pub memory: Pages,
}

pub fn vocoder_memory() -> Pages {
    Pages::new(LANES * FLOATS_A_VOICE)
}

impl Default for Vocoders {
    fn default() -> Self {
        Self { voices: Default::default(), memory: vocoder_memory() }
    }
}

/// One voice during one tick.
struct Running<'a> {
    voice: &'a mut Voice,
    buffers: Buffers<'a>,
    room: &'a mut Room,
    tape: &'a Tape,
    cursor: &'a Cursor,
}

impl Vocoders {
    pub fn play(&mut self, tick: &Tick, note: &Note, cursor: &Cursor, tape: &Tape, room: &mut Room) -> Pair {
        let floats = self.memory.floats();
        let (copies, spectra) = floats[note.lane * FLOATS_A_VOICE..][..FLOATS_A_VOICE].split_at_mut(2 * COPY_LENGTH);
        let buffers = Buffers {
            copies: copies.split_at_mut(COPY_LENGTH).into(),
            spectra: spectra.as_chunks_mut().0.split_at_mut(BINS).into(),
        };
        let mut running = Running { voice: &mut self.voices[note.lane], buffers, room, tape, cursor };
        let octave = Tape::octave_for(note.step, STARTING_STEP);
        let has_strayed =
            running.voice.octave != octave && !STEPS.contains(&(note.step / (1 << running.voice.octave) as f32));
        let old = (has_strayed && !note.is_starting).then(|| running.play(tick, note.step));
        if note.is_starting || has_strayed {
            running.start(octave, note.step, tick.notes.seed[note.lane]);
        }
        let mut sound = running.play(tick, note.step);
        for (new, old) in sound.iter_mut().zip(old.iter().flatten()) {
            for (index, (new, old)) in new.iter_mut().zip(old).enumerate() {
                *new = old + (*new - old) * index as f32 / TICK as f32;
            }
        }
        sound
    }
}

impl Running<'_> {
    fn plan(&self) -> &'static Plan {
        &PLANS[self.voice.plan]
    }

    fn channels(&self) -> usize {
        1 + usize::from(self.tape.is_stereo())
    }

    /// The tape's frames in one sample of the copy.
    fn scale(&self) -> f64 {
        (1 << self.voice.octave) as f64
    }

    /// A frozen note keeps a whole frame within the file.
    fn cursor_after(&self, samples: f64) -> f64 {
        let place = self.cursor.after(samples);
        let margin = (self.plan().size as f64 * self.scale()).min(self.cursor.course.frames) / 2.0;
        if self.cursor.speed == 0.0 { place.clamp(margin, self.cursor.course.frames - margin) } else { place }
    }

    /// Begins with the tape as it is, as if earlier frames had been written at its own speed, and so with its attack.
    fn start(&mut self, octave: usize, step: f32, seed: i32) {
        let wanted = FRAME_TIME * self.tape.rate / (1 << octave) as f32;
        let plan =
            SIZES.iter().position(|&size| size as f32 * std::f32::consts::SQRT_2 > wanted).unwrap_or(SIZES.len() - 1);
        let Plan { size, window, .. } = &PLANS[plan];
        let hop = size / OVERLAP;
        // Each note has its frames at other moments, so that a chord's do not all fall in one tick.
        let place = REACH + seed as u32 as usize % hop;
        *self.voice = Voice { octave, plan, place: place as f64, step: step / (1 << octave) as f32 };
        let first = (self.cursor_after(0.0) / self.scale()).round() as i64 - place as i64;
        for channel in 0..self.channels() {
            let copy = &mut self.buffers.copies[channel][..KEPT + size];
            self.tape.copy(octave, channel, self.cursor.course.is_reversed, first, copy);
            for (index, sample) in copy[KEPT..].iter_mut().enumerate().skip(hop) {
                *sample *= window[index..].iter().step_by(hop).map(|height| height * height).sum::<f32>() / 1.5;
            }
            self.analyse(channel, first + KEPT as i64, false);
            self.keep_spectrum(channel);
        }
    }

    fn play(&mut self, tick: &Tick, step: f32) -> Pair {
        let step = (step / self.scale() as f32).min(*STEPS.end());
        let from = std::mem::replace(&mut self.voice.step, step);
        let size = self.plan().size;
        let hop = size / OVERLAP;
        while self.voice.place + f64::from(step.max(from)) * TICK as f64 + REACH as f64 >= (KEPT + hop) as f64 {
            self.voice.place -= hop as f64;
            self.add_frame();
        }
        let places = std::array::from_fn(|index| {
            let place = (self.voice.place * ONE as f64) as i64;
            self.voice.place += f64::from(from + (step - from) * index as f32 / TICK as f32);
            place
        });
        let [mid, side] = &self.buffers.copies;
        let side = if self.tape.is_stereo() { &side[..KEPT + size] } else { &[] };
        Kernel::for_step(step.max(from)).read(tick.width, [&mid[..KEPT + size], side], &places)
    }

    /// Where the middle of the next frame lies on the tape, in the copy's samples, and whether an attack is in it.
    ///
    /// Frames that hold an attack are taken at the tape's own speed, so that they all put it at the same moment, which is
    /// the one when the cursor passes it. Those before and after wait just clear of it.
    fn next_middle(&self) -> (f64, bool) {
        let reach = self.plan().size as f64 / 2.0;
        let step = f64::from(self.voice.step);
        let place = self.cursor_after((KEPT as f64 + reach - self.voice.place) / step);
        let course = &self.cursor.course;
        let forwards = if course.is_reversed { course.frames - place } else { place };
        let next = self.tape.attacks.partition_point(|&attack| (attack as f64) < forwards);
        let near = self.tape.attacks[next.saturating_sub(1)..].iter().take(2);
        let past =
            near.map(|&attack| forwards - attack as f64).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let past = if course.is_reversed { -past } else { past } / self.scale();
        let speed = self.cursor.speed.abs() / self.scale() / step;
        if speed < 1e-4 {
            return (place / self.scale(), false);
        }
        let has_attack = past.abs() / speed < reach;
        let taken = if has_attack { past / speed } else { past.abs().max(reach).copysign(past) };
        (place / self.scale() - past + taken, has_attack)
    }

    fn add_frame(&mut self) {
        let Plan { size, inverse, window, .. } = self.plan();
        let hop = size / OVERLAP;
        let (middle, has_attack) = self.next_middle();
        let first = middle.round() as i64 - *size as i64 / 2;
        for channel in 0..self.channels() {
            self.analyse(channel, first, false);
            self.analyse(channel, first - hop as i64, true);
        }
        self.turn_peaks(has_attack);
        for channel in 0..self.channels() {
            self.keep_spectrum(channel);
            let Room { samples, now, scratch, .. } = &mut *self.room;
            let spectrum = &mut now[channel][..=size / 2];
            spectrum[0].im = 0.0;
            spectrum[size / 2].im = 0.0;
            // It fails only for lengths other than the plan's.
            let _ = inverse.process_with_scratch(spectrum, &mut samples[..*size], scratch);
            let copy = &mut self.buffers.copies[channel][..KEPT + size];
            copy.copy_within(hop.., 0);
            copy[KEPT + size - hop..].fill(0.0);
            let gain = 1.0 / (1.5 * *size as f32);
            for ((sum, sample), height) in copy[KEPT..].iter_mut().zip(&**samples).zip(window) {
                *sum += sample * height * gain;
            }
        }
    }

    fn analyse(&mut self, channel: usize, first: i64, is_before: bool) {
        let Plan { size, forward, window, .. } = self.plan();
        let Room { samples, now, before, scratch, .. } = &mut *self.room;
        let samples = &mut samples[..*size];
        self.tape.copy(self.voice.octave, channel, self.cursor.course.is_reversed, first, samples);
        samples.iter_mut().zip(window).for_each(|(sample, height)| *sample *= height);
        let spectrum = &mut if is_before { before } else { now }[channel][..=size / 2];
        // It fails only for lengths other than the plan's.
        let _ = forward.process_with_scratch(samples, spectrum, scratch);
    }

    fn keep_spectrum(&mut self, channel: usize) {
        let bins = &self.room.now[channel][..=self.plan().size / 2];
        self.buffers.spectra[channel].iter_mut().zip(bins).for_each(|(kept, bin)| *kept = [bin.re, bin.im]);
    }

    /// Mid and side are turned alike, which keeps the stereo image.
    fn turn_peaks(&mut self, has_attack: bool) {
        let count = self.plan().size / 2 + 1;
        let channels = self.channels();
        let Room { now, before, powers, .. } = &mut *self.room;
        let powers = &mut powers[..count];
        powers.fill(0.0);
        for bins in &now[..channels] {
            powers.iter_mut().zip(&**bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        // Each peak has the bins from the valley before it to the valley after.
        let mut start = 0;
        while start < count {
            let peak = (start..count - 1).find(|&bin| powers[bin + 1] < powers[bin]).unwrap_or(count - 1);
            let end = (peak + 1..count - 1).find(|&bin| powers[bin + 1] > powers[bin]).unwrap_or(count);
            let mut turn = Complex32::ZERO;
            let mut power_before = 0.0;
            for (last, before) in self.buffers.spectra.iter().zip(&*before).take(channels) {
                turn += Complex32::new(last[peak][0], last[peak][1]) * before[peak].conj();
                power_before += before[peak].norm_sqr();
            }
            // An attack keeps the phases that it has, which are what makes it sharp.
            let size = turn.norm_sqr();
            if size > 1e-30 && !(has_attack && powers[peak] > RISEN * power_before) {
                let turn = turn / size.sqrt();
                now[..channels].iter_mut().flat_map(|bins| &mut bins[start..end]).for_each(|bin| *bin *= turn);
            }
            start = end;
        }
    }
}
