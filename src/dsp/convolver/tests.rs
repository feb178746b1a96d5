use std::f64::consts::TAU;

use super::*;

/// At this rate the levels have partitions of 32, 512 and 4,096 samples.
const RATE: u32 = 8000;

fn noise(random: &mut fastrand::Rng, frames: usize) -> [Vec<f32>; 2] {
    [(); 2].map(|()| (0..frames).map(|_| random.f32() - 0.5).collect())
}

fn convolver(plan: &PartitionPlan, paths: &StereoResponse) -> Convolver {
    let mut convolver = Convolver::new(plan);
    convolver.install(&mut plan.filter(paths), &mut drop);
    convolver
}

/// Runs whole ticks of `input`, calling `before` with the number of each.
fn run(
    convolver: &mut Convolver,
    input: &[Vec<f32>; 2],
    mut before: impl FnMut(&mut Convolver, usize),
) -> [Vec<f32>; 2] {
    let mut output = [vec![], vec![]];
    for index in 0..input[0].len() / TICK {
        before(convolver, index);
        let mut tick = [0, 1].map(|channel| input[channel].as_chunks().0[index]);
        convolver.process(&mut tick, &mut drop);
        output.iter_mut().zip(tick).for_each(|(output, samples)| output.extend(samples));
    }
    output
}

fn direct(input: &[f32], response: &[f32], at: usize) -> f64 {
    input[..=at].iter().rev().zip(response).map(|(x, h)| f64::from(*x) * f64::from(*h)).sum()
}

#[test]
fn equals_direct_convolution_at_every_width() {
    let mut random = fastrand::Rng::with_seed(1);
    let cases =
        [(RATE, 1), (RATE, 33), (RATE, 1025), (RATE, 8193), (RATE, 60_000), (48_000, 70_000), (192_000, 140_000)];
    for (width, (rate, frames)) in Width::available().into_iter().flat_map(|width| cases.map(|case| (width, case))) {
        let crossed = random.bool().then(|| noise(&mut random, frames));
        let paths = StereoResponse { straight: noise(&mut random, frames), crossed };
        let mut input = noise(&mut random, frames + 40_000);
        input.iter_mut().for_each(|channel| channel[7001..27_000].fill(0.0));
        let output = run(&mut convolver(&PartitionPlan::new(width, rate), &paths), &input, |_, _| {});
        for at in (0..100).map(|index| if index < 3 { index } else { random.usize(..output[0].len()) }) {
            for (to, output) in output.iter().enumerate() {
                let across = paths.crossed.as_ref().map_or(0.0, |crossed| direct(&input[1 - to], &crossed[to], at));
                let error = f64::from(output[at]) - direct(&input[to], &paths.straight[to], at) - across;
                let level = (frames as f64).sqrt() / 12.0;
                assert!(error.abs() < 1e-5 * level, "{frames} frames at {at} on {}: {error}", width.name());
            }
        }
    }
}

#[test]
fn sleeps_when_the_tail_is_over_and_wakes_as_new() {
    let mut random = fastrand::Rng::with_seed(2);
    let paths = StereoResponse { straight: noise(&mut random, 20_000), crossed: None };
    let mut convolver = convolver(&PartitionPlan::new(Width::detect(), RATE), &paths);
    let mut input = noise(&mut random, 21_120);
    input.iter_mut().for_each(|channel| channel[1024..].fill(0.0));
    let first = run(&mut convolver, &input, |convolver, tick| {
        assert_eq!(convolver.is_asleep(), !(1..=(1024 + 20_000) / TICK).contains(&tick), "{tick}");
    });
    assert_eq!(run(&mut convolver, &input, |_, _| {}), first);
    run(&mut convolver, &noise(&mut random, 30_000), |_, _| {});
    convolver.reset(&mut drop);
    assert_eq!(run(&mut convolver, &input, |_, _| {}), first);
}

#[test]
fn input_that_is_not_finite_leaves_no_trace() {
    let paths = StereoResponse { straight: [vec![0.5; 100], vec![0.5; 100]], crossed: None };
    let mut input = [vec![1.0; 640], vec![1.0; 640]];
    (input[0][40], input[1][100]) = (f32::NAN, f32::INFINITY);
    let output = run(&mut convolver(&PartitionPlan::new(Width::detect(), RATE), &paths), &input, |_, _| {});
    assert!(output.iter().flatten().all(|sample| sample.is_finite()));
    assert!((output[0][639] - 50.0).abs() < 1e-3);
}

/// A sine obeys y[n+1] + y[n-1] = 2 cos(w) y[n] whatever its level and phase, so any step in it stands out.
#[test]
fn swapping_never_clicks_and_ends_on_the_last_response() {
    let mut random = fastrand::Rng::with_seed(3);
    let (plan, turn) = (PartitionPlan::new(Width::detect(), RATE), TAU / 50.0);
    let swell = |index: usize| (index as f64 / 2000.0).min(1.0).powi(2);
    let sine: Vec<_> = (0..320_000).map(|index| (swell(index) * (turn * index as f64).sin()) as f32).collect();
    let mut response = |frames: usize| {
        let mut paths = StereoResponse { straight: noise(&mut random, frames), crossed: None };
        paths.channels_mut().flatten().for_each(|sample| *sample *= 5.0 / (frames as f32).sqrt());
        paths
    };
    let swaps = [(300, 100), (900, 30_000), (905, 9000), (1500, 50_000), (1501, 3), (4000, 70_000)];
    let (first, swaps) = (response(500), swaps.map(|(tick, frames)| (tick, response(frames))));
    let mut most_discards = 0;
    let output = run(&mut convolver(&plan, &first), &[sine.clone(), sine.clone()], |convolver, tick| {
        for (_, paths) in swaps.iter().filter(|(at, _)| *at == tick) {
            let mut discards = 0;
            convolver.install(&mut plan.filter(paths), &mut |_| discards += 1);
            most_discards = most_discards.max(discards);
        }
    });
    let kink = |y: &[f32]| (f64::from(y[0] + y[2]) - 2.0 * turn.cos() * f64::from(y[1])).abs();
    let worst = output.iter().flat_map(|channel| channel.windows(3)).map(kink).fold(0.0, f64::max);
    assert!(worst < 0.01, "{worst}");
    assert!((1..=plan.levels.len()).contains(&most_discards));
    for (at, &sample) in output[1].iter().enumerate().skip(319_900) {
        assert!((f64::from(sample) - direct(&sine, &swaps[5].1.straight[1], at)).abs() < 1e-4);
    }
}
