//! The frames of files that state no frame length.

use super::*;
use crate::engines::sample::guess::from_sound;

/// A wave of random harmonics, with random phases if `is_shifted`.
fn random_wave(random: &mut fastrand::Rng, length: usize, is_shifted: bool) -> Vec<f32> {
    let count = random.u8(3..12);
    let partial = |number: u8| {
        let phase = if is_shifted { random.f64() } else { 0.0 };
        (f64::from(number), 0.3 * random.f64() / f64::from(number), phase)
    };
    let partials: Vec<_> = (1..=count).map(partial).collect();
    let at = |turns: f64| partials.iter().map(|(k, size, phase)| size * (TAU * (k * turns + phase)).sin()).sum();
    wave(length as u32, 1.0, at)
}

/// As bright as a buzz, and so with a weak fundamental.
fn buzz(random: &mut fastrand::Rng, length: usize) -> Vec<f32> {
    let sizes = Vec::from_iter((0..24).map(|_| 0.1 * random.f64().powi(3)));
    wave(length as u32, 1.0, |turns| (1..).zip(&sizes).map(|(k, size)| size * (TAU * f64::from(k) * turns).sin()).sum())
}

fn pulse(length: usize, width: f64) -> Vec<f32> {
    wave(length as u32, 1.0, |turns| if turns < width { 0.5 } else { -0.5 })
}

fn guess(samples: Vec<f32>) -> Option<usize> {
    from_sound(&file(44_100, vec![samples]))
}

#[test]
fn frames_of_every_length_are_found_in_sweeps_and_in_banks_of_unrelated_waves() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in [64, 128, 256, 512, 1024, 2048, 4096] {
        for count in [8, 11, 64].into_iter().filter(|count| count * length < 100_000) {
            let position = |frame: usize| frame as f32 / (count - 1) as f32;
            let [from, to] = [(); 2].map(|()| random_wave(&mut random, length, false));
            let blend =
                |frame| Vec::from_iter(from.iter().zip(&to).map(|(from, to)| from + (to - from) * position(frame)));
            let tables: [Vec<f32>; 4] = [
                (0..count).flat_map(|_| buzz(&mut random, length)).collect(),
                (0..count).flat_map(blend).collect(),
                (0..count).flat_map(|frame| pulse(length, 0.5 - 0.4 * f64::from(position(frame)))).collect(),
                (0..count).flat_map(|frame| random_wave(&mut random, length, frame % 2 == 0)).collect(),
            ];
            assert_eq!(tables.map(guess), [Some(length); 4], "{count} of {length}");
        }
    }
}

#[test]
fn a_bank_may_be_mostly_empty_or_hold_noise() {
    let mut random = fastrand::Rng::with_seed(2);
    let in_16_bits = |samples: Vec<f32>| samples.iter().map(|sample| (sample * 32_768.0).round() / 32_768.0).collect();
    let mut sparse: Vec<f32> = (0..3).flat_map(|_| random_wave(&mut random, 256, true)).collect();
    sparse.resize(64 * 256, 0.0);
    assert_eq!(guess(in_16_bits(sparse)), Some(256));
    assert_eq!(guess(in_16_bits(noise(1, 16_384.0 / RATE))), Some(256));
    let long_frames = (0..8).flat_map(|_| random_wave(&mut random, 2048, true)).collect();
    assert_eq!(guess(in_16_bits(long_frames)), Some(2048));
}

#[test]
fn a_single_cycle_is_not_cut_and_a_recording_is_no_table() {
    let mut random = fastrand::Rng::with_seed(3);
    for length in [128, 256, 600, 768, 1024, 2048, 4096, 8192] {
        for cycle in [random_wave(&mut random, length, true), pulse(length, 0.5), pulse(length, 0.1)] {
            assert_eq!(guess(cycle), Some(length));
        }
    }
    for (hertz, seconds) in [(300.0, 0.2), (440.0, 1.0), (480.0, 0.1), (1234.0, 0.32)] {
        let note = wave(48_000, seconds, |time| (1.0 - time / seconds) * tones(&[hertz, 2.0 * hertz])(time));
        assert_eq!(guess(note), None, "{hertz} Hz");
    }
    for samples in [9600.0, 20_480.0] {
        assert_eq!(guess(noise(1, samples / RATE)), None);
    }
}
