//! The editor's colours, fonts and egui style.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Shadow, Stroke, TextStyle, Visuals};

use super::system_fonts::SystemFonts;
use crate::params::voice::EngineKind;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const BACKGROUND: Color32 = rgb(0x0c0d11);
pub const BAR: Color32 = rgb(0x14161c);
pub const PANEL: Color32 = rgb(0x1b1e26);
/// The colour of a well, which is the dark, recessed area behind a picture or a list.
pub const WELL: Color32 = rgb(0x0f1116);
pub const GRID: Color32 = rgb(0x1d2029);
pub const EDGE: Color32 = rgb(0x292d38);
pub const CONTROL: Color32 = rgb(0x2a2e3a);
pub const HOVERED: Color32 = rgb(0x383d4c);
pub const POPUP: Color32 = rgb(0x20242e);

pub const TEXT: Color32 = rgb(0xe9ebf1);
pub const SOFT: Color32 = rgb(0xb0b6c5);
pub const FAINT: Color32 = rgb(0x7d8497);
pub const MODULATION: Color32 = rgb(0xd8fff4);
pub const WARNING: Color32 = rgb(0xffc65c);
pub const ERROR: Color32 = rgb(0xff6b6b);

/// The space between panels, and inside their edges.
pub const GAP: f32 = 8.0;

pub fn accent(engine: EngineKind) -> Color32 {
    rgb(match engine {
        EngineKind::Fm => 0x4fc8f5,
        EngineKind::Dsf => 0xffa057,
        EngineKind::String => 0x62dfa0,
        EngineKind::Additive => 0xff7b9c,
        EngineKind::Iteration => 0xb293ff,
        EngineKind::Chebyshev => 0xeed95e,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextKind {
    /// The smallest text, for the numbers along an axis.
    Tiny,
    Value,
    Label,
    Body,
    Strong,
    /// Widely spaced letters, for headings in capitals.
    Heading,
    Title,
}

const SEMIBOLD: &str = "semibold";

impl TextKind {
    pub fn font(self) -> FontId {
        let semibold = || FontFamily::Name(SEMIBOLD.into());
        match self {
            Self::Tiny => FontId::proportional(9.5),
            Self::Value => FontId::proportional(10.5),
            Self::Label => FontId::proportional(11.0),
            Self::Body => FontId::proportional(12.0),
            Self::Strong => FontId::new(12.5, semibold()),
            Self::Heading => FontId::new(10.5, semibold()),
            Self::Title => FontId::new(17.0, semibold()),
        }
    }

    pub fn letter_spacing(self) -> f32 {
        if self == Self::Heading { 1.0 } else { 0.0 }
    }
}

pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.add_font_provider(Arc::new(SystemFonts::default()));
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| {
        options.zoom_with_keyboard = false;
        // A drag moves nothing until it has gone this far.
        options.input_options.max_click_dist = 3.0;
    });
    context.all_styles_mut(|style| {
        for text in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text, TextKind::Body.font());
        }
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.interaction.tooltip_grace_time = 0.0;
        style.spacing.item_spacing = egui::vec2(0.0, 0.0);
        style.spacing.menu_margin = 6.into();
        style.spacing.tooltip_width = 260.0;
        style.spacing.scroll = egui::style::ScrollStyle { bar_width: 6.0, ..egui::style::ScrollStyle::solid() };
        style.visuals = visuals();
    });
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (family, weight) in [(FontFamily::Proportional, 450.0), (FontFamily::Name(SEMIBOLD.into()), 620.0)] {
        let name = format!("Inter {weight}");
        let mut face = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        face.tweak.coords = VariationCoords::new([(b"wght", weight)]);
        fonts.font_data.insert(name.clone(), Arc::new(face));
        fonts.families.insert(family, [vec![name], fallbacks.clone()].concat());
    }
    fonts
}

fn visuals() -> Visuals {
    let mut visuals = Visuals {
        override_text_color: Some(TEXT),
        weak_text_color: Some(FAINT),
        panel_fill: BACKGROUND,
        window_fill: POPUP,
        window_stroke: Stroke::new(1.0, HOVERED),
        extreme_bg_color: WELL,
        menu_corner_radius: 7.into(),
        popup_shadow: Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(140) },
        ..Visuals::dark()
    };
    visuals.selection.bg_fill = rgb(0x3d4a6b);
    visuals.text_cursor.stroke = Stroke::new(1.5, TEXT);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals.widgets.inactive.bg_fill = HOVERED;
    visuals.widgets.hovered.bg_fill = FAINT;
    visuals.widgets.active.bg_fill = FAINT;
    visuals
}
