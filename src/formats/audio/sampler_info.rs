//! Reads what a file tells a sampler: its root key, its loop, and the length of a wavetable's frames.

use std::io;

use super::byte_order::ByteOrder;
use super::chunks::Chunks;

/// Only this many bytes of a chunk are read, since nothing that is needed lies further in.
const LONGEST_CHUNK: usize = 2048;
/// The offset of the first loop in a `smpl` chunk and the size of each loop, in words of four bytes.
const FIRST_LOOP: usize = 9;
const LOOP_SIZE: usize = 6;
/// The flags of an `acid` chunk.
const IS_ONE_SHOT: u64 = 1;
const HAS_ROOT: u64 = 2;
/// The fraction by which an `acid` loop's length may differ from the length of its beats.
const BEAT_TOLERANCE: f64 = 0.01;

/// The root key, loop and wavetable cycle as the file states them. They are not yet checked against its length.
#[derive(Clone, Copy, Default)]
pub struct SamplerInfo {
    /// The root key, as a fractional MIDI note number.
    pub root: Option<f32>,
    pub looped: Option<Loop>,
    /// The length of one frame of a wavetable, in samples.
    pub cycle: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    /// The loop's first frame. `end` is the frame after its last.
    pub start: usize,
    pub end: usize,
    pub kind: LoopKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoopKind {
    Forward,
    Alternating,
    Backward,
}

/// The length and sample rate of the sound, which some ways of stating a loop depend on.
#[derive(Clone, Copy)]
pub(super) struct SoundLength {
    pub frames: usize,
    pub rate: u32,
}

/// The first bytes of a chunk, padded with zeros if the chunk is shorter.
pub(super) struct ChunkStart {
    bytes: [u8; LONGEST_CHUNK],
    order: ByteOrder,
}

impl ChunkStart {
    pub fn new(content: &[u8], order: ByteOrder) -> Self {
        Self { bytes: std::array::from_fn(|at| content.get(at).copied().unwrap_or(0)), order }
    }

    fn number(&self, at: usize, size: usize) -> u64 {
        self.order.number(&self.bytes[at..at + size])
    }

    /// Reads the root from an instrument chunk, which begins with a key and the cents to add in playing. Programs that
    /// know no root write key 0.
    fn root_and_detune(&self) -> Option<f32> {
        let [key, cents, ..] = self.bytes;
        (1..128).contains(&key).then(|| f32::from(key) - f32::from(cents as i8) / 100.0)
    }
}

/// Finds the chunks of a WAV or AIFF file, either in that file or in a FLAC file that was made from it.
pub(super) trait FindChunk {
    fn find_start(&mut self, id: &[u8; 4]) -> io::Result<Option<ChunkStart>>;
}

impl FindChunk for Chunks {
    fn find_start(&mut self, id: &[u8; 4]) -> io::Result<Option<ChunkStart>> {
        let Some(chunk) = self.find(id)? else { return Ok(None) };
        Ok(Some(ChunkStart { bytes: self.head(chunk)?, order: self.order }))
    }
}

impl SamplerInfo {
    /// Fills in whatever is missing from `other`.
    pub(super) fn or(self, other: Self) -> Self {
        let cycle = self.cycle.or(other.cycle);
        Self { root: self.root.or(other.root), looped: self.looped.or(other.looped), cycle }
    }

    pub(super) fn of_wave(chunks: &mut impl FindChunk, length: SoundLength) -> io::Result<Self> {
        let sampler = chunks.find_start(b"smpl")?;
        let of_sampler = sampler.as_ref().map(Self::of_sampler).unwrap_or_default();
        let root = chunks.find_start(b"inst")?.and_then(|instrument| instrument.root_and_detune());
        let mut of_acid = chunks.find_start(b"acid")?.map(|acid| Self::of_acid(&acid, length)).unwrap_or_default();
        // Any loop in a `smpl` chunk overrides the `acid` loop, even if it is of a kind that is not played.
        if sampler.is_some_and(|sampler| loop_count(&sampler) > 0) {
            of_acid.looped = None;
        }
        Ok(of_sampler.or(Self { root, looped: None, cycle: stated_cycle(chunks)? }).or(of_acid))
    }

    fn of_sampler(chunk: &ChunkStart) -> Self {
        let word = |index: usize| chunk.number(4 * index, 4) as usize;
        let root = (1..128).contains(&word(3)).then(|| word(3) as f32 + word(4) as f32 / 2f32.powi(32));
        let looped = (0..loop_count(chunk)).map(|index| FIRST_LOOP + index * LOOP_SIZE).find_map(|at| {
            // Other kinds are reserved or a maker's own. FL Studio writes one over the whole of a single hit.
            let kind = *[LoopKind::Forward, LoopKind::Alternating, LoopKind::Backward].get(word(at + 1))?;
            let [first, last] = [word(at + 2), word(at + 3)];
            // An unused loop has both ends on one frame.
            (first != last).then_some(Loop { start: first, end: last.saturating_add(1), kind })
        });
        Self { root, looped, cycle: None }
    }

