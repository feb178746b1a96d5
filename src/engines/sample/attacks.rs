//! Finds a sample's attacks: the moments at which a sound begins sharply, which stretching must not smear.

/// Power is measured in blocks of `BLOCK_TIME` seconds, and compared with the highest of the `PAST` blocks before.
/// Those span a period at 30 Hz, so that the pulses of a low note do not count as attacks.
const BLOCK_TIME: f32 = 0.002;
const PAST: usize = 16;
/// An attack reaches at least `RISE` times that power within `RISING_BLOCKS` blocks.
const RISE: f32 = 3.0;
const RISING_BLOCKS: usize = 4;
/// An attack also reaches at least this fraction of the file's highest power, which is -50 dB.
const FAINTEST: f32 = 1e-5;
/// Two attacks are at least this many blocks apart.
const LEAST_GAP: usize = 25;

/// Returns the frames at which attacks begin, in order. The start of the file always counts as one.
pub fn find(samples: &[f32], rate: u32) -> Vec<usize> {
    let length = ((BLOCK_TIME * rate as f32) as usize).max(2);
    // The power is that of the first difference, since an attack stands out most in the treble.
    let power = |block: &[f32]| block.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f32>();
    let powers: Vec<f32> = samples.chunks(length).map(power).collect();
    let highest = |blocks: &[f32]| blocks.iter().copied().fold(0.0, f32::max);
    let floor = FAINTEST * highest(&powers);
    let mut attacks = vec![0];
    for block in 1..powers.len() {
        let before = highest(&powers[block.saturating_sub(PAST)..block]).max(floor);
        let after = highest(&powers[block..powers.len().min(block + RISING_BLOCKS)]);
        let has_room = attacks.last().is_some_and(|last| block >= last + LEAST_GAP);
        if has_room && after > RISE * before && powers[block] > (after / 4.0).max(before) {
            attacks.push(block);
        }
    }
    attacks.into_iter().map(|block| block * length).collect()
}
