//! A host that records what it is told, and plays a real synth on demand.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use egui::Vec2;

use crate::editor::host::{
    BlockingTask, FileRequest, Host, MasterTuning, SNAPSHOT_FRAMES, SoundChange, SynthSnapshot, Waker,
};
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
pub struct HostState {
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
    pub snapshot: SynthSnapshot,
}

impl HostState {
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
            snapshot: SynthSnapshot::default(),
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
        let (mut synth, _) = Synth::new(self.snapshot.rate, &self.preset.patch);
        self.played.iter().for_each(|event| synth.send(*event));
        let length = ((seconds * self.snapshot.rate) as usize).max(SNAPSHOT_FRAMES);
        let (mut left, mut right) = (vec![0.0; length], vec![0.0; length]);
        synth.process(&mut left, &mut right);
        let frames: Vec<_> = left.into_iter().zip(right).skip(length - SNAPSHOT_FRAMES).map(<[f32; 2]>::from).collect();
        let peaks = [0, 1].map(|side| frames.iter().fold(0.0_f32, |peak, frame| peak.max(frame[side].abs())));
        self.snapshot = SynthSnapshot {
            frames,
            peaks,
            voices: synth.voice_count(),
            keys_down: synth.keys_down(),
            ..SynthSnapshot::default()
        };
        synth.report(&mut self.snapshot.status);
    }
}

pub struct FakeHost(pub Arc<Mutex<HostState>>);

impl FakeHost {
    fn state(&self) -> std::sync::MutexGuard<'_, HostState> {
        self.0.lock().unwrap()
    }
}

impl Host for FakeHost {
    fn value(&self, id: Id) -> f32 {
        self.state().preset.patch.values[id]
    }

    fn begin(&mut self, id: Id) {
        self.state().calls.push(Call::Begin(id));
    }

    fn set(&mut self, id: Id, value: f32) {
        let mut state = self.state();
        let last = state.calls.iter().rfind(|call| [Call::Begin(id), Call::End(id)].contains(call));
        assert_eq!(last, Some(&Call::Begin(id)), "a value was set outside a gesture");
        state.calls.push(Call::Set(id));
        state.automate(id, value);
    }

    fn end(&mut self, id: Id) {
        self.state().calls.push(Call::End(id));
    }

    fn take_sound_change(&mut self) -> Option<SoundChange> {
        let mut state = self.state();
        let (is_new_project, replaced) = (std::mem::take(&mut state.is_restored), state.replaced.take());
        let loaded = || Loaded { preset: state.preset.clone(), warnings: Vec::new() };
        (is_new_project || replaced.is_some()).then(|| SoundChange { loaded: loaded(), replaced, is_new_project })
    }

    fn take_errors(&mut self) -> Vec<String> {
        Vec::new()
    }

    fn load(&mut self, preset: &Preset) {
        let mut state = self.state();
        state.calls.push(Call::Load);
        state.preset = preset.clone();
    }

    fn setup(&self) -> Setup {
        self.state().setup.clone()
    }

    fn set_setup(&mut self, setup: Setup) {
        self.state().setup = setup;
    }

    fn learning(&self) -> Option<Id> {
        self.state().learning
    }

    fn learn(&mut self, id: Option<Id>) {
        self.state().learning = id;
    }

    fn master_tuning(&self) -> Option<MasterTuning> {
        let hertz = std::array::from_fn(|key| 440.0 * ((key as f32 - 69.0) / 19.0).exp2());
        self.state().master.clone().map(|name| MasterTuning { name, hertz })
    }

    fn density(&self) -> f32 {
        1.0
    }

    fn resize(&mut self, pixels: Vec2) {
        self.state().wanted_size = Some(pixels);
    }

    fn edit(&mut self, preset: &Preset) {
        let mut state = self.state();
        state.calls.push(Call::Edit);
        let values = state.preset.patch.values.clone();
        state.preset = preset.clone();
        state.preset.patch.values = values;
    }

    fn read_snapshot(&mut self, snapshot: &mut SynthSnapshot) {
        snapshot.clone_from(&self.state().snapshot);
    }

    fn play(&mut self, event: Event) {
        self.state().played.push(event);
    }

    fn choose_files(&mut self, _: FileRequest) -> BlockingTask<Vec<PathBuf>> {
        let paths = std::mem::take(&mut self.state().chosen_files);
        Box::new(|| Ok(paths))
    }

    fn show_in_file_manager(&mut self, path: PathBuf) -> BlockingTask<()> {
        self.state().shown_file = Some(path);
        Box::new(|| Ok(()))
    }

    fn clipboard(&mut self) -> BlockingTask<String> {
        let text = self.state().clipboard.clone();
        Box::new(|| Ok(text))
    }

    fn waker(&self) -> Waker {
        Arc::new(|| WAKES.set(WAKES.get() + 1))
    }
}
