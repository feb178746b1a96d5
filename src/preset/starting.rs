//! Plain sounds to start a new patch from.

use super::Preset;
use crate::params::params;

/// This filter is on but wide open, so that the first turn of its cutoff or its envelope amount is heard.
const FILTER: &str = "filter1.type=lowpass filter1.model=ladder filter1.cutoff=16000 filter1.decay=0.5 filter1.sustain=0 filter1.release=0.3";
/// This gives enough partials to keep a bass note bright.
const BRIGHT: &str = "engine=additive additive.partials=256";
const SAMPLE: &str = "engine.level=0 sample.level=1";
const RELEASE: &str = "amp.decay=1 amp.release=0.08";

/// The name of each starting point, and its settings on top of Init.
const STARTING_POINTS: [(&str, &[&str]); 15] = [
    ("Sine", &[]),
    ("Saw", &[BRIGHT, FILTER, RELEASE]),
    ("Square", &[BRIGHT, "additive.spectrum=square", FILTER, RELEASE]),
    ("Supersaw", &[SAMPLE, "sample.mode=wavetable unison.count=7 unison.detune=22 unison.width=0.9", FILTER, RELEASE]),
    ("Noise", &["engine.level=0 noise.level=1", FILTER, RELEASE]),
    ("FM", &["fm.op2.level=0.2 fm.op2.env.time2=2 fm.op2.env.level2=0.3 fm.op2.env.level3=0.3", RELEASE]),
    ("Summation", &["engine=dsf dsf.ratio=0.75 dsf.sidebands=64", RELEASE]),
    ("String", &["engine=string amp.release=0.3"]),
    ("Additive", &["engine=additive additive.spectrum=drawbars", RELEASE]),
    ("Iteration", &["engine=iteration", RELEASE]),
    (
        "Chebyshev",
        &["engine=chebyshev chebyshev.h2=0.5 chebyshev.h3=0.6 chebyshev.h5=0.3 chebyshev.drive=0.9", RELEASE],
    ),
    ("Sampler", &[SAMPLE, "sample.table=string", RELEASE]),
    ("Wavetable", &[SAMPLE, "sample.mode=wavetable sample.table=sync sample.position=0.3", FILTER, RELEASE]),
    (
        "Grains",
        &[
            SAMPLE,
            "sample.mode=grains sample.table=vowels sample.speed=0.5 sample.loop=ping_pong sample.scatter_pan=0.7 amp.release=0.4",
        ],
    ),
    (
        "Stretch",
        &[SAMPLE, "sample.mode=stretch sample.table=vowels sample.speed=0.5 sample.loop=ping_pong amp.release=0.4"],
    ),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    STARTING_POINTS.iter().map(|(name, _)| *name)
}

/// Builds the starting point at this index in [`names`]. Its name says what it started as, and it has no other text.
pub fn preset(index: usize) -> Preset {
    let (name, settings) = STARTING_POINTS[index];
    let mut preset = Preset { name: format!("New {name}"), ..Preset::default() };
    for setting in settings.iter().flat_map(|settings| settings.split(' ')) {
        let value = setting.split_once('=').and_then(|(name, text)| {
            let id = params().find(name)?;
            Some((id, params().spec(id).parse(text)?))
        });
        let (id, value) = value.unwrap_or_else(|| unreachable!("{setting} is no setting"));
        preset.patch.values[id] = value;
    }
    preset
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::lanes::Width;
    use crate::synth::testing::*;

    #[test]
    fn each_is_about_as_loud_as_init_and_unlike_the_others() {
        let sounds = Vec::from_iter(names().enumerate().map(|(index, name)| {
            let sound = Player::with(Width::detect(), RATE, &preset(index).patch).on(57).wait(0.25).mono();
            assert!((decibels(sound.rms()) + 19.5).abs() < 4.5, "{name}: {}", decibels(sound.rms()));
            sound
        }));
        assert!(
            sounds
                .iter()
                .enumerate()
                .all(|(index, sound)| sounds[..index].iter().all(|other| sound.residual(other) > -20.0))
        );
    }
}
