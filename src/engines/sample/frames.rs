//! Cuts a file into the frames of a wavetable.

/// The length of a frame, unless the file or `sample.frame` gives another.
pub const USUAL: usize = 2048;
pub const LONGEST: usize = 8192;
/// The most frames that are kept of a wavetable, and of any other recording. If there are more, evenly spaced ones are
/// chosen.
const MOST_FRAMES: usize = 256;
const MOST_FRAMES_OF_A_RECORDING: usize = 64;

/// Returns whether a file is a single cycle. With no frame length given, it is one if it is short and its length is not
/// a multiple of the usual frame.
pub fn is_one_cycle(samples: usize, frame_length: Option<usize>) -> bool {
    frame_length.map_or(samples <= LONGEST && !samples.is_multiple_of(USUAL), |length| length >= samples)
}

pub fn cut(samples: &[f32], frame_length: Option<usize>) -> Vec<&[f32]> {
    let length = if is_one_cycle(samples.len(), frame_length) { samples.len() } else { frame_length.unwrap_or(USUAL) };
    let count = samples.len() / length;
    let is_table = frame_length.is_some() || samples.len().is_multiple_of(length);
    let kept = count.min(if is_table { MOST_FRAMES } else { MOST_FRAMES_OF_A_RECORDING });
    (0..kept).map(|index| &samples[index * (count - 1) / (kept - 1).max(1) * length..][..length]).collect()
}
