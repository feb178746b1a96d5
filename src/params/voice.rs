//! Parameters of the signal path around the engines.

use super::builder::Table;
use super::choice::choice;
use super::modulation::Envelope;
use super::{ChoiceId, Id, Range, Release, Role, Switch, Unit};

choice!(EngineKind {
    Fm "fm" "FM",
    Dsf "dsf" "Summation",
    String "string" "String",
    Additive "additive" "Additive",
    Iteration "iteration" "Iteration",
    Chebyshev "chebyshev" "Chebyshev",
});

choice!(LayerEngine {
    Off "off" "Off",
    Fm "fm" "FM",
    Dsf "dsf" "Summation",
    String "string" "String",
    Additive "additive" "Additive",
    Iteration "iteration" "Iteration",
    Chebyshev "chebyshev" "Chebyshev",
});

impl LayerEngine {
    pub fn kind(self) -> Option<EngineKind> {
        (self as usize).checked_sub(1).map(|index| <EngineKind as super::Choice>::ALL[index])
    }
}

choice!(Oversampling { None "1" "1x", Twice "2" "2x", Four "4" "4x", Eight "8" "8x" });

impl Oversampling {
    pub fn factor(self) -> usize {
        1 << self as usize
    }
}

choice!(EngineInput { Off "off" "Off", Layer "layer" "Layer", Sample "sample" "Sample", Noise "noise" "Noise" });

/// The main engine with its level and input, the oversampling, and the master output.
pub struct Main {
    pub engine: ChoiceId<EngineKind>,
    pub level: Id,
    pub input: ChoiceId<EngineInput>,
    pub input_level: Id,
    pub oversampling: ChoiceId<Oversampling>,
    pub master_gain: Id,
    pub limiter: ChoiceId<Switch>,
}

impl Main {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.loose_group("Main");
        Self {
            engine: g.choice("engine", "Engine", EngineKind::Fm).role(Role::Structural).help("The engine that plays."),
            level: g
                .real("engine.level", "Engine Level", Range::AMOUNT, 1.0)
                .help("The main engine's share beside the layer, the sample and the noise."),
            input: g
                .choice("engine.input", "Engine Input", EngineInput::Off)
                .role(Role::Structural)
                .since(Release::Second)
                .help("Feeds another source into the engine, after that source's envelope and before its level."),
            input_level: g
                .real("engine.input_level", "Engine Input Level", Range::AMOUNT, 1.0)
                .since(Release::Second)
                .help("How hard the input drives the engine."),
            oversampling: g
                .choice("oversampling", "Oversampling", Oversampling::Twice)
                .role(Role::Structural)
                .help("Runs FM, iteration, ladders and filter drive at a higher rate: less aliasing, more work."),
            master_gain: g
                .real("master.gain", "Master Gain", Range::linear(-60.0, 24.0, Unit::Decibels), 0.0)
                .role(Role::Global)
                .help("The output level, after the reverb."),
            limiter: g
                .choice("master.limiter", "Master Limiter", Switch::Off)
                .since(Release::Second)
                .help("Keeps the output within full scale, and leaves quiet sound alone."),
        }
    }
}

choice!(LayerMode { Mix "mix" "Mix", Ring "ring" "Ring", Amplitude "am" "AM" });

pub struct Layer {
    pub engine: ChoiceId<LayerEngine>,
    pub mode: ChoiceId<LayerMode>,
    pub level: Id,
    pub pitch: Id,
    pub fine: Id,
    pub delay: Id,
    pub envelope: Envelope,
}

impl Layer {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("layer", "Layer");
        Self {
            engine: g
                .choice("engine", "Engine", LayerEngine::Off)
                .role(Role::Structural)
                .help("A second engine, which plays with that engine's own settings."),
            mode: g
                .choice("mode", "Mode", LayerMode::Mix)
                .role(Role::Structural)
                .help("Adds the layer to the main engine, or ring- or amplitude-modulates the main engine with it."),
            level: g
                .real("level", "Level", Range::AMOUNT, 0.5)
                .help("The layer's level when mixed, and the depth of ring or amplitude modulation."),
            pitch: g.real("pitch", "Pitch", super::playing::TRANSPOSITION, 0.0).help("Transposes the layer."),
            fine: g.real("fine", "Fine", super::playing::FINE, 0.0).help("Detunes the layer."),
            delay: g.real("delay", "Delay", Range::TIME, 0.0).help("How long after the note the layer starts."),
            envelope: Envelope::declare(&mut g, Envelope::FLAT),
        }
    }
}

choice!(NoiseColor {
    White "white" "White",
    Pink "pink" "Pink",
    Brown "brown" "Brown",
    Blue "blue" "Blue",
    Violet "violet" "Violet",
    Grey "grey" "Grey",
    Black "black" "Black",
});

pub struct Noise {
    pub level: Id,
    pub color: ChoiceId<NoiseColor>,
}

impl Noise {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("noise", "Noise");
        Self {
            level: g.real("level", "Level", Range::AMOUNT, 0.0).help("Noise added before the filters."),
            color: g
                .choice("color", "Colour", NoiseColor::White)
                .role(Role::Structural)
                .help("In dB an octave: pink -3, brown -6, black -12, blue +3, violet +6. Grey follows the ear."),
        }
    }
}

pub struct Amp {
    pub envelope: Envelope,
    pub gain: Id,
    pub velocity: Id,
    pub pan: Id,
    pub send: Id,
}

