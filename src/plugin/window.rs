//! The editor's window, and the plugin as the editor's [`Host`].

use std::error::Error;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use copypasta::{ClipboardContext, ClipboardProvider};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
};

use super::feed::lock;
use super::shared::Shared;
use crate::editor::host::{FileRequest, Heard, Host, Wait, Waker};
use crate::editor::scale::{DESIGN_SIZE, LARGEST_SIZE, SMALLEST_SIZE};
use crate::editor::{self, Editor, KeysWanted};
use crate::params::Id;
use crate::preset::library::Library;
use crate::preset::{Loaded, Preset};
use crate::synth::event::Event;

/// No one cancels a dialog this quickly, so it cannot have opened.
const SHORTEST_DIALOG: Duration = Duration::from_millis(600);

/// The framework's editor takes its size when it is made, before the host has restored a project. So this makes one
/// for each size that is asked for.
pub struct Window {
    app: App,
    framework: Mutex<Option<(Arc<EguiEditorState>, EguiEditor<App>)>>,
}

impl Window {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { app: App { shared, editor: Arc::default(), gui: Arc::default() }, framework: Mutex::new(None) }
    }

    fn framework(&self) -> MutexGuard<'_, Option<(Arc<EguiEditorState>, EguiEditor<App>)>> {
        let stored = self.app.shared.window_size().map(|[width, height]| egui::vec2(width as f32, height as f32));
        let size = logical(stored.unwrap_or(DESIGN_SIZE).clamp(SMALLEST_SIZE, LARGEST_SIZE));
        let mut framework = lock(&self.framework);
        let fits = |state: &EguiEditorState| state.is_open() || state.logical_size().cast::<u32>() == size.cast();
        if !framework.as_ref().is_some_and(|(state, _)| fits(state)) {
            let state = EguiEditorState::from_size(size, 1.0);
            let settings =
                EguiNiceSettings { title: "Sestina".into(), resize_hint: resize_hint(), ..Default::default() };
            let repaint = self.app.shared.repaint.clone();
            let editor = nice_plug_egui::create_egui_editor(state.clone(), repaint, settings, self.app.clone());
            *framework = editor.map(|editor| (state, editor));
        }
        framework
    }
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

fn resize_hint() -> ResizeHint {
    ResizeHint::resizable().with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)))
}

impl nice_plug::editor::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        self.framework().as_ref().ok_or("there is no editor")?.1.spawn(parent, wait_for_parent, scale, gui, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let designed = || NativeSize::from_size(logical(DESIGN_SIZE).into(), 1.0);
        self.framework().as_ref().map_or_else(designed, |(_, editor)| editor.size())
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        if let Some((_, editor)) = &*self.framework() {
            // SAFETY: the caller has made the same promise.
            unsafe { editor.assume_standalone_in_process() }
        }
    }
}

#[derive(Clone)]
struct App {
    shared: Arc<Shared>,
    /// Made when the first window opens, and kept from then on for its undo history.
    editor: Arc<Mutex<Option<Editor>>>,
    /// Weak, because it refers to the plugin, which owns this. The open window's [`Closer`] keeps it alive.
    gui: Arc<Mutex<Weak<GuiContext>>>,
}

/// The framework does not say when a window closes, but it does drop the window's context, which holds this.
struct Closer {
    editor: Arc<Mutex<Option<Editor>>>,
    gui: Arc<GuiContext>,
}

impl Drop for Closer {
    fn drop(&mut self) {
        if let Some(editor) = &mut *lock(&self.editor) {
            editor.close();
        }
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, context: egui::Context, gui: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        let closer = Closer { editor: self.editor.clone(), gui: Arc::new(gui) };
        *lock(&self.gui) = Arc::downgrade(&closer.gui);
        editor::install(&context);
        context.data_mut(|data| data.insert_temp(egui::Id::NULL, Arc::new(closer)));
        // What has peaked since the last window closed is old news.
        self.shared.monitor.take_peaks();
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let mut editor = lock(&self.editor);
        let editor = editor.get_or_insert_with(|| {
            let link = Link { shared: self.shared.clone(), gui: self.gui.clone(), is_new: true };
            Editor::new(Box::new(link), Library::standard())
        });
        editor.show(ui);
        frame.set_key_capture(key_capture(editor.keys_wanted(ui.ctx())));
    }

