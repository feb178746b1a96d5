//! Files from real encoders, made by `encoded/make.sh`.

use std::f64::consts::TAU;

use super::*;
use crate::formats::mangle::mangled;

const MP3: &[u8] = include_bytes!("encoded/ping.mp3");
const BARE_MP3: &[u8] = include_bytes!("encoded/bare.mp3");
const VORBIS: &[u8] = include_bytes!("encoded/ping.ogg");
const OPUS: &[u8] = include_bytes!("encoded/opus.ogg");
const AAC: &[u8] = include_bytes!("encoded/aac.m4a");
const BARE_AAC: &[u8] = include_bytes!("encoded/bare.aac");
const ALAC: &[u8] = include_bytes!("encoded/alac.m4a");
const ALAC_CAF: &[u8] = include_bytes!("encoded/alac.caf");
const PING_FRAMES: usize = 6615;

fn ping(frame: usize) -> f64 {
    let time = frame as f64 / 44_100.0;
    0.8 * (-30.0 * time).exp() * (TAU * (1500.0 * time + 8000.0 * time * time)).sin()
}

/// In decibels. One frame early or late gives about -12.
fn error(samples: &[f32]) -> f64 {
    let miss: f64 = (0..).zip(samples).map(|(frame, &sample)| (f64::from(sample) - ping(frame)).powi(2)).sum();
    10.0 * (miss / (0..PING_FRAMES).map(|frame| ping(frame).powi(2)).sum::<f64>()).log10()
}

#[test]
fn the_sound_starts_on_its_first_sample_whatever_the_encoders_delay() {
    for (index, (bytes, most_error)) in [(MP3, -20.0), (VORBIS, -20.0), (AAC, -20.0), (ALAC, -70.0)].iter().enumerate()
    {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert_eq!((audio.rate, audio.channels[0].len(), audio.warnings), (44_100, PING_FRAMES, vec![]), "{index}");
        assert!(error(&audio.channels[0]) < *most_error, "{index}: {}", error(&audio.channels[0]));
    }
}

#[test]
fn a_cafs_table_of_packets_may_be_padded() {
    // The table comes last.
    let mut padded = [ALAC_CAF, &[0, 0]].concat();
    let table = padded.windows(4).rposition(|id| id == b"pakt").unwrap();
    padded[table + 11] += 2;
    for bytes in [ALAC_CAF, &padded] {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert_eq!((audio.channels[0].len(), audio.warnings), (PING_FRAMES, vec![]));
        assert!(error(&audio.channels[0]) < -70.0);
    }
}

#[test]
fn a_delay_that_is_not_stated_is_guessed_with_a_warning() {
    for bytes in [BARE_MP3, BARE_AAC] {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert!(error(&audio.channels[0]) < -20.0);
        assert!(audio.warnings.len() == 1 && audio.warnings[0].contains("encoder's delay"), "{:?}", audio.warnings);
    }
}

#[test]
fn a_cut_file_is_never_read_in_silence() {
    for (index, bytes) in [MP3, BARE_MP3, VORBIS, AAC, BARE_AAC, ALAC].iter().enumerate() {
        for lost in [1, 50, 700] {
            let said = match read(file_of(&bytes[..bytes.len() - lost]).path(), 1) {
                Ok(audio) => audio.warnings.join(" "),
                Err(error) => error.to_string(),
            };
            assert!(said.contains("groß.bin") && said.contains("cut short"), "{index} less {lost}: {said}");
        }
    }
}

#[test]
fn what_cannot_be_decoded_is_named() {
    assert!(read(file_of(OPUS).path(), 1).err().unwrap().cause.contains("encoded as Opus"));
    let chained = read(file_of(&VORBIS.repeat(2)).path(), 1).unwrap();
    assert!(chained.warnings[0].contains("only the first"), "{:?}", chained.warnings);
    assert!(read(file_of(&flac_of(4)).path(), 1).err().unwrap().cause.contains("32-bit FLAC"));
}

#[test]
fn mangled_files_are_refused_or_finite() {
    let file = file_of(&[]);
    let mut refused = 0;
    for bytes in [MP3, VORBIS, AAC, BARE_AAC, ALAC, ALAC_CAF].iter().flat_map(|bytes| mangled(bytes, 150)) {
        std::fs::write(&file, bytes).unwrap();
        match read(file.path(), 1) {
            Ok(audio) => assert!(audio.channels.iter().flatten().all(|sample| sample.is_finite())),
            Err(_) => refused += 1,
        }
    }
    assert!((50..850).contains(&refused), "{refused}");
}
