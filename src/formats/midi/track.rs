//! Reads the events of one track.

use crate::synth::event::{Event, Note};

#[derive(Clone, Copy)]
pub enum TrackMessage {
    NoteOn {
        note: Note,
        velocity: f32,
    },
    NoteOff {
        note: Note,
        velocity: f32,
    },
    /// Any other message to a channel.
    Channel {
        channel: u8,
        event: Event,
    },
    Tempo(f64),
    End,
}

#[derive(Clone, Copy)]
pub struct TrackEvent {
    pub tick: u64,
    pub track: usize,
    pub message: TrackMessage,
}

/// How a track's bytes ran out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrackEnd {
    /// The track ended with an end-of-track event, after this many bytes.
    Marked(usize),
    BetweenEvents,
    Broken,
}

pub struct MidiTrack {
    pub items: Vec<TrackEvent>,
    pub ending: TrackEnd,
    /// How many data bytes were above 127, and how many tempos were zero or cut short.
    pub bad_values: usize,
}

impl MidiTrack {
    pub fn read(bytes: &[u8], number: usize) -> Self {
        let mut track = Self { items: Vec::new(), ending: TrackEnd::Broken, bad_values: 0 };
        track.ending = track.read_events(bytes, number).unwrap_or(TrackEnd::Broken);
        track
    }

    fn read_events(&mut self, whole: &[u8], track: usize) -> Option<TrackEnd> {
        let mut bytes = Bytes(whole);
        let mut tick = 0;
        let mut running_status = None;
        let ending = loop {
            if bytes.0.is_empty() {
                break TrackEnd::BetweenEvents;
            }
            tick += u64::from(bytes.quantity()?);
            let status = if *bytes.0.first()? < 0x80 { running_status? } else { bytes.take(1)?[0] };
            let message = match status {
                0xff => match bytes.take(1)?[0] {
                    0x2f => {
                        // An end-of-track event's length is always zero, and some writers leave that byte out.
                        bytes.0.split_off_first();
                        break TrackEnd::Marked(whole.len() - bytes.0.len());
                    }
                    0x51 => self.tempo(bytes.counted()?),
                    _ => bytes.counted().map(|_| None)?,
                },
                0xf0 | 0xf7 => bytes.counted().map(|_| None)?,
                // Live messages have no place in a file, but some recorders leave them in.
                0xf1 | 0xf3 => bytes.take(1).map(|_| None)?,
                0xf2 => bytes.take(2).map(|_| None)?,
                0xf4.. => None,
                _ => {
                    running_status = Some(status);
                    let data = bytes.take(if matches!(status >> 4, 0xc | 0xd) { 1 } else { 2 })?;
                    self.bad_values += data.iter().filter(|&&byte| byte > 127).count();
                    channel_message(status, data[0].min(127), data[data.len() - 1].min(127))
                }
            };
            self.items.extend(message.map(|message| TrackEvent { tick, track, message }));
        };
        self.items.push(TrackEvent { tick, track, message: TrackMessage::End });
        Some(ending)
    }

    fn tempo(&mut self, data: &[u8]) -> Option<TrackMessage> {
        let microseconds = data.first_chunk().map_or(0, |&[a, b, c]| u32::from_be_bytes([0, a, b, c]));
        self.bad_values += usize::from(microseconds == 0);
        (microseconds > 0).then(|| TrackMessage::Tempo(60e6 / f64::from(microseconds)))
    }
}

fn channel_message(status: u8, first: u8, last: u8) -> Option<TrackMessage> {
    let channel = status & 0xf;
    let note = Note { channel, key: first, id: None };
    Some(match Event::of_midi(status, first, last)? {
        Event::NoteOn { velocity, .. } => TrackMessage::NoteOn { note, velocity },
        Event::NoteOff { velocity, .. } => TrackMessage::NoteOff { note, velocity },
        event => TrackMessage::Channel { channel, event },
    })
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Reads a variable-length quantity: a number of up to four bytes, with seven bits in each.
    fn quantity(&mut self) -> Option<u32> {
        let count = self.0.iter().take(4).position(|&byte| byte < 0x80)? + 1;
        Some(self.take(count)?.iter().fold(0, |sum, &byte| sum << 7 | u32::from(byte & 0x7f)))
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.quantity()?;
        self.take(count as usize)
    }
}
