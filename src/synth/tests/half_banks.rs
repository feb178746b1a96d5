//! A note sounds the same whether it runs alone, in half of its bank, or in all of it.

use super::sources::ENGINES;
use crate::dsp::faults;
use crate::dsp::lanes::Width;
use crate::synth::controller::VOLUME;
use crate::synth::testing::*;

const SILENT_CHANNEL: u8 = 3;
const VOICES: [&str; 4] = [
    "fm.algorithm=22 fm.op2.level=0.2 fm.op3.level=0.5 fm.op6.level=0.2 fm.feedback=0.9 vibrato.depth=2 vibrato.rate=20",
    "filter1.type=lowpass filter1.env_amount=24 lfo1>filter1.cutoff=0.1 vibrato.depth=0.3 noise.level=0.1",
    "filter1.type=lowpass filter1.model=ladder filter1.drive=12 sample.level=0.3 sample.mode=wavetable amp.send=0.5",
    "layer.engine=string layer.delay=0.03 string.second=1 engine.input=layer position.mode=position fm.feedback=0.5",
];

/// One heard note, under which a crowd of silent ones comes, goes and comes again.
fn play(width: Width, settings: &str, crowd: u8) -> Signal {
    let mut player = Player::with(width, RATE, &patch(&format!("{settings} amp.release=0.002")));
    player.control(SILENT_CHANNEL, VOLUME, 0).on(57).wait(0.02);
    for _ in 0..2 {
        (40..40 + crowd).for_each(|key| _ = player.strike(SILENT_CHANNEL, key, 1.0));
        player.wait(0.02);
        assert_eq!(player.synth.voice_count(), 1 + usize::from(crowd));
        (40..40 + crowd).for_each(|key| _ = player.lift(SILENT_CHANNEL, key));
        player.wait(0.02);
        assert_eq!(player.synth.voice_count(), 1);
    }
    player.mono()
}

#[test]
fn a_note_is_the_same_in_half_a_bank() {
    for width in Width::available() {
        for settings in ENGINES.iter().flat_map(|engine| VOICES.map(|voice| format!("engine={engine} {voice}"))) {
            let alone = play(width, &settings, 0);
            for crowd in [2, 11] {
                let residual = play(width, &settings, crowd).residual(&alone);
                assert!(residual < -100.0, "{settings} among {crowd} on {}: {residual:.0} dB", width.name());
            }
            assert_eq!(faults::take(), [""; 0], "{settings} on {}", width.name());
        }
    }
}
