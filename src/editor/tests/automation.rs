//! Tests the command *Automate with a macro*.

use std::sync::{Arc, Mutex};

use egui::{Key, Modifiers, PointerButton, Role, vec2};

use super::editing::one_gesture;
use super::fake_host::{FakeHost, HostState};
use super::{Fixture, id};
use crate::dsp::lanes::Width;
use crate::editor::model::automation::Obstacle;
use crate::editor::model::session::Session;
use crate::params::params;
use crate::preset::Preset;
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};
use crate::synth::testing::{Player, RATE, patch};

const AUTOMATE: &str = "Automate with a macro";

impl Fixture {
    fn open_menu_of(&mut self, role: Role, name: &'static str) {
        self.key(Modifiers::NONE, Key::Escape);
        self.click_at(self.center_of(role, name), PointerButton::Secondary);
    }

    fn restore(&mut self, settings: &str) {
        self.host().preset.patch = patch(settings);
        self.host().is_restored = true;
        self.settle();
    }
}

fn session_with(patch: Patch) -> Session {
    let mut host = HostState::new();
    host.preset.patch = patch;
    let mut session = Session::new(Box::new(FakeHost(Arc::new(Mutex::new(host)))));
    session.start_frame(0.0);
    session
}

#[test]
fn the_delays_mix_is_given_a_named_macro_in_one_step() {
    let mut fixture = Fixture::new();
    fixture.restore("delay.mix=0.3 macro1>amp.pan=0.5 lfo1*macro2>amp.pan=0.1 lfo1>macro3=1 macro4=0.9");
    let before = fixture.host().preset.clone();
    fixture.click(Role::Tab, "Effects");
    fixture.open_menu_of(Role::Slider, "Delay Mix");
    fixture.click(Role::MenuItem, AUTOMATE);
    let after = fixture.host().preset.clone();
    assert_eq!(after.patch.routes[3], Some(Route { source: ModSource::Macro(3), via: None, target: id("delay.mix") }));
    assert_eq!(["delay.mix", "mod4.amount", "macro4"].map(|name| fixture.value(name)), [0.0, 1.0, 0.3]);
    assert!(after.macro_names[3] == "Delay Mix" && fixture.shows("Macro 4 is now “Delay Mix”"));
    assert_eq!(Preset::from_json(&after.to_json()).unwrap().preset, after);
    fixture.click(Role::Button, "Undo");
    assert!(fixture.host().preset == before && !fixture.editor().model.session.can_undo());
    fixture.click(Role::Button, "Redo");
    assert_eq!(fixture.host().preset, after);
}

#[test]
fn an_automated_control_and_its_macro_move_as_one_until_they_are_parted() {
    let mut fixture = Fixture::new();
    fixture.open_menu_of(Role::Slider, "Amp Pan");
    fixture.click(Role::MenuItem, AUTOMATE);
    fixture.save_as("Mine");
    fixture.automate("macro1", "0.25");
    assert_eq!(fixture.node(Role::Slider, "Amp Pan").value().unwrap(), "-0.5");
    fixture.gestures();
    fixture.drag(fixture.center_of(Role::Slider, "Amp Pan"), vec2(0.0, -110.0));
    assert_eq!((fixture.value("macro1"), fixture.gestures()), (0.75, one_gesture("macro1").to_vec()));
    assert!(fixture.editor().model.session.is_unsaved());

    fixture.open_menu_of(Role::Slider, "Amp Pan");
    assert!(!fixture.shows(AUTOMATE));
    fixture.click(Role::MenuItem, "Stop automating with Macro 1");
    assert_eq!(fixture.host().preset.patch, patch("amp.pan=0.5"));
    assert_eq!(fixture.host().preset.macro_names[0], "");
}

#[test]
fn a_list_is_automated_too_but_only_by_a_macro() {
    let mut fixture = Fixture::new();
    fixture.automate("arp.division", "1/8");
    fixture.click(Role::Tab, "Arp");
    fixture.open_menu_of(Role::ComboBox, "Arp Division");
    fixture.click(Role::MenuItem, AUTOMATE);
    let saved_division = |fixture: &Fixture| {
        let saved = Preset::from_json(&fixture.host().preset.to_json()).unwrap();
        assert_eq!(saved.warnings, [""; 0]);
        params().spec(id("arp.division")).show(saved.preset.patch.directly_routed_values()[id("arp.division")])
    };
    assert_eq!(
        [saved_division(&fixture), fixture.node(Role::ComboBox, "Arp Division").value().unwrap()],
        ["1/8", "1/8"]
    );
    fixture.click(Role::ComboBox, "Arp Division");
    fixture.click(Role::MenuItem, "1/32");
    assert_eq!(saved_division(&fixture), "1/32");

    fixture.click(Role::Tab, "Modulation");
    fixture.click(Role::ComboBox, "Mod 1 Source");
    fixture.click(Role::Tab, "Playing group");
    fixture.click(Role::MenuItem, "Velocity");
    assert!(
        fixture.shows("Only a macro, scaled by nothing, can turn Arp Division.") && saved_division(&fixture) == "1/32"
    );
}

