//! What the editor needs of whatever it runs in.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Vec2;

use crate::params::{DEFAULT_TEMPO, Id};
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};
use crate::synth::event::Event;
use crate::synth::status::Status;

/// How many of the latest samples the scope and the spectrum are drawn from.
pub const HEARD_SAMPLES: usize = 4096;

/// Asks for a new frame, from any thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// Waits for the user or another program, and so is run on a thread of its own. An error is in words for the user.
pub type Wait<T> = Box<dyn FnOnce() -> Result<T, String> + Send>;

pub trait Host: Send {
    /// In plain units.
    fn value(&self, id: Id) -> f32;
    fn begin(&mut self, id: Id);
    fn set(&mut self, id: Id, value: f32);
    fn end(&mut self, id: Id);

    /// The sound: at first, and then each time that the host has replaced it.
    fn take_sound_change(&mut self) -> Option<SoundChange>;
    /// What has gone wrong away from the window since the last call, in words for the user.
    fn take_errors(&mut self) -> Vec<String>;
    /// Takes all of the preset but its parameters' values.
    fn edit(&mut self, preset: &Preset);
    /// Takes a whole other sound, with no gestures. What describes the player's controller stays.
    fn load(&mut self, preset: &Preset);

    fn setup(&self) -> Setup;
    fn set_setup(&mut self, setup: Setup);
    /// The parameter that the next controller to move will turn.
    fn learning(&self) -> Option<Id>;
    fn learn(&mut self, id: Option<Id>);
    /// `None` unless an MTS-ESP master is present.
    fn master_tuning(&self) -> Option<MasterTuning>;

    fn listen(&mut self, heard: &mut Heard);
    fn play(&mut self, event: Event);

    /// The screen's pixels to a logical one.
    fn density(&self) -> f32;
    /// Asks for a window of about this many of the screen's pixels.
    fn resize(&mut self, pixels: Vec2);

    /// Starts a file dialog. It yields nothing if it was cancelled.
    fn choose_files(&mut self, request: FileRequest) -> Wait<Vec<PathBuf>>;
    /// Opens the folder that holds a file.
    fn show_in_file_manager(&mut self, path: PathBuf) -> Wait<()>;
    fn clipboard(&mut self) -> Wait<String>;
    fn waker(&self) -> Waker;
}

/// A whole sound that comes from the host.
pub struct SoundChange {
    pub loaded: Loaded,
    /// The sound that a program change or the host's browser has replaced, to which undo returns.
    pub replaced: Option<Preset>,
    /// Whether the host had opened a project before that, so that the history so far is of another song.
    pub is_new_project: bool,
}

pub struct MasterTuning {
    pub name: String,
    /// For each key of the first channel. A silent key has 0.
    pub hertz: [f32; 128],
}

/// What the synth is doing.
#[derive(Clone)]
pub struct Heard {
    /// Left and right, oldest first.
    pub frames: Vec<[f32; 2]>,
    /// The highest samples since the last look.
    pub peaks: [f32; 2],
    pub rate: f32,
    pub tempo: f64,
    pub voices: usize,
    /// Whether voices have lately been shed to keep up with live playing.
    pub is_overloaded: bool,
    /// The cause of an internal error that has silenced the synth.
    pub failure: Option<String>,
    /// One bit a key.
    pub keys_down: u128,
    pub status: Status,
}

impl Default for Heard {
    fn default() -> Self {
        let frames = vec![[0.0; 2]; HEARD_SAMPLES];
        Self {
            frames,
            peaks: [0.0; 2],
            rate: 48_000.0,
            tempo: DEFAULT_TEMPO,
            voices: 0,
            is_overloaded: false,
            failure: None,
            keys_down: 0,
            status: Status::default(),
        }
    }
}

pub struct FileRequest {
    pub title: &'static str,
    /// What the files are, as the dialog's filter names them.
    pub kind: &'static str,
    pub extensions: &'static [&'static str],
    /// A name to suggest, if the file is to be written.
    pub save_as: Option<String>,
    pub takes_many: bool,
}
