use std::collections::HashSet;

use super::*;

#[test]
fn declarations_are_unique_and_complete() {
    let (mut ids, mut names) = (HashSet::new(), HashSet::new());
    for (_, spec) in params().all() {
        assert!(ids.insert(&spec.id) && names.insert(&spec.name), "{} is declared twice", spec.id);
        assert!(spec.id.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '.' | '_')), "{}", spec.id);
        assert!(spec.accepts(spec.default) && spec.help.ends_with('.'), "{}", spec.id);
    }
}

#[test]
fn text_and_normalized_values_lead_back_to_the_value() {
    let mut random = fastrand::Rng::with_seed(1);
    for (_, spec) in params().all() {
        for normalized in [0.0, 0.5, 1.0].into_iter().chain((0..40).map(|_| random.f32())) {
            let value = spec.denormalize(normalized);
            let text = spec.show(value);
            let parsed = spec.parse(&text).unwrap_or_else(|| panic!("{}: {text}", spec.id));
            assert_eq!(spec.show(parsed), text, "{}", spec.id);
            assert!((parsed - value).abs() <= 1e-3 * value.abs().max(0.1), "{}: {text} for {value}", spec.id);
            let span = spec.range.max - spec.range.min;
            assert!((spec.denormalize(spec.normalize(value)) - value).abs() <= 2e-6 * span, "{}", spec.id);
        }
    }
}

#[test]
fn typed_units_are_understood() {
    let parse = |id, text| params().spec(params().find(id).unwrap()).parse(text);
    assert_eq!(parse("filter1.cutoff", "1.5k"), Some(1500.0));
    assert_eq!(parse("amp.attack", " 250 MS"), Some(0.25));
    assert_eq!(parse("amp.sustain", "50%"), Some(0.5));
    assert_eq!(parse("filter1.type", "LOWPASS"), Some(1.0));
    for text in ["nan", "1e99", "3 Hz", "", "é"] {
        assert_eq!(parse("amp.attack", text), None);
    }
}

#[test]
fn a_set_holds_a_section_however_many_there_are() {
    for section in [0, 63, 64, 127, 128, 1000].map(Section) {
        let mut set = Sections::NONE;
        set.insert(section);
        assert!(set.contains(section) && Sections::ALL.contains(section) && !set.contains(Section(section.0 + 1)));
    }
}
