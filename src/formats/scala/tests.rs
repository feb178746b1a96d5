use super::*;
use crate::formats::mangle::mangled;
use crate::formats::text::decode;

const SCALE: &str = "! five.scl\n!\nFive odd steps\n 5\n!\n 150.0 cents\n 5/4 a third\n\n 3 / 2\n 1000.\n 2\n";
const WHITE_KEYS: &str = "! white.kbm\n12\n21\n108\n60\n69\n432.0\n5\n0\nx\n1\nx\n2\nx\nx\n3\nX\n4\n";

fn scale(text: &str) -> Result<Tuning, String> {
    parse_scale(text, String::new()).map(|parsed| parsed.value)
}

fn mapping(text: &str, scale: Tuning) -> Result<Tuning, String> {
    parse_mapping(text, scale).map(|parsed| parsed.value)
}

fn assert_pitches(tuning: &Tuning, expected: &[(usize, f32)]) {
    for &(key, pitch) in expected {
        let found = tuning.key_map()[key].unwrap();
        assert!((found - pitch).abs() < 1e-4, "key {key} is at {found}, not {pitch}");
    }
}

#[test]
fn a_scale_repeats_from_middle_c() {
    let expected = [(60, 60.0), (61, 61.5), (62, 63.86314), (63, 67.01955), (64, 70.0), (65, 72.0), (54, 46.0)];
    assert_pitches(&scale(SCALE).unwrap(), &expected);
}

#[test]
fn odd_but_real_scales_load() {
    let huge = format!("huge\n1\n3{0}/2{0}", "0".repeat(400));
    for (text, above_middle_c) in [
        ("! no description\n\n1\n78.0", 60.78),
        ("\n! a blank line first\n12 steps would be more\n1\n3", 79.01955),
        ("falling\n2\n-100.0\n1/2", 59.0),
        ("more lines than promised\n1\n9/8!tone\nnotes on the scale", 62.0391),
        (&huge, 67.01955),
    ] {
        assert_pitches(&scale(text).unwrap(), &[(61, above_middle_c)]);
    }
}

#[test]
fn a_broken_scale_is_refused_with_its_line() {
    for pitch in ["what", "701,955", "3:2", "3/0", "0", "-3/2", "3/", "1.5/1", "7\\12", "1.2e3", "1.2.3", "9999999.0"] {
        let error = scale(&format!("! a.scl\nname\n2\n{pitch}\n2/1")).unwrap_err();
        assert!(error.starts_with("line 4: ") && error.contains(pitch), "{error}");
    }
    assert_eq!(scale("name\n3\n2/1").unwrap_err(), "line 2: it promises 3 pitches, but has 1");
    assert!(scale("name\n0\n").unwrap_err().starts_with("line 2: "));
}

#[test]
fn a_mapping_places_and_skips_keys() {
    let tuning = mapping(WHITE_KEYS, scale(SCALE).unwrap()).unwrap();
    let a = 69.0 + 12.0 * (432.0_f32 / 440.0).log2();
    assert_pitches(&tuning, &[(69, a), (81, a + 12.0), (60, a - 10.0), (50, a - 20.5), (20, 20.0), (109, 109.0)]);
    assert_eq!([61, 68, 70, 71].map(|key| tuning.key_map()[key]), [None; 4]);
    let error = mapping(&WHITE_KEYS.replace("69", "61"), tuning).unwrap_err();
    assert!(error.starts_with("line 6: the reference key"), "{error}");
}

#[test]
fn mangled_scales_and_mappings_are_refused_or_playable() {
    let scales = mangled(SCALE.as_bytes(), 3000).map(|bytes| scale(&decode(&bytes)));
    let maps = mangled(WHITE_KEYS.as_bytes(), 3000).map(|bytes| mapping(&decode(&bytes), scale(SCALE).unwrap()));
    let tunings: Vec<_> = scales.chain(maps).flatten().collect();
    assert!((500..5500).contains(&tunings.len()));
    for tuning in tunings {
        assert!(tuning.key_map().iter().flatten().all(|pitch| (-64.0..=160.0).contains(pitch)));
        assert_eq!(serde_json::from_str::<Tuning>(&serde_json::to_string(&tuning).unwrap()).unwrap(), tuning);
    }
}

