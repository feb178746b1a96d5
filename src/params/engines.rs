//! Parameters of the summation, string, additive, iteration and Chebyshev engines.

use std::array;
use std::f32::consts::FRAC_PI_2;

use super::builder::Table;
use super::choice::choice;
use super::modulation::Envelope;
use super::{ChoiceId, Id, Range, Role, Section, Unit};

choice!(Sides { One "one" "One-sided", Two "two" "Two-sided" });

pub struct Dsf {
    pub sides: ChoiceId<Sides>,
    pub center: Id,
    pub spacing: Id,
    pub ratio: Id,
    pub sidebands: Id,
    pub phase: Id,
    pub skew: Id,
    pub env_amount: Id,
    pub envelope: Envelope,
}

impl Dsf {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("dsf", "Summation");
        Self {
            sides: g
                .choice("sides", "Sides", Sides::One)
                .role(Role::Structural)
                .help("Sidebands on one side of the centre, or on both."),
            center: g
                .real("center", "Centre", Range::power(0.0, 32.0, 3, Unit::Times), 1.0)
                .help("The centre partial's frequency, as a multiple of the note."),
            spacing: g
                .real("spacing", "Spacing", Range::centred(32.0, Unit::Times), 1.0)
                .help("The distance between sidebands, as a multiple of the note. Below 0 they run downwards."),
            ratio: g
                .real("ratio", "Ratio", Range::linear(0.0, 3.0, Unit::Plain), 0.6)
                .help("Each sideband's amplitude over the one before. Above 1 the outermost is loudest."),
            sidebands: g
                .whole("sidebands", "Sidebands", 0, 1024, 16)
                .role(Role::Voice)
                .help("How many sidebands there are on a side. Those that do not fit below Nyquist are left out."),
            phase: g
                .real("phase", "Phase", Range::ANGLE, 0.0)
                .help("Decides whether sidebands reflected about 0 Hz cancel or reinforce those they land on."),
            skew: g
                .real("skew", "Skew", Range::centred(50.0, Unit::Hertz), 0.0)
                .help("Shifts every partial, so that reflected sidebands beat at twice this rate."),
            env_amount: g
                .real("env_amount", "Env Amount", Range::linear(-3.0, 3.0, Unit::Plain), 0.0)
                .help("How much the engine's envelope adds to the ratio."),
            envelope: Envelope::declare(&mut g, Envelope::FLAT),
        }
    }
}

choice!(Excitation { Noise "noise" "Noise", Pluck "pluck" "Pluck", Hammer "hammer" "Hammer", Breath "breath" "Breath" });

pub struct PluckedString {
    pub section: Section,
    pub excitation: ChoiceId<Excitation>,
    pub decay: Id,
    pub damping: Id,
    pub brightness: Id,
    pub velocity: Id,
    pub pick: Id,
    pub stiffness: Id,
    pub blend: Id,
    pub second: Id,
    pub detune: Id,
    pub coupling: Id,
}

impl PluckedString {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("string", "String");
        Self {
            section: g.section,
            excitation: g
                .choice("excitation", "Excitation", Excitation::Noise)
                .help("What sets the string going. Breath goes on for as long as the key is held."),
            decay: g
                .real("decay", "Decay", Range::logarithmic(0.02, 60.0, Unit::Seconds), 4.0)
                .help("The time for the fundamental to fall 60 dB."),
            damping: g
                .real("damping", "Damping", Range::AMOUNT, 0.4)
                .help("How much faster the upper partials die than the fundamental."),
            brightness: g
                .real("brightness", "Brightness", Range::AMOUNT, 0.5)
                .help("How many partials the excitation reaches."),
            velocity: g.real("velocity", "Velocity", Range::AMOUNT, 0.0).help("How much duller a soft note is."),
            pick: g
                .real("pick", "Pick Position", Range::linear(0.0, 0.5, Unit::Plain), 0.0)
                .help("Where along the string it is picked; partials with a node there are missing. 0 turns it off."),
            stiffness: g
                .real("stiffness", "Stiffness", Range::AMOUNT, 0.0)
                .help("Sharpens the upper partials, from a piano wire to a metal rod."),
            blend: g
                .real("blend", "Blend", Range::AMOUNT, 1.0)
                .help("1 is a string, 0.5 a drum, and 0 a bottle: hollow, and an octave down."),
            second: g
                .real("second", "Second String", Range::AMOUNT, 0.0)
                .help("How strongly a second string on the same bridge is struck."),
            detune: g
                .real("detune", "Detune", Range::centred(100.0, Unit::Cents), 2.0)
                .help("The second string's mistuning, which makes the pair beat."),
            coupling: g
                .real("coupling", "Coupling", Range::AMOUNT, 0.2)
                .help("How much the bridge yields to the pair, which gives a quick first decay and a long second."),
        }
    }
}

