//! Tests of keys that lie between two recorded notes.

use super::*;
use crate::analysis::tests::{Mode, ringing};
use crate::dsp::faults;
use crate::formats::audio::Audio;

fn instrument(notes: impl IntoIterator<Item = Audio>) -> Patch {
    let mut patches: Vec<_> = notes.into_iter().map(|audio| analysed(audio).patch).collect();
    let notes = patches.iter().map(|patch| patch.recording.as_ref().unwrap().notes()[0].clone()).collect();
    let patch = Patch { recording: Recording::of(notes).map(Arc::new), ..patches.remove(0) };
    changed(&patch, "additive.partials=128")
}

/// Makes two harmonics, the second with a gain of `second`, that fall by `fall` decibels a second.
fn plucked(hertz: f64, second: f64, fall: f64) -> Audio {
    sampled(1.2, |t| 10f64.powf(-fall * t / 20.0) * harmonics(hertz * t, 2, |k| second.powf(k - 1.0)))
}

fn bars() -> Patch {
    let low: [Mode; 4] = [(1.0, 1.0, 3.0), (2.7, 0.5, 3.0), (4.4, 0.5, 3.0), (0.3, 0.1, 60.0)];
    let high: [Mode; 3] = [(1.0, 1.0, 3.0), (2.8, 0.5, 3.0), (6.5, 0.5, 3.0)];
    instrument([sampled(1.0, |t| ringing(220.0, &low, t)), sampled(1.0, |t| ringing(880.0, &high, t))])
}

#[test]
fn timbre_and_decay_move_evenly_from_note_to_note() {
    let patch = instrument([plucked(220.0, 0.1, 10.0), plucked(880.0, 1.0, 30.0), plucked(110.0, 1.0, 10.0)]);
    let look = |key: u8| {
        let sound = play(&patch, "", key, 1.0);
        let found = sound.between(0.1, 0.3).amplitudes([hertz(key), 2.0 * hertz(key)]);
        assert!(cents(sound.pitch(hertz(key)), hertz(key)).abs() < 1.0);
        (found[1] / found[0], decibels(sound.between(0.2, 0.4).rms() / sound.between(0.7, 0.9).rms()) / 0.5)
    };
    // Each spectrum has a power of 1 before it is blended.
    let blend = |mix: f64| (0.0995 * (1.0 - mix) + mix / 2f64.sqrt()) / (0.995 * (1.0 - mix) + mix / 2f64.sqrt());
    for (key, second, fall) in [
        (33, 1.0, 10.0),
        (51, blend(0.5), 10.0),
        (57, 0.1, 10.0),
        (63, blend(0.25), 15.0),
        (69, blend(0.5), 20.0),
        (93, 1.0, 30.0),
    ] {
        let found = look(key);
        assert!(decibels(found.0 / second).abs() < 0.4 && (found.1 - fall).abs() < 0.7, "{key}: {found:?}");
    }
}

#[test]
fn modes_that_lie_near_slide_and_others_fade_at_every_width() {
    let patch = bars();
    for width in Width::available() {
        let sound = Player::with(width, RATE, &patch).on(69).wait(0.7).mono().after(0.1);
        let found = sound.amplitudes([1.0, (2.7f64 * 2.8).sqrt(), 4.4, 6.5, 2.7].map(|ratio| 440.0 * ratio));
        for (amplitude, wanted) in found.iter().zip([1.0, 0.5, 0.25, 0.25, 0.0]) {
            assert!((amplitude / found[0] - wanted).abs() < 0.03, "{found:?} on {}", width.name());
        }
    }
}

#[test]
fn fixed_formants_stay_put_between_notes() {
    let vowel = |hertz: f64, top: f64| {
        let formant = |k: f64| 0.003 + (-((k * hertz - 2200.0) / 400.0).powi(2)).exp();
        sampled(0.6, |t| held(t, 0.6) * harmonics(hertz * t, (top / hertz) as u32, formant))
    };
    let patch = instrument([vowel(110.0, 3000.0), vowel(330.0, 7000.0)]);
    let sound = play(&patch, "resynth.formants=1", 57, 0.4).after(0.1);
    assert!((sound.centroid() / 2200.0 - 1.0).abs() < 0.03, "{}", sound.centroid());
}

