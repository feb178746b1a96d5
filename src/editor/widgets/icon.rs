//! Icons, drawn as lines so that they are sharp at any scale.

use std::f32::consts::{FRAC_PI_2, TAU};

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, vec2};

use super::arc;
use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, GAP};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Icon {
    Previous,
    Next,
    Open,
    Undo,
    Redo,
    Menu,
    Close,
    Search,
    Dice,
    Power { is_on: bool },
    Star { is_filled: bool },
}

impl Canvas<'_> {
    /// Draws an arrow into a panel from the one on its left, to show the signal's path.
    pub fn flow_arrow(&self, panel: Rect) {
        let center = panel.left_top() + vec2(-GAP / 2.0, 17.0);
        self.painter().circle(center, 8.0, theme::BACKGROUND, Stroke::new(1.0, theme::EDGE));
        self.icon(center, Icon::Next, self.accent);
    }

    pub fn icon(&self, center: Pos2, icon: Icon, color: Color32) {
        let stroke = Stroke::new(1.5, color);
        let flip = if matches!(icon, Icon::Next | Icon::Redo) { -1.0 } else { 1.0 };
        let line = |points: &[(f32, f32)]| {
            self.painter().line(points.iter().map(|&(x, y)| center + vec2(x * flip, y)).collect(), stroke);
        };
        match icon {
            Icon::Previous | Icon::Next => line(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
            Icon::Open => line(&[(-3.0, -1.5), (0.0, 1.5), (3.0, -1.5)]),
            Icon::Undo | Icon::Redo => {
                let bend = arc(Pos2::new(2.0, 1.5), 4.0, -FRAC_PI_2, FRAC_PI_2).into_iter().map(|at| (at.x, at.y));
                line(&[(-5.5, -2.5)].into_iter().chain(bend).chain([(-2.0, 5.5)]).collect::<Vec<_>>());
                line(&[(-2.5, -5.8), (-5.8, -2.5), (-2.5, 0.8)]);
            }
            Icon::Menu => [-4.5, 0.0, 4.5].into_iter().for_each(|y| line(&[(-6.0, y), (6.0, y)])),
            Icon::Close => [-3.5, 3.5].into_iter().for_each(|y| line(&[(-3.5, y), (3.5, -y)])),
            Icon::Search => {
                self.painter().line(arc(center - vec2(1.0, 1.0), 4.2, 0.0, TAU), stroke);
                line(&[(2.0, 2.0), (5.5, 5.5)]);
            }
            Icon::Dice => {
                self.painter().rect_stroke(
                    Rect::from_center_size(center, vec2(13.0, 13.0)),
                    3.0,
                    stroke,
                    egui::StrokeKind::Middle,
                );
                [-2.8, 0.0, 2.8]
                    .into_iter()
                    .for_each(|along| _ = self.painter().circle_filled(center + vec2(along, -along), 1.2, color));
            }
            Icon::Power { .. } => {
                self.painter().line(arc(center, 4.6, -FRAC_PI_2 + 0.7, TAU - FRAC_PI_2 - 0.7), stroke);
                line(&[(0.0, -5.6), (0.0, -0.5)]);
            }
            Icon::Star { is_filled } => {
                let star = if is_filled { "★" } else { "☆" };
                self.painter().text(center, Align2::CENTER_CENTER, star, FontId::proportional(13.0), color);
            }
        }
    }
}
