//! The preset browser.

use egui::{Align2, Color32, Key, Modifiers, Rect, Role, ScrollArea, Sense, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::catalogue::{Collection, PresetFilter};
use crate::editor::model::files::ImportKind;
use crate::editor::pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{ButtonStyle, Icon, ROW_HEIGHT};
use crate::params::Choice;
use crate::params::modulation::MACROS;
use crate::params::voice::EngineKind;
use crate::preset::library::{Entry, Origin};
use crate::preset::sources::{self, SourceKind};
use crate::synth::route::ModSource;

const SEARCH: &str = "Search";
const LIST: &str = "Preset list";

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let mut filter = c.model.catalogue.filter().clone();
    draw_collections(c, page.cut_left(196.0, GAP), &mut filter);
    let details = page.cut_right(270.0, GAP);
    c.card(page);
    let mut rest = page.shrink(GAP);
    let search = rest.cut_top(30.0, GAP);
    let is_searching = c.field(search, SEARCH, "Search", 22.0, &mut filter.search).has_focus();
    c.icon(pos2(search.left() + 16.0, search.center().y), Icon::Search, theme::FAINT);
    source_chips(c, rest.cut_top(24.0, GAP), &mut filter);
    if filter != *c.model.catalogue.filter() {
        c.model.catalogue.set_filter(filter);
        c.ui.ctx().request_repaint();
    }
    let count = c.model.catalogue.shown_count();
    let tally = if count == 1 { "1 preset".to_owned() } else { format!("{count} presets") };
    c.text_in(search.shrink(10.0), Align2::RIGHT_CENTER, &tally, TextKind::Value, theme::FAINT);
    draw_list(c, rest, is_searching);
    draw_details(c, details);
}

pub fn focus_search(c: &Canvas) {
    c.focus_field(SEARCH, &c.model.catalogue.filter().search);
}

fn draw_collections(c: &mut Canvas, rect: Rect, filter: &mut PresetFilter) {
    let mut rest = c.panel(rect, "Library").body;
    let collections = [
        (Collection::All, "Everything"),
        (Collection::StartHere, "Start here"),
        (Collection::Favourites, "Favourites"),
        (Collection::Factory, "Factory"),
        (Collection::User, "User"),
        (Collection::Deleted, "Deleted"),
    ];
    for (collection, name) in collections {
        let response =
            c.option(rest.cut_top(ROW_HEIGHT, 0.0), Role::RadioButton, name, filter.collection == collection);
        c.list_row(&response, name, filter.collection == collection);
        if response.clicked() {
            filter.collection = collection;
        }
    }
    rest.cut_top(12.0, 0.0);
    c.heading(rest.cut_top(22.0, 6.0), "Category");
    let rows = c.model.catalogue.category_counts().len() + 1;
    c.rows(rest, ScrollArea::vertical().id_salt("categories"), rows, |c, rect, row| {
        let category = row.checked_sub(1).map(|index| c.model.catalogue.category_counts()[index].clone());
        let (name, count) = category.unzip();
        let is_chosen = filter.category == name;
        let label = name.as_deref().unwrap_or("Any category");
        let response = c.option(rect, Role::RadioButton, label, is_chosen);
        c.list_row(&response, label, is_chosen);
        let count = count.map(|count| count.to_string()).unwrap_or_default();
        c.text_in(rect.shrink2(vec2(9.0, 0.0)), Align2::RIGHT_CENTER, &count, TextKind::Value, theme::FAINT);
        if response.clicked() {
            filter.category = name.filter(|_| !is_chosen);
        }
    });
}

fn color_of(source: SourceKind) -> Color32 {
    match source {
        SourceKind::Engine(engine) => theme::accent(engine),
        SourceKind::Sample => theme::TEXT,
        SourceKind::Noise => theme::SOFT,
    }
}

fn source_chips(c: &mut Canvas, line: Rect, filter: &mut PresetFilter) {
    let engines = EngineKind::ALL.iter().copied().map(SourceKind::Engine);
    let sources = Vec::from_iter(engines.chain([SourceKind::Sample, SourceKind::Noise]));
    for (index, &source) in sources.iter().enumerate() {
        let chip = line.column(index, sources.len(), 4.0);
        let is_chosen = filter.source == Some(source);
        let response = c.option(chip, Role::CheckBox, &format!("Only {}", source.label()), is_chosen);
        let color = color_of(source);
        let fill = if is_chosen { color } else { color.gamma_multiply(if response.hovered() { 0.2 } else { 0.08 }) };
        c.painter().rect_filled(chip.shrink(0.5), 12.0, fill);
        c.text_in(
            chip,
            Align2::CENTER_CENTER,
            source.label(),
            TextKind::Label,
            if is_chosen { theme::BACKGROUND } else { color },
        );
        if response.clicked() {
            filter.source = (!is_chosen).then_some(source);
        }
    }
}

