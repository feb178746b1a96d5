//! Each parameter jumps under a held note, and neither surges nor clicks.

use fastrand::Rng;

use super::measure::Peaks;
use super::sounds::{CHANNEL, KEY, TestSound};
use super::{chosen_parameters, pairs, stops};
use crate::params::{Id, params};
use crate::synth::testing::*;

/// The first seconds of an undisturbed note are its attack, and are left out of the peaks that a jump is compared with.
const ATTACK_TIME: f64 = 0.1;
/// A change that is this many decibels below the sound is heard.
const HEARD: f64 = -60.0;

/// One parameter in one sound. Times are in seconds.
struct Trial<'a> {
    id: Id,
    sound: &'a TestSound,
    player: Player,
    moment: f64,
    length: f64,
}

impl Trial<'_> {
    fn play_until_jump(&mut self, from: f32, to: f32) -> &mut Player {
        self.player.synth.reset();
        self.player.synth.set(self.id, from);
        let begun = self.sound.begin(&mut self.player);
        self.player.wait(self.moment - begun).synth.set(self.id, to);
        &mut self.player
    }

    fn held_note(&mut self, from: f32, to: f32) -> [Signal; 2] {
        let rest = self.length - self.moment;
        self.play_until_jump(from, to).wait(rest).stereo()
    }

    /// Plays the jump, then two more keys beside the held one, and then one key alone.
    fn later_notes(&mut self, from: f32, to: f32) -> [Signal; 2] {
        let player = self.play_until_jump(from, to);
        let keys = [KEY + 16, KEY + 5, KEY];
        player.strike(CHANNEL, keys[0], 0.6).wait(0.03).strike(CHANNEL, keys[1], 0.6).wait(0.03);
        keys.into_iter().for_each(|key| _ = player.lift(CHANNEL, key));
        player.wait(0.03).strike(CHANNEL, KEY + 10, 0.6).wait(0.03).stereo()
    }

    /// Jumps between the values. Returns whether any jump was heard.
    fn run(&mut self, values: &[f32], faults: &mut Vec<String>) -> bool {
        let spec = params().spec(self.id);
        let steady = Vec::from_iter(values.iter().map(|&value| self.held_note(value, value)));
        let skipped = if self.sound.has("@restarts") { 0.0 } else { ATTACK_TIME };
        let peaks = Vec::from_iter(steady.iter().map(|sound| Peaks::of_steady(sound, skipped)));
        let mut is_heard = false;
        for (start, end) in pairs(values.len()) {
            let (from, to) = (values[start], values[end]);
            let jumped = self.held_note(from, to);
            let least_heard = peaks[start].whole.max(peaks[end].whole) + HEARD;
            let fault = if self.sound.has("@next_note") {
                is_heard =
                    is_heard || difference(&self.later_notes(from, to), &self.later_notes(from, from)) > least_heard;
                (jumped != steady[start]).then(|| "changes the held note".to_owned())
            } else {
                is_heard = is_heard || difference(&jumped, &steady[start]) > least_heard;
                Peaks::of_jump(&jumped, self.moment).fault([peaks[start], peaks[end]])
            };
            if let Some(fault) = fault {
                let [from, to] = [from, to].map(|value| spec.show(value));
                faults.push(format!(
                    "{} from {from} to {to} {fault}, at {:.3} s of: {}",
                    spec.id, self.moment, self.sound.text
                ));
            }
        }
        is_heard
    }
}

/// The peak of the difference, in decibels.
fn difference(one: &[Signal; 2], other: &[Signal; 2]) -> f64 {
    decibels(one.iter().zip(other).map(|(one, other)| one.zip(other, |a, b| a - b).peak()).fold(0.0, f64::max))
}

/// To fix a failure, see `synth/jumps.rs` for a continuous control, and `Role::Structural` or `Tick::ease` for a
/// choice.
#[test]
fn no_jump_between_its_ends_surges_or_clicks() {
    let mut faults = Vec::new();
    for (id, spec) in chosen_parameters() {
        let mut is_heard = false;
        for sound in &TestSound::all_for(spec) {
            let mut trial = Trial { id, sound, player: sound.player(), moment: 0.163, length: 0.36 };
            is_heard |= trial.run(&stops(spec), &mut faults);
        }
        if !is_heard {
            faults.push(format!("{} needs a line in sounds.txt with a sound in which it is heard", spec.id));
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

/// A wider search, whose findings need judgement: the undisturbed note may happen to miss its own loudest moment.
///
/// `SESTINA_SEED=7 cargo test --lib search_for_other_jumps -- --ignored --nocapture`
#[test]
#[ignore = "lists what it finds, and takes minutes"]
fn search_for_other_jumps() {
    let mut random = Rng::with_seed(std::env::var("SESTINA_SEED").map_or(0, |seed| seed.parse().unwrap()));
    for (id, spec) in chosen_parameters() {
        let mut faults = Vec::new();
        for sound in &TestSound::all_for(spec) {
            let near = spec.normalize(sound.patch.values[id]);
            let candidates = [0.0, 1.0, random.f32(), near + 0.24 * (random.f32() - 0.5)];
            let mut values = Vec::from_iter(candidates.map(|normalized| spec.denormalize(normalized)));
            values.push(sound.patch.values[id]);
            values.sort_by(f32::total_cmp);
            values.dedup();
            let moment = 0.3 + 0.3 * random.f64();
            Trial { id, sound, player: sound.player(), moment, length: moment + 0.6 }.run(&values, &mut faults);
        }
        faults.iter().for_each(|fault| println!("{fault}"));
    }
}
