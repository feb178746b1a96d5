//! Which page is shown, and which of several like things each panel shows.

use crate::synth::route::ModSource;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Page {
    #[default]
    Sound,
    Modulation,
    Playing,
    Arpeggiator,
    Effects,
    Reverb,
    Browser,
    Midi,
}

impl Page {
    pub const TABS: [(Self, &str); 8] = [
        (Self::Sound, "Sound"),
        (Self::Effects, "Effects"),
        (Self::Reverb, "Reverb"),
        (Self::Modulation, "Modulation"),
        (Self::Arpeggiator, "Arp"),
        (Self::Playing, "Playing"),
        (Self::Browser, "Presets"),
        (Self::Midi, "MIDI"),
    ];
}

/// Which of the voice's sound sources the Sound page shows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum SourceTab {
    #[default]
    Main,
    Layer,
    Sample,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FmPart {
    Operator(usize),
    Pitch,
    Lfo,
}

impl Default for FmPart {
    fn default() -> Self {
        Self::Operator(0)
    }
}

#[derive(Default)]
pub struct Selection {
    pub page: Page,
    /// The page to which the browser closes.
    pub page_before: Page,
    /// Whether the browser has just opened, and its list is yet to take the focus.
    pub is_browser_new: bool,
    pub source_tab: SourceTab,
    /// How often the sound had been replaced, and what it was called, when that tab was last checked against it.
    pub(super) replacements_seen: u64,
    pub(super) name_seen: String,
    /// The source of modulation whose routes the rings turn, and whether its controls are open over the page.
    pub source: Option<ModSource>,
    pub shows_source: bool,
    pub shows_reshape: bool,
    pub filter: usize,
    pub envelope: usize,
    pub lfo: usize,
    pub function: usize,
    /// Which half of the matrix is in view.
    pub matrix_half: usize,
    pub fm_part: FmPart,
    pub shows_key_scaling: bool,
}
