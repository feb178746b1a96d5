//! Varies a sound at random. Each attempt is rendered and compared with the original, and is kept only if it is as
//! audible and as much in tune. It is then brought to the same level.

mod parts;

pub use parts::Part;
use parts::part_of;

use crate::dsp::dot::dot;
use crate::dsp::random;
use crate::engines::fm::Algorithm;
use crate::params::{Id, Unit, Values, params};
use crate::synth::Synth;
use crate::synth::event::{Event, Note};
use crate::synth::patch::Patch;

/// At the full amount, a parameter's normalized value moves by up to this much.
const LONGEST_STEP: f32 = 0.45;
/// The chance that each parameter is moved.
const MOVE_PROBABILITY: f32 = 0.7;
/// After each attempt that fails, the amount is multiplied by `EASING`.
const ATTEMPTS: u32 = 16;
const EASING: f32 = 0.88;
const RATE: usize = 32_000;
const KEYS: [u8; 3] = [40, 57, 76];
/// The most gain, in decibels, that may be added or taken away to match the original's level.
const MOST_MAKEUP_GAIN: f32 = 12.0;
/// How far any one key's level may then be from the original's, in decibels.
const MOST_LEVEL_ERROR: f32 = 4.0;
/// How far a note's autocorrelation at the original period may fall before it counts as having lost its pitch.
const MOST_CORRELATION_LOST: f32 = 0.15;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum MutationError {
    #[error("Nothing in the chosen sections is in use, so there is nothing to vary.")]
    NothingInUse,
    #[error("The sound is silent, so there is nothing to vary.")]
    Silent,
    #[error("No variation stayed level and in tune. Try a smaller amount.")]
    NoneKept,
}

/// Returns the patch's values with the chosen parts varied. `amount` runs from 0 to 1.
pub fn mutate(patch: &Patch, parts: &[Part], amount: f32, seed: u32) -> Result<Values, MutationError> {
    let is_chosen = |id: &Id| part_of(patch, *id).is_some_and(|part| parts.contains(&part));
    let ids: Vec<Id> = params().all().map(|(id, _)| id).filter(is_chosen).collect();
    if ids.is_empty() {
        return Err(MutationError::NothingInUse);
    }
    let (mut synth, _loader) = Synth::new(RATE as f32, patch);
    synth.set_offline(true);
    let before = KEYS.map(|key| RenderedNote::of(&mut synth, &patch.values, key));
    if before.iter().all(|note| note.level < -90.0) {
        return Err(MutationError::Silent);
    }
    let periods = before.each_ref().map(RenderedNote::best_period);
    let gain = params().main.master_gain;
    for attempt in 0..ATTEMPTS {
        let mut values = varied(
            &patch.values,
            &ids,
            amount * EASING.powi(attempt as i32),
            random::seed(seed) as u32 ^ attempt << 20,
        );
        let after = KEYS.map(|key| RenderedNote::of(&mut synth, &values, key));
        let audible_keys = || (0..KEYS.len()).filter(|&key| before[key].level > -90.0);
        let makeup_gain =
            audible_keys().map(|key| before[key].level - after[key].level).sum::<f32>() / audible_keys().count() as f32;
        let is_kept = |key: usize| {
            let is_level = (after[key].level + makeup_gain - before[key].level).abs() < MOST_LEVEL_ERROR;
            is_level
                && after[key].autocorrelation(periods[key])
                    > before[key].autocorrelation(periods[key]) - MOST_CORRELATION_LOST
        };
        values[gain] = ((values[gain] + makeup_gain) * 10.0).round() / 10.0;
        let differs = audible_keys().any(|key| after[key].samples != before[key].samples);
        if differs
            && makeup_gain.abs() < MOST_MAKEUP_GAIN
            && params().spec(gain).accepts(values[gain])
            && audible_keys().all(is_kept)
        {
            return Ok(values);
        }
    }
    Err(MutationError::NoneKept)
}

fn varied(old: &Values, ids: &[Id], amount: f32, seed: u32) -> Values {
    let mut values = old.clone();
    let mut draws = (0..).map(|index| random::seed(seed.wrapping_add(index)) as f32 / -(i32::MIN as f32));
    let fm = &params().engines.fm;
    for &id in ids {
        let [chance, step] = [(); 2].map(|()| draws.next().unwrap_or(0.0));
        let spec = params().spec(id);
        if chance.abs() > MOVE_PROBABILITY {
            continue;
        }
        // A modulator's ratio moves in whole steps, so that it stays harmonic. A carrier's ratio sets the pitch, and is
        // left alone.
        if let Some(operator) = fm.operators.iter().position(|operator| operator.ratio == id) {
            if old[id].fract() == 0.0 && !Algorithm::numbered(old[fm.algorithm]).is_carrier(operator) {
                values[id] = spec.clean((old[id] + (4.0 * amount * step).round()).max(1.0));
            }
            continue;
        }
        // A step that would pass 0 or 1 is reflected back into the range.
        let normalized = spec.normalize(old[id]) + LONGEST_STEP * amount * step;
        let value = spec.denormalize(1.0 - (1.0 - normalized.abs()).abs()).min(old[id].max(ceiling(id)));
        values[id] = spec.clean(spec.parse(&spec.show(value)).unwrap_or(value));
    }
    values
}

