//! The behaviour that all controls of parameters have in common, whatever they look like: focus, keys, the mouse wheel,
//! dragging, tooltips and assistive technology.

use egui::accesskit::{Action, ActionData};
use egui::{
    Event, EventFilter, Key, MouseWheelUnit, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Vec2, WidgetInfo,
};

use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, Kind, Spec, params};

/// How far a notch of the wheel or an arrow key moves a normalized value.
const STEP: f32 = 0.01;
/// The factor by which drags and steps are scaled while Shift is held.
const FINE: f32 = 0.1;
/// The distance that a touchpad scrolls for one notch of a wheel.
const POINTS_PER_NOTCH: f32 = 24.0;

impl Canvas<'_> {
    /// An area that can be clicked or dragged, that takes the keyboard's focus, and that has a role and a name.
    pub fn area(&mut self, rect: Rect, key: egui::Id, sense: Sense, role: Role, name: &str) -> Response {
        let response = self.ui.interact(rect, self.ui.scope_id().with(key), sense);
        response.widget_info(|| WidgetInfo::labeled(role, true, name));
        if response.clicked() || response.drag_started() {
            response.request_focus();
        }
        if response.has_focus() && self.widget_state.is_using_keyboard {
            self.painter().rect_stroke(rect, 5.0, Stroke::new(1.0, theme::TEXT), StrokeKind::Inside);
        }
        response
    }

    /// Makes `rect` a control for the parameter. The caller handles dragging, which depends on the control's shape.
    /// `shape` tells apart two controls for one parameter.
    pub fn control(&mut self, rect: Rect, id: Id, shape: &str) -> Response {
        let response = self.control_without_press(rect, id, shape);
        self.report_press(&response, id);
        response
    }

    /// Works like [`Self::control`], but does not report a press to the host. This is for a control where the position
    /// of the press decides which parameter is held.
    pub(super) fn control_without_press(&mut self, rect: Rect, id: Id, shape: &str) -> Response {
        let spec = params().spec(id);
        let response =
            self.area(rect, egui::Id::unique((id, shape)), Sense::click_and_drag(), Role::Slider, &spec.name);
        self.handle_common_input(&response, id);
        if response.double_clicked() {
            self.model.session.set(id, spec.default);
        }
        if response.has_focus() {
            self.start_typing_on_key(&response, id);
        }
        self.make_drop_target(&response, id);
        if shape != super::modulate::IN_MENU {
            self.parameter_menu(&response, id);
        }
        response
    }

    /// Adds the common behaviour to a control that picks from a list. The caller handles the picking itself.
    pub fn list_control(&mut self, response: &Response, id: Id) {
        self.report_press(response, id);
        self.handle_common_input(response, id);
        self.parameter_menu(response, id);
    }

    /// Starts the parameter's gesture while the control is pressed, whether or not it moves.
    pub fn report_press(&mut self, response: &Response, id: Id) {
        let is_held = response.is_pointer_button_down_on() && self.ui.input(|input| input.pointer.primary_down());
        // A slow frame may hold both the press and the release.
        if is_held || response.clicked_by(egui::PointerButton::Primary) {
            self.model.session.press(id);
        }
    }

    /// Handles the wheel, the keys and assistive technology, and adds the control's marks and tooltip.
    fn handle_common_input(&mut self, response: &Response, id: Id) {
        let spec = params().spec(id);
        let value = self.get(id);
        self.ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_description(spec.help);
            node.set_value(self.model.session.show(id));
            node.set_numeric_value(value.into());
            node.set_min_numeric_value(spec.range.min.into());
            node.set_max_numeric_value(spec.range.max.into());
            for action in [Action::Increment, Action::Decrement, Action::SetValue] {
                node.add_action(action);
            }
        });
        let steps = self.steps(response);
        if steps != 0.0 {
            // A list runs downwards, so a step up goes to the choice before.
            let steps = if matches!(spec.kind, Kind::Choice { .. }) { -steps } else { steps };
            self.model.session.nudge(id, stepped(spec, value, steps, self.sensitivity()));
        }
        if let Some(value) = self.requested_value(response, spec) {
            self.model.session.set(id, value);
        }
        self.mark_learning(response.rect, id);
        self.mark_automation(response.rect, id);
        self.tooltip(response, &spec.name, spec.help);
    }

    fn requested_value(&self, response: &Response, spec: &Spec) -> Option<f32> {
        let keys = [(Key::Home, spec.range.min), (Key::End, spec.range.max), (Key::Delete, spec.default)];
        let has_focus = response.has_focus();
        self.ui.input(|input| {
            let by_key = keys.into_iter().find(|&(key, _)| has_focus && input.key_pressed(key)).map(|(_, value)| value);
            by_key.or_else(|| match input.accesskit_action_requests(response.id, Action::SetValue).last()?.data {
                Some(ActionData::NumericValue(value)) => Some(value as f32),
                _ => None,
            })
        })
    }

    /// How many steps up the wheel, the arrow keys or assistive technology ask for.
    pub fn steps(&self, response: &Response) -> f32 {
        let has_focus = response.has_focus();
        if has_focus {
            self.keep_arrow_keys(response);
        }
        let asked = self.ui.input(|input| {
            let requests = |action| input.num_accesskit_action_requests(response.id, action) as f32;
            let keys = [
                (Key::ArrowUp, 1.0),
                (Key::ArrowRight, 1.0),
                (Key::ArrowDown, -1.0),
                (Key::ArrowLeft, -1.0),
                (Key::PageUp, 10.0),
                (Key::PageDown, -10.0),
            ];
            let by_key = || keys.iter().map(|&(key, steps)| input.num_presses(key) as f32 * steps).sum();
            requests(Action::Increment) - requests(Action::Decrement) + if has_focus { by_key() } else { 0.0 }
        });
        asked + self.notches(response)
    }

    /// Stops the arrow keys from moving the focus away.
    pub fn keep_arrow_keys(&self, response: &Response) {
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        self.ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    }

    /// The whole notches that the wheel has turned over the control. A touchpad's fractions add up from frame to frame.
    pub fn notches(&self, response: &Response) -> f32 {
        if !response.hovered() {
            return 0.0;
        }
        let notches = |event: &Event| match *event {
            // Some systems turn the wheel sideways while shift is held.
            Event::MouseWheel { unit, delta, modifiers, .. } => {
                let distance = delta.y + if modifiers.shift { delta.x } else { 0.0 };
                distance / if unit == MouseWheelUnit::Point { POINTS_PER_NOTCH } else { 1.0 }
            }
            _ => 0.0,
        };
        let turned: f32 = self.ui.input(|input| input.events.iter().map(notches).sum());
        self.ui.data_mut(|data| {
            let rest = data.get_temp_mut_or_default::<f32>(egui::Id::unique("wheel"));
            let total = *rest + turned;
            *rest = total.fract();
            total.trunc()
        })
    }

    pub fn sensitivity(&self) -> f32 {
        if self.ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
    }

    /// How far the control was dragged in this frame, if it is being dragged.
    pub fn dragged(&self, response: &Response) -> Option<Vec2> {
        response.dragged_by(egui::PointerButton::Primary).then(|| response.drag_delta() * self.sensitivity())
    }

    /// Adds `change` to the parameter's normalized value, as part of a drag.
    pub fn drag_by(&mut self, response: &Response, id: Id, change: f32) {
        let spec = params().spec(id);
        let (key, start) = (response.id.with(id), spec.normalize(self.get(id)));
        // The drag keeps its own unrounded position, since a slow drag would never get away from a rounded value.
        let position = self.ui.data_mut(|data| {
            let position = data.get_temp_mut_or(key, start);
            *position = (if response.drag_started() { start } else { *position } + change).clamp(0.0, 1.0);
            *position
        });
        if change != 0.0 {
            self.drag_to(id, spec.denormalize(position));
        }
    }

    pub fn snaps(&self) -> bool {
        self.ui.input(|input| input.modifiers.command)
    }

    /// Sets the value that a drag has arrived at, rounded as it is shown, or snapped while Ctrl or Cmd is held.
    pub fn drag_to(&mut self, id: Id, value: f32) {
        let spec = params().spec(id);
        let snapped = || self.model.session.snapped_amount(id, value).unwrap_or_else(|| snapped(spec, value));
        self.model.session.set(id, if self.snaps() { snapped() } else { round_as_shown(spec, value) });
    }

    /// Where a point that lay at `at` has been dragged to, in a frame in which it moved.
    pub fn dragged_point(&self, response: &Response, at: Pos2) -> Option<Pos2> {
        let delta = self.dragged(response)?;
        let position = self.ui.data_mut(|data| {
            let position = data.get_temp_mut_or(response.id, at);
            *position = if response.drag_started() { at } else { *position } + delta;
            *position
        });
        (delta != Vec2::ZERO).then_some(position)
    }

    pub fn tooltip(&self, response: &Response, title: &str, help: &str) {
        if self.widget_state.typing.is_some() {
            return;
        }
        response.clone().on_hover_ui(|ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ui.set_max_width(ui.spacing().tooltip_width);
            ui.label(egui::RichText::new(title).font(TextKind::Strong.font()));
            if !help.is_empty() {
                ui.label(egui::RichText::new(help).color(theme::SOFT));
            }
        });
    }
}

/// Rounds a value to the digits that are shown, so that what the user reads is what is stored.
pub(super) fn round_as_shown(spec: &Spec, value: f32) -> f32 {
    spec.parse(&spec.show(value)).unwrap_or(value)
}

/// The nearest whole number, or tenth in a range too narrow for those.
fn snapped(spec: &Spec, value: f32) -> f32 {
    if spec.range.max - spec.range.min > 4.0 { value.round() } else { (value * 10.0).round() / 10.0 }
}

fn stepped(spec: &Spec, value: f32, steps: f32, sensitivity: f32) -> f32 {
    if spec.kind != Kind::Real {
        return value + steps;
    }
    // At the fine end of a taper a step may be too small to show, so it grows until it does.
    let after = |times: u8| {
        round_as_shown(spec, spec.denormalize(spec.normalize(value) + steps * STEP * sensitivity * f32::from(times)))
    };
    (1..=u8::MAX).map(after).find(|next| (next - value) * steps > 0.0).unwrap_or(value)
}
