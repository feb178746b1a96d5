//! Draws egui's triangles without a graphics card, blending as its OpenGL painter does.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use egui::epaint::{ClippedShape, Vertex, WHITE_UV};
use egui::{Color32, ColorImage, ImageData, Pos2, Rect, Shape, TextureId, TexturesDelta, pos2};

#[derive(Clone, Default)]
pub struct Textures(Arc<Mutex<HashMap<TextureId, ColorImage>>>);

impl egui_kittest::TestRenderer for Textures {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let mut textures = self.0.lock().unwrap();
        for (id, patch) in delta.set.iter().flat_map(|(id, patches)| patches.iter().map(move |patch| (id, patch))) {
            let ImageData::Color(image) = &patch.image;
            let Some([left, top]) = patch.pos else {
                textures.insert(*id, ColorImage::clone(image));
                continue;
            };
            let texture = textures.get_mut(id).unwrap();
            for (index, pixel) in image.pixels.iter().enumerate() {
                texture[(left + index % image.width(), top + index / image.width())] = *pixel;
            }
        }
        delta.clear();
    }
}

pub struct Picture {
    size: [usize; 2],
    pixels: Vec<[f32; 3]>,
}

impl Picture {
    /// Rasterises a frame. The editor's magnifier has already turned every shape into a mesh, in the window's pixels.
    pub fn of(shapes: &[ClippedShape], size: egui::Vec2, textures: &Textures) -> Self {
        let size = [size.x as usize, size.y as usize];
        let (mut picture, textures) =
            (Self { size, pixels: vec![[0.0; 3]; size[0] * size[1]] }, textures.0.lock().unwrap());
        for ClippedShape { clip_rect, shape, .. } in shapes {
            let Shape::Mesh(mesh) = shape else { panic!("a shape was left that is not a mesh") };
            for corners in mesh.triangles() {
                picture.fill(
                    corners.map(|index| mesh.vertices[index as usize]),
                    *clip_rect,
                    &textures[&mesh.texture_id],
                );
            }
        }
        picture
    }

    fn fill(&mut self, corners: [Vertex; 3], clip: Rect, texture: &ColorImage) {
        let side = |from: Pos2, to: Pos2, at: [f64; 2]| {
            f64::from(to.x - from.x) * (at[1] - f64::from(from.y))
                - f64::from(to.y - from.y) * (at[0] - f64::from(from.x))
        };
        let [a, b, c] = corners.map(|corner| corner.pos);
        let area = side(a, b, [c.x.into(), c.y.into()]);
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(self.size[0] as f32, self.size[1] as f32));
        let bounds = Rect::from_points(&[a, b, c]).intersect(clip).intersect(whole);
        let is_plain = corners.iter().all(|corner| corner.uv == WHITE_UV);
        let [p, q, r] = corners.map(|corner| {
            let [red, green, blue, alpha] = corner.color.to_array().map(f32::from);
            [red, green, blue, alpha, corner.uv.x, corner.uv.y]
        });
        for y in bounds.top() as usize..bounds.bottom().ceil() as usize {
            for x in bounds.left() as usize..bounds.right().ceil() as usize {
                // Sample just off the pixel's centre, so that the point never lies on an edge between two triangles.
                let at = [x as f64 + 0.500_31, y as f64 + 0.500_73];
                let (u, v, w) =
                    ((side(b, c, at) / area) as f32, (side(c, a, at) / area) as f32, (side(a, b, at) / area) as f32);
                if area != 0.0 && u >= 0.0 && v >= 0.0 && w >= 0.0 {
                    let mix = |part: usize| p[part] * u + q[part] * v + r[part] * w;
                    let texel = if is_plain { [1.0; 4] } else { sample(texture, mix(4), mix(5)) };
                    let through = 1.0 - mix(3) * texel[3] / 255.0;
                    for (part, channel) in self.pixels[y * self.size[0] + x].iter_mut().enumerate() {
                        *channel = mix(part) * texel[part] + *channel * through;
                    }
                }
            }
        }
    }

    pub fn write(&self, path: &Path) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let file = std::io::BufWriter::new(std::fs::File::create(path).unwrap());
        let mut encoder = png::Encoder::new(file, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        let bytes: Vec<_> = self.pixels.as_flattened().iter().map(|channel| channel.round() as u8).collect();
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
    }
}

/// Samples a texture bilinearly. The coordinates and the returned channels run from 0 to 1.
fn sample(texture: &ColorImage, u: f32, v: f32) -> [f32; 4] {
    let (x, y) = ((u * texture.width() as f32 - 0.5).max(0.0), (v * texture.height() as f32 - 0.5).max(0.0));
    let texel = |right: usize, down: usize| -> Color32 {
        texture[((x as usize + right).min(texture.width() - 1), (y as usize + down).min(texture.height() - 1))]
    };
    let rows = [[texel(0, 0), texel(1, 0)], [texel(0, 1), texel(1, 1)]];
    std::array::from_fn(|channel| {
        let [upper, lower] =
            rows.map(|[left, right]| egui::lerp(f32::from(left[channel])..=right[channel].into(), x.fract()));
        egui::lerp(upper..=lower, y.fract()) / 255.0
    })
}
