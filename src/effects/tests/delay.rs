use crate::dsp::lanes::Width;
use crate::effects::pictures::echoes;
use crate::synth::event::Transport;
use crate::synth::testing::*;

fn blip(player: &mut Player, seconds: f64) -> [Signal; 2] {
    player.on(81).wait(0.01).off(81).wait(seconds - 0.01).stereo()
}

#[test]
fn echoes_are_exact_copies_where_they_are_drawn() {
    let cases = ["mode=stereo", "mode=ping_pong", "mode=cross delay.offset=0.25", "mode=mono delay.offset=-0.5"];
    for (case, (width, rate)) in
        cases.into_iter().zip(Width::available().into_iter().cycle().zip([48_000.0, 44_100.0, 96_000.0, 8000.0]))
    {
        let wet = patch(&format!("delay.mix=1 delay.time=0.2 delay.feedback=0.7 delay.{case}"));
        let [dry, _] = blip(&mut Player::with(width, rate, &patch("")), 0.9);
        for (side, sound) in blip(&mut Player::with(width, rate, &wet), 0.9).into_iter().enumerate() {
            let mut expected = sound.like(|_| 0.0);
            for echo in echoes(&wet.values, 120.0, 200).iter().filter(|echo| echo.side == side) {
                let later = expected.samples.iter_mut().skip((f64::from(echo.seconds) * rate).round() as usize);
                later.zip(&dry.samples).for_each(|(sum, sample)| *sum += sample * f64::from(echo.amplitude));
            }
            assert!(sound.peak() > 0.05 && sound.zip(&expected, |a, b| a - b).peak() < 1e-6, "{case}");
        }
    }
}

#[test]
fn a_synced_delay_follows_the_tempo_and_halves_what_is_too_long() {
    for (division, tempo, seconds) in [("1/8d", 90.0, 0.5), ("16/1", 100.0, 2.4)] {
        let mut player = Player::new(&format!("delay.mix=1 delay.feedback=0 delay.sync=on delay.division={division}"));
        player.synth.set_transport(Transport { tempo, beats: None });
        let [sound, _] = blip(&mut player, seconds + 0.1);
        assert!(sound.between(0.0, seconds).peak() == 0.0 && sound.between(seconds, seconds + 0.003).peak() > 0.1);
    }
}

#[test]
fn each_echo_passes_the_cuts_once_more() {
    let [sound, _] = blip(&mut Player::new("delay.mix=1 delay.time=0.1 delay.feedback=1 delay.high_cut=880"), 0.4);
    let [first, second] = [0.1, 0.2].map(|time| sound.between(time - 0.04, time + 0.05).amplitude(880.0));
    assert!((decibels(second / first) + 3.01).abs() < 0.1);
}

#[test]
fn the_time_moves_without_a_click_and_comes_to_rest_on_a_sample() {
    for time in [0.101, 0.12, 0.4, 0.002] {
        let mut player = Player::new("delay.mix=1 delay.time=0.1 delay.feedback=0");
        let sound = player.on(45).wait(0.5).set("delay.time", time).wait(1.0).mono();
        assert!(sound.after(0.4).clicks() < -75.0, "{time}: {}", sound.after(0.4).clicks());
        let settled = hold(&format!("delay.mix=1 delay.time={time} delay.feedback=0"), 45, 1.5);
        assert!(sound.after(1.3).zip(&settled.after(1.3), |a, b| a - b).peak() < 1e-6, "{time}");
    }
}

#[test]
fn wander_detunes_the_echoes_by_a_few_cents() {
    let [sound, _] =
        Player::new("delay.mix=1 delay.time=0.05 delay.feedback=0 delay.wander=1").on(93).wait(2.2).stereo();
    let detuning =
        |step: u8| cents(sound.after(0.1 + 0.04 * f64::from(step)).between(0.0, 0.04).pitch(1760.0), 1760.0).abs();
    assert!((6.0..13.0).contains(&(0..50).map(detuning).fold(0.0, f64::max)));
}

#[test]
fn endless_feedback_stays_bounded_and_tells_the_host() {
    let mut player = Player::new("delay.mix=1 delay.time=0.01 delay.feedback=1 master.gain=-24");
    assert!(player.on(67).set("pitch.fine", 35).wait(3.0).mono().peak() < 8.3 * 0.064);
    assert_eq!(player.synth.tail(), u32::MAX);
}
