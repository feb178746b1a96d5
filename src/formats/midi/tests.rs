use super::*;
use crate::formats::mangle::mangled;

fn whole(bytes: &[u8]) -> Result<(Song, Vec<String>), String> {
    parse(bytes, ChannelSet::ALL).map(|parsed| (parsed.value, parsed.warnings))
}

fn midi_file(kind: u8, division: [u8; 2], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let count = chunks.iter().filter(|(name, _)| *name == b"MTrk").count();
    let header = [0, kind, 0, count as u8, division[0], division[1]];
    let chunk = |&(name, body): &(&[u8; 4], &[u8])| [name, &(body.len() as u32).to_be_bytes(), body].concat();
    [(b"MThd", &header[..])].iter().chain(chunks).flat_map(chunk).collect()
}

/// The tempo doubles after a beat. Running status crosses a text and a system-exclusive message.
fn two_tracks() -> Vec<u8> {
    let tempo = b"\x60\xff\x51\x03\x03\xd0\x90\x00\xff\x2f\x00";
    let notes = b"\x00\x90\x3c\x64\x00\xff\x01\x02hi\x60\x3e\x64\x00\xf0\x02\x7e\xf7\x81\x40\x40\x64\x00\xe0\x00\x60";
    [midi_file(1, [0, 96], &[(b"MTrk", tempo), (b"Junk", b"\x90\x90"), (b"MTrk", notes)]), vec![42]].concat()
}

fn onsets(song: &Song) -> Vec<(f64, u8)> {
    let onset = |&(seconds, song_event): &(f64, SongEvent)| match song_event {
        SongEvent::Event(Event::NoteOn { note, .. }) => Some((seconds, note.key)),
        _ => None,
    };
    song.events.iter().filter_map(onset).collect()
}

#[test]
fn midi_tracks_merge_under_one_tempo_map() {
    let (song, warnings) = whole(&two_tracks()).unwrap();
    assert_eq!((onsets(&song), warnings), (vec![(0.0, 60), (0.5, 62), (1.0, 64)], vec![]));
    assert!(song.events.contains(&(0.5, SongEvent::Transport(Transport { tempo: 240.0, beats: Some(1.0) }))));
    assert!(song.events.contains(&(1.0, SongEvent::Event(Event::Bend { channel: 0, value: 0.5 }))));
}

#[test]
fn midi_time_may_be_in_frames() {
    let file = midi_file(0, [-25_i8 as u8, 40], &[(b"MTrk", b"\x83\x74\x90\x45\x01")]);
    assert_eq!(onsets(&whole(&file).unwrap().0), [(0.5, 69)]);
}

#[test]
fn a_cut_midi_file_plays_as_far_as_it_goes_and_says_so() {
    let file = two_tracks();
    let (song, warnings) = whole(&file[..file.len() - 6]).unwrap();
    assert!(onsets(&song).len() == 2 && warnings[0].starts_with("track 2"));
    assert!(whole(&file[..20]).is_err() && whole(&midi_file(2, [0, 96], &[])).is_err());
}

#[test]
fn mangled_midi_files_are_refused_or_in_order() {
    let songs: Vec<_> = mangled(&two_tracks(), 5000).flat_map(|bytes| whole(&bytes)).collect();
    assert!((500..4500).contains(&songs.len()));
    for (song, _) in songs {
        assert!(song.seconds.is_finite() && song.events.is_sorted_by(|a, b| a.0 <= b.0 && b.0 <= song.seconds));
    }
}

/// A tick and a message of three bytes.
type Timed = (u8, [u8; 3]);

const ON: [u8; 3] = [0x90, 60, 100];
const OFF: [u8; 3] = [0x80, 60, 0];

fn track(events: &[Timed]) -> Vec<u8> {
    let earlier = [0].into_iter().chain(events.iter().map(|event| event.0));
    let bytes = events.iter().zip(earlier).flat_map(|(&(tick, [a, b, c]), earlier)| [tick - earlier, a, b, c]);
    bytes.chain([0, 0xff, 0x2f, 0]).collect()
}

/// Makes a file in which a tick lasts a second.
fn file_of(tracks: &[&[Timed]]) -> Vec<u8> {
    let tracks: Vec<_> = tracks.iter().map(|events| track(events)).collect();
    midi_file(1, [-1_i8 as u8, 1], &tracks.iter().map(|bytes| (b"MTrk", &bytes[..])).collect::<Vec<_>>())
}

