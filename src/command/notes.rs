//! The flags that choose what `render` plays.

use std::path::PathBuf;

use clap::value_parser;

use super::{CommandResult, print_warnings, warn};
use crate::formats::midi::{self, ChannelSet, Song, SongEvent};
use crate::formats::text::comma_advice;
use crate::synth::controller::{SOSTENUTO, SUSTAIN};
use crate::synth::event::{Event, Note, NoteFilter, PLAIN_RELEASE};

/// The phrase that is played when no notes are given is this rising arpeggio, and then `CHORD`.
const RUN: [u8; 6] = [48, 55, 62, 63, 67, 70];
const CHORD: [u8; 4] = [44, 60, 63, 67];
const STEP_SECONDS: f64 = 0.25;
/// Channel 10, which General MIDI keeps for percussion.
const DRUMS: u8 = 9;

#[derive(clap::Args)]
#[command(next_help_heading = "Notes (a short phrase, if none are given)")]
pub struct NoteArgs {
    /// MIDI note numbers to play together; 60 is middle C
    #[arg(long, value_name = "60,64,67", value_delimiter = ',', value_parser = value_parser!(u8).range(0..=127))]
    note: Vec<u8>,
    /// How hard they are struck, from 1 to 127
    #[arg(long, default_value_t = 100, value_parser = value_parser!(u8).range(1..=127))]
    velocity: u8,
    /// How long the keys stay down
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = seconds)]
    hold: f64,
    /// A MIDI file of type 0 or 1, to play instead
    #[arg(long, value_name = "FILE", conflicts_with_all = ["note", "velocity", "hold"])]
    midi: Option<PathBuf>,
    /// The file's channels to play [default: all]
    #[arg(long, value_name = "1-9,11-16", requires = "midi", conflicts_with_all = ["note", "velocity", "hold"])]
    channels: Option<ChannelSet>,
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=f64::MAX).contains(seconds));
    seconds.ok_or_else(|| format!("it must be 0 or more seconds{}", comma_advice(text)))
}

impl NoteArgs {
    pub fn song(&self) -> CommandResult<Song> {
        if let Some(path) = &self.midi {
            let mut song = print_warnings(midi::read(path, self.channels.unwrap_or(ChannelSet::ALL))?);
            release_all(&mut song);
            return Ok(song);
        }
        let mut song = Song::default();
        let (run, chord): (&[u8], &[u8]) = if self.note.is_empty() { (&RUN, &CHORD) } else { (&[], &self.note) };
        run.chunks(1).for_each(|key| self.strike(&mut song, key, STEP_SECONDS));
        self.strike(&mut song, chord, self.hold);
        Ok(song)
    }

    pub fn file(&self) -> Option<PathBuf> {
        self.midi.clone()
    }

    /// Warns if a drum part is about to be played as pitches, unless the user has chosen the channels.
    pub fn warn_of_drums(&self, song: &Song) {
        if let (Some(path), None) = (&self.midi, self.channels)
            && song.channels.contains(DRUMS)
        {
            let path = path.display();
            let others = ChannelSet::ALL.without(DRUMS);
            warn(format_args!(
                "{path}: channel 10 has notes, which are usually drums; --channels {others} leaves them out"
            ));
        }
    }

    /// The flag or the file that sets the song's length, to be named in an error message.
    pub fn length_setter(&self) -> String {
        self.midi.as_ref().map_or_else(|| "--hold".to_owned(), |path| path.display().to_string())
    }

    fn strike(&self, song: &mut Song, keys: &[u8], seconds: f64) {
        let velocity = f32::from(self.velocity) / 127.0;
        let down = |&key: &u8| Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity };
        let up = |&key: &u8| Event::NoteOff { notes: NoteFilter::key(0, key), velocity: PLAIN_RELEASE };
        song.events.extend(keys.iter().map(|key| (song.seconds, SongEvent::Event(down(key)))));
        song.seconds += seconds;
        song.events.extend(keys.iter().map(|key| (song.seconds, SongEvent::Event(up(key)))));
    }
}

/// Lifts whatever keys and pedals a file leaves down at its end.
fn release_all(song: &mut Song) {
    const PEDALS: [u8; 2] = [SUSTAIN, SOSTENUTO];
    let pedals = (0..16).flat_map(|channel| PEDALS.map(|number| Event::Control { channel, number, value: 0.0 }));
    let keys = Event::NoteOff { notes: NoteFilter::default(), velocity: PLAIN_RELEASE };
    song.events.extend(pedals.chain([keys]).map(|event| (song.seconds, SongEvent::Event(event))));
}
