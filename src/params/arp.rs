//! Parameters of the arpeggiator.

use std::array;

use super::builder::Table;
use super::choice::choice;
use super::modulation::Division;
use super::{ChoiceId, Id, Range, Release, Role, Switch};

pub const ARP_STEPS: usize = 16;

choice!(ArpMode {
    Off "off" "Off",
    Up "up" "Up",
    Down "down" "Down",
    UpDown "up_down" "Up and down",
    Played "played" "As played",
    Random "random" "Random",
    Changes "changes" "Plain changes",
    Sestina "sestina" "Sestina",
});

choice!(ArpStep { Note "note" "Note", Accent "accent" "Accent", Tie "tie" "Tie", Rest "rest" "Rest" });

pub struct Arp {
    pub mode: ChoiceId<ArpMode>,
    pub division: ChoiceId<Division>,
    pub octaves: Id,
    pub gate: Id,
    pub swing: Id,
    pub latch: ChoiceId<Switch>,
    pub accent: Id,
    pub steps: Id,
    pub pattern: [ChoiceId<ArpStep>; ARP_STEPS],
}

impl Arp {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("arp", "Arp").since(Release::Second);
        Self {
            mode: g.choice("mode", "Mode", ArpMode::Off).help("The order in which held keys are played one by one."),
            division: g
                .choice("division", "Division", Division::Sixteenth)
                .help("The length of one step, at the host's tempo."),
            octaves: g.whole("octaves", "Octaves", 1, 4, 1).help("Over how many octaves the keys are repeated."),
            gate: g
                .real("gate", "Gate", Range::AMOUNT, 0.6)
                .role(Role::Instant)
                .help("The share of its step for which a note is held. At 1 a legato sound slurs."),
            swing: g
                .real("swing", "Swing", Range::AMOUNT, 0.0)
                .role(Role::Instant)
                .help("Delays every second step, by half a step at 1. Triplet feel is 0.67."),
            latch: g
                .choice("latch", "Latch", Switch::Off)
                .help("Plays on after the keys are lifted, until the next chord."),
            accent: g
                .real("accent", "Accent", Range::AMOUNT, 0.5)
                .role(Role::Instant)
                .help("How far an accented step's velocity goes towards the hardest."),
            steps: g
                .whole("steps", "Steps", 1, ARP_STEPS as i16, ARP_STEPS as i16)
                .help("How many steps the pattern has before it repeats."),
            pattern: array::from_fn(|index| {
                g.choice(&format!("step{}", index + 1), &format!("Step {}", index + 1), ArpStep::Note)
                    .help("Plays the next note, accents it, holds the last one on, or rests.")
            }),
        }
    }
}