#[test]
fn a_glide_across_the_notes_has_no_click() {
    let tone = |hertz: f64, second: f64, end: f64| {
        sampled(end, |t| held(t, end) * harmonics(hertz * t, 2, |k| second.powf(k - 1.0)))
    };
    let patch =
        instrument([tone(110.0, 1.0, 0.6), tone(147.0, 0.1, 1.0), tone(196.0, 0.5, 0.8), tone(262.0, 0.2, 0.7)]);
    let mut player = player(&patch, "resynth.noise=0 keys.mode=2 glide.time=1");
    let sound = player.on(43).wait(1.5).on(62).wait(2.0).mono();
    assert!(
        cents(sound.between(1.9, 2.1).pitch(170.0), 170.0).abs() < 200.0
            && cents(sound.after(3.2).pitch(hertz(62)), hertz(62)).abs() < 5.0
    );
    assert!(sound.after(0.5).clicks() < -45.0, "{}", sound.after(0.5).clicks());
    for start in (5..33).map(|step| f64::from(step) / 10.0) {
        assert!(
            decibels(sound.between(start, start + 0.2).rms() / sound.between(0.5, 1.5).rms()).abs() < 0.5,
            "{start}"
        );
    }
}

#[test]
fn an_instrument_is_stored_whole_and_checked() {
    let recording = bars().recording.unwrap();
    let stored = serde_json::to_value(&*recording).unwrap();
    assert!(serde_json::from_value::<Recording>(stored.clone()).unwrap() == *recording);
    let mut lowest = stored.clone();
    lowest.as_object_mut().unwrap().remove("higher");
    for (pointer, value) in [
        ("/modes/0", json!(1e9)),
        ("/knock/0", json!(-1e9)),
        ("/modes", json!(vec![0; 49])),
        ("/higher/0/fundamental", json!(220)),
        ("/higher/0/tracks", json!("AAAA")),
        ("/higher/0", stored.clone()),
        ("/higher", json!(vec![lowest; 32])),
    ] {
        let mut stored = stored.clone();
        *stored.pointer_mut(pointer).unwrap() = value;
        assert!(serde_json::from_value::<Recording>(stored).is_err(), "{pointer}");
    }
}

#[test]
fn no_settings_make_a_lane_of_a_blend_non_finite() {
    let (mut random, patch) = (fastrand::Rng::with_seed(1), bars());
    for round in 0..60 {
        let mut patch = patch.clone();
        let is_own =
            |id: &str| id.starts_with("resynth.") || (id.starts_with("additive.") && id != "additive.spectrum");
        for (id, spec) in crate::params::params().all().filter(|(_, spec)| is_own(&spec.id)) {
            if random.bool() {
                patch.values[id] = spec.denormalize((1.6 * random.f32() - 0.3).clamp(0.0, 1.0));
            }
        }
        let widths = Width::available();
        let mut player = Player::with(widths[round % widths.len()], 8000.0, &patch);
        let sound = player.on([0, 60, 69, 127][random.usize(..4)]).wait(1.3).mono();
        assert!(faults::take().is_empty() && sound.peak() < 16.0, "{round}");
    }
}

#[test]
fn pairing_never_needs_more_lanes_than_two_notes_have_modes() {
    let mut random = fastrand::Rng::with_seed(1);
    let track = Track::fit(TrackScale::Cents, &[0.0; 2], |_| 1.0);
    let mut mode =
        |_| RecordedPartial { offset: 20_000.0 * random.f32(), amplitude: track.clone(), detune: track.clone() };
    let notes: Vec<Vec<_>> = (0..MOST_NOTES).map(|_| (0..MOST_MODES).map(&mut mode).collect()).collect();
    for mut lanes in pairing::lanes(notes.iter().map(Vec::as_slice)) {
        lanes.sort_unstable();
        lanes.dedup();
        assert!(lanes.len() == MOST_MODES && lanes[MOST_MODES - 1] < 2 * MOST_MODES);
    }
}
