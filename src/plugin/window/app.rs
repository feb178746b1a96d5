//! The editor as the framework's egui adapter runs it, on the window's thread.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::{ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, Key, KeyCapture, NiceEguiApp};

use super::editor_host::EditorHost;
use super::screen_reader::ScreenReader;
use super::{HAS_OWN_THREAD, Window};
use crate::editor::{self, Editor, KeysWanted};
use crate::plugin::failure::{catch_panic, cause_of};
use crate::plugin::lock;

/// Runs after each frame where the window is on the host's UI thread, so that VST3 can tell the host of edits there.
pub type AfterFrame = Arc<dyn Fn() + Send + Sync>;

// Nothing is ever sent. The sender is dropped as the window's thread ends, which is what closing waits for.
thread_local!(static THREAD_END_SIGNAL: Cell<Option<Sender<()>>> = const { Cell::new(None) });

pub struct App {
    /// The state that outlasts this opening of the window.
    window: Window,
    pub is_embedded: bool,
    after_frame: Option<AfterFrame>,
    thread_end_signal: Option<Sender<()>>,
    screen_reader: Option<ScreenReader>,
    #[cfg(any(target_os = "linux", windows))]
    key_forwarder: Option<super::KeyForwarder>,
    #[cfg(target_os = "macos")]
    _shortcuts: Option<super::macos::ShortcutMonitor>,
    /// Why the editor has panicked. This window then shows only that.
    failure: Option<String>,
}

impl App {
    pub fn standalone(window: Window) -> Self {
        Self {
            window,
            is_embedded: false,
            after_frame: None,
            thread_end_signal: None,
            screen_reader: None,
            #[cfg(any(target_os = "linux", windows))]
            key_forwarder: None,
            #[cfg(target_os = "macos")]
            _shortcuts: None,
            failure: None,
        }
    }

    /// An app inside a host's window. If the window has a thread of its own, that thread drops `thread_end_signal` as
    /// it ends.
    pub fn embedded(window: Window, thread_end_signal: Sender<()>, after_frame: Option<AfterFrame>) -> Self {
        Self { is_embedded: true, after_frame, thread_end_signal: Some(thread_end_signal), ..Self::standalone(window) }
    }

    fn prepare(&mut self, context: &egui::Context, frame: &Frame) {
        let native = frame.baseview_window();
        if HAS_OWN_THREAD {
            THREAD_END_SIGNAL.set(self.thread_end_signal.take());
        } else {
            self.resized(native.size());
        }
        #[cfg(any(target_os = "linux", windows))]
        {
            self.key_forwarder = super::KeyForwarder::start(native, self.is_embedded);
        }
        #[cfg(windows)]
        {
            *lock(&self.window.dialogs.owner) = super::win32::DialogOwner::of(native);
        }
        #[cfg(target_os = "macos")]
        {
            let repaint = self.window.shared.window.repaint.clone();
            let wake = move || repaint.request_repaint();
            self._shortcuts = super::macos::ShortcutMonitor::start(native, self.window.keys.clone(), wake);
        }
        editor::install(context);
        context.add_plugin(self.window.keys.clone());
        let repaint = self.window.shared.window.repaint.clone();
        self.screen_reader = ScreenReader::connect(native, context, move || repaint.request_repaint());
        // Peaks and closed dialogs from the time when no window was open are discarded.
        self.window.shared.monitor.take_peaks();
        self.window.dialogs.take_has_closed();
    }

    /// Returns the keys that the editor has a use for.
    fn show_editor(&mut self, ui: &mut egui::Ui) -> KeysWanted {
        if let Some(screen_reader) = &mut self.screen_reader {
            screen_reader.update(ui.input(|input| input.focused));
        }
        let mut editor = lock(&self.window.editor);
        let new_editor = || Editor::new(Box::new(EditorHost::new(&self.window)), self.window.shared.library.clone());
        let editor = editor.get_or_insert_with(new_editor);
        editor.show(ui);
        editor.keys_wanted(ui.ctx())
    }

    /// The editor's own state cannot be trusted after a panic, but the sound is kept apart from it and plays on.
    fn show_editor_or_failure(&mut self, ui: &mut egui::Ui) -> KeysWanted {
        if let Some(cause) = &self.failure {
            editor::show_failure(ui, cause);
            return KeysWanted::default();
        }
        catch_panic(|| self.show_editor(ui)).unwrap_or_else(|panic| {
            self.failure = Some(cause_of(&panic));
            // Closing releases the notes that its keyboard holds, and ends its automation gestures.
            catch_panic(|| lock(&self.window.editor).take().map(|mut editor| editor.close())).ok();
            ui.ctx().request_repaint();
            KeysWanted::default()
        })
    }

