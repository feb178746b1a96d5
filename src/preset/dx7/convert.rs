//! Converts a DX7 voice to the parameters of the FM engine.

use super::curves;
use crate::engines::fm::Algorithm;
use crate::formats::sysex::{self, Dx7Voice};
use crate::params::fm::{self, Curves, FrequencyMode, PhaseMode};
use crate::params::modulation::LfoShape;
use crate::params::voice::{FilterType, Oversampling};
use crate::params::{Id, Values, params};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};

/// The MIDI key at which a break point of 0 acts.
const LOWEST_BREAK_POINT: f64 = 17.0;
/// The cutoff of the high-pass filter, at the lower edge of hearing. It takes 1 dB off a piano's lowest note.
const SUB_AUDIO_HERTZ: f64 = 20.0;

/// Sets a value, rounded to five significant digits. That is short to read, and finer than any of the DX7's steps.
fn set(values: &mut Values, id: Id, value: impl Into<f64>) {
    let rounded = format!("{:.4e}", value.into()).parse().unwrap_or_default();
    values[id] = params().spec(id).clean(rounded);
}

fn restart(key_sync: bool) -> PhaseMode {
    if key_sync { PhaseMode::Reset } else { PhaseMode::Free }
}

pub fn patch(voice: &Dx7Voice) -> Patch {
    let (all, ids, mut patch) = (params(), &params().engines.fm, Patch::default());
    let values = &mut patch.values;
    values.choose(ids.curves, Curves::Dx7);
    values.choose(ids.restart, restart(voice.key_sync));
    // Oversampling is off because the DX7's aliasing and the grain of its feedback noise are part of its sound.
    values.choose(all.main.oversampling, Oversampling::None);
    set(values, ids.algorithm, voice.algorithm + 1);
    set(values, ids.feedback, curves::feedback(voice.feedback, voice.algorithm + 1));
    set(values, all.pitch.transpose, f64::from(voice.transpose) - 24.0);
    for (ids, from) in ids.operators.iter().zip(&voice.operators) {
        operator(values, ids, from);
    }
    if voice.pitch_envelope.levels != [50; 4] {
        for stage in 0..4 {
            set(values, ids.pitch_envelope.times[stage], curves::pitch_time(voice.pitch_envelope.rates[stage]));
            set(values, ids.pitch_envelope.levels[stage], curves::pitch_level(voice.pitch_envelope.levels[stage]));
        }
    }
    lfo(values, &voice.lfo);
    amp(values);
    remove_sub_audio(values);
    mod_wheel(&mut patch, &voice.lfo);
    patch
}

fn operator(values: &mut Values, ids: &fm::Operator, from: &sysex::Dx7Operator) {
    if from.fixed {
        values.choose(ids.tracking, FrequencyMode::Fixed);
        values[ids.frequency] = curves::fixed_hertz(from.coarse, from.fine) as f32;
    } else {
        set(values, ids.ratio, curves::ratio(from.coarse, from.fine));
    }
    set(values, ids.detune, curves::detune(from.detune, from.fixed));
    set(values, ids.velocity, f64::from(from.velocity_sensitivity) / 7.0);
    set(values, ids.tremolo, curves::tremolo(from.amplitude_sensitivity));
    set(values, ids.rate_scaling, curves::rate_scaling(from.rate_scaling));

    let mut lifted = false;
    for ((side, depth), curve) in [&ids.left, &ids.right].into_iter().zip(from.depths).zip(from.curves) {
        if depth > 0 {
            lifted |= curve >= 2;
            set(values, ids.break_point, f64::from(from.break_point) + LOWEST_BREAK_POINT);
            set(values, side.depth, curves::key_slope(depth) * if curve >= 2 { 1.0 } else { -1.0 });
            set(values, side.curve, matches!(curve, 1 | 2));
        }
    }
    set(values, ids.level, curves::output_level(from.level, lifted));
    for stage in 0..4 {
        set(
            values,
            ids.envelope.times[stage],
            curves::stage_time(stage, from.envelope.rates[stage], from.rate_scaling),
        );
        set(values, ids.envelope.levels[stage], curves::envelope_level(from.envelope.levels[stage]));
    }
}

fn lfo(values: &mut Values, from: &sysex::Dx7Lfo) {
    let ids = &params().engines.fm.lfo;
    // The phases are those of a free LFO when the clock starts. Key sync starts half a cycle on.
    let (shape, phase) = match from.wave {
        0 => (LfoShape::Triangle, -90.0),
        1 => (LfoShape::SawDown, -180.0),
        2 => (LfoShape::SawUp, -180.0),
        3 => (LfoShape::Square, 0.0),
        4 => (LfoShape::Sine, 0.0),
        _ => (LfoShape::SampleAndHold, 0.0),
    };
    let (delay, fade) = curves::lfo_delay(from.delay);
    values.choose(ids.shape, shape);
    values.choose(ids.restart, restart(from.key_sync));
    set(values, ids.phase, if from.key_sync { phase + 180.0 } else { phase });
    set(values, ids.rate, curves::lfo_hertz(from.speed));
    set(values, ids.delay, delay);
    set(values, ids.fade, fade);
    set(values, ids.pitch, curves::lfo_depth(from.pitch_depth) * curves::vibrato(from.pitch_sensitivity));
    set(values, ids.amplitude, curves::lfo_depth(from.amplitude_depth));
}

/// Sets the amplifier so that the operators alone shape the note and respond to velocity. If the carriers together have
/// more power than one at full level, the gain makes up for it.
fn amp(values: &mut Values) {
    let (amp, fm) = (&params().amp, &params().engines.fm);
    set(values, amp.velocity, 0);
    set(values, amp.envelope.attack, 0.001);
    set(values, amp.envelope.release, 30);
    set(values, amp.envelope.release_curve, 0);
    let carriers = Algorithm::numbered(values[fm.algorithm]).carriers();
    let power: f32 = carriers.map(|carrier| values[fm.operators[carrier].level].powi(2)).sum();
    set(values, amp.gain, -(100.0 * power.max(1.0).log10()).round() / 10.0 + 0.0);
}

/// Adds a high-pass filter, because operators at nearly the same pitch put a sideband near 0 Hz, which takes headroom
/// and is not heard. It uses the second filter, and leaves the first for the player.
fn remove_sub_audio(values: &mut Values) {
    let filter = &params().filters[1];
    values.choose(filter.response, FilterType::HighPass);
    set(values, filter.cutoff, SUB_AUDIO_HERTZ);
}

/// Routes the mod wheel to the vibrato, up to the greatest depth that the voice's sensitivity allows.
fn mod_wheel(patch: &mut Patch, from: &sysex::Dx7Lfo) {
    let target = params().engines.fm.lfo.pitch;
    let normalized = |semitones| params().spec(target).normalize(semitones);
    let amount = normalized(curves::vibrato(from.pitch_sensitivity) as f32) - normalized(patch.values[target]);
    if amount > 1e-3 {
        patch.routes[0] = Some(Route { source: ModSource::ModWheel, via: None, target });
        set(&mut patch.values, params().modulation.amounts[0], amount);
    }
}
