use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use super::*;

const RATE: u32 = 8000;
const TURN: f64 = TAU / 50.0;

fn reverb(values: &Values, response: Option<Arc<Response>>) -> (Reverb, ReverbLoader) {
    Reverb::new(Width::detect(), RATE as f32, values, response.as_ref())
}

fn process(reverb: &mut Reverb, values: &Values, tempo: f64, is_offline: bool, sound: StereoTick) -> StereoTick {
    let context =
        EffectContext { tempo, activity: Activity::Sounding, is_offline, ..EffectContext::at_rest(48_000.0, values) };
    let mut bus = Bus { sound, send: None };
    reverb.process(&context, &mut bus);
    bus.sound
}

fn tick_of(index: usize, source: impl Fn(usize) -> f32) -> StereoTick {
    [std::array::from_fn(|sample| source(index * TICK + sample)); 2]
}

fn sine(index: usize) -> f32 {
    ((index as f64 / 800.0).min(1.0).powi(2) * (TURN * index as f64).sin()) as f32
}

fn click(index: usize) -> f32 {
    f32::from(index == 5)
}

/// The left channel of a bounce.
fn bounce(reverb: &mut Reverb, values: &Values, ticks: usize, source: fn(usize) -> f32) -> Vec<f32> {
    let tick = |index| process(reverb, values, 90.0, true, tick_of(index, source))[0];
    (0..ticks).flat_map(tick).collect()
}

/// How far a sound strays from being a sine of the test's frequency, from one sample to the next.
fn worst_kink(sound: &[f32]) -> f64 {
    sound.windows(3).map(|y| (f64::from(y[0] + y[2]) - 2.0 * TURN.cos() * f64::from(y[1])).abs()).fold(0.0, f64::max)
}

#[test]
fn mix_predelay_and_width_follow_their_formulas() {
    let values = values(&[("mix", "0.25"), ("predelay", "0.01"), ("width", "0.5")]);
    let (mut reverb, _) = reverb(&values, Some(response(RATE, vec![vec![1.0], vec![-1.0]])));
    for (index, sample) in bounce(&mut reverb, &values, 10, click).into_iter().enumerate() {
        let (wet, dry) = (std::f32::consts::FRAC_PI_2 / 4.0).sin_cos();
        let expected = dry * click(index) + 0.5 * wet * f32::from(index == 85);
        assert!((sample - expected).abs() < 1e-5, "{index}: {sample}");
    }
}

#[test]
fn the_cuts_are_butterworth() {
    for (name, beyond, drop) in [("low_cut", 100.0, 24.2), ("high_cut", 1600.0, 26.5)] {
        let values = values(&[("mix", "1"), (name, "400")]);
        let (mut reverb, _) = reverb(&values, Some(response(RATE, vec![vec![1.0]])));
        let sound = bounce(&mut reverb, &values, 50, click);
        let gain = |hertz| decibels(gain_at(&sound, hertz, RATE).norm_sqr());
        assert!((gain(400.0) + 3.01).abs() < 0.02 && (gain(beyond) + drop).abs() < 0.1, "{}", gain(beyond));
    }
}

#[test]
fn it_sleeps_within_the_tail_that_it_states() {
    let values = values(&[("mix", "0.5"), ("decay", "0.5"), ("predelay", "0.2"), ("low_cut", "20")]);
    let (mut reverb, _) = reverb(&values, None);
    let tail = reverb.tail() as usize;
    assert!((6400..9000).contains(&tail) && reverb.is_silent(), "{tail}");
    bounce(&mut reverb, &values, 6000 / TICK, click);
    assert!(!reverb.is_silent());
    bounce(&mut reverb, &values, (tail - 6000) / TICK + 2, |_| 0.0);
    assert!(reverb.is_silent());
    assert_eq!(bounce(&mut reverb, &Values::default(), 9, sine), (0..9 * TICK).map(sine).collect::<Vec<_>>());
    assert!(reverb.is_silent() && reverb.tail() == 0);
}

