//! Tests the real window with the mouse and keys, in hosts that fail on any call from the wrong thread.
#![cfg(all(target_os = "linux", feature = "editor"))]

mod desktop;
mod hosts;

use std::os::unix::fs::PermissionsExt;

use serde_json::Value;
use xtask::host::{Call, ParamId};

use desktop::{DESIGNED, Desktop, Point, WHITE_KEY};
use hosts::{BlockInput, Clap, Host, Size, Vst3};

const SMALLEST: Size = [825, 525];
const MACRO_KNOB: Point = [38.0, 654.0];
const MACRO_NAME: Point = [38.0, 683.0];
const LOGO: Point = [99.0, 23.0];
const PLAYING_TAB: Point = [425.0, 23.0];
const NEXT_PRESET: Point = [768.0, 23.0];
const MENU: Point = [852.0, 23.0];
const UNDO: Point = [941.0, 23.0];
const CORNER: Point = [1093.0, 693.0];
/// This button is on the Playing page.
const SCALE_BUTTON: Point = [747.0, 71.0];
/// This button is in the main menu.
const SMALLEST_BUTTON: Point = [866.0, 524.0];
/// This item is in the macro knob's context menu.
const MIDI_LEARN: Point = [100.0, 608.0];
const ENTER: u32 = 0xff0d;
const ESCAPE: u32 = 0xff1b;

/// Runs each test in both formats.
macro_rules! in_both_formats {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn clap() {
                crate::Desktop::<crate::Clap>::new().map(crate::$test);
            }

            #[test]
            fn vst3() {
                crate::Desktop::<crate::Vst3>::new().map(crate::$test);
            }
        }
    )+};
}

in_both_formats!(
    a_knob_is_one_gesture_and_closing_ends_it,
    presets_load_without_gestures_under_a_held_note,
    a_name_marks_the_project_as_changed_and_only_unused_keys_reach_the_host,
    a_scale_marks_the_project_as_changed_and_the_dialog_remembers_its_folder,
    the_editor_has_the_keyboard_again_after_a_file_dialog,
    the_corner_the_menu_and_the_frame_resize_it_and_the_project_keeps_the_size,
    it_opens_at_the_scale_of_the_host_or_the_desktop,
    a_learned_controller_works_with_the_window_closed,
    it_draws_every_time_under_automation_and_leaks_nothing,
);

fn saved_preset(desktop: &mut Desktop<impl Host>) -> Value {
    desktop.host.save()["fields"]["preset"].as_str().unwrap().parse().unwrap()
}

fn is_sounding(desktop: &mut Desktop<impl Host>) -> bool {
    desktop.host.run_once(None).as_flattened().iter().any(|sample| sample.abs() > 1e-3)
}

fn wait_for_call(desktop: &mut Desktop<impl Host>, call: Call) {
    desktop.wait_until(&format!("the host is told {call:?}"), |desktop| desktop.calls.contains(&call));
}

fn a_knob_is_one_gesture_and_closing_ends_it(mut desktop: Desktop<impl Host>) {
    let id = ParamId::of("macro1");
    desktop.open(None);
    for is_closed_meanwhile in [false, true] {
        let before = desktop.host.value(id);
        desktop.point_at(MACRO_KNOB);
        desktop.button(1, true);
        wait_for_call(&mut desktop, Call::Begin(id));
        desktop.wait_until("the knob has turned", |desktop| {
            desktop.move_by([0, -10]);
            desktop.host.value(id) > before + 0.15
        });
        if is_closed_meanwhile {
            desktop.close();
        }
        desktop.button(1, false);
        wait_for_call(&mut desktop, Call::End(id));
        let calls = std::mem::take(&mut desktop.calls);
        let [Call::Begin(begun), values @ .., Call::Value(_, last), Call::End(_)] = &calls[..] else {
            panic!("{calls:?}")
        };
        assert!(*begun == id && values.iter().all(|call| matches!(call, Call::Value(turned, _) if *turned == id)));
        assert_eq!(*last, desktop.host.value(id));
    }
}

