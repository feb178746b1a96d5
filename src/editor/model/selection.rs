//! Which page is shown, and which tab is chosen in each panel.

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
    /// The page to return to when the browser closes.
    pub page_before: Page,
    /// Whether the browser has just opened, and its list is yet to take the focus.
    pub is_browser_new: bool,
    pub source_tab: SourceTab,
    /// The session's count of replacements, and the sound's name, when `source_tab` was last checked against the sound.
    pub(super) replacements_seen: u64,
    pub(super) name_seen: String,
    /// The chosen modulation source. Dragging a knob's ring sets the depth of the route from this source.
    pub source: Option<ModSource>,
    /// Whether that source's controls are open over the page.
    pub shows_source: bool,
    /// Whether a recording's Reshape tab is chosen.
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
