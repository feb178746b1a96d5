//! Measures whether a parameter's jump causes a surge in level or a click.

use std::f64::consts::PI;

use crate::synth::testing::*;

/// A jump may peak at most this many decibels above the louder of its two ends.
const MOST_SURGE: f64 = 4.0;
/// Treble is what lies above `TREBLE` hertz. After a jump it may peak `MOST_EXTRA_TREBLE` decibels above the brighter
/// end's treble. Treble that stays `UNHEARD_TREBLE` decibels below the louder end always passes.
const TREBLE: f64 = 6000.0;
const MOST_EXTRA_TREBLE: f64 = 6.0;
const UNHEARD_TREBLE: f64 = 60.0;
/// A click is looked for over this many seconds.
const CLICK_TIME: f64 = 0.15;

/// The greatest peaks of a sound and of its treble, in decibels.
#[derive(Clone, Copy)]
pub struct Peaks {
    pub whole: f64,
    treble: f64,
}

impl Peaks {
    /// Measures a note in which nothing jumps, from this time on.
    pub fn of_steady(sound: &[Signal; 2], from: f64) -> Self {
        Self::of(sound, from, f64::INFINITY)
    }

    pub fn of_jump(sound: &[Signal; 2], moment: f64) -> Self {
        Self::of(sound, moment, moment + CLICK_TIME)
    }

    fn of(sound: &[Signal; 2], from: f64, treble_until: f64) -> Self {
        // The high-pass has forgotten its own start after this many seconds.
        let lead = from.min(0.005);
        let sides = if sound[0] == sound[1] { &sound[..1] } else { &sound[..] };
        let whole = sides.iter().map(|side| side.after(from).peak());
        let treble = sides.iter().map(|side| treble(side.between(from - lead, treble_until)).after(lead).peak());
        Self { whole: decibels(whole.fold(0.0, f64::max)), treble: decibels(treble.fold(0.0, f64::max)) }
    }

    /// What is wrong with a jump between these two ends, if anything.
    pub fn fault(self, [one, other]: [Self; 2]) -> Option<String> {
        let loudest = one.whole.max(other.whole);
        let surge = self.whole - (loudest + MOST_SURGE);
        let click = self.treble - (one.treble.max(other.treble) + MOST_EXTRA_TREBLE).max(loudest - UNHEARD_TREBLE);
        if surge > 0.0 {
            Some(format!("surges {surge:.1} dB too far"))
        } else {
            (click > 0.0).then(|| format!("clicks {click:.1} dB too loudly"))
        }
    }
}

/// Filters the signal with an eighth-order Butterworth high-pass.
fn treble(mut signal: Signal) -> Signal {
    let warp = (PI * TREBLE / signal.rate).tan();
    let mut sections = [1.0, 3.0, 5.0, 7.0].map(|odd: f64| {
        let damping = 2.0 * (odd * PI / 16.0).sin();
        let gain = 1.0 / (1.0 + warp * (warp + damping));
        (gain, [2.0 * (warp * warp - 1.0) * gain, (1.0 + warp * (warp - damping)) * gain], [0.0; 2])
    });
    for sample in &mut signal.samples {
        for (gain, feedback, state) in &mut sections {
            let input = *sample * *gain;
            *sample = input + state[0];
            *state = [state[1] - 2.0 * input - feedback[0] * *sample, input - feedback[1] * *sample];
        }
    }
    signal
}

#[test]
fn a_step_clicks_and_a_swell_surges() {
    let second = Signal { samples: vec![0.0; RATE as usize], rate: RATE };
    let tone = |gain: &dyn Fn(f64) -> f64| [(); 2].map(|()| second.like(|t| gain(t) * (2.0 * PI * 130.0 * t).cos()));
    let ends = [1.0, 0.9].map(|gain| Peaks::of_steady(&tone(&|_| gain), 0.1));
    let fault = |gain: &dyn Fn(f64) -> f64| Peaks::of_jump(&tone(gain), 0.49).fault(ends);
    assert_eq!(fault(&|t| 1.0 - 0.1 * ((t - 0.5) / 0.02).clamp(0.0, 1.0)), None);
    assert!(fault(&|t| if t < 0.5 { 1.0 } else { 0.99 }).unwrap().starts_with("clicks"));
    assert!(fault(&|t| 1.0 + 0.7 * (-((t - 0.7) / 0.05).powi(2)).exp()).unwrap().starts_with("surges"));
    let gain_at =
        |hertz: f64| decibels(treble(second.like(|t| (2.0 * PI * hertz * t).sin())).after(0.1).amplitude(hertz));
    assert!((gain_at(TREBLE) + 3.01).abs() < 0.01 && gain_at(TREBLE / 2.0) < -48.0);
}
