mod controls;
mod spectra;

use std::f64::consts::TAU;

use super::*;
use crate::engines::{Notes, Overrides};
use crate::params::{Sections, Values, params};
use crate::synth::testing::{RATE, Signal, decibels, hertz};

/// The engine alone, with a note in its first lane.
struct Rig {
    engine: Box<Fm>,
    resources: EngineResources,
    values: Values,
    overrides: Overrides,
    notes: Notes,
    frequency: Lanes,
    width: Width,
    rate: f64,
    clock: u64,
    changed: Sections,
    out: VoiceSound,
}

impl Rig {
    /// Takes `id=value` pairs, without the `fm.` of the engine's own ids. Oversampling is off unless it is set.
    fn new(settings: &str) -> Self {
        let mut rig = Self {
            engine: Box::default(),
            resources: EngineResources::default(),
            values: Values::default(),
            overrides: Overrides::default(),
            notes: Notes::default(),
            frequency: Lanes([1.0; LANES]),
            width: Width::detect(),
            rate: RATE,
            clock: 0,
            changed: Sections::ALL,
            out: VoiceSound::default(),
        };
        rig.set("oversampling=1").set(settings).press(0, 60.0, 100.0);
        rig
    }

    fn set(&mut self, settings: &str) -> &mut Self {
        for (name, text) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
            let id = params().find(&format!("fm.{name}")).or(params().find(name)).unwrap();
            self.values[id] = params().spec(id).parse(text).unwrap();
            assert!(params().spec(id).accepts(self.values[id]), "{name}={text}");
        }
        self.changed = Sections::ALL;
        self
    }

    fn press(&mut self, lane: usize, key: f64, velocity: f32) -> &mut Self {
        for lanes in [&mut self.notes.live, &mut self.notes.fresh, &mut self.notes.held] {
            lanes.set(lane, true);
        }
        (self.notes.key[lane], self.notes.velocity[lane]) = (key as f32, velocity / 127.0);
        self.notes.seed[lane] = crate::dsp::random::seed(self.clock as u32);
        (self.frequency[lane], self.changed) = (hertz(key) as f32, Sections::ALL);
        self
    }

    fn release(&mut self) -> &mut Self {
        self.notes.held = LaneSet::NONE;
        self
    }

    fn tick(&mut self) {
        let Self { width, clock, changed, .. } = *self;
        let Self { values, overrides, notes, frequency, .. } = self;
        let rate = self.rate as f32;
        let tick = Tick {
            edits: &crate::engines::NO_EDITS,
            width,
            rate,
            clock,
            params: params(),
            engines: &params().engines,
            values,
            overrides,
            changed,
            notes,
            frequency,
            is_muted: false,
        };
        vectorized!(tick.width, simd => self.engine.run(simd, &tick, &mut self.resources, &mut self.out));
        (self.notes.fresh, self.notes.onset, self.changed) = (LaneSet::NONE, Lanes::ZERO, Sections::NONE);
        self.clock += TICK as u64;
    }

    /// Runs for `seconds`, and collects what `read` returns after each tick.
    fn watch<T>(&mut self, seconds: f64, read: impl Fn(&Self) -> T) -> Vec<T> {
        let ticks = (seconds * self.rate / TICK as f64).round() as usize;
        (0..ticks).map(|_| (self.tick(), read(self)).1).collect()
    }

    fn play(&mut self, seconds: f64) -> Vec<f64> {
        self.watch(seconds, |rig| rig.out.mid.map(|sample| f64::from(sample[0]))).concat()
    }

    /// Returns a lone operator's level in dB after this many seconds, measured from the last two samples.
    fn level_after(&mut self, seconds: f64) -> f64 {
        *self.levels(seconds).last().unwrap()
    }

    /// Returns that level after every tick. Operator 1 is set to a quarter of the rate, where two successive samples
    /// are a sine and a cosine.
    fn levels(&mut self, seconds: f64) -> Vec<f64> {
        self.set("op1.mode=fixed op1.frequency=12000");
        self.watch(seconds, |rig| decibels(rig.out.mid[TICK - 1][0].hypot(rig.out.mid[TICK - 2][0]).into()))
    }

    /// A lone operator's pitch in each tick, in semitones from `reference` hertz.
    fn pitches(&mut self, seconds: f64, reference: f64) -> Vec<f64> {
        self.watch(seconds, |rig| {
            // For any sine, x[n - 1] + x[n + 1] = 2 cos(w) x[n].
            let x = rig.out.mid.map(|sample| f64::from(sample[0]));
            let (above, below) =
                x.windows(3).fold((0.0, 0.0), |(a, b), x| (a + (x[0] + x[2]) * x[1], b + 2.0 * x[1] * x[1]));
            12.0 * (f64::acos(above / below) * rig.rate / TAU / reference).log2()
        })
    }
}