/// The highest value to which a mutation raises a parameter, since beyond it the sound becomes another kind of sound. A
/// value that is already higher may stay so.
fn ceiling(id: Id) -> f32 {
    let spec = params().spec(id);
    match spec.id.rsplit('.').next().unwrap_or_default() {
        "attack" | "time1" => 0.3,
        "q" => 12.0,
        "mix" => 0.7,
        "feedback" => 0.8,
        _ if spec.range.unit == Unit::Seconds => 4.0,
        _ => f32::MAX,
    }
}

/// The left channel of one held note, rendered for comparison.
struct RenderedNote {
    samples: Vec<f32>,
    /// The level in decibels of the loudest tenth of a second, which starts at the sample `loudest`.
    level: f32,
    loudest: usize,
}

impl RenderedNote {
    const WINDOW: usize = RATE / 10;
    const PERIODS: std::ops::Range<usize> = RATE / 1400..RATE / 20;

    fn of(synth: &mut Synth, values: &Values, key: u8) -> Self {
        params().all().for_each(|(id, _)| synth.set(id, values[id]));
        synth.reset();
        synth.send(Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity: 0.8 });
        let [mut samples, mut right] = [(); 2].map(|()| vec![0.0; 16 * Self::WINDOW]);
        synth.process(&mut samples, &mut right);
        let power = |at: usize| {
            [&samples, &right].map(|side| dot(&side[at..][..Self::WINDOW], &side[at..])).iter().sum::<f32>()
        };
        let loudest =
            (0..15).map(|tenth| tenth * Self::WINDOW).max_by(|&a, &b| power(a).total_cmp(&power(b))).unwrap_or(0);
        let level = 10.0 * (power(loudest) / Self::WINDOW as f32).max(1e-20).log10();
        Self { samples, level, loudest }
    }

    /// The normalized autocorrelation of the loudest part at a lag of `period` samples. It is the best of that lag and
    /// its two neighbours.
    fn autocorrelation(&self, period: usize) -> f32 {
        let early = &self.samples[self.loudest..][..Self::WINDOW];
        let correlation = |period: usize| {
            let late = &self.samples[self.loudest + period..][..Self::WINDOW];
            dot(early, late) / (dot(early, early) * dot(late, late)).sqrt().max(1e-20)
        };
        (period - 1..=period + 1).map(correlation).fold(-1.0, f32::max)
    }

    fn best_period(&self) -> usize {
        let correlations = Self::PERIODS.step_by(3).map(|period| (self.autocorrelation(period), period));
        correlations.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Self::PERIODS.start, |(_, period)| period)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::lanes::Width;
    use crate::preset::starting;
    use crate::synth::testing::{self, Player, cents, decibels, hertz};

    #[test]
    fn a_mutant_differs_and_keeps_its_level_and_pitch_on_another_key() {
        let parts = Part::ALL.map(|(part, _)| part);
        for (index, name) in
            starting::names().enumerate().filter(|(_, name)| !["Noise", "Grains", "Supersaw"].contains(name))
        {
            let patch = starting::preset(index).patch;
            let mutant = Patch { values: mutate(&patch, &parts, 0.8, index as u32).unwrap(), ..patch.clone() };
            let [old, new] = [&patch, &mutant]
                .map(|patch| Player::with(Width::detect(), testing::RATE, patch).strike(0, 60, 0.8).wait(1.0).mono());
            let level = |sound: &testing::Signal| {
                (0..10)
                    .map(|tenth| decibels(sound.after(f64::from(tenth) / 10.0).between(0.0, 0.1).rms()))
                    .fold(-200.0, f64::max)
            };
            assert!((level(&new) - level(&old)).abs() < 3.5 && new.residual(&old) > -40.0, "{name}");
            assert!(cents(new.between(0.0, 0.4).pitch(hertz(60)), hertz(60)).abs() < 5.0, "{name}");
        }
    }

    #[test]
    fn only_the_chosen_sections_and_the_level_move() {
        let patch =
            testing::patch("engine=dsf filter1.type=lowpass delay.mix=0.2 lfo1>filter1.cutoff=0.1 lfo1>pitch.fine=0.1");
        let cases = [
            (Part::Filters, "filter1."),
            (Part::Effects, "delay."),
            (Part::Envelopes, "amp."),
            (Part::Sources, "dsf."),
        ];
        for (part, owner) in cases {
            let values = mutate(&patch, &[part], 0.5, 1).unwrap();
            let mut moved =
                params().all().filter(|(id, spec)| values[*id] != patch.values[*id] && spec.id != "master.gain");
            assert!(moved.all(|(_, spec)| spec.id.starts_with(owner)), "{part:?}");
        }
        assert_eq!(part_of(&patch, testing::id("mod1.amount")), Some(Part::Modulation));
        assert_eq!(part_of(&patch, testing::id("mod2.amount")), None);
        assert_eq!(mutate(&Patch::default(), &[Part::Effects], 0.5, 1), Err(MutationError::NothingInUse));
    }
}
