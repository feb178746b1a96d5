//! Property tests, with random settings and random events.

use fastrand::Rng;

use super::sources::ENGINES;
use crate::dsp::lanes::Width;
use crate::params::{Id, params};
use crate::synth::event::{Event, Expression, Note, NoteFilter};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};
use crate::synth::testing::*;

fn any_target(random: &mut Rng) -> Id {
    let targets: Vec<Id> = params().all().map(|(id, _)| id).filter(|&id| Route::can_target(id)).collect();
    targets[random.usize(..targets.len())]
}

/// Returns a patch with a full matrix, in which this fraction of the parameters have random values, half of them at an
/// end of their range. The reverb's are left alone.
pub fn any_patch(random: &mut Rng, fraction: f32) -> Patch {
    let mut patch = Patch::default();
    for (id, spec) in params().all().filter(|(_, spec)| !spec.id.starts_with("reverb.")) {
        if random.f32() < fraction {
            patch.values[id] = spec.denormalize([0.0, 1.0, random.f32(), random.f32()][random.usize(..4)]);
        }
    }
    // A short reverb is quick to prepare.
    patch.values[id("reverb.decay")] = 0.1;
    for route in &mut patch.routes {
        *route = ModSource::all().nth(random.usize(..24)).map(|source| Route {
            source,
            via: None,
            target: any_target(random),
        });
    }
    patch
}

pub fn any_event(random: &mut Rng) -> Event {
    let note = Note { channel: random.u8(..3), key: random.u8(58..64), id: random.bool().then(|| random.i32(-2..6)) };
    let notes = NoteFilter {
        channel: (random.u8(..8) > 0).then_some(note.channel),
        key: (random.u8(..8) > 0).then_some(note.key),
        id: note.id,
    };
    let value = [random.f32(), 0.0, 1.0, -3.0, f32::NAN, f32::INFINITY][random.usize(..12).saturating_sub(6)];
    match random.u8(..20) {
        0..6 => Event::NoteOn { note, velocity: value },
        6 => Event::NoteOn { note: Note { channel: random.u8(..20), key: random.u8(..), ..note }, velocity: value },
        7..12 => Event::NoteOff { notes, velocity: value },
        12 => Event::Choke { notes },
        13 => Event::Expression {
            notes,
            kind: [Expression::Tuning, Expression::Volume, Expression::Pan][random.usize(..3)],
            value,
        },
        14 => Event::Modulation { notes, target: any_target(random), offset: value },
        15 => Event::Bend { channel: random.u8(..20), value },
        16 => Event::Control { channel: random.u8(..20), number: random.u8(..), value },
        _ => Event::Control { channel: note.channel, number: [64, 66][random.usize(..2)], value },
    }
}

#[test]
fn any_stream_of_events_ends_in_silence_with_every_note_answered() {
    for seed in 0..36 {
        let mut random = Rng::with_seed(seed);
        let mut player =
            Player::new(&format!("engine={} voices={}", ENGINES[seed as usize % 6], [1, 5, 128][random.usize(..3)]));
        let mut unanswered = Vec::new();
        for _ in 0..600 {
            match random.u8(..40) {
                0 => player.set("keys.mode", ["poly", "mono", "legato"][random.usize(..3)]),
                1 => player.set("mpe", ["off", "on"][random.usize(..2)]),
                2 => player.set("keys.priority", ["last", "lowest", "highest"][random.usize(..3)]),
                3 => player.set("unison.count", [1, 2, 16][random.usize(..3)]),
                4..10 => player.frames(random.usize(..100)),
                _ => {
                    let event = any_event(&mut random);
                    if let Event::NoteOn { note, .. } = event {
                        unanswered.push(note);
                    }
                    player.send(event)
                }
            };
        }
        // The test ends as a player would, by lifting each key and each pedal, with no panic message. The host's
        // modulation ends too.
        for note in unanswered.clone() {
            player.lift(note.channel, note.key);
        }
        for channel in 0..16 {
            player.control(channel, 64, 0).control(channel, 66, 0);
        }
        player.send(Event::Modulation { notes: NoteFilter::default(), target: id("amp.release"), offset: 0.0 });
        assert!(player.wait(0.2).mono().peak() > 0.0);
        assert!(
            player.synth.is_silent() && player.synth.voice_count() == 0 && player.synth.keys_down() == 0,
            "seed {seed}"
        );
        let ended = Vec::from_iter(std::iter::from_fn(|| player.synth.pop_ended()));
        for note in &ended {
            unanswered
                .swap_remove(unanswered.iter().position(|other| other == note).expect("a note was answered twice"));
        }
        // One report covers all the notes on a key that have no id.
        unanswered.retain(|note| note.id.is_some() || !ended.contains(note));
        assert!(unanswered.is_empty(), "seed {seed}: {unanswered:?}");
    }
}

#[test]
fn no_setting_runs_away_at_any_rate_or_width() {
    let widths = Width::available();
    for seed in 0..180 {
        let mut random = Rng::with_seed(seed);
        let mut patch = any_patch(&mut random, 0.4);
        patch.values[id("engine")] = (seed % 6) as f32;
        let rate = [8000.0, 44_100.0, 384_000.0][random.usize(..3)];
        let mut player = Player::with(widths[random.usize(..widths.len())], rate, &patch);
        player.on(0).on(127).on(60).frames(1500);
        let next = any_patch(&mut random, 0.4);
        params().all().filter(|_| random.u8(..4) == 0).for_each(|(id, _)| player.synth.set(id, next.values[id]));
        // The player fails by itself if the voices had to be stopped.
        let sound = player.on(70).frames(1500).off(60).frames(500).mono();
        assert!(sound.samples.iter().all(|sample| sample.abs() < 15.85), "seed {seed}");
    }
}

#[test]
fn neither_block_size_nor_what_came_before_a_reset_changes_the_sound() {
    for seed in 0..48 {
        let mut random = Rng::with_seed(seed);
        let mut patch = any_patch(&mut random, 0.15);
        patch.values[id("engine")] = (seed % 6) as f32;
        let events: Vec<(Event, usize)> = (0..30).map(|_| (any_event(&mut random), random.usize(..150))).collect();
        let mut player = Player::with(Width::detect(), RATE, &patch);
        let mut play = |block: usize| {
            for &(event, frames) in &events {
                player.send(event);
                (0..frames).step_by(block).for_each(|done| _ = player.frames(block.min(frames - done)));
            }
            let sound = player.stereo();
            player.synth.reset();
            sound
        };
        let first = play(4096);
        for block in [1, 37] {
            let again = play(block);
            let error = (0..2).map(|side| again[side].zip(&first[side], |a, b| a - b).peak()).fold(0.0, f64::max);
            assert!(error == 0.0, "seed {seed}: {error}");
        }
    }
}
