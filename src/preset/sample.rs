//! Loads a file into the sample source, with whatever it says about playing it.

use std::path::Path;
use std::sync::Arc;

use crate::engines::sample::{Sample, Source};
use crate::formats::audio::{self, Audio};
use crate::formats::file::{self, FileError};
use crate::params::params;
use crate::params::sample::{LoopMode, SampleMode};
use crate::synth::patch::Patch;

/// Returns the warnings. If the file is refused, the patch is left as it was.
pub fn load(path: &Path, patch: &mut Patch) -> Result<Vec<String>, FileError> {
    let Audio { rate, mut channels, marks, mut warnings, .. } = audio::read(path, Sample::MOST_SECONDS)?;
    let mut remarks = Vec::new();
    if channels.len() > 2 {
        remarks.push(format!("it has {} channels; only the first two are used", channels.len()));
        channels.truncate(2);
    }
    let frames = channels[0].len();
    // Many programs count the end as the frame after the last, where the format asks for the last.
    let looped = marks.looped.filter(|looped| looped.start < looped.end.min(frames) && looped.end <= frames + 1);
    if marks.looped.is_some() && looped.is_none() {
        remarks.push("its loop does not fit in it, and is left out".to_owned());
    }
    let cycle = marks.cycle.filter(|cycle| (2..=frames.min(Source::LONGEST_CYCLE)).contains(cycle));
    if let Some(stated) = marks.cycle.filter(|_| cycle.is_none()) {
        remarks.push(format!("its frames of {stated} samples do not fit in it, and are not followed"));
    }
    let ends = looped.map(|looped| [looped.start, looped.end.min(frames)]);
    let source = Source { rate, channels, cycle, looped: ends };
    let (sample, lowered) = Sample::new(&file::stem(path), source).map_err(|cause| FileError::new(path, cause))?;
    if lowered > 0.0 {
        remarks.push(format!("it is far above full scale, and is turned down by {lowered:.1} dB"));
    }

    let ids = &params().sample;
    let values = &mut patch.values;
    // What described another file says nothing of this one.
    if patch.sample.replace(Arc::new(sample)).is_some() {
        [ids.root, ids.loop_start, ids.loop_end, ids.loop_fade]
            .into_iter()
            .for_each(|id| values[id] = params().spec(id).default);
    }
    if let Some(root) = marks.root {
        values[ids.root] = params().spec(ids.root).clean(root);
    }
    if let Some((looped, [start, end])) = looped.zip(ends) {
        values.choose(ids.looping, if looped.alternates { LoopMode::PingPong } else { LoopMode::Forward });
        values[ids.loop_start] = (start as f64 / frames as f64) as f32;
        values[ids.loop_end] = (end as f64 / frames as f64) as f32;
        // Its maker has seen to the seam.
        values[ids.loop_fade] = 0.0;
    }
    if cycle.is_some() {
        values.choose(ids.mode, SampleMode::Wavetable);
    }
    warnings.extend(file::naming(path, &remarks));
    Ok(warnings)
}
