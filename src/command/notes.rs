//! The flags that choose what `render` plays.

use std::path::PathBuf;

use clap::value_parser;

use super::{Outcome, warn};
use crate::formats::midi::{self, Cue, Song};
use crate::synth::event::{Event, Note, NoteFilter};

/// An arpeggio that climbs to a held chord.
const RUN: [u8; 6] = [48, 55, 62, 63, 67, 70];
const CHORD: [u8; 4] = [44, 60, 63, 67];
const STEP_SECONDS: f64 = 0.25;

#[derive(clap::Args)]
#[command(next_help_heading = "Notes (a short phrase, if none are given)")]
pub struct Notes {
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
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=f64::MAX).contains(seconds)).ok_or("it must be 0 or more seconds")
}

impl Notes {
    pub fn song(&self) -> Outcome<Song> {
        if let Some(path) = &self.midi {
            let (mut song, warnings) = midi::read(path)?;
            warnings.iter().for_each(warn);
            let_go(&mut song);
            return Ok(song);
        }
        let mut song = Song::default();
        let (run, chord): (&[u8], &[u8]) = if self.note.is_empty() { (&RUN, &CHORD) } else { (&[], &self.note) };
        run.chunks(1).for_each(|key| self.strike(&mut song, key, STEP_SECONDS));
        self.strike(&mut song, chord, self.hold);
        Ok(song)
    }

    /// What makes the song as long as it is, for a message.
    pub fn origin(&self) -> String {
        self.midi.as_ref().map_or_else(|| "--hold".to_owned(), |path| path.display().to_string())
    }

    fn strike(&self, song: &mut Song, keys: &[u8], seconds: f64) {
        let velocity = f32::from(self.velocity) / 127.0;
        let down = |&key: &u8| Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity };
        let up = |&key: &u8| Event::NoteOff { notes: NoteFilter::key(0, key), velocity: 64.0 / 127.0 };
        song.cues.extend(keys.iter().map(|key| (song.seconds, Cue::Event(down(key)))));
        song.seconds += seconds;
        song.cues.extend(keys.iter().map(|key| (song.seconds, Cue::Event(up(key)))));
    }
}

/// Lifts whatever keys and pedals a file leaves down at its end.
fn let_go(song: &mut Song) {
    const PEDALS: [u8; 2] = [64, 66];
    let pedals = (0..16).flat_map(|channel| PEDALS.map(|number| Event::Control { channel, number, value: 0.0 }));
    let keys = Event::NoteOff { notes: NoteFilter::default(), velocity: 64.0 / 127.0 };
    song.cues.extend(pedals.chain([keys]).map(|event| (song.seconds, Cue::Event(event))));
}
