use super::*;
use crate::dsp::lanes::*;
use crate::engines::sample::grains::{mean_power, window};
use crate::params::Choice;
use crate::params::sample::GrainWindow;

const GRAINS: &str = "sample.mode=grains";

#[test]
fn each_window_has_its_stated_power_and_closes() {
    let progress: Vec<f32> = (0..=2000_u16).map(|step| f32::from(step) / 2000.0).collect();
    for &shape in GrainWindow::ALL {
        let heights = map_lanes!(progress, |_simd, x| window(shape, x));
        let power = heights.iter().map(|height| height * height).sum::<f32>() / 2000.0;
        assert!((power / mean_power(shape) - 1.0).abs() < 0.02, "{shape:?}: {power}");
        assert!(heights.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.04) && heights[0] + heights[2000] == 0.0);
    }
}

#[test]
fn sparse_grains_are_the_file_under_a_window_at_every_width() {
    let settings = format!(
        "{ALONE} {GRAINS} sample.speed=0 sample.position=0.5 sample.grain=0.02 sample.density=25 sample.scatter_place=0"
    );
    let patch = with_sample(&settings, file(48_000, vec![wave(48_000, 1.0, tones(&[700.0]))]));
    for width in Width::available() {
        let sound = Player::with(width, RATE, &patch).on(72).wait(0.2).mono();
        let formula = sound.like(|time| {
            let time = time % 0.04;
            f64::from(time < 0.02)
                * FULL
                * (TAU * time / 0.04).sin().powi(2)
                * (TAU * 700.0 * (0.5 + 2.0 * (time - 0.01))).sin()
        });
        assert!(sound.zip(&formula, |a, b| a - b).after(0.003).peak() < 2e-3 * FULL);
    }
}

#[test]
fn at_the_files_own_speed_unscattered_grains_give_it_back() {
    let samples = noise(1, 0.6);
    let sound = player(&format!("{GRAINS} sample.scatter_place=0"), &samples).on(60).wait(0.4).mono();
    assert!(sound.after(0.2).residual(&signal(&samples).after(0.2)) < -40.0);
}

#[test]
fn a_cloud_is_as_loud_as_its_file_from_the_start() {
    let cases = [
        "sample.density=30",
        "sample.density=2000",
        "sample.scatter_place=0",
        "sample.window=decay sample.density=200",
        "sample.scatter_time=1 sample.density=150 sample.scatter_pitch=3 sample.scatter_pan=1",
    ];
    for samples in [noise(2, 2.0), wave(48_000, 2.0, tones(&[220.0, 440.0, 661.0]))] {
        for settings in cases {
            let [left, right] = player(&format!("{GRAINS} sample.position=0.3 sample.speed=0.5 {settings}"), &samples)
                .on(60)
                .wait(0.8)
                .stereo();
            let level = |from: f64, to: f64| {
                decibels(
                    f64::hypot(left.between(from, to).rms(), right.between(from, to).rms())
                        / (0.25 * signal(&samples).rms()),
                )
            };
            assert!(
                level(0.2, 0.8).abs() < 2.0 && level(0.0, 0.04).abs() < 4.0,
                "{settings}: {} {}",
                level(0.2, 0.8),
                level(0.0, 0.04)
            );
        }
    }
}

#[test]
fn each_scatter_scatters_its_own_thing() {
    let tone = wave(48_000, 1.0, tones(&[2000.0]));
    let base = format!("{GRAINS} sample.speed=0 sample.position=0.5 sample.grain=0.02 sample.density=20");
    let grains = |settings: &str| {
        let [left, right] = player(&format!("{base} {settings}"), &tone).on(60).wait(1.0).stereo();
        Vec::from_iter(
            (0..20).map(|grain| [&left, &right].map(|side| side.after(0.05 * f64::from(grain)).between(0.0, 0.02))),
        )
    };
    let reach = |values: Vec<f64>| values.iter().fold(0.0, |reach: f64, value| reach.max(value.abs()));
    let detuning = |settings| reach(grains(settings).iter().map(|[left, _]| cents(left.centroid(), 2000.0)).collect());
    assert!(detuning("") < 1.0 && (200.0..301.0).contains(&detuning("sample.scatter_pitch=3")));
    let balance =
        |settings| reach(grains(settings).iter().map(|[left, right]| decibels(left.rms() / right.rms())).collect());
    assert!(balance("") == 0.0 && balance("sample.scatter_pan=1") > 12.0);
    let missed = |settings| grains(settings).iter().filter(|[left, _]| left.peak() < 0.01).count();
    assert!(missed("") == 0 && missed("sample.scatter_time=1") > 4);
}

#[test]
fn the_cursor_follows_the_loop_and_ends_with_the_file() {
    let halves = wave(48_000, 0.6, |time| tones(if time < 0.3 { &[500.0] } else { &[1500.0] })(time));
    for mode in ["grains sample.grain=0.04 sample.density=100 sample.scatter_place=0.005", "stretch"] {
        let heard = |settings: &str| {
            let sound = player(&format!("sample.mode={mode} {settings}"), &halves).on(60).wait(1.0).mono();
            [0.12, 0.42, 0.72, 0.95]
                .map(|at| sound.between(at, at + 0.05))
                .map(|part| if part.peak() < 1e-4 { 0.0 } else { (part.centroid() / 500.0).round() })
        };
        assert_eq!(heard(""), [1.0, 3.0, 0.0, 0.0], "{mode}");
        assert_eq!(heard("sample.loop=ping_pong"), [1.0, 3.0, 3.0, 1.0], "{mode}");
        assert_eq!(heard("sample.loop=forward sample.reverse=on")[..3], [3.0, 1.0, 3.0], "{mode}");
        assert_eq!(heard("sample.position=1 sample.speed=-1"), [3.0, 1.0, 0.0, 0.0], "{mode}");
    }
}
