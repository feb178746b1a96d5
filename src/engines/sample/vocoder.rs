//! A phase vocoder with identity phase locking (Laroche and Dolson, 1999), which changes time and not pitch.
//!
//! It writes a time-stretched copy of the file, which is then played at the key's speed. Each frame is the file's
//! spectrum at the cursor, with the phases of every peak and its neighbours rotated to continue from the frame before.
//! The rotation is found by comparing that earlier frame with the file one hop before the cursor, so it needs no
//! arctangents and holds at any speed.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::mipmap::{MidSide, Mipmap};
use super::note::SamplerNote;
use super::region::FileCursor;
use crate::dsp::TICK;
use crate::dsp::lanes::LANES;
use crate::dsp::pages::Pages;
use crate::dsp::sinc::{Kernel, ONE, REACH};
use crate::engines::Tick;

/// A frame covers about this many seconds of the file, which resolves partials 45 Hz apart.
const FRAME_TIME: f32 = 0.085;
const SIZES: [usize; 5] = [256, 512, 1024, 2048, 4096];
const LARGEST: usize = SIZES[SIZES.len() - 1];
const BINS: usize = LARGEST / 2 + 1;
const OVERLAP: usize = 4;
/// A note starts in the mipmap's finest octave in which its step is at most `STARTING_STEP`. It changes octave when its
/// step leaves `STEPS`.
const STARTING_STEP: f32 = 1.8;
const STEPS: std::ops::RangeInclusive<f32> = 0.6..=2.25;
/// Finished samples that are kept before the next frame's start, for the kernel to reach back to.
const KEPT: usize = 3 * TICK + 2 * REACH;
/// A peak whose power has grown this many times within a hop belongs to an attack.
const RISEN: f32 = 2.0;

struct FftPlan {
    size: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// A Hann window. It is applied twice, and its overlapping squares add up to 1.5.
    window: Vec<f32>,
}

static PLANS: LazyLock<[FftPlan; SIZES.len()]> = LazyLock::new(|| {
    let mut planner = RealFftPlanner::new();
    SIZES.map(|size| FftPlan {
        size,
        forward: planner.plan_fft_forward(size),
        inverse: planner.plan_fft_inverse(size),
        window: (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2)).collect(),
    })
});

/// Plans the transforms. Call this before the audio thread first needs one.
pub fn prepare() {
    LazyLock::force(&PLANS);
}

/// Working memory, in which nothing is kept between calls.
pub struct VocoderScratch {
    samples: Box<[f32]>,
    /// Each channel's spectrum at the cursor, and its spectrum one hop earlier.
    now: [Box<[Complex32]>; 2],
    before: [Box<[Complex32]>; 2],
    powers: Box<[f32]>,
    fft_scratch: Box<[Complex32]>,
}

