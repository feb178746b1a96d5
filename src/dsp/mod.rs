//! Signal-processing building blocks that know nothing of parameters, voices or files.
//!
//! Most of them run sixteen voices at once, one in each lane of a vector, for one tick of [`TICK`] samples. A lane is
//! *fresh* in the tick in which its note starts, and its state must then be restarted. Phases are in *turns*, which are
//! whole cycles. A one-pole smoother's coefficient is called `follow`, and with 1 it follows its input at once.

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
    // The bit patterns of positive floats sort as their values do, with NaN last. Comparing bits lets the compiler test
    // many samples at once.
    let margin = |sample: &f32| (limit.to_bits() as i32).wrapping_sub(sample.abs().to_bits() as i32);
    sound.as_flattened().iter().fold(0, |signs, sample| signs | margin(sample)) >= 0
}
