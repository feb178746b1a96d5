//! The wheels and the keyboard, which play and show what is held.

use egui::{Align2, Color32, CornerRadius, Key, Rect, Response, Role, Sense, Stroke, pos2, vec2};

use super::canvas::Canvas;
use super::host::Host;
use super::layout::Cut;
use super::pictures::key_name;
use super::theme::{self, Type};
use super::widgets::Icon;
use crate::synth::event::{Event, Note, NoteFilter};

/// The computer's keys that play, in semitones from the third C shown.
pub const LETTERS: &str = "awsedftgyhujkol";
const OCTAVES: u8 = 5;
const WHITE_KEYS: usize = 7 * OCTAVES as usize + 1;
const HIGHEST_START: u8 = 60;
const LETTER_VELOCITY: f32 = 0.8;
const MOD_WHEEL: u8 = 1;
const IVORY: Color32 = Color32::from_rgb(0xd9, 0xdc, 0xe4);

pub struct Keyboard {
    pub has_focus: bool,
    lowest: u8,
    /// One bit for each key that is played from here.
    held: u128,
    bend: f32,
    wheel: f32,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { has_focus: false, lowest: 36, held: 0, bend: 0.0, wheel: 0.0 }
    }
}

impl Keyboard {
    pub fn let_go(&mut self, host: &mut dyn Host) {
        self.hold(host, 0, 0.0);
        self.bend_to(host, 0.0);
    }

    /// Presses and releases whatever makes `keys` the ones that are down.
    fn hold(&mut self, host: &mut dyn Host, keys: u128, velocity: f32) {
        let among = |keys: u128| (0..128).filter(move |key| keys >> key & 1 == 1);
        // New notes come first, so that a slide along the keys is legato.
        for key in among(keys & !self.held) {
            host.play(Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity });
        }
        for key in among(self.held & !keys) {
            host.play(Event::NoteOff { notes: NoteFilter::key(0, key), velocity: 0.5 });
        }
        self.held = keys;
    }

    fn bend_to(&mut self, host: &mut dyn Host, value: f32) {
        if std::mem::replace(&mut self.bend, value) != value {
            host.play(Event::Bend { channel: 0, value });
        }
    }
}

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