    fn resized(&mut self, size: WindowSize) {
        self.shared.set_window_size(Some(size.logical.cast::<u32>().into()));
    }
}

fn key_capture(wanted: KeysWanted) -> KeyCapture {
    const NAMED: &str = "ArrowUp ArrowDown ArrowLeft ArrowRight PageUp PageDown Home End Delete Enter Escape Tab";
    let KeysWanted::Controls { letters } = wanted else { return KeyCapture::CaptureAll };
    let characters = format!("0123456789-.{letters}{}", letters.to_uppercase());
    let characters = characters.chars().map(|character| Key::Character(character.into()));
    KeyCapture::CaptureKeys(NAMED.split(' ').filter_map(|name| name.parse().ok()).chain(characters).collect())
}

struct Link {
    shared: Arc<Shared>,
    gui: Arc<Mutex<Weak<GuiContext>>>,
    is_new: bool,
}

impl Link {
    fn tell_host(&self, tell: impl FnOnce(&nice_plug::context::gui::ParamSetter)) {
        let gui = lock(&self.gui).upgrade();
        if let Some(gui) = gui {
            tell(&gui.param_setter());
        }
    }
}

impl Host for Link {
    fn value(&self, id: Id) -> f32 {
        self.shared.parameters.value(id)
    }

    fn begin(&mut self, id: Id) {
        self.tell_host(|setter| self.shared.parameters.begin(setter, id));
    }

    fn set(&mut self, id: Id, value: f32) {
        self.tell_host(|setter| self.shared.parameters.set(setter, id, value));
    }

    fn end(&mut self, id: Id) {
        self.tell_host(|setter| self.shared.parameters.end(setter, id));
    }

    fn restored(&mut self) -> Option<Loaded> {
        let is_new = std::mem::take(&mut self.is_new);
        let warnings = self.shared.take_restored().or(is_new.then(Vec::new))?;
        Some(Loaded { preset: self.shared.preset(), warnings })
    }

    fn replace(&mut self, preset: &Preset) {
        self.shared.feed.replace_soon(preset.clone());
    }

    fn listen(&mut self, heard: &mut Heard) {
        let monitor = &self.shared.monitor;
        monitor.latest(&mut heard.frames);
        (heard.peaks, heard.rate, heard.tempo) = (monitor.take_peaks(), monitor.rate(), monitor.tempo());
        (heard.voices, heard.keys_down) = (monitor.voice_count(), monitor.keys_down());
    }

    fn play(&mut self, event: Event) {
        self.shared.keyboard.send(event);
    }

    fn choose_file(&mut self, request: FileRequest) -> Wait<Option<PathBuf>> {
        // On Linux a filter minds the letter case.
        let extensions: Vec<_> =
            request.extensions.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]).collect();
        Box::new(move || {
            let dialog = rfd::FileDialog::new().set_title(request.title).add_filter(request.kind, &extensions);
            let opened = Instant::now();
            let path = match request.save_as {
                Some(name) => dialog.set_file_name(name).save_file(),
                None if cfg!(target_os = "macos") => dialog.pick_file(),
                None => dialog.add_filter("All files", &["*"]).pick_file(),
            };
            if path.is_none() && opened.elapsed() < SHORTEST_DIALOG {
                return Err("No file dialog could be opened. On Linux, install xdg-desktop-portal or zenity.".into());
            }
            Ok(path)
        })
    }

    fn clipboard(&mut self) -> Wait<String> {
        Box::new(|| {
            let text = ClipboardContext::new().and_then(|mut clipboard| clipboard.get_contents());
            text.map_err(|error| format!("The clipboard could not be read: {error}"))
        })
    }

    fn waker(&self) -> Waker {
        let repaint = self.shared.repaint.clone();
        Arc::new(move || repaint.request_repaint())
    }
}
