//! What the recipes are told about the note, and the frequency ratios that it suggests they try.

use super::note::MeasuredNote;
use super::spectrum::is_whole;

/// What a recipe knows about the note.
pub struct RecipeInput<'a> {
    pub note: &'a MeasuredNote,
    /// The highest frequency that is audible in the note, in hertz.
    pub bandwidth: f32,
}

impl RecipeInput<'_> {
    /// Returns how many harmonics are audible.
    pub fn harmonics(&self) -> usize {
        (1.2 * self.bandwidth / self.note.hertz).max(2.0) as usize
    }

    /// Returns the strongest partials' ratios to the pitch, with their amplitudes. A ratio near a whole number is
    /// rounded to it.
    pub fn partials(&self, count: usize) -> Vec<(f32, f32)> {
        let mut partials: Vec<(f32, f32)> = Vec::new();
        for peaks in [&self.note.body_peaks, &self.note.strike_peaks] {
            for peak in peaks {
                let ratio = peak.hertz / self.note.hertz;
                let ratio = if is_whole(ratio) { ratio.round() } else { ratio };
                let amplitude = (peak.power / peaks[0].power).sqrt();
                match partials.iter_mut().find(|(other, _)| (ratio / other - 1.0).abs() < 0.04) {
                    Some((_, known)) => *known = known.max(amplitude),
                    None => partials.push((ratio, amplitude)),
                }
            }
        }
        partials.sort_by(|a, b| b.1.total_cmp(&a.1));
        partials.retain(|(ratio, _)| *ratio <= 32.0);
        partials.truncate(count);
        partials
    }

    /// Lists the frequency ratios to try for an oscillator: harmonics, and partials that the note has.
    pub fn ratios(&self) -> Vec<f32> {
        const HARMONICS: [u8; 18] = [1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30];
        let whole = HARMONICS.into_iter().filter(|k| usize::from(*k) <= self.harmonics()).map(f32::from);
        let is_struck = !self.note.is_held || !self.note.is_harmonic;
        whole.chain(self.partials(if is_struck { 8 } else { 0 }).into_iter().map(|(ratio, _)| ratio)).collect()
    }

    /// Lists the spacings to try for sidebands. The bands are too wide to tell them apart, so a harmonic note is held
    /// to whole numbers.
    pub fn spacings(&self) -> Vec<f32> {
        let mut spacings = vec![1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0, 7.0];
        spacings.extend(self.note.pair.map(|pair| whole_if_near(pair.modulator / self.note.hertz)));
        if !self.note.is_harmonic {
            let partials = self.partials(6).into_iter().filter(|(ratio, _)| ratio.fract() != 0.0);
            spacings.extend(partials.flat_map(|(ratio, _)| [(ratio - 1.0).abs(), ratio + 1.0]));
        }
        spacings
    }
}

/// Rounds a ratio that is within about five cents of a whole number.
pub fn whole_if_near(ratio: f32) -> f32 {
    if (ratio / ratio.round() - 1.0).abs() < 0.003 { ratio.round() } else { ratio }
}
