//! What the editor does for the sample source.

use super::Model;
use crate::analysis::find_pitch;
use crate::dsp::pitch::hertz_to_key;
use crate::editor::units::key_name;
use crate::formats::audio::Audio;
use crate::params::params;
use crate::preset::sample;

/// The pitch is looked for in this many seconds from where a note starts.
const SECONDS_ANALYSED: usize = 4;

impl Model {
    /// Goes back to the built-in tables, without the file's root and loop.
    pub fn remove_sample(&mut self) {
        let before = self.session.patch().values.clone();
        let mut after = self.session.patch().clone();
        sample::remove(&mut after);
        for (id, _) in params().all().filter(|(id, _)| before[*id] != after.values[*id]) {
            self.session.set(id, after.values[id]);
        }
        self.session.edit(|preset| preset.patch.sample = None);
    }

    /// Sets the root to the pitch that the analysis finds.
    pub fn find_root(&mut self) {
        let Some(sample) = self.session.patch().sample.clone() else { return };
        let position = self.session.value(params().sample.position);
        let find = move || {
            let source = sample.decoded();
            let length = SECONDS_ANALYSED * source.rate as usize;
            let first = ((position * source.frames() as f32) as usize).min(source.frames().saturating_sub(length));
            let channels =
                source.channels.iter().map(|channel| channel[first..].iter().take(length).copied().collect()).collect();
            let hertz = find_pitch(Audio { rate: source.rate, channels, ..Audio::default() });
            hertz
                .map(|hertz| (sample.clone(), hertz))
                .map_err(|cause| format!("No root was found for “{}”: {cause}.", sample.name()))
        };
        self.in_background(find, |model, (sample, hertz)| {
            if model.session.patch().sample == Some(sample) {
                let key = hertz_to_key(hertz).clamp(0.0, 127.0);
                model.session.set(params().sample.root, (key * 100.0).round() / 100.0);
                model.notices.done(format!("The root is now {hertz:.1} Hz, near {}.", key_name(key.round() as u8)));
            }
        });
    }
}
