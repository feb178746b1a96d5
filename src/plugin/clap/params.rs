//! CLAP's parameters extension.
//!
//! The framework's is not used. Its stepped values are not whole numbers, it marks no list as one, and its names are
//! fixed.

use std::ffi::c_char;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::{answer, enter, events, text};
use crate::params::{Id, Kind, Role, params};
use crate::plugin::names::parameter_name;
use crate::plugin::parameters::host_id;
use crate::plugin::shared::Shared;

pub static TABLE: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(describe),
    get_value: Some(value),
    value_to_text: Some(show),
    text_to_value: Some(parse),
    flush: Some(flush),
};

/// A stepped parameter has the values from 0 to its number of steps, and any other those from 0 to 1.
fn highest_value(id: Id) -> f32 {
    let spec = params().spec(id);
    if spec.kind == Kind::Real { 1.0 } else { spec.range.max - spec.range.min }
}

/// A host may cast a stepped value to an integer, so 2.9999999 will not do for 3.
pub fn to_host_value(id: Id, normalized: f32) -> f64 {
    let value = normalized * highest_value(id);
    f64::from(if params().spec(id).kind == Kind::Real { value } else { value.round() })
}

pub fn to_normalized(id: Id, host_value: f64) -> f32 {
    host_value as f32 / highest_value(id)
}

/// Writes as much of the text as fits before a closing zero, and never part of a character.
fn write_text(text: &str, room: &mut [c_char]) {
    let fitting = &text[..text.floor_char_boundary(room.len().saturating_sub(1))];
    room.iter_mut().zip(fitting.bytes().chain([0])).for_each(|(place, byte)| *place = byte as c_char);
}

pub fn text_field<const SIZE: usize>(text: &str) -> [c_char; SIZE] {
    let mut field = [0; SIZE];
    write_text(text, &mut field);
    field
}

fn description(shared: &Shared, id: Id) -> clap_param_info {
    const PER_VOICE: clap_param_info_flags = CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID
        | CLAP_PARAM_IS_MODULATABLE_PER_KEY
        | CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL;
    let spec = params().spec(id);
    let of_kind = match spec.kind {
        Kind::Real => 0,
        Kind::Whole => CLAP_PARAM_IS_STEPPED,
        Kind::Choice { .. } => CLAP_PARAM_IS_STEPPED | CLAP_PARAM_IS_ENUM,
    };
    let of_role = if spec.role == Role::Voice { PER_VOICE } else { 0 };
    clap_param_info {
        id: host_id(id),
        flags: CLAP_PARAM_IS_AUTOMATABLE | CLAP_PARAM_IS_MODULATABLE | of_kind | of_role,
        cookie: std::ptr::null_mut(),
        name: text_field(&parameter_name(shared, id)),
        module: text_field(&spec.group),
        min_value: 0.0,
        max_value: highest_value(id).into(),
        default_value: to_host_value(id, spec.normalize(spec.default)),
    }
}

extern "C" fn count(_: *const clap_plugin) -> u32 {
    params().count() as u32
}

unsafe extern "C" fn describe(table: *const clap_plugin, place: u32, info: *mut clap_param_info) -> bool {
    let describe = |shared: &Shared| Some(description(shared, shared.parameters.at_place(place as usize)?));
    // SAFETY: CLAP calls with a live plugin, and with room for the answer.
    unsafe { answer(info, enter(table, None, |plugin| describe(plugin.shared()))) }
}

unsafe extern "C" fn value(table: *const clap_plugin, number: clap_id, value: *mut f64) -> bool {
    let read = |Shared { parameters, .. }: &Shared| {
        let id = parameters.find(number)?;
        Some(to_host_value(id, parameters.normalized(id)))
    };
    // SAFETY: CLAP calls with a live plugin, and with room for the answer.
    unsafe { answer(value, enter(table, None, |plugin| read(plugin.shared()))) }
}

unsafe extern "C" fn show(
    table: *const clap_plugin,
    number: clap_id,
    value: f64,
    room: *mut c_char,
    size: u32,
) -> bool {
    let show = |Shared { parameters, .. }: &Shared| {
        let id = parameters.find(number)?;
        Some(parameters.show(id, to_normalized(id, value)))
    };
    // SAFETY: CLAP calls with a live plugin.
    let shown = unsafe { enter(table, None, |plugin| show(plugin.shared())) };
    let Some(shown) = shown.filter(|_| !room.is_null() && size > 0) else { return false };
    // SAFETY: CLAP passes a buffer of the size that it states.
    write_text(&shown, unsafe { std::slice::from_raw_parts_mut(room, size as usize) });
    true
}

unsafe extern "C" fn parse(table: *const clap_plugin, number: clap_id, typed: *const c_char, value: *mut f64) -> bool {
    // SAFETY: CLAP passes a string that lasts for the call.
    let typed = unsafe { text(typed) };
    let parse = |Shared { parameters, .. }: &Shared| {
        let id = parameters.find(number)?;
        Some(to_host_value(id, parameters.parse(id, typed?.to_str().ok()?)?))
    };
    // SAFETY: CLAP calls with a live plugin, and with room for the answer.
    unsafe { answer(value, enter(table, None, |plugin| parse(plugin.shared()))) }
}

unsafe extern "C" fn flush(table: *const clap_plugin, from: *const clap_input_events, to: *const clap_output_events) {
    // SAFETY: CLAP passes the host's event lists, which last for the call.
    let lists = unsafe { events::Lists::new(from, to) };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, (), |plugin| events::play(plugin, Default::default(), None, lists)) }
}
