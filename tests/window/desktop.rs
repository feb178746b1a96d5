//! Runs a private X server for the tests, and simulates a user who works a host's window with the mouse and keys.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, AtomEnum, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, PropMode};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use xtask::host::Call;

use crate::hosts::{Host, Size};

const SCREEN: [u16; 2] = [2300, 1500];
/// This is long enough for a machine that is busy with other work.
const TIMEOUT: Duration = Duration::from_secs(60);

/// A position in the editor at its designed size.
pub type Point = [f32; 2];
pub const DESIGNED: Size = [1100, 700];
pub const WHITE_KEY: Point = [825.0, 682.0];

struct Server {
    /// The server quits when its last client does. Were it stopped sooner, the graphics library would end the program.
    x: RustConnection,
    folder: PathBuf,
}

fn start_server() -> Result<Server, &'static str> {
    // Under an emulator the server would run, while the window had nothing to draw with.
    // SAFETY: the window loads the same library.
    unsafe { libloading::Library::new("libGL.so.1") }.map_err(|_| "there is no OpenGL library for this processor")?;
    let screen = format!("{}x{}x24", SCREEN[0], SCREEN[1]);
    let mut xvfb = Command::new("Xvfb");
    xvfb.args(["-displayfd", "1", "-nolisten", "tcp", "-terminate", "-screen", "0", &screen]);
    let output = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok().and_then(|server| server.stdout);
    let number = BufReader::new(output.ok_or("Xvfb is not installed")?).lines().next().and_then(Result::ok);
    let display = format!(":{}", number.ok_or("Xvfb would not start")?);
    let (x, _) = x11rb::connect(Some(&display)).unwrap();
    if !x.query_extension(b"GLX").unwrap().reply().unwrap().present {
        return Err("Xvfb has no OpenGL");
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("window");
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([folder.join("bin")].into_iter().chain(std::env::split_paths(&path))).unwrap();
    // SAFETY: no plugin has been loaded yet, and the other tests' threads are waiting for this.
    unsafe {
        std::env::set_var("DISPLAY", display);
        std::env::set_var("SESTINA_PRESETS", folder.join("presets"));
        std::env::set_var("PATH", path);
        // With no session bus there is no portal, and so a file dialog is the `zenity` in that path.
        std::env::remove_var("DBUS_SESSION_BUS_ADDRESS");
        std::env::remove_var("XDG_RUNTIME_DIR");
    }
    Ok(Server { x, folder })
}

pub struct Desktop<H: Host> {
    pub host: H,
    /// A folder that is emptied at the start of each test. Its `bin` is first in `PATH`, and its `presets` holds the
    /// user's presets.
    pub folder: &'static Path,
    /// What the plugin has told the host.
    pub calls: Vec<Call>,
    x: &'static RustConnection,
    parent: xproto::Window,
    _screen_lock: MutexGuard<'static, ()>,
}

impl<H: Host> Desktop<H> {
    /// Waits until no other test is using the screen. If there can be no display, it prints that the test is skipped
    /// and returns `None`.
    pub fn new() -> Option<Self> {
        static SERVER: OnceLock<Result<Server, &str>> = OnceLock::new();
        static SCREEN_IN_USE: Mutex<()> = Mutex::new(());
        let screen_lock = SCREEN_IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        let Server { x, folder } = match SERVER.get_or_init(start_server) {
            Ok(server) => server,
            Err(cause) => {
                assert!(std::env::var_os("CI").is_none(), "the window cannot be tested: {cause}");
                #[expect(clippy::explicit_write, reason = "the test harness hides what a passing test prints")]
                writeln!(std::io::stderr(), "\nSKIPPED: a test of the real window, because {cause}").unwrap();
                return None;
            }
        };
        std::fs::remove_dir_all(folder).ok();
        std::fs::create_dir_all(folder.join("bin")).unwrap();
        let parent = x.generate_id().unwrap();
        let root = x.setup().roots[0].root;
        let traits =
            CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        x.create_window(0, parent, root, 0, 0, SCREEN[0], SCREEN[1], 0, xproto::WindowClass::INPUT_OUTPUT, 0, &traits)
            .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        let desktop = Self { host: H::new(), folder, calls: Vec::new(), x, parent, _screen_lock: screen_lock };
        desktop.set_resources("");
        Some(desktop)
    }

    /// Sets the X resources, such as `Xft.dpi`, as `xrdb` does.
    pub fn set_resources(&self, text: &str) {
        let root = self.x.setup().roots[0].root;
        let name = AtomEnum::RESOURCE_MANAGER;
        self.x
            .change_property8(PropMode::REPLACE, root, name, AtomEnum::STRING, text.as_bytes())
            .unwrap()
            .check()
            .unwrap();
    }

    /// Opens the editor, waits until it has been drawn, and returns the size that it asked for.
    pub fn open(&mut self, scale: Option<f64>) -> Size {
        let size = self.host.create_window(scale);
        self.host.attach(self.parent);
        self.wait_for_size(size);
        size
    }

