//! The modulation matrix.

use egui::{Align2, Rect};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::editor::widgets::{Icon, LINE_HEIGHT, MenuGroup, Tab};
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, params};
use crate::synth::route::{ModSource, Route};

const SLOTS_IN_VIEW: usize = MATRIX_SLOTS / 2;

/// The cells of a slot's line: its number and mute button, source, via, amount, target and clear button.
fn cells(mut line: Rect) -> [Rect; 6] {
    let (number, clear_button) = (line.cut_left(38.0, 2.0), line.cut_right(20.0, 2.0));
    let [source, via, amount] =
        [0.21, 0.19, 0.18].map(|fraction| fraction * line.width()).map(|width| line.cut_left(width, 4.0));
    [number, source, via, amount, line, clear_button]
}

pub fn draw(c: &mut Canvas, rect: Rect) {
    let mut panel = c.panel(rect, "Matrix");
    let tab = |half: usize| {
        let slots = half * SLOTS_IN_VIEW..(half + 1) * SLOTS_IN_VIEW;
        let label = format!("{}–{}", slots.start + 1, slots.end);
        let is_in_use = c.model.session.patch().routes[slots].iter().any(Option::is_some);
        Tab { name: format!("Slots {label}"), label, is_in_use }
    };
    let tabs = [tab(0), tab(1)];
    c.model.selection.matrix_half = c.tabs(panel.header.cut_left(128.0, 0.0), &tabs, c.model.selection.matrix_half);
    let hint = "Or right-click any knob to modulate it";
    c.text_in(panel.header, Align2::RIGHT_CENTER, hint, TextKind::Value, theme::FAINT);
    let mut body = panel.body;
    for (cell, title) in
        cells(body.cut_top(14.0, 0.0)).into_iter().skip(1).zip(["Source", "Scaled by", "Depth", "Target"])
    {
        c.text_in(cell.with_min_x(cell.left() + 7.0), Align2::LEFT_CENTER, title, TextKind::Value, theme::FAINT);
    }
    for row in 0..SLOTS_IN_VIEW {
        let slot = c.model.selection.matrix_half * SLOTS_IN_VIEW + row;
        draw_slot(c, body.row(row, SLOTS_IN_VIEW, 0.0).middle(LINE_HEIGHT + 3.0), slot);
    }
}

fn draw_slot(c: &mut Canvas, line: Rect, slot: usize) {
    let [number, source_box, via_box, amount, target_box, clear_button] = cells(line);
    let (route, name) = (c.model.session.patch().routes[slot], format!("Mod {}", slot + 1));
    let foreground = if route.is_some() { c.accent } else { theme::FAINT };
    let [number, mute] = number.columns(0.0);
    c.text_in(number, Align2::CENTER_CENTER, &(slot + 1).to_string(), TextKind::Value, foreground);
    if route.is_some() {
        c.mute_button(mute, slot);
    }
    // An empty slot is filled by choosing either end, and the other end starts as something that can be heard.
    let base = route.unwrap_or(Route { source: ModSource::ModWheel, via: None, target: params().pitch.transpose });
    let mut chosen = None;
    let is_next = c.model.session.patch().routes.iter().position(Option::is_none) == Some(slot);
    let hint = |hint| if is_next { hint } else { "" };
    c.dimmed(route.is_none() && !is_next || c.model.session.patch().muted[slot], |c| {
        let source = draw_source_box(
            c,
            source_box,
            &format!("{name} Source"),
            route.map(|route| route.source),
            Some(hint("Add a source")),
        );
        chosen = source.flatten().map(|source| Route { source, ..base });
        let via = draw_source_box(c, via_box, &format!("{name} Via"), base.via, None);
        chosen = chosen.or(via.map(|via| Route { via, ..base }));
        c.slider(amount, params().modulation.amounts[slot], "");
        let target = route.map(|route| route.target);
        let label = target.map(|id| params().spec(id).name.as_str());
        let response = c.list_box(target_box, &format!("{name} Target"), label, hint("Add a target"));
        if let Some(target) = target {
            c.tooltip(&response, &params().spec(target).name, params().spec(target).help);
        }
        chosen = chosen.or(c.grouped_menu(&response, target, targets).flatten().map(|target| Route { target, ..base }));
    });
    match chosen {
        Some(route) if route.is_possible() => c.model.session.set_route(slot, chosen),
        Some(route) => {
            let name = &params().spec(route.target).name;
            c.model.notices.error(format!("Only a macro, scaled by nothing, can turn {name}."));
        }
        None => {}
    }
    if route.is_some() && c.icon_button(clear_button, Icon::Close, &format!("Clear {name}"), "").clicked() {
        c.model.session.set_route(slot, None);
    }
}

/// Draws a drop-down list of sources, and returns the new choice if one was made. A box without a `hint` is for the
/// optional second source, so its list also has "Nothing", which is returned as `Some(None)`.
fn draw_source_box(
    c: &mut Canvas,
    rect: Rect,
    name: &str,
    chosen: Option<ModSource>,
    hint: Option<&str>,
) -> Option<Option<ModSource>> {
    let label = chosen.map(|source| c.model.session.source_label(source));
    let response = c.list_box(rect, name, label.as_deref(), hint.unwrap_or_default());
    let macros: Vec<_> = (0..params().modulation.macros.len()).map(|index| c.model.session.macro_name(index)).collect();
    c.grouped_menu(&response, chosen, || {
        let mut groups = grouped(ModSource::all().map(|source| match source {
            ModSource::Envelope(_) | ModSource::Lfo(_) | ModSource::Function(_) => {
                ("Shapes".into(), source.label(), source)
            }
            ModSource::Macro(index) => ("Macros".into(), macros[usize::from(index)].clone(), source),
            ModSource::Controller(_) => ("Controllers".into(), source.label(), source),
            _ => ("Playing".into(), source.label(), source),
        }));
        if hint.is_none() {
            groups[0].items.insert(0, ("Nothing".into(), None));
        }
        groups
    })
}

fn targets() -> Vec<MenuGroup<Option<Id>>> {
    let targets = params().all().filter(|(id, _)| Route::can_target(*id));
    grouped(targets.map(|(id, spec)| {
        let group = spec.group.split('/').take(2).collect::<Vec<_>>().join(" ");
        let label = spec.name.strip_prefix(&format!("{group} ")).unwrap_or(&spec.name).to_owned();
        (group, label, id)
    }))
}

/// Gathers items, each with its group's name and its label, in the order in which the groups first appear.
fn grouped<T>(items: impl Iterator<Item = (String, String, T)>) -> Vec<MenuGroup<Option<T>>> {
    let mut groups: Vec<MenuGroup<_>> = Vec::new();
    for (name, label, item) in items {
        match groups.iter_mut().find(|group| group.name == name) {
            Some(group) => group.items.push((label, Some(item))),
            None => groups.push(MenuGroup { name, items: vec![(label, Some(item))] }),
        }
    }
    groups
}
