//! Parameters of the sample source.

use super::builder::Table;
use super::choice::choice;
use super::modulation::Envelope;
use super::playing::{FINE, TRANSPOSITION};
use super::{ChoiceId, Id, Range, Release, Role, Switch, Unit};

choice!(SampleMode {
    Play "play" "Play",
    Wavetable "wavetable" "Wavetable",
    Grains "grains" "Grains",
    Stretch "stretch" "Stretch",
});

choice!(BuiltInTable {
    Saw "saw" "Saw to square",
    Classic "classic" "Classic waves",
    Pulse "pulse" "Pulse width",
    Sync "sync" "Hard sync",
    Fold "fold" "Wavefolder",
    Resonance "resonance" "Resonance",
    Comb "comb" "Comb",
    Steps "steps" "Steps",
    Harmonics "harmonics" "Harmonics",
    Drawbars "drawbars" "Drawbars",
    Fm "fm" "FM 1:1",
    FmHollow "fm_hollow" "FM 1:2",
    FmTine "fm_tine" "FM tine",
    Feedback "feedback" "FM feedback",
    Summation "summation" "Summation",
    String "string" "String",
    Iteration "iteration" "Iteration",
    Chebyshev "chebyshev" "Chebyshev",
    Vowels "vowels" "Vowels",
    Formant "formant" "Formant",
    Glass "glass" "Glass",
    Periods "periods" "Periods",
});

choice!(LoopMode {
    Off "off" "Off",
    Forward "forward" "Forward",
    PingPong "ping_pong" "Ping-pong",
    Sustain "sustain" "While held",
});

choice!(LoopDirection { Forward "forward" "Forward", Backward "backward" "Backward" });

choice!(FrameLength {
    Auto "auto" "Auto",
    Of64 "64" "64",
    Of128 "128" "128",
    Of256 "256" "256",
    Of512 "512" "512",
    Of1024 "1024" "1024",
    Of2048 "2048" "2048",
    Of4096 "4096" "4096",
});

impl FrameLength {
    /// The length of a wavetable's frame in samples, or `None` if it is to be taken from the file.
    pub fn samples(self) -> Option<usize> {
        (self != Self::Auto).then(|| 32 << self as usize)
    }
}

choice!(GrainWindow {
    Smooth "smooth" "Smooth",
    Narrow "narrow" "Narrow",
    Flat "flat" "Flat",
    Decay "decay" "Decay",
    Swell "swell" "Swell",
});

pub struct SampleSource {
    pub level: Id,
    pub mode: ChoiceId<SampleMode>,
    pub table: ChoiceId<BuiltInTable>,
    pub root: Id,
    pub pitch: Id,
    pub fine: Id,
    pub key_track: Id,
    pub position: Id,
    pub speed: Id,
    pub reverse: ChoiceId<Switch>,
    pub looping: ChoiceId<LoopMode>,
    pub loop_start: Id,
    pub loop_end: Id,
    pub loop_fade: Id,
    pub grain: Id,
    pub density: Id,
    pub window: ChoiceId<GrainWindow>,
    pub scatter_time: Id,
    pub scatter_place: Id,
    pub scatter_pitch: Id,
    pub scatter_pan: Id,
    pub envelope: Envelope,
    pub frame: ChoiceId<FrameLength>,
    pub loop_direction: ChoiceId<LoopDirection>,
    pub legacy_loop: ChoiceId<Switch>,
    pub legacy_key_track: ChoiceId<Switch>,
}

