//! Puts the CLAP and VST3 test hosts behind one trait, so that each test of the window runs in both.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use serde_json::Value;
use xtask::host::vst3::{Change, Vst3Input};
use xtask::host::{Audio, ClapEvent, Frame, Instance, Log, ParamId, built_library, vst3};

const RATE: f64 = 48_000.0;

/// Width and height.
pub type Size = [u32; 2];

/// What a host sends with a block.
#[derive(Clone, Copy)]
pub enum BlockInput {
    Automation(ParamId, f64),
    Controller(u8, u8),
}

/// A host with one active instance.
pub trait Host {
    fn new() -> Self;
    fn log(&self) -> &Log;
    /// Returns the size that the window asks for.
    fn create_window(&mut self, scale: Option<f64>) -> Size;
    fn attach(&mut self, parent: u32);
    fn close_window(&mut self);
    /// Resizes the window, as when the user drags the host's frame. Returns the size that the window has accepted.
    fn resize(&mut self, size: Size) -> Size;
    /// Runs the UI thread's pending work once, and processes one block.
    fn run_once(&mut self, input: Option<BlockInput>) -> Vec<Frame>;
    fn value(&mut self, id: ParamId) -> f64;
    fn save(&mut self) -> Value;
    fn load(&mut self, state: &Value);
}

pub struct Clap {
    instance: Instance,
    audio: Option<Audio>,
    gui: PluginGui,
}

impl Host for Clap {
    fn new() -> Self {
        let mut instance = Instance::new(&built_library()).unwrap();
        let audio = instance.activate(RATE, 256).ok();
        let gui = instance.plugin.plugin_handle().get_extension().unwrap();
        Self { instance, audio, gui }
    }

    fn log(&self) -> &Log {
        &self.instance.log
    }

    fn create_window(&mut self, scale: Option<f64>) -> Size {
        let plugin = self.instance.plugin.plugin_handle();
        self.gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        scale.inspect(|&scale| self.gui.set_scale(&plugin, scale).unwrap());
        let size = self.gui.get_size(&plugin).unwrap();
        [size.width, size.height]
    }

    fn attach(&mut self, parent: u32) {
        let plugin = self.instance.plugin.plugin_handle();
        // SAFETY: the parent outlives the plugin's window.
        unsafe { self.gui.set_parent(&plugin, Window::from_x11_handle(parent.into())) }.unwrap();
        // This pause imitates a slow host, in which the window asks for its first frame before it can receive the
        // answer.
        std::thread::sleep(std::time::Duration::from_millis(60));
        self.gui.show(&plugin).unwrap();
    }

    fn close_window(&mut self) {
        self.gui.destroy(&self.instance.plugin.plugin_handle());
    }

    fn resize(&mut self, [width, height]: Size) -> Size {
        let plugin = self.instance.plugin.plugin_handle();
        let size = self.gui.adjust_size(&plugin, GuiSize { width, height }).unwrap();
        self.gui.set_size(&plugin, size).unwrap();
        [size.width, size.height]
    }

    fn run_once(&mut self, input: Option<BlockInput>) -> Vec<Frame> {
        self.instance.idle();
        let event = input.map(|input| match input {
            BlockInput::Automation(id, value) => (0.0, ClapEvent::Value(id, value)),
            BlockInput::Controller(number, byte) => (0.0, ClapEvent::Midi([0xb0, number, byte])),
        });
        self.audio.as_mut().unwrap().play(256.0 / RATE, event.as_slice()).unwrap()
    }

    fn value(&mut self, id: ParamId) -> f64 {
        self.instance.value(id).unwrap()
    }

    fn save(&mut self) -> Value {
        self.instance.save_json().unwrap()
    }

    fn load(&mut self, state: &Value) {
        self.instance.load_json(state.to_string()).unwrap();
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        self.close_window();
        self.instance.deactivate(self.audio.take().unwrap());
    }
}

pub struct Vst3(pub vst3::Instance);

impl Host for Vst3 {
    fn new() -> Self {
        Self(vst3::Instance::new(&built_library(), RATE).unwrap())
    }

    fn log(&self) -> &Log {
        &self.0.log
    }

    fn create_window(&mut self, scale: Option<f64>) -> Size {
        self.0.create_view(scale.map(|scale| scale as f32))
    }

    fn attach(&mut self, parent: u32) {
        self.0.attach(parent);
    }

    fn close_window(&mut self) {
        self.0.close_view();
    }

    fn resize(&mut self, size: Size) -> Size {
        self.0.resize(size)
    }

    fn run_once(&mut self, input: Option<BlockInput>) -> Vec<Frame> {
        self.0.idle();
        let change = input.map(|input| match input {
            BlockInput::Automation(id, value) => Change { id, frame: 0, value },
            BlockInput::Controller(number, byte) => {
                Change { id: self.0.controller_id(0, number.into()), frame: 0, value: f64::from(byte) / 127.0 }
            }
        });
        self.0.play(1, change.map(Vst3Input::Change).as_slice())
    }

    fn value(&mut self, id: ParamId) -> f64 {
        self.0.value(id)
    }

    fn save(&mut self) -> Value {
        serde_json::from_slice(&self.0.save()).unwrap()
    }

    fn load(&mut self, state: &Value) {
        self.0.load(state.to_string().as_bytes()).unwrap();
    }
}
