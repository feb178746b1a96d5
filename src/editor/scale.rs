//! Magnifies the whole editor to fill its window.
//!
//! egui's own zoom makes the window's backend resize the window, which would fight a host that is resizing it. So
//! egui is told of a denser screen instead, and draws its text for that density, and what it drew is scaled back.

use egui::emath::TSTransform;
use egui::epaint::{ClippedShape, Primitive};
use egui::{Context, Event, FullOutput, RawInput, Rect, Shape, Vec2, ViewportCommand};

/// The size for which the pages are laid out. A window of another shape gives them more room one way.
pub const DESIGN_SIZE: Vec2 = Vec2::new(1100.0, 700.0);
pub const SMALLEST_SIZE: Vec2 = Vec2::new(825.0, 525.0);
pub const LARGEST_SIZE: Vec2 = Vec2::new(4400.0, 2800.0);

pub struct Magnifier {
    scale: f32,
}

impl Default for Magnifier {
    fn default() -> Self {
        Self { scale: 1.0 }
    }
}

impl egui::Plugin for Magnifier {
    fn debug_name(&self) -> &'static str {
        "Magnifier"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        // The size is not given again for a second pass over one frame.
        if let Some(screen) = &mut input.screen_rect {
            self.scale = (screen.size() / DESIGN_SIZE).min_elem().clamp(0.25, 8.0);
            // The pages are never laid out in less room than they need, whatever size a host forces on the window.
            *screen = Rect::from_min_size(screen.min, (screen.size() / self.scale).max(DESIGN_SIZE));
        }
        for viewport in input.viewports.values_mut() {
            viewport.native_pixels_per_point = Some(viewport.native_pixels_per_point.unwrap_or(1.0) * self.scale);
        }
        for event in &mut input.events {
            if let Event::PointerMoved(pos) | Event::PointerButton { pos, .. } = event {
                *pos = *pos / self.scale;
            }
        }
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        for command in output.viewport_output.values_mut().flat_map(|viewport| &mut viewport.commands) {
            if let ViewportCommand::InnerSize(size) = command {
                *size *= self.scale;
            }
        }
        for drawn in context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point) {
            if let Primitive::Mesh(mut mesh) = drawn.primitive {
                mesh.transform(TSTransform::from_scaling(self.scale));
                output.shapes.push(ClippedShape::new(drawn.clip_rect * self.scale, Shape::mesh(mesh)));
            }
        }
        output.pixels_per_point /= self.scale;
    }
}
