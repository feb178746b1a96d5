//! The player's set-up: learned controllers, program change, MPE and MTS-ESP. Presets leave all of it alone.

use egui::{Align2, Rect, ScrollArea, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::setup::PROGRAM_CHOICES;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{ButtonStyle, Icon, KNOB_HEIGHT, LINE_HEIGHT, MenuGroup};
use crate::params::{Switch, params};
use crate::preset::setup::{Encoding, PROGRAMS_IN_A_BANK, ProgramList, Setup};

const SWITCH_WIDTH: f32 = 96.0;
/// The kinds of controller to choose from. An endless encoder is named by the value that it sends for a step to the
/// right.
const CONTROLLER_KINDS: [(&str, Option<Encoding>); 3] =
    [("Knob", None), ("Endless, 1", Some(Encoding::AroundZero)), ("Endless, 65", Some(Encoding::Around64))];

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let setup = c.model.session.host.setup();
    let [mpe, master, keep] = page.cut_right(270.0, GAP).rows(GAP);
    let [controllers, programs] = page.columns(GAP);
    controllers_panel(c, controllers, &setup);
    programs_panel(c, programs, setup.programs.as_deref());
    mpe_panel(c, mpe);
    master_panel(c, master, setup.follows_mts);
    default_panel(c, keep);
}

fn explain(c: &Canvas, rect: Rect, text: &str) {
    c.paragraph(rect.shrink2(vec2(3.0, 0.0)), text, TextKind::Label, theme::FAINT);
}

fn controllers_panel(c: &mut Canvas, rect: Rect, setup: &Setup) {
    let mut panel = c.panel(rect, "Controllers");
    let soft_takeover = c.switch(panel.header.cut_right(SWITCH_WIDTH, 6.0), "Soft takeover", setup.soft_takeover);
    c.text_in(panel.header, Align2::RIGHT_CENTER, "Soft takeover", TextKind::Label, theme::SOFT);
    if soft_takeover != setup.soft_takeover {
        c.model.change_setup(|setup| setup.soft_takeover = soft_takeover);
    }
    let help = "Right-click any control, choose MIDI learn, and turn a knob on your controller to the right. With \
                soft takeover, a knob does nothing until it has passed the present value.";
    explain(c, panel.body.cut_top(46.0, 4.0), help);
    c.well(panel.body);
    let learned = Vec::from_iter(&setup.controllers);
    if learned.is_empty() {
        c.text(panel.body.center(), Align2::CENTER_CENTER, "No controller is learned.", TextKind::Body, theme::FAINT);
    }
    c.rows(panel.body.shrink(4.0), ScrollArea::vertical().id_salt("controllers"), learned.len(), |c, row, index| {
        let (&number, &id) = learned[index];
        let mut line = row.shrink2(vec2(6.0, 2.0));
        let forget = c.icon_button(line.cut_right(LINE_HEIGHT, 8.0), Icon::Close, &format!("Forget CC {number}"), "");
        c.text_in(line.cut_left(56.0, 0.0), Align2::LEFT_CENTER, &format!("CC {number}"), TextKind::Value, c.accent);
        let spec = params().spec(id);
        controller_kind(c, line.cut_right(96.0, 6.0), number, setup.encoders.get(&number).copied());
        c.text_in(
            line.cut_right(66.0, 4.0),
            Align2::RIGHT_CENTER,
            &spec.show(c.get(id)),
            TextKind::Value,
            theme::FAINT,
        );
        c.text_fitted(line, Align2::LEFT_CENTER, &spec.name, TextKind::Body, theme::TEXT);
        if forget.clicked() {
            c.model.change_setup(|setup| _ = setup.controllers.remove(&number));
        }
    });
}

fn controller_kind(c: &mut Canvas, rect: Rect, number: u8, encoding: Option<Encoding>) {
    let chosen = CONTROLLER_KINDS.iter().position(|(_, kind)| *kind == encoding).unwrap_or(0);
    let help = "A knob sends its position. An endless encoder sends steps: 1 or 65 for each one to the right.";
    let chooser = c.list_box(rect, &format!("Kind of CC {number}"), Some(CONTROLLER_KINDS[chosen].0), help);
    let items = CONTROLLER_KINDS.iter().enumerate().map(|(index, (name, _))| (name.to_string(), index)).collect();
    if let Some(picked) = c.grouped_menu(&chooser, chosen, || vec![MenuGroup { name: String::new(), items }]) {
        c.model.change_setup(|setup| match CONTROLLER_KINDS[picked].1 {
            Some(encoding) => _ = setup.encoders.insert(number, encoding),
            None => _ = setup.encoders.remove(&number),
        });
    }
}