/// Whether the focus is merely where the mouse last left it. The list then takes it back, so that one can play the
/// keyboard or try a macro and step on with the arrow keys.
fn is_focus_idle(c: &Canvas) -> bool {
    let context = c.ui.ctx();
    let is_mouse_in_use = context.input(|input| input.pointer.any_down() || input.pointer.any_released());
    let is_asking = c.model.saving.is_some() || c.model.pending_load.is_some() || context.any_popup_open();
    !(is_mouse_in_use || is_asking || c.widget_state.is_using_keyboard || c.widget_state.typing.is_some())
}

fn draw_list(c: &mut Canvas, well: Rect, is_searching: bool) {
    c.well(well);
    let list = c.area(well, egui::Id::unique(LIST), Sense::click(), Role::ListBox, LIST);
    // The list waits until after the click that opened the page, since a click takes the focus from everything else.
    if !c.ui.input(|input| input.pointer.any_click())
        && std::mem::take(&mut c.model.selection.is_browser_new)
        && !is_searching
    {
        list.request_focus();
    }
    if !list.has_focus() && !is_searching && is_focus_idle(c) {
        list.request_focus();
        c.model.needs_frame = true;
    }
    if list.has_focus() {
        c.keep_arrow_keys(&list);
    }
    if list.has_focus() || is_searching {
        for (key, rows) in [(Key::ArrowDown, 1), (Key::ArrowUp, -1), (Key::PageDown, 10), (Key::PageUp, -10)] {
            for _ in 0..c.ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) {
                c.model.step_preset(rows);
            }
        }
    }
    let mut is_done = list.has_focus() && c.ui.input(|input| input.key_pressed(Key::Enter));
    let count = c.model.catalogue.shown_count();
    if count == 0 {
        let why = if c.model.jobs.is_busy() { "Reading the library…" } else { "No preset matches." };
        c.text(well.center(), Align2::CENTER_CENTER, why, TextKind::Body, theme::FAINT);
    }

    let (inside, cursor) = (well.shrink(4.0), c.model.cursor());
    let mut area = ScrollArea::vertical().id_salt("presets").animated(false);
    let (offset, old_count): (f32, usize) = c.ui.data(|data| data.get_temp(list.id)).unwrap_or_default();
    if count != old_count {
        // Until egui has seen the list's new length, it would spring back from an offset past the old end.
        c.model.needs_frame = true;
    } else if std::mem::take(&mut c.model.catalogue.should_scroll) {
        let top = cursor.unwrap_or(0) as f32 * ROW_HEIGHT;
        area = area.vertical_scroll_offset(offset.max(top + ROW_HEIGHT - inside.height()).min(top));
    }
    let mut starred = None;
    let offset = c.rows(inside, area, count, |c, rect, row| {
        let response = preset_row(c, rect, row, cursor == Some(row), &mut starred);
        if response.double_clicked() {
            is_done = true;
        } else if response.clicked() {
            c.model.load_row(row);
            list.request_focus();
        }
    });
    // The star is toggled only after the rows are drawn, since that can shorten the list.
    starred.into_iter().for_each(|origin| c.model.toggle_favourite(&origin));
    c.ui.data_mut(|data| data.insert_temp(list.id, (offset, count)));
    if is_done {
        c.model.show_page(c.model.selection.page_before);
    }
}

/// Draws one row of the list. A click on its star puts the preset's origin in `to_toggle`.
fn preset_row(
    c: &mut Canvas,
    rect: Rect,
    row: usize,
    is_chosen: bool,
    to_toggle: &mut Option<Origin>,
) -> egui::Response {
    let item = c.model.catalogue.shown(row);
    let is_filled = c.model.catalogue.is_in(Collection::Favourites, item);
    let source = item.entry.main_source();
    let Entry { name, category, author, origin, .. } = item.entry.clone();
    let (key, color) = (egui::Id::unique(&origin), color_of(source));
    // The list as a whole takes the focus, so that Tab does not go through every row.
    let response = c.area(rect, key, Sense::CLICK, Role::ListBoxOption, &name);
    c.mark_chosen(&response, is_chosen);
    if is_chosen {
        c.painter().rect_filled(rect, 4.0, color.gamma_multiply(0.16));
    } else if response.contains_pointer() || row % 2 == 1 {
        c.painter().rect_filled(
            rect,
            4.0,
            theme::TEXT.gamma_multiply(if response.contains_pointer() { 0.07 } else { 0.018 }),
        );
    }
    let mut line = rect;
    let star = line.cut_left(28.0, 2.0);
    let starred = c.area(star, key.with("star"), Sense::CLICK, Role::CheckBox, &format!("Favourite {name}"));
    c.mark_chosen(&starred, is_filled);
    let foreground = if is_filled {
        color
    } else if starred.hovered() {
        theme::TEXT
    } else {
        theme::HOVERED
    };
    c.icon(star.center(), Icon::Star { is_filled }, foreground);
    if starred.clicked() {
        *to_toggle = Some(origin);
    }
    let width = line.width();
    let (kind, foreground) = if is_chosen { (TextKind::Strong, color) } else { (TextKind::Body, theme::TEXT) };
    c.text_in(line.cut_left(width * 0.38, 8.0), Align2::LEFT_CENTER, &name, kind, foreground);
    c.text_in(line.cut_left(width * 0.21, 8.0), Align2::LEFT_CENTER, &category, TextKind::Label, theme::SOFT);
    c.painter().circle_filled(line.cut_left(6.0, 6.0).center(), 2.8, color);
    c.text_in(line.cut_left(width * 0.16, 8.0), Align2::LEFT_CENTER, source.label(), TextKind::Label, theme::SOFT);
    c.text_in(line, Align2::LEFT_CENTER, &author, TextKind::Label, theme::FAINT);
    response
}