    fn of_acid(chunk: &ChunkStart, length: SoundLength) -> Self {
        let flags = chunk.number(0, 4);
        let key = chunk.number(4, 2);
        let beats = chunk.number(12, 4) as f64;
        let tempo = f64::from(f32::from_bits(chunk.number(20, 4) as u32));
        // Some programs write this chunk into whatever they export, so a loop must also last as long as its beats.
        let beats_in_sound = length.frames as f64 / f64::from(length.rate) * tempo / 60.0;
        let is_loop = flags & IS_ONE_SHOT == 0 && (beats_in_sound - beats).abs() < BEAT_TOLERANCE * beats;
        Self {
            root: (flags & HAS_ROOT != 0 && (1..128).contains(&key)).then_some(key as f32),
            looped: is_loop.then_some(Loop { start: 0, end: length.frames, kind: LoopKind::Forward }),
            cycle: None,
        }
    }

    pub(super) fn of_aiff(chunks: &mut impl FindChunk) -> io::Result<Self> {
        let Some(instrument) = chunks.find_start(b"INST")? else { return Ok(Self::default()) };
        let [mode, first, last] = [8, 10, 12].map(|at| instrument.number(at, 2));
        let markers = chunks.find_start(b"MARK")?;
        let place = |id| marker(&markers.as_ref()?.bytes, id);
        let kind = match mode {
            1 => Some(LoopKind::Forward),
            2 => Some(LoopKind::Alternating),
            _ => None,
        };
        let looped = kind.zip(place(first).zip(place(last))).map(|(kind, (start, end))| Loop { start, end, kind });
        Ok(Self { root: instrument.root_and_detune(), looped, cycle: None })
    }

    /// Reads a loop from the comments of a FLAC or Ogg file, where game engines look for `LOOPSTART` with `LOOPLENGTH`
    /// or `LOOPEND`.
    pub(super) fn of_comments(comments: &[(String, String)], length: SoundLength) -> Self {
        let frames_in = |wanted: &str| {
            let is_wanted = |name: &str| name.replace(['_', '-', ' '], "").eq_ignore_ascii_case(wanted);
            let (_, value) = comments.iter().find(|(name, _)| is_wanted(name))?;
            parse_frames(value.trim(), length.rate)
        };
        let looped = frames_in("loopstart").map(|start| {
            let by_length = frames_in("looplength").filter(|&frames| frames > 0).map(|n| start.saturating_add(n));
            let end = by_length.or(frames_in("loopend").filter(|&end| end > 0));
            // Game engines end the loop at the end of the file at the latest.
            Loop { start, end: end.unwrap_or(usize::MAX).min(length.frames), kind: LoopKind::Forward }
        });
        Self { looped, ..Self::default() }
    }
}

/// Counts the loops of a `smpl` chunk, up to as many as fit in the bytes that were read.
fn loop_count(chunk: &ChunkStart) -> usize {
    (chunk.number(28, 4) as usize).min((LONGEST_CHUNK / 4 - FIRST_LOOP) / LOOP_SIZE)
}

fn stated_cycle(chunks: &mut impl FindChunk) -> io::Result<Option<usize>> {
    if let Some(text) = chunks.find_start(b"clm ")? {
        // Serum's text begins `<!>2048 `.
        let digits = text.bytes[3..12].iter().take_while(|byte| byte.is_ascii_digit());
        return Ok(Some(digits.fold(0, |number, digit| 10 * number + usize::from(digit - b'0'))));
    }
    // Surge's chunk holds a version, and then the cycle's length.
    Ok(chunks.find_start(b"srge")?.map(|chunk| chunk.number(4, 4) as usize))
}

/// A whole number is a count of frames. Anything else is a time, such as `1.5` or `0:01.5`.
fn parse_frames(text: &str, rate: u32) -> Option<usize> {
    if let Ok(frames) = text.parse() {
        return Some(frames);
    }
    let seconds = text.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
    (seconds >= 0.0).then(|| (seconds * f64::from(rate)).round() as usize)
}

/// Finds the frame of the AIFF marker with this id. Each marker is an id, a frame and a length-prefixed name, padded to
/// an even size.
fn marker(chunk: &[u8], id: u64) -> Option<usize> {
    let mut rest = &chunk[2..];
    for _ in 0..ByteOrder::Big.number(&chunk[..2]) {
        let head = rest.get(..7)?;
        if ByteOrder::Big.number(&head[..2]) == id {
            return Some(ByteOrder::Big.number(&head[2..6]) as usize);
        }
        rest = rest.get((7 + usize::from(head[6])).next_multiple_of(2)..)?;
    }
    None
}
