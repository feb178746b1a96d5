//! Tests that noisy sounds are the same at other sample rates.

use crate::dsp::lanes::Width;
use crate::synth::testing::*;

fn play(settings: &str, rate: f64) -> Signal {
    let patch = patch(&format!("unison.count=16 amp.attack=0 {settings}"));
    Player::with(Width::detect(), rate, &patch).on(45).on(46).on(47).on(48).wait(0.3).mono()
}

#[test]
fn every_noise_has_its_level_and_brightness_at_every_multiple_of_the_rate() {
    let colors = ["white", "pink", "brown", "black", "blue", "violet", "grey"];
    let noises = colors.map(|color| format!("engine.level=0 noise.level=1 noise.color={color}"));
    let strings = ["excitation=breath", "blend=0.5", "blend=0.8"].map(|it| format!("engine=string string.{it}"));
    for settings in noises.iter().chain(&strings) {
        for (low, high) in [(44_100.0, 88_200.0), (48_000.0, 96_000.0), (48_000.0, 384_000.0)] {
            let [low, high] = [low, high].map(|rate| play(settings, rate).between(0.02, 0.1));
            assert!(decibels(high.rms() / low.rms()).abs() < 0.2, "{settings} at {}", high.rate);
            assert!((high.centroid() / low.centroid() - 1.0).abs() < 0.03, "{settings} at {}", high.rate);
        }
    }
}

#[test]
fn the_drum_rings_as_long_at_every_rate() {
    // The second drum is partly a string, which loses its upper partials at a low rate and so rings longer.
    let drums = [("string.blend=0.5 string.damping=0.12", 8000.0), ("string.blend=0.9 string.damping=0.15", 32_000.0)];
    for (settings, lowest) in drums {
        let fall = |rate: f64| {
            let sound = play(&format!("engine=string string.brightness=0.9 {settings}"), rate);
            decibels(sound.between(0.03, 0.06).rms() / sound.between(0.13, 0.16).rms())
        };
        let usual = fall(RATE);
        assert!(usual > 5.0, "{usual}");
        for rate in [lowest, 44_100.0, 64_000.0, 96_000.0, 192_000.0] {
            assert!((fall(rate) - usual).abs() < 2.5, "{settings} at {rate}: {} against {usual}", fall(rate));
        }
    }
}
