//! Parameters that decide which notes sound, and at what pitch.

use super::builder::Table;
use super::choice::choice;
use super::{ChoiceId, Id, Range, Role, Switch, Unit};

pub(super) const TRANSPOSITION: Range = Range::linear(-48.0, 48.0, Unit::Semitones);
pub(super) const FINE: Range = Range::linear(-100.0, 100.0, Unit::Cents);

pub struct Pitch {
    pub transpose: Id,
    pub fine: Id,
    pub bend_range: Id,
}

impl Pitch {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("pitch", "Pitch");
        Self {
            transpose: g.real("transpose", "Transpose", TRANSPOSITION, 0.0).help("Transposes the whole voice."),
            fine: g.real("fine", "Fine", FINE, 0.0).help("Detunes the whole voice."),
            bend_range: g
                .real("bend_range", "Bend Range", Range::linear(0.0, 96.0, Unit::Semitones), 2.0)
                .role(Role::Global)
                .help("The pitch wheel's reach each way. RPN 0 overrides it until it is next changed."),
        }
    }
}

choice!(KeyMode { Poly "poly" "Poly", Mono "mono" "Mono", Legato "legato" "Legato" });
choice!(Priority { Last "last" "Last", Lowest "lowest" "Lowest", Highest "highest" "Highest" });
choice!(GlideMode { Always "always" "Always", Overlap "overlap" "Overlap" });

pub struct Keys {
    pub voices: Id,
    pub mode: ChoiceId<KeyMode>,
    pub priority: ChoiceId<Priority>,
    pub glide: Id,
    pub glide_mode: ChoiceId<GlideMode>,
    pub velocity_curve: Id,
}

impl Keys {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.loose_group("Keys");
        Self {
            voices: g.whole("voices", "Voices", 1, 128, 64).help("How many notes may sound at once."),
            mode: g
                .choice("keys.mode", "Key Mode", KeyMode::Poly)
                .help("Mono starts each note afresh; legato slurs from a held key without a new attack."),
            priority: g
                .choice("keys.priority", "Key Priority", Priority::Last)
                .help("Which of several held keys sounds in mono and legato."),
            glide: g
                .real("glide.time", "Glide Time", Range::TIME, 0.0)
                .help("How long the pitch takes to slide from the note before."),
            glide_mode: g
                .choice("glide.mode", "Glide Mode", GlideMode::Always)
                .help("Glides to every note, or only while another key is down."),
            velocity_curve: g
                .real("velocity.curve", "Velocity Curve", Range::SIGNED, 0.0)
                .role(Role::Instant)
                .help("Above 0 soft playing counts as harder; below 0 as softer."),
        }
    }
}

choice!(Temperament { Equal "equal" "Equal", Just "just" "Just", Pythagorean "pythagorean" "Pythagorean" });
choice!(Root {
    C "c" "C", CSharp "c#" "C#", D "d" "D", DSharp "d#" "D#", E "e" "E", F "f" "F",
    FSharp "f#" "F#", G "g" "G", GSharp "g#" "G#", A "a" "A", ASharp "a#" "A#", B "b" "B",
});

pub struct Tuning {
    pub reference: Id,
    pub system: ChoiceId<Temperament>,
    pub divisions: Id,
    pub root: ChoiceId<Root>,
}

impl Tuning {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("tuning", "Tuning");
        Self {
            reference: g
                .real("reference", "Reference", Range::linear(340.0, 540.0, Unit::Hertz), 440.0)
                .role(Role::Global)
                .help("The pitch of the A above middle C. A Scala tuning moves with it."),
            system: g
                .choice("system", "System", Temperament::Equal)
                .help("The tuning of new notes, unless a Scala file is loaded."),
            divisions: g.whole("divisions", "Divisions", 1, 311, 12).help("Keys to the octave in the equal system."),
            root: g.choice("root", "Root", Root::C).help("The keynote of the just and Pythagorean systems."),
        }
    }
}

pub struct Controller {
    pub mpe: ChoiceId<Switch>,
    pub mpe_bend_range: Id,
}

impl Controller {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.loose_group("Controller");
        Self {
            mpe: g
                .choice("mpe", "MPE", Switch::Off)
                .role(Role::Setup)
                .help("Channel 1 acts on all notes, and each other channel on its own. Presets leave this alone."),
            mpe_bend_range: g
                .whole("mpe.bend_range", "MPE Bend Range", 0, 96, 48)
                .unit(Unit::Semitones)
                .role(Role::Setup)
                .help("The reach of each note's own bend under MPE. Presets leave this alone."),
        }
    }
}
