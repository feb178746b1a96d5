//! Draws the manual's pictures. `cargo xtask screenshots` runs this.

use std::path::Path;

use egui::{Key, Modifiers, PointerButton, Role, Vec2};
use egui_kittest::Harness;

use super::raster::{Picture, Textures};
use super::{Fixture, id};
use crate::editor::scale::{DESIGN_SIZE, SMALLEST_SIZE};
use crate::preset::library::factory;
use crate::synth::controller::TIMBRE;
use crate::synth::event::{Event, Note};

struct Screenshots {
    fixture: Fixture,
    textures: Textures,
}

impl Screenshots {
    fn load(&mut self, name: &str, keys: &[u8]) {
        let entry =
            factory().into_iter().find(|entry| entry.name == name).unwrap_or_else(|| panic!("there is no {name}"));
        self.fixture.editor().model.session.load(&entry.load().unwrap().preset, Some(entry.origin));
        let press = |&key| Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity: 0.8 };
        self.fixture.host().played = keys.iter().map(press).collect();
        self.fixture.settle();
    }

    /// Writes a picture of the window at this size. The mouse is always used at the design size, so the window is
    /// resized only for the picture.
    fn capture(&mut self, path: &str, size: Vec2) {
        self.fixture.host().play(0.4);
        self.fixture.harness.remove_cursor();
        self.fixture.harness.set_size(size);
        self.fixture.pause();
        self.fixture.settle();
        self.fixture.harness.run_steps(6);
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path).with_extension("png");
        Picture::of(&self.fixture.harness.output().shapes, size, &self.textures).write(&path);
        self.fixture.harness.set_size(DESIGN_SIZE);
        self.fixture.settle();
    }

    fn for_manual(&mut self, name: &str) {
        self.capture(&format!("docs/images/{name}"), DESIGN_SIZE);
        self.capture(&format!("docs/images/small/{name}"), SMALLEST_SIZE);
    }

    /// Captures a view that is not in the manual, but that is worth a look after a change.
    fn for_review(&mut self, name: &str) {
        self.capture(&format!("target/screenshots/{name}"), DESIGN_SIZE);
        self.fixture.key(Modifiers::NONE, Key::Escape);
    }

    fn engines(&mut self) {
        self.load("Open Orbit", &[48, 55, 60]);
        self.capture("docs/images/editor", DESIGN_SIZE * 1.5);
        self.capture("target/screenshots/wide", Vec2::new(1500.0, 700.0));
        self.capture("target/screenshots/tall", Vec2::new(1100.0, 900.0));
        let engines = [
            ("summation", "Moorer Gong"),
            ("string", "Nylon Guitar"),
            ("additive", "Vowel Choir"),
            ("iteration", "Di Scipio Orbit"),
            ("chebyshev", "Amber Pad"),
            ("fm", "Tine Piano"),
        ];
        for (engine, preset) in engines {
            self.load(preset, &[55]);
            self.for_manual(engine);
        }
        self.fixture.click(Role::ComboBox, "FM Algorithm");
        self.for_review("algorithms");
        self.fixture.click(Role::Tab, "Key scaling");
        self.fixture.click_at(self.fixture.center_of(Role::Slider, "Amp Pan"), PointerButton::Secondary);
        self.for_review("modulate");
        self.fixture.click(Role::Tab, "FM pitch envelope");
        self.fixture.click(Role::Button, "Menu");
        self.for_review("menu");
        self.load("Jazz Drawbars", &[55]);
        self.for_review("drawbars");
    }

    fn pages(&mut self) {
        let pages = [
            ("Playing", "Vowel Choir"),
            ("Reverb", "Warm Strings"),
            ("Presets", "Wire Bass"),
            ("Modulation", "Tidal Pad"),
        ];
        for (page, preset) in pages {
            self.load(preset, &[48, 55, 64]);
            self.fixture.click(Role::Tab, page);
            self.for_manual(&page.to_lowercase());
        }
        self.fixture.click(Role::ComboBox, "Mod 2 Target");
        self.for_review("targets");
        self.fixture.click(Role::Button, "Save");
        self.for_review("save");
    }

    fn effects(&mut self) {
        self.load("Warm Strings", &[48, 55, 64, 71]);
        let settings = "drive.type=tube eq.low.gain=4 eq.mid.gain=-7 eq.high.gain=5 chorus.mix=0.4 chorus.voices=2 \
            phaser.mix=0.5 phaser.feedback=0.4 delay.mix=0.3 delay.mode=ping_pong delay.feedback=0.6 compressor.ratio=4 \
            arp.mode=changes arp.step1=accent arp.step4=tie arp.step7=rest arp.step9=accent arp.steps=12";
        self.set(settings);
        for page in ["Effects", "Arp"] {
            self.fixture.click(Role::Tab, page);
            self.for_manual(&page.to_lowercase());
        }
    }

    fn automation(&mut self) {
        self.load("Init", &[57]);
        self.set("delay.mix=0.3");
        self.fixture.click(Role::Tab, "Effects");
        for (role, name) in [(Role::ComboBox, "Drive Type"), (Role::Slider, "Delay Mix")] {
            self.fixture.click_at(self.fixture.center_of(role, name), PointerButton::Secondary);
            self.fixture.click(Role::MenuItem, "Automate with a macro");
        }
        self.fixture.click_at(self.fixture.center_of(Role::Slider, "Delay Mix"), PointerButton::Secondary);
        self.for_review("automated");
        self.fixture.click(Role::Button, "Dismiss");
    }

    fn sample(&mut self) {
        self.fixture.menu_command("New Wavetable", None);
        self.fixture.click(Role::Tab, "Sound");
        self.fixture.click(Role::Tab, "Sample");
        let (from, onto) =
            (self.fixture.center_of(Role::Button, "LFO 1"), self.fixture.center_of(Role::Slider, "Filter 1 Cutoff"));
        self.fixture.automate("filter1.cutoff", "2500");
        self.fixture.drag(from, onto - from);
        self.for_manual("wavetable");
        self.fixture.click(Role::Button, "LFO 1");
        self.for_manual("source");
        self.fixture.click(Role::Button, "Close the source");
        self.fixture.menu_command("Load a sample…", Some(self.fixture.horn()));
        self.fixture.automate("sample.loop", "forward");
        self.fixture.automate("sample.mode", "play");
        self.for_review("sampler");
        self.set("sample.mode=grains sample.grain=0.2 sample.density=60 sample.scatter_place=0.25 sample.scatter_pan=0.8 sample.loop=off");
        self.for_manual("grains");
        self.fixture.click(Role::Tab, "Main");
        self.set("engine=string engine.input=sample engine.level=1");
        self.fixture.click(Role::Button, "Mutate");
        self.for_review("patched");
    }

    fn matching(&mut self) {
        self.fixture.menu_command("Match a recorded note…", Some(self.fixture.horn()));
        self.for_manual("matching");
    }

    fn set(&mut self, settings: &str) {
        for (name, text) in settings.split_whitespace().filter_map(|word| word.split_once('=')) {
            self.fixture.automate(name, text);
        }
    }

    fn midi(&mut self) {
        let learned = [(21, "filter1.cutoff"), (22, "filter1.q"), (23, "amp.release"), (TIMBRE, "macro1")];
        self.fixture.host().setup.controllers.extend(learned.map(|(number, name)| (number, id(name))));
        self.fixture.click(Role::Tab, "MIDI");
        self.fixture.click(Role::ComboBox, "Programs");
        self.fixture.click(Role::MenuItem, "Factory presets");
        self.for_manual("midi");
    }

    fn files(&mut self) {
        self.fixture.menu_command("Load an impulse response…", Some(self.fixture.impulse_response()));
        self.fixture.menu_command("Open a preset…", Some(self.fixture.file("Broken.json", "{")));
        self.for_review("response");
        self.fixture.click(Role::Button, "Dismiss");
        self.load("Init", &[57]);
        self.fixture.menu_command("Analyse a recorded note…", Some(self.fixture.horn()));
        self.for_review("report");
        self.fixture.click(Role::Button, "Dismiss");
        self.for_manual("recording");
    }
}

#[test]
#[ignore = "writes the manual's pictures"]
fn draw() {
    let textures = Textures::default();
    let fixture = Fixture::from_builder(Harness::builder().with_size(DESIGN_SIZE).renderer(textures.clone()));
    let mut screenshots = Screenshots { fixture, textures };
    screenshots.engines();
    screenshots.pages();
    screenshots.effects();
    screenshots.automation();
    screenshots.load("Init", &[57]);
    screenshots.sample();
    screenshots.files();
    screenshots.midi();
    screenshots.matching();
}
