//! A bounce depends on the sound and the song alone: not on what the instance did before, nor on the host's blocks.

use super::sounds::{CHANNEL, KEY, TestSound};
use super::{SHORT_LIST, chosen_parameters, stops};
use crate::dsp::lanes::Width;
use crate::params::{Id, Role, params};
use crate::preset::Preset;
use crate::synth::event::{Event, NoteFilter, Transport};
use crate::synth::patch::Patch;
use crate::synth::testing::*;

/// Renders a phrase in which automation moves the parameter during one note, before a second note starts.
fn bounce(player: &mut Player, sound: &TestSound, id: Id, [from, to]: [f32; 2]) -> [Signal; 2] {
    player.synth.set(id, from);
    player.synth.reset();
    sound.begin(player);
    player.synth.set(id, to);
    player.wait(0.045).strike(CHANNEL, KEY + 9, 0.9).wait(0.02).lift(CHANNEL, KEY).wait(0.01).stereo()
}

/// A new instance that has read the patch from a project.
fn reopened(patch: &Patch) -> Player {
    let text = Preset { patch: patch.clone(), ..Preset::default() }.to_json();
    let mut stored = Preset::from_json(&text).unwrap().preset.patch;
    for (id, _) in params().all().filter(|(_, spec)| spec.role == Role::Setup) {
        stored.values[id] = patch.values[id];
    }
    Player::with(Width::detect(), RATE, &stored)
}

/// Turns every control under whatever still sounds, as a player would.
fn edit_into(player: &mut Player, patch: &Patch) {
    params().all().for_each(|(id, _)| player.synth.set(id, patch.values[id]));
    player.loader.load(patch);
    player.wait(0.002).stereo();
}

/// One instance is edited into every sound in turn, so that it collects as much leftover state as possible.
#[test]
fn an_edited_instance_bounces_as_a_reopened_one_does_every_time() {
    let mut edited = Player::new("");
    let mut differing = Vec::new();
    for (id, spec) in chosen_parameters() {
        let stops = stops(spec);
        for sound in &TestSound::all_for(spec) {
            // Most parts are off at a parameter's first value, and a part that is off has not been prepared.
            let mut patch = sound.patch.clone();
            patch.values[id] = stops[0];
            for &to in stops[1..].iter().take(SHORT_LIST) {
                let first = bounce(&mut reopened(&patch), sound, id, [stops[0], to]);
                edit_into(&mut edited, &patch);
                if (0..2).any(|_| bounce(&mut edited, sound, id, [stops[0], to]) != first) {
                    differing.push(format!("{} to {} in: {}", spec.id, spec.show(to), sound.text));
                }
            }
        }
    }
    assert!(differing.is_empty(), "{differing:#?}");
}

#[test]
fn a_table_that_the_host_turns_up_for_one_note_is_there_in_the_first_bounce() {
    let mut player = Player::new("engine.level=0 sample.mode=wavetable");
    let [first, second] = [(); 2].map(|()| {
        player.synth.reset();
        let turn_up = Event::Modulation { notes: NoteFilter::default(), target: id("sample.level"), offset: 0.5 };
        player.on(KEY).wait(0.02).send(turn_up).wait(0.05).mono()
    });
    assert!(first.peak() > 0.01 && first == second);
}

/// Sounds that follow the song's position. At a tempo of 120, their edges and steps fall exactly between two ticks.
const IN_TEMPO: [&str; 5] = [
    "arp.mode=up arp.gate=0.5",
    "arp.mode=up_down arp.gate=0.6 arp.swing=0.5 arp.division=1/32",
    "tremolo.depth=9 tremolo.mode=tempo tremolo.shape=square tremolo.division=1/16",
    "lfo1.mode=tempo lfo1.shape=sample_hold lfo1.division=1/32 lfo1>pitch.fine=0.5",
    "phaser.mix=0.5 phaser.sync=on phaser.division=1/8 delay.mix=0.3 delay.sync=on delay.division=1/16",
];

#[test]
fn a_song_sounds_the_same_in_any_blocks_however_the_host_rounds_its_position() {
    const FRAMES: usize = 48_000;
    // CLAP counts 2^31 steps in a quarter note, and sequencers as few as 960.
    let hosts = [(256, 2f64.powi(31)), (441, 2f64.powi(31)), (1000, 1920.0), (37, 960.0)];
    for (settings, tempo) in IN_TEMPO.into_iter().flat_map(|settings| [(settings, 120.0), (settings, 97.3)]) {
        let mut player = Player::new(settings);
        let takes = hosts.map(|(block, steps)| {
            player.synth.reset();
            for frame in (0..FRAMES).step_by(block) {
                let beats = (frame as f64 / RATE * tempo / 60.0 * steps).round() / steps;
                player.synth.set_transport(Transport { tempo, beats: Some(8.0 + beats) });
                if frame == 0 {
                    player.on(48).on(55).on(60);
                }
                player.frames(block.min(FRAMES - frame));
            }
            player.stereo()
        });
        assert!(takes[0][0].peak() > 0.01 && takes.iter().all(|take| *take == takes[0]), "{settings} at {tempo}");
    }
}
