//! Tests with files from real encoders, made by `encoded/make.sh`.

use std::f64::consts::TAU;

use super::*;
use crate::formats::mangle::mangled;

const MP3: &[u8] = include_bytes!("encoded/ping.mp3");
const BARE_MP3: &[u8] = include_bytes!("encoded/bare.mp3");
const VORBIS: &[u8] = include_bytes!("encoded/ping.ogg");
const OPUS: &[u8] = include_bytes!("encoded/opus.ogg");
const FINE_OPUS: &[u8] = include_bytes!("encoded/looped.opus");
const SURROUND_VORBIS: &[u8] = include_bytes!("encoded/surround.ogg");
const SURROUND_OPUS: &[u8] = include_bytes!("encoded/surround.opus");
const STEREO_MP3: &[u8] = include_bytes!("encoded/stereo.mp3");
const HALF_RATE_MP3: &[u8] = include_bytes!("encoded/half-rate.mp3");
const AAC: &[u8] = include_bytes!("encoded/aac.m4a");
const BARE_AAC: &[u8] = include_bytes!("encoded/bare.aac");
const ALAC: &[u8] = include_bytes!("encoded/alac.m4a");
const ALAC_CAF: &[u8] = include_bytes!("encoded/alac.caf");
const PING_FRAMES: usize = 6615;
/// The length of `BARE_MP3`, including the encoder's delay and padding.
const BARE_FRAMES: usize = 7 * 1152;

fn ping(time: f64) -> f64 {
    0.8 * (-30.0 * time).exp() * (TAU * (1500.0 * time + 8000.0 * time * time)).sin()
}

/// How far the samples differ from the ping, in decibels. A ping that is one frame early or late gives about -12.
fn error(samples: &[f32]) -> f64 {
    error_at(44_100.0, 1.0, samples)
}

fn error_at(rate: f64, level: f64, samples: &[f32]) -> f64 {
    let expected = || (0..samples.len()).map(|frame| level * ping(frame as f64 / rate));
    let miss: f64 = samples.iter().zip(expected()).map(|(&sample, own)| (f64::from(sample) - own).powi(2)).sum();
    10.0 * (miss / expected().map(|own| own * own).sum::<f64>()).log10()
}

#[test]
fn opus_is_read_with_its_delay_its_length_and_its_gain() {
    // `OPUS` has too low a bit rate to keep the waveform, so it is allowed a larger error.
    for (bytes, most_error) in [(OPUS, -1.0), (FINE_OPUS, -35.0)] {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert_eq!((audio.rate, audio.channels[0].len(), audio.warnings), (48_000, 7200, vec![]));
        assert!(error_at(48_000.0, 1.0, &audio.channels[0]) < most_error);
    }
    // The first page holds only the Opus header, which starts at byte 28. Its gain is in 256ths of a decibel.
    let mut quieter = FINE_OPUS.to_vec();
    quieter[44..46].copy_from_slice(&(-20 * 256_i16).to_le_bytes());
    quieter[22..26].fill(0);
    let shift = |sum: u32, _| if sum >> 31 == 0 { sum << 1 } else { sum << 1 ^ 0x04c1_1db7 };
    let checksum = quieter[..47].iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, shift));
    quieter[22..26].copy_from_slice(&checksum.to_le_bytes());
    assert!(error_at(48_000.0, 0.1, &read(file_of(&quieter).path(), 1).unwrap().channels[0]) < -20.0);
}

#[test]
fn each_channel_of_a_surround_ogg_is_decoded_and_the_front_pair_comes_first() {
    for (bytes, count, frames) in [(SURROUND_VORBIS, 5, PING_FRAMES), (SURROUND_OPUS, 3, 7200)] {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert_eq!((audio.channels.len(), audio.channels[0].len(), audio.warnings), (count, frames, vec![]));
        for (channel, level) in audio.channels.iter().zip([1.0, 0.8, 0.6, 0.4, 0.2]) {
            let error = error_at(audio.rate.into(), level, channel);
            assert!(error < -15.0, "{level} of {count}: {error}");
        }
    }
}

#[test]
fn joined_mp3s_are_read_one_after_another() {
    let with_tags = tagged(MP3);
    for (index, parts) in [[MP3; 3], [&with_tags[..]; 3], [MP3, STEREO_MP3, MP3]].iter().enumerate() {
        let audio = read(file_of(&parts.concat()).path(), 1).unwrap();
        assert_eq!((audio.channels[0].len(), audio.warnings), (3 * PING_FRAMES, vec![]), "{index}");
        let mut pings = audio.channels.iter().flat_map(|channel| channel.chunks(PING_FRAMES));
        // FFmpeg turns a mono sound down as it makes it stereo.
        assert!(pings.all(|ping| error(ping).min(error_at(44_100.0, 0.707, ping)) < -15.0), "{index}");
    }
    let audio = read(file_of(&[MP3, BARE_MP3].concat()).path(), 1).unwrap();
    assert!(error(&audio.channels[0][PING_FRAMES..]) < -20.0);

    let audio = read(file_of(&[MP3, HALF_RATE_MP3].concat()).path(), 1).unwrap();
    assert!(audio.channels[0].len() == PING_FRAMES && audio.warnings[0].contains("another sample rate"));
    assert!(read(file_of(&MP3.repeat(7)).path(), 1).err().unwrap().cause.contains("too long"));
}

#[test]
fn an_mp3_may_begin_anywhere() {
    let stream = BARE_MP3.repeat(2);
    for start in (1..BARE_MP3.len() - 100).step_by(53) {
        let samples = read(file_of(&stream[start..]).path(), 1).unwrap().channels.remove(0);
        let second_ping = &samples[samples.len() + 1105 - BARE_FRAMES..];
        assert!(error(second_ping) < -20.0, "from byte {start}");
    }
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
    // The packet table is the file's last chunk, so bytes that are appended pad it.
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
    for (index, bytes) in [MP3, BARE_MP3, VORBIS, FINE_OPUS, AAC, BARE_AAC, ALAC].iter().enumerate() {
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
    let chained = read(file_of(&VORBIS.repeat(2)).path(), 1).unwrap();
    assert!(chained.warnings[0].contains("only the first"), "{:?}", chained.warnings);
    assert!(read(file_of(&flac_of(4)).path(), 1).err().unwrap().cause.contains("32-bit FLAC"));
}

#[test]
fn mangled_files_are_refused_or_finite() {
    let file = file_of(&[]);
    let mut refused = 0;
    for bytes in [MP3, VORBIS, OPUS, AAC, BARE_AAC, ALAC, ALAC_CAF].iter().flat_map(|bytes| mangled(bytes, 150)) {
        std::fs::write(&file, bytes).unwrap();
        match read(file.path(), 1) {
            Ok(audio) => assert!(audio.channels.iter().flatten().all(|sample| sample.is_finite())),
            Err(_) => refused += 1,
        }
    }
    assert!((50..1000).contains(&refused), "{refused}");
}
