//! The editor's tests, and the fixture with which they operate it as a user would, in a fake host with a real synth.

mod automation;
mod browsing;
mod editing;
mod fake_host;
mod gestures;
mod host_changes;
mod matching;
mod midi;
mod modulation;
mod presets;
mod raster;
mod reachability;
mod sample;
mod screenshots;
mod typing;
mod unsaved;
mod user_presets;
mod variations;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, Vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, HarnessBuilder, Node};
use tempfile::TempDir;

use super::scale::DESIGN_SIZE;
use super::{Editor, install};
use crate::params::{Id, params};
use crate::preset::library::Library;
use crate::synth::event::{self, Note};
use fake_host::{FakeHost, HostState};

fn id(name: &str) -> Id {
    params().find(name).unwrap_or_else(|| panic!("there is no parameter {name}"))
}

/// The last frame's text and circles, from before the magnifier makes triangles of them.
#[derive(Default)]
struct ShapeRecorder(Vec<egui::Shape>);

impl egui::Plugin for ShapeRecorder {
    fn debug_name(&self) -> &'static str {
        "ShapeRecorder"
    }

    fn output_hook(&mut self, _: &egui::Context, output: &mut egui::FullOutput) {
        let shapes = output.shapes.iter().map(|clipped| &clipped.shape);
        self.0 =
            shapes.filter(|shape| matches!(shape, egui::Shape::Text(_) | egui::Shape::Circle(_))).cloned().collect();
    }
}

/// An editor in a fake host, with a temporary folder for presets. Its methods click, drag and type as a user would.
struct Fixture {
    harness: Harness<'static, Editor>,
    host: Arc<Mutex<HostState>>,
    folder: TempDir,
}

impl Fixture {
    fn new() -> Self {
        Self::from_builder(Harness::builder().with_size(DESIGN_SIZE))
    }