/// What [`Rig::watch`] found at that time.
fn at(track: &[f64], seconds: f64) -> f64 {
    track[(seconds * RATE / TICK as f64).round() as usize - 1]
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

fn greatest_difference(one: &[f64], other: &[f64]) -> f64 {
    assert_eq!(one.len(), other.len());
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// Computes the expected output from the FM formulas, one sample at a time.
fn reference(algorithm: &Algorithm, hertz: [f64; 6], levels: [f64; 6], depth: f64, feedback: f64) -> Vec<f64> {
    let mut history = [0.0; 2];
    let sample = |n: usize| {
        let mut outputs = [0.0; 6];
        for to in (0..6).rev() {
            let inputs: f64 = algorithm.edges().filter(|edge| edge.1 == to).map(|(from, _)| outputs[from]).sum();
            let looped = if to == algorithm.loop_to { feedback * (history[0] + history[1]) / 2.0 } else { 0.0 };
            outputs[to] = levels[to] * (TAU * hertz[to] * n as f64 / RATE + 2.0 * TAU * depth * inputs + looped).sin();
        }
        history = [outputs[algorithm.loop_from], history[0]];
        algorithm.carriers().map(|carrier| outputs[carrier]).sum()
    };
    (0..480).map(sample).collect()
}

#[test]
fn every_algorithm_at_every_width_matches_f64() {
    let mut random = fastrand::Rng::with_seed(1);
    for (number, silent_fraction) in (1..=32).flat_map(|number| [(number, 0.0), (number, 0.3)]) {
        let ratios = [(); 6].map(|()| f64::from(random.u8(2..20)) / 4.0);
        let levels = [(); 6].map(|()| if random.f32() < silent_fraction { 0.0 } else { 0.05 + 0.2 * random.f64() });
        let (depth, feedback, lane) = (0.5 + random.f64(), random.f64(), random.usize(..LANES));
        let hertz = ratios.map(|ratio| ratio * 220.0);
        let expected = reference(Algorithm::numbered(number as f32), hertz, levels, depth, feedback);
        for width in Width::available() {
            let mut rig = Rig::new(&format!("algorithm={number} depth={depth} feedback={feedback}"));
            for (n, (ratio, level)) in (1..).zip(ratios.iter().zip(levels)) {
                rig.set(&format!("op{n}.ratio={ratio} op{n}.level={level}"));
            }
            rig.width = width;
            let found = rig.press(lane, 57.0, 100.0).watch(0.01, |rig| rig.out.mid.map(|x| f64::from(x[lane])));
            let error = greatest_difference(&found.concat(), &expected);
            assert!(error < 1e-4, "algorithm {number} on {}: {error}", width.name());
        }
    }
}

#[test]
fn the_algorithms_have_the_instruments_carriers_and_loops() {
    let carriers: Vec<_> = (1..=32).map(|n| Algorithm::numbered(n as f32).carriers().count().to_string()).collect();
    assert_eq!(carriers.concat(), "22223322222222211133444553334456");
    for number in 1..=32 {
        let algorithm = Algorithm::numbered(number as f32);
        let expected = match number {
            4 => 2,
            6 => 1,
            _ => 0,
        };
        assert_eq!(algorithm.loop_to - algorithm.loop_from, expected);
        assert!(algorithm.edges().all(|(_, to)| to != algorithm.loop_to));
        assert!((1..number).all(|other| Algorithm::numbered(other as f32) != algorithm));
    }
}

const BUSY: &str = "oversampling=2 feedback=0.7 op2.level=0.3 op3.level=0.5 op4.level=0.2 op5.level=0.1 op6.level=0.4 \
    op1.env.time1=0.01 op2.env.level3=0.1 op2.env.time3=0.05 op2.env.level4=0 op2.velocity=0.5 op2.tremolo=0.5 \
    op4.right_depth=-6 lfo.amplitude=0.5 lfo.pitch=0.2 pitch.level4=-2 pitch.time1=0.1";

#[test]
fn a_note_owes_nothing_to_its_lanes_past_or_its_neighbours() {
    let alone = Rig::new(BUSY).play(0.05);
    let mut rig = Rig::new(BUSY);
    rig.press(0, 90.0, 20.0).press(5, 30.0, 127.0).play(0.03);
    rig.release().play(0.01);
    assert_eq!(rig.press(0, 60.0, 100.0).play(0.05), alone);
}

#[test]
fn a_note_starts_on_its_sample_at_any_oversampling() {
    for factor in [1, 2, 4, 8] {
        let settings = format!("oversampling={factor} op2.level=0.2");
        let (on_grid, mut late) = (Rig::new(&settings).play(0.01), Rig::new(&settings));
        late.notes.onset[0] = 11.0;
        let late = late.play(0.01);
        assert_eq!(late[..11], [0.0; 11]);
        assert!(greatest_difference(&late[11..], &on_grid[..on_grid.len() - 11]) < 1e-5);
    }
}

#[test]
fn each_lane_takes_its_own_modulated_value() {
    let mut rig = Rig::new("");
    rig.overrides
        .set(params().engines.fm.operators[1].level, Lanes(std::array::from_fn(|lane| 0.3 - lane as f32 * 0.01)));
    assert_eq!(rig.press(1, 60.0, 100.0).play(0.01), Rig::new("op2.level=0.3").play(0.01));
    assert_ne!(rig.out.mid[5][0], rig.out.mid[5][1]);
}

#[test]
fn a_voice_is_finished_only_when_its_carriers_have_died_after_key_up() {
    let finished = |rig: &mut Rig, seconds| rig.watch(seconds, |rig| rig.out.finished.contains(0));
    assert!(!finished(Rig::new("").release(), 0.1).contains(&true));
    assert!(!finished(&mut Rig::new("op1.env.level3=0"), 0.1).contains(&true));
    let mut rig = Rig::new("op2.level=1 op3.level=1 op1.env.level4=0 op3.env.level4=0 op3.env.time4=0.1");
    rig.play(0.01);
    // The level must fall 90 dB, at a rate of 60 dB in 0.1 s.
    let ticks = finished(rig.release(), 0.2).iter().position(|&done| done).unwrap();
    assert_near(ticks as f64 * TICK as f64 / RATE, 0.15, 0.002);
    assert_eq!(rig.play(0.002), [0.0; 96]);
}

#[test]
fn no_setting_gives_nan_or_a_runaway() {
    let mut random = fastrand::Rng::with_seed(2);
    let own: Vec<_> = params().all().filter(|(_, spec)| spec.section == params().engines.fm.section).collect();
    for case in 0..300 {
        let mut rig = Rig::new(["oversampling=1", "oversampling=2", "oversampling=8"][case % 3]);
        rig.rate = random.choice([1000.0, 8000.0, 44100.0, 768_000.0]).unwrap();
        rig.width = random.choice(Width::available()).unwrap();
        for round in 0..4 {
            for &(id, spec) in &own {
                rig.values[id] = spec.denormalize([0.0, 1.0, random.f32()][random.usize(..3)]);
            }
            rig.press(round, f64::from(random.i16(-100..230)), random.choice([0.0, 1.0, 127.0]).unwrap());
            rig.frequency[round] = random.choice([0.01, 440.0, 100_000.0]).unwrap();
            for _ in 0..6 {
                rig.tick();
                // The bound allows for six carriers, each raised 6 dB by its key and 5.3 dB by velocity, and for the
                // decimator's ringing.
                assert!(rig.out.mid.iter().flat_map(|lanes| lanes.0).all(|x| x.abs() < 60.0), "case {case}");
            }
            rig.release();
        }
    }
}