fn presets_load_without_gestures_under_a_held_note(mut desktop: Desktop<impl Host>) {
    desktop.open(None);
    desktop.host.run_once(Some(BlockInput::Controller(64, 127)));
    desktop.point_at(WHITE_KEY);
    desktop.button(1, true);
    desktop.wait_until("the key sounds", is_sounding);
    desktop.button(1, false);
    let mut names = vec![saved_preset(&mut desktop)["name"].clone()];
    for button in [NEXT_PRESET, NEXT_PRESET, NEXT_PRESET, UNDO] {
        desktop.click(1, button);
        wait_for_call(&mut desktop, Call::Dirty);
        wait_for_call(&mut desktop, Call::Rescan);
        let calls = std::mem::take(&mut desktop.calls);
        assert!(calls.iter().all(|call| [Call::Rescan, Call::Rename, Call::Dirty].contains(call)), "{calls:?}");
        names.push(saved_preset(&mut desktop)["name"].clone());
    }
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]) && names[4] == names[2], "{names:?}");
}

fn a_name_marks_the_project_as_changed_and_only_unused_keys_reach_the_host(mut desktop: Desktop<impl Host>) {
    desktop.open(None);
    assert_eq!(desktop.calls, [], "opening is no change");
    let unlit = desktop.brightness([MACRO_NAME[0] + 30.0, MACRO_NAME[1]]);
    desktop.click(1, MACRO_NAME);
    desktop.wait_until("the field is open", |it| it.brightness([MACRO_NAME[0] + 30.0, MACRO_NAME[1]]) != unlit);
    desktop.run_for(200);
    "a b".chars().map(u32::from).chain([ENTER]).for_each(|symbol| _ = desktop.key(symbol));
    wait_for_call(&mut desktop, Call::Dirty);
    wait_for_call(&mut desktop, Call::Rename);
    assert!(saved_preset(&mut desktop).to_string().contains("\"a b\""));
    assert_eq!(desktop.keys_received(), []);

    desktop.click(1, LOGO);
    desktop.run_for(200);
    for symbol in [' '.into(), 'r'.into(), ESCAPE] {
        let (code, mut heard) = (desktop.key(symbol), Vec::new());
        desktop.wait_until("the host has heard the key", |desktop| {
            heard.extend(desktop.keys_received());
            heard.len() >= 2
        });
        assert_eq!(heard, [(code, true), (code, false)]);
    }
}

/// Puts a shell script in the place of the program that shows file dialogs.
fn replace_dialog(desktop: &Desktop<impl Host>, script: &str) {
    let zenity = desktop.folder.join("bin/zenity");
    std::fs::write(&zenity, format!("#!/bin/sh\n{script}\n")).unwrap();
    std::fs::set_permissions(&zenity, PermissionsExt::from_mode(0o755)).unwrap();
}

fn ask_for_a_scale(desktop: &mut Desktop<impl Host>) {
    desktop.click(1, PLAYING_TAB);
    desktop.wait_until("the page has turned", |desktop| desktop.brightness([PLAYING_TAB[0], 44.5]) > 150);
    desktop.click(1, SCALE_BUTTON);
}

fn the_editor_has_the_keyboard_again_after_a_file_dialog(mut desktop: Desktop<impl Host>) {
    let is_open = desktop.folder.join("is open");
    replace_dialog(
        &desktop,
        &format!(": >'{0}'\nwhile [ -e '{0}' ]; do /bin/sleep 0.05; done\nexit 1", is_open.display()),
    );
    desktop.open(None);
    ask_for_a_scale(&mut desktop);
    desktop.wait_until("the dialog is open", |_| is_open.exists());
    desktop.give_keyboard_to_host();
    assert!(!desktop.editor_has_keyboard());
    std::fs::remove_file(&is_open).unwrap();
    desktop.wait_until("the editor has the keyboard", |desktop| desktop.editor_has_keyboard());
}

