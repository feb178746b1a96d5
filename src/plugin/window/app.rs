//! The editor as the framework's egui adapter runs it, on the window's thread.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::{ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, Key, KeyCapture, NiceEguiApp};

use super::link::Link;
use super::screen_reader::ScreenReader;
use super::{HAS_OWN_THREAD, Window};
use crate::editor::{self, Editor, KeysWanted};
use crate::plugin::lock;

pub type AfterFrame = Arc<dyn Fn() + Send + Sync>;

thread_local!(static WHILE_THREAD_LIVES: Cell<Option<Sender<()>>> = const { Cell::new(None) });

pub struct App {
    window: Window,
    is_embedded: bool,
    after_frame: Option<AfterFrame>,
    while_thread_lives: Option<Sender<()>>,
    screen_reader: Option<ScreenReader>,
    #[cfg(any(target_os = "linux", windows))]
    watcher: Option<super::Watcher>,
}

impl App {
    pub fn standalone(window: Window) -> Self {
        Self {
            window,
            is_embedded: false,
            after_frame: None,
            while_thread_lives: None,
            screen_reader: None,
            #[cfg(any(target_os = "linux", windows))]
            watcher: None,
        }
    }

    /// A thread of the window's own drops `while_thread_lives` as the last thing that it does.
    pub fn embedded(window: Window, while_thread_lives: Sender<()>, after_frame: Option<AfterFrame>) -> Self {
        Self {
            is_embedded: true,
            after_frame,
            while_thread_lives: Some(while_thread_lives),
            ..Self::standalone(window)
        }
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, context: egui::Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        if HAS_OWN_THREAD {
            WHILE_THREAD_LIVES.set(self.while_thread_lives.take());
        } else {
            self.resized(frame.baseview_window().size());
        }
        #[cfg(any(target_os = "linux", windows))]
        {
            self.watcher = super::Watcher::start(frame.baseview_window(), self.is_embedded);
        }
        editor::install(&context);
        let repaint = self.window.shared.repaint.clone();
        self.screen_reader =
            ScreenReader::connect(frame.baseview_window(), &context, move || repaint.request_repaint());
        // What has peaked since the last window closed is old news.
        self.window.shared.monitor.take_peaks();
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if let Some(screen_reader) = &mut self.screen_reader {
            screen_reader.update(ui.input(|input| input.focused));
        }
        let Window { shared, geometry, editor } = &self.window;
        let keys = {
            let mut editor = lock(editor);
            let new_editor =
                || Editor::new(Box::new(Link::new(shared.clone(), geometry.clone())), shared.library.clone());
            let editor = editor.get_or_insert_with(new_editor);
            editor.show(ui);
            editor.keys_wanted(ui.ctx())
        };
        frame.set_key_capture(key_capture(keys, ui.input(|input| input.modifiers.command)));
        #[cfg(any(target_os = "linux", windows))]
        if let Some(watcher) = &self.watcher {
            watcher.note_frame(keys);
        }
        if !(self.is_embedded && HAS_OWN_THREAD)
            && let Some(size) = lock(geometry).wanted.take()
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size / ui.ctx().pixels_per_point()));
        }
        if let Some(after_frame) = &self.after_frame {
            after_frame();
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let pixels = vec2(size.physical.width as f32, size.physical.height as f32);
        let mut geometry = lock(&self.window.geometry);
        geometry.window_scale = (!HAS_OWN_THREAD).then_some(size.scale_factor);
        geometry.shown = Some(pixels);
        self.window.shared.set_window_size(Some(geometry.to_stored(pixels)));
    }
}

/// Only on macOS does the window library itself pass the other keys to the host.
fn key_capture(wanted: KeysWanted, is_command: bool) -> KeyCapture {
    if wanted.is_typing {
        return KeyCapture::CaptureAll;
    }
    let spellings = |key: &egui::Key| {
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
