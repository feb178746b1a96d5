//! Finds each extension, and holds the small ones that Sestina answers itself. The rest are the framework's.

use std::ffi::{c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::*;
use clap_sys::plugin::clap_plugin;

use super::params::text_field;
use super::{Plugin, answer, call, enter, presets, state, text};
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
    // SAFETY: CLAP passes a string that lasts for the call.
    let Some(name) = (unsafe { text(id) }) else { return std::ptr::null() };
    match name {
        _ if name == CLAP_EXT_LATENCY => (&raw const LATENCY_TABLE).cast(),
        _ if name == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
        _ if name == CLAP_EXT_VOICE_INFO => (&raw const VOICES).cast(),
        _ if name == CLAP_EXT_NOTE_PORTS => (&raw const NOTE_PORTS).cast(),
        _ if name == CLAP_EXT_RENDER => (&raw const RENDER).cast(),
        _ if name == CLAP_EXT_PARAMS => (&raw const super::params::TABLE).cast(),
        _ if name == CLAP_EXT_STATE => (&raw const state::TABLE).cast(),
        _ if name == CLAP_EXT_PRESET_LOAD || name == CLAP_EXT_PRESET_LOAD_COMPAT => (&raw const presets::LOAD).cast(),
        #[cfg(feature = "editor")]
        _ if name == CLAP_EXT_GUI && crate::plugin::window::is_supported() => (&raw const super::gui::TABLE).cast(),
        _ if name == CLAP_EXT_GUI => std::ptr::null(),
        // SAFETY: CLAP calls with a live plugin, which the framework's functions accept too.
        _ => unsafe { call!(Plugin::of(table).framework, get_extension(table, id)) }.unwrap_or(std::ptr::null()),
    }
}

extern "C" fn latency(_: *const clap_plugin) -> u32 {
    LATENCY as u32
}

unsafe extern "C" fn tail(table: *const clap_plugin) -> u32 {
    /// CLAP takes a tail of this length or more to be endless.
    const ENDLESS: u32 = i32::MAX as u32;
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, 0, |plugin| plugin.instance.tail()) }.min(ENDLESS - 1)
}

unsafe extern "C" fn voices(table: *const clap_plugin, info: *mut clap_voice_info) -> bool {
    let describe = |plugin: &Plugin| clap_voice_info {
        voice_count: plugin.shared().parameters.modulated(params().keys.voices) as u32,
        voice_capacity: MOST_VOICES,
        flags: CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES,
    };
    // SAFETY: CLAP calls with a live plugin, and with room for the answer.
    unsafe { answer(info, enter(table, None, |plugin| Some(describe(plugin)))) }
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
    let port = clap_note_port_info {
        id: 0,
        supported_dialects: CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE,
        preferred_dialect: CLAP_NOTE_DIALECT_CLAP,
        name: text_field("Note Input"),
    };
    // SAFETY: CLAP passes room for the answer.
    unsafe { answer(info, (index == 0 && is_input).then_some(port)) }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(table: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, (), |plugin| plugin.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed)) };
    true
}
