//! Tests of the choice between a held and a decaying ending, for one note and for several.

use super::*;
use crate::dsp::lanes::Width;
use crate::synth::testing::{self, Player};

/// Returns the phase, in cycles, of a pitch that wavers as a singer's does.
fn wavering(hertz: f64, time: f64) -> f64 {
    vibrato(hertz, 0.005, time) + 0.003 * hertz * (TAU * 8.3 * time).sin() / (TAU * 8.3)
}

fn falling(decibels_a_second: f64, time: f64) -> f64 {
    10f64.powf(-decibels_a_second * time / 20.0)
}

fn sung(hertz: f64) -> Audio {
    sampled(2.5, |t| held(t, 2.5) * falling(3.0, t) * harmonics(wavering(hertz, t), 8, |k| 1.0 / k))
}

fn tine(hertz: f64) -> Audio {
    sampled(2.5, |t| harmonics(hertz * t, 6, |k| falling(1.2 * k * k, t) / (k * k)))
}

#[test]
fn a_voice_that_fades_holds_and_a_tine_that_fades_slower_decays() {
    for (audio, ending) in [(sung(131.0), Ending::Hold), (tine(131.0), Ending::Decay)] {
        let report = report_of(audio);
        assert!(report.ending() == ending && report.doubts.is_empty(), "{report}\n{:?}", report.doubts);
    }
}

#[test]
fn a_level_stretch_in_a_decay_is_no_sustain() {
    let gain = |k: f64, t: f64| (falling(20.0, t) + 0.25 * falling(0.5 * k, t)) / k;
    assert_eq!(report_of(sampled(3.0, |t| harmonics(110.0 * t, 8, |k| gain(k, t)))).ending(), Ending::Decay);
}

#[test]
fn a_long_echo_is_no_decay() {
    let level = |t: f64| (t / 0.08).min(1.0) * falling(20.0, (t - 1.0).max(0.0));
    assert_eq!(report_of(sampled(3.0, |t| level(t) * harmonics(330.0 * t, 5, |k| 1.0 / k))).ending(), Ending::Hold);
}

#[test]
fn a_close_call_is_doubted_until_the_user_makes_it() {
    let file = wave_file(&sampled(2.0, |t| falling(2.0, t) * harmonics(220.0 * t, 4, |k| 1.0 / k)));
    let mut request = request_for(&[&file]);
    let report = all_of(&request, None).report;
    assert_eq!(report.notes[0].doubts, [Doubt::Ending(report.ending())]);
    for ending in [Ending::Hold, Ending::Decay] {
        request.ending = Some(ending);
        let Analysis { patch, report, .. } = all_of(&request, Some(&report));
        assert!(report.ending() == ending && report.notes[0].doubts.is_empty());
        let sound = Player::with(Width::detect(), 8000.0, &patch).on(57).wait(12.0).mono();
        assert_eq!(sound.after(10.0).rms() > 0.5 * sound.between(0.0, 2.0).rms(), ending == Ending::Hold);
    }
}

#[test]
fn a_held_note_that_drifts_is_in_tune_throughout() {
    // It starts 40 cents sharp, and takes two seconds to settle.
    let cycles = |t: f64| wavering(220.0, t) + 220.0 * 0.023 * (t.min(2.0) - t.min(2.0).powi(2) / 4.0);
    let patch = analysed(sampled(4.0, |t| held(t, 4.0) * harmonics(cycles(t), 6, |k| 1.0 / k))).patch;
    let sound = Player::with(Width::detect(), testing::RATE, &patch).on(57).wait(5.0).mono();
    for (from, to) in [(0.1, 1.0), (1.0, 2.0), (3.0, 5.0)] {
        let cents = testing::cents(sound.between(from, to).pitch(220.0), 220.0);
        assert!(cents.abs() < 10.0, "{cents} from {from}");
    }
}

#[test]
fn an_instrument_ends_as_most_of_its_notes_do() {
    let files = [tine(440.0), sung(220.0), tine(110.0)].map(|audio| wave_file(&audio));
    let Analysis { patch, report, .. } = all_of(&request_for(&files.each_ref()), None);
    let recording = patch.recording.unwrap();
    assert!(recording.notes().len() == 3 && recording.notes().iter().all(|note| note.sustain().is_none()));
    let doubts: Vec<_> = report.notes.iter().map(|note| &note.doubts[..]).collect();
    assert_eq!(doubts, [&[][..], &[Doubt::Outvoted(Ending::Decay)], &[]]);
}

#[test]
fn a_second_note_of_one_pitch_is_left_out_until_it_is_corrected() {
    let files = [tine(220.0), tine(221.0)].map(|audio| wave_file(&audio));
    let mut request = request_for(&files.each_ref());
    let Analysis { patch, report, .. } = all_of(&request, None);
    assert!(patch.recording.unwrap().notes().len() == 1 && matches!(report.notes[1].doubts[..], [Doubt::SamePitch(_)]));

    // The other note is not read again.
    std::fs::remove_file(files[0].path()).unwrap();
    request.files[1].pitch = Some(110.0);
    let Analysis { patch, report, .. } = all_of(&request, Some(&report));
    assert!(patch.recording.unwrap().notes().len() == 2 && report.notes.iter().all(|note| note.doubts.is_empty()));
}

#[test]
fn too_many_notes_a_bad_one_and_a_change_of_mind_stop_the_work() {
    let (good, bad) = (wave_file(&tine(220.0)), wave_file(&sampled(0.01, f64::sin)));
    let error =
        |files: &[_], flow| resynthesise_all(&request_for(files), None, &mut |_| flow).err().unwrap().to_string();
    assert!(error(&[&good; 33], ControlFlow::Continue(())).contains("1 to 32 notes, not 33"));
    assert!(error(&[&good, &bad, &good], ControlFlow::Continue(())).starts_with(bad.path().to_str().unwrap()));
    assert!(error(&[&good; 3], ControlFlow::Break(())).contains("cancelled"));
}
