//! The bytes that frame a dump, the length of a bank, and the checksum.

use super::voice::PACKED;

pub const START: u8 = 0xf0;
pub const END: u8 = 0xf7;
/// The length of the data of a bank of 32 voices.
pub const BANK: usize = 32 * PACKED;

/// Returns the byte that brings the sum of the data to a multiple of 128.
pub fn checksum(data: &[u8]) -> u8 {
    data.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte)) & 0x7f
}
