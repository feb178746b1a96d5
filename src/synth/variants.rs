//! Plays sixteen variants of one patch at once, a voice each, and keeps their sounds apart.

use super::clock::Clock;
use super::keyboard::{Channels, Voices};
use super::patch::Patch;
use super::prepared::{PreparedPatch, SourceData};
use super::smoother::Smoother;
use super::voice::{Bank, VoiceContext, Workspace};
use crate::dsp::denormals::FlushToZero;
use crate::dsp::lanes::{LANES, Lanes, SILENT_BLOCK, Width};
use crate::dsp::{TICK, random};
use crate::params::{Id, Sections, params};

/// The notes' velocity, which is 100 in MIDI's terms.
const VELOCITY: f32 = 100.0 / 127.0;

pub struct Variants<'a> {
    /// The patch to play. Its unison, tuning, files and effects are left out.
    pub patch: &'a Patch,
    /// The pitch in each lane that is to sound, as a fractional MIDI note number.
    pub keys: &'a [f32],
    /// The parameters that differ between the lanes, with each lane's value. They are applied as a host's polyphonic
    /// modulation is.
    pub varied: &'a [(Id, Lanes)],
}

pub struct VariantPlayer {
    width: Width,
    rate: f32,
    bank: Box<Bank>,
    workspace: Box<Workspace>,
    channels: Channels,
}

impl VariantPlayer {
    pub fn new(rate: f32) -> Self {
        Self {
            width: Width::detect(),
            rate,
            bank: Box::new(Bank::new(rate)),
            workspace: Box::new(Workspace::new(rate)),
            channels: Channels::default(),
        }
    }

    /// Plays a held note in each lane for at least `samples`, and replaces `sound` with the left channel.
    pub fn play(&mut self, variants: &Variants, samples: usize, sound: &mut Vec<Lanes>) {
        let _flushing = FlushToZero::enable();
        let smoother = Smoother::new(self.rate, &variants.patch.values);
        let patch = PreparedPatch::new(variants.patch, SourceData::default(), 0);
        let mut voices = strike(variants, &smoother);
        let mut clock = Clock::new(self.rate);
        sound.clear();
        sound.reserve(samples + TICK);
        while sound.len() < samples {
            clock.begin_tick(params(), &smoother.values);
            let context = VoiceContext {
                width: self.width,
                rate: self.rate,
                reference: smoother.values[params().tuning.reference],
                params: params(),
                smoother: &smoother,
                changed: Sections::NONE,
                has_player_input: false,
                patch: &patch,
                clock: &clock,
                channels: &self.channels,
            };
            self.workspace.bus = [SILENT_BLOCK; 2];
            self.bank.run(&context, &mut voices, &mut self.workspace);
            sound.extend_from_slice(&self.workspace.bus[0]);
            clock.end_tick();
        }
    }
}

fn strike(variants: &Variants, smoother: &Smoother) -> Voices {
    let mut voices = Voices { unison_gain: Lanes([1.0; LANES]), ..Voices::default() };
    let notes = &mut voices.notes;
    for (lane, &key) in variants.keys.iter().enumerate() {
        notes.live.set(lane, true);
        voices.pitch[lane] = key;
    }
    notes.fresh = notes.live;
    notes.held = notes.live;
    notes.key = voices.pitch;
    notes.velocity = Lanes([VELOCITY; LANES]);
    // With the same noise in every lane, the lanes differ only by their settings.
    notes.seed = Lanes([random::seed(0); LANES]);
    for (id, values) in variants.varied {
        let range = params().spec(*id).range;
        for (lane, &value) in values.0.iter().enumerate() {
            voices.set_offset(lane, *id, range.normalize(value) - smoother.normalized[*id]);
        }
    }
    voices
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::event::{Event, Note};
    use crate::synth::testing::{id, patch};
    use crate::synth::{LATENCY, Synth};

    const RATE: f32 = 24_000.0;
    const SAMPLES: usize = 2400;

    #[test]
    fn each_lane_is_what_the_synth_plays() {
        // One player serves all the engines, to show that nothing is left over from the patch before.
        let mut player = VariantPlayer::new(RATE);
        let mut sound = Vec::new();
        for engine in ["fm", "dsf", "string", "additive", "iteration", "chebyshev"] {
            let shared = "fm.op2.level=0.2 noise.level=0.1 filter1.type=lowpass env1>filter1.q=0.2";
            let mut patch = patch(&format!("engine={engine} {shared}"));
            let cutoffs = Lanes(Lanes::COUNTING.0.map(|lane| 500.0 + 300.0 * lane));
            let keys = &Lanes::COUNTING.0.map(|lane| 50.0 + lane)[..12];
            let varied = [(id("filter1.cutoff"), cutoffs)];
            player.play(&Variants { patch: &patch, keys, varied: &varied }, SAMPLES, &mut sound);

            patch.values[id("filter1.cutoff")] = cutoffs[7];
            let (mut synth, _loader) = Synth::new(RATE, &patch);
            synth.send(Event::NoteOn { note: Note { channel: 0, key: 57, id: None }, velocity: VELOCITY });
            let [mut left, mut right] = [[0.0; SAMPLES + LATENCY]; 2];
            synth.process(&mut left, &mut right);
            let errors = sound.iter().zip(&left[LATENCY..]).map(|(lanes, sample)| (lanes[7] - sample).abs());
            assert!(left.iter().any(|sample| *sample > 0.03), "{engine}");
            assert!(errors.fold(0.0, f32::max) < 1e-4, "{engine}");
        }
    }
}
