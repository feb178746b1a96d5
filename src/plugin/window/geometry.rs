//! The window's size and scale. A project stores logical pixels, so that it opens alike on any screen.

use egui::{Vec2, vec2};

use crate::editor::scale::{DESIGN_SIZE, LARGEST_SIZE, SMALLEST_SIZE};

const SCALES: std::ops::RangeInclusive<f64> = 0.5..=8.0;

/// What a host puts round the window, in logical pixels: borders, a title and a bar of its own.
#[cfg(any(windows, test))]
const HOST_FRAME: Vec2 = vec2(16.0, 80.0);

#[derive(Clone, Copy, Default)]
pub struct Screen {
    /// The desktop's own scale, if it has one.
    pub scale: Option<f64>,
    pub pixels: Option<Vec2>,
}

impl Screen {
    /// Takes the pixels that are free for the window and the host's frame together.
    #[cfg(any(windows, test))]
    pub fn with_room_for_frame(scale: f64, pixels: Vec2) -> Self {
        Self { scale: Some(scale), pixels: Some(pixels - HOST_FRAME * scale as f32) }
    }
}

/// The window's size and the scales that bear on it. Sizes are in physical pixels unless they say otherwise.
#[derive(Default)]
pub struct Geometry {
    pub screen: Screen,
    pub host_scale: Option<f64>,
    /// The scale that the window library has found, where it can be trusted.
    pub window_scale: Option<f64>,
    /// The window's size, while it is open.
    pub shown: Option<Vec2>,
    /// A size that the user has asked for and the host has not been told of yet.
    pub wanted: Option<Vec2>,
}

impl Geometry {
    /// Physical pixels per logical pixel. A host's scale of 1 is ignored, because some hosts report it on any screen.
    pub fn density(&self) -> f32 {
        let scales = [self.host_scale.filter(|scale| *scale != 1.0), self.window_scale, self.screen.scale];
        scales.into_iter().flatten().find(|scale| SCALES.contains(scale)).unwrap_or(1.0) as f32
    }

    /// Takes the scale that the window library has found.
    pub fn set_window_scale(&mut self, scale: f64) {
        // The window has moved to another screen, of which the host may not have spoken yet.
        if self.window_scale.replace(scale).is_some_and(|before| before != scale) {
            self.host_scale = None;
        }
    }

    pub fn nearest(&self, size: Vec2) -> Vec2 {
        // On a small screen with a high scale, fitting the screen matters more than the smallest size.
        let smallest = (SMALLEST_SIZE * self.density()).min(self.screen.pixels.unwrap_or(Vec2::INFINITY));
        size.clamp(smallest, LARGEST_SIZE * self.density()).round()
    }

    /// The size that the window has, or will open with. `stored` is logical.
    pub fn size(&self, stored: Option<[u32; 2]>) -> Vec2 {
        self.shown.unwrap_or_else(|| {
            let size = stored.map_or(DESIGN_SIZE, |[width, height]| vec2(width as f32, height as f32)) * self.density();
            let room = self.screen.pixels.map_or(1.0, |screen| (screen / size).min_elem().min(1.0));
            self.nearest(size * room)
        })
    }

    pub fn to_stored(&self, size: Vec2) -> [u32; 2] {
        [size.x, size.y].map(|side| (side / self.density()).round() as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_opens_at_the_hosts_scale_or_else_the_desktops_and_fits_the_screen() {
        for (host_scale, scale, pixels, expected) in [
            (None, None, None, [1100.0, 700.0]),
            (None, Some(2.0), Some(vec2(3840.0, 2160.0)), [2200.0, 1400.0]),
            (Some(1.0), Some(2.0), None, [2200.0, 1400.0]),
            (Some(1.5), Some(1.0), None, [1650.0, 1050.0]),
            (Some(f64::NAN), Some(1e9), None, [1100.0, 700.0]),
            (None, Some(2.0), Some(vec2(1920.0, 1120.0)), [1760.0, 1120.0]),
        ] {
            let geometry = Geometry { host_scale, screen: Screen { scale, pixels }, ..Geometry::default() };
            assert_eq!(geometry.size(None), Vec2::from(expected));
        }
    }

    #[test]
    fn it_fits_a_1080p_screen_at_150_percent_between_the_taskbar_and_the_hosts_frame() {
        let screen = Screen::with_room_for_frame(1.5, vec2(1920.0, 1080.0 - 72.0));
        for (host_scale, stored) in [(None, None), (Some(1.5), None), (Some(2.0), Some([1650, 1050]))] {
            let size = Geometry { screen, host_scale, ..Geometry::default() }.size(stored);
            assert!(size.y == 888.0 && size.x <= 1896.0, "{size}");
        }
    }

    #[test]
    fn the_hosts_scale_wins_over_the_systems_until_the_window_moves_to_another_screen() {
        let mut geometry = Geometry { host_scale: Some(1.25), ..Geometry::default() };
        let densities = [1.5, 1.5, 2.0].map(|scale| {
            geometry.set_window_scale(scale);
            geometry.density()
        });
        assert_eq!(densities, [1.25, 1.25, 2.0]);
    }

    #[test]
    fn a_size_is_stored_in_logical_pixels() {
        let dense = Geometry { host_scale: Some(2.0), ..Geometry::default() };
        assert_eq!(Geometry::default().size(Some(dense.to_stored(vec2(1800.0, 1200.0)))), vec2(900.0, 600.0));
    }
}
