//! Tests that apply to all six engines.

use super::*;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::params::voice::EngineKind;
use crate::params::{Choice, EngineParams, Sections, Values, params};

/// The first ticks of one note, played from this set of controls.
fn play(kind: EngineKind, engines: &EngineParams, values: &Values) -> Vec<f32> {
    const RATE: f32 = 48_000.0;
    let (mut set, mut resources, mut out) = (EngineSet::new(RATE), EngineResources::default(), VoiceSound::default());
    let (first, overrides, frequency) = (LaneSet(1), Overrides::default(), Lanes([220.0; LANES]));
    let mut samples = Vec::new();
    for index in 0..40 {
        let notes = Notes {
            live: first,
            fresh: if index == 0 { first } else { LaneSet::NONE },
            held: first,
            age: Lanes([(index * TICK) as f32 / RATE; LANES]),
            key: Lanes([57.0; LANES]),
            velocity: Lanes([0.8; LANES]),
            ..Notes::default()
        };
        let tick = Tick {
            width: Width::detect(),
            rate: RATE,
            clock: (index * TICK) as u64,
            params: params(),
            engines,
            values,
            overrides: &overrides,
            changed: Sections::ALL,
            edits: &NO_EDITS,
            notes: &notes,
            frequency: &frequency,
            is_muted: false,
        };
        spanned!(tick.width, first, simd => set.render(simd, kind, &tick, &mut resources, &mut out));
        samples.extend(out.mid.iter().map(|lanes| lanes[0]));
    }
    samples
}

#[test]
fn an_engine_sounds_the_same_from_a_second_set_of_controls() {
    let (second_set, specs) = EngineParams::second_set();
    let mut random = fastrand::Rng::with_seed(1);
    for &kind in EngineKind::ALL {
        let mut heard = 0;
        for _ in 0..12 {
            let (mut first, mut second) = (Values::default(), Values::default());
            for (id, spec) in &specs {
                let value = if random.bool() { spec.default } else { spec.denormalize(random.f32()) };
                first[params().find(spec.id.strip_prefix("second.").unwrap()).unwrap()] = value;
                second[*id] = value;
            }
            let expected = play(kind, &params().engines, &first);
            assert!(play(kind, &second_set, &second) == expected, "{}", kind.id());
            heard += usize::from(expected.iter().any(|sample| *sample != 0.0));
        }
        assert!(heard > 3, "{}", kind.id());
    }
}