#[test]
fn the_editor_has_the_keyboard_after_a_click_that_the_host_answers_late() {
    let Some(mut desktop) = Desktop::<Vst3>::new() else { return };
    desktop.open(None);
    desktop.point_at(PLAYING_TAB);
    desktop.button(1, true);
    desktop.wait_until("the press has taken the keyboard", |desktop| desktop.editor_has_keyboard());
    desktop.give_keyboard_to_host();
    assert!(!desktop.editor_has_keyboard());
    desktop.button(1, false);
    desktop.wait_until("the editor has the keyboard", |desktop| desktop.editor_has_keyboard());
}

#[test]
fn a_shortcut_that_a_vst3_host_passes_on_reaches_the_editor() {
    let Some(mut desktop) = Desktop::<Vst3>::new() else { return };
    desktop.open(None);
    desktop.click(1, NEXT_PRESET);
    desktop.wait_until("a preset is loaded", |desktop| saved_preset(desktop)["name"] != "Init");
    assert!(!desktop.host.0.press_key(' ', false) && desktop.host.0.press_key('z', true));
    desktop.wait_until("it is undone", |desktop| saved_preset(desktop)["name"] == "Init");
}

fn a_scale_marks_the_project_as_changed_and_the_dialog_remembers_its_folder(mut desktop: Desktop<impl Host>) {
    let (scales, words) = (desktop.folder.join("my scales"), desktop.folder.join("words"));
    std::fs::create_dir(&scales).unwrap();
    std::fs::write(scales.join("fifths.scl"), "Fifths\n1\n3/2\n").unwrap();
    replace_dialog(&desktop, &format!("echo \"$@\" >>'{}'\necho '{}/fifths.scl'", words.display(), scales.display()));
    for _ in 0..2 {
        desktop.host = Host::new();
        desktop.open(None);
        ask_for_a_scale(&mut desktop);
        wait_for_call(&mut desktop, Call::Dirty);
        assert!(saved_preset(&mut desktop)["tuning"].is_object());
        desktop.close();
        desktop.calls.clear();
    }
    let words = std::fs::read_to_string(words).unwrap();
    let [first, second] = words.lines().collect::<Vec<_>>()[..] else { panic!("{words}") };
    assert!(first.contains("--title Load a scale") && !first.contains("my scales") && second.contains("my scales/ "));
}

fn the_corner_the_menu_and_the_frame_resize_it_and_the_project_keeps_the_size(mut desktop: Desktop<impl Host>) {
    assert_eq!(desktop.open(None), DESIGNED);
    for step in [[22, 14], [-22, -14]] {
        let before = desktop.size()[0];
        // A busy machine may see the press and the first movement in one frame, and then the press misses.
        desktop.wait_until("the corner has moved", |desktop| {
            desktop.point_at(CORNER);
            desktop.button(1, true);
            desktop.run_for(300);
            (0..6).for_each(|_| desktop.move_by(step));
            desktop.button(1, false);
            desktop.run_for(500);
            desktop.size()[0].abs_diff(before) > 100
        });
        // On a busy machine the editor may still be working through the movements. It is done once it responds to a
        // later press.
        desktop.wait_until("a key sounds", |desktop| {
            desktop.point_at(WHITE_KEY);
            desktop.button(1, true);
            desktop.run_for(500);
            let has_answered = is_sounding(desktop);
            desktop.button(1, false);
            has_answered
        });
        desktop.wait_until("it is drawn at the size that it asked for last", |desktop| {
            let size = desktop.size();
            desktop.run_for(500);
            desktop.calls.last() == Some(&Call::Resize(size)) && desktop.brightness(WHITE_KEY) > 150
        });
        assert_eq!(desktop.size()[0] > before, step[0] > 0);
    }
    for (asked, size) in [([10, 10], SMALLEST), ([1650, 1050], [1650, 1050]), (DESIGNED, DESIGNED)] {
        assert_eq!(desktop.host.resize(asked), size);
        desktop.wait_for_size(size);
    }
    let unlit = desktop.brightness(SMALLEST_BUTTON);
    desktop.click(1, MENU);
    desktop.wait_until("the menu is open", |desktop| desktop.brightness(SMALLEST_BUTTON) != unlit);
    desktop.click(1, SMALLEST_BUTTON);
    desktop.wait_for_size(SMALLEST);
    assert!(desktop.calls.iter().all(|call| matches!(call, Call::Resize(_))), "{:?}", desktop.calls);

    desktop.close();
    let project = desktop.host.save();
    desktop.host = Host::new();
    desktop.host.load(&project);
    assert_eq!(desktop.open(None), SMALLEST);
}

