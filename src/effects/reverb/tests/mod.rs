mod playing;
mod responses;
mod spaces;

use super::*;
use crate::dsp::resample::tests::gain_at;

/// Returns the default values, with these reverb settings as they would be typed.
fn values(settings: &[(&str, &str)]) -> Values {
    let mut values = Values::default();
    for (name, text) in settings {
        let id = params().find(&format!("reverb.{name}")).unwrap();
        values[id] = params().spec(id).parse(text).unwrap();
    }
    values
}

/// Noise that falls 60 dB over its length.
fn decaying(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|index| (random.f32() - 0.5) * 0.001f32.powf(index as f32 / frames as f32)).collect()
}

fn response(rate: u32, channels: Vec<Vec<f32>>) -> Arc<Response> {
    Arc::new(Response::new("Test", rate, channels, false).unwrap())
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

fn decibels(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}
