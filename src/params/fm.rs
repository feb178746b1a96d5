//! Parameters of the FM engine.

use super::builder::{Group, Table};
use super::choice::choice;
use super::modulation::LfoShape;
use super::{ChoiceId, Id, Range, Role, Section, Unit};

pub const OPERATORS: usize = 6;

choice!(FrequencyMode { Ratio "ratio" "Ratio", Fixed "fixed" "Fixed" });
choice!(PhaseMode { Reset "reset" "Reset", Free "free" "Free" });
choice!(Curves { Smooth "smooth" "Smooth", Dx7 "dx7" "DX7" });

/// A DX7-style envelope of four stages. Each stage moves to its level at a rate that its time sets, and the fourth
/// starts when the key is released.
pub struct RateLevelEnvelope {
    pub times: [Id; 4],
    pub levels: [Id; 4],
}

impl RateLevelEnvelope {
    fn declare(g: &mut Group, levels: Range, level: f32, time_help: [&'static str; 4], last: &'static str) -> Self {
        const TIME: Range = Range::power(0.0, 300.0, 6, Unit::Seconds);
        let level_help =
            ["Where the first stage ends.", "Where the second stage ends.", "The level while the key is held.", last];
        Self {
            times: [1, 2, 3, 4]
                .map(|n| g.real(&format!("time{n}"), &format!("Time {n}"), TIME, 0.0).help(time_help[n - 1])),
            levels: [1, 2, 3, 4]
                .map(|n| g.real(&format!("level{n}"), &format!("Level {n}"), levels, level).help(level_help[n - 1])),
        }
    }

    fn of_operator(g: &mut Group) -> Self {
        const DECAY: &str = "The stage's rate, as the time to fall 60 dB. A rise takes about a fifth as long.";
        let times = [
            "The attack's rate, as the time to rise from silence to full level.",
            DECAY,
            DECAY,
            "The rate after key-up, as the time to fall 60 dB. A rise takes about a fifth as long.",
        ];
        let last = "Where the envelope goes after key-up. Set it to 0 for an ordinary release.";
        Self::declare(g, Range::power(0.0, 1.0, 4, Unit::Plain), 1.0, times, last)
    }

    fn of_pitch(g: &mut Group) -> Self {
        let times = ["The stage's rate, as the time to move an octave."; 4];
        let last = "Where the pitch starts, and where it returns after key-up.";
        Self::declare(g, Range::centred(48.0, Unit::Semitones), 0.0, times, last)
    }
}

/// How an operator's level changes on one side of its break point.
pub struct KeySlope {
    pub depth: Id,
    pub curve: Id,
}

impl KeySlope {
    fn declare(g: &mut Group, side: &str, help: &'static str) -> Self {
        const DEPTH: Range = Range::linear(-30.0, 30.0, Unit::DecibelsPerOctave);
        let id = side.to_lowercase();
        Self {
            depth: g.real(&format!("{id}_depth"), &format!("{side} Depth"), DEPTH, 0.0).help(help),
            curve: g
                .real(&format!("{id}_curve"), &format!("{side} Curve"), Range::AMOUNT, 0.0)
                .help("From a straight slope at 0 to one that starts gently and steepens at 1."),
        }
    }
}

pub struct Operator {
    pub tracking: ChoiceId<FrequencyMode>,
    pub ratio: Id,
    pub frequency: Id,
    pub detune: Id,
    pub level: Id,
    pub velocity: Id,
    pub tremolo: Id,
    pub break_point: Id,
    pub left: KeySlope,
    pub right: KeySlope,
    pub rate_scaling: Id,
    pub envelope: RateLevelEnvelope,
}

impl Operator {
    fn declare(g: &mut Group, level: f32) -> Self {
        Self {
            tracking: g
                .choice("mode", "Mode", FrequencyMode::Ratio)
                .help("Follows the note, or stays at one frequency."),
            ratio: g
                .real("ratio", "Ratio", Range::power(0.0, 64.0, 4, Unit::Times), 1.0)
                .help("The operator's frequency, as a multiple of the note."),
            frequency: g
                .real("frequency", "Frequency", Range::logarithmic(0.1, 20000.0, Unit::Hertz), 440.0)
                .help("The operator's frequency in fixed mode."),
            detune: g
                .real("detune", "Detune", Range::centred(100.0, Unit::Cents), 0.0)
                .help("Detuning at middle C. In ratio mode it narrows up the keyboard, to keep beats slow."),
            level: g.real("level", "Level", Range::AMOUNT, level).help("A carrier's loudness, or a modulator's index."),
            velocity: g
                .real("velocity", "Velocity", Range::AMOUNT, 0.0)
                .help("How much the level follows velocity. It is as set at a velocity near 100."),
            tremolo: g
                .real("tremolo", "Tremolo", Range::AMOUNT, 0.0)
                .help("The operator's sensitivity to the FM LFO's amplitude modulation."),
            break_point: g
                .real("break_point", "Break Point", Range::linear(0.0, 127.0, Unit::Plain), 60.0)
                .help("The key at which the level is as set. 60 is middle C."),
            left: KeySlope::declare(g, "Left", "The level's change below the break point."),
            right: KeySlope::declare(g, "Right", "The level's change above the break point."),
            rate_scaling: g
                .real("rate_scaling", "Rate Scaling", Range::linear(-2.0, 2.0, Unit::Plain), 0.0)
                .help("Speeds the envelope up on higher keys. At 1 its rates double with each octave."),
            envelope: RateLevelEnvelope::of_operator(&mut g.inner("env", "Env")),
        }
    }
}

/// The engine's own LFO, which moves the pitch and each operator's level together.
pub struct Lfo {
    pub shape: ChoiceId<LfoShape>,
    pub restart: ChoiceId<PhaseMode>,
    pub rate: Id,
    pub phase: Id,
    pub delay: Id,
    pub fade: Id,
    pub pitch: Id,
    pub amplitude: Id,
}

impl Lfo {
    fn declare(g: &mut Group) -> Self {
        Self {
            shape: g.choice("shape", "Shape", LfoShape::Sine).help("The waveform."),
            restart: g.choice("mode", "Mode", PhaseMode::Reset).help("Starts with each note, or runs freely."),
            rate: g.real("rate", "Rate", Range::logarithmic(0.01, 100.0, Unit::Hertz), 5.5).help("Cycles a second."),
            phase: g.real("phase", "Phase", Range::ANGLE, 0.0).help("Where in its cycle the waveform starts."),
            delay: g.real("delay", "Delay", Range::TIME, 0.0).help("How long after the note the movement begins."),
            fade: g.real("fade", "Fade In", Range::TIME, 0.0).help("How long it then takes to reach full depth."),
            pitch: g
                .real("pitch", "Pitch", Range::power(0.0, 24.0, 3, Unit::Semitones), 0.0)
                .help("How far the operators in ratio mode move each way."),
            amplitude: g
                .real("amplitude", "Amplitude", Range::AMOUNT, 0.0)
                .help("How far the LFO turns down each operator whose Tremolo is up."),
        }
    }
}

pub struct Fm {
    pub section: Section,
    pub algorithm: Id,
    pub depth: Id,
    pub feedback: Id,
    pub restart: ChoiceId<PhaseMode>,
    pub curves: ChoiceId<Curves>,
    pub operators: [Operator; OPERATORS],
    pub pitch_envelope: RateLevelEnvelope,
    pub lfo: Lfo,
}

impl Fm {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("fm", "FM");
        Self {
            section: g.section,
            algorithm: g
                .whole("algorithm", "Algorithm", 1, 32, 1)
                .role(Role::Structural)
                .help("Which operators modulate which, in the DX7's numbering."),
            depth: g.real("depth", "Depth", Range::linear(0.0, 2.0, Unit::Plain), 1.0).help("Scales every modulator."),
            feedback: g
                .real("feedback", "Feedback", Range::power(0.0, 8.0, 2, Unit::Radians), 0.0)
                .help("How strongly the algorithm's loop modulates itself."),
            restart: g
                .choice("phase", "Phase", PhaseMode::Reset)
                .help("Starts every operator at phase 0 with each note, or lets them run freely."),
            curves: g.choice("curves", "Curves", Curves::Smooth).role(Role::Structural).help(
                "DX7 scales keys and velocity in that instrument's steps, and gives quiet operators faster attacks.",
            ),
            operators: [1, 2, 3, 4, 5, 6].map(|n| {
                Operator::declare(&mut g.inner(&format!("op{n}"), &format!("Op {n}")), if n == 1 { 1.0 } else { 0.0 })
            }),
            pitch_envelope: RateLevelEnvelope::of_pitch(&mut g.inner("pitch", "Pitch Env")),
            lfo: Lfo::declare(&mut g.inner("lfo", "LFO")),
        }
    }
}