impl Canvas<'_> {
    pub fn keyboard(&mut self, mut rect: Rect) {
        self.wheels(rect.cut_left(40.0, 4.0));
        let lowest = self.view.keyboard.lowest;
        if self.icon_button(rect.cut_left(16.0, 1.0), Icon::Previous, "Octave down", "").clicked() {
            self.view.keyboard.lowest = lowest.saturating_sub(12);
        }
        if self.icon_button(rect.cut_right(16.0, 1.0), Icon::Next, "Octave up", "").clicked() {
            self.view.keyboard.lowest = (lowest + 12).min(HIGHEST_START);
        }
        let response =
            self.area(rect.expand(2.0), egui::Id::unique("keys"), Sense::click_and_drag(), Role::Group, "Keyboard");
        let lowest = self.view.keyboard.lowest;
        let mut keys: Vec<_> = (0..=12 * OCTAVES).map(|step| (lowest + step, key_rect(rect, step))).collect();
        keys.sort_by_key(|(key, _)| is_black(*key));
        self.play_keys(&response, &keys);

        let down = self.view.output.heard.keys_down | self.view.keyboard.held;
        let foot = CornerRadius { nw: 0, ne: 0, sw: 2, se: 2 };
        for (key, outline) in keys {
            let is_down = down >> key & 1 == 1;
            if is_black(key) {
                self.painter().rect_filled(outline, foot, theme::BACKGROUND);
                let top = Rect::from_min_max(
                    outline.min + vec2(1.2, 0.0),
                    outline.max - vec2(1.2, if is_down { 1.2 } else { 4.0 }),
                );
                self.painter().rect_filled(top, foot, if is_down { self.accent } else { theme::CONTROL });
            } else {
                self.painter().rect_filled(outline, foot, if is_down { self.accent } else { IVORY });
            }
            if key % 12 == 0 {
                let name = key_name(key);
                self.text(
                    outline.center_bottom() - vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    &name,
                    Type::Tiny,
                    theme::HOVERED,
                );
            }
        }
        let edge = [rect.left_top(), rect.right_top()];
        self.shade(&edge, rect.top() + 7.0, Color32::from_black_alpha(120), Color32::TRANSPARENT);
    }

    /// `keys` has the black ones last, as they lie on top.
    fn play_keys(&mut self, response: &Response, keys: &[(u8, Rect)]) {
        let is_pressed = response.is_pointer_button_down_on() && self.ui.input(|input| input.pointer.primary_down());
        let (mut held, mut velocity) = (0, LETTER_VELOCITY);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_pressed)
            && let Some((key, outline)) =
                keys.iter().rfind(|(_, outline)| outline.expand2(vec2(0.5, 2.0)).contains(pointer))
        {
            held = 1 << key;
            velocity = egui::remap_clamp(pointer.y, outline.y_range(), 0.25..=1.0);
        }
        let keyboard = &mut self.view.keyboard;
        keyboard.has_focus = response.has_focus();
        if keyboard.has_focus {
            self.ui.input(|input| {
                let is_down = |letter: char| Key::from_name(&letter.to_string()).is_some_and(|key| input.key_down(key));
                for (key, letter) in (keyboard.lowest + 24..).zip(LETTERS.chars()) {
                    held |= u128::from(is_down(letter) && !input.modifiers.command) << key;
                }
            });
        }
        keyboard.hold(self.session.host.as_mut(), held, velocity);
    }

    fn wheels(&mut self, rect: Rect) {
        let [left, right] = rect.columns(4.0);
        let (response, moved) = self.wheel(left, "Pitch wheel", 0.5, 0.5 + self.view.keyboard.bend / 2.0);
        let is_held =
            response.dragged() || (response.has_focus() && self.ui.input(|input| !input.keys_down.is_empty()));
        self.view.keyboard.bend_to(self.session.host.as_mut(), if is_held { moved * 2.0 - 1.0 } else { 0.0 });

        let (_, value) = self.wheel(right, "Mod wheel", 0.0, self.view.keyboard.wheel);
        if std::mem::replace(&mut self.view.keyboard.wheel, value) != value {
            self.session.host.play(Event::Control { channel: 0, number: MOD_WHEEL, value });
        }
    }

    /// Returns where it stands after any drag, from 0 to 1.
    fn wheel(&mut self, rect: Rect, name: &str, rest: f32, place: f32) -> (Response, f32) {
        self.painter().rect(rect, 4.0, theme::BACKGROUND, Stroke::new(1.0, theme::EDGE), egui::StrokeKind::Inside);
        let response = self.area(rect, egui::Id::unique(name), Sense::drag(), Role::Slider, name);
        self.tooltip(&response, name, "");
        let track = rect.shrink2(vec2(3.0, 7.0));
        let dragged = self.dragged(&response).map_or(0.0, |delta| -delta.y / track.height());
        let place = (place + dragged + self.steps(&response) * 0.05).clamp(0.0, 1.0);
        let y = |place: f32| track.bottom() - track.height() * place;
        let moved = Rect::from_two_pos(pos2(track.left(), y(rest)), pos2(track.right(), y(place)));
        self.painter().rect_filled(moved, 0.0, self.accent.gamma_multiply(0.35));
        let thumb = Rect::from_center_size(pos2(track.center().x, y(place)), vec2(track.width(), 8.0));
        self.painter().rect_filled(thumb, 2.0, theme::HOVERED);
        self.painter().hline(thumb.x_range().shrink(2.0), thumb.center().y, Stroke::new(1.5, self.accent));
        (response, place)
    }
}
