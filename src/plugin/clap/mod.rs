//! The CLAP entry point. The plugin that it makes is the framework's, with some of the functions in its table replaced
//! by ours.

mod events;
mod extensions;
#[cfg(feature = "editor")]
mod gui;
mod host;
mod params;
mod presets;
mod state;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::params::{CLAP_PARAM_RESCAN_INFO, CLAP_PARAM_RESCAN_VALUES};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::failure::catch_panic;
use super::framework::{self, Sestina};
use super::instance::{Instance, stereo_output};
use super::outbox::Notice;
use super::shared::Shared;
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
    super::keep_loaded::stay_loaded();
    true
}

extern "C" fn stop() {}

/// # Safety
/// The pointer is null, or leads to a C string that lasts for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the pointer is not null, so it leads to a string.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) })
}

/// Writes an answer where the host has asked for it, and returns whether there was both an answer and a place.
///
/// # Safety
/// `place` is null, or has room for it.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> bool {
    let Some(value) = value.filter(|_| !place.is_null()) else { return false };
    // SAFETY: the place is not null, so it has room.
    unsafe { place.write(value) };
    true
}

/// Runs the work of one call from the host. If that panics, the instance falls silent and the host gets `fallback`.
///
/// # Safety
/// As for [`Plugin::of`].
unsafe fn enter<T>(table: *const clap_plugin, fallback: T, work: impl FnOnce(&Plugin) -> T) -> T {
    // SAFETY: the caller passes a live plugin.
    let plugin = unsafe { Plugin::of(table) };
    plugin.shared().guard(|| work(plugin)).unwrap_or(fallback)
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP passes a string that lasts for the call.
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

/// One CLAP instance. The host is given a pointer to `table`, which is also a pointer to this whole struct. The
/// framework's functions accept the same pointer, because they read only the table's `plugin_data`, which is still the
/// framework's.
#[repr(C)]
struct Plugin {
    table: clap_plugin,
    framework: clap_plugin,
    instance: Arc<Instance>,
    host: Host,
    is_offline: AtomicBool,
    told_tail: AtomicU32,
    #[cfg(feature = "editor")]
    gui: gui::Gui,
}

impl Plugin {
    /// # Safety
    /// The plugin is live: the pointer came from [`create`], and has not been destroyed. CLAP promises this of every
    /// call to the plugin.
    unsafe fn of<'a>(table: *const clap_plugin) -> &'a Self {
        // SAFETY: the table is the first field of a `Plugin` with C's layout.
        unsafe { &*table.cast() }
    }

    fn shared(&self) -> &Shared {
        &self.instance.shared
    }

    /// For the main thread: tells the host what has changed.
    fn send_notices(&self) {
        let (outbox, host) = (&self.instance.shared.outbox, &self.host);
        let mut is_loaded = false;
        outbox.loaded.drain(|_| is_loaded = true);
        if is_loaded {
            host.rescan(CLAP_PARAM_RESCAN_VALUES);
        }
        if outbox.take(Notice::ParameterNames) {
            host.rescan(CLAP_PARAM_RESCAN_INFO);
        }
        // CLAP has no list of programs.
        outbox.take(Notice::ProgramNames);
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
    // SAFETY: CLAP passes a string that lasts for the call.
    let is_ours = unsafe { text(id) } == Some(DESCRIPTOR.clap_id());
    // SAFETY: CLAP's host description outlives the plugin.
    let host = unsafe { host.as_ref() }.filter(|_| is_ours);
    let plugin = host.and_then(|host| catch_panic(|| new_plugin(host)).ok());
    plugin.map_or(std::ptr::null(), |plugin| Box::into_raw(plugin).cast())
}

fn new_plugin(host: &'static clap_host) -> Box<Plugin> {
    // SAFETY: the host's description outlives the wrapper, which goes with the plugin.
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
    Box::new(Plugin {
        table,
        framework,
        instance,
        host: Host::new(host),
        is_offline: AtomicBool::new(false),
        told_tail: AtomicU32::new(0),
        #[cfg(feature = "editor")]
        gui: gui::Gui::default(),
    })
}

unsafe extern "C" fn init(table: *const clap_plugin) -> bool {
    let init = |plugin: &Plugin| {
        plugin.host.find_extensions();
        let (host, shared) = (plugin.host.clone(), Arc::downgrade(&plugin.instance.shared));
        plugin.shared().outbox.wake_host_with(Some(Box::new(move || {
            if shared.upgrade().is_some_and(|shared| shared.outbox.has_edits()) {
                host.request_flush();
            }
            host.request_callback();
        })));
        // SAFETY: the framework's functions accept the live plugin that CLAP calls with.
        unsafe { call!(plugin.framework, init(table)) == Some(true) }
    };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, false, init) }
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    // SAFETY: CLAP calls with a live plugin.
    let plugin = unsafe { Plugin::of(table) };
    plugin.shared().outbox.wake_host_with(None);
    #[cfg(feature = "editor")]
    plugin.shared().guard(|| plugin.gui.close());
    // SAFETY: the framework's functions accept the same pointer, and none is called after this one.
    unsafe { call!(plugin.framework, destroy(table)) };
    // SAFETY: the pointer came from a box in `create`, and CLAP forbids any use of it after this call.
    let plugin = unsafe { Box::from_raw(table.cast::<Plugin>().cast_mut()) };
    catch_panic(|| drop(plugin)).ok();
}

extern "C" fn start_processing(_: *const clap_plugin) -> bool {
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn process(table: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: CLAP calls with a live plugin, and with a block that lasts for the call.
    let (plugin, Some(block)) = (unsafe { (Plugin::of(table), block.as_ref()) }) else { return CLAP_PROCESS_ERROR };
    // SAFETY: a block's list of outputs has as many ports as it states.
    let port = if block.audio_outputs_count > 0 { unsafe { block.audio_outputs.as_ref() } } else { None };
    // SAFETY: a port has as many channels as it states, each with the block's frames, and they are ours for the call.
    let output =
        port.map(|port| unsafe { stereo_output(port.data32, port.channel_count as _, block.frames_count as _) });
    // SAFETY: a block's transport is null or lasts for the call.
    let transport = unsafe { block.transport.as_ref() };
    // SAFETY: a block has the host's event lists, which last for the call.
    let lists = unsafe { events::Lists::new(block.in_events, block.out_events) };
    plugin.instance.guard_output(output.unwrap_or_default(), |output| {
        events::play(plugin, output, Some(events::transport(transport)), lists);
        let tail = plugin.instance.tail();
        if plugin.told_tail.swap(tail, Relaxed) != tail {
            plugin.host.tail_changed();
        }
    });
    // With CLAP_PROCESS_CONTINUE_IF_NOT_QUIET the host would stop calling a silent plugin, and the window's keyboard
    // could then play nothing.
    CLAP_PROCESS_CONTINUE
}

unsafe extern "C" fn on_main_thread(table: *const clap_plugin) {
    let serve = |plugin: &Plugin| {
        // SAFETY: the framework's functions accept the live plugin that CLAP calls with.
        unsafe { call!(plugin.framework, on_main_thread(table)) };
        plugin.send_notices();
        #[cfg(feature = "editor")]
        plugin.gui.serve(plugin);
    };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, (), serve) }
}
