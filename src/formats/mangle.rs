//! Makes damaged copies of a file, for testing readers.

/// Pieces that parsers are apt to trip on.
const FRAGMENTS: &str =
    "- 0 . / ! x , \" \\ { } [ ] null 1e39 1e999 -1 255 2147483648 99999999999999999999 é − \n \r \0";

/// Returns `cases` randomly damaged copies. They are seeded, so that a failure repeats.
pub fn mangled(original: &[u8], cases: u64) -> impl Iterator<Item = Vec<u8>> {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    (0..cases).map(move |seed| {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), original.to_vec());
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..4));
            let replacement = match random.u8(..16) {
                0 => {
                    bytes.truncate(start);
                    continue;
                }
                1..4 => Vec::new(),
                4..6 => bytes[start..bytes.len().min(start + 40)].to_vec(),
                6..10 => (start..end).map(|_| random.u8(..)).collect(),
                _ => fragments[random.usize(..fragments.len())].into(),
            };
            bytes.splice(start..end, replacement);
        }
        bytes
    })
}
