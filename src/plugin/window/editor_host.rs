//! The plugin as the editor's [`Host`]. It never calls the real host, but posts to the outbox.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use copypasta::{ClipboardContext, ClipboardProvider};
use egui::Vec2;

use super::Window;
use super::dialog::Dialogs;
use super::geometry::Geometry;
use crate::editor::host::{BlockingTask, FileRequest, Host, MasterTuning, SoundChange, SynthSnapshot, Waker};
use crate::params::Id;
use crate::plugin::lock;
use crate::plugin::outbox::Edit;
use crate::plugin::shared::Shared;
use crate::plugin::window_messages::HostChanges;
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};
use crate::synth::event::Event;

pub struct EditorHost {
    shared: Arc<Shared>,
    geometry: Arc<Mutex<Geometry>>,
    dialogs: Arc<Dialogs>,
    is_new: bool,
}

impl EditorHost {
    pub fn new(window: &Window) -> Self {
        let Window { shared, geometry, dialogs, .. } = window.clone();
        Self { shared, geometry, dialogs, is_new: true }
    }

    fn post(&self, id: Id, edit: Edit) {
        self.shared.outbox.post_edit(id, edit);
        self.shared.outbox.wake_host();
    }
}

impl Host for EditorHost {
    fn value(&self, id: Id) -> f32 {
        self.shared.parameters.value(id)
    }

    fn begin(&mut self, id: Id) {
        self.post(id, Edit::Begin);
    }

    fn set(&mut self, id: Id, value: f32) {
        self.shared.parameters.set(id, value);
        self.post(id, Edit::Value);
    }

    fn end(&mut self, id: Id) {
        self.post(id, Edit::End);
    }

    fn take_sound_change(&mut self) -> Option<SoundChange> {
        let is_new = std::mem::take(&mut self.is_new);
        let changes = self.shared.window.take_host_changes().or(is_new.then(HostChanges::default))?;
        Some(SoundChange {
            loaded: Loaded { preset: self.shared.preset(), warnings: changes.warnings },
            replaced: changes.replaced,
            is_new_project: changes.is_project_opened || is_new,
        })
    }

    fn take_errors(&mut self) -> Vec<String> {
        self.shared.window.take_errors()
    }

    fn edit(&mut self, preset: &Preset) {
        self.shared.edit(preset.clone());
    }

    fn load(&mut self, preset: &Preset) {
        self.shared.switch(preset.clone());
        self.shared.preset_store.deliver_soon();
    }

    fn setup(&self) -> Setup {
        self.shared.setup()
    }

    fn set_setup(&mut self, setup: Setup) {
        self.shared.set_setup(setup);
        self.shared.mark_dirty();
    }

    fn learning(&self) -> Option<Id> {
        self.shared.bindings.learning()
    }

    fn learn(&mut self, id: Option<Id>) {
        self.shared.bindings.learn(id);
    }

    fn master_tuning(&self) -> Option<MasterTuning> {
        let client = self.shared.mts.as_ref().filter(|client| client.has_master())?;
        Some(MasterTuning { name: client.scale_name(), hertz: client.frequencies(0) })
    }

    fn read_snapshot(&mut self, snapshot: &mut SynthSnapshot) {
        let monitor = &self.shared.monitor;
        monitor.latest(&mut snapshot.frames);
        snapshot.peaks = monitor.take_peaks();
        snapshot.rate = monitor.rate();
        snapshot.tempo = monitor.tempo();
        snapshot.voices = monitor.voice_count();
        snapshot.is_overloaded = monitor.is_overloaded();
        snapshot.failure = self.shared.failure.cause();
        snapshot.keys_down = monitor.keys_down();
        monitor.read_status(&mut snapshot.status);
    }

    fn play(&mut self, event: Event) {
        self.shared.keyboard.send(event);
    }

    fn density(&self) -> f32 {
        lock(&self.geometry).density()
    }

    fn resize(&mut self, pixels: Vec2) {
        let mut geometry = lock(&self.geometry);
        geometry.wanted = Some(geometry.nearest(pixels));
        drop(geometry);
        self.shared.outbox.wake_host();
    }

    fn choose_files(&mut self, request: FileRequest) -> BlockingTask<Vec<PathBuf>> {
        let (dialogs, library) = (self.dialogs.clone(), self.shared.library.clone());
        Box::new(move || dialogs.choose_files(&request, &library))
    }

    fn show_in_file_manager(&mut self, path: PathBuf) -> BlockingTask<()> {
        Box::new(move || {
            let folder = path.parent().unwrap_or(&path);
            open::that_detached(folder).map_err(|error| format!("{} could not be shown: {error}", folder.display()))
        })
    }

    fn clipboard(&mut self) -> BlockingTask<String> {
        Box::new(|| {
            let text = ClipboardContext::new().and_then(|mut clipboard| clipboard.get_contents());
            text.map_err(|error| format!("The clipboard could not be read: {error}"))
        })
    }

    fn waker(&self) -> Waker {
        let repaint = self.shared.window.repaint.clone();
        Arc::new(move || repaint.request_repaint())
    }
}
