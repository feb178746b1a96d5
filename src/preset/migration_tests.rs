//! Tests of which legacy switches a migration turns on. The sounds themselves are compared with their fingerprints in
//! `synth/tests/fingerprints/`.

use super::Preset;
use crate::params::params;

fn read(format: u8, settings: &str, target: &str) -> Preset {
    let route = format!(r#"{{ "source": "macro1", "target": "{target}", "amount": 0.5 }}"#);
    let text = format!(r#"{{ "format": {format}, "params": {{ {settings} }}, "matrix": [{route}] }}"#);
    let loaded = Preset::from_json(&text).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    loaded.preset
}

fn legacy_switches(preset: &Preset) -> Vec<&'static str> {
    let on = params().all().filter(|(id, spec)| spec.id.contains(".legacy_") && preset.patch.values[*id] != 0.0);
    on.map(|(_, spec)| spec.id.as_str()).collect()
}

#[test]
fn format_1_turns_on_only_the_switches_that_its_sound_depends_on_and_format_2_keeps_them() {
    const LOOP: &[&str] = &["sample.legacy_loop"];
    let cases: [(&str, &str, &[&str]); 14] = [
        (r#""sample.level": 1, "filter1.type": "lowpass", "delay.mix": 0.5"#, "amp.pan", &[]),
        (r#""sample.loop": "forward""#, "amp.pan", LOOP),
        (r#""sample.loop": "ping_pong", "sample.loop_start": 0.5"#, "amp.pan", LOOP),
        (r#""sample.loop": "sustain", "sample.loop_start": 0.5, "sample.loop_fade": 0"#, "amp.pan", LOOP),
        (r#""sample.loop": "forward", "sample.loop_start": 0.5, "sample.reverse": "on""#, "amp.pan", LOOP),
        (r#""sample.loop": "forward", "sample.loop_start": 0.5"#, "sample.loop_start", LOOP),
        (r#""sample.loop": "forward", "sample.loop_start": 0.5"#, "amp.pan", &[]),
        (r#""sample.loop": "forward", "sample.mode": "grains""#, "amp.pan", &[]),
        (r#""sample.loop": "forward", "sample.legacy_loop": "off""#, "amp.pan", &[]),
        (r#""sample.key_track": 0"#, "amp.pan", &["sample.legacy_key_track"]),
        ("", "sample.key_track", &["sample.legacy_key_track"]),
        (r#""filter1.drive": 6"#, "amp.pan", &["filter1.legacy_drive"]),
        ("", "filter2.drive", &["filter2.legacy_drive"]),
        (r#""filter1.drive": 6"#, "filter2.drive", &["filter1.legacy_drive", "filter2.legacy_drive"]),
    ];
    for (settings, target, expected) in cases {
        let preset = read(1, settings, target);
        assert_eq!(legacy_switches(&preset), expected, "{settings}");
        let saved = preset.to_json();
        assert!(saved.contains(r#""format": 2"#) && Preset::from_json(&saved).unwrap().preset == preset);
        assert_eq!(legacy_switches(&read(2, settings, target)), [""; 0], "{settings}");
    }
}
