//! Tests of the conversion from DX7 voices. The expected figures were measured in Dexed.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;

use tempfile::TempDir;

use super::*;
use crate::dsp::lanes::Width;
use crate::formats::sysex::testing::{message, plain_voice, random_voice};
use crate::params::params;
use crate::preset::library::Library;
use crate::synth::patch::Patch;
use crate::synth::route::ModSource;
use crate::synth::testing::{Player, RATE, cents, decibels, hertz};

fn saved(folder: &TempDir, bytes: &[u8]) -> PathBuf {
    let path = folder.path().join("Bänk.SYX");
    fs::write(&path, bytes).unwrap();
    path
}

fn read(bytes: &[u8]) -> Import {
    Import::read(&[saved(&TempDir::new().unwrap(), bytes)]).unwrap()
}

fn converted(voice: &[u8]) -> Patch {
    read(&message(0, voice)).banks[0].presets().next().unwrap().patch
}

#[track_caller]
fn assert_fits(curve: impl Fn(u8) -> f64, measured: &[(u8, f64)], tolerance: f64) {
    for &(number, expected) in measured {
        assert!((curve(number) - expected).abs() <= tolerance * expected.abs(), "{number}: {}", curve(number));
    }
}

#[test]
fn the_curves_fit_the_measurements() {
    let steps = |amplitude: f64| -8.0 * amplitude.log2();
    assert_fits(|n| steps(curves::output_level(n, true)), &[(99, 0.0), (50, 49.0), (10, 96.0), (0, 127.0)], 1e-9);
    assert_fits(|n| steps(curves::envelope_level(n)), &[(98, 0.0), (97, 2.0), (20, 78.0), (3, 114.0)], 1e-9);
    let fall = |n| f64::from(crate::engines::fm::FALL_OCTAVES) / curves::stage_time(1, n, 0);
    assert_fits(fall, &[(0, 0.042), (25, 0.673), (39, 2.691), (50, 10.767), (64, 53.845), (85, 516.32)], 2e-3);
    assert_fits(|n| curves::stage_time(0, n, 0), &[(30, 1.575)], 5e-3);
    assert_fits(|n| curves::pitch_level(n) / 12.0, &[(0, -4.0), (8, -1.75), (50, 0.0), (82, 1.0), (95, 2.5625)], 1e-9);
    assert_fits(
        |n| 1.0 / curves::pitch_time(n),
        &[(0, 0.047), (20, 0.563), (60, 2.722), (90, 8.026), (97, 11.406)],
        0.02,
    );
    assert_fits(curves::lfo_hertz, &[(0, 0.0646), (35, 5.804), (63, 10.453), (70, 16.91), (99, 50.896)], 2e-3);
    assert_fits(|n| curves::lfo_delay(n).0, &[(0, 0.0), (30, 0.1255), (60, 0.4617), (99, 2.6637)], 0.012);
    assert_fits(|n| curves::lfo_delay(n).1, &[(3, 0.042), (36, 0.2238), (51, 0.3356), (54, 0.6712)], 5e-3);
    assert_fits(curves::vibrato, &[(1, 0.4669), (3, 1.5409), (5, 4.2957), (7, 11.906)], 5e-3);
    assert_fits(|n| curves::feedback(n, 1), &[(0, 0.0), (1, PI / 32.0), (7, 2.0 * PI)], 1e-9);
    assert_fits(|n| curves::feedback(7, n), &[(4, PI / 2.0), (6, PI / 2.0), (32, PI / 2.0)], 1e-9);
}

