mod endings;
mod struck;

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use tempfile::NamedTempFile;

use super::error::NoteError;
use super::note::analyse;
use super::partials::Partials;
use super::*;
use crate::engines::recording::RecordedNote;
use crate::formats::audio::Audio;
use crate::formats::audio::tests::{file_of, float_wave};
use crate::synth::patch::Patch;

const RATE: u32 = 16_000;

pub fn sampled(seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Audio {
    let samples = (0..(seconds * f64::from(RATE)) as u32).map(|index| wave(f64::from(index) / f64::from(RATE)) as f32);
    Audio { rate: RATE, channels: vec![samples.collect()], ..Audio::default() }
}

/// Sums the harmonics from 1 to `count`, each with `gain(number)`, at a phase that is in cycles of the fundamental.
pub fn harmonics(cycles: f64, count: u32, gain: impl Fn(f64) -> f64) -> f64 {
    (1..=count).map(f64::from).map(|k| gain(k) * (TAU * k * cycles + k * k).sin()).sum()
}

/// An envelope that rises, holds, and falls to nothing at `end`.
pub fn held(time: f64, end: f64) -> f64 {
    (time / 0.05).min((end - time) / 0.1).clamp(0.0, 1.0)
}

/// Returns the phase, in cycles, of a pitch that swings by the fraction `depth`, 5.5 times a second.
pub fn vibrato(hertz: f64, depth: f64, time: f64) -> f64 {
    hertz * (time - depth * (TAU * 5.5 * time).cos() / (TAU * 5.5))
}

/// A ratio to the pitch, a gain, and a rate of decay.
pub type Mode = (f64, f64, f64);

pub fn ringing(hertz: f64, modes: &[Mode], time: f64) -> f64 {
    modes.iter().map(|(ratio, gain, decay)| gain * (-decay * time).exp() * (TAU * hertz * ratio * time).sin()).sum()
}

fn wave_file(audio: &Audio) -> NamedTempFile {
    file_of(&float_wave(1, RATE, &audio.channels[0]))
}

fn request_for(files: &[&NamedTempFile]) -> AnalysisRequest {
    AnalysisRequest {
        files: files.iter().map(|file| NoteFile { path: file.path().into(), pitch: None }).collect(),
        ending: None,
    }
}

fn all_of(request: &AnalysisRequest, earlier: Option<&Report>) -> Analysis {
    resynthesise_all(request, earlier, &mut |_| ControlFlow::Continue(())).unwrap()
}

fn attempt(audio: Audio, given: Option<f32>) -> Result<Analysis, NoteError> {
    let note =
        analyse(&NoteFile { path: "Test".into(), pitch: given }, audio, None, &mut |_| ControlFlow::Continue(()))?;
    Ok(instrument::assemble(&AnalysisRequest::default(), vec![note]))
}

fn report_of(audio: Audio) -> NoteReport {
    analysed(audio).report.notes.remove(0)
}

pub fn analysed(audio: Audio) -> Analysis {
    attempt(audio, None).unwrap()
}

fn assert_pitch(recording: &RecordedNote, hertz: f64) {
    let cents = 1200.0 * (f64::from(recording.fundamental()) / hertz).log2();
    assert!(cents.abs() < 2.0, "{} for {hertz}", recording.fundamental());
}

#[test]
fn each_partial_keeps_its_own_envelope() {
    let mut random = fastrand::Rng::with_seed(1);
    for hertz in [73.0, 220.0, 587.0] {
        let shapes = [(); 12].map(|()| (8.0 + 50.0 * random.f64(), 1.0 + 3.0 * random.f64()));
        let gain =
            |k: f64, t: f64| (1.0 - (-shapes[k as usize - 1].0 * t).exp()) * (-shapes[k as usize - 1].1 * t).exp() / k;
        let report = report_of(sampled(1.2, |t| harmonics(hertz * t, 12, |k| gain(k, t))));
        let recording = &report.note;
        assert_pitch(recording, hertz);
        assert!(recording.partial_count() >= 12 && recording.sustain().is_none() && report.error.remaining < -33.0);
        let errors = (0..12).flat_map(|k| [0.1, 0.3, 0.7, 1.1].map(|t| (k, t)));
        let errors =
            errors.map(|(k, t)| 20.0 * (f64::from(recording.amplitude(k, t)) / gain(k as f64 + 1.0, t.into())).log10());
        let (least, most) =
            errors.fold((f64::MAX, f64::MIN), |(least, most), error| (least.min(error), most.max(error)));
        assert!(most - least < 0.7, "{hertz}: {least} to {most}");
    }
}

#[test]
fn a_singers_vibrato_is_followed() {
    for (hertz, depth) in [(87.0, 0.03), (262.0, 0.05), (880.0, 0.06)] {
        let voice = |t: f64| {
            let now = hertz * (1.0 + depth * (TAU * 5.5 * t).sin());
            let formants = |k: f64| 0.01 + 1.0 / (1.0 + ((k * now - 700.0) / 60.0).powi(2));
            held(t, 1.5) * harmonics(vibrato(hertz, depth, t), (4000.0 / hertz) as u32, formants)
        };
        let recording = report_of(sampled(1.5, voice)).note;
        for time in (10..130).map(|step| f64::from(step) / 100.0) {
            let found = f64::from(recording.fundamental() * (recording.cents(time as f32) / 1200.0).exp2());
            let cents = 1200.0 * (found / (hertz * (1.0 + depth * (TAU * 5.5 * time).sin()))).log2();
            assert!(cents.abs() < 5.0, "{hertz} at {time}: {cents}");
        }
        let looped = recording.sustain().unwrap();
        let beats = 5.5 * (looped.end - looped.start);
        assert!(beats > 1.5 && (beats - beats.round()).abs() < 0.05, "{beats}");
    }
}

#[test]
fn weak_and_missing_fundamentals_are_found() {
    let spectra: [(f64, &[f64]); 7] = [
        (510.0, &[0.1, 1.0]),
        (200.0, &[0.05, 0.05, 1.0, 0.05]),
        (110.0, &[0.0, 0.0, 1.0, 0.8, 0.6]),
        (150.0, &[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0]),
        (30.0, &[0.3, 1.0, 0.5]),
        (3520.0, &[1.0, 0.2]),
        (440.0, &[1.0]),
    ];
    for (hertz, gains) in spectra {
        let tone = |t| held(t, 1.0) * harmonics(hertz * t, gains.len() as u32, |k| gains[k as usize - 1]);
        assert_pitch(&report_of(sampled(1.0, tone)).note, hertz);
    }
}

#[test]
fn a_given_pitch_overrides_the_search() {
    let tone = || sampled(0.5, |t| harmonics(300.0 * t, 3, |_| 1.0));
    let recording = attempt(tone(), Some(152.0)).unwrap().patch.recording.unwrap();
    assert_pitch(&recording, 150.0);
    assert!(recording.amplitude(0, 0.2) < 1e-3 && recording.amplitude(1, 0.2) > 0.5);
    assert_eq!(attempt(tone(), Some(4000.0)).err(), Some(NoteError::WrongPitch(4000.0)));
}

#[test]
fn silence_is_trimmed_and_noise_is_measured() {
    let mut random = fastrand::Rng::with_seed(1);
    // The noise has a power of 0.1^2 / 12, and the tone of a half.
    let note = |t: f64| held(t - 0.4, 1.0) * ((TAU * 700.0 * t).sin() + 0.1 * (random.f64() - 0.5));
    let mut audio = sampled(1.7, note);
    audio.channels.push(audio.channels[0].iter().map(|sample| -sample).collect());
    let report = report_of(audio);
    assert!((report.trimmed - 0.4).abs() < 0.003 && (report.noise + 27.8).abs() < 0.5, "{report}");
    let looped = report.note.sustain().unwrap();
    assert!((0.035..0.06).contains(&report.note.attack()) && looped.start > 0.05 && looped.end < 0.92, "{report}");
    assert!((0.05..0.3).contains(&report.release), "{report}");
}

#[test]
fn the_bases_count_the_ways_in_which_a_spectrum_moves() {
    // These are two orthogonal spectra, with a quarter of the power in the second one's swing.
    let gain = |k: f64, t: f64| 1.0 + if k < 2.5 { 1.0 } else { -1.0 } * (2.0f64 / 3.0).sqrt() * (TAU * 2.0 * t).sin();
    let recording = report_of(sampled(1.0, |t| harmonics(400.0 * t, 4, |k| gain(k, t)))).note;
    let fractions = recording.explained();
    assert!((fractions[0] - 0.75).abs() < 0.01 && (fractions[1] - 0.25).abs() < 0.01, "{fractions:?}");
}

#[test]
fn a_restless_note_still_fits_a_preset() {
    let mut random = fastrand::Rng::with_seed(1);
    let frames = 3000;
    let mut noise = |size: f32| (0..frames).map(|_| size * random.f32()).collect::<Vec<_>>();
    let tracks = (0..128)
        .map(|_| track::MeasuredPartial { offset: 0.0, amplitudes: noise(0.1), detunes: noise(30.0) })
        .collect();
    let (pitch, levels) = (vec![0.0; frames], vec![1.0; frames]);
    let partials =
        Partials { fundamental: 50.0, pitch, tracks, modes: Vec::new(), levels, gain: 1.0, window_seconds: 0.06 };
    let noise = residual::Residual {
        spectrum: [-99.0; _],
        envelopes: [(); _].map(|()| vec![1.0; frames]),
        relative_decibels: 0.0,
    };
    let (tracks, error) = reduce::reduce(&partials, &[], &noise);
    assert!(tracks.to_bytes().len() < 120_000 && error.tolerance > 1.0);
}

#[test]
fn what_is_no_note_is_refused_by_name() {
    let (mut random, mut brown) = (fastrand::Rng::with_seed(1), 0.0);
    let cases = [
        (sampled(1.0, |_| 0.0), "silent"),
        (sampled(1.0, |_| 0.5), "silent"),
        (sampled(0.02, |t| (5000.0 * t).sin()), "too short"),
        (sampled(1.0, |t| f64::from(t == 0.5)), "no pitch"),
        (sampled(61.0, |_| 0.5), "too long"),
        (sampled(1.0, |_| random.f64() - 0.5), "no pitch"),
        (
            sampled(1.0, |_| {
                brown += random.f64() - 0.5;
                brown
            }),
            "no pitch",
        ),
    ];
    for (audio, cause) in cases {
        let file = wave_file(&audio);
        let error = resynthesise(file.path(), None, &mut |_| ControlFlow::Continue(())).err().unwrap().to_string();
        assert!(error.contains("groß.bin") && error.contains(cause), "{error}");
    }
}

#[test]
fn no_burst_of_noise_passes_for_a_drum() {
    for seed in 0..12 {
        let (mut random, mut low) = (fastrand::Rng::with_seed(seed), 0.0);
        let burst = |t: f64| {
            low += (random.f64() - 0.5 - low) / (1 + 4 * (seed % 3)) as f64;
            low * (-t * (seed + 1) as f64).exp()
        };
        assert_eq!(attempt(sampled(1.0, burst), None).err(), Some(NoteError::NoPitch), "{seed}");
    }
}

#[test]
fn a_faint_fundamental_is_doubted() {
    let report = report_of(sampled(0.6, |t| harmonics(200.0 * t, 4, |k| if k % 2.0 == 0.0 { 1.0 } else { 0.07 })));
    assert_pitch(&report.note, 200.0);
    assert!(matches!(report.doubts[..], [Doubt::WeakFundamental { other }] if (other - 400.0).abs() < 1.0));
}

#[test]
fn progress_rises_and_can_be_called_off() {
    let (tone, mut fractions) = (|| sampled(0.3, |t| (2000.0 * t).sin()), Vec::new());
    let mut note = |fraction| {
        fractions.push(fraction);
        ControlFlow::Continue(())
    };
    assert!(
        analyse(&NoteFile::default(), tone(), None, &mut note).is_ok()
            && fractions.is_sorted()
            && fractions.last() == Some(&1.0)
    );
    assert_eq!(
        analyse(&NoteFile::default(), tone(), None, &mut |_| ControlFlow::Break(())).err(),
        Some(NoteError::Cancelled)
    );
}
