//! Tests that the filter's drive and the delay remove the DC offset that an asymmetric wave would cause.

use super::*;

fn offset(sound: &Signal) -> f64 {
    decibels((sound.samples.iter().sum::<f64>() / sound.samples.len() as f64).abs() / FULL)
}

#[test]
fn the_filters_drive_adds_no_offset_and_that_can_be_switched_under_a_note() {
    for model in ["clean", "steep", "ladder"] {
        let thin_pulse = format!("{ALONE} sample.mode=wavetable sample.table=pulse sample.position=0.8");
        let driven = format!("filter1.type=lowpass filter1.cutoff=300 filter1.drive=24 filter1.model={model}");
        let mut player = Player::new(&format!("{thin_pulse} {driven}"));
        let sound = player.on(45).wait(0.5).set("filter1.legacy_drive", "on").wait(0.5).mono();
        assert!(offset(&sound.between(0.3, 0.5)) < -70.0, "{model}: {}", offset(&sound.between(0.3, 0.5)));
        assert!(offset(&sound.between(0.8, 1.0)) > -20.0, "{model}");
        assert!(sound.after(0.3).clicks() < sound.between(0.3, 0.5).clicks() + 6.0, "{model}");
    }
}

#[test]
fn a_samples_offset_does_not_pile_up_in_the_delay() {
    let lopsided = wave(48_000, 0.01, |time| 0.5 + 0.3 * (TAU * 200.0 * time).sin());
    let echoes = "sample.loop=forward delay.mix=1 delay.time=0.05 delay.feedback=0.8";
    let [piled, blocked] = ["off", "on"].map(|switch| {
        player(&format!("{echoes} delay.dc_block={switch}"), &lopsided).on(60).wait(2.0).mono().after(1.8)
    });
    assert!(offset(&piled) > 6.0 && offset(&blocked) < -55.0, "{}", offset(&blocked));
    assert!((blocked.amplitude(200.0) / piled.amplitude(200.0) - 1.0).abs() < 0.003);

    let mut player = player(echoes, &lopsided);
    let sound = player.on(60).wait(0.5).set("delay.dc_block", "on").wait(0.3).set("delay.dc_block", "off").wait(0.6);
    assert!(sound.mono().after(0.45).clicks() < -70.0);
}