impl SampleSource {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("sample", "Sample").since(Release::Second);
        Self {
            level: g.real("level", "Level", Range::AMOUNT, 0.0).help("The sample's share beside the engine."),
            mode: g
                .choice("mode", "Mode", SampleMode::Play)
                .role(Role::Structural)
                .help("Plays the file, cycles one frame of it, scatters grains of it, or stretches it in time."),
            table: g
                .choice("table", "Table", BuiltInTable::Saw)
                .help("What plays while no file is loaded. Outside wavetable mode it is a sweep through the table."),
            root: g
                .real("root", "Root", Range::linear(0.0, 127.0, Unit::Plain), 60.0)
                .help("The key that plays the file at its own pitch. Middle C is 60."),
            pitch: g.real("pitch", "Pitch", TRANSPOSITION, 0.0).help("Transposes the sample."),
            fine: g.real("fine", "Fine", FINE, 0.0).help("Detunes the sample."),
            key_track: g
                .real("key_track", "Key Track", Range::AMOUNT, 1.0)
                .help("How far the pitch follows the note. At 0 every key plays the root."),
            position: g
                .real("position", "Position", Range::AMOUNT, 0.0)
                .help("Where in the file a note starts, or the frame of a wavetable."),
            speed: g
                .real("speed", "Speed", Range::centred(8.0, Unit::Times), 1.0)
                .help("How fast grains and stretch move through the file, whatever the key. 0 freezes."),
            reverse: g
                .choice("reverse", "Reverse", Switch::Off)
                .role(Role::Structural)
                .help("Plays the file backwards."),
            looping: g
                .choice("loop", "Loop", LoopMode::Off)
                .role(Role::Structural)
                .help("Repeats the loop, goes back and forth in it, or repeats it until the key is let go."),
            loop_start: g
                .real("loop_start", "Loop Start", Range::AMOUNT, 0.0)
                .help("Where in the file the loop starts."),
            loop_end: g.real("loop_end", "Loop End", Range::AMOUNT, 1.0).help("Where in the file the loop ends."),
            loop_fade: g
                .real("loop_fade", "Loop Fade", Range::power(0.0, 0.5, 2, Unit::Plain), 0.1)
                .help("The share of the loop over which its end fades into its start."),
            grain: g
                .real("grain", "Grain", Range::logarithmic(0.002, 2.0, Unit::Seconds), 0.1)
                .help("How long each grain lasts."),
            density: g
                .real("density", "Density", Range::logarithmic(0.5, 2000.0, Unit::Hertz), 40.0)
                .help("Grains a second. At most 16 overlap."),
            window: g.choice("window", "Window", GrainWindow::Smooth).help("How each grain comes and goes."),
            scatter_time: g
                .real("scatter_time", "Scatter Time", Range::AMOUNT, 0.0)
                .help("From evenly spaced grains to ones that fall like rain."),
            scatter_place: g
                .real("scatter_place", "Scatter Place", Range::power(0.0, 30.0, 4, Unit::Seconds), 0.02)
                .help("How far from the position each grain may be taken."),
            scatter_pitch: g
                .real("scatter_pitch", "Scatter Pitch", Range::power(0.0, 48.0, 3, Unit::Semitones), 0.0)
                .help("How far each grain may be out of tune."),
            scatter_pan: g
                .real("scatter_pan", "Scatter Pan", Range::AMOUNT, 0.0)
                .help("How far the grains spread to left and right."),
            // By default this envelope has no attack and the longest release, so the amplifier's envelope alone shapes
            // the note.
            envelope: Envelope::declare(&mut g, [0.0, 0.005, 1.0, 30.0]),
            frame: g
                .choice("frame", "Frame", FrameLength::Auto)
                .since(Release::Third)
                .help("The samples in each frame of a wavetable's file. Auto follows the file, or else guesses."),
            loop_direction: g
                .choice("loop_direction", "Loop Direction", LoopDirection::Forward)
                .role(Role::Structural)
                .since(Release::Third)
                .help("Backward turns round at the loop's end, and then repeats the loop from its end to its start."),
            legacy_loop: g
                .choice("legacy_loop", "Legacy Loop", Switch::Off)
                .role(Role::Structural)
                .since(Release::Third)
                .help("Loops as Sestina 0.2 did: the fade may shorten the loop, and what lies outside it may click."),
            legacy_key_track: g
                .choice("legacy_key_track", "Legacy Key Track", Switch::Off)
                .role(Role::Structural)
                .since(Release::Third)
                .help("Key Track also scales bend, vibrato, transposition and detune, as it did in Sestina 0.2."),
        }
    }
}
