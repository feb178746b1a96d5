//! Finds the tracks of a file whose chunks may state the wrong lengths.

use super::track::{MidiTrack, TrackEnd, TrackEvent};

const HEADER: usize = 8;
const MOST_WARNINGS: usize = 10;
/// The header counts the tracks in 16 bits.
const MOST_TRACKS: usize = 65_535;

#[derive(Default)]
pub struct MidiTracks {
    /// The events of all the tracks, one track after another.
    pub items: Vec<TrackEvent>,
    pub count: usize,
    pub warnings: Vec<String>,
    pub is_damaged: bool,
}

/// Returns a chunk's name and stated length, if the bytes start with a printable name.
fn header(bytes: &[u8]) -> Option<(&[u8; 4], usize)> {
    let (name, rest) = bytes.split_first_chunk()?;
    let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
    name.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some((name, length))
}

fn starts_chunk(bytes: &[u8]) -> bool {
    header(bytes).is_some_and(|(name, length)| name == b"MTrk" || length <= bytes.len() - HEADER)
}

/// Returns where the next track begins, or else the length of the bytes.
fn next_track(bytes: &[u8]) -> usize {
    bytes.windows(4).position(|word| word == b"MTrk").unwrap_or(bytes.len())
}

/// Whether the bytes could hold an event. Old transfer programs fill a file up with control-Z.
fn has_content(bytes: &[u8]) -> bool {
    bytes.len() > 2 && bytes.iter().any(|byte| !matches!(byte, 0 | 0x1a))
}

impl MidiTracks {
    /// Reads the tracks from the bytes that follow the file's header.
    pub fn read(mut rest: &[u8]) -> Self {
        let mut tracks = Self::default();
        while !rest.is_empty() {
            let used = match header(rest) {
                Some((b"MTrk", _)) if tracks.count == MOST_TRACKS => {
                    tracks.warnings.push(format!("only its first {MOST_TRACKS} tracks are played"));
                    break;
                }
                Some((b"MTrk", length)) => HEADER + tracks.add(&rest[HEADER..], length),
                Some((b"MThd", _)) => {
                    tracks.warnings.push("a second MIDI file follows the first, and is not played".into());
                    break;
                }
                Some((_, length)) if starts_chunk(rest) => HEADER + length,
                _ => {
                    let junk = 1 + next_track(&rest[1..]);
                    if junk < rest.len() && has_content(&rest[..junk]) {
                        tracks.warn(format!("{junk} bytes before track {} are in no track", tracks.count + 1));
                    }
                    junk
                }
            };
            rest = &rest[used..];
        }
        tracks
    }

    /// Reads the track that `rest` begins with, and returns its true length.
    fn add(&mut self, rest: &[u8], stated: usize) -> usize {
        self.count += 1;
        let number = self.count;
        let is_framed = rest.get(stated..).is_some_and(|after| !has_content(after) || starts_chunk(after));
        let body = &rest[..if is_framed { stated } else { next_track(rest) }];
        let mut track = MidiTrack::read(body, number);
        self.items.append(&mut track.items);
        if track.bad_values > 0 {
            self.warn(format!("track {number} has {} values out of range, and may be damaged", track.bad_values));
        }
        let TrackEnd::Marked(end) = track.ending else {
            if track.ending == TrackEnd::Broken || body.len() != stated {
                self.is_damaged = true;
                self.warn(format!("track {number} is damaged or cut short, and plays only up to the fault"));
            }
            return next_track(body);
        };
        // A length that is too great may have swallowed the next track whole.
        let length = end + next_track(&body[end..]);
        if stated < end || stated > length {
            self.warn(format!("track {number} gives its length as {stated} bytes, and was read as {end}"));
            return end;
        }
        if has_content(&body[end..stated]) {
            self.warn(format!("track {number} has {} bytes after its end, which are not played", stated - end));
        }
        stated
    }

    fn warn(&mut self, warning: String) {
        match self.warnings.len() {
            ..MOST_WARNINGS => self.warnings.push(warning),
            MOST_WARNINGS => self.warnings.push("there are more faults than these".into()),
            _ => {}
        }
    }
}
