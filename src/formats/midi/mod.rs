//! Reads standard MIDI files.
//!
//! No crate is used for this, because real files carry running status across meta and system-exclusive events. The
//! standard forbids that, and strict readers answer it by dropping the rest of the track.

mod channels;
mod chunks;
mod pairing;
#[cfg(test)]
mod tests;
mod track;

use std::path::Path;

pub use channels::ChannelSet;
use chunks::MidiTracks;
use track::{TrackEvent, TrackMessage};

use super::file::{self, FileError, MEGABYTE, Parsed};
use crate::params::DEFAULT_TEMPO;
use crate::synth::controller::REGISTERED_LOW;
use crate::synth::event::{Event, NoteFilter, Transport};

const LIMIT: u64 = 16 * MEGABYTE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SongEvent {
    Event(Event),
    Transport(Transport),
}

/// The events of a file in order, each with its time in seconds.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub events: Vec<(f64, SongEvent)>,
    pub seconds: f64,
    /// The channels on which the file has notes, whether or not they were chosen.
    pub channels: ChannelSet,
}

impl Default for Song {
    fn default() -> Self {
        let start = SongEvent::Transport(Transport { tempo: DEFAULT_TEMPO, beats: Some(0.0) });
        Self { events: vec![(0.0, start)], seconds: 0.0, channels: ChannelSet::default() }
    }
}

impl Song {
    /// Whether it sets up an MPE zone, by selecting registered parameter 6.
    pub fn configures_mpe(&self) -> bool {
        self.events.iter().any(|(_, song_event)| {
            let SongEvent::Event(Event::Control { channel: 0 | 15, number, value }) = *song_event else { return false };
            number == REGISTERED_LOW && value == 6.0 / 127.0
        })
    }
}

/// Reads the chosen channels. The song keeps the length of the whole file, so that its parts line up.
pub fn read(path: &Path, chosen: ChannelSet) -> Result<Parsed<Song>, FileError> {
    Parsed::from_file(path, parse(&file::read(path, LIMIT)?, chosen))
}

fn parse(bytes: &[u8], chosen: ChannelSet) -> Result<Parsed<Song>, String> {
    // A RIFF or MacBinary wrapper may come first.
    let start = bytes.windows(4).take(256).position(|word| word == b"MThd").ok_or("it is not a MIDI file")?;
    let (header, rest) = bytes[start..].split_first_chunk::<14>().ok_or("its header is cut short")?;
    let [.., length, _, kind, count_high, count_low, high, low] = *header;
    if kind > 1 {
        return Err(format!("it is a MIDI file of type {kind}, and only types 0 and 1 can be played"));
    }
    let division = TimeDivision::new(high, low).ok_or("its header gives no length for a tick")?;
    let after_header = rest.get(usize::from(length).saturating_sub(6)..).filter(|_| !rest.starts_with(b"MTrk"));
    let MidiTracks { mut items, count, mut warnings, is_damaged } = MidiTracks::read(after_header.unwrap_or(rest));
    let stated = usize::from(u16::from_be_bytes([count_high, count_low]));
    if count < stated {
        warnings.push(format!("it has only {count} of the {stated} tracks that its header promises"));
    }
    items.sort_by_key(|item| item.tick);
    let song = timed(&pairing::pair(&items), division, chosen);
    if song.channels == ChannelSet::default() {
        if items.is_empty() || is_damaged {
            return Err("it is damaged or cut short before its first note".into());
        }
        warnings.push("it has no notes".into());
    } else if !song.channels.intersects(chosen) {
        warnings.push(format!("it has no notes on the chosen channels, only on {}", song.channels));
    }
    Ok(Parsed { value: song, warnings })
}

#[derive(Clone, Copy)]
enum TimeDivision {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

impl TimeDivision {
    fn new(high: u8, low: u8) -> Option<Self> {
        match (high as i8, low) {
            _ if low == 0 && high as i8 <= 0 => None,
            (0.., _) => Some(Self::TicksPerBeat(u16::from_be_bytes([high, low]).into())),
            (-29, _) => Some(Self::TicksPerSecond(30_000.0 / 1001.0 * f64::from(low))),
            (frames, _) => Some(Self::TicksPerSecond(-f64::from(frames) * f64::from(low))),
        }
    }
}

fn timed(items: &[TrackEvent], division: TimeDivision, chosen: ChannelSet) -> Song {
    let mut song = Song::default();
    // Times are reckoned from the last change of tempo, so that rounding does not add up from event to event.
    let mut since = TempoChange { tick: 0, seconds: 0.0, beats: 0.0, tempo: DEFAULT_TEMPO };
    for &TrackEvent { tick, message, .. } in items {
        let elapsed = match division {
            TimeDivision::TicksPerBeat(ticks) => (tick - since.tick) as f64 * 60.0 / (since.tempo * ticks),
            TimeDivision::TicksPerSecond(ticks) => (tick - since.tick) as f64 / ticks,
        };
        song.seconds = since.seconds + elapsed;
        let (channel, event) = match message {
            TrackMessage::NoteOn { note, velocity } => {
                song.channels = song.channels.with(note.channel);
                (note.channel, Event::NoteOn { note, velocity })
            }
            TrackMessage::NoteOff { note, velocity } => {
                let notes = NoteFilter { id: note.id, ..NoteFilter::key(note.channel, note.key) };
                (note.channel, Event::NoteOff { notes, velocity })
            }
            TrackMessage::Channel { channel, event } => (channel, event),
            TrackMessage::Tempo(tempo) => {
                let beats = since.beats + elapsed * since.tempo / 60.0;
                since = TempoChange { tick, seconds: song.seconds, beats, tempo };
                song.events.push((song.seconds, SongEvent::Transport(Transport { tempo, beats: Some(beats) })));
                continue;
            }
            TrackMessage::End => continue,
        };
        if chosen.contains(channel) {
            song.events.push((song.seconds, SongEvent::Event(event)));
        }
    }
    song
}

struct TempoChange {
    tick: u64,
    seconds: f64,
    beats: f64,
    tempo: f64,
}
