//! The CLAP entry point, and the framework's plugin with some of its table replaced.

mod events;
mod extensions;
#[cfg(feature = "editor")]
mod gui;
mod host;
mod presets;

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, LazyLock, OnceLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::params::{CLAP_PARAM_RESCAN_VALUES, clap_plugin_params};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::framework::{self, Sestina};
use super::instance::{Instance, stereo_output};
use super::outbox::Notice;
use host::Host;

/// Calls an entry of one of CLAP's tables, and gives `None` if it is null. It needs an `unsafe` block round it.
macro_rules! call {
    ($table:expr, $entry:ident($($argument:expr),*)) => {
        $table.$entry.map(|entry| entry($($argument),*))
    };
}
use call;

// SAFETY: CLAP reserves the name for this.
#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry =
    clap_plugin_entry { clap_version: CLAP_VERSION, init: Some(start), deinit: Some(stop), get_factory: Some(factory) };

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Sestina>);

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

extern "C" fn start(_: *const c_char) -> bool {
    super::resident::stay_loaded();
    true
}

extern "C" fn stop() {}

/// # Safety
/// It is null, or a C string that lasts for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a CStr> {
    // SAFETY: as the caller has promised.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) })
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a string.
    match unsafe { text(id) } {
        Some(id) if id == CLAP_PLUGIN_FACTORY_ID => (&raw const FACTORY).cast(),
        Some(id) if [CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT].contains(&id) => {
            (&raw const presets::FACTORY).cast()
        }
        _ => std::ptr::null(),
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { std::ptr::null() }
}

/// The host's pointer leads to `table`, and so to all of this. The framework's functions accept the same pointer,
/// since they use only its `plugin_data`, which is theirs.
#[repr(C)]
struct Plugin {
    table: clap_plugin,
    framework: clap_plugin,
    instance: Arc<Instance>,
    host: Host,
    /// The framework's extension, and the same with entries of ours.
    params: OnceLock<[clap_plugin_params; 2]>,
    is_offline: AtomicBool,
    told_tail: AtomicU32,
    #[cfg(feature = "editor")]
    gui: gui::Gui,
}

impl Plugin {
    /// # Safety
    /// The pointer came from [`create`], and has not been destroyed. CLAP promises this of every call to the plugin.
    unsafe fn of<'a>(table: *const clap_plugin) -> &'a Self {
        // SAFETY: as the caller has promised.
        unsafe { &*table.cast() }
    }

    /// For the main thread: tells the host what has changed.
    fn send_notices(&self) {
        let (outbox, host) = (&self.instance.shared.outbox, &self.host);
        let mut is_loaded = false;
        outbox.loaded.drain(|_| is_loaded = true);
        if is_loaded {
            host.rescan(CLAP_PARAM_RESCAN_VALUES);
        }
        if outbox.take(Notice::Dirty) {
            host.mark_dirty();
        }
        if outbox.take(Notice::Voices) {
            host.voices_changed();
        }
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a string, and a description of itself that outlives the plugin.
    let (Some(host), true) = (unsafe { host.as_ref() }, unsafe { text(id) } == Some(DESCRIPTOR.clap_id())) else {
        return std::ptr::null();
    };
    // SAFETY: as above.
    let (instance, wrapper) = framework::wrapped(|| unsafe { Wrapper::<Sestina>::new(host) });
    let framework = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back.
    std::mem::forget(wrapper);
    let table = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        // The framework would reset the plugin here, and some hosts start and stop around every block.
        start_processing: Some(start_processing),
        stop_processing: Some(stop_processing),
        process: Some(process),
        get_extension: Some(extensions::get),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    let plugin = Plugin {
        table,
        framework,
        instance,
        host: Host::new(host),
        params: OnceLock::new(),
        is_offline: AtomicBool::new(false),
        told_tail: AtomicU32::new(0),
        #[cfg(feature = "editor")]
        gui: gui::Gui::default(),
    };
    Box::into_raw(Box::new(plugin)).cast()
}

unsafe extern "C" fn init(table: *const clap_plugin) -> bool {
    // SAFETY: see `Plugin::of`.
    let plugin = unsafe { Plugin::of(table) };
    plugin.host.find_extensions();
    let (host, shared) = (plugin.host.clone(), Arc::downgrade(&plugin.instance.shared));
    plugin.instance.shared.outbox.wake_host_with(Some(Box::new(move || {
        if shared.upgrade().is_some_and(|shared| shared.outbox.has_edits()) {
            host.request_flush();
        }
        host.request_callback();
    })));
    // SAFETY: see `Plugin`.
    unsafe { call!(plugin.framework, init(table)) == Some(true) }
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    // SAFETY: see `Plugin::of`. This is the host's last use of the pointer, which came from a box.
    unsafe {
        let plugin = Plugin::of(table);
        plugin.instance.shared.outbox.wake_host_with(None);
        #[cfg(feature = "editor")]
        plugin.gui.close();
        call!(plugin.framework, destroy(table));
        drop(Box::from_raw(table.cast::<Plugin>().cast_mut()));
    }
}

extern "C" fn start_processing(_: *const clap_plugin) -> bool {
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn process(table: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: see `Plugin::of`. The block and all that it leads to last for this call.
    unsafe {
        let plugin = Plugin::of(table);
        let Some(block) = block.as_ref() else { return CLAP_PROCESS_ERROR };
        let output = match block.audio_outputs.as_ref().filter(|_| block.audio_outputs_count > 0) {
            Some(port) => stereo_output(port.data32, port.channel_count as usize, block.frames_count as usize),
            None => Default::default(),
        };
        let transport = events::transport(block.transport.as_ref());
        events::play(plugin, output, Some(transport), block.in_events.as_ref(), block.out_events.as_ref());
        let tail = plugin.instance.tail();
        if plugin.told_tail.swap(tail, Relaxed) != tail {
            plugin.host.tail_changed();
        }
    }
    // Never "if not quiet": the host would let the plugin sleep, and the window's keyboard could not wake it.
    CLAP_PROCESS_CONTINUE
}

unsafe extern "C" fn on_main_thread(table: *const clap_plugin) {
    // SAFETY: see `Plugin::of`, and `Plugin`.
    let plugin = unsafe { Plugin::of(table) };
    unsafe { call!(plugin.framework, on_main_thread(table)) };
    plugin.send_notices();
    #[cfg(feature = "editor")]
    plugin.gui.serve(plugin);
}
