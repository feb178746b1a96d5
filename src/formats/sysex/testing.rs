//! Makes dumps for tests.

use super::framing::{END, START, checksum};

/// The greatest value of each byte of a packed operator, and of the bytes that follow the operators.
const OPERATOR: [u8; 17] = [99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 15, 119, 31, 99, 63, 99];
const COMMON: [u8; 16] = [99, 99, 99, 99, 99, 99, 99, 99, 31, 15, 99, 99, 99, 99, 11, 48];

/// A packed voice with every field at random within its range.
pub fn random_voice(random: &mut fastrand::Rng, name: &[u8]) -> Vec<u8> {
    let limits = [OPERATOR.repeat(6), COMMON.to_vec()].concat();
    let name = name.iter().copied().chain([b' '; 10]).take(10);
    limits.into_iter().map(|most| random.u8(..=most)).chain(name).collect()
}

/// The data of a bank whose voices are called `VOICE 1` to `VOICE 32`.
pub fn random_bank(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (1..=32).flat_map(|number| random_voice(&mut random, format!("VOICE {number}").as_bytes())).collect()
}

/// A correct Yamaha dump.
pub fn message(format: u8, data: &[u8]) -> Vec<u8> {
    let header = [START, 0x43, 0, format, (data.len() >> 7) as u8, data.len() as u8 & 0x7f];
    [&header, data, &[checksum(data), END]].concat()
}

/// An unpacked voice that is one steady sine: operator 1 of algorithm 32.
pub fn plain_voice() -> Vec<u8> {
    let operator = |level| [99, 99, 99, 99, 99, 99, 99, 0, 39, 0, 0, 0, 0, 0, 0, 0, level, 0, 1, 0, 7];
    let common = [99, 99, 99, 99, 50, 50, 50, 50, 31, 0, 1, 35, 0, 0, 0, 1, 0, 0, 24];
    [&operator(0).repeat(5)[..], &operator(99), &common, b"PLAIN     "].concat()
}
