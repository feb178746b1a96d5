//! The interface between the editor and whatever it runs in: the plugin's window, or a fake host in tests.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Vec2;

use crate::params::{DEFAULT_TEMPO, Id};
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};
use crate::synth::event::Event;
use crate::synth::status::Status;

/// How many of the latest output frames the scope and the spectrum are drawn from.
pub const SNAPSHOT_FRAMES: usize = 4096;

/// Asks for a new frame, from any thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// A task that waits for the user or for another program, and so is run on a thread of its own. An error is a message
/// for the user.
pub type BlockingTask<T> = Box<dyn FnOnce() -> Result<T, String> + Send>;

pub trait Host: Send {
    /// The parameter's present value, in its own unit and not normalized.
    fn value(&self, id: Id) -> f32;
    /// Starts a gesture on a parameter. `set` is only called between this and `end`.
    fn begin(&mut self, id: Id);
    fn set(&mut self, id: Id, value: f32);
    fn end(&mut self, id: Id);

    /// Returns the whole sound on the first call, and after that whenever the host has replaced it.
    fn take_sound_change(&mut self) -> Option<SoundChange>;
    /// Returns the errors that have occurred outside the editor since the last call, as messages for the user.
    fn take_errors(&mut self) -> Vec<String>;
    /// Applies everything in the preset except its parameters' values.
    fn edit(&mut self, preset: &Preset);
    /// Replaces the whole sound, without gestures. The set-up, which describes the player's controller, stays.
    fn load(&mut self, preset: &Preset);

    fn setup(&self) -> Setup;
    fn set_setup(&mut self, setup: Setup);
    /// The parameter that is waiting for MIDI learn. The next controller to move is assigned to it.
    fn learning(&self) -> Option<Id>;
    fn learn(&mut self, id: Option<Id>);
    /// The tuning of the MTS-ESP master, if one is present.
    fn master_tuning(&self) -> Option<MasterTuning>;

    /// Overwrites `snapshot` with the synth's latest output and state.
    fn read_snapshot(&mut self, snapshot: &mut SynthSnapshot);
    fn play(&mut self, event: Event);

    /// The number of physical pixels to a logical one.
    fn density(&self) -> f32;
    /// Asks for a window of about this size, in physical pixels.
    fn resize(&mut self, pixels: Vec2);

    /// Starts a file dialog. The task returns no paths if the dialog is cancelled.
    fn choose_files(&mut self, request: FileRequest) -> BlockingTask<Vec<PathBuf>>;
    /// Opens the folder that holds a file.
    fn show_in_file_manager(&mut self, path: PathBuf) -> BlockingTask<()>;
    fn clipboard(&mut self) -> BlockingTask<String>;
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
    /// The frequency of each key on the first channel, or 0 for a key that is silent.
    pub hertz: [f32; 128],
}

/// The synth's latest output and state, which the editor reads once a frame for its meters and pictures.
#[derive(Clone)]
pub struct SynthSnapshot {
    /// The latest stereo frames, oldest first.
    pub frames: Vec<[f32; 2]>,
    /// The left and right peak amplitudes since the last snapshot.
    pub peaks: [f32; 2],
    /// The sample rate in hertz.
    pub rate: f32,
    /// The tempo in beats a minute.
    pub tempo: f64,
    pub voices: usize,
    /// Whether voices have lately been shed to keep up with live playing.
    pub is_overloaded: bool,
    /// The cause of an internal error that has silenced the synth.
    pub failure: Option<String>,
    /// One bit for each MIDI key that is held.
    pub keys_down: u128,
    pub status: Status,
}

impl Default for SynthSnapshot {
    fn default() -> Self {
        let frames = vec![[0.0; 2]; SNAPSHOT_FRAMES];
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
