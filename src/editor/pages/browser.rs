//! The preset browser.

use egui::{Align2, Key, Modifiers, Rect, Role, ScrollArea, Sense, UiBuilder, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::catalogue::{Filter, Shelf};
use crate::editor::files::Import;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{Icon, Look};
use crate::params::modulation::MACROS;
use crate::params::voice::EngineKind;
use crate::params::{Choice, params};
use crate::preset::library::Entry;
use crate::synth::route::Source;

const ROW_HEIGHT: f32 = 26.0;
const SEARCH: &str = "Search";
const LIST: &str = "Preset list";

impl Canvas<'_> {
    pub(super) fn browser(&mut self, mut page: Rect) {
        let mut filter = self.view.catalogue.filter().clone();
        self.shelves(page.cut_left(196.0, GAP), &mut filter);
        let details = page.cut_right(270.0, GAP);
        self.card(page);
        let mut rest = page.shrink(GAP);
        let search = rest.cut_top(30.0, GAP);
        let is_searching = self.field(search, SEARCH, "Search", 22.0, &mut filter.search).has_focus();
        self.icon(pos2(search.left() + 16.0, search.center().y), Icon::Search, theme::FAINT);
        self.engine_chips(rest.cut_top(24.0, GAP), &mut filter);
        if filter != *self.view.catalogue.filter() {
            self.view.catalogue.set_filter(filter);
            self.ui.ctx().request_repaint();
        }
        let count = self.view.catalogue.shown_count();
        let tally = if count == 1 { "1 preset".to_owned() } else { format!("{count} presets") };
        self.text_in(search.shrink(10.0), Align2::RIGHT_CENTER, &tally, Type::Value, theme::FAINT);
        self.list(rest, is_searching);
        self.details(details);
    }

    pub fn focus_search(&self) {
        self.focus_field(SEARCH, &self.view.catalogue.filter().search);
    }

    fn shelves(&mut self, rect: Rect, filter: &mut Filter) {
        let mut rest = self.panel(rect, "Library").body;
        let shelves = [
            (Shelf::All, "Everything"),
            (Shelf::Favourites, "Favourites"),
            (Shelf::Factory, "Factory"),
            (Shelf::User, "User"),
        ];
        for (shelf, name) in shelves {
            let response = self.option(rest.cut_top(ROW_HEIGHT, 0.0), Role::RadioButton, name, filter.shelf == shelf);
            self.list_row(&response, name, filter.shelf == shelf);
            if response.clicked() {
                filter.shelf = shelf;
            }
        }
        rest.cut_top(12.0, 0.0);
        self.heading(rest.cut_top(22.0, 6.0), "Category");
        let rows = self.view.catalogue.categories().len() + 1;
        self.rows(rest, ScrollArea::vertical().id_salt("categories"), rows, |c, rect, row| {
            let category = row.checked_sub(1).map(|index| c.view.catalogue.categories()[index].clone());
            let (name, count) = category.unzip();
            let is_chosen = filter.category == name;
            let label = name.as_deref().unwrap_or("Any category");
            let response = c.option(rect, Role::RadioButton, label, is_chosen);
            c.list_row(&response, label, is_chosen);
            let count = count.map(|count| count.to_string()).unwrap_or_default();
            c.text_in(rect.shrink2(vec2(9.0, 0.0)), Align2::RIGHT_CENTER, &count, Type::Value, theme::FAINT);
            if response.clicked() {
                filter.category = name.filter(|_| !is_chosen);
            }
        });
    }

    /// A scrolling list of which only the rows in view are drawn.
    pub(super) fn rows(
        &mut self,
        rect: Rect,
        area: ScrollArea,
        count: usize,
        mut draw: impl FnMut(&mut Canvas, Rect, usize),
    ) -> f32 {
        let mut ui = self.ui.new_child(UiBuilder::new().max_rect(rect));
        let shown = area.auto_shrink(false).show_rows(&mut ui, ROW_HEIGHT, count, |ui, rows| {
            self.nested(|c| {
                for row in rows {
                    let rect = c.allocate(c.ui.available_width(), ROW_HEIGHT);
                    draw(c, rect, row);
                }
            })(ui);
        });
        shown.state.clamped_offset().y
    }

    fn engine_chips(&mut self, line: Rect, filter: &mut Filter) {
        for (index, &engine) in EngineKind::ALL.iter().enumerate() {
            let chip = line.column(index, EngineKind::ALL.len(), 5.0);
            let is_chosen = filter.engine == Some(engine);
            let response = self.option(chip, Role::CheckBox, &format!("Only {}", engine.label()), is_chosen);
            let color = theme::accent(engine);
            let fill =
                if is_chosen { color } else { color.gamma_multiply(if response.hovered() { 0.2 } else { 0.08 }) };
            self.painter().rect_filled(chip.shrink(0.5), 12.0, fill);
            self.text_in(
                chip,
                Align2::CENTER_CENTER,
                engine.label(),
                Type::Label,
                if is_chosen { theme::BACKGROUND } else { color },
            );
            if response.clicked() {
                filter.engine = (!is_chosen).then_some(engine);
            }
        }
    }

    fn list(&mut self, well: Rect, is_searching: bool) {
        self.well(well);
        let list = self.area(well, egui::Id::unique(LIST), Sense::click(), Role::ListBox, LIST);
        // Not in the frame of the click that opened the page, which takes the focus from all else.
        if !self.ui.input(|input| input.pointer.any_click())
            && std::mem::take(&mut self.view.chosen.is_browser_new)
            && !is_searching
        {
            list.request_focus();
        }
        if list.has_focus() {
            self.keep_arrow_keys(&list);
        }
        if list.has_focus() || is_searching {
            for (key, rows) in [(Key::ArrowDown, 1), (Key::ArrowUp, -1), (Key::PageDown, 10), (Key::PageUp, -10)] {
                for _ in 0..self.ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) {
                    self.step_preset(rows);
                }
            }
        }
        let mut is_done = list.has_focus() && self.ui.input(|input| input.key_pressed(Key::Enter));
        let count = self.view.catalogue.shown_count();
        if count == 0 {
            let why = if self.view.jobs.is_busy() { "Reading the library…" } else { "No preset matches." };
            self.text(well.center(), Align2::CENTER_CENTER, why, Type::Body, theme::FAINT);
        }

        let (inside, cursor) = (well.shrink(4.0), self.view.catalogue.cursor(&self.session.preset().name));
        let mut area = ScrollArea::vertical().id_salt("presets").animated(false);
        if std::mem::take(&mut self.view.catalogue.follows) {
            let offset: f32 = self.ui.data(|data| data.get_temp(list.id)).unwrap_or_default();
            let top = cursor.unwrap_or(0) as f32 * ROW_HEIGHT;
            area = area.vertical_scroll_offset(offset.max(top + ROW_HEIGHT - inside.height()).min(top));
        }
        let offset = self.rows(inside, area, count, |c, rect, row| {
            let response = c.preset_row(rect, row, cursor == Some(row));
            if response.double_clicked() {
                is_done = true;
            } else if response.clicked() {
                c.load_row(row);
                list.request_focus();
            }
        });
        self.ui.data_mut(|data| data.insert_temp(list.id, offset));
        if is_done {
            self.turn_to(self.view.chosen.page_before);
        }
    }

    fn preset_row(&mut self, rect: Rect, row: usize, is_chosen: bool) -> egui::Response {
        let item = self.view.catalogue.shown(row);
        let is_filled = self.view.catalogue.is_on(Shelf::Favourites, item);
        let Entry { name, category, author, engine, origin, .. } = item.entry.clone();
        let (key, color) = (egui::Id::unique(&origin), theme::accent(engine));
        // The list as a whole takes the focus, so that Tab does not go through every row.
        let response = self.area(rect, key, Sense::CLICK, Role::ListBoxOption, &name);
        self.mark_chosen(&response, is_chosen);
        if is_chosen {
            self.painter().rect_filled(rect, 4.0, color.gamma_multiply(0.16));
        } else if response.contains_pointer() || row % 2 == 1 {
            self.painter().rect_filled(
                rect,
                4.0,
                theme::TEXT.gamma_multiply(if response.contains_pointer() { 0.07 } else { 0.018 }),
            );
        }
        let mut line = rect;
        let star = line.cut_left(28.0, 2.0);
        let starred = self.area(star, key.with("star"), Sense::CLICK, Role::CheckBox, &format!("Favourite {name}"));
        self.mark_chosen(&starred, is_filled);
        let ink = if is_filled {
            color
        } else if starred.hovered() {
            theme::TEXT
        } else {
            theme::HOVERED
        };
        self.icon(star.center(), Icon::Star { is_filled }, ink);
        if starred.clicked() {
            self.toggle_favourite(&origin);
        }
        let width = line.width();
        let (kind, ink) = if is_chosen { (Type::Strong, color) } else { (Type::Body, theme::TEXT) };
        self.text_in(line.cut_left(width * 0.38, 8.0), Align2::LEFT_CENTER, &name, kind, ink);
        self.text_in(line.cut_left(width * 0.21, 8.0), Align2::LEFT_CENTER, &category, Type::Label, theme::SOFT);
        self.painter().circle_filled(line.cut_left(6.0, 6.0).center(), 2.8, color);
        self.text_in(line.cut_left(width * 0.16, 8.0), Align2::LEFT_CENTER, engine.label(), Type::Label, theme::SOFT);
        self.text_in(line, Align2::LEFT_CENTER, &author, Type::Label, theme::FAINT);
        response
    }

    fn details(&mut self, rect: Rect) {
        self.card(rect);
        let mut rest = rect.shrink(14.0);
        let preset = self.session.preset().clone();
        let title = self.paragraph(rest.with_max_y(rest.top() + 46.0), &preset.name, Type::Title, theme::TEXT);
        rest.cut_top(title, 5.0);
        let mut engines = self.choice(params().source.engine).label().to_owned();
        engines.extend(self.choice(params().layer.engine).kind().map(|layer| format!(" + {}", layer.label())));
        let facts = [engines.as_str(), &preset.category, &preset.author];
        let facts: Vec<_> = facts.into_iter().filter(|fact| !fact.is_empty()).collect();
        self.text_in(rest.cut_top(16.0, 10.0), Align2::LEFT_CENTER, &facts.join("  ·  "), Type::Label, self.accent);

        let [import, open] = rest.cut_bottom(28.0, 6.0).columns(6.0);
        let [save, export] = rest.cut_bottom(28.0, 14.0).columns(6.0);
        let [scope, spectrum] = rest.cut_bottom(rest.height() * 0.42, 10.0).rows(6.0);
        let description =
            self.paragraph(rest.with_max_y(rest.top() + 76.0), &preset.description, Type::Body, theme::SOFT);
        rest.cut_top(description, 14.0);
        for source in (0..MACROS as u8).map(Source::Macro).chain([Source::ModWheel, Source::Pressure]) {
            let targets = self.targets_of(source);
            if !targets.is_empty() && rest.height() >= 20.0 {
                let mut line = rest.cut_top(20.0, 0.0);
                self.text_in(
                    line.cut_left(72.0, 6.0),
                    Align2::LEFT_CENTER,
                    &self.source_label(source),
                    Type::Label,
                    theme::TEXT,
                );
                self.text_in(line, Align2::LEFT_CENTER, &targets.join(", "), Type::Label, theme::FAINT);
            }
        }
        self.scope(scope);
        self.spectrum(spectrum);
        if self.button(save, "Save as…", "Saves the sound among your presets.", Look::Plain).clicked() {
            self.start_saving();
        }
        if self.button(export, "Export…", "Writes the whole sound to one file, to share.", Look::Plain).clicked() {
            self.export();
        }
        if self.button(import, "Import DX7…", "Adds the voices of a bank to your presets.", Look::Plain).clicked() {
            self.import(Import::Bank);
        }
        if self.button(open, "Open…", "Loads a preset from any folder.", Look::Plain).clicked() {
            self.import(Import::Preset);
        }
    }
}
