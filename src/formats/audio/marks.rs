//! What a file says about playing it: its root key, its loop, and the length of a wavetable's frames.

use std::io;

use super::chunks::Chunks;
use super::pcm::Order;

/// As stated, and so not yet checked against the file's length.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// A fractional MIDI note number.
    pub root: Option<f32>,
    pub looped: Option<Loop>,
    pub cycle: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Loop {
    /// Its first frame, and the one after its last.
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

impl Marks {
    pub(super) fn of_wave(chunks: &mut Chunks) -> io::Result<Self> {
        let order = chunks.order;
        let mut marks = Self::default();
        if let Some(chunk) = chunks.find(b"smpl")? {
            let sampler: [u8; 60] = chunks.head(chunk)?;
            let field = |index: usize| order.number(&sampler[4 * index..][..4]) as usize;
            // Programs that know no root write 0.
            marks.root = (1..128).contains(&field(3)).then(|| field(3) as f32 + field(4) as f32 / 2f32.powi(32));
            let kind = [LoopKind::Forward, LoopKind::Alternating, LoopKind::Backward].get(field(10));
            marks.looped =
                kind.filter(|_| field(7) > 0).map(|&kind| Loop { start: field(11), end: field(12) + 1, kind });
        }
        if let Some(chunk) = chunks.find(b"clm ")? {
            // Serum's text begins `<!>2048 `.
            let text: [u8; 12] = chunks.head(chunk)?;
            let digits = text.iter().skip(3).take_while(|byte| byte.is_ascii_digit());
            marks.cycle = Some(digits.fold(0, |number, digit| 10 * number + usize::from(digit - b'0')));
        } else if let Some(chunk) = chunks.find(b"srge")? {
            // Surge's has a version, and then the length.
            marks.cycle = Some(order.number(&chunks.head::<8>(chunk)?[4..]) as usize);
        }
        Ok(marks)
    }

    pub(super) fn of_aiff(chunks: &mut Chunks) -> io::Result<Self> {
        let Some(chunk) = chunks.find(b"INST")? else { return Ok(Self::default()) };
        let instrument: [u8; 14] = chunks.head(chunk)?;
        // The detuning is what playing should add, in cents.
        let root = (1..128)
            .contains(&instrument[0])
            .then(|| f32::from(instrument[0]) - f32::from(instrument[1] as i8) / 100.0);
        let [mode, first, last] = [8, 10, 12].map(|at| Order::Big.number(&instrument[at..at + 2]));
        let markers: [u8; 2048] = match chunks.find(b"MARK")? {
            Some(chunk) => chunks.head(chunk)?,
            None => [0; _],
        };
        let place = |id| marker(&markers, id).filter(|_| mode != 0);
        let kind = if mode == 2 { LoopKind::Alternating } else { LoopKind::Forward };
        let looped = place(first).zip(place(last)).map(|(start, end)| Loop { start, end, kind });
        Ok(Self { root, looped, cycle: None })
    }
}

/// The frame of the marker with this id. Each is an id, a frame, and a name after its length, padded to an even size.
fn marker(chunk: &[u8], id: u64) -> Option<usize> {
    let mut rest = &chunk[2..];
    for _ in 0..Order::Big.number(&chunk[..2]) {
        let head = rest.get(..7)?;
        if Order::Big.number(&head[..2]) == id {
            return Some(Order::Big.number(&head[2..6]) as usize);
        }
        rest = rest.get((7 + usize::from(head[6])).next_multiple_of(2)..)?;
    }
    None
}
