use std::path::PathBuf;

use tempfile::TempDir;

use super::*;
use crate::params::sample::{FrameLength, LoopDirection, LoopMode, SampleMode};
use crate::params::{Switch, params};
use crate::preset::Preset;
use crate::preset::embedded::SAMPLE;

fn chunk(id: &[u8; 4], body: &[u8], size: fn(u32) -> [u8; 4]) -> Vec<u8> {
    [&id[..], &size(body.len() as u32), body, &[0][..body.len() % 2]].concat()
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn wav(samples: &[f32], id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let format = words(&[3 | 1 << 16, 48_000, 192_000, 4 | 32 << 16]);
    let parts = [(b"fmt ", &format[..]), (b"data", bytemuck::cast_slice(samples)), (id, body)];
    chunk(
        b"RIFF",
        &[b"WAVE".to_vec(), parts.map(|(id, body)| chunk(id, body, u32::to_le_bytes)).concat()].concat(),
        u32::to_le_bytes,
    )
}

fn sampler_chunk(root: u32, fraction: u32, [kind, first, last]: [u32; 3]) -> Vec<u8> {
    words(&[0, 0, 20_833, root, fraction, 0, 0, 1, 0, 0, kind, first, last, 0, 0])
}

fn stored(bytes: &[u8]) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("Élan.WAV");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn load(bytes: &[u8]) -> (Patch, Vec<String>) {
    let (_folder, path) = stored(bytes);
    let mut patch = Patch::default();
    let warnings = (SAMPLE.read)(&path, &mut patch).unwrap();
    (patch, warnings)
}

fn root_and_loop(patch: &Patch) -> (f32, LoopMode, [f32; 2]) {
    let ids = &params().sample;
    (
        patch.values[ids.root],
        patch.values.choice(ids.looping),
        [ids.loop_start, ids.loop_end].map(|id| patch.values[id]),
    )
}

#[test]
fn a_wavs_root_and_loop_are_followed_and_a_wrong_loop_is_named() {
    let samples = noise(1, 0.1);
    let (patch, warnings) = load(&wav(&samples, b"smpl", &sampler_chunk(50, 1 << 30, [1, 1200, 3599])));
    assert_eq!((root_and_loop(&patch), warnings.len()), ((50.25, LoopMode::PingPong, [0.25, 0.75]), 0));
    assert_eq!(patch.sample.unwrap().name(), "Élan");
    let (patch, warnings) = load(&wav(&samples, b"smpl", &sampler_chunk(0, 0, [0, 1200, 99_999])));
    assert_eq!(root_and_loop(&patch), (60.0, LoopMode::Off, [0.0, 1.0]));
    assert!(warnings[0].contains("Élan.WAV") && warnings[0].contains("loop"));
}

fn sines(length: usize, count: usize) -> Vec<f32> {
    wave(length as u32, count as f64, |turns| (TAU * turns).sin() / (2.0 + turns.floor()))
}

#[test]
fn a_loop_over_the_first_frame_marks_a_wavetable_and_a_guess_is_kept_with_the_sample() {
    let ids = &params().sample;
    for last in [511, 512] {
        // The sound alone says 256.
        let (patch, _) = load(&wav(&sines(256, 12), b"smpl", &sampler_chunk(60, 0, [0, 0, last])));
        assert_eq!(patch.values.choice(ids.mode), SampleMode::Wavetable);
        assert_eq!(patch.sample.unwrap().guessed_cycle(), Some(512));
    }
    let (patch, warnings) = load(&wav(&sines(256, 64), b"junk", &[]));
    let saved = Preset { patch, ..Preset::default() }.to_json();
    let guess = |text: &str| Preset::from_json(text).unwrap().preset.patch.sample.unwrap().guessed_cycle();
    assert_eq!((guess(&saved), warnings), (Some(256), vec![]));
    let as_in_format_1 = saved.replace(r#""cycle":256,"guessed":true,"#, "");
    assert_eq!(guess(&as_in_format_1), Some(2048));
}

#[test]
fn what_a_file_has_set_goes_with_it_and_what_the_user_has_set_stays() {
    let ids = &params().sample;
    let hit = wav(&wave(48_000, 0.1, |time| (1.0 - 10.0 * time) * (TAU * 310.0 * time).sin()), b"junk", &[]);
    let backward = wav(&noise(1, 0.1), b"smpl", &sampler_chunk(50, 0, [2, 1200, 3599]));
    let table = wav(&sines(256, 4), b"clm ", b"<!>256 0");
    let after = |settings: &str, files: &[&[u8]]| {
        let mut patch = patch(settings);
        files.iter().for_each(|file| _ = (SAMPLE.read)(&stored(file).1, &mut patch).unwrap());
        patch.values
    };
    assert_eq!(after("", &[&backward]).choice(ids.loop_direction), LoopDirection::Backward);
    for first in [&backward, &table] {
        assert!(after("sample.frame=64", &[first, &hit]) == after("", &[&hit]));
    }
    let single_cycle = wav(&sines(600, 1), b"junk", &[]);
    assert_eq!(after("", &[&table, &single_cycle]).choice(ids.mode), SampleMode::Wavetable);
    let own = after("sample.mode=grains sample.loop=ping_pong", &[&hit, &hit]);
    assert_eq!((own.choice(ids.mode), own.choice(ids.looping)), (SampleMode::Grains, LoopMode::PingPong));

    let renewed = after("sample.legacy_loop=on sample.legacy_key_track=on", &[&hit]);
    let switches = [ids.legacy_loop, ids.legacy_key_track, params().delay.dc_block].map(|id| renewed.choice(id));
    assert_eq!(switches, [Switch::Off, Switch::Off, Switch::On]);
}

#[test]
fn an_aiffs_root_and_loop_are_followed() {
    let common = [0, 1, 0, 0, 0, 100, 0, 8, 0x40, 0x0e, 0xbb, 0x80, 0, 0, 0, 0, 0, 0];
    let markers = [0, 2, 0, 7, 0, 0, 0, 25, 2, b'i', b'n', 0, 0, 9, 0, 0, 0, 50, 0, 0];
    let instrument = [57, 0, 0, 127, 1, 127, 0, 0, 0, 1, 0, 7, 0, 9, 0, 0, 0, 0, 0, 0];
    let sound = [[0; 8].to_vec(), [40; 100].to_vec()].concat();
    let parts = [(b"COMM", &common[..]), (b"MARK", &markers), (b"INST", &instrument), (b"SSND", &sound)];
    let body = [b"AIFF".to_vec(), parts.map(|(id, body)| chunk(id, body, u32::to_be_bytes)).concat()].concat();
    assert_eq!(
        root_and_loop(&load(&chunk(b"FORM", &body, u32::to_be_bytes)).0),
        (57.0, LoopMode::Forward, [0.25, 0.5])
    );
}

#[test]
fn every_kind_of_wavetable_gives_the_same_frames() {
    let samples: Vec<f32> = (0..768_u16).map(|index| f32::from(index % 256) / 256.0 - 0.5).collect();
    let integers =
        |scale: f32| Vec::from_iter(samples.iter().flat_map(|sample| ((sample * scale) as i16).to_le_bytes()));
    let table = |flags: u32, data: &[u8]| [b"vawt", &words(&[256, 3 | flags << 16])[..], data, &[b'x'; 400]].concat();
    let files = [
        wav(&samples, b"clm ", b"<!>256 01000000 wavetable (www.xferrecords.com)"),
        wav(&samples, b"srge", &words(&[1, 256])),
        table(0, bytemuck::cast_slice(&samples)),
        table(4, &integers(16_384.0)),
        table(12, &integers(32_768.0)),
    ];
    for bytes in files {
        let (patch, warnings) = load(&bytes);
        let decoded = patch.sample.unwrap().decoded();
        assert!(warnings.is_empty() && decoded.cycle == Some(256) && decoded.channels == [samples.clone()]);
        assert_eq!(patch.values.choice(params().sample.mode), SampleMode::Wavetable);
    }
}

#[test]
fn a_file_far_above_full_scale_is_turned_down_and_says_so() {
    let (patch, warnings) = load(&wav(&[0.0, 1000.0, -500.0], b"junk", &[]));
    assert!(warnings[0].contains("60.0 dB") && patch.sample.unwrap().decoded().channels == [[0.0, 1.0, -0.5]]);
}

#[test]
fn a_preset_carries_its_sample_and_equal_ones_are_shared() {
    let decoded = || DecodedSample { looped: Some([10, 900]), ..file(44_100, vec![noise(1, 0.05), noise(2, 0.05)]) };
    let preset = Preset { patch: with_sample(ALONE, decoded()), ..Preset::default() };
    let loaded = Preset::from_json(&preset.to_json()).unwrap();
    assert!(loaded.warnings.is_empty() && loaded.preset == preset);
    let [one, other] = [preset, loaded.preset].map(|preset| preset.patch.sample.unwrap().prepared(FrameLength::Auto));
    assert!(Arc::ptr_eq(&one, &other));
}

#[test]
fn no_damage_to_a_file_or_a_preset_does_harm() {
    let mut random = fastrand::Rng::with_seed(5);
    let samples = noise(1, 0.01);
    let files = [
        wav(&samples, b"smpl", &sampler_chunk(50, 0, [0, 100, 400])),
        wav(&samples, b"clm ", b"<!>120 0"),
        [b"vawt", &words(&[120, 4])[..], bytemuck::cast_slice(&samples)].concat(),
    ];
    let mut played = 0;
    for round in 0..90 {
        let mut bytes = files[round % 3].clone();
        for _ in 0..2 {
            let from_an_end = random.usize(..60);
            let at = if round % 3 == 2 { from_an_end % 12 } else { bytes.len() - 1 - from_an_end };
            bytes[at] = random.u8(..) >> random.u8(..8);
        }
        let (_folder, path) = stored(&bytes);
        let mut preset = Preset { patch: patch(ALONE), ..Preset::default() };
        if (SAMPLE.read)(&path, &mut preset.patch).is_ok() {
            let mut text = preset.to_json().into_bytes();
            let at = text.len() - 10 - random.usize(..20);
            text[at] = b"AQ/9"[round % 4];
            let mut patch = Preset::from_json(std::str::from_utf8(&text).unwrap())
                .map_or(preset.patch, |loaded| loaded.preset.patch);
            patch.values[id("sample.mode")] = (round / 3 % 4) as f32;
            assert!(Player::with(Width::detect(), RATE, &patch).on(72).wait(0.03).mono().peak() < 4.0);
            played += 1;
        }
    }
    assert!(played > 60);
}