fn programs_panel(c: &mut Canvas, rect: Rect, list: Option<&ProgramList>) {
    let mut panel = c.panel(rect, "Program change");
    let title = list.map_or("Off", |list| &list.title);
    let chooser = c.list_box(panel.header.cut_right(160.0, 0.0), "Programs", Some(title), "");
    let chosen = PROGRAM_CHOICES.iter().position(|(name, _)| *name == title).unwrap_or(0);
    let items = PROGRAM_CHOICES.iter().enumerate().map(|(index, (name, _))| (name.to_string(), index)).collect();
    if let Some(picked) = c.grouped_menu(&chooser, chosen, || vec![MenuGroup { name: String::new(), items }]) {
        c.model.choose_programs(PROGRAM_CHOICES[picked]);
    }
    let help = "Program changes load the presets of this list, and bank select reaches past the first 128. The list stays \
                as it was when you chose it, so choose it again to take in new presets.";
    explain(c, panel.body.cut_top(46.0, 4.0), help);
    c.well(panel.body);
    let Some(ProgramList { programs, .. }) = list else {
        c.text(
            panel.body.center(),
            Align2::CENTER_CENTER,
            "Program changes are ignored.",
            TextKind::Body,
            theme::FAINT,
        );
        return;
    };
    c.rows(panel.body.shrink(4.0), ScrollArea::vertical().id_salt("programs"), programs.len(), |c, row, index| {
        let mut line = row.shrink2(vec2(6.0, 2.0));
        let name = &programs[index].name;
        let foreground = if *name == c.model.session.preset().name { c.accent } else { theme::TEXT };
        let number = (index % PROGRAMS_IN_A_BANK + 1).to_string();
        c.text_in(line.cut_left(26.0, 12.0), Align2::RIGHT_CENTER, &number, TextKind::Value, theme::SOFT);
        let bank = format!("bank {}", index / PROGRAMS_IN_A_BANK);
        c.text_in(line.cut_right(64.0, 4.0), Align2::RIGHT_CENTER, &bank, TextKind::Value, theme::FAINT);
        c.text_in(line, Align2::LEFT_CENTER, name, TextKind::Body, foreground);
    });
}

fn mpe_panel(c: &mut Canvas, rect: Rect) {
    let mut panel = c.panel(rect, "MPE");
    let ids = &params().controller;
    c.segments(panel.header.cut_right(SWITCH_WIDTH, 0.0), ids.mpe.id);
    let range = panel.body.cut_left(90.0, 4.0);
    c.dimmed(c.choice(ids.mpe) == Switch::Off, |c| c.knob_as(range, ids.mpe_bend_range, "Bend Range"));
    let help = "Each note bends by itself. A controller that announces MPE turns it on without this switch.";
    explain(c, panel.body.middle(KNOB_HEIGHT), help);
}

fn master_panel(c: &mut Canvas, rect: Rect, follows: bool) {
    let mut panel = c.panel(rect, "MTS-ESP");
    if c.switch(panel.header.cut_right(SWITCH_WIDTH, 0.0), "MTS-ESP", follows) != follows {
        c.model.change_setup(|setup| setup.follows_mts = !follows);
    }
    let (state, foreground) = match c.model.session.host.master_tuning() {
        None => ("No master is present.".to_owned(), theme::SOFT),
        Some(master) if follows => (format!("Following “{}”.", master.name), c.accent),
        Some(master) => (format!("Ignoring “{}”.", master.name), theme::SOFT),
    };
    c.text_in(panel.body.cut_top(30.0, 4.0).shrink(3.0), Align2::LEFT_CENTER, &state, TextKind::Body, foreground);
    explain(c, panel.body, "A master plugin in the same host tunes every note, live, in place of the preset’s tuning.");
}

fn default_panel(c: &mut Canvas, rect: Rect) {
    let mut body = c.panel(rect, "This set-up").body;
    let help = "New instances of Sestina will start with it.";
    if c.button(body.cut_bottom(28.0, 0.0), "Keep as my default", help, ButtonStyle::Plain).clicked() {
        c.model.keep_setup_as_default();
    }
    explain(
        c,
        body,
        "All on this page goes with your keyboard and not with a sound. It is saved in the project, and presets leave it alone.",
    );
}
