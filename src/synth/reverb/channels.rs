//! What a response's channels are, and how they become stereo.

use std::f32::consts::SQRT_2;

use crate::dsp::convolver::Paths;
use crate::params::reverb::FourChannels;

/// Ambisonics are heard through two supercardioid microphones, this many degrees to each side.
const MICROPHONE_ANGLE: f32 = 60.0;
const MICROPHONE_PRESSURE: f32 = 0.37;
const DIRECT_SECONDS: f32 = 0.002;

/// Judges four channels by their sound, since files seldom say.
///
/// True stereo is measured from two mirrored positions, so its outer channels match, and its inner ones. In any
/// sound field the three directional channels together have W's energy in AmbiX and twice that in FuMa, and the
/// direct sound reaches all four at the same instant.
pub fn detect(channels: &[Vec<f32>; 4], rate: u32) -> FourChannels {
    let w = &channels[0];
    let peak = w.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
    let onset = w.iter().position(|sample| sample.abs() >= 0.25 * peak).unwrap_or(0);
    let direct = onset..w.len().min(onset + (DIRECT_SECONDS * rate as f32) as usize);
    let whole = channels.each_ref().map(|channel| product(channel, channel));
    let late = channels.each_ref().map(|channel| product(&channel[direct.end..], &channel[direct.end..]));

    let alike = |a: f64, b: f64| a <= 2.0 * b && b <= 2.0 * a;
    let mirrored = alike(whole[0], whole[3]) && alike(late[0], late[3]) && alike(whole[1], whole[2]);
    let directional = (whole[1] + whole[2] + whole[3]) / whole[0];
    // The share of the directional channels' direct sound that is a multiple of W's.
    let [w, rest @ ..] = channels.each_ref().map(|channel| &channel[direct.clone()]);
    let coherence = rest.iter().map(|channel| product(w, channel).powi(2)).sum::<f64>()
        / (product(w, w) * rest.iter().map(|channel| product(channel, channel)).sum::<f64>());
    match directional {
        _ if mirrored => FourChannels::TrueStereo,
        0.4..1.41 if coherence > 0.2 || whole[0] > 2.0 * whole[3] => FourChannels::AmbiX,
        1.41..4.0 if coherence > 0.2 => FourChannels::FuMa,
        _ => FourChannels::TrueStereo,
    }
}

fn product(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum()
}

/// Takes one, two or four channels.
pub fn route(channels: Vec<Vec<f32>>, layout: FourChannels) -> Paths {
    let mut channels = channels.into_iter();
    let [a, b, c, d] = [(); 4].map(|()| channels.next().unwrap_or_default());
    let (straight, crossed) = match layout {
        _ if b.is_empty() => ([a.clone(), a], None),
        FourChannels::FirstPair => ([a, b], None),
        FourChannels::TrueStereo | FourChannels::Auto => ([a, d], Some([c, b])),
        FourChannels::FuMa => (microphones(&a, SQRT_2, &b, &c), None),
        FourChannels::AmbiX => (microphones(&a, 1.0, &d, &b), None),
    };
    Paths { straight, crossed }
}

/// X points ahead and Y to the left.
fn microphones(w: &[f32], w_gain: f32, x: &[f32], y: &[f32]) -> [Vec<f32>; 2] {
    [MICROPHONE_ANGLE, -MICROPHONE_ANGLE].map(|angle| {
        let (left, ahead) = angle.to_radians().sin_cos();
        let heard = |((w, x), y): ((&f32, &f32), &f32)| {
            MICROPHONE_PRESSURE * w_gain * w + (1.0 - MICROPHONE_PRESSURE) * (ahead * x + left * y)
        };
        w.iter().zip(x).zip(y).map(heard).collect()
    })
}
