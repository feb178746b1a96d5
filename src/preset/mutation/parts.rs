//! Decides which parameters a mutation may move: those that are heard, and that leave the pitch alone.

use crate::params::effects::DriveType;
use crate::params::voice::{EngineInput, EngineKind};
use crate::params::{Choice, Id, Kind, params};
use crate::synth::patch::Patch;
use crate::synth::route::ModSource;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Sources,
    Filters,
    Envelopes,
    Modulation,
    Effects,
}

impl Part {
    pub const ALL: [(Self, &str); 5] = [
        (Self::Sources, "Engines and sample"),
        (Self::Filters, "Filters"),
        (Self::Envelopes, "Envelopes"),
        (Self::Modulation, "Modulation"),
        (Self::Effects, "Effects"),
    ];
}

/// For each sound source, the parameters that change only its tone. Each is given as the last word of its id, without
/// any number.
const TONE: [(&str, &str); 9] = [
    ("fm", "depth feedback level ratio"),
    ("dsf", "ratio phase env_amount"),
    ("string", "decay damping brightness pick"),
    ("additive", "slope odd_even decay width formant formant_gain formant_width h drawbar"),
    ("iteration", "count r r_depth x x_depth phase"),
    ("chebyshev", "drive h env_amount"),
    ("sample", "position grain density scatter_place scatter_pan"),
    ("layer", "level"),
    ("noise", "level"),
];
/// Parameters whose ids end in these words are off at 0, and a mutation leaves them off.
const OPTIONAL: &str = "level env_amount drive gain depth mix feedback h drawbar wander shimmer offset predelay";

fn has_word(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

fn value(patch: &Patch, name: &str) -> f32 {
    params().find(name).map_or(0.0, |id| patch.values[id])
}

/// Whether the group of parameters whose ids start with `prefix` affects the sound.
fn is_on(patch: &Patch, prefix: &str) -> bool {
    let ids = params();
    let values = &patch.values;
    let is_routed = |name: &str| {
        patch
            .live_routes()
            .iter()
            .flatten()
            .any(|route| route.sources().any(|source| Some(source) == ModSource::from_name(name)))
    };
    if let Some(&engine) = EngineKind::ALL.iter().find(|engine| engine.id() == prefix) {
        let is_main = values.choice(ids.main.engine) == engine && values[ids.main.level] > 0.0;
        return is_main || values.choice(ids.layer.engine).kind() == Some(engine);
    }
    match prefix {
        "amp" | "noise" | "vibrato" | "tremolo" | "eq" => true,
        "layer" => values.choice(ids.layer.engine).kind().is_some(),
        "sample" => values[ids.sample.level] > 0.0 || values.choice(ids.main.input) == EngineInput::Sample,
        "filter1" | "filter2" => value(patch, &format!("{prefix}.type")) > 0.0,
        "drive" => values.choice(ids.drive.curve) != DriveType::Off,
        "chorus" | "phaser" | "delay" | "reverb" => value(patch, &format!("{prefix}.mix")) > 0.0,
        _ => is_routed(prefix),
    }
}

/// Returns the part that a parameter belongs to, or `None` if a mutation must leave it alone in this patch.
pub fn part_of(patch: &Patch, id: Id) -> Option<Part> {
    let spec = params().spec(id);
    if let Some(slot) = params().modulation.amounts.iter().position(|amount| *amount == id) {
        let route = patch.live_routes()[slot].filter(|route| !matches!(route.source, ModSource::Macro(_)))?;
        let is_tone = matches!(part_of(patch, route.target)?, Part::Sources | Part::Filters | Part::Effects);
        return is_tone.then_some(Part::Modulation);
    }
    let prefix = spec.id.split('.').next()?;
    let word = spec.id.rsplit('.').next()?.trim_end_matches(char::is_numeric);
    // These may rise from 0, because a plain sine would otherwise have no tone to vary.
    let is_first_step =
        ["fm.op2.level", "chebyshev.h2", "chebyshev.h3", "chebyshev.h4", "chebyshev.h5"].contains(&spec.id.as_str());
    let is_unused = has_word(OPTIONAL, word) && patch.values[id] == 0.0 && !is_first_step;
    if spec.kind != Kind::Real || is_unused || !is_on(patch, prefix) {
        return None;
    }
    let has_envelope = params().find(&format!("{prefix}.sustain")).is_some();
    if has_envelope && has_word("attack decay sustain release", word) {
        let is_heard = params().find(&format!("{prefix}.env_amount")).is_none_or(|amount| patch.values[amount] != 0.0);
        return is_heard.then_some(Part::Envelopes);
    }
    if let Some(stage) = spec.id.strip_prefix("fm.op").and_then(|rest| rest.split_once(".env.")) {
        let is_heard = value(patch, &format!("fm.op{}.level", stage.0)) > 0.0;
        return (is_heard && stage.1 != "level4").then_some(Part::Envelopes);
    }
    match prefix {
        "fm" if spec.id.starts_with("fm.pitch") || spec.id.starts_with("fm.lfo") => None,
        "filter1" | "filter2" => has_word("cutoff q gain env_amount drive", word).then_some(Part::Filters),
        "vibrato" | "tremolo" => {
            (word == "rate" && value(patch, &format!("{prefix}.depth")) > 0.0).then_some(Part::Modulation)
        }
        "lfo1" | "lfo2" | "lfo3" | "function1" | "function2" => has_word("rate time", word).then_some(Part::Modulation),
        "eq" => (value(patch, &spec.id.replace(word, "gain")) != 0.0).then_some(Part::Effects),
        "reverb" => has_word("mix width predelay decay damping", word).then_some(Part::Effects),
        _ if spec.is_effect_target => {
            (!word.ends_with("cut") || patch.values[id] != spec.default).then_some(Part::Effects)
        }
        _ => TONE.iter().any(|(source, words)| *source == prefix && has_word(words, word)).then_some(Part::Sources),
    }
}