    fn end_frame(&self, ui: &egui::Ui, frame: &mut Frame, keys: KeysWanted) {
        frame.set_key_capture(key_capture(keys, ui.input(|input| input.modifiers.command)));
        self.window.keys.set_wanted_keys(keys);
        #[cfg(any(target_os = "linux", windows))]
        if let Some(key_forwarder) = &self.key_forwarder {
            key_forwarder.set_wanted_keys(keys);
        }
        // When a dialog closes, the desktop gives the keyboard to the host's window and not back to the editor.
        if self.window.dialogs.take_has_closed() {
            frame.baseview_window().focus().ok();
        }
        if !(self.is_embedded && HAS_OWN_THREAD)
            && let Some(size) = lock(&self.window.geometry).wanted.take()
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size / ui.ctx().pixels_per_point()));
        }
        if let Some(after_frame) = &self.after_frame {
            after_frame();
        }
    }
}

/// Except on Linux these run on the host's thread, where a panic would end the host. A panic in the editor itself stops
/// only the window. Any other is caught by `guard`, which also silences the instance.
impl NiceEguiApp for App {
    fn build(&mut self, context: egui::Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        let prepared = catch_panic(|| self.prepare(&context, frame));
        prepared.map_err(|panic| HandlerError::from_boxed(cause_of(&panic).into()))
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        #[cfg(target_os = "linux")]
        self.window.shared.guard(|| take_keyboard_after_click(ui, frame));
        let keys = self.show_editor_or_failure(ui);
        self.window.shared.guard(|| self.end_frame(ui, frame, keys));
    }

    fn resized(&mut self, size: WindowSize) {
        self.window.shared.guard(|| {
            let pixels = vec2(size.physical.width as f32, size.physical.height as f32);
            let mut geometry = lock(&self.window.geometry);
            if !HAS_OWN_THREAD {
                geometry.set_window_scale(size.scale_factor);
            }
            geometry.shown = Some(pixels);
            self.window.shared.set_window_size(Some(geometry.to_stored(pixels)));
        });
    }
}

/// The window library takes the keyboard when a button is pressed, but an X11 desktop gives it to the host's window for
/// the same press. A busy host may be the later of the two, so the editor asks again when the button is released.
#[cfg(target_os = "linux")]
fn take_keyboard_after_click(ui: &egui::Ui, frame: &Frame) {
    if ui.input(|input| input.pointer.any_released()) {
        frame.baseview_window().focus().ok();
    }
}

/// Tells the window library which keys to keep. It passes the others to the host only on macOS; elsewhere the `KeyForwarder`
/// does.
fn key_capture(wanted: KeysWanted, is_command: bool) -> KeyCapture {
    if wanted.is_typing {
        return KeyCapture::CaptureAll;
    }
    let spellings = |key: &egui::Key| {
        // egui writes the minus key with Unicode's minus sign, and the window library with a hyphen.
        let (name, symbol) = (key.name(), key.symbol_or_name().replace('−', "-"));
        let named = [name.to_owned(), format!("Arrow{name}")].into_iter().filter_map(|name| name.parse().ok());
        named.chain([Key::Character(symbol.to_lowercase()), Key::Character(symbol)])
    };
    KeyCapture::CaptureKeys(
        egui::Key::ALL.iter().filter(|key| wanted.includes(**key, is_command)).flat_map(spellings).collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::failure::IS_PANIC_FORCED;
    use crate::preset::library::Library;

    #[test]
    fn a_panic_in_the_editor_is_shown_and_the_next_window_has_a_new_editor() {
        let instance = crate::plugin::instance::Instance::new(Library { folder: "no such folder".into() }, None);
        let context = egui::Context::default();
        editor::install(&context);
        let draw = |app: &mut App| _ = context.run_ui(Default::default(), |ui| _ = app.show_editor_or_failure(ui));
        let mut app = App::standalone(instance.window.clone());
        draw(&mut app);
        IS_PANIC_FORCED.set(true);
        draw(&mut app);
        IS_PANIC_FORCED.set(false);
        draw(&mut app);
        assert!(app.failure.is_some_and(|cause| cause.contains("forced")) && !instance.shared.failure.has_happened());
        let mut next = App::standalone(instance.window.clone());
        draw(&mut next);
        assert!(next.failure.is_none() && lock(&instance.window.editor).is_some());
    }

    #[test]
    fn the_keys_of_a_focused_control_are_captured_and_the_space_bar_is_not() {
        let KeyCapture::CaptureKeys(keys) = key_capture(KeysWanted { has_focus: true, ..Default::default() }, false)
        else {
            panic!("all keys or none are captured");
        };
        let has = |name: &str| keys.contains(&name.parse().unwrap());
        assert!(["ArrowUp", "PageDown", "Enter", "Delete", "7", "-", ".", "m", "M"].into_iter().all(has));
        assert!(![" ", "r", "F1"].into_iter().any(has));
    }
}