#[test]
fn the_menu_says_why_a_control_cannot_have_a_macro() {
    let mut fixture = Fixture::new();
    fixture.open_menu_of(Role::Slider, "Macro 2");
    assert!(fixture.shows("This is a macro already"));
    fixture.restore(&Vec::from_iter((1..=8).map(|number| format!("macro{number}>amp.gain=0.1"))).join(" "));
    fixture.open_menu_of(Role::Slider, "Amp Pan");
    assert!(fixture.shows("All 8 macros are in use") && !fixture.shows("Ardour") && !fixture.shows(AUTOMATE));
    fixture.restore(&"key>amp.gain=0.1 ".repeat(32));
    fixture.open_menu_of(Role::Slider, "Sample Level");
    assert!(
        fixture.shows("Clear one on the Modulation page") && fixture.shows("Limit automatable parameters per plugin")
    );
}

#[test]
fn a_macro_with_a_name_or_a_controller_is_taken_last() {
    let mut fixture = Fixture::new();
    fixture.host().setup.controllers.insert(20, id("macro2"));
    let session = &mut fixture.editor().model.session;
    session.rename_macro(0, "Later");
    assert_eq!(session.plan_automation(id("amp.pan")).unwrap().macro_index, 2);
}

#[test]
fn every_other_control_keeps_its_value_and_can_reach_both_ends() {
    let mut random = fastrand::Rng::with_seed(3);
    for (id, spec) in params().all() {
        let mut start = Patch::default();
        start.values[id] = spec.denormalize(random.f32());
        let mut session = session_with(start.clone());
        let automation = match session.plan_automation(id) {
            Ok(automation) => automation,
            Err(obstacle) => {
                let kinds = [("macro", Obstacle::IsMacro), ("mod", Obstacle::IsDepth), ("mpe", Obstacle::IsSetup)];
                assert!(kinds.iter().any(|(stem, own)| spec.id.starts_with(stem) && obstacle == *own), "{}", spec.id);
                continue;
            }
        };
        session.start_automation(automation);
        assert!(session.patch().routes[0].unwrap().is_possible(), "{}", spec.id);
        assert_eq!(spec.show(session.modulated_value(id)), spec.show(start.values[id]), "{}", spec.id);
        for (normalized, end) in [(0.0, spec.range.min), (1.0, spec.range.max)] {
            session.set(params().modulation.macros[0], normalized);
            assert_eq!(spec.show(session.modulated_value(id)), spec.show(end), "{}", spec.id);
        }
    }
}

#[test]
fn the_sound_stays_as_it_was() {
    let sound = patch(
        "engine=dsf layer.engine=string sample.level=0.5 noise.level=0.1 filter1.type=lowpass filter1.drive=3 arp.mode=up arp.division=1/64 \
         drive.type=soft eq.mid.gain=3 chorus.mix=0.3 phaser.mix=0.3 delay.mix=0.3 delay.time=0.02 compressor.ratio=2 \
         reverb.mix=0.2 reverb.decay=0.1 lfo1>delay.mix=0.1 velocity>filter1.cutoff=0.1",
    );
    let play = |patch: &Patch| Player::with(Width::detect(), RATE, patch).on(57).on(64).wait(0.08).mono();
    let before = play(&sound);
    // Try every parameter that Ardour does not list, and one in ten of the rest.
    let ids = params().in_host_order().into_iter().enumerate().filter(|(place, _)| *place >= 512 || place % 10 == 0);
    let mut changed = Vec::new();
    for (_, (id, spec)) in ids {
        let mut session = session_with(sound.clone());
        let Ok(automation) = session.plan_automation(id) else { continue };
        session.start_automation(automation);
        let difference = play(session.patch()).residual(&before);
        if difference > -60.0 {
            changed.push((&spec.id, difference));
        }
    }
    assert!(changed.is_empty(), "{changed:?}");
}
