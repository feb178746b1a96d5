//! The extensions that Sestina answers itself. The rest are the framework's.

use std::ffi::{c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::*;
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::*;
use clap_sys::plugin::clap_plugin;

use super::{Plugin, call, events, presets, text};
use crate::params::params;
use crate::plugin::framework::MOST_VOICES;
use crate::synth::LATENCY;

/// The framework would ask for a restart at the first activation, to announce a latency that never changes.
static LATENCY_TABLE: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static VOICES: clap_plugin_voice_info = clap_plugin_voice_info { get: Some(voices) };
static NOTE_PORTS: clap_plugin_note_ports = clap_plugin_note_ports { count: Some(note_ports), get: Some(note_port) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

pub unsafe extern "C" fn get(table: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: see `Plugin::of`. The host passes a string.
    let (plugin, Some(name)) = (unsafe { Plugin::of(table) }, unsafe { text(id) }) else { return std::ptr::null() };
    // SAFETY: see `Plugin`.
    let frameworks = unsafe { call!(plugin.framework, get_extension(table, id)) }.unwrap_or(std::ptr::null());
    match name {
        _ if name == CLAP_EXT_LATENCY => (&raw const LATENCY_TABLE).cast(),
        _ if name == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
        _ if name == CLAP_EXT_VOICE_INFO => (&raw const VOICES).cast(),
        _ if name == CLAP_EXT_NOTE_PORTS => (&raw const NOTE_PORTS).cast(),
        _ if name == CLAP_EXT_RENDER => (&raw const RENDER).cast(),
        _ if name == CLAP_EXT_PRESET_LOAD || name == CLAP_EXT_PRESET_LOAD_COMPAT => (&raw const presets::LOAD).cast(),
        #[cfg(feature = "editor")]
        _ if name == CLAP_EXT_GUI => (&raw const super::gui::TABLE).cast(),
        _ if name == CLAP_EXT_PARAMS => {
            // SAFETY: the framework always has this extension.
            let theirs = unsafe { *frameworks.cast::<clap_plugin_params>() };
            let ours = clap_plugin_params { get_info: Some(describe_param), flush: Some(flush), ..theirs };
            (&raw const plugin.params.get_or_init(|| [theirs, ours])[1]).cast()
        }
        _ => frameworks,
    }
}

extern "C" fn latency(_: *const clap_plugin) -> u32 {
    LATENCY as u32
}

unsafe extern "C" fn tail(table: *const clap_plugin) -> u32 {
    // SAFETY: see `Plugin::of`. From this limit up, CLAP means an endless tail.
    unsafe { Plugin::of(table) }.instance.tail().min(i32::MAX as u32 - 1)
}

unsafe extern "C" fn voices(table: *const clap_plugin, info: *mut clap_voice_info) -> bool {
    // SAFETY: see `Plugin::of`. The host passes room for the answer.
    let (plugin, Some(info)) = (unsafe { Plugin::of(table) }, unsafe { info.as_mut() }) else { return false };
    *info = clap_voice_info {
        voice_count: plugin.instance.shared.parameters.modulated(params().keys.voices) as u32,
        voice_capacity: MOST_VOICES,
        flags: CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES,
    };
    true
}

extern "C" fn note_ports(_: *const clap_plugin, is_input: bool) -> u32 {
    is_input.into()
}

unsafe extern "C" fn note_port(
    _: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    // SAFETY: the host passes room for the answer.
    let (Some(info), 0, true) = (unsafe { info.as_mut() }, index, is_input) else { return false };
    *info = clap_note_port_info {
        id: 0,
        supported_dialects: CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE,
        preferred_dialect: CLAP_NOTE_DIALECT_CLAP,
        name: std::array::from_fn(|index| b"Note Input".get(index).map_or(0, |&byte| byte as c_char)),
    };
    true
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(table: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: see `Plugin::of`.
    unsafe { Plugin::of(table) }.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}

unsafe extern "C" fn describe_param(table: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: see `Plugin::of`, and `Plugin`. The framework has filled `info` if it returns true.
    unsafe {
        // The framework would panic at the index just past the end.
        let (Some([theirs, _]), true) = (Plugin::of(table).params.get(), (index as usize) < params().count()) else {
            return false;
        };
        let is_found = call!(theirs, get_info(table, index, info)) == Some(true);
        if is_found && (*info).flags & CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID != 0 {
            (*info).flags |= CLAP_PARAM_IS_MODULATABLE_PER_KEY | CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL;
        }
        is_found
    }
}

unsafe extern "C" fn flush(table: *const clap_plugin, from: *const clap_input_events, to: *const clap_output_events) {
    // SAFETY: see `Plugin::of`. The lists last for this call.
    unsafe { events::play(Plugin::of(table), Default::default(), None, from.as_ref(), to.as_ref()) }
}
