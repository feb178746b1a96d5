//! Text fields, and the one that opens over a control to take a value.

use std::path::PathBuf;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Area, Event, EventFilter, FocusDirection, Key, Order, Rect, Response, Stroke, StrokeKind, TextEdit, vec2,
};

use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::editor::widget_state::{FieldTarget, Typing};
use crate::params::{Id, params};

const LONGEST_TEXT: usize = 400;

impl Canvas<'_> {
    /// Draws a text field. `indent` leaves space for an icon. Arriving by Tab selects all of the text, so that what is
    /// typed next replaces it.
    pub fn field(&mut self, rect: Rect, name: &str, hint: &str, indent: f32, text: &mut String) -> Response {
        let response = self.plain_field(rect, name, hint, indent, text);
        if response.gained_focus() && self.widget_state.is_using_keyboard {
            self.focus_field(name, text);
        }
        response
    }

    fn plain_field(&mut self, rect: Rect, name: &str, hint: &str, indent: f32, text: &mut String) -> Response {
        let key = field_key(name);
        let edge = if self.ui.memory(|memory| memory.has_focus(key)) { self.accent } else { theme::EDGE };
        self.painter().rect(rect, 5.0, theme::WELL, Stroke::new(1.0, edge), StrokeKind::Inside);
        let inner = rect.with_min_x(rect.left() + indent).shrink2(vec2(7.0, 1.0));
        let edit = TextEdit::singleline(text).id(key).frame(egui::Frame::NONE).margin(0).char_limit(LONGEST_TEXT);
        let edit = edit.hint_text(hint.to_owned()).desired_width(inner.width()).align(Align2::LEFT_CENTER);
        self.ui.place(inner, edit).accessible_name(name)
    }

    /// Moves the focus to a field, with all its text selected.
    pub fn focus_field(&self, name: &str, text: &str) {
        self.focus_with(name, whole(text));
    }

    fn focus_with(&self, name: &str, selection: CCursorRange) {
        let mut state = TextEdit::load_state(self.ui.ctx(), field_key(name)).unwrap_or_default();
        state.cursor.set_char_range(Some(selection));
        TextEdit::store_state(self.ui.ctx(), field_key(name), state);
        self.ui.memory_mut(|memory| memory.request_focus(field_key(name)));
    }

    /// Opens a field over the focused control on a key press. Enter opens it with the present value, and the first
    /// character of a number opens it with that character.
    pub(super) fn start_typing_on_key(&mut self, response: &Response, id: Id) {
        let typed = self.ui.input_mut(|input| {
            let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '.');
            let mut typed = String::new();
            input.events.retain(|event| match event {
                Event::Text(text) if is_number(text) || !typed.is_empty() => {
                    typed.push_str(text);
                    false
                }
                _ => true,
            });
            (!typed.is_empty()).then_some(typed)
        });
        if typed.is_some() || self.ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)) {
            self.start_typing(response, id, typed);
        }
    }

    pub(super) fn start_typing(&mut self, response: &Response, id: Id, typed: Option<String>) {
        let end = typed.as_ref().map(|text| CCursorRange::one(CCursor::new(text.chars().count())));
        let text = typed.unwrap_or_else(|| self.model.session.show(id));
        self.open_field(response, FieldTarget::Value(id), end.unwrap_or_else(|| whole(&text)), text);
    }

    pub fn start_renaming_macro(&mut self, response: &Response, index: usize) {
        let name = self.model.session.macro_name(index);
        self.open_field(response, FieldTarget::MacroName(index), whole(&name), name);
    }

    /// Opens the field over `title`.
    pub fn start_renaming_preset(&mut self, response: &Response, title: Rect, path: PathBuf) {
        let name = self.model.session.preset().name.clone();
        self.open_field(response, FieldTarget::PresetName(path), whole(&name), name);
        self.widget_state.typing.iter_mut().for_each(|typing| typing.rect = title);
    }

    fn open_field(&mut self, response: &Response, target: FieldTarget, selection: CCursorRange, text: String) {
        let rect = Rect::from_center_size(response.rect.center_bottom() - vec2(0.0, 10.0), vec2(92.0, 24.0));
        self.widget_state.typing = Some(Typing { target, text, opener: response.id, rect, selection: Some(selection) });
    }

    /// Applies what has been typed if the user presses outside the field. This must run before any control is drawn,
    /// since the one that is pressed may open the next field or change to another sound.
    pub fn leave_field(&mut self) {
        if let Some(direction) = self.widget_state.tab_onwards.take() {
            self.ui.memory_mut(|memory| memory.move_focus(direction));
        }
        let is_pressed_outside = |typing: &mut Typing| {
            self.ui.input(|input| {
                let is_outside = |event: &Event| matches!(event, Event::PointerButton { pos, pressed: true, .. } if !typing.rect.contains(*pos));
                input.events.iter().any(is_outside)
            })
        };
        if let Some(typing) = self.widget_state.typing.take_if(is_pressed_outside) {
            self.ui.memory_mut(|memory| memory.surrender_focus(field_key(field_name(&typing.target))));
            self.take_typed(typing.target, typing.text.trim());
            self.model.session.finish();
        }
    }

    /// Draws the open field, if there is one, over everything else.
    pub fn draw_open_field(&mut self) {
        let Some(mut typing) = self.widget_state.typing.take() else { return };
        let name = field_name(&typing.target);
        let opening_selection = typing.selection.take();
        let is_opening = opening_selection.is_some();
        let context = self.ui.ctx().clone();
        let area = Area::new(egui::Id::unique("typing")).order(Order::Tooltip).fixed_pos(typing.rect.min);
        let field = area.default_size(typing.rect.size()).fade_in(false).show(
            &context,
            self.nested(|c| {
                let rect = c.allocate(typing.rect.width(), typing.rect.height());
                let field = c.plain_field(rect, name, "", 0.0, &mut typing.text);
                let filter = EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: false };
                c.ui.memory_mut(|memory| memory.set_focus_lock_filter(field.id, filter));
                if is_opening || c.ui.is_sizing_pass() {
                    field.request_focus();
                    return true;
                }
                field.has_focus()
            }),
        );
        // The text is selected after the field is drawn, because egui drops the selection of a field that is drawn in
        // the same frame as a click elsewhere.
        if let Some(selection) = opening_selection {
            self.focus_with(name, selection);
            context.request_repaint();
        }
        // Tab is handled here because the field is drawn last of all. egui would move the focus on from the field, and
        // not from the control that the field belongs to.
        let onwards = context.input(|input| {
            let direction = if input.modifiers.shift { FocusDirection::Previous } else { FocusDirection::Next };
            (input.key_pressed(Key::Tab) && !is_opening).then_some(direction)
        });
        if field.inner && onwards.is_none() {
            self.widget_state.typing = Some(typing);
            return;
        }
        if !context.input(|input| input.key_pressed(Key::Escape)) {
            self.take_typed(typing.target, typing.text.trim());
        }
        self.widget_state.tab_onwards = onwards;
        if onwards.is_some() || context.memory(|memory| memory.focused().is_none()) {
            context.memory_mut(|memory| memory.request_focus(typing.opener));
        }
        context.request_repaint();
    }

    fn take_typed(&mut self, target: FieldTarget, text: &str) {
        match target {
            FieldTarget::MacroName(index) => self.model.session.rename_macro(index, text),
            FieldTarget::PresetName(_) if text == self.model.session.preset().name => {}
            FieldTarget::PresetName(path) => self.model.rename_preset(path, text.to_owned()),
            FieldTarget::Value(id) => {
                let spec = params().spec(id);
                // What is shown is rounded, so leaving it as it was must not set it.
                if text.is_empty() || text == self.model.session.show(id) {
                    return;
                }
                match self.model.session.parse(id, &text.replace(',', ".")) {
                    Some(value) => self.model.session.set(id, value),
                    None => {
                        let (name, min, max) = (&spec.name, spec.show(spec.range.min), spec.show(spec.range.max));
                        self.model
                            .notices
                            .error(format!("“{text}” is not a value for {name}, which runs from {min} to {max}."));
                    }
                }
            }
        }
    }
}

fn field_name(target: &FieldTarget) -> &'static str {
    match target {
        FieldTarget::Value(_) => "Value",
        FieldTarget::MacroName(_) => "Macro name",
        FieldTarget::PresetName(_) => "Preset name",
    }
}

fn field_key(name: &str) -> egui::Id {
    egui::Id::unique(("field", name))
}

fn whole(text: &str) -> CCursorRange {
    CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))
}
