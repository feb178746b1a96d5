//! Every call that Sestina makes to a CLAP host, each under the thread that the spec names for it.

use std::ffi::CStr;
use std::sync::{Arc, OnceLock};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_param_rescan_flags};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT, clap_host_preset_load};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;

use super::call;
use super::presets::Location;

/// A CLAP host's function tables. They are `'static` here because CLAP keeps them alive until the plugin is destroyed,
/// and nothing uses this after that.
#[derive(Clone)]
pub struct Host {
    table: &'static clap_host,
    extensions: Arc<OnceLock<Extensions>>,
}

struct Extensions {
    params: Option<&'static clap_host_params>,
    state: Option<&'static clap_host_state>,
    tail: Option<&'static clap_host_tail>,
    voices: Option<&'static clap_host_voice_info>,
    presets: Option<&'static clap_host_preset_load>,
    gui: Option<&'static clap_host_gui>,
}

/// Calls an entry of an extension, if the host has both.
macro_rules! tell {
    ($host:ident.$extension:ident.$entry:ident($($argument:expr),*)) => {
        $host.extensions.get().and_then(|all| all.$extension).and_then(|extension| {
            // SAFETY: the host's tables outlive the plugin, and each caller is listed under the thread that CLAP
            // allows.
            unsafe { call!(extension, $entry($host.table $(, $argument)*)) }
        })
    };
}

/// These calls may be made only on the main thread.
impl Host {
    pub fn new(table: &'static clap_host) -> Self {
        Self { table, extensions: Arc::default() }
    }

    /// Looks up the host's extensions. CLAP forbids this before the plugin's `init`.
    pub fn find_extensions(&self) {
        // SAFETY: each id is paired with the type that CLAP gives it.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                params: self.extension(CLAP_EXT_PARAMS),
                state: self.extension(CLAP_EXT_STATE),
                tail: self.extension(CLAP_EXT_TAIL),
                voices: self.extension(CLAP_EXT_VOICE_INFO),
                presets: self.extension(CLAP_EXT_PRESET_LOAD).or_else(|| self.extension(CLAP_EXT_PRESET_LOAD_COMPAT)),
                gui: self.extension(CLAP_EXT_GUI),
            }
        });
    }

    /// # Safety
    /// `T` is the table of the extension with that id.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&'static T> {
        // SAFETY: CLAP lets `get_extension` be called from `init` on, and it returns null or the table that the caller
        // names.
        unsafe { call!(self.table, get_extension(self.table, id.as_ptr()))?.cast::<T>().as_ref() }
    }

    pub fn rescan(&self, flags: clap_param_rescan_flags) {
        tell!(self.params.rescan(flags));
    }

    pub fn mark_dirty(&self) {
        tell!(self.state.mark_dirty());
    }

    pub fn voices_changed(&self) {
        tell!(self.voices.changed());
    }

    pub fn preset_loaded(&self, at: Location) {
        tell!(self.presets.loaded(at.kind, at.path, at.key));
    }

    pub fn preset_failed(&self, at: Location, cause: &CStr) {
        tell!(self.presets.on_error(at.kind, at.path, at.key, 0, cause.as_ptr()));
    }

    /// Returns whether the host agreed.
    pub fn request_resize(&self, width: u32, height: u32) -> bool {
        tell!(self.gui.request_resize(width, height)) == Some(true)
    }
}

/// These calls may be made only on the audio thread.
impl Host {
    pub fn tail_changed(&self) {
        tell!(self.tail.changed());
    }
}

/// These calls may be made on any thread but the audio thread.
impl Host {
    pub fn request_flush(&self) {
        tell!(self.params.request_flush());
    }
}

/// These calls may be made on any thread.
impl Host {
    pub fn request_callback(&self) {
        // SAFETY: the host's table outlives the plugin, and CLAP allows this call on any thread.
        unsafe { call!(self.table, request_callback(self.table)) };
    }
}
