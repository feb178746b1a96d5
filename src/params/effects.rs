//! Parameters of the effects between the voices and the reverb.

use super::builder::{Group, Table};
use super::choice::choice;
use super::modulation::Division;
use super::reverb::{HIGHEST_CUT, LOWEST_CUT};
use super::{ChoiceId, Id, Range, Release, Role, Switch, Unit};

pub const MOST_CHORUS_VOICES: usize = 6;
pub const LONGEST_CHORUS_DELAY: f32 = 0.04;
pub const MOST_NOTCHES: usize = 8;
pub const LONGEST_DELAY: f32 = 4.0;

const AUDIBLE: Range = Range::logarithmic(20.0, 20_000.0, Unit::Hertz);
const SWEEP_RATE: Range = Range::logarithmic(0.01, 20.0, Unit::Hertz);

fn group<'a>(table: &'a mut Table, prefix: &str, title: &str) -> Group<'a> {
    table.group(prefix, title).since(Release::Second)
}

choice!(DriveType {
    Off "off" "Off",
    Soft "soft" "Soft",
    Hard "hard" "Hard",
    Fold "fold" "Fold",
    Tube "tube" "Tube",
    Rectify "rectify" "Rectify",
    Zigzag "zigzag" "Zigzag",
});

pub struct Drive {
    pub curve: ChoiceId<DriveType>,
    pub gain: Id,
    pub tone: Id,
    pub mix: Id,
}

impl Drive {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "drive", "Drive");
        Self {
            curve: g.choice("type", "Type", DriveType::Off).help("The curve that bends the sum of the voices."),
            gain: g
                .effect("gain", "Gain", Range::linear(0.0, 48.0, Unit::Decibels), 18.0)
                .help("How hard the sound is pushed into the curve. The level stays about the same."),
            tone: g
                .effect("tone", "Tone", Range::linear(-24.0, 24.0, Unit::Decibels), 0.0)
                .help("Tilts the driven sound about 800 Hz: the treble's gain over the bass's."),
            mix: g.effect("mix", "Mix", Range::AMOUNT, 1.0).help("From clean to all driven."),
        }
    }
}

pub struct Band {
    pub gain: Id,
    pub frequency: Id,
}

pub struct Equaliser {
    /// The low shelf, the peak and the high shelf.
    pub bands: [Band; 3],
    pub q: Id,
}

impl Equaliser {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "eq", "EQ");
        let band = |g: &mut Group, hertz: f32| Band {
            gain: g
                .effect("gain", "Gain", Range::linear(-24.0, 24.0, Unit::Decibels), 0.0)
                .help("The band's boost or cut. At 0 it is off."),
            frequency: g
                .effect("frequency", "Frequency", AUDIBLE, hertz)
                .help("The peak's centre, or where a shelf has half its gain."),
        };
        let low = band(&mut g.inner("low", "Low"), 150.0);
        let mid = band(&mut g.inner("mid", "Mid"), 1000.0);
        let q = g
            .inner("mid", "Mid")
            .effect("q", "Q", Range::logarithmic(0.1, 20.0, Unit::Plain), 0.707)
            .help("The narrowness of the peak.");
        let high = band(&mut g.inner("high", "High"), 5000.0);
        Self { bands: [low, mid, high], q }
    }
}

pub struct Chorus {
    pub mix: Id,
    pub voices: Id,
    pub rate: Id,
    pub depth: Id,
    pub delay: Id,
    pub shimmer: Id,
    pub width: Id,
}

impl Chorus {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "chorus", "Chorus");
        Self {
            mix: g.effect("mix", "Mix", Range::AMOUNT, 0.0).help("From off to the moving copies alone."),
            voices: g
                .whole("voices", "Voices", 1, MOST_CHORUS_VOICES as i16, 1)
                .help("The copies on each side: one is gentle, three or more are an ensemble."),
            rate: g.effect("rate", "Rate", SWEEP_RATE, 0.5).help("How often the copies drift sharp and flat."),
            depth: g.effect("depth", "Depth", Range::AMOUNT, 0.4).help("How far they drift."),
            delay: g
                .effect("delay", "Delay", Range::logarithmic(0.001, LONGEST_CHORUS_DELAY, Unit::Seconds), 0.01)
                .help("How far the copies lag. Short is hollow like a flanger, and long doubles the player."),
            shimmer: g
                .effect("shimmer", "Shimmer", Range::AMOUNT, 0.0)
                .help("Adds the quick vibrato of a string machine to each copy."),
            width: g.effect("width", "Width", Range::AMOUNT, 1.0).help("From copies in the middle to the two sides."),
        }
    }
}

pub struct Phaser {
    pub mix: Id,
    pub notches: Id,
    pub center: Id,
    pub depth: Id,
    pub feedback: Id,
    pub sync: ChoiceId<Switch>,
    pub rate: Id,
    pub division: ChoiceId<Division>,
    pub spread: Id,
}

