//! Finds a font on the user's system for any character that the built-in ones lack.

use std::sync::OnceLock;

use egui::FontData;
use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use fontdb::{Database, FaceInfo, Style, Weight};
use skrifa::{FontRef, MetadataProvider};

/// The system's fonts. They are listed only when the first one is needed, which in most windows is never.
#[derive(Default)]
pub struct SystemFonts(OnceLock<Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let character = request.cluster.chars().next().filter(|character| !character.is_control())?;
        let database = self.0.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        });
        let mut faces: Vec<&FaceInfo> = database.faces().collect();
        // Prefer the plainest face, and break ties by name so that the choice is the same every time.
        faces.sort_by_key(|face| {
            let is_sans = ["Sans", "UI", "Gothic", "PingFang"].iter().any(|word| face.post_script_name.contains(word));
            (
                face.style != Style::Normal,
                face.weight.0.abs_diff(Weight::NORMAL.0),
                face.monospaced,
                !is_sans,
                face.post_script_name.clone(),
            )
        });
        faces.into_iter().find_map(|face| {
            let data = database.with_face_data(face.id, |bytes, index| {
                let font = FontRef::from_index(bytes, index).ok()?;
                // A font of bitmaps alone cannot be drawn.
                font.outline_glyphs().get(font.charmap().map(character)?)?;
                Some(FontData { index, ..FontData::from_owned(bytes.to_vec()) })
            });
            Some(FontInsert::new(&face.post_script_name, data??, Vec::new()))
        })
    }
}