#[test]
fn a_bounce_is_right_from_its_first_sample() {
    let wanted = values(&[("mix", "1"), ("space", "rhythm"), ("decay", "1"), ("high_cut", "900")]);
    for response in [None, Some(response(11_025, vec![decaying(1, 9000)]))] {
        let expected = bounce(&mut reverb(&wanted, response.clone()).0, &wanted, 200, click);
        assert!(energy(&expected) > 0.01);
        for loaded_values in [&wanted, &Values::default()] {
            let (mut reverb, mut loader) = reverb(&Values::default(), None);
            loader.load(loaded_values, response.as_ref(), || ());
            assert_eq!(bounce(&mut reverb, &wanted, 200, click), expected);
            reverb.reset();
            assert_eq!(bounce(&mut reverb, &wanted, 200, click), expected);
        }
    }
}

#[test]
fn real_time_equals_a_bounce_under_automation_and_neither_clicks() {
    let play = |offline: bool| {
        let (mut values, ids) = (values(&[("mix", "1"), ("decay", "0.2")]), &params().reverb);
        let (mut reverb, _) = reverb(&values, None);
        let mut output = Vec::new();
        for index in 0..1500 {
            let along = (index as f32 / 500.0 - 0.2).clamp(0.0, 1.0);
            (values[ids.decay], values[ids.predelay]) = (0.2 + 1.5 * along, 0.1 * along);
            values[ids.low_cut] = if index / 300 % 2 == 0 { LOWEST_CUT } else { 11.0 };
            values[ids.mix] = ((index as f32 - 1200.0).abs() / 20.0 - 1.0).clamp(0.0, 1.0);
            // This wait stands for a machine that is fast enough.
            while !offline && reverb.convolution.is_waiting() {
                thread::yield_now();
            }
            let sound = process(&mut reverb, &values, DEFAULT_TEMPO, offline, tick_of(index, sine));
            output.extend(sound[0]);
        }
        output
    };
    let bounced = play(true);
    assert!(bounced == play(false));
    assert!(worst_kink(&bounced) < 0.02, "{}", worst_kink(&bounced));
}

#[test]
fn swapping_under_load_stays_smooth_and_ends_on_the_last_response() {
    let mut values = values(&[("mix", "1"), ("decay", "0.3")]);
    let (mut reverb, mut loader) = reverb(&values, None);
    let last = response(RATE, vec![decaying(1, 12_000)]);
    let (loading, fixed) = (AtomicBool::new(true), values.clone());
    let (mut random, mut output) = (fastrand::Rng::with_seed(1), Vec::new());
    thread::scope(|scope| {
        scope.spawn(|| {
            for seed in 0..40 {
                let channels = vec![decaying(seed, 1 + (seed as usize * 7919) % 30_000); [1, 2, 4][seed as usize % 3]];
                loader.load(&fixed, (seed % 5 > 0).then(|| response(RATE, channels)).as_ref(), || ());
                thread::sleep(Duration::from_millis(1));
            }
            loader.load(&fixed, Some(&last), || ());
            loading.store(false, Ordering::Release);
        });
        while loading.load(Ordering::Acquire) {
            values[params().reverb.length] = 0.1 + 0.9 * random.f32();
            for _ in 0..20 {
                let sound = process(&mut reverb, &values, DEFAULT_TEMPO, false, tick_of(output.len() / TICK, sine));
                output.extend(sound[0]);
            }
            thread::sleep(Duration::from_micros(100));
        }
    });
    assert!(worst_kink(&output) < 0.05, "{}", worst_kink(&output));
    reverb.reset();
    let expected = bounce(&mut self::reverb(&fixed, Some(last)).0, &fixed, 400, click);
    assert!(bounce(&mut reverb, &fixed, 400, click) == expected);
}
