//! The numbers of the MIDI controllers that mean something here.

use std::ops::RangeInclusive;

pub const BANK_SELECT: u8 = 0;
pub const MOD_WHEEL: u8 = 1;
pub const DATA_ENTRY: u8 = 6;
pub const VOLUME: u8 = 7;
pub const BALANCE: u8 = 8;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
/// Each of the first 32 controllers has its fine part this many numbers higher.
pub const FINE: u8 = 32;
pub const BANK_SELECT_FINE: u8 = BANK_SELECT + FINE;
pub const DATA_ENTRY_FINE: u8 = DATA_ENTRY + FINE;
pub const SUSTAIN: u8 = 64;
pub const SOSTENUTO: u8 = 66;
pub const TIMBRE: u8 = 74;
pub const DATA_INCREMENT: u8 = 96;
pub const UNREGISTERED_LOW: u8 = 98;
pub const UNREGISTERED_HIGH: u8 = 99;
pub const REGISTERED_LOW: u8 = 100;
pub const REGISTERED_HIGH: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
/// All notes off, and the mode messages that imply it.
pub const ALL_NOTES_OFF: RangeInclusive<u8> = 123..=LAST;
pub const LAST: u8 = 127;

const SOUND_CONTROLLERS: RangeInclusive<u8> = 70..=79;
const EFFECT_DEPTHS: RangeInclusive<u8> = 91..=95;

/// Returns whether Reset All Controllers leaves this controller alone, by the MIDI Association's RP-015.
pub fn outlasts_reset(number: u8) -> bool {
    let is_mixer = number < 2 * FINE && [BANK_SELECT, VOLUME, PAN].contains(&(number % FINE));
    is_mixer || SOUND_CONTROLLERS.contains(&number) || EFFECT_DEPTHS.contains(&number)
}