#[test]
fn a_doubtful_scale_loads_with_a_warning() {
    for (text, above_middle_c, warning) in [
        ("low count\n2\n5/4\n3/2\n2/1", 63.86314, "line 2: it promises 2 pitches, but has 3"),
        ("whole cents\n2\n400 cents\n1200 cents", 64.0, "line 3: \"400 cents\" is read as cents"),
        ("no stop\n2\n32\n1200.0", 120.0, "line 3: \"32\" is read as the ratio 32/1"),
        ("spaced\n2\n3/2\n1 200.0", 67.01955, "line 4: \"1 200.0\" is read as the ratio 1/1"),
        ("! only a comment\n3\n2/1\n3/1\n4/1", 72.0, "no line of description"),
        ("2\n100.0\n2/1", 61.0, "no line of description"),
        ("range\n1\n2/1\n! @ABL NOTE_RANGE_BY_INDEX 0 0", 72.0, "line 4: \"! @ABL NOTE_RANGE_BY_INDEX 0 0\" is not"),
    ] {
        let Parsed { value, warnings } = parse_scale(text, String::new()).unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{text}: {warnings:?}");
        assert_pitches(&value, &[(61, above_middle_c)]);
    }
    let harmonics = format!("harmonics\n39\n{}", (2..=40).map(|n| format!("{n}\n")).collect::<String>());
    for text in [SCALE, &harmonics, "12\n2\n3/2 g\n2 c\nsome words", "\n1\n2/1"] {
        assert_eq!(parse_scale(text, String::new()).unwrap().warnings, [""; 0], "{text}");
    }
}

#[test]
fn a_miscounted_mapping_loads_with_a_warning() {
    let warnings = |text: &str| parse_mapping(text, scale(SCALE).unwrap()).unwrap().warnings;
    assert_eq!(warnings(&format!("{WHITE_KEYS}x\nx\n")), [""; 0]);
    assert_eq!(warnings(WHITE_KEYS), ["line 2: it promises 12 keys, but has 10; the rest are silent"]);
    assert_eq!(
        warnings(&format!("{WHITE_KEYS}x\nx\n5")),
        ["line 2: it promises 12 keys, but has 13; the rest are left out"]
    );
    assert!(warnings("0\n90\n30\n60\n60\n440\n0")[0].contains("no key is retuned"));
    for hertz in ["432,5", "880/2"] {
        assert!(mapping(&WHITE_KEYS.replace("432.0", hertz), scale(SCALE).unwrap()).unwrap_err().starts_with("line 7"));
    }
}

#[test]
fn abletons_reference_pitch_places_the_scale() {
    let equal = |steps: usize, directive: &str| {
        let pitches: String = (1..=steps).map(|step| format!("{:.6}\n", 1200.0 * step as f64 / steps as f64)).collect();
        scale(&format!("equal\n{steps}\n{pitches}{directive}"))
    };
    let pitch = |hertz: f32| 69.0 + 12.0 * (hertz / 440.0).log2();
    for (steps, directive, key, hertz) in [
        (12, "! @ABL REFERENCE_PITCH 3 9 432.0", 69, 432.0),
        (12, "!@ABL REFERENCE_PITCH 4 9 415", 69, 415.0),
        (12, "! @ABL REFERENCE_PITCH 3 0 349.0", 65, 349.0),
        (31, "! @ABL REFERENCE_PITCH 3 23 440", 83, 440.0),
        (5, "! @ABL REFERENCE_PITCH 1 0 65", 50, 65.0),
        (12, "!! @ABL REFERENCE_PITCH 3 9 432.0", 69, 440.0),
    ] {
        assert_pitches(&equal(steps, directive).unwrap(), &[(key, pitch(hertz)), (key + steps, pitch(2.0 * hertz))]);
    }
    for words in ["3 12 440", "3 9 432,5", "3 9", "3 9 nan"] {
        assert!(equal(12, &format!("! @ABL REFERENCE_PITCH {words}")).unwrap_err().starts_with("line 15: "), "{words}");
    }
}
