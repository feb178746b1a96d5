//! Tests timing between the host and the plugin: latency, block sizes, tempo, resets and the tail.

use serde_json::json;
use xtask::host::{Call, ClapEvent, NoteAddress};

use crate::measure::{between, peak};
use crate::{RATE, instance, instance_with, play, while_active};

const NOTE: (f64, ClapEvent) = (0.0, ClapEvent::On(NoteAddress { channel: 0, key: 81, id: -1 }, 0.8));

#[test]
fn a_note_starts_on_its_sample_after_the_reported_latency() {
    let mut instance = instance();
    for start in [0, 1, 31, 255, 256, 777] {
        let sound = play(&mut instance, 0.03, &[(start as f64 / RATE, NOTE.1)]);
        let heard = sound.iter().position(|frame| frame[0].abs() > 1e-6).unwrap() - instance.latency();
        assert!((start..start + 24).contains(&heard), "{heard} for {start}");
    }
}

#[test]
fn automation_sounds_the_same_in_any_blocks() {
    let mut instance = instance_with(json!({ "engine": "dsf", "filter1.type": "lowpass", "reverb.mix": 0.2 }));
    let mut events = vec![NOTE];
    for step in 0..100 {
        let cutoff = instance.setting("filter1.cutoff", &format!("{}", 500 + 97 * step)).unwrap();
        events.push((f64::from(step) * 0.0013, cutoff));
    }
    let state = instance.save().unwrap();
    let [first, others @ ..] = [256, 1, 37, 8192].map(|frames| {
        instance.load(&state).unwrap();
        let mut audio = instance.activate(RATE, frames).unwrap();
        let sound = audio.play(0.2, &events).unwrap();
        instance.deactivate(audio);
        sound
    });
    assert!(peak(&first) > 0.01 && others.iter().all(|other| *other == first));
}

#[test]
fn a_reset_repeats_the_bounce() {
    let params = json!({ "engine": "string", "noise.level": 0.2, "drift.pitch": 20, "reverb.mix": 0.3 });
    while_active(&mut instance_with(params), |_, audio| {
        let first = audio.play(0.203, &[NOTE]).unwrap();
        audio.reset();
        assert!(peak(&first) > 0.01 && audio.play(0.203, &[NOTE]).unwrap() == first);
    });
}

#[test]
fn a_locked_tremolo_follows_the_hosts_tempo_and_position() {
    let params = json!({ "tremolo.depth": 12, "tremolo.mode": "tempo", "tremolo.shape": "square" });
    let mut instance = instance_with(params);
    let mut first_over_second_half_beat = |beat| {
        while_active(&mut instance, |_, audio| {
            audio.transport = Some((150.0, beat));
            let sound = audio.play(0.4, &[NOTE]).unwrap();
            20.0 * (peak(between(&sound, 0.05, 0.18)) / peak(between(&sound, 0.25, 0.38))).log10()
        })
    };
    let (on_the_beat, off_the_beat) = (first_over_second_half_beat(16.0), first_over_second_half_beat(16.5));
    assert!((on_the_beat - 24.0).abs() < 0.5 && (off_the_beat + 24.0).abs() < 0.5, "{on_the_beat} {off_the_beat}");
}

#[test]
fn the_sound_ends_within_the_reported_tail() {
    while_active(
        &mut instance_with(json!({ "amp.release": 0.4, "reverb.mix": 0.5, "reverb.decay": 1 })),
        |_, audio| {
            audio.play(0.1, &[NOTE]).unwrap();
            let tail = f64::from(audio.tail()) / RATE;
            let sound = audio.play(tail + 0.2, &[(0.0, ClapEvent::Off(NoteAddress::ALL))]).unwrap();
            assert!(
                tail < 5.0 && peak(between(&sound, 0.5, 0.6)) > 1e-4 && peak(between(&sound, tail, tail + 0.1)) < 1e-6
            );
        },
    );
}

#[test]
fn stopping_and_starting_round_every_block_changes_nothing() {
    let bend_range = [[0xb0, 101, 0], [0xb0, 100, 0], [0xb0, 6, 12]].map(|message| (0.0, ClapEvent::Midi(message)));
    let [unbroken, broken] = [false, true].map(|pauses| {
        while_active(&mut instance(), |_, audio| {
            let mut sound = audio.play(0.01, &[&bend_range[..], &[NOTE]].concat()).unwrap();
            for _ in 0..10 {
                if pauses {
                    audio.stop();
                }
                sound.extend(audio.play(0.01, &[(0.0, ClapEvent::Midi([0xe0, 0, 96]))]).unwrap());
            }
            sound
        })
    });
    assert!(peak(between(&broken, 0.09, 0.1)) > 0.01 && broken == unbroken);
}

#[test]
fn a_note_that_comes_with_a_flush_or_in_no_frames_is_played() {
    while_active(&mut instance(), |_, audio| {
        audio.flush(&[NOTE.1]);
        assert!(peak(&audio.play(0.05, &[]).unwrap()) > 0.01);
        audio.block(0, [(0, ClapEvent::Off(NoteAddress::ALL))]).unwrap();
        assert_eq!(peak(between(&audio.play(0.5, &[]).unwrap(), 0.4, 0.5)), 0.0);
    });
}

#[test]
fn the_host_hears_when_the_tail_or_the_voices_change_and_is_never_asked_to_restart() {
    let mut instance = instance();
    assert_eq!(instance.latency(), 32);
    while_active(&mut instance, |instance, audio| {
        let before = audio.tail();
        audio.play(0.05, &[NOTE]).unwrap();
        instance.idle();
        assert!(before > 0 && instance.log.take().iter().all(|call| *call == Call::Tail));
        audio.play(0.05, &[]).unwrap();
        assert_eq!(instance.log.take(), []);
        let changes =
            [("amp.release", "2 s"), ("voices", "3")].map(|(id, text)| (0.0, instance.setting(id, text).unwrap()));
        audio.play(0.05, &changes).unwrap();
        instance.idle();
        assert_eq!(instance.log.take(), [Call::Tail, Call::Voices]);
        assert!(f64::from(audio.tail()) > 2.0 * RATE);
    });
}
