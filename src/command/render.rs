//! `sestina render`, which plays notes or a MIDI file into a WAV file.

use std::path::PathBuf;

use clap::value_parser;

use super::notes::{NoteArgs, seconds};
use super::output::OutputKind;
use super::progress::TerminalProgress;
use super::sound::SoundArgs;
use super::{CommandResult, warn};
use crate::formats::file::Inputs;
use crate::formats::midi::{Song, SongEvent};
use crate::formats::wav::{MOST_FRAMES, WavWriter};
use crate::params::{Switch, params};
use crate::synth::patch::Patch;
use crate::synth::{LATENCY, Synth};

/// The longest tail that is rendered after the notes. It outlasts the longest release into the longest reverb.
const LONGEST_TAIL_SECONDS: u64 = 300;
/// A sound counts as cut off if it was audible this close to the end. This is longer than the gap between the slowest
/// echoes.
const RECENT_SECONDS: u64 = 10;
/// An amplitude of -120 dB. Without `--length`, the file ends with the last sample above it.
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
    sound: SoundArgs,
    #[command(flatten)]
    notes: NoteArgs,
}

impl Render {
    pub fn run(self) -> CommandResult {
        let base = self.sound.base_preset()?;
        let inputs = self.sound.files().chain(base.file()).chain(self.notes.file());
        Inputs::from_iter(inputs).refuse_as_output(&self.output)?;
        OutputKind::Wav.check_name(&self.output)?;
        let song = self.notes.song()?;
        let frames = frame_at(self.length.unwrap_or(song.seconds), self.rate);
        if frames > MOST_FRAMES {
            let culprit = if self.length.is_some() { "--length".to_owned() } else { self.notes.length_setter() };
            let (rate, most) = (self.rate, MOST_FRAMES / u64::from(self.rate));
            return Err(format!("{culprit}: too long; at {rate} Hz a WAV file's length is at most {most} s").into());
        }
        let patch = self.sound.load(&base)?.patch;
        // Under MPE, notes are spread over all the channels, so channel 10 does not mean drums.
        if patch.values.choice(params().controller.mpe) == Switch::Off && !song.configures_mpe() {
            self.notes.warn_of_drums(&song);
        }
        let mut file = WavWriter::create(&self.output, self.rate)?;
        let Played { frames, peak, is_cut_off } = self.play(&patch, &song, frames, &mut file)?;
        file.finish(frames)?;
        if is_cut_off {
            let (path, seconds) = (self.output.display(), frames / u64::from(self.rate));
            warn(format_args!(
                "{path}: the sound had not died after {seconds} s, and is cut off there; give --length to choose where it ends"
            ));
        }
        if peak > 1.0 {
            let path = self.output.display();
            // The excess is rounded up, so that lowering the gain by the advised amount is enough.
            let over = (200.0 * peak.log10()).ceil() / 10.0;
            warn(format_args!(
                "{path}: it peaks {over:.1} dB above full scale, and may clip when played; lower master.gain by at least that"
            ));
        }
        Ok(())
    }

    /// Renders `frames` frames into the file. Without `--length`, it goes on until the sound has died.
    fn play(&self, patch: &Patch, song: &Song, frames: u64, file: &mut WavWriter) -> CommandResult<Played> {
        let rate = u64::from(self.rate);
        let tail = if self.length.is_some() { 0 } else { LONGEST_TAIL_SECONDS * rate };
        let most = (frames + tail).min(MOST_FRAMES);
        let mut played = Played { frames, peak: 0.0, is_cut_off: false };
        let mut done = 0;
        let mut player = SongPlayer::new(patch, song, self.rate);
        let progress = TerminalProgress::new(frames.div_ceil(rate), "s of sound");
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; self.block as usize]);
        // As a host does, drop the samples by which the synth runs late.
        player.fill(&mut [0.0; LATENCY], &mut [0.0; LATENCY]);
        while done < most && (done <= frames || !player.synth.is_silent()) {
            if done >= frames {
                // A latched arpeggio would never end.
                player.synth.set(params().arp.latch.id, 0.0);
            }
            // The end of the notes is the end of a block, so that it falls on the same sample with any size.
            let count = (if done < frames { frames } else { most } - done).min(self.block.into());
            let (left, right) = (&mut left[..count as usize], &mut right[..count as usize]);
            player.fill(left, right);
            file.write(left, right)?;
            played.peak = played.peak.max(peak(left)).max(peak(right));
            let mut levels = left.iter().zip(&*right).map(|(left, right)| left.abs().max(right.abs()));
            if done + count > frames
                && let Some(last) = levels.rposition(|level| level > AUDIBLE)
            {
                played.frames = played.frames.max(done + last as u64 + 1);
            }
            done += count;
            if done % rate < count {
                progress.set_position(done / rate);
            }
        }
        // What is still going on below the audible level is no loss.
        let is_audible_at_end = played.frames + RECENT_SECONDS * rate >= most;
        played.is_cut_off = self.length.is_none() && !player.synth.is_silent() && is_audible_at_end;
        Ok(played)
    }
}

struct Played {
    /// The number of frames to keep, which leaves out any inaudible end of the tail.
    frames: u64,
    peak: f32,
    /// Whether the sound outlasted the longest tail, or the longest file.
    is_cut_off: bool,
}

fn peak(samples: &[f32]) -> f32 {
    // Floats without a sign sort as their bits do, and the compiler vectorises a maximum of integers.
    f32::from_bits(samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits() as i32)) as u32)
}

fn frame_at(seconds: f64, rate: u32) -> u64 {
    (seconds * f64::from(rate)).round() as u64
}

/// Gives the synth each of a song's events on its sample.
struct SongPlayer<'a> {
    synth: Synth,
    /// The loader is kept alive because the synth hands the data that it has finished with back to it.
    _loader: crate::synth::Loader,
    events: &'a [(f64, SongEvent)],
    rate: u32,
    now: u64,
}

impl<'a> SongPlayer<'a> {
    fn new(patch: &Patch, song: &'a Song, rate: u32) -> Self {
        let (mut synth, _loader) = Synth::new(rate as f32, patch);
        synth.set_offline(true);
        Self { synth, _loader, events: &song.events, rate, now: 0 }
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

    /// Sends the events that are due, and returns the number of frames until the next one.
    fn send_due(&mut self) -> u64 {
        while let Some((&(seconds, song_event), later)) = self.events.split_first() {
            match (frame_at(seconds, self.rate).saturating_sub(self.now), song_event) {
                (0, SongEvent::Event(event)) => self.synth.send(event),
                (0, SongEvent::Transport(transport)) => self.synth.set_transport(transport),
                (frames, _) => return frames,
            }
            self.events = later;
        }
        u64::MAX
    }
}
