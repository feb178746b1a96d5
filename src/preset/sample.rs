//! Loads a file into the sample source, with whatever it says about playing it.

use std::path::Path;
use std::sync::Arc;

use crate::engines::sample::{DecodedSample, Sample, guess};
use crate::formats::audio::{self, Audio, LoopKind};
use crate::formats::file::{self, FileError};
use crate::params::sample::{LoopDirection, LoopMode, SampleMode};
use crate::params::{Switch, params};
use crate::synth::patch::Patch;

/// Loads the file into the patch, and returns the warnings. If the file is refused, the patch is left as it was.
pub fn load(path: &Path, patch: &mut Patch) -> Result<Vec<String>, FileError> {
    let Audio { rate, mut channels, sampler_info, mut warnings, .. } = audio::read(path, Sample::MOST_SECONDS)?;
    let mut remarks = Vec::new();
    if channels.len() > 2 {
        remarks.push(format!("it has {} channels; only the first two are used", channels.len()));
        channels.truncate(2);
    }
    let frames = channels[0].len();
    // An end that is one frame too late is allowed. Many programs write the frame after the last, where the format asks
    // for the last.
    let looped = sampler_info.looped.filter(|looped| looped.start < looped.end.min(frames) && looped.end <= frames + 1);
    if sampler_info.looped.is_some() && looped.is_none() {
        remarks.push("its loop does not fit in it, and is left out".to_owned());
    }
    let cycle = sampler_info.cycle.filter(|cycle| (2..=frames.min(DecodedSample::LONGEST_CYCLE)).contains(cycle));
    if let Some(stated) = sampler_info.cycle.filter(|_| cycle.is_none()) {
        remarks.push(format!("its frames of {stated} samples do not fit in it, and are not followed"));
    }
    let ends = looped.map(|looped| [looped.start, looped.end.min(frames)]);
    let mut source = DecodedSample { rate, channels, cycle, is_cycle_guessed: false, looped: ends };
    let marked_cycle = cycle.or_else(|| guess::marked_by_loop(&source));
    source.cycle = marked_cycle.or_else(|| guess::from_sound(&source));
    source.is_cycle_guessed = source.cycle != cycle;
    let (sample, lowered) = Sample::new(&file::stem(path), source).map_err(|cause| FileError::new(path, cause))?;
    if lowered > 0.0 {
        remarks.push(format!("it is far above full scale, and is turned down by {lowered:.1} dB"));
    }

    let ids = &params().sample;
    // If the previous file was a wavetable, it set the wavetable mode, which does not suit this file.
    if patch.sample.as_ref().is_some_and(|last| last.is_wavetable())
        && !sample.is_wavetable()
        && patch.values.choice(ids.mode) == SampleMode::Wavetable
    {
        patch.values.choose(ids.mode, SampleMode::Play);
    }
    remove(patch);
    patch.sample = Some(Arc::new(sample));
    let values = &mut patch.values;
    // The legacy behaviour only keeps stored sounds as they were, so a newly loaded file does without it.
    values.choose(ids.legacy_loop, Switch::Off);
    values.choose(ids.legacy_key_track, Switch::Off);
    values.choose(params().delay.dc_block, Switch::On);
    if let Some(root) = sampler_info.root {
        values[ids.root] = params().spec(ids.root).clean(root);
    }
    if let Some((looped, [start, end])) = looped.zip(ends) {
        let (looping, direction) = match looped.kind {
            LoopKind::Forward => (LoopMode::Forward, LoopDirection::Forward),
            LoopKind::Backward => (LoopMode::Forward, LoopDirection::Backward),
            LoopKind::Alternating => (LoopMode::PingPong, LoopDirection::Forward),
        };
        values.choose(ids.looping, looping);
        values.choose(ids.loop_direction, direction);
        values[ids.loop_start] = (start as f64 / frames as f64) as f32;
        values[ids.loop_end] = (end as f64 / frames as f64) as f32;
        // A loop that comes with the file is taken to be seamless, so it gets no crossfade.
        values[ids.loop_fade] = 0.0;
    }
    // Only a cycle that the file states or marks with its loop changes the mode. A guess from the sound is not enough,
    // because a steady note can look just like a wavetable.
    if marked_cycle.is_some() {
        values.choose(ids.mode, SampleMode::Wavetable);
    }
    warnings.extend(file::prefix_with_path(path, &remarks));
    Ok(warnings)
}

/// Takes the file out of the patch, with the settings that described it.
pub fn remove(patch: &mut Patch) {
    let Some(sample) = patch.sample.take() else { return };
    let ids = &params().sample;
    let of_any_file = [ids.root, ids.loop_start, ids.loop_end, ids.loop_fade, ids.frame.id];
    // The loop mode is reset only if it came from the file. A loop that the user switched on stays on.
    let of_own_loop = [ids.looping.id, ids.loop_direction.id].into_iter().filter(|_| sample.has_own_loop());
    for id in of_any_file.into_iter().chain(of_own_loop) {
        patch.values[id] = params().spec(id).default;
    }
}
