//! Tests that the factory presets are about equally loud, in stereo, in mono and up the keyboard, and have headroom for
//! a chord.

use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

use super::{FIRM, MIDDLE_C, player, sounds};
use crate::dsp::lanes::Width;
use crate::preset::Preset;
use crate::synth::testing::{Player, Signal, decibels};

const C7: u8 = 96;
/// The seconds for which a note is held, which is long enough for the pads to swell.
const HELD: f64 = 2.0;
const OPEN_CHORD: [u8; 4] = [36, 55, 64, 84];

/// The measurements of one preset, all in decibels. A level is that of the loudest tenth of a second.
struct Measures {
    sound: &'static Preset,
    level: f64,
    /// The most that any tenth of a second loses when the sides are summed.
    mono_loss: f64,
    /// How much the level rises from middle C to three octaves higher.
    rise: f64,
    /// The peak of one close-voiced chord.
    peak: f64,
}

/// The measurements are made once for all the tests, because a synth with its reverb is slow to make.
static MEASURES: LazyLock<Vec<Measures>> = LazyLock::new(|| sounds().map(measure).collect());

fn measure(sound: &'static Preset) -> Measures {
    let mut player = player(&sound.patch);
    let [left, right] = player.strike(0, MIDDLE_C, FIRM).wait(HELD).stereo();
    let mono = loudness(&left.zip(&right, |left, right| (left + right) / 2.0));
    let stereo = loudness(&left.zip(&right, |left, right| left.hypot(right) / SQRT_2));
    let audible = loudest(&stereo) - 15.0;
    let heard = stereo.iter().zip(&mono).filter(|&(&stereo, _)| stereo > audible);
    let mono_loss = heard.map(|(stereo, mono)| stereo - mono).fold(0.0, f64::max);

    player.synth.reset();
    let high = loudness(&player.strike(0, C7, FIRM).wait(HELD).mono());
    let rise = loudest(&high) - loudest(&mono);
    Measures { sound, level: loudest(&mono), mono_loss, rise, peak: peak(&mut player, close_chord(48)) }
}

/// The level of each tenth of a second.
fn loudness(sound: &Signal) -> Vec<f64> {
    let tenths = sound.samples.chunks_exact(sound.rate as usize / 10);
    tenths.map(|tenth| decibels(Signal { samples: tenth.to_vec(), rate: sound.rate }.rms())).collect()
}

fn loudest(levels: &[f64]) -> f64 {
    levels.iter().copied().fold(f64::MIN, f64::max)
}

fn close_chord(root: u8) -> [u8; 4] {
    [0, 4, 7, 12].map(|step| root + step)
}

/// The peak of a chord at full velocity, in decibels.
fn peak(player: &mut Player, chord: [u8; 4]) -> f64 {
    player.synth.reset();
    for key in chord {
        player.on(key);
    }
    decibels(player.wait(0.25).stereo().iter().map(Signal::peak).fold(0.0, f64::max))
}

fn assert_at_most(limit: f64, figure: impl Fn(&Measures) -> f64) {
    let figures = MEASURES.iter().map(|measures| (&measures.sound.name, figure(measures)));
    let faults = Vec::from_iter(figures.filter(|&(_, figure)| figure > limit));
    assert!(faults.is_empty(), "above {limit} dB: {faults:.1?}");
}

#[test]
fn levels_match() {
    const USUAL: f64 = -24.5;
    assert_at_most(4.5, |measures| (measures.level - USUAL).abs());
}

#[test]
fn nothing_vanishes_in_mono() {
    assert_at_most(10.0, |measures| measures.mono_loss);
}

#[test]
fn no_sound_grows_loud_up_the_keyboard() {
    assert_at_most(6.0, |measures| measures.rise);
}

#[test]
fn hard_chords_do_not_clip() {
    /// A sound that peaks above this many decibels on one chord is tried on more chords, at a sample rate that keeps
    /// all its treble.
    const NEAR_CLIPPING: f64 = -5.0;
    assert_at_most(0.0, |measures| {
        if measures.peak < NEAR_CLIPPING {
            return measures.peak;
        }
        let mut player = Player::with(Width::detect(), 48_000.0, &measures.sound.patch);
        let chords = [43, 48, 53, 59].map(close_chord).into_iter().chain([OPEN_CHORD]);
        chords.map(|chord| peak(&mut player, chord)).fold(f64::MIN, f64::max)
    });
}
