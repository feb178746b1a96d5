//! Tests of the effects before the reverb, and of the limiter, played through the whole synth.

mod delay;
mod drive;
mod dynamics;
mod filters;
mod switching;

use crate::synth::testing::*;

/// A quiet tone with 200 equal partials, 55 Hz apart.
const COMB: &str = "engine=additive additive.partials=200 additive.slope=0 engine.level=0.05";
const COMB_KEY: u8 = 33;

fn partials() -> Vec<f32> {
    (1..=200).map(|number| (hertz(COMB_KEY) * f64::from(number)) as f32).collect()
}

/// Asserts that the left side's gain at each partial is what is drawn.
fn assert_response(settings: &str, drawn: &[f32], tolerance: f64) {
    let [before, after] = ["", settings].map(|more| {
        let [left, _] = Player::new(&format!("{COMB} {more}")).on(COMB_KEY).wait(0.7).stereo();
        left.after(0.3).amplitudes(partials().into_iter().map(f64::from))
    });
    for ((before, after), (drawn, hertz)) in before.iter().zip(after).zip(drawn.iter().zip(partials())) {
        let error = (after / before - f64::from(*drawn)).abs() / f64::from(*drawn).max(0.01);
        assert!(error < tolerance, "{settings} at {hertz} Hz: {} for {drawn}", after / before);
    }
}