    pub fn close(&mut self) {
        self.host.close_window();
        assert_eq!(self.window(), None, "the window is still there");
        self.run_for(0);
    }

    fn window(&self) -> Option<xproto::Window> {
        self.x.query_tree(self.parent).unwrap().reply().unwrap().children.pop()
    }

    pub fn size(&self) -> Size {
        let geometry = self.x.get_geometry(self.window().unwrap()).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    /// Where a point of the editor is on the screen, if the window has about its designed shape.
    fn locate(&self, point: Point) -> [i16; 2] {
        let size = self.size();
        [0, 1].map(|axis| (point[axis] * size[axis] as f32 / DESIGNED[axis] as f32) as i16)
    }

    pub fn brightness(&self, point: Point) -> u8 {
        let [x, y] = self.locate(point);
        let pixel = self.x.get_image(ImageFormat::Z_PIXMAP, self.parent, x, y, 1, 1, !0).unwrap().reply().unwrap();
        pixel.data[..3].iter().copied().max().unwrap()
    }

    pub fn wait_for_size(&mut self, size: Size) {
        self.wait_until(&format!("it is drawn at {size:?}"), |it| it.size() == size && it.brightness(WHITE_KEY) > 150);
    }

    /// Runs the host until `is_so` returns true, and fails the test after [`TIMEOUT`].
    pub fn wait_until(&mut self, what: &str, mut is_so: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < TIMEOUT, "gave up waiting until {what}; the host was told {:?}", self.calls);
            self.run_for(2);
        }
    }

    /// Runs the host for this many milliseconds.
    pub fn run_for(&mut self, milliseconds: u64) {
        let start = Instant::now();
        loop {
            self.host.run_once(None);
            self.calls
                .extend(self.host.log().take().into_iter().filter(|call| ![Call::Tail, Call::Voices].contains(call)));
            if start.elapsed() >= Duration::from_millis(milliseconds) {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn input(&mut self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.x.xtest_fake_input(kind, detail, 0, x11rb::NONE, x, y, 0).unwrap().check().unwrap();
        self.run_for(60);
    }

    pub fn point_at(&mut self, point: Point) {
        self.input(xproto::MOTION_NOTIFY_EVENT, 0, self.locate(point));
    }

    pub fn move_by(&mut self, pixels: [i16; 2]) {
        self.input(xproto::MOTION_NOTIFY_EVENT, 1, pixels);
    }

    /// Button 1 is the left, and 3 the right.
    pub fn button(&mut self, button: u8, is_down: bool) {
        self.input(if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT }, button, [0; 2]);
    }

    pub fn click(&mut self, button: u8, point: Point) {
        self.point_at(point);
        for kind in [xproto::BUTTON_PRESS_EVENT, xproto::BUTTON_RELEASE_EVENT] {
            self.x.xtest_fake_input(kind, button, 0, x11rb::NONE, 0, 0, 0).unwrap().check().unwrap();
        }
        self.run_for(150);
    }

    /// Presses and releases the key of a Latin character, or of an X keysym. Returns the key's code.
    pub fn key(&mut self, symbol: u32) -> u8 {
        let setup = self.x.setup();
        let map = self.x.get_keyboard_mapping(setup.min_keycode, setup.max_keycode - setup.min_keycode + 1);
        let map = map.unwrap().reply().unwrap();
        let index = map.keysyms.chunks(map.keysyms_per_keycode.into()).position(|symbols| symbols[0] == symbol);
        let code = setup.min_keycode + index.unwrap() as u8;
        for kind in [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT] {
            self.x.xtest_fake_input(kind, code, 0, x11rb::NONE, 0, 0, 0).unwrap().check().unwrap();
        }
        self.run_for(60);
        code
    }

    /// Moves the keyboard focus to the host's window, as a desktop does when a dialog opens or closes.
    pub fn give_keyboard_to_host(&self) {
        self.x
            .set_input_focus(xproto::InputFocus::POINTER_ROOT, self.parent, x11rb::CURRENT_TIME)
            .unwrap()
            .check()
            .unwrap();
    }

    pub fn editor_has_keyboard(&self) -> bool {
        Some(self.x.get_input_focus().unwrap().reply().unwrap().focus) == self.window()
    }

    /// Returns the codes of the keys that the host's window has received since the last call, and whether each was a
    /// press.
    pub fn keys_received(&self) -> Vec<(u8, bool)> {
        let events = std::iter::from_fn(|| self.x.poll_for_event().unwrap());
        let key = |event| match event {
            Event::KeyPress(key) => Some((key.detail, true)),
            Event::KeyRelease(key) => Some((key.detail, false)),
            _ => None,
        };
        events.filter_map(key).collect()
    }
}

impl<H: Host> Drop for Desktop<H> {
    fn drop(&mut self) {
        self.host.close_window();
        // A test that has failed may have left the mouse button down.
        self.x.xtest_fake_input(xproto::BUTTON_RELEASE_EVENT, 1, 0, x11rb::NONE, 0, 0, 0).ok();
        self.x.destroy_window(self.parent).map(|cookie| cookie.check()).ok();
    }
}
