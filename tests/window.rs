//! The real window, in the CLAP test host, on an X server of the test's own.
#![cfg(all(target_os = "linux", feature = "editor"))]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ButtonPressEvent, ConnectionExt, EventMask, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;
use xtask::host::{Audio, Instance, built_library};

const DESIGNED: GuiSize = GuiSize { width: 1100, height: 700 };
const SMALLEST: GuiSize = GuiSize { width: 825, height: 525 };
/// A spot on a white key, as shares of the window's width and height.
const KEY: [f32; 2] = [0.75, 0.975];

/// Starts an X server and returns its display's name. It quits by itself when this program does: if it were stopped
/// sooner, the graphics library's clean-up would end the program with an error.
fn start_server() -> Option<String> {
    let arguments = ["-displayfd", "1", "-nolisten", "tcp", "-terminate", "-screen", "0", "1280x800x24"];
    let server = Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    Some(format!(":{}", BufReader::new(server.stdout?).lines().next()?.ok()?))
}

struct Desktop {
    x: RustConnection,
    parent: xproto::Window,
    instance: Instance,
    gui: PluginGui,
}

impl Desktop {
    fn new(x: RustConnection) -> Self {
        let (root, parent) = (x.setup().roots[0].root, x.generate_id().unwrap());
        x.create_window(
            0,
            parent,
            root,
            0,
            0,
            1280,
            800,
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &xproto::CreateWindowAux::new().background_pixel(0),
        )
        .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        let mut instance = Instance::new(&built_library()).unwrap();
        let gui = instance.plugin.plugin_handle().get_extension().unwrap();
        Self { x, parent, instance, gui }
    }

    fn open(&mut self) -> GuiSize {
        let plugin = self.instance.plugin.plugin_handle();
        self.gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        let size = self.gui.get_size(&plugin).unwrap();
        // SAFETY: the parent outlives the plugin's window.
        unsafe { self.gui.set_parent(&plugin, Window::from_x11_handle(self.parent.into())) }.unwrap();
        self.gui.show(&plugin).unwrap();
        self.wait_until("the keyboard is drawn", |desktop| desktop.is_key_drawn(size));
        size
    }

    fn close(&mut self) {
        self.gui.destroy(&self.instance.plugin.plugin_handle());
        self.wait_until("the window has gone", |desktop| desktop.children().is_empty());
    }

    fn children(&self) -> Vec<xproto::Window> {
        self.x.query_tree(self.parent).unwrap().reply().unwrap().children
    }

    fn is_key_drawn(&self, size: GuiSize) -> bool {
        let [x, y] = key_in(size);
        let pixel = self.x.get_image(ImageFormat::Z_PIXMAP, self.parent, x, y, 1, 1, !0).unwrap().reply().unwrap();
        pixel.data[..3].iter().any(|channel| *channel > 150)
    }

    /// Presses the mouse on the key, and does not let go.
    fn hold_key(&self, size: GuiSize) {
        let ([event_x, event_y], window) = (key_in(size), self.children()[0]);
        for response_type in [xproto::MOTION_NOTIFY_EVENT, xproto::BUTTON_PRESS_EVENT] {
            let event =
                ButtonPressEvent { response_type, detail: 1, event: window, event_x, event_y, ..Default::default() };
            self.x.send_event(false, window, EventMask::NO_EVENT, event).unwrap().check().unwrap();
        }
    }

    fn wait_until(&mut self, what: &str, mut is_so: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
            self.instance.idle();
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

fn key_in(size: GuiSize) -> [i16; 2] {
    [(size.width as f32 * KEY[0]) as i16, (size.height as f32 * KEY[1]) as i16]
}

fn is_sounding(audio: &mut Audio) -> bool {
    audio.play(0.02, &[]).unwrap().as_flattened().iter().any(|sample| sample.abs() > 1e-3)
}

fn count(folder: &str) -> usize {
    std::fs::read_dir(folder).unwrap().count()
}

#[test]
fn the_window_plays_keeps_its_size_and_reopens_fifty_times() {
    let Some(display) = start_server() else { return eprintln!("skipped: Xvfb is not installed") };
    let presets = tempfile::tempdir().unwrap();
    // SAFETY: this is the program's only test, and it has started no thread yet.
    unsafe {
        std::env::set_var("DISPLAY", &display);
        std::env::set_var("SESTINA_PRESETS", presets.path());
    }
    let (x, _) = x11rb::connect(Some(&display)).unwrap();
    if !x.query_extension(b"GLX").unwrap().reply().unwrap().present {
        return eprintln!("skipped: Xvfb has no OpenGL");
    }
    let mut desktop = Desktop::new(x);
    let mut audio = desktop.instance.activate(48_000.0, 256).unwrap();

    assert_eq!(desktop.open(), DESIGNED);
    desktop.hold_key(DESIGNED);
    desktop.wait_until("the key sounds", |_| is_sounding(&mut audio));
    desktop.gui.set_size(&desktop.instance.plugin.plugin_handle(), SMALLEST).unwrap();
    desktop.wait_until("the window has shrunk", |desktop| {
        desktop.is_key_drawn(SMALLEST) && !desktop.is_key_drawn(DESIGNED)
    });
    desktop.close();
    desktop.wait_until("closing has let go of the key", |_| !is_sounding(&mut audio));
    desktop.instance.deactivate(audio);

    let project = desktop.instance.save().unwrap();
    desktop.instance = Instance::new(&built_library()).unwrap();
    desktop.instance.load(&project).unwrap();
    desktop.gui = desktop.instance.plugin.plugin_handle().get_extension().unwrap();
    let mut audio = desktop.instance.activate(48_000.0, 256).unwrap();
    let mut held = Vec::new();
    for engine in ["fm", "dsf", "string", "additive", "iteration", "chebyshev"].iter().cycle().take(50) {
        assert_eq!(desktop.open(), SMALLEST);
        desktop.hold_key(SMALLEST);
        desktop.wait_until("the key sounds", |_| is_sounding(&mut audio));
        audio.play(0.05, &[(0.0, desktop.instance.setting("engine", engine).unwrap())]).unwrap();
        desktop.close();
        desktop.wait_until("closing has let go of the key", |_| !is_sounding(&mut audio));
        held.push([count("/proc/self/task"), count("/proc/self/fd")]);
    }
    // A leak would add at least one with each window.
    assert!((0..2).all(|kind| held[49][kind] < held[4][kind] + 10), "threads and files: {held:?}");
    desktop.instance.deactivate(audio);
}
