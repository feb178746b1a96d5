use std::fs;

use super::file::{self, Draft, MEGABYTE, Overwrite};
use super::mangle::mangled;
use super::midi::{self, Cue, Song};
use super::scala::{parse_mapping, parse_scale};
use super::text::{decode, is_legacy};
use crate::synth::event::{Event, Transport};
use crate::synth::scale::Tuning;

const SCALE: &str = "! five.scl\n!\nFive odd steps\n 5\n!\n 150.0 cents\n 5/4 a third\n\n 3 / 2\n 1000.\n 2\n";
const WHITE_KEYS: &str = "! white.kbm\n12\n21\n108\n60\n69\n432.0\n5\n0\nx\n1\nx\n2\nx\nx\n3\nX\n4\n";

fn scale(text: &str) -> Result<Tuning, String> {
    parse_scale(text, String::new())
}

fn assert_pitches(tuning: &Tuning, expected: &[(usize, f32)]) {
    for &(key, pitch) in expected {
        let found = tuning.key_map()[key].unwrap();
        assert!((found - pitch).abs() < 1e-4, "key {key} is at {found}, not {pitch}");
    }
}

#[test]
fn text_reads_the_same_in_every_encoding() {
    let typed = "\u{feff}! Tempérament\r\nà\rb\n";
    for text in [typed, &typed[3..]] {
        let files: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        files.iter().for_each(|bytes| assert_eq!(decode(bytes), "! Tempérament\nà\nb\n"));
        assert!(!files.iter().any(|bytes| is_legacy(bytes)));
    }
    assert_eq!(decode(b"Temp\xe9rament \x80\x1a"), "Tempérament €");
    assert!(decode(b"F\xc3\xbcr\xe9") == "Füré" && is_legacy(b"F\xc3\xbcr\xe9"));
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    file::write(&path, b"first", Overwrite::No).unwrap();
    assert!(file::write(&path, b"second", Overwrite::No).unwrap_err().to_string().contains("kept: it exists"));
    drop(Draft::create(&path).unwrap());
    assert!(file::write(folder.path(), b"", Overwrite::Yes).is_err());
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"first".into(), 1));
    fs::File::create(&path).unwrap().set_len(MEGABYTE + 1).unwrap();
    assert!(file::read(&path, MEGABYTE).unwrap_err().cause.contains("limit of 1 MB"));
}

#[test]
fn a_scale_repeats_from_middle_c() {
    let expected = [(60, 60.0), (61, 61.5), (62, 63.86314), (63, 67.01955), (64, 70.0), (65, 72.0), (54, 46.0)];
    assert_pitches(&scale(SCALE).unwrap(), &expected);
}

#[test]
fn odd_but_real_scales_load() {
    let huge = format!("huge\n1\n3{0}/2{0}", "0".repeat(400));
    for (text, above_middle_c) in [
        ("! no description\n\n1\n78.0", 60.78),
        ("\n! a blank line first\n12 steps would be more\n1\n3", 79.01955),
        ("falling\n2\n-100.0\n1/2", 59.0),
        ("more lines than promised\n1\n9/8!tone\nnotes on the scale", 62.0391),
        (&huge, 67.01955),
    ] {
        assert_pitches(&scale(text).unwrap(), &[(61, above_middle_c)]);
    }
}

#[test]
fn a_broken_scale_is_refused_with_its_line() {
    for pitch in ["what", "701,955", "3:2", "3/0", "0", "-3/2", "3/", "1.5/1", "7\\12", "1.2e3", "1.2.3", "9999999.0"] {
        let error = scale(&format!("! a.scl\nname\n2\n{pitch}\n2/1")).unwrap_err();
        assert!(error.starts_with("line 4: ") && error.contains(pitch), "{error}");
    }
    assert_eq!(scale("name\n3\n2/1").unwrap_err(), "line 2: it promises 3 pitches, but has 1");
    assert!(scale("name\n0\n").unwrap_err().starts_with("line 2: "));
}

#[test]
fn a_mapping_places_and_skips_keys() {
    let tuning = parse_mapping(WHITE_KEYS, scale(SCALE).unwrap()).unwrap();
    let a = 69.0 + 12.0 * (432.0_f32 / 440.0).log2();
    assert_pitches(&tuning, &[(69, a), (81, a + 12.0), (60, a - 10.0), (50, a - 20.5), (20, 20.0), (109, 109.0)]);
    assert_eq!([61, 68, 70, 71].map(|key| tuning.key_map()[key]), [None; 4]);
    let error = parse_mapping(&WHITE_KEYS.replace("69", "61"), tuning).unwrap_err();
    assert!(error.starts_with("line 6: the reference key"), "{error}");
}

#[test]
fn mangled_scales_and_mappings_are_refused_or_playable() {
    let scales = mangled(SCALE.as_bytes(), 3000).map(|bytes| scale(&decode(&bytes)));
    let maps = mangled(WHITE_KEYS.as_bytes(), 3000).map(|bytes| parse_mapping(&decode(&bytes), scale(SCALE).unwrap()));
    let tunings: Vec<_> = scales.chain(maps).flatten().collect();
    assert!((500..5500).contains(&tunings.len()));
    for tuning in tunings {
        assert!(tuning.key_map().iter().flatten().all(|pitch| (-64.0..=160.0).contains(pitch)));
        assert_eq!(serde_json::from_str::<Tuning>(&serde_json::to_string(&tuning).unwrap()).unwrap(), tuning);
    }
}

fn midi_file(kind: u8, division: [u8; 2], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let header = [0, kind, 0, chunks.len() as u8, division[0], division[1]];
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
    let onset = |&(seconds, cue): &(f64, Cue)| match cue {
        Cue::Event(Event::NoteOn { note, .. }) => Some((seconds, note.key)),
        _ => None,
    };
    song.cues.iter().filter_map(onset).collect()
}

#[test]
fn midi_tracks_merge_under_one_tempo_map() {
    let (song, warnings) = midi::parse(&two_tracks()).unwrap();
    assert_eq!((onsets(&song), warnings), (vec![(0.0, 60), (0.5, 62), (1.0, 64)], vec![]));
    assert!(song.cues.contains(&(0.5, Cue::Transport(Transport { tempo: 240.0, beats: Some(1.0) }))));
    assert!(song.cues.contains(&(1.0, Cue::Event(Event::Bend { channel: 0, value: 0.5 }))));
}

#[test]
fn midi_time_may_be_in_frames() {
    let file = midi_file(0, [-25_i8 as u8, 40], &[(b"MTrk", b"\x83\x74\x90\x45\x01")]);
    assert_eq!(onsets(&midi::parse(&file).unwrap().0), [(0.5, 69)]);
}

#[test]
fn a_cut_midi_file_plays_as_far_as_it_goes_and_says_so() {
    let whole = two_tracks();
    let (song, warnings) = midi::parse(&whole[..whole.len() - 6]).unwrap();
    assert!(onsets(&song).len() == 2 && warnings[0].starts_with("track 2"));
    assert!(midi::parse(&whole[..20]).is_err() && midi::parse(&midi_file(2, [0, 96], &[])).is_err());
}

#[test]
fn mangled_midi_files_are_refused_or_in_order() {
    let songs: Vec<_> = mangled(&two_tracks(), 5000).flat_map(|bytes| midi::parse(&bytes)).collect();
    assert!((500..4500).contains(&songs.len()));
    for (song, _) in songs {
        assert!(song.seconds.is_finite() && song.cues.is_sorted_by(|a, b| a.0 <= b.0 && b.0 <= song.seconds));
    }
}
