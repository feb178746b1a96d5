use std::f32::consts::SQRT_2;

use realfft::RealFftPlanner;

use super::*;

const RATE: u32 = 48_000;
const ROOMS: [&str; 4] = ["room", "hall", "plate", "cathedral"];

fn space(settings: &[(&str, &str)]) -> [Vec<f32>; 2] {
    ResponseSpec::of(&values(settings), 100.0, None).paths(RATE).straight
}

/// The octave about a frequency, with edges soft enough not to ring.
fn octave(samples: &[f32], hertz: f32) -> Vec<f32> {
    let (mut planner, size) = (RealFftPlanner::new(), (samples.len() + 2000).next_power_of_two());
    let mut padded = [&[0.0; 1000], samples].concat();
    padded.resize(size, 0.0);
    let mut spectrum = planner.plan_fft_forward(size).make_output_vec();
    planner.plan_fft_forward(size).process(&mut padded, &mut spectrum).unwrap();
    for (index, bin) in spectrum.iter_mut().enumerate() {
        let ratio = (index as f32 + 0.01) * RATE as f32 / size as f32 / hertz;
        *bin /= (SQRT_2 * (ratio - 1.0 / ratio)).powi(6).hypot(1.0) * size as f32;
    }
    planner.plan_fft_inverse(size).process(&mut spectrum, &mut padded).unwrap();
    padded
}

/// T30, from Schroeder's backward integral.
fn decay_time([left, right]: &[Vec<f32>; 2], hertz: f32) -> f32 {
    let powers: Vec<_> = octave(left, hertz).iter().zip(octave(right, hertz)).map(|(l, r)| l.hypot(r)).collect();
    let time_of = |drop: f64| {
        let mut left_over = energy(&powers) * 10f64.powf(-drop / 10.0);
        let crosses = |sample: &f32| {
            left_over -= f64::from(*sample).powi(2);
            left_over < 0.0
        };
        powers.iter().rposition(crosses).unwrap() as f32 / RATE as f32
    };
    2.0 * (time_of(35.0) - time_of(5.0))
}

#[test]
fn decay_is_true_in_every_room() {
    let cases = [("0.2", "1", "0"), ("0.6", "0.5", "0.5"), ("1", "1", "1"), ("2.2", "0", "1")];
    for (name, (decay, size, damping)) in ROOMS.into_iter().flat_map(|name| cases.map(|case| (name, case))) {
        let found =
            decay_time(&space(&[("space", name), ("decay", decay), ("size", size), ("damping", damping)]), 1000.0);
        assert!((found / decay.parse::<f32>().unwrap() - 1.0).abs() < 0.1, "{name}: {found} for {decay}");
    }
}

#[test]
fn damping_shortens_the_treble_and_colour_tilts() {
    let treble_time = |damping| decay_time(&space(&[("decay", "1"), ("damping", damping)]), 6000.0);
    assert!((treble_time("0") - 1.0).abs() < 0.05 && treble_time("0.5") < 0.65 && treble_time("1") < 0.25);
    let tilt = |color| {
        let [left, _] = space(&[("decay", "1"), ("damping", "0"), ("color", color)]);
        decibels(energy(&octave(&left, 4000.0)) / energy(&octave(&left, 1000.0)))
    };
    assert!((tilt("-6") - tilt("0") + 12.0).abs() < 0.5);
}

#[test]
fn reflections_start_sparse_and_the_sides_are_unrelated() {
    let kurtosis = |samples: &[f32]| {
        energy(&samples.iter().map(|x| x * x).collect::<Vec<_>>()) * samples.len() as f64 / energy(samples).powi(2)
    };
    let ([left, right], [small, _]) = (space(&[("space", "hall")]), space(&[("space", "hall"), ("size", "0")]));
    assert!(kurtosis(&left[1000..3000]) > 20.0 && kurtosis(&left[14_000..16_000]) < 3.5);
    assert!(kurtosis(&small[1000..3000]) < 8.0);
    let shared: f32 = left.iter().zip(&right).map(|(l, r)| l * r).sum();
    assert!(f64::from(shared.abs()) < 0.1 * energy(&left));
}

#[test]
fn the_rhythm_has_its_pulses_at_the_tempo() {
    // A sixteenth at 100 beats a minute is 7,200 samples.
    let pulses = |extra: &[(&str, &str)]| {
        let plain = [("space", "rhythm"), ("size", "0"), ("damping", "0"), ("decay", "3")];
        let [left, right] = space(&[&plain, extra].concat()).map(|side| side[..60_000].to_vec());
        let sizes = left.iter().zip(right).map(|(left, right)| left.hypot(right));
        sizes.enumerate().filter(|(_, size)| *size > 1e-3).unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let (times, sizes) = pulses(&[]);
    assert_eq!(times, [0, 21_600, 43_200, 57_600]);
    assert!((sizes[3] / sizes[0] / 0.001f32.powf(1.2 / 3.0) - 1.0).abs() < 0.01);
    assert_eq!(pulses(&[("rhythm.swing", "0.5")]).0, [0, 23_400, 43_200, 57_600]);
    assert_eq!(pulses(&[("rhythm.steps", "3"), ("rhythm.cross", "2")]).0, [0, 10_800, 21_600, 32_400, 43_200, 54_000]);
    assert_eq!(pulses(&[("rhythm.division", "1/4"), ("rhythm.step2", "0.5")]).0, [0, 28_800]);
    assert_eq!(pulses(&[("rhythm.steps", "1"), ("rhythm.step1", "0")]).0, [0; 0]);
}
