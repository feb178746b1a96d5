//! `sestina render`.

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Outcome;
use super::notes::{Notes, seconds};
use super::sound::Sound;
use crate::formats::midi::{Cue, Song};
use crate::formats::wav::{MOST_FRAMES, WavWriter};
use crate::synth::patch::Patch;
use crate::synth::{LATENCY, Synth};

/// Longer than the longest release into the longest reverb.
const LONGEST_TAIL_SECONDS: u64 = 300;
/// -120 dB: without `--length`, the file ends with the last sample above this.
const AUDIBLE: f32 = 1e-6;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Render {
    /// The file to write: stereo, 32-bit float, unclipped
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The file's exact length [default: until the sound has died]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    length: Option<f64>,
    /// The sample rate, from 8000 to 384000
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = value_parser!(u32).range(8_000..=384_000))]
    rate: u32,
    /// Frames in each call to the synth, as a host would make them. It does not change the sound
    #[arg(long, value_name = "FRAMES", default_value_t = 256, value_parser = value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    #[command(flatten)]
    sound: Sound,
    #[command(flatten)]
    notes: Notes,
}

impl Render {
    pub fn run(self) -> Outcome {
        let song = self.notes.song()?;
        let frames = frame_at(self.length.unwrap_or(song.seconds), self.rate);
        if frames > MOST_FRAMES {
            let culprit = if self.length.is_some() { "--length".to_owned() } else { self.notes.origin() };
            let (rate, most) = (self.rate, MOST_FRAMES / u64::from(self.rate));
            return Err(format!("{culprit}: too long; at {rate} Hz a WAV file's length is at most {most} s").into());
        }
        let patch = self.sound.load()?.patch;
        let mut file = WavWriter::create(&self.output, self.rate)?;
        let frames = self.play(&patch, &song, frames, &mut file)?;
        Ok(file.finish(frames)?)
    }

    /// Plays at least `frames`, and returns how many are worth keeping.
    fn play(&self, patch: &Patch, song: &Song, frames: u64, file: &mut WavWriter) -> Outcome<u64> {
        let tail = if self.length.is_some() { 0 } else { LONGEST_TAIL_SECONDS * u64::from(self.rate) };
        let (most, mut done, mut keep) = ((frames + tail).min(MOST_FRAMES), 0, frames);
        let mut player = Player::new(patch, song, self.rate);
        let mut progress = Progress::new(frames, self.rate);
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; self.block as usize]);
        // As a host does, drop the samples by which the synth runs late.
        player.fill(&mut [0.0; LATENCY], &mut [0.0; LATENCY]);
        while done < most && (done <= frames || !player.synth.is_silent()) {
            let count = (most - done).min(self.block.into()) as usize;
            let (left, right) = (&mut left[..count], &mut right[..count]);
            player.fill(left, right);
            file.write(left, right)?;
            if done + count as u64 > frames
                && let Some(last) = left.iter().zip(&*right).rposition(|(l, r)| l.abs().max(r.abs()) > AUDIBLE)
            {
                keep = keep.max(done + last as u64 + 1);
            }
            done += count as u64;
            progress.reach(done);
        }
        Ok(keep)
    }
}

fn frame_at(seconds: f64, rate: u32) -> u64 {
    (seconds * f64::from(rate)).round() as u64
}

/// Gives the synth each of a song's cues on its sample.
struct Player<'a> {
    synth: Synth,
    /// Kept because the synth hands its spent data back to it.
    _loader: crate::synth::Loader,
    cues: &'a [(f64, Cue)],
    rate: u32,
    now: u64,
}

impl<'a> Player<'a> {
    fn new(patch: &Patch, song: &'a Song, rate: u32) -> Self {
        let (mut synth, _loader) = Synth::new(rate as f32, patch);
        synth.set_offline(true);
        Self { synth, _loader, cues: &song.cues, rate, now: 0 }
    }

    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut start = 0;
        while start < left.len() {
            let count = self.send_due().min((left.len() - start) as u64) as usize;
            self.synth.process(&mut left[start..start + count], &mut right[start..start + count]);
            while self.synth.pop_ended().is_some() {}
            start += count;
            self.now += count as u64;
        }
    }

    /// Returns the frames until the next cue.
    fn send_due(&mut self) -> u64 {
        while let Some((&(seconds, cue), later)) = self.cues.split_first() {
            match (frame_at(seconds, self.rate).saturating_sub(self.now), cue) {
                (0, Cue::Event(event)) => self.synth.send(event),
                (0, Cue::Transport(transport)) => self.synth.set_transport(transport),
                (frames, _) => return frames,
            }
            self.cues = later;
        }
        u64::MAX
    }
}

/// A bar on the terminal, which a quick render never shows.
struct Progress {
    bar: ProgressBar,
    rate: u64,
    next: u64,
}

impl Progress {
    fn new(frames: u64, rate: u32) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} s of sound, {eta} to go");
        let bar = ProgressBar::new(frames.div_ceil(rate.into())).with_finish(ProgressFinish::AndClear);
        Self { bar: bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())), rate: rate.into(), next: 0 }
    }

    fn reach(&mut self, frame: u64) {
        if frame >= self.next {
            self.next = frame + self.rate;
            if self.bar.elapsed() > Duration::from_millis(300) {
                self.bar.set_position((frame / self.rate).min(self.bar.length().unwrap_or(0)));
            }
        }
    }
}