impl Default for VocoderScratch {
    fn default() -> Self {
        let bins = |count: usize| vec![Complex32::ZERO; count].into_boxed_slice();
        Self {
            samples: vec![0.0; LARGEST].into(),
            now: [bins(BINS), bins(BINS)],
            before: [bins(BINS), bins(BINS)],
            powers: vec![0.0; BINS].into(),
            fft_scratch: bins(2 * LARGEST),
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
struct VocoderVoice {
    octave: usize,
    plan: usize,
    /// The read position in the stretched copy, in samples.
    position: f64,
    step: f32,
}

/// The vocoders of a bank's sixteen voices.
pub struct Vocoders {
    voices: [VocoderVoice; LANES],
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
struct ActiveVocoder<'a> {
    voice: &'a mut VocoderVoice,
    buffers: Buffers<'a>,
    scratch: &'a mut VocoderScratch,
    mipmap: &'a Mipmap,
    cursor: &'a FileCursor,
}

impl Vocoders {
    pub fn play(
        &mut self,
        tick: &Tick,
        note: &SamplerNote,
        cursor: &FileCursor,
        mipmap: &Mipmap,
        scratch: &mut VocoderScratch,
    ) -> MidSide {
        let floats = self.memory.floats();
        let (copies, spectra) = floats[note.lane * FLOATS_A_VOICE..][..FLOATS_A_VOICE].split_at_mut(2 * COPY_LENGTH);
        let buffers = Buffers {
            copies: copies.split_at_mut(COPY_LENGTH).into(),
            spectra: spectra.as_chunks_mut().0.split_at_mut(BINS).into(),
        };
        let mut running = ActiveVocoder { voice: &mut self.voices[note.lane], buffers, scratch, mipmap, cursor };
        let octave = Mipmap::octave_for(note.step, STARTING_STEP);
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

impl ActiveVocoder<'_> {
    fn plan(&self) -> &'static FftPlan {
        &PLANS[self.voice.plan]
    }

    fn channels(&self) -> usize {
        1 + usize::from(self.mipmap.is_stereo())
    }

    /// Returns how many frames of the file make one sample of the copy.
    fn scale(&self) -> f64 {
        (1 << self.voice.octave) as f64
    }

    /// Returns the cursor's position after this many output samples. A frozen cursor is kept far enough from the file's
    /// ends for a whole frame to fit.
    fn cursor_after(&self, samples: f64) -> f64 {
        let position = self.cursor.after(samples);
        let margin = (self.plan().size as f64 * self.scale()).min(self.cursor.region.frames) / 2.0;
        if self.cursor.speed == 0.0 { position.clamp(margin, self.cursor.region.frames - margin) } else { position }
    }

    /// Starts the copy with the file's own samples, as if earlier frames had been written without stretching. That
    /// keeps the note's attack intact.
    fn start(&mut self, octave: usize, step: f32, seed: i32) {
        let wanted = FRAME_TIME * self.mipmap.rate / (1 << octave) as f32;
        let plan =
            SIZES.iter().position(|&size| size as f32 * std::f32::consts::SQRT_2 > wanted).unwrap_or(SIZES.len() - 1);
        let FftPlan { size, window, .. } = &PLANS[plan];
        let hop = size / OVERLAP;
        // Each note computes its frames at different moments, so that the FFTs of a chord do not all fall in one tick.
        let position = REACH + seed as u32 as usize % hop;
        *self.voice = VocoderVoice { octave, plan, position: position as f64, step: step / (1 << octave) as f32 };
        let first = (self.cursor_after(0.0) / self.scale()).round() as i64 - position as i64;
        for channel in 0..self.channels() {
            let copy = &mut self.buffers.copies[channel][..KEPT + size];
            self.mipmap.copy(octave, channel, self.cursor.region.is_reversed, first, copy);
            for (index, sample) in copy[KEPT..].iter_mut().enumerate().skip(hop) {
                *sample *= window[index..].iter().step_by(hop).map(|height| height * height).sum::<f32>() / 1.5;
            }
            self.analyse(channel, first + KEPT as i64, false);
            self.keep_spectrum(channel);
        }
    }

    fn play(&mut self, tick: &Tick, step: f32) -> MidSide {
        let step = (step / self.scale() as f32).min(*STEPS.end());
        let from = std::mem::replace(&mut self.voice.step, step);
        let size = self.plan().size;
        let hop = size / OVERLAP;
        while self.voice.position + f64::from(step.max(from)) * TICK as f64 + REACH as f64 >= (KEPT + hop) as f64 {
            self.voice.position -= hop as f64;
            self.add_frame();
        }
        let positions = std::array::from_fn(|index| {
            let position = (self.voice.position * ONE as f64) as i64;
            self.voice.position += f64::from(from + (step - from) * index as f32 / TICK as f32);
            position
        });
        let [mid, side] = &self.buffers.copies;
        let side = if self.mipmap.is_stereo() { &side[..KEPT + size] } else { &[] };
        Kernel::for_step(step.max(from)).read(tick.width, [&mid[..KEPT + size], side], &positions)
    }

    /// Returns where the middle of the next frame lies in the file, in the copy's samples, and whether the frame holds
    /// an attack.
    ///
    /// Frames that hold an attack advance through the file without stretching, so that they all put the attack at the
    /// moment when the cursor passes it. The frames before and after are held just clear of the attack.
    fn next_middle(&self) -> (f64, bool) {
        let reach = self.plan().size as f64 / 2.0;
        let step = f64::from(self.voice.step);
        let position = self.cursor_after((KEPT as f64 + reach - self.voice.position) / step);
        let region = &self.cursor.region;
        let forwards = if region.is_reversed { region.frames - position } else { position };
        let next = self.mipmap.attacks.partition_point(|&attack| (attack as f64) < forwards);
        let near = self.mipmap.attacks[next.saturating_sub(1)..].iter().take(2);
        let past =
            near.map(|&attack| forwards - attack as f64).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let past = if region.is_reversed { -past } else { past } / self.scale();
        let speed = self.cursor.speed.abs() / self.scale() / step;
        if speed < 1e-4 {
            return (position / self.scale(), false);
        }
        let has_attack = past.abs() / speed < reach;
        let taken = if has_attack { past / speed } else { past.abs().max(reach).copysign(past) };
        (position / self.scale() - past + taken, has_attack)
    }

    fn add_frame(&mut self) {
        let FftPlan { size, inverse, window, .. } = self.plan();
        let hop = size / OVERLAP;
        let (middle, has_attack) = self.next_middle();
        let first = middle.round() as i64 - *size as i64 / 2;
        for channel in 0..self.channels() {
            self.analyse(channel, first, false);
            self.analyse(channel, first - hop as i64, true);
        }
        self.rotate_peaks(has_attack);
        for channel in 0..self.channels() {
            self.keep_spectrum(channel);
            let VocoderScratch { samples, now, fft_scratch, .. } = &mut *self.scratch;
            let spectrum = &mut now[channel][..=size / 2];
            spectrum[0].im = 0.0;
            spectrum[size / 2].im = 0.0;
            // The transform fails only for lengths other than the plan's.
            let _ = inverse.process_with_scratch(spectrum, &mut samples[..*size], fft_scratch);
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
        let FftPlan { size, forward, window, .. } = self.plan();
        let VocoderScratch { samples, now, before, fft_scratch, .. } = &mut *self.scratch;
        let samples = &mut samples[..*size];
        self.mipmap.copy(self.voice.octave, channel, self.cursor.region.is_reversed, first, samples);
        samples.iter_mut().zip(window).for_each(|(sample, height)| *sample *= height);
        let spectrum = &mut if is_before { before } else { now }[channel][..=size / 2];
        // The transform fails only for lengths other than the plan's.
        let _ = forward.process_with_scratch(samples, spectrum, fft_scratch);
    }

    fn keep_spectrum(&mut self, channel: usize) {
        let bins = &self.scratch.now[channel][..=self.plan().size / 2];
        self.buffers.spectra[channel].iter_mut().zip(bins).for_each(|(kept, bin)| *kept = [bin.re, bin.im]);
    }

    /// Rotates the phases around each peak to continue from the last frame. Mid and side are rotated alike, which keeps
    /// the stereo image.
    fn rotate_peaks(&mut self, has_attack: bool) {
        let count = self.plan().size / 2 + 1;
        let channels = self.channels();
        let VocoderScratch { now, before, powers, .. } = &mut *self.scratch;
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
            let mut rotation = Complex32::ZERO;
            let mut power_before = 0.0;
            for (last, before) in self.buffers.spectra.iter().zip(&*before).take(channels) {
                rotation += Complex32::new(last[peak][0], last[peak][1]) * before[peak].conj();
                power_before += before[peak].norm_sqr();
            }
            // An attack keeps the phases that it has, which are what makes it sharp.
            let size = rotation.norm_sqr();
            if size > 1e-30 && !(has_attack && powers[peak] > RISEN * power_before) {
                let rotation = rotation / size.sqrt();
                now[..channels].iter_mut().flat_map(|bins| &mut bins[start..end]).for_each(|bin| *bin *= rotation);
            }
            start = end;
        }
    }
}
