//! Tests what a VST3 host reads about the plugin: its lists, its note expressions and its tail.

use serde_json::json;
use xtask::host::ParamId;
use xtask::host::vst3::text;

use crate::RATE;
use crate::command::listing;
use crate::vst3::plugin;

/// Flags from VST3's `ivsteditcontroller.h` and `ivstnoteexpression.h`.
const IS_LIST: i32 = 1 << 3;
const IS_BIPOLAR: i32 = 1;

#[test]
fn a_list_is_marked_as_one() {
    let all = plugin().parameters();
    for listed in listing("params") {
        let id = listed["id"].as_str().unwrap();
        let info = all.iter().find(|info| ParamId(info.id) == ParamId::of(id)).unwrap();
        assert_eq!(info.flags & IS_LIST != 0, listed["choices"].is_array(), "{id}");
    }
}

#[test]
fn each_note_expression_rests_where_it_changes_nothing() {
    let described = plugin().expressions().into_iter().map(|(info, shown, parsed)| {
        assert_eq!(parsed, info.valueDesc.defaultValue);
        let polarity = if info.flags & IS_BIPOLAR == 0 { "" } else { ", bipolar" };
        format!("{} at {parsed}: {shown} {}{polarity}", text(&info.title), text(&info.units))
    });
    let expected = [
        "Volume at 0.25: 0.0 dB",
        "Pan at 0.5: 0 %, bipolar",
        "Tuning at 0.5: 0.00 semitones, bipolar",
        "Vibrato at 0: 0 %",
        "Expression at 0: 0 %",
        "Brightness at 0: 0 %",
        "Pressure at 0: 0 %",
    ];
    assert_eq!(Vec::from_iter(described), expected);
}

#[test]
fn the_tail_is_known_before_the_plugin_is_active() {
    let plugin = plugin();
    plugin.set_active(false);
    let preset = json!({ "format": 1, "params": { "reverb.mix": 0.3, "delay.mix": 0.3, "amp.release": 2 } });
    plugin.load(json!({ "params": {}, "fields": { "preset": preset.to_string() } }).to_string().as_bytes()).unwrap();
    let inactive = plugin.tail();
    plugin.set_active(true);
    assert!(f64::from(inactive) > 5.0 * RATE && inactive == plugin.tail(), "{inactive}");
}
