use crate::dsp::lanes::Width;
use crate::effects::pictures::compressor_curve;
use crate::synth::testing::*;

#[test]
fn the_compressor_follows_its_threshold_ratio_and_knee() {
    let settings = "compressor.threshold=-30 compressor.ratio=4 compressor.knee=12 compressor.gain=5";
    let input = decibels(hold("", 69, 0.1).after(0.05).peak());
    // The levels lie under the knee, in its middle, and above it.
    for (width, (level, output)) in
        Width::available().into_iter().cycle().zip([(-40.0, -35.0), (-30.0, -26.125), (-10.0, -20.0)])
    {
        let patch = patch(&format!("{settings} amp.gain={}", level - input));
        let sound = Player::with(width, RATE, &patch).on(69).wait(0.5).mono().after(0.3);
        assert!((decibels(sound.peak()) - output).abs() < 0.06, "{} for {output}", decibels(sound.peak()));
        assert!((f64::from(compressor_curve(&patch.values, &[level as f32])[0]) - output).abs() < 1e-3);
        assert!(sound.stray(&[440.0]) < -65.0);
    }
}

#[test]
fn attack_and_release_keep_their_times_at_any_rate_and_through_silence() {
    for rate in [44_100.0, 192_000.0] {
        let patch = patch(
            "amp.velocity=1 compressor.threshold=-60 compressor.ratio=2 compressor.attack=0.1 compressor.release=1",
        );
        let mut player = Player::with(Width::detect(), rate, &patch);
        let sound = player.on(96).wait(1.0).off(96).wait(0.9).strike(0, 96, 0.1).wait(0.2).mono();
        let level = |at: f64| decibels(sound.between(at - 0.0005, at + 0.0005).peak());
        let full = (level(0.004) - level(0.99)) * 0.04_f64.exp();
        assert!(((level(0.101) - level(0.99)) / full - (-1.0_f64).exp()).abs() < 0.02);
        // A second later the peak has fallen 10 dB. The gain recovers half of that, less the attack's lag.
        assert!((level(2.0) + 40.0 - level(0.99) - 4.5).abs() < 0.3, "{}", level(2.0) + 40.0 - level(0.99));
    }
}

#[test]
fn the_limiter_holds_full_scale_cleanly_and_leaves_quiet_sound_alone() {
    let loud = hold("master.limiter=on master.gain=24", 36, 1.0);
    assert!((0.95..=1.0).contains(&loud.peak()));
    assert!(loud.after(0.5).stray(&[hertz(36)]) < -80.0);
    let mut player =
        Player::new("master.limiter=on master.gain=24 amp.gain=24 engine=string amp.attack=0 reverb.mix=0.3");
    for key in 40..70 {
        player.on(key).wait(0.013);
    }
    assert!(player.stereo().iter().all(|side| side.peak() <= 1.0));
    assert!(hold("master.limiter=on master.gain=12", 60, 0.1) == hold("master.gain=12", 60, 0.1));
}