choice!(Spectrum {
    Saw "saw" "Saw",
    Square "square" "Square",
    Triangle "triangle" "Triangle",
    Pulse "pulse" "Pulse",
    Drawbars "drawbars" "Drawbars",
    Drawn "drawn" "Drawn",
    Tempered "tempered" "Tempered",
    Ladder "ladder" "Ladder",
    Bar "bar" "Bar",
    Bell "bell" "Bell",
    Membrane "membrane" "Membrane",
    Recording "recording" "Recording",
});

pub const DRAWN_PARTIALS: usize = 64;
/// At this slope, in dB an octave, each base spectrum keeps its own shape.
pub const NEUTRAL_SLOPE: f32 = -6.0;

pub struct Additive {
    pub section: Section,
    pub spectrum: ChoiceId<Spectrum>,
    pub partials: Id,
    pub slope: Id,
    pub odd_even: Id,
    pub stretch: Id,
    pub shift: Id,
    pub inversion: Id,
    pub decay: Id,
    pub spread: Id,
    pub width: Id,
    pub division: Id,
    pub formant: Id,
    pub formant_gain: Id,
    pub formant_width: Id,
    pub drawbars: [Id; 9],
    pub drawn: [Id; DRAWN_PARTIALS],
}

impl Additive {
    pub(super) fn declare(table: &mut Table) -> Self {
        const FEET: [&str; 9] = ["16'", "5 1/3'", "8'", "4'", "2 2/3'", "2'", "1 3/5'", "1 1/3'", "1'"];
        let mut g = table.group("additive", "Additive");
        Self {
            section: g.section,
            spectrum: g
                .choice("spectrum", "Spectrum", Spectrum::Saw)
                .role(Role::Structural)
                .help("The set of partials that the other controls reshape."),
            partials: g
                .whole("partials", "Partials", 1, 512, 64)
                .role(Role::Voice)
                .help("How many of the spectrum's partials sound."),
            slope: g
                .real("slope", "Slope", Range::linear(-36.0, 12.0, Unit::DecibelsPerOctave), NEUTRAL_SLOPE)
                .help("Tilts the spectrum. At -6 each base spectrum has its own shape."),
            odd_even: g
                .real("odd_even", "Odd/Even", Range::SIGNED, 0.0)
                .help("Below 0 the even partials fade; above 0 the odd ones, all but the first."),
            stretch: g
                .real("stretch", "Stretch", Range::linear(0.0, 2.0, Unit::Plain), 1.0)
                .help("Raises each partial's ratio to this power, which widens or narrows every interval."),
            shift: g
                .real("shift", "Shift", Range::centred(2000.0, Unit::Hertz), 0.0)
                .help("Adds the same number of hertz to every partial."),
            inversion: g
                .real("inversion", "Inversion", Range::AMOUNT, 0.0)
                .help("Turns the intervals upside down: at 1 the lowest and highest partials have changed places."),
            decay: g
                .real("decay", "Partial Decay", Range::power(0.0, 500.0, 4, Unit::Plain), 0.0)
                .help("The second harmonic's loss in dB a second; the third loses twice that, and so on."),
            spread: g.real("spread", "Spread", Range::AMOUNT, 0.0).help("Scatters the partials to left and right."),
            width: g
                .real("width", "Pulse Width", Range::linear(0.01, 0.99, Unit::Plain), 0.25)
                .help("The share of the cycle for which the pulse is high."),
            division: g
                .whole("division", "Division", 2, 96, 8)
                .role(Role::Structural)
                .help("The equal division of the octave in which the tempered and ladder spectra are consonant."),
            formant: g
                .real("formant", "Formant", Range::logarithmic(50.0, 12000.0, Unit::Hertz), 1000.0)
                .help("The frequency of a resonance that stays put as the pitch moves."),
            formant_gain: g
                .real("formant_gain", "Formant Gain", Range::linear(-48.0, 48.0, Unit::Decibels), 0.0)
                .help("The height of the formant."),
            formant_width: g
                .real("formant_width", "Formant Width", Range::logarithmic(1.0, 60.0, Unit::Semitones), 12.0)
                .help("The formant's width at half its height."),
            drawbars: array::from_fn(|index| {
                let (id, label) = (format!("drawbar{}", index + 1), format!("Drawbar {}", FEET[index]));
                g.real(&id, &label, Range::linear(0.0, 8.0, Unit::Plain), if index < 3 { 8.0 } else { 0.0 })
                    .help("One pipe of the drawbar spectrum. Each step is 3 dB, and 0 is silent.")
            }),
            drawn: array::from_fn(|index| {
                let (id, label) = (format!("h{}", index + 1), format!("Harmonic {}", index + 1));
                g.real(&id, &label, Range::AMOUNT, if index == 0 { 1.0 } else { 0.0 })
                    .help("This harmonic's amplitude in the drawn spectrum.")
            }),
        }
    }
}

