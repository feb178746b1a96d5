//! A host that records what it is told, and plays a real synth on demand.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use egui::Vec2;

use crate::editor::host::{FileRequest, HEARD_SAMPLES, Heard, Host, MasterTuning, SoundChange, Wait, Waker};
use crate::params::Id;
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};
use crate::synth::Synth;
use crate::synth::event::Event;

thread_local! {
    /// How often this thread has asked the host for a frame.
    pub static WAKES: Cell<usize> = const { Cell::new(0) };
}

/// A call from the editor that changes the sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Id),
    Set(Id),
    End(Id),
    Edit,
    Load,
}

/// Everything that the fake host holds. A test keeps a reference to it, to inspect it and to change it.
pub struct Daw {
    pub preset: Preset,
    /// Set this to make the editor see `preset` as a project that the host has just opened.
    pub is_restored: bool,
    replaced: Option<Preset>,
    pub calls: Vec<Call>,
    pub played: Vec<Event>,
    /// The files with which the next file dialog is answered.
    pub chosen_files: Vec<PathBuf>,
    pub shown_file: Option<PathBuf>,
    pub clipboard: String,
    pub setup: Setup,
    pub learning: Option<Id>,
    /// The name of an MTS-ESP master's scale.
    pub master: Option<String>,
    pub wanted_size: Option<Vec2>,
    pub heard: Heard,
}

impl Daw {
    pub fn new() -> Self {
        Self {
            preset: Preset::init(),
            is_restored: true,
            replaced: None,
            calls: Vec::new(),
            played: Vec::new(),
            chosen_files: Vec::new(),
            shown_file: None,
            clipboard: String::new(),
            setup: Setup::default(),
            learning: None,
            master: None,
            wanted_size: None,
            heard: Heard::default(),
        }
    }

    pub fn automate(&mut self, id: Id, value: f32) {
        self.preset.patch.values[id] = value;
    }

    pub fn change_program(&mut self, preset: Preset) {
        let before = std::mem::replace(&mut self.preset, preset);
        self.replaced.get_or_insert(before);
    }

    /// Plays what has been sent on a new synth for a while, and leaves its output for the editor to see.
    pub fn play(&mut self, seconds: f32) {
        let (mut synth, _) = Synth::new(self.heard.rate, &self.preset.patch);
        self.played.iter().for_each(|event| synth.send(*event));
        let length = ((seconds * self.heard.rate) as usize).max(HEARD_SAMPLES);
        let (mut left, mut right) = (vec![0.0; length], vec![0.0; length]);
        synth.process(&mut left, &mut right);
        let frames: Vec<_> = left.into_iter().zip(right).skip(length - HEARD_SAMPLES).map(<[f32; 2]>::from).collect();
        let peaks = [0, 1].map(|side| frames.iter().fold(0.0_f32, |peak, frame| peak.max(frame[side].abs())));
        self.heard =
            Heard { frames, peaks, voices: synth.voice_count(), keys_down: synth.keys_down(), ..Heard::default() };
        synth.report(&mut self.heard.status);
    }
}

pub struct FakeHost(pub Arc<Mutex<Daw>>);

impl FakeHost {
    fn daw(&self) -> std::sync::MutexGuard<'_, Daw> {
        self.0.lock().unwrap()
    }
}

impl Host for FakeHost {
    fn value(&self, id: Id) -> f32 {
        self.daw().preset.patch.values[id]
    }

    fn begin(&mut self, id: Id) {
        self.daw().calls.push(Call::Begin(id));
    }

    fn set(&mut self, id: Id, value: f32) {
        let mut daw = self.daw();
        let last = daw.calls.iter().rfind(|call| [Call::Begin(id), Call::End(id)].contains(call));
        assert_eq!(last, Some(&Call::Begin(id)), "a value was set outside a gesture");
        daw.calls.push(Call::Set(id));
        daw.automate(id, value);
    }

    fn end(&mut self, id: Id) {
        self.daw().calls.push(Call::End(id));
    }

    fn take_sound_change(&mut self) -> Option<SoundChange> {
        let mut daw = self.daw();
        let (is_new_project, replaced) = (std::mem::take(&mut daw.is_restored), daw.replaced.take());
        let loaded = || Loaded { preset: daw.preset.clone(), warnings: Vec::new() };
        (is_new_project || replaced.is_some()).then(|| SoundChange { loaded: loaded(), replaced, is_new_project })
    }

    fn take_errors(&mut self) -> Vec<String> {
        Vec::new()
    }

    fn load(&mut self, preset: &Preset) {
        let mut daw = self.daw();
        daw.calls.push(Call::Load);
        daw.preset = preset.clone();
    }

    fn setup(&self) -> Setup {
        self.daw().setup.clone()
    }

    fn set_setup(&mut self, setup: Setup) {
        self.daw().setup = setup;
    }

    fn learning(&self) -> Option<Id> {
        self.daw().learning
    }

    fn learn(&mut self, id: Option<Id>) {
        self.daw().learning = id;
    }

    fn master_tuning(&self) -> Option<MasterTuning> {
        let hertz = std::array::from_fn(|key| 440.0 * ((key as f32 - 69.0) / 19.0).exp2());
        self.daw().master.clone().map(|name| MasterTuning { name, hertz })
    }

    fn density(&self) -> f32 {
        1.0
    }

    fn resize(&mut self, pixels: Vec2) {
        self.daw().wanted_size = Some(pixels);
    }

    fn edit(&mut self, preset: &Preset) {
        let mut daw = self.daw();
        daw.calls.push(Call::Edit);
        let values = daw.preset.patch.values.clone();
        daw.preset = preset.clone();
        daw.preset.patch.values = values;
    }

    fn listen(&mut self, heard: &mut Heard) {
        heard.clone_from(&self.daw().heard);
    }

    fn play(&mut self, event: Event) {
        self.daw().played.push(event);
    }

    fn choose_files(&mut self, _: FileRequest) -> Wait<Vec<PathBuf>> {
        let paths = std::mem::take(&mut self.daw().chosen_files);
        Box::new(|| Ok(paths))
    }

    fn show_in_file_manager(&mut self, path: PathBuf) -> Wait<()> {
        self.daw().shown_file = Some(path);
        Box::new(|| Ok(()))
    }

    fn clipboard(&mut self) -> Wait<String> {
        let text = self.daw().clipboard.clone();
        Box::new(|| Ok(text))
    }

    fn waker(&self) -> Waker {
        Arc::new(|| WAKES.set(WAKES.get() + 1))
    }
}