    fn from_builder(builder: HarnessBuilder<Editor>) -> Self {
        let (host, folder) = (Arc::new(Mutex::new(HostState::new())), TempDir::new().unwrap());
        let editor = Editor::new(Box::new(FakeHost(host.clone())), Library { folder: folder.path().join("Presets") });
        let builder = builder.with_step_dt(1.0 / 60.0).with_max_steps(100).with_context_setup(|context| {
            context.add_plugin(ShapeRecorder::default());
            install(context);
        });
        let mut fixture =
            Self { harness: builder.build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor), host, folder };
        fixture.settle();
        fixture
    }

    fn host(&self) -> MutexGuard<'_, HostState> {
        self.host.lock().unwrap()
    }

    fn editor(&mut self) -> &mut Editor {
        self.harness.state_mut()
    }

    /// The value that the host has.
    fn value(&self, name: &str) -> f32 {
        self.host().preset.patch.values[id(name)]
    }

    /// Changes a parameter from the host's side.
    fn automate(&mut self, name: &str, text: &str) {
        self.host().automate(id(name), params().spec(id(name)).parse(text).unwrap());
        self.settle();
    }

    /// Draws frames until every job is done.
    fn settle(&mut self) {
        self.harness.run_steps(2);
        while self.editor().model.jobs.is_busy() {
            std::thread::sleep(Duration::from_millis(2));
            self.harness.run_steps(2);
        }
        self.harness.step();
    }

    /// Lets a second pass, so that what follows is no double click and no part of a run of nudges.
    fn pause(&mut self) {
        self.harness.step();
        self.harness.input_mut().time = Some(self.harness.ctx.time() + 1.0);
        self.harness.step();
        self.harness.input_mut().time = None;
        self.harness.step();
    }

    /// Finds a control by its role and name. Of several, it returns the last, which is the one on top.
    fn node(&self, role: Role, name: &'static str) -> Node<'_> {
        self.harness
            .query_all_by_role_and_label(role, name)
            .last()
            .unwrap_or_else(|| panic!("there is no {role:?} {name}"))
    }

    fn center_of(&self, role: Role, name: &'static str) -> Pos2 {
        self.node(role, name).rect().center()
    }

    /// The position of a parameter's handle in a picture. The handle is the smallest of the parameter's controls.
    fn handle_of(&self, name: &'static str) -> Pos2 {
        let rects = self.harness.query_all_by_role_and_label(Role::Slider, name).map(|node| node.rect());
        rects.min_by(|one, other| one.area().total_cmp(&other.area())).unwrap().center()
    }

    fn name(&self) -> String {
        self.host().preset.name.clone()
    }

    /// Puts the focus on a control, and types a value into it.
    fn enter(&mut self, name: &'static str, text: &str) {
        self.node(Role::Slider, name).focus();
        self.settle();
        self.key(Modifiers::NONE, Key::Enter);
        self.type_text(text);
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn turn_pan(&mut self) {
        self.drag(self.center_of(Role::Slider, "Amp Pan") - Vec2::new(0.0, 12.0), Vec2::new(0.0, -40.0));
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn click(&mut self, role: Role, name: &'static str) {
        self.click_at(self.center_of(role, name), PointerButton::Primary);
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton) {
        self.pause();
        self.harness.hover_at(pos);
        self.press(pos, button, true);
        self.press(pos, button, false);
        self.settle();
    }

    fn press(&self, pos: Pos2, button: PointerButton, pressed: bool) {
        let modifiers = self.harness.ctx.input(|input| input.modifiers);
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
    }

    fn double_click_at(&mut self, pos: Pos2) {
        self.pause();
        self.harness.hover_at(pos);
        [true, false, true, false].into_iter().for_each(|pressed| self.press(pos, PointerButton::Primary, pressed));
        self.settle();
    }

    fn drag(&mut self, from: Pos2, by: Vec2) {
        self.pause();
        self.harness.hover_at(from);
        self.press(from, PointerButton::Primary, true);
        (1..=5).for_each(|step| self.harness.hover_at(from + by * step as f32 / 5.0));
        self.press(from + by, PointerButton::Primary, false);
        self.settle();
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
    }

    /// Plays a key for a while, and shows what the synth then reports.
    fn hold(&mut self, key: u8, seconds: f32) {
        self.host().played = vec![event::Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity: 0.8 }];
        self.host().play(seconds);
        self.settle();
    }

    /// Every piece of text in the last frame.
    fn texts(&self) -> Vec<Arc<egui::Galley>> {
        let text = |shape| if let egui::Shape::Text(text) = shape { Some(text.galley) } else { None };
        self.shapes().into_iter().filter_map(text).collect()
    }

    fn shapes(&self) -> Vec<egui::Shape> {
        self.harness.ctx.plugin::<ShapeRecorder>().lock().0.clone()
    }

    fn save_as(&mut self, name: &str) {
        self.click(Role::Button, "Save");
        self.type_text(name);
        self.key(Modifiers::NONE, Key::Enter);
    }

    /// Picks a command from the menu, and answers its file dialog.
    fn menu_command(&mut self, command: &'static str, files: impl IntoIterator<Item = PathBuf>) {
        self.host().chosen_files = Vec::from_iter(files);
        self.click(Role::Button, "Menu");
        self.click(Role::MenuItem, command);
    }

    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    /// Writes a WAV file of `seconds` at 48 kHz, from a function of the time and the channel.
    fn recording(&self, name: &str, channels: u16, seconds: f32, mut sample: impl FnMut(f32, u16) -> f32) -> PathBuf {
        let path = self.folder.path().join(name);
        let spec = hound::WavSpec {
            channels,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        for frame in 0..(seconds * 48_000.0) as usize {
            (0..channels).for_each(|channel| writer.write_sample(sample(frame as f32 / 48_000.0, channel)).unwrap());
        }
        writer.finalize().unwrap();
        path
    }

    /// Writes a four-channel impulse response of decaying noise.
    fn impulse_response(&self) -> PathBuf {
        let mut random = fastrand::Rng::with_seed(1);
        self.recording("Stairwell.wav", 4, 1.2, |time, _| (random.f32() - 0.5) * (-5.0 * time).exp())
    }

    /// Writes a recording of a note at 220 Hz whose upper partials come in later and swell.
    fn horn(&self) -> PathBuf {
        self.recording("Horn.wav", 1, 2.0, |time, _| {
            let swell = (time * 9.0).min(1.0) * ((2.0 - time) * 3.0).min(1.0) * (0.9 + 0.08 * (time * 7.0).sin());
            let partial = |k: f32| {
                swell.powf(0.6 + 0.4 * k)
                    * (-0.2 * (k - 3.0).abs()).exp()
                    * (std::f32::consts::TAU * 220.0 * k * time).sin()
            };
            (1..=24).map(|k| 0.1 * partial(k as f32)).sum()
        })
    }
}