choice!(Orbit { Pitched "pitched" "Pitched", Slow "slow" "Slow", Random "random" "Random" });

pub struct Iteration {
    pub section: Section,
    pub orbit: ChoiceId<Orbit>,
    pub count: Id,
    pub r: Id,
    pub r_depth: Id,
    pub x: Id,
    pub x_depth: Id,
    pub ratio: Id,
    pub phase: Id,
    pub rate: Id,
}

impl Iteration {
    pub(super) fn declare(table: &mut Table) -> Self {
        const R: Range = Range::linear(0.0, 4.0, Unit::Plain);
        let mut g = table.group("iteration", "Iteration");
        Self {
            section: g.section,
            orbit: g
                .choice("orbit", "Orbit", Orbit::Pitched)
                .role(Role::Structural)
                .help("Sweeps r and x at the note's pitch, or smoothly or at random at the orbit's own rate."),
            count: g
                .real("count", "Count", Range::linear(1.0, 32.0, Unit::Plain), 2.0)
                .help("How often the map is applied for each sample. Fractions blend two counts."),
            r: g.real("r", "R", R, 2.0).help("The r in x = sin(r x). Above about 2.7 the map is chaotic."),
            r_depth: g.real("r_depth", "R Depth", R, 0.0).help("How far the orbit sweeps r each way."),
            x: g.real("x", "X", Range::linear(-FRAC_PI_2, FRAC_PI_2, Unit::Plain), 0.0)
                .help("The value from which each sample's iteration starts."),
            x_depth: g
                .real("x_depth", "X Depth", Range::linear(0.0, FRAC_PI_2, Unit::Plain), 0.6)
                .help("How far the orbit sweeps the starting value each way."),
            ratio: g
                .real("ratio", "R Ratio", Range::power(0.0, 16.0, 2, Unit::Times), 1.0)
                .help("How fast r is swept beside x. Whole numbers close the orbit; others leave it open."),
            phase: g
                .real("phase", "R Phase", Range::ANGLE, 0.0)
                .help("How far r's sweep leads x's, which opens the orbit from a line to an ellipse."),
            rate: g
                .real("rate", "Rate", Range::logarithmic(0.01, 500.0, Unit::Hertz), 2.0)
                .help("The speed of the slow and random orbits at middle C. It doubles with each octave."),
        }
    }
}

pub const CHEBYSHEV_TERMS: usize = 32;

pub struct Chebyshev {
    pub section: Section,
    pub drive: Id,
    pub velocity: Id,
    pub compensation: Id,
    pub ring: Id,
    pub ring_ratio: Id,
    pub env_amount: Id,
    pub envelope: Envelope,
    pub weights: [Id; CHEBYSHEV_TERMS],
}

impl Chebyshev {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("chebyshev", "Chebyshev");
        Self {
            section: g.section,
            drive: g
                .real("drive", "Drive", Range::AMOUNT, 1.0)
                .help("How much of the curve the cosine sweeps. At 1 the weights are the harmonics."),
            velocity: g.real("velocity", "Velocity", Range::AMOUNT, 0.0).help("How much less drive a soft note has."),
            compensation: g
                .real("compensation", "Compensation", Range::AMOUNT, 1.0)
                .help("At 1 the drive changes only the timbre; at 0 the level too."),
            ring: g.real("ring", "Ring", Range::AMOUNT, 0.0).help("Ring modulation by a sine, for inharmonic spectra."),
            ring_ratio: g
                .real("ring_ratio", "Ring Ratio", Range::power(0.0, 32.0, 3, Unit::Times), 1.41)
                .help("The ring modulator's frequency, as a multiple of the note."),
            env_amount: g
                .real("env_amount", "Env Amount", Range::SIGNED, 0.0)
                .help("How much the engine's envelope adds to the drive."),
            envelope: Envelope::declare(&mut g, Envelope::FLAT),
            weights: array::from_fn(|index| {
                let (id, label) = (format!("h{}", index + 1), format!("Weight {}", index + 1));
                g.real(&id, &label, Range::SIGNED, if index == 0 { 1.0 } else { 0.0 })
                    .help("The weight of this polynomial, which at full drive is this harmonic's amplitude.")
            }),
        }
    }
}