/// Lists what is played: a note-on as `a0` and a note-off as `-a5`, with a letter for the note and then the time.
fn played(tracks: &[&[Timed]]) -> String {
    let mut notes = Vec::new();
    let mut words = Vec::new();
    for (seconds, song_event) in whole(&file_of(tracks)).unwrap().0.events {
        let letter = |index: usize| char::from(b'a' + index as u8);
        match song_event {
            SongEvent::Event(Event::NoteOn { note, .. }) => {
                words.push(format!("{}{seconds}", letter(notes.len())));
                notes.push(note);
            }
            SongEvent::Event(Event::NoteOff { notes: named, .. }) => {
                let ended = (0..notes.len()).filter(|&index| named.matches(notes[index]));
                words.extend(ended.map(|index| format!("-{}{seconds}", letter(index))));
            }
            _ => {}
        }
    }
    words.join(" ")
}

#[test]
fn each_note_off_ends_only_its_own_note() {
    let cases: [(&[&[Timed]], &str); 9] = [
        (&[&[(0, ON), (2, ON), (3, OFF), (5, OFF)]], "a0 b2 -a3 -b5"),
        (&[&[(0, ON), (2, ON), (2, OFF), (5, OFF)]], "a0 -a2 b2 -b5"),
        (&[&[(0, ON), (9, OFF)], &[(2, ON), (3, OFF), (4, OFF)]], "a0 b2 -b3 -a9"),
        (&[&[(2, ON), (5, OFF)], &[(0, ON), (2, OFF)]], "a0 -a2 b2 -b5"),
        // One note-off is lost, and the later notes keep their own.
        (&[&[(0, ON), (2, ON), (3, OFF), (5, ON), (6, OFF)]], "a0 -a2 b2 -b3 c5 -c6"),
        (&[&[(0, OFF), (0, ON), (4, ON), (6, OFF)]], "a0 -a0 b4 -b6"),
        (&[&[(0, OFF), (0, ON), (4, OFF)]], "a0 -a4"),
        (&[&[(0, ON), (0, OFF), (0, ON), (4, OFF)]], "a0 -a0 b0 -b4"),
        (&[&[(0, ON)], &[(3, OFF)]], "a0 -a3"),
    ];
    for (tracks, expected) in cases {
        assert_eq!(played(tracks), expected);
    }
}

#[test]
fn a_wrong_track_length_loses_no_notes_and_is_pointed_out() {
    let file = file_of(&[&[(0, ON), (1, OFF)], &[(2, ON), (3, OFF)]]);
    let (song, warnings) = whole(&file).unwrap();
    assert_eq!((onsets(&song).len(), warnings), (2, vec![]));
    for (at, length) in [21, 41].into_iter().flat_map(|at| (0..=255).map(move |length| (at, length))) {
        let mut bytes = file.clone();
        bytes[at] = length;
        let (found, warnings) = whole(&bytes).unwrap();
        // The file's last byte is the length of its end mark, which some writers leave out.
        let is_right = length == 12 || (at, length) == (41, 11);
        assert!(found == song && warnings.len() == usize::from(!is_right), "{length} at {at}: {warnings:?}");
    }
}

#[test]
fn whatever_else_is_lost_is_pointed_out() {
    let file = file_of(&[&[(0, ON), (1, OFF)], &[(2, ON), (3, OFF)]]);
    let changed = |at: usize, bytes: &[u8]| [&file[..at], bytes, &file[at + bytes.len()..]].concat();
    for (bytes, warning) in [
        (file[..34].to_vec(), "only 1 of the 2 tracks"),
        (changed(34, b"MTrx"), "only 1 of the 2 tracks"),
        (file[..46].to_vec(), "track 2 is damaged or cut short"),
        (changed(42, b"\0\xff\x2f\0"), "track 2 has 8 bytes after its end"),
        (changed(45, b"\xc8"), "track 2 has 1 values out of range"),
        ([&file[..34], b"\x01\x90\x3c\x40", &file[34..]].concat(), "4 bytes before track 2"),
        (file.repeat(2), "a second MIDI file"),
    ] {
        let warnings = whole(&bytes).unwrap().1;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{warning}: {warnings:?}");
    }
}

#[test]
fn channels_are_chosen_as_people_count_them() {
    let file = file_of(&[&[(0, ON), (1, [0x99, 36, 100]), (1, [0xb9, 64, 127]), (7, [0x89, 36, 0])]]);
    let chosen = |text: &str| parse(&file, text.parse().unwrap()).unwrap();
    let song = chosen("1-9, 11-16").value;
    assert_eq!((onsets(&song), song.events.len(), song.seconds), (vec![(0.0, 60)], 2, 7.0));
    assert_eq!(onsets(&chosen("10").value), [(1.0, 36)]);
    assert_eq!(chosen("2,3").warnings, ["it has no notes on the chosen channels, only on 1,10"]);
    assert_eq!(ChannelSet::ALL.without(9).to_string(), "1-9,11-16");
    assert!(["", "0", "17", "5-3", "1-", "1,,2", "a"].iter().all(|text| text.parse::<ChannelSet>().is_err()));
}
