//! Parameters of the envelopes, the LFOs, the other modulation sources and the matrix.

use std::array;

use super::builder::{Group, Table};
use super::choice::choice;
use super::{ChoiceId, Id, Range, Release, Role, Unit};

pub const MATRIX_SLOTS: usize = 32;
pub const MACROS: usize = 8;
/// The LFOs that are sources for the matrix. Vibrato and tremolo have their own.
pub const MATRIX_LFOS: usize = 3;
pub const FUNCTIONS: usize = 2;
/// How many envelopes can be modulation sources: the matrix's own two, the two filters' and the amplifier's.
pub const SOURCE_ENVELOPES: usize = 5;

pub struct Envelope {
    pub attack: Id,
    pub decay: Id,
    pub sustain: Id,
    pub release: Id,
    pub attack_curve: Id,
    pub decay_curve: Id,
    pub release_curve: Id,
}

impl Envelope {
    /// The attack, decay, sustain and release that most envelopes have in the Init preset.
    pub(super) const FLAT: [f32; 4] = [0.002, 0.005, 1.0, 0.005];

    pub(super) fn declare(g: &mut Group, [attack, decay, sustain, release]: [f32; 4]) -> Self {
        const CURVE: &str = "The stage's shape, from a straight line at 0 to an exponential at 1.";
        Self {
            attack: g.real("attack", "Attack", Range::TIME, attack).help("The time to reach full level."),
            decay: g.real("decay", "Decay", Range::TIME, decay).help("The time to fall to the sustain level."),
            sustain: g.real("sustain", "Sustain", Range::AMOUNT, sustain).help("The level while the key is held."),
            release: g.real("release", "Release", Range::TIME, release).help("The time to fall 60 dB after key-up."),
            attack_curve: g.real("attack_curve", "Attack Curve", Range::AMOUNT, 0.0).help(CURVE),
            decay_curve: g.real("decay_curve", "Decay Curve", Range::AMOUNT, 1.0).help(CURVE),
            release_curve: g.real("release_curve", "Release Curve", Range::AMOUNT, 1.0).help(CURVE),
        }
    }
}

choice!(LfoShape {
    Sine "sine" "Sine",
    Triangle "triangle" "Triangle",
    SawUp "saw_up" "Saw up",
    SawDown "saw_down" "Saw down",
    Square "square" "Square",
    SampleAndHold "sample_hold" "Sample and hold",
    SmoothRandom "smooth_random" "Smooth random",
});

choice!(LfoMode { Retrigger "retrigger" "Retrigger", Free "free" "Free", Tempo "tempo" "Tempo" });

choice!(
    /// Note lengths, from long to short.
    Division {
        Sixteen "16/1" "16/1", Eight "8/1" "8/1", Four "4/1" "4/1", Three "3/1" "3/1", Two "2/1" "2/1",
        Whole "1/1" "1/1",
        DottedHalf "1/2d" "1/2 dotted", Half "1/2" "1/2",
        DottedQuarter "1/4d" "1/4 dotted", HalfTriplet "1/2t" "1/2 triplet", Quarter "1/4" "1/4",
        DottedEighth "1/8d" "1/8 dotted", QuarterTriplet "1/4t" "1/4 triplet", Eighth "1/8" "1/8",
        DottedSixteenth "1/16d" "1/16 dotted", EighthTriplet "1/8t" "1/8 triplet", Sixteenth "1/16" "1/16",
        SixteenthTriplet "1/16t" "1/16 triplet", ThirtySecond "1/32" "1/32", SixtyFourth "1/64" "1/64",
    }
);

impl Division {
    /// The length in quarter notes.
    pub fn beats(self) -> f64 {
        const FORTY_EIGHTHS: [u16; 20] =
            [3072, 1536, 768, 576, 384, 192, 144, 96, 72, 64, 48, 36, 32, 24, 18, 16, 12, 8, 6, 3];
        f64::from(FORTY_EIGHTHS[self as usize]) / 48.0
    }
}

pub struct Lfo {
    pub shape: ChoiceId<LfoShape>,
    pub mode: ChoiceId<LfoMode>,
    pub rate: Id,
    pub division: ChoiceId<Division>,
    pub phase: Id,
    pub delay: Id,
    pub fade: Id,
}

