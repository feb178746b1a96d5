//! Levels, pitches and keys, as the editor shows them.

/// Converts an amplitude to decibels. Silence gives -180 dB.
pub fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.abs().max(1e-9).log10()
}

/// The name of a MIDI key, where middle C is C4.
pub fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}
