//! Parameters of the reverb.

use std::array;

use super::builder::Table;
use super::choice::choice;
use super::modulation::Division;
use super::{ChoiceId, Id, Range, Role, Switch, Unit};

choice!(Space {
    Room "room" "Room",
    Hall "hall" "Hall",
    Plate "plate" "Plate",
    Cathedral "cathedral" "Cathedral",
    Rhythm "rhythm" "Rhythm",
});

choice!(
    /// How the channels of a four-channel impulse response are interpreted.
    FourChannels {
        Auto "auto" "Automatic",
        TrueStereo "true_stereo" "True stereo",
        FuMa "fuma" "Ambisonic (FuMa)",
        AmbiX "ambix" "Ambisonic (AmbiX)",
        FirstPair "first_pair" "First two only",
    }
);

pub const RHYTHM_STEPS: usize = 16;
pub const LONGEST_PREDELAY: f32 = 1.0;
/// The low cut and the high cut are off at these ends of their ranges, in hertz.
pub const LOWEST_CUT: f32 = 10.0;
pub const HIGHEST_CUT: f32 = 22_000.0;

pub struct Reverb {
    pub mix: Id,
    pub predelay: Id,
    pub low_cut: Id,
    pub high_cut: Id,
    pub width: Id,
    pub length: Id,
    pub reverse: ChoiceId<Switch>,
    /// This applies only to a loaded impulse response.
    pub channels: ChoiceId<FourChannels>,
    /// This field and all that follow describe the built-in spaces, and do nothing while an impulse response is loaded.
    pub space: ChoiceId<Space>,
    pub decay: Id,
    pub size: Id,
    pub damping: Id,
    pub color: Id,
    pub rhythm: Rhythm,
}

/// The pattern of the rhythm space.
pub struct Rhythm {
    pub division: ChoiceId<Division>,
    pub steps: Id,
    pub swing: Id,
    pub cross: Id,
    pub levels: [Id; RHYTHM_STEPS],
}

impl Reverb {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("reverb", "Reverb");
        Self {
            mix: g.effect("mix", "Mix", Range::AMOUNT, 0.0).help("From dry to all wet."),
            predelay: g
                .effect("predelay", "Pre-delay", Range::power(0.0, LONGEST_PREDELAY, 3, Unit::Seconds), 0.0)
                .role(Role::Instant)
                .help("The gap between a sound and its reverb."),
            low_cut: g
                .effect("low_cut", "Low Cut", Range::logarithmic(LOWEST_CUT, 5000.0, Unit::Hertz), LOWEST_CUT)
                .help("Takes the bass out of the reverb, at 12 dB an octave. Off at its lowest."),
            high_cut: g
                .effect("high_cut", "High Cut", Range::logarithmic(200.0, HIGHEST_CUT, Unit::Hertz), HIGHEST_CUT)
                .help("Takes the treble out of the reverb, at 12 dB an octave. Off at its highest."),
            width: g
                .effect("width", "Width", Range::linear(0.0, 2.0, Unit::Plain), 1.0)
                .help("The reverb's stereo width: 0 is mono, and 1 is as computed or recorded."),
            length: g
                .real("length", "Length", Range::power(0.01, 1.0, 2, Unit::Plain), 1.0)
                .role(Role::Instant)
                .help("The share of the response that is kept. The rest is faded out."),
            reverse: g
                .choice("reverse", "Reverse", Switch::Off)
                .help("Plays the response backwards, so that the reverb swells."),
            channels: g
                .choice("channels", "Four Channels", FourChannels::Auto)
                .help("How a loaded response with four channels is read."),
            space: g
                .choice("space", "Space", Space::Room)
                .help("The built-in space. A loaded response takes its place."),
            decay: g
                .real("decay", "Decay", Range::logarithmic(0.1, 30.0, Unit::Seconds), 2.0)
                .role(Role::Instant)
                .help("The time for a built-in space to fall 60 dB at 1 kHz."),
            size: g.real("size", "Size", Range::AMOUNT, 0.5).role(Role::Instant).help(
                "How long the reflections take to grow dense. In the rhythm space, how far each pulse is smeared.",
            ),
            damping: g
                .real("damping", "Damping", Range::AMOUNT, 0.5)
                .role(Role::Instant)
                .help("How much sooner the treble of a built-in space dies."),
            color: g
                .real("color", "Colour", Range::linear(-9.0, 6.0, Unit::DecibelsPerOctave), 0.0)
                .role(Role::Instant)
                .help("Tilts a built-in space's spectrum: 0 is white, -3 pink and -6 brown."),
            rhythm: {
                let mut g = g.inner("rhythm", "Rhythm");
                Rhythm {
                    division: g
                        .choice("division", "Division", Division::Sixteenth)
                        .help("The length of one step, at the host's tempo."),
                    steps: g
                        .whole("steps", "Steps", 1, RHYTHM_STEPS as i16, 8)
                        .help("How many steps the pattern has before it repeats."),
                    swing: g
                        .real("swing", "Swing", Range::AMOUNT, 0.0)
                        .role(Role::Instant)
                        .help("Delays every second step, by half a step at 1."),
                    cross: g
                        .whole("cross", "Cross Pulses", 0, 16, 0)
                        .help("Sets this many even pulses against the pattern, on the other side."),
                    levels: array::from_fn(|index| {
                        let (id, label) = (format!("step{}", index + 1), format!("Step {}", index + 1));
                        g.real(&id, &label, Range::AMOUNT, if index % 8 % 3 == 0 { 1.0 } else { 0.0 })
                            .role(Role::Instant)
                            .help("The strength of the pulse on this step. The played note stands on the first.")
                    }),
                }
            },
        }
    }
}