fn draw_details(c: &mut Canvas, rect: Rect) {
    c.card(rect);
    let mut rest = rect.shrink(14.0);
    let preset = c.model.session.preset().clone();
    let title_line = rest.with_max_y(rest.top() + 26.0).expand2(vec2(6.0, 0.0));
    let title = c.paragraph(rest.with_max_y(rest.top() + 46.0), &preset.name, TextKind::Title, theme::TEXT);
    rest.cut_top(title, 5.0);
    let sources = Vec::from_iter(sources::of(&preset.patch).into_iter().map(SourceKind::label)).join(" + ");
    let facts = [sources.as_str(), &preset.category, &preset.author];
    let facts: Vec<_> = facts.into_iter().filter(|fact| !fact.is_empty()).collect();
    c.text_in(rest.cut_top(16.0, 10.0), Align2::LEFT_CENTER, &facts.join("  ·  "), TextKind::Label, c.accent);

    let [import, open] = rest.cut_bottom(28.0, 6.0).columns(6.0);
    let [save, export] = rest.cut_bottom(28.0, 6.0).columns(6.0);
    file_buttons(c, &mut rest, title_line);
    rest.cut_bottom(8.0, 0.0);
    let [scope, spectrum] = rest.cut_bottom(rest.height() * 0.42, 10.0).rows(6.0);
    let description = c.paragraph(rest.with_max_y(rest.top() + 76.0), &preset.description, TextKind::Body, theme::SOFT);
    rest.cut_top(description, 14.0);
    for source in (0..MACROS as u8).map(ModSource::Macro).chain([ModSource::ModWheel, ModSource::Pressure]) {
        let targets = c.model.session.targets_of(source);
        if !targets.is_empty() && rest.height() >= 20.0 {
            let mut line = rest.cut_top(20.0, 0.0);
            c.text_in(
                line.cut_left(72.0, 6.0),
                Align2::LEFT_CENTER,
                &c.model.session.source_label(source),
                TextKind::Label,
                theme::TEXT,
            );
            c.text_in(line, Align2::LEFT_CENTER, &targets.join(", "), TextKind::Label, theme::FAINT);
        }
    }
    pictures::scope(c, scope);
    pictures::spectrum(c, spectrum);
    if c.button(save, "Save as…", "Saves the sound among your presets.", ButtonStyle::Plain).clicked() {
        c.model.start_saving();
    }
    if c.button(export, "Export…", "Writes the whole sound to one file, to share.", ButtonStyle::Plain).clicked() {
        c.model.export();
    }
    if c.button(import, "Import DX7…", "Adds the voices of a bank to your presets.", ButtonStyle::Plain).clicked() {
        c.model.import(ImportKind::Bank);
    }
    if c.button(open, "Open…", "Loads a preset from any folder.", ButtonStyle::Plain).clicked() {
        c.model.import(ImportKind::Preset);
    }
}

/// Draws the buttons that show, rename, delete or restore one of the user's own presets. A new name is typed in a field
/// over `title`.
fn file_buttons(c: &mut Canvas, rest: &mut Rect, title: Rect) {
    let Some(item) = c.model.library_preset() else { return };
    let Entry { name, origin: Origin::User(path), .. } = item.entry.clone() else { return };
    let is_deleted = item.is_deleted;
    let [first, second, show] = rest.cut_bottom(28.0, 6.0).columns(6.0);
    if c.button(show, "Show file", "Opens its folder in the file manager.", ButtonStyle::Plain).clicked() {
        c.model.show_file(path.clone());
    }
    if is_deleted {
        if c.button(first.union(second), "Restore", "Puts it back among your presets.", ButtonStyle::Primary).clicked()
        {
            c.model.restore_preset(path);
        }
        return;
    }
    let rename = c.button(first, "Rename", "Gives the preset and its file another name.", ButtonStyle::Plain);
    if rename.clicked() {
        c.start_renaming_preset(&rename, title, path.clone());
    }
    if c.button(second, "Delete", "Moves it to Deleted, from where it can be restored.", ButtonStyle::Plain).clicked() {
        c.model.delete_preset(path, name);
    }
}
