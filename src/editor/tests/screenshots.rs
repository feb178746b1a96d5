//! Draws the manual's pictures. `cargo xtask screenshots` runs this.

use std::path::Path;

use egui::{Key, Modifiers, PointerButton, Role, Vec2};
use egui_kittest::Harness;

use super::raster::{Picture, Textures};
use super::{Desk, id};
use crate::editor::scale::{DESIGN_SIZE, SMALLEST_SIZE};
use crate::preset::library::factory;
use crate::synth::event::{Event, Note};

struct Studio {
    desk: Desk,
    textures: Textures,
}

impl Studio {
    fn load(&mut self, name: &str, keys: &[u8]) {
        let entry =
            factory().into_iter().find(|entry| entry.name == name).unwrap_or_else(|| panic!("there is no {name}"));
        self.desk.editor().model.session.load(&entry.load().unwrap().preset, Some(entry.origin));
        let press = |&key| Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity: 0.8 };
        self.desk.daw().played = keys.iter().map(press).collect();
        self.desk.settle();
    }

    /// Writes a picture of the window at this size. The mouse is always used at the design size, so the window is
    /// resized only for the picture.
    fn shoot(&mut self, path: &str, size: Vec2) {
        self.desk.daw().play(0.4);
        self.desk.harness.remove_cursor();
        self.desk.harness.set_size(size);
        self.desk.pause();
        self.desk.settle();
        self.desk.harness.run_steps(6);
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path).with_extension("png");
        Picture::of(&self.desk.harness.output().shapes, size, &self.textures).write(&path);
        self.desk.harness.set_size(DESIGN_SIZE);
        self.desk.settle();
    }

    fn for_manual(&mut self, name: &str) {
        self.shoot(&format!("docs/images/{name}"), DESIGN_SIZE);
        self.shoot(&format!("docs/images/small/{name}"), SMALLEST_SIZE);
    }

    /// Captures a view that is not in the manual, but that is worth a look after a change.
    fn aside(&mut self, name: &str) {
        self.shoot(&format!("target/screenshots/{name}"), DESIGN_SIZE);
        self.desk.key(Modifiers::NONE, Key::Escape);
    }

    fn engines(&mut self) {
        self.load("Open Orbit", &[48, 55, 60]);
        self.shoot("docs/images/editor", DESIGN_SIZE * 1.5);
        self.shoot("target/screenshots/wide", Vec2::new(1500.0, 700.0));
        self.shoot("target/screenshots/tall", Vec2::new(1100.0, 900.0));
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
        self.desk.click(Role::ComboBox, "FM Algorithm");
        self.aside("algorithms");
        self.desk.click(Role::Tab, "Key scaling");
        self.desk.click_at(self.desk.place(Role::Slider, "Amp Pan"), PointerButton::Secondary);
        self.aside("modulate");
        self.desk.click(Role::Tab, "FM pitch envelope");
        self.desk.click(Role::Button, "Menu");
        self.aside("menu");
        self.load("Jazz Drawbars", &[55]);
        self.aside("drawbars");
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
            self.desk.click(Role::Tab, page);
            self.for_manual(&page.to_lowercase());
        }
        self.desk.click(Role::ComboBox, "Mod 2 Target");
        self.aside("targets");
        self.desk.click(Role::Button, "Save");
        self.aside("save");
    }

    fn effects(&mut self) {
        self.load("Warm Strings", &[48, 55, 64, 71]);
        let settings = "drive.type=tube eq.low.gain=4 eq.mid.gain=-7 eq.high.gain=5 chorus.mix=0.4 chorus.voices=2 \
            phaser.mix=0.5 phaser.feedback=0.4 delay.mix=0.3 delay.mode=ping_pong delay.feedback=0.6 compressor.ratio=4 \
            arp.mode=changes arp.step1=accent arp.step4=tie arp.step7=rest arp.step9=accent arp.steps=12";
        self.set(settings);
        for page in ["Effects", "Arp"] {
            self.desk.click(Role::Tab, page);
            self.for_manual(&page.to_lowercase());
        }
    }

    fn automation(&mut self) {
        self.load("Init", &[57]);
        self.set("delay.mix=0.3");
        self.desk.click(Role::Tab, "Effects");
        for (role, name) in [(Role::ComboBox, "Drive Type"), (Role::Slider, "Delay Mix")] {
            self.desk.click_at(self.desk.place(role, name), PointerButton::Secondary);
            self.desk.click(Role::MenuItem, "Automate with a macro");
        }
        self.desk.click_at(self.desk.place(Role::Slider, "Delay Mix"), PointerButton::Secondary);
        self.aside("automated");
        self.desk.click(Role::Button, "Dismiss");
    }

    fn sample(&mut self) {
        self.desk.command("New Wavetable", None);
        self.desk.click(Role::Tab, "Sound");
        self.desk.click(Role::Tab, "Sample");
        let (from, onto) = (self.desk.place(Role::Button, "LFO 1"), self.desk.place(Role::Slider, "Filter 1 Cutoff"));
        self.desk.automate("filter1.cutoff", "2500");
        self.desk.drag(from, onto - from);
        self.for_manual("wavetable");
        self.desk.click(Role::Button, "LFO 1");
        self.for_manual("source");
        self.desk.click(Role::Button, "Close the source");
        self.desk.command("Load a sample…", Some(self.desk.horn()));
        self.desk.automate("sample.loop", "forward");
        self.desk.automate("sample.mode", "play");
        self.aside("sampler");
        self.set("sample.mode=grains sample.grain=0.2 sample.density=60 sample.scatter_place=0.25 sample.scatter_pan=0.8 sample.loop=off");
        self.for_manual("grains");
        self.desk.click(Role::Tab, "Main");
        self.set("engine=string engine.input=sample engine.level=1");
        self.desk.click(Role::Button, "Mutate");
        self.aside("patched");
    }

    fn matching(&mut self) {
        self.desk.command("Match a recorded note…", Some(self.desk.horn()));
        self.for_manual("matching");
    }

    fn set(&mut self, settings: &str) {
        for (name, text) in settings.split_whitespace().filter_map(|word| word.split_once('=')) {
            self.desk.automate(name, text);
        }
    }

    fn midi(&mut self) {
        let learned = [(21, "filter1.cutoff"), (22, "filter1.q"), (23, "amp.release"), (74, "macro1")];
        self.desk.daw().setup.controllers.extend(learned.map(|(number, name)| (number, id(name))));
        self.desk.click(Role::Tab, "MIDI");
        self.desk.click(Role::ComboBox, "Programs");
        self.desk.click(Role::MenuItem, "Factory presets");
        self.for_manual("midi");
    }

    fn files(&mut self) {
        self.desk.command("Load an impulse response…", Some(self.desk.room()));
        self.desk.command("Open a preset…", Some(self.desk.file("Broken.json", "{")));
        self.aside("response");
        self.desk.click(Role::Button, "Dismiss");
        self.load("Init", &[57]);
        self.desk.command("Analyse a recorded note…", Some(self.desk.horn()));
        self.aside("report");
        self.desk.click(Role::Button, "Dismiss");
        self.for_manual("recording");
    }
}

#[test]
#[ignore = "writes the manual's pictures"]
fn draw() {
    let textures = Textures::default();
    let desk = Desk::built(Harness::builder().with_size(DESIGN_SIZE).renderer(textures.clone()));
    let mut studio = Studio { desk, textures };
    studio.engines();
    studio.pages();
    studio.effects();
    studio.automation();
    studio.load("Init", &[57]);
    studio.sample();
    studio.files();
    studio.midi();
    studio.matching();
}
