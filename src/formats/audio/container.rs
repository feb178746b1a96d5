//! The containers of compressed audio, whose packets Symphonia reads.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Flac,
    Mp3,
    /// AAC frames with no container around them.
    Adts,
    Ogg,
    Mp4,
    Caf,
}