impl Amp {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("amp", "Amp");
        Self {
            envelope: Envelope::declare(&mut g, Envelope::FLAT),
            gain: g
                .real("gain", "Gain", Range::linear(-60.0, 24.0, Unit::Decibels), 0.0)
                .help("The level of each voice, before the reverb."),
            velocity: g
                .real("velocity", "Velocity", Range::AMOUNT, 0.8)
                .help("How much softer a soft note is. At 1 the amplitude is the square of the velocity."),
            pan: g.real("pan", "Pan", Range::SIGNED, 0.0).help("From left to right, at constant power."),
            send: g
                .real("send", "Reverb Send", Range::AMOUNT, 1.0)
                .help("How much of the voice reaches the reverb. Unlike the reverb's mix, each note has its own."),
        }
    }
}

choice!(FilterType {
    Off "off" "Off",
    LowPass "lowpass" "Low-pass",
    HighPass "highpass" "High-pass",
    BandPass "bandpass" "Band-pass",
    Notch "notch" "Notch",
    Peak "peak" "Peak",
    LowShelf "lowshelf" "Low shelf",
    HighShelf "highshelf" "High shelf",
});

choice!(FilterModel { Clean "clean" "Clean", Steep "steep" "Steep", Ladder "ladder" "Ladder" });

impl FilterModel {
    /// Returns the model that is used for this response. A ladder has no notch, peak or shelf, so the steep filter
    /// stands in for it.
    pub fn for_response(self, response: FilterType) -> Self {
        let is_pass = matches!(response, FilterType::LowPass | FilterType::HighPass | FilterType::BandPass);
        if self == Self::Ladder && !is_pass { Self::Steep } else { self }
    }
}

pub struct Filter {
    pub response: ChoiceId<FilterType>,
    pub model: ChoiceId<FilterModel>,
    pub drive: Id,
    pub legacy_drive: ChoiceId<Switch>,
    pub cutoff: Id,
    pub q: Id,
    pub gain: Id,
    pub key_track: Id,
    pub env_amount: Id,
    pub envelope: Envelope,
}

impl Filter {
    pub(super) fn declare(table: &mut Table, number: usize) -> Self {
        let mut g = table.group(&format!("filter{number}"), &format!("Filter {number}"));
        Self {
            response: g.choice("type", "Type", FilterType::Off).role(Role::Structural).help("The filter's response."),
            model: g
                .choice("model", "Model", FilterModel::Clean)
                .role(Role::Structural)
                .since(Release::Second)
                .help("Clean falls 12 dB an octave, the others 24. The ladder saturates, and sings at the top of Q."),
            drive: g
                .real("drive", "Drive", Range::linear(0.0, 36.0, Unit::Decibels), 0.0)
                .since(Release::Second)
                .help("Saturates each voice on its way into the filter."),
            legacy_drive: g
                .choice("legacy_drive", "Legacy Drive", Switch::Off)
                .since(Release::Third)
                .help("Keeps the DC offset that the drive gives a lopsided wave, as Sestina 0.2 did."),
            cutoff: g
                .real("cutoff", "Cutoff", Range::logarithmic(10.0, 24000.0, Unit::Hertz), 2000.0)
                .help("The corner or centre frequency, for middle C."),
            q: g.real("q", "Q", Range::logarithmic(0.1, 40.0, Unit::Plain), 0.707)
                .help("Resonance, or the narrowness of a band. 0.707 is flat."),
            gain: g
                .real("gain", "Gain", Range::linear(-36.0, 36.0, Unit::Decibels), 0.0)
                .help("The boost or cut of the peak and shelf responses."),
            key_track: g
                .real("key_track", "Key Track", Range::linear(-2.0, 2.0, Unit::Plain), 0.0)
                .help("How far the cutoff follows the note. At 1 it moves an octave for each octave."),
            env_amount: g
                .real("env_amount", "Env Amount", Range::linear(-120.0, 120.0, Unit::Semitones), 0.0)
                .help("How far the filter's envelope moves the cutoff."),
            envelope: Envelope::declare(&mut g, Envelope::FLAT),
        }
    }
}

choice!(Placement { Pan "pan" "Pan", Position "position" "Position" });

pub struct Position {
    pub mode: ChoiceId<Placement>,
    pub azimuth: Id,
    pub distance: Id,
    pub doppler: Id,
}

impl Position {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("position", "Position");
        Self {
            mode: g
                .choice("mode", "Mode", Placement::Pan)
                .role(Role::Structural)
                .help("Places voices by pan, or by the time and level at which they reach each ear."),
            azimuth: g.real("azimuth", "Azimuth", Range::ANGLE, 0.0).help("The direction: 0 is ahead, 90 is right."),
            distance: g
                .real("distance", "Distance", Range::logarithmic(0.25, 100.0, Unit::Metres), 1.0)
                .help("The distance from the listener. Twice as far is 6 dB softer."),
            doppler: g
                .real("doppler", "Doppler", Range::AMOUNT, 1.0)
                .help("How much of the pitch shift of a changing distance is heard."),
        }
    }
}

choice!(UnisonPhase { Random "random" "Random", Aligned "aligned" "Aligned" });

pub struct Unison {
    pub count: Id,
    pub detune: Id,
    pub width: Id,
    pub phase: ChoiceId<UnisonPhase>,
}

impl Unison {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("unison", "Unison");
        Self {
            count: g.whole("count", "Count", 1, 16, 1).help("How many copies of the voice each new note plays."),
            detune: g
                .real("detune", "Detune", Range::power(0.0, 1200.0, 4, Unit::Cents), 12.0)
                .help("How far the outermost copies are from the note."),
            width: g.real("width", "Width", Range::AMOUNT, 0.7).help("How far the copies spread to left and right."),
            phase: g
                .choice("phase", "Phase", UnisonPhase::Random)
                .since(Release::Second)
                .help("Starts the copies at random phases, or all together, which gives every note the same attack."),
        }
    }
}
