//! Building blocks that know nothing of parameters, voices or files.

pub mod adsr;
pub mod arithmetic;
pub mod convolver;
pub mod dc_blocker;
pub mod decimator;
pub mod delay;
pub mod denormals;
pub mod dot;
pub mod easing;
pub mod fade;
#[cfg(test)]
pub mod faults;
pub mod filter;
pub mod frames;
pub mod interpolator;
pub mod ladder;
pub mod lanes;
pub mod math;
pub mod noise;
pub mod offset;
pub mod packing;
pub mod pages;
pub mod phasor;
pub mod pitch;
pub mod ramp;
pub mod random;
pub mod resample;
pub mod saturator;
pub mod sinc;

/// The synth works in ticks of this many samples, whatever blocks the host asks for.
pub const TICK: usize = 32;

/// One tick of stereo sound: left, then right.
pub type StereoTick = [[f32; TICK]; 2];

/// Whether every sample is a number within `limit` of zero.
pub fn is_within(limit: f32, sound: &StereoTick) -> bool {
    // Magnitudes are in the order of their bits, with NaN last. In this form the compiler tests many at once.
    let margin = |sample: &f32| (limit.to_bits() as i32).wrapping_sub(sample.abs().to_bits() as i32);
    sound.as_flattened().iter().fold(0, |signs, sample| signs | margin(sample)) >= 0
}
