//! No lane of any kernel makes a number that is not finite, whether it holds a note or not.

use fastrand::Rng;

use super::matrix::recording_context;
use super::properties::{any_event, any_patch};
use super::sources::ENGINES;
use crate::dsp::faults;
use crate::dsp::lanes::Width;
use crate::params::engines::Spectrum;
use crate::params::params;
use crate::synth::testing::*;

#[test]
fn one_note_leaves_the_other_lanes_finite() {
    for width in Width::available() {
        for engine in ENGINES {
            let patch = patch(&format!("engine={engine} layer.engine={engine} layer.delay=0.005 string.second=1"));
            Player::with(width, RATE, &patch).wait(0.002).on(60).wait(0.02).off(60).wait(0.02);
            assert_eq!(faults::take(), [""; 0], "{engine} on {}", width.name());
        }
    }
}

/// `SESTINA_SEEDS` asks for more patches.
#[test]
fn no_patch_makes_a_number_that_is_not_finite() {
    let seeds = std::env::var("SESTINA_SEEDS").map_or(240, |count| count.parse().unwrap());
    let widths = Width::available();
    let recording = recording_context().recording;
    let mut failures = Vec::new();
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let fraction = [0.05, 0.4, 1.0][random.usize(..3)];
        let mut patch = any_patch(&mut random, fraction);
        patch.values[id("engine")] = (seed % 6) as f32;
        patch.values[id("unison.count")] = random.u8(1..3).into();
        if random.bool() {
            patch.recording.clone_from(&recording);
            patch.values.choose(params().engines.additive.spectrum, Spectrum::Recording);
        }
        let rate = [8000.0, 44_100.0, 48_000.0, 192_000.0][random.usize(..4)];
        let width = widths[random.usize(..widths.len())];
        let mut player = Player::with(width, rate, &patch);
        player.frames(random.usize(..64)).on([0, 60, 127][random.usize(..3)]).frames(700);
        let next = any_patch(&mut random, fraction);
        let moved = params().all().filter(|(_, spec)| !spec.id.starts_with("reverb."));
        moved.filter(|_| random.u8(..4) == 0).for_each(|(id, _)| player.synth.set(id, next.values[id]));
        for _ in 0..12 {
            player.send(any_event(&mut random)).frames(random.usize(..400));
        }
        let faults = faults::take();
        if !faults.is_empty() {
            failures.push(format!(
                "seed {seed}, {} at {rate} on {}: {faults:?}",
                ENGINES[seed as usize % 6],
                width.name()
            ));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