impl Lfo {
    fn declare(g: &mut Group, rate: f32) -> Self {
        Self {
            shape: g.choice("shape", "Shape", LfoShape::Sine).help("The waveform."),
            mode: g
                .choice("mode", "Mode", LfoMode::Retrigger)
                .help("Starts with each note, runs freely, or locks to the host's tempo and position."),
            rate: g
                .real("rate", "Rate", Range::logarithmic(0.01, 100.0, Unit::Hertz), rate)
                .help("Cycles a second, unless locked to the tempo."),
            division: g.choice("division", "Division", Division::Quarter).help("The cycle, when locked to the tempo."),
            phase: g.real("phase", "Phase", Range::ANGLE, 0.0).help("Shifts the waveform within its cycle."),
            delay: g.real("delay", "Delay", Range::TIME, 0.0).help("How long after the note the movement begins."),
            fade: g.real("fade", "Fade In", Range::TIME, 0.0).help("How long it then takes to reach full depth."),
        }
    }
}

/// An LFO with a fixed target and a depth of its own: the vibrato or the tremolo.
pub struct DedicatedLfo {
    pub lfo: Lfo,
    pub depth: Id,
}

impl DedicatedLfo {
    pub(super) fn vibrato(table: &mut Table) -> Self {
        let mut g = table.group("vibrato", "Vibrato");
        let range = Range::power(0.0, 24.0, 3, Unit::Semitones);
        let depth = g.real("depth", "Depth", range, 0.0).help("How far the pitch moves each way.");
        Self { depth, lfo: Lfo::declare(&mut g, 5.5) }
    }

    pub(super) fn tremolo(table: &mut Table) -> Self {
        let mut g = table.group("tremolo", "Tremolo");
        let range = Range::power(0.0, 24.0, 2, Unit::Decibels);
        let depth = g.real("depth", "Depth", range, 0.0).help("How far the level moves each way.");
        Self { depth, lfo: Lfo::declare(&mut g, 5.0) }
    }
}

pub struct Drift {
    pub pitch: Id,
    pub level: Id,
    pub rate: Id,
}

impl Drift {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("drift", "Drift");
        Self {
            pitch: g
                .real("pitch", "Pitch", Range::power(0.0, 100.0, 2, Unit::Cents), 0.0)
                .help("How far each note's pitch wanders at random."),
            level: g
                .real("level", "Level", Range::power(0.0, 12.0, 2, Unit::Decibels), 0.0)
                .help("How far each note's level wanders at random."),
            rate: g
                .real("rate", "Rate", Range::logarithmic(0.05, 50.0, Unit::Hertz), 1.0)
                .help("How often the wandering changes course."),
        }
    }
}

/// The parameters of the matrix's own modulation sources, and each slot's amount. A slot's source and target are not
/// parameters; the patch stores them by name.
pub struct Modulation {
    pub envelopes: [Envelope; 2],
    pub lfos: [Lfo; MATRIX_LFOS],
    pub function_times: [Id; FUNCTIONS],
    pub macros: [Id; MACROS],
    pub amounts: [Id; MATRIX_SLOTS],
}

impl Modulation {
    pub(super) fn declare(table: &mut Table) -> Self {
        Self {
            envelopes: [1, 2].map(|n| {
                Envelope::declare(&mut table.group(&format!("env{n}"), &format!("Envelope {n}")), Envelope::FLAT)
            }),
            lfos: [1, 2, 3].map(|n| Lfo::declare(&mut table.group(&format!("lfo{n}"), &format!("LFO {n}")), 1.0)),
            function_times: [1, 2].map(|n| {
                table
                    .group(&format!("function{n}"), &format!("Function {n}"))
                    .real("time", "Time", Range::logarithmic(0.01, 120.0, Unit::Seconds), 1.0)
                    .help("How long the drawn function takes from its left edge to its right.")
            }),
            macros: {
                let mut g = table.loose_group("Macros");
                array::from_fn(|index| {
                    g.real(&format!("macro{}", index + 1), &format!("Macro {}", index + 1), Range::AMOUNT, 0.0)
                        .help("A source for the matrix, to turn by hand or automate from the host.")
                })
            },
            amounts: {
                let mut g = table.loose_group("Matrix");
                array::from_fn(|index| {
                    let (id, name) = (format!("mod{}.amount", index + 1), format!("Mod {} Amount", index + 1));
                    g.real(&id, &name, Range::SIGNED, 0.0)
                        .role(Role::Global)
                        .since(if index < 16 { Release::First } else { Release::Second })
                        .help("How far the slot's source turns its target, as a share of the target's travel.")
                })
            },
        }
    }
}
