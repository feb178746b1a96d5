//! MTS-ESP: one master plugin tunes every instrument in the host, through a library that they all load.

use std::ffi::{CStr, c_char, c_schar};
use std::path::PathBuf;
use std::sync::LazyLock;

use crate::synth::LiveTuning;

const KEYS: usize = 128;

/// The library's functions. They only read memory that the master writes, so any thread may call them.
struct Functions {
    register: unsafe extern "C" fn(),
    deregister: unsafe extern "C" fn(),
    has_master: unsafe extern "C" fn() -> bool,
    name: unsafe extern "C" fn() -> *const c_char,
    table: unsafe extern "C" fn() -> *const f64,
    is_filtered: unsafe extern "C" fn(c_char, c_schar) -> bool,
    has_own_table: unsafe extern "C" fn(c_schar) -> bool,
    own_table: unsafe extern "C" fn(c_schar) -> *const f64,
    is_filtered_in_own_table: unsafe extern "C" fn(c_char, c_schar) -> bool,
}

fn library_path() -> Option<PathBuf> {
    if cfg!(windows) {
        std::env::var_os("CommonProgramFiles").map(|common| PathBuf::from(common).join(r"MTS-ESP\LIBMTS.dll"))
    } else if cfg!(target_os = "macos") {
        Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into())
    } else {
        Some("/usr/local/lib/libMTS.so".into())
    }
}

fn load() -> Option<Functions> {
    // SAFETY: the user installed the library at its standard place, and these are its published signatures.
    unsafe {
        let library = libloading::Library::new(library_path()?).ok()?;
        let functions = Functions {
            register: *library.get(b"MTS_RegisterClient").ok()?,
            deregister: *library.get(b"MTS_DeregisterClient").ok()?,
            has_master: *library.get(b"MTS_HasMaster").ok()?,
            name: *library.get(b"MTS_GetScaleName").ok()?,
            table: *library.get(b"MTS_GetTuningTable").ok()?,
            is_filtered: *library.get(b"MTS_ShouldFilterNote").ok()?,
            has_own_table: *library.get(b"MTS_UseMultiChannelTuning").ok()?,
            own_table: *library.get(b"MTS_GetMultiChannelTuningTable").ok()?,
            is_filtered_in_own_table: *library.get(b"MTS_ShouldFilterNoteMultiChannel").ok()?,
        };
        // The functions are kept for as long as the process lives.
        std::mem::forget(library);
        Some(functions)
    }
}

/// One plugin instance's registration with the library. The master shows how many there are.
pub struct Client(&'static Functions);

impl Client {
    /// `None` unless the library is installed.
    pub fn register() -> Option<Self> {
        static FUNCTIONS: LazyLock<Option<Functions>> = LazyLock::new(load);
        FUNCTIONS.as_ref().map(Self::of)
    }

    fn of(functions: &'static Functions) -> Self {
        // SAFETY: MTS-ESP asks that each client registers once, and deregisters once, which `drop` does.
        unsafe { (functions.register)() };
        Self(functions)
    }

    pub fn has_master(&self) -> bool {
        // SAFETY: the function takes no argument, and MTS-ESP lets a registered client call it on any thread.
        unsafe { (self.0.has_master)() }
    }

    pub fn scale_name(&self) -> String {
        // SAFETY: the library gives null or a string that it keeps.
        unsafe { (self.0.name)().as_ref().map(|name| CStr::from_ptr(name).to_string_lossy().into_owned()) }
            .unwrap_or_default()
    }

    /// Each key's frequency on a channel, from 0 to 15. A key that the master has taken out is 0.
    pub fn frequencies(&self, channel: u8) -> [f32; KEYS] {
        let (functions, channel) = (self.0, (channel & 15) as c_schar);
        // SAFETY: keys and channels are in range, and a table is null or 128 numbers that the library keeps. The
        // master changes them in place, so they are never borrowed.
        unsafe {
            let (table, is_filtered) = if (functions.has_own_table)(channel) {
                ((functions.own_table)(channel), functions.is_filtered_in_own_table)
            } else {
                ((functions.table)(), functions.is_filtered)
            };
            std::array::from_fn(|key| {
                let is_silent = table.is_null() || is_filtered(key as c_char, channel);
                // The lower bound also turns NaN into 0, so that an unchanged table equals itself.
                if is_silent { 0.0 } else { (table.add(key).read_volatile() as f32).max(0.0) }
            })
        }
    }

    /// Brings `tuning` up to date, and returns whether it changed.
    pub fn update(&self, tuning: &mut LiveTuning) -> bool {
        let mut is_changed = false;
        for (channel, known) in (0..).zip(&mut tuning.hertz) {
            let now = self.frequencies(channel);
            is_changed |= std::mem::replace(known, now) != now;
        }
        is_changed
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: this client has registered, and deregisters only here.
        unsafe { (self.0.deregister)() }
    }
}

/// A master for tests, of which each thread has its own. Its scale has keys 10 Hz apart, and no key 61. Channel 4 has
/// a table of its own, in which every key is 1 kHz.
#[cfg(test)]
pub mod testing {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        pub static CLIENTS: Cell<i32> = const { Cell::new(0) };
        pub static HAS_MASTER: Cell<bool> = const { Cell::new(true) };
        pub static TABLE: Cell<[f64; KEYS]> = Cell::new(std::array::from_fn(|key| 10.0 * key as f64));
    }

    extern "C" fn register() {
        CLIENTS.set(CLIENTS.get() + 1);
    }

    extern "C" fn deregister() {
        CLIENTS.set(CLIENTS.get() - 1);
    }

    extern "C" fn has_master() -> bool {
        HAS_MASTER.get()
    }

    extern "C" fn name() -> *const c_char {
        c"Tens".as_ptr()
    }

    extern "C" fn table() -> *const f64 {
        TABLE.with(|table| table.as_ptr().cast())
    }

    extern "C" fn is_filtered(key: c_char, _: c_schar) -> bool {
        key == 61
    }

    extern "C" fn has_own_table(channel: c_schar) -> bool {
        channel == 3
    }

    extern "C" fn own_table(_: c_schar) -> *const f64 {
        static OWN: [f64; KEYS] = [1000.0; KEYS];
        OWN.as_ptr()
    }

    extern "C" fn is_filtered_in_own_table(_: c_char, _: c_schar) -> bool {
        false
    }

    pub fn client() -> Client {
        Client::of(&Functions {
            register,
            deregister,
            has_master,
            name,
            table,
            is_filtered,
            has_own_table,
            own_table,
            is_filtered_in_own_table,
        })
    }
}