impl Phaser {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "phaser", "Phaser");
        Self {
            mix: g.effect("mix", "Mix", Range::AMOUNT, 0.0).help("Off at 0. The notches are deepest at 0.5."),
            notches: g.whole("notches", "Notches", 1, MOST_NOTCHES as i16, 2).help("How many notches sweep."),
            center: g.effect("center", "Centre", AUDIBLE, 800.0).help("The middle of the notches, and of their sweep."),
            depth: g.effect("depth", "Depth", Range::AMOUNT, 0.5).help("The sweep: three octaves each way at 1."),
            feedback: g
                .effect("feedback", "Feedback", Range::linear(-0.95, 0.95, Unit::Plain), 0.0)
                .help("Raises peaks between the notches, or in their places when negative."),
            sync: g.choice("sync", "Sync", Switch::Off).help("Locks the sweep to the host's tempo and position."),
            rate: g.effect("rate", "Rate", SWEEP_RATE, 0.3).help("Sweeps a second, unless locked to the tempo."),
            division: g.choice("division", "Division", Division::Two).help("One sweep, when locked to the tempo."),
            spread: g
                .effect("spread", "Spread", Range::ANGLE, 90.0)
                .help("How far the right side's sweep is ahead of the left's."),
        }
    }
}

choice!(DelayMode {
    Stereo "stereo" "Stereo",
    PingPong "ping_pong" "Ping-pong",
    Cross "cross" "Cross",
    Mono "mono" "Mono",
});

pub struct Delay {
    pub mix: Id,
    pub mode: ChoiceId<DelayMode>,
    pub sync: ChoiceId<Switch>,
    pub time: Id,
    pub division: ChoiceId<Division>,
    pub offset: Id,
    pub feedback: Id,
    pub low_cut: Id,
    pub high_cut: Id,
    pub wander: Id,
    pub dc_block: ChoiceId<Switch>,
}

impl Delay {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "delay", "Delay");
        Self {
            mix: g.effect("mix", "Mix", Range::AMOUNT, 0.0).help("From off to the echoes alone."),
            mode: g
                .choice("mode", "Mode", DelayMode::Stereo)
                .help("Echoes keep their sides, bounce from left to right, swap sides, or stand in the middle."),
            sync: g.choice("sync", "Sync", Switch::Off).help("Takes the time from the host's tempo."),
            time: g
                .effect("time", "Time", Range::logarithmic(0.001, LONGEST_DELAY, Unit::Seconds), 0.375)
                .role(Role::Instant)
                .help("The time between echoes, unless taken from the tempo."),
            division: g
                .choice("division", "Division", Division::DottedEighth)
                .help("The time between echoes in tempo. It is halved until it fits in 4 s."),
            offset: g
                .effect("offset", "Offset", Range::linear(-0.75, 0.75, Unit::Plain), 0.0)
                .role(Role::Instant)
                .help("Shortens the left side's time by this share, or the right's when negative."),
            feedback: g
                .effect("feedback", "Feedback", Range::AMOUNT, 0.35)
                .help("Each echo's amplitude over the last one's. At 1 they never end."),
            low_cut: g
                .effect("low_cut", "Low Cut", Range::logarithmic(LOWEST_CUT, 5000.0, Unit::Hertz), LOWEST_CUT)
                .help("Thins each echo more than the last. Off at its lowest."),
            high_cut: g
                .effect("high_cut", "High Cut", Range::logarithmic(200.0, HIGHEST_CUT, Unit::Hertz), HIGHEST_CUT)
                .help("Darkens each echo more than the last. Off at its highest."),
            wander: g.effect("wander", "Wander", Range::AMOUNT, 0.0).help("Lets the echoes waver, as on tape."),
            dc_block: g
                .choice("dc_block", "DC Block", Switch::Off)
                .since(Release::Third)
                .help("Keeps a DC offset out of the echoes, where it would pile up. Loading a sample turns it on."),
        }
    }
}

pub struct Compressor {
    pub threshold: Id,
    pub ratio: Id,
    pub attack: Id,
    pub release: Id,
    pub knee: Id,
    pub gain: Id,
    pub mix: Id,
}

impl Compressor {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = group(table, "compressor", "Compressor");
        Self {
            threshold: g
                .effect("threshold", "Threshold", Range::linear(-60.0, 0.0, Unit::Decibels), -24.0)
                .help("The peak level above which the sound is turned down."),
            ratio: g
                .effect("ratio", "Ratio", Range::logarithmic(1.0, 20.0, Unit::Plain), 1.0)
                .help("How many decibels above the threshold go in for one that comes out. At 1 it is off."),
            attack: g
                .effect("attack", "Attack", Range::logarithmic(0.0001, 0.5, Unit::Seconds), 0.01)
                .help("How soon a loud sound is turned down. Longer lets its attack through."),
            release: g
                .effect("release", "Release", Range::logarithmic(0.005, 5.0, Unit::Seconds), 0.15)
                .help("The time in which the level that it follows may fall 10 dB."),
            knee: g
                .effect("knee", "Knee", Range::linear(0.0, 24.0, Unit::Decibels), 6.0)
                .help("The span about the threshold over which compression sets in."),
            gain: g
                .effect("gain", "Gain", Range::linear(-12.0, 36.0, Unit::Decibels), 0.0)
                .help("Makes up for the level that compression takes."),
            mix: g.effect("mix", "Mix", Range::AMOUNT, 1.0).help("Below 1, blends the untouched sound back in."),
        }
    }
}