fn it_opens_at_the_scale_of_the_host_or_the_desktop(mut desktop: Desktop<impl Host>) {
    for (resources, scale, size) in
        [("Xft.dpi:\t192\n", None, [2200, 1400]), ("Xft.dpi:\t96\n", Some(1.5), [1650, 1050])]
    {
        desktop.set_resources(resources);
        assert_eq!(desktop.open(scale), size);
        desktop.point_at(WHITE_KEY);
        desktop.button(1, true);
        desktop.wait_until("the key sounds", is_sounding);
        desktop.button(1, false);
        desktop.close();
        desktop.wait_until("it is silent", |desktop| !is_sounding(desktop));
    }
}

fn a_learned_controller_works_with_the_window_closed(mut desktop: Desktop<impl Host>) {
    let id = ParamId::of("macro1");
    desktop.open(None);
    let unlit = desktop.brightness(MIDI_LEARN);
    desktop.click(3, MACRO_KNOB);
    desktop.wait_until("the menu is open", |desktop| desktop.brightness(MIDI_LEARN) != unlit);
    desktop.click(1, MIDI_LEARN);
    desktop.wait_until("the controller is learned", |desktop| {
        desktop.host.run_once(Some(BlockInput::Controller(21, 64)));
        desktop.calls.contains(&Call::Dirty)
    });
    desktop.close();
    desktop.host.run_once(Some(BlockInput::Controller(21, 127)));
    wait_for_call(&mut desktop, Call::Moved(id, 1.0));
    assert!(desktop.host.save()["fields"]["setup"].as_str().unwrap().contains(r#""21":"macro1""#));
    assert!(desktop.calls.iter().all(|call| matches!(call, Call::Dirty | Call::Moved(..))), "{:?}", desktop.calls);
}

fn it_draws_every_time_under_automation_and_leaks_nothing(mut desktop: Desktop<impl Host>) {
    desktop
        .host
        .load(&serde_json::json!({ "params": {}, "fields": { "preset": "{\"format\":1}", "window": "[825,525]" } }));
    let held = || ["/proc/self/task", "/proc/self/fd"].map(|folder| std::fs::read_dir(folder).unwrap().count());
    let mut after_first = None;
    for round in 0..10 {
        desktop.open(None);
        desktop.point_at(WHITE_KEY);
        desktop.button(1, true);
        desktop.wait_until("the key sounds", |desktop| {
            desktop.host.run_once(Some(BlockInput::Automation(ParamId::of("amp.pan"), f64::from(round) / 10.0)));
            is_sounding(desktop)
        });
        desktop.close();
        desktop.button(1, false);
        desktop.wait_until("closing has let go of the key", |desktop| !is_sounding(desktop));
        // A thread that has ended may stay listed for a moment.
        let most = *after_first.get_or_insert_with(held);
        desktop
            .wait_until("its threads and files are gone", |_| held().iter().zip(most).all(|(now, most)| *now <= most));
    }
}
