//! Standard MIDI files.
//!
//! Read here, not by a crate, because real files carry running status across meta and system-exclusive events,
//! which the standard forbids and strict readers answer by dropping the rest of the track.

use std::path::Path;

use super::file::{self, FileError, MEGABYTE};
use crate::synth::event::{Event, Expression, Note, NoteFilter, Transport};

const LIMIT: u64 = 16 * MEGABYTE;
const DEFAULT_TEMPO: f64 = 120.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    Event(Event),
    Transport(Transport),
}

/// Cues in order, each with its time in seconds.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub cues: Vec<(f64, Cue)>,
    pub seconds: f64,
}

impl Default for Song {
    fn default() -> Self {
        Self { cues: vec![(0.0, Cue::Transport(Transport { tempo: DEFAULT_TEMPO, beats: Some(0.0) }))], seconds: 0.0 }
    }
}

/// Returns the song, and warnings about the parts that could not be read.
pub fn read(path: &Path) -> Result<(Song, Vec<String>), FileError> {
    let (song, warnings) = parse(&file::read(path, LIMIT)?).map_err(|cause| FileError::new(path, cause))?;
    Ok((song, warnings.iter().map(|warning| format!("{}: {warning}", path.display())).collect()))
}

pub(super) fn parse(bytes: &[u8]) -> Result<(Song, Vec<String>), String> {
    // A RIFF or MacBinary wrapper may come first.
    let start = bytes.windows(4).take(256).position(|word| word == b"MThd").ok_or("it is not a MIDI file")?;
    let mut file = Bytes(&bytes[start..]);
    let Some((_, &[_, kind, _, _, high, low, ..])) = file.chunk() else {
        return Err("its header is cut short".into());
    };
    if kind > 1 {
        return Err(format!("it is a MIDI file of type {kind}, and only types 0 and 1 can be played"));
    }
    let clock = Clock::new(high, low).ok_or("its header gives no length for a tick")?;
    let (mut items, mut warnings) = (Vec::new(), Vec::new());
    let tracks = std::iter::from_fn(|| file.chunk()).filter(|(name, _)| name == b"MTrk");
    for (number, (_, track)) in (1..).zip(tracks) {
        if read_track(Bytes(track), &mut items).is_none() && warnings.len() < 10 {
            warnings.push(format!("track {number} is damaged or cut short, and plays only up to the fault"));
        }
    }
    if !items.iter().any(|(_, item)| matches!(item, Item::Event(Event::NoteOn { .. }))) {
        if items.is_empty() || !warnings.is_empty() {
            return Err("it is damaged or cut short before its first note".into());
        }
        warnings.push("it has no notes".into());
    }
    items.sort_by_key(|&(tick, _)| tick);
    Ok((timed(&items, clock), warnings))
}

#[derive(Clone, Copy)]
enum Clock {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

impl Clock {
    fn new(high: u8, low: u8) -> Option<Self> {
        match (high as i8, low) {
            _ if low == 0 && high as i8 <= 0 => None,
            (0.., _) => Some(Self::TicksPerBeat(u16::from_be_bytes([high, low]).into())),
            (-29, _) => Some(Self::TicksPerSecond(30_000.0 / 1001.0 * f64::from(low))),
            (frames, _) => Some(Self::TicksPerSecond(-f64::from(frames) * f64::from(low))),
        }
    }
}

enum Item {
    Event(Event),
    Tempo(f64),
    End,
}

fn timed(items: &[(u64, Item)], clock: Clock) -> Song {
    let mut song = Song::default();
    // Times are reckoned from the last change of tempo, so that rounding does not add up from event to event.
    let (mut tempo, mut since_tick, mut since_seconds, mut beats) = (DEFAULT_TEMPO, 0, 0.0, 0.0);
    for &(tick, ref item) in items {
        let elapsed = match clock {
            Clock::TicksPerBeat(ticks) => (tick - since_tick) as f64 * 60.0 / (tempo * ticks),
            Clock::TicksPerSecond(ticks) => (tick - since_tick) as f64 / ticks,
        };
        song.seconds = since_seconds + elapsed;
        match *item {
            Item::Event(event) => song.cues.push((song.seconds, Cue::Event(event))),
            Item::Tempo(new) => {
                beats += elapsed * tempo / 60.0;
                (tempo, since_tick, since_seconds) = (new, tick, song.seconds);
                song.cues.push((song.seconds, Cue::Transport(Transport { tempo, beats: Some(beats) })));
            }
            Item::End => {}
        }
    }
    song
}

/// Adds the track's items with their ticks. `None` if it breaks off.
fn read_track(mut track: Bytes, items: &mut Vec<(u64, Item)>) -> Option<()> {
    let (mut tick, mut running) = (0, None);
    while !track.0.is_empty() {
        tick += u64::from(track.quantity()?);
        let status = if *track.0.first()? < 0x80 { running? } else { track.take(1)?[0] };
        match status {
            0xff => match (track.take(1)?[0], track.counted()?) {
                (0x2f, _) => break,
                (0x51, &[a, b, c, ..]) if [a, b, c] != [0; 3] => {
                    items.push((tick, Item::Tempo(60e6 / f64::from(u32::from_be_bytes([0, a, b, c])))));
                }
                _ => {}
            },
            0xf0 | 0xf7 => _ = track.counted()?,
            // Live messages have no place in a file, but some recorders leave them in.
            0xf1 | 0xf3 => _ = track.take(1)?,
            0xf2 => _ = track.take(2)?,
            0xf4.. => {}
            _ => {
                running = Some(status);
                let data = track.take(if matches!(status >> 4, 0xc | 0xd) { 1 } else { 2 })?;
                items.extend(event(status, data[0], data[data.len() - 1]).map(|event| (tick, Item::Event(event))));
            }
        }
    }
    items.push((tick, Item::End));
    Some(())
}

pub fn event(status: u8, first: u8, last: u8) -> Option<Event> {
    let (channel, first, last) = (status & 0xf, first.min(127), last.min(127));
    let (notes, value) = (NoteFilter::key(channel, first), f32::from(last) / 127.0);
    Some(match status >> 4 {
        0x8 => Event::NoteOff { notes, velocity: value },
        0x9 if last == 0 => Event::NoteOff { notes, velocity: 64.0 / 127.0 },
        0x9 => Event::NoteOn { note: Note { channel, key: first, id: None }, velocity: value },
        0xa => Event::Expression { notes, kind: Expression::Pressure, value },
        0xb => Event::Control { channel, number: first, value },
        0xd => Event::ChannelPressure { channel, value },
        0xe => Event::Bend { channel, value: f32::from(u16::from(last) << 7 | u16::from(first)) / 8192.0 - 1.0 },
        _ => return None,
    })
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// A chunk's name, and as much of its body as the file has.
    fn chunk(&mut self) -> Option<(&'a [u8], &'a [u8])> {
        let (name, length) = (self.take(4)?, u32::from_be_bytes(self.take(4)?.try_into().ok()?));
        Some((name, self.take(self.0.len().min(length as usize))?))
    }

    /// A number of up to four bytes, seven bits in each.
    fn quantity(&mut self) -> Option<u32> {
        let count = self.0.iter().take(4).position(|&byte| byte < 0x80)? + 1;
        Some(self.take(count)?.iter().fold(0, |sum, &byte| sum << 7 | u32::from(byte & 0x7f)))
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.quantity()?;
        self.take(count as usize)
    }
}
