//! The wheels and the keyboard, which play and show what is held.

use egui::{Align2, Color32, CornerRadius, Key, Rect, Response, Role, Sense, Stroke, pos2, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::model::keyboard::LETTERS;
use super::theme::{self, TextKind};
use super::units::key_name;
use super::widgets::Icon;

const OCTAVES: u8 = 5;
const WHITE_KEYS: usize = 7 * OCTAVES as usize + 1;
const HIGHEST_START: u8 = 60;
const LETTER_VELOCITY: f32 = 0.8;
const IVORY: Color32 = Color32::from_rgb(0xd9, 0xdc, 0xe4);

pub fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// The outline of the key so many semitones above the leftmost C.
fn key_rect(board: Rect, semitones: u8) -> Rect {
    // Black keys stand a little off the cracks, as on a piano.
    const CENTRES: [f32; 12] = [0.5, 0.92, 1.5, 2.08, 2.5, 3.5, 3.88, 4.5, 5.0, 5.5, 6.12, 6.5];
    let width = board.width() / WHITE_KEYS as f32;
    let centre = board.left() + (f32::from(semitones / 12 * 7) + CENTRES[usize::from(semitones % 12)]) * width;
    let size =
        if is_black(semitones) { vec2(width * 0.62, board.height() * 0.6) } else { vec2(width - 1.0, board.height()) };
    Rect::from_min_size(pos2(centre - size.x / 2.0, board.top()), size)
}

pub fn draw(c: &mut Canvas, mut rect: Rect) {
    let lowest = c.model.keyboard.lowest;
    if c.icon_button(rect.cut_left(16.0, 1.0), Icon::Previous, "Octave down", "").clicked() {
        c.model.keyboard.lowest = lowest.saturating_sub(12);
    }
    if c.icon_button(rect.cut_right(16.0, 1.0), Icon::Next, "Octave up", "").clicked() {
        c.model.keyboard.lowest = (lowest + 12).min(HIGHEST_START);
    }
    let response = c.area(rect.expand(2.0), egui::Id::unique("keys"), Sense::click_and_drag(), Role::Group, "Keyboard");
    let lowest = c.model.keyboard.lowest;
    let mut keys: Vec<_> = (0..=12 * OCTAVES).map(|step| (lowest + step, key_rect(rect, step))).collect();
    keys.sort_by_key(|(key, _)| is_black(*key));
    play_keys(c, &response, &keys);

    let down = c.model.output.snapshot.keys_down | c.model.keyboard.held;
    let foot = CornerRadius { nw: 0, ne: 0, sw: 2, se: 2 };
    for (key, outline) in keys {
        let is_down = down >> key & 1 == 1;
        if is_black(key) {
            c.painter().rect_filled(outline, foot, theme::BACKGROUND);
            let top = Rect::from_min_max(
                outline.min + vec2(1.2, 0.0),
                outline.max - vec2(1.2, if is_down { 1.2 } else { 4.0 }),
            );
            c.painter().rect_filled(top, foot, if is_down { c.accent } else { theme::CONTROL });
        } else {
            c.painter().rect_filled(outline, foot, if is_down { c.accent } else { IVORY });
        }
        if key % 12 == 0 {
            let name = key_name(key);
            c.text(
                outline.center_bottom() - vec2(0.0, 2.0),
                Align2::CENTER_BOTTOM,
                &name,
                TextKind::Tiny,
                theme::HOVERED,
            );
        }
    }
    let edge = [rect.left_top(), rect.right_top()];
    c.shade(&edge, rect.top() + 7.0, Color32::from_black_alpha(120), Color32::TRANSPARENT);
}

/// Plays the keys that the mouse and the computer's keyboard hold. `keys` has the black keys last, as they lie on top.
fn play_keys(c: &mut Canvas, response: &Response, keys: &[(u8, Rect)]) {
    let is_pressed = response.is_pointer_button_down_on() && c.ui.input(|input| input.pointer.primary_down());
    let (mut held, mut velocity) = (0, LETTER_VELOCITY);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_pressed)
        && let Some((key, outline)) =
            keys.iter().rfind(|(_, outline)| outline.expand2(vec2(0.5, 2.0)).contains(pointer))
    {
        held = 1 << key;
        velocity = egui::remap_clamp(pointer.y, outline.y_range(), 0.25..=1.0);
    }
    let has_focus = c.ui.memory(|memory| memory.focused().is_some()) || c.ui.ctx().any_popup_open();
    let keyboard = &mut c.model.keyboard;
    keyboard.plays_letters = has_focus && !c.ui.ctx().text_edit_focused() && c.model.saving.is_none();
    if keyboard.plays_letters {
        c.ui.input(|input| {
            let is_down = |letter: char| Key::from_name(&letter.to_string()).is_some_and(|key| input.key_down(key));
            for (key, letter) in (keyboard.lowest + 24..).zip(LETTERS.chars()) {
                held |= u128::from(is_down(letter) && !input.modifiers.command) << key;
            }
        });
    }
    keyboard.hold(c.model.session.host.as_mut(), held, velocity);
}

pub fn wheels(c: &mut Canvas, rect: Rect) {
    let [left, right] = rect.columns(4.0);
    let (response, moved) = wheel(c, left, "Pitch wheel", 0.5, 0.5 + c.model.keyboard.bend / 2.0);
    let is_held = response.dragged() || (response.has_focus() && c.ui.input(|input| !input.keys_down.is_empty()));
    c.model.keyboard.bend_to(c.model.session.host.as_mut(), if is_held { moved * 2.0 - 1.0 } else { 0.0 });

    let (_, value) = wheel(c, right, "Mod wheel", 0.0, c.model.keyboard.wheel);
    c.model.keyboard.turn_wheel_to(c.model.session.host.as_mut(), value);
}

/// Draws a wheel at `position`, with a bar from its `rest` position. Returns its position after any drag. All three run
/// from 0 to 1.
fn wheel(c: &mut Canvas, rect: Rect, name: &str, rest: f32, position: f32) -> (Response, f32) {
    c.painter().rect(rect, 4.0, theme::BACKGROUND, Stroke::new(1.0, theme::EDGE), egui::StrokeKind::Inside);
    let response = c.area(rect, egui::Id::unique(name), Sense::drag(), Role::Slider, name);
    c.tooltip(&response, name, "");
    let track = rect.shrink2(vec2(3.0, 7.0));
    let dragged = c.dragged(&response).map_or(0.0, |delta| -delta.y / track.height());
    let position = (position + dragged + c.steps(&response) * 0.05).clamp(0.0, 1.0);
    let y = |position: f32| track.bottom() - track.height() * position;
    let moved = Rect::from_two_pos(pos2(track.left(), y(rest)), pos2(track.right(), y(position)));
    c.painter().rect_filled(moved, 0.0, c.accent.gamma_multiply(0.35));
    let thumb = Rect::from_center_size(pos2(track.center().x, y(position)), vec2(track.width(), 8.0));
    c.painter().rect_filled(thumb, 2.0, theme::HOVERED);
    c.painter().hline(thumb.x_range().shrink(2.0), thumb.center().y, Stroke::new(1.5, c.accent));
    (response, position)
}