#[test]
fn a_voice_becomes_its_parameters() {
    let mut voice = plain_voice();
    // Operator 2: break point, depths, curves, rate scaling, sensitivities, level, fixed, coarse, fine, detune.
    voice[92..105].copy_from_slice(&[43, 99, 50, 3, 1, 4, 3, 7, 91, 1, 6, 50, 3]);
    // The pitch envelope's levels, algorithm, feedback, sync, the LFO, transposition.
    voice[130..145].copy_from_slice(&[82, 50, 50, 18, 4, 6, 0, 35, 0, 50, 99, 1, 3, 7, 12]);
    let patch = converted(&voice);
    let expected = "fm.op1.level=1; fm.op3.level=0; fm.op1.env.level4=0; fm.op2.level=0.5; fm.op2.break_point=60; \
        fm.op2.left_depth=23.93 dB/oct; fm.op2.left_curve=0; fm.op2.right_depth=-12.09 dB/oct; fm.op2.right_curve=1; \
        fm.op2.rate_scaling=0.5; fm.op2.tremolo=1; fm.op2.velocity=1; fm.op2.mode=Fixed; fm.op2.frequency=316.2 Hz; \
        fm.op2.detune=0 ct; fm.pitch.level1=12 st; fm.pitch.level4=-12 st; fm.algorithm=5; fm.feedback=3.142 rad; \
        fm.phase=Free; fm.lfo.shape=Square; fm.lfo.mode=Reset; fm.lfo.phase=180 deg; fm.lfo.pitch=5.976 st; \
        fm.lfo.amplitude=1; pitch.transpose=-12 st; amp.velocity=0";
    for (name, shown) in expected.split("; ").map(|pair| pair.split_once('=').unwrap()) {
        let id = params().find(name).unwrap();
        assert_eq!(params().spec(id).show(patch.values[id]), shown, "{name}");
    }
    let (route, amount) = (patch.routes[0].unwrap(), patch.values[params().modulation.amounts[0]]);
    let spec = params().spec(route.target);
    assert_eq!(route.source, ModSource::ModWheel);
    assert_eq!(spec.show(spec.denormalize(spec.normalize(patch.values[route.target]) + amount)), "11.91 st");
}

#[test]
fn an_imported_voice_plays_transposed_and_ends_with_its_operators() {
    let mut voice = plain_voice();
    // This sets operator 1's release to fall 10.77 octaves of level a second, and transposes the voice an octave up.
    (voice[108], voice[144]) = (50, 36);
    let mut player = Player::with(Width::detect(), RATE, &converted(&voice));
    assert_eq!(player.on(57).wait(0.2).off(57).wait(1.3).synth.voice_count(), 1);
    assert_eq!(player.wait(0.2).synth.voice_count(), 0);
    let sound = player.mono();
    assert!(cents(sound.between(0.02, 0.2).pitch(440.0), hertz(69)).abs() < 0.1);
    let fall = decibels(sound.between(0.3, 0.4).rms() / sound.between(0.8, 0.9).rms());
    assert!((fall - 0.5 * 10.767 * decibels(2.0)).abs() < 0.3, "{fall}");
}

#[test]
fn an_imported_voice_has_no_sub_audio() {
    let mut voice = plain_voice();
    // Algorithm 1, with operator 2 a little sharp of operator 1: their lower sideband is near 0 Hz.
    (voice[134], voice[100], voice[104]) = (0, 78, 10);
    let sub_audio_level = |patch: &Patch| {
        let mut player = Player::with(Width::detect(), RATE, patch);
        let sound = player.on(69).wait(1.0).mono();
        let tenth = (RATE / 10.0) as usize;
        let means = sound.samples.chunks_exact(tenth).skip(2).map(|part| part.iter().sum::<f64>() / tenth as f64);
        decibels(means.map(f64::abs).fold(0.0, f64::max) / sound.rms())
    };
    let mut patch = converted(&voice);
    assert!(sub_audio_level(&patch) < -40.0, "{}", sub_audio_level(&patch));
    patch.values[params().filters[1].response.id] = 0.0;
    assert!(sub_audio_level(&patch) > -20.0, "{}", sub_audio_level(&patch));
}

#[test]
fn written_presets_load_as_they_were_and_sort_in_order_whatever_their_names() {
    let mut random = fastrand::Rng::with_seed(5);
    let names: [&[u8]; 8] = [b"../../x", b"SAME", b"same", b"SAME (2)", b"", b"\0\x01\x02", b"CON", b"a:b*?. "];
    let data: Vec<u8> = (0..128).flat_map(|index| random_voice(&mut random, names[index % 8])).collect();
    let import = read(&data.chunks(4096).flat_map(|data| message(9, data)).collect::<Vec<_>>());
    let presets: Vec<_> = import.banks[0].presets().collect();
    let names: Vec<_> = presets.iter().map(|preset| preset.name.as_str()).collect();
    assert_eq!(names[..6], ["../../x", "SAME", "same (2)", "SAME (2) (2)", "Voice 5", "Voice 6"]);
    assert_eq!(names.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>().len(), 128);

    let root = TempDir::new().unwrap();
    let library = Library { folder: root.path().join("new") };
    let folder =
        import.write(Destination::Library(&library), Existing::Refuse, &mut || ControlFlow::Continue(())).unwrap();
    assert_eq!((fs::read_dir(&folder).unwrap().count(), folder), (128, library.folder.join("Bänk")));
    let loaded = library.user().into_iter().map(|entry| entry.load().unwrap());
    assert!(loaded.map(|loaded| loaded.warnings.is_empty().then_some(loaded.preset)).eq(presets.into_iter().map(Some)));
}
