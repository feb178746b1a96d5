//! What a host cannot bring about from outside, tried through CLAP's own tables.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, clap_plugin_preset_load};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::factory::preset_discovery::{clap_preset_discovery_indexer, clap_preset_discovery_location};
use clap_sys::stream::{clap_istream, clap_ostream};

use super::*;
use crate::plugin::failure::IS_PANIC_FORCED;
use crate::synth::event::{Event, Note};

extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
    null()
}

extern "C" fn ignore(_: *const clap_host) {}

static HOST: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: null_mut(),
    name: c"Test".as_ptr(),
    vendor: c"".as_ptr(),
    url: c"".as_ptr(),
    version: c"1".as_ptr(),
    get_extension: Some(no_extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

/// Plays a note into a buffer that is full of another plugin's sound, and returns its peak.
fn peak_of_a_note(plugin: &Plugin) -> f32 {
    plugin.shared().keyboard.send(Event::NoteOn { note: Note { channel: 0, key: 60, id: None }, velocity: 1.0 });
    let mut channels = [[9.0_f32; 1024]; 2];
    let mut pointers = channels.each_mut().map(|channel| channel.as_mut_ptr());
    // SAFETY: both structs are valid as zeros, which leave out all that a block may lack.
    let (port, block): (clap_audio_buffer, clap_process) = unsafe { std::mem::zeroed() };
    let mut port = clap_audio_buffer { data32: pointers.as_mut_ptr(), channel_count: 2, ..port };
    let block = clap_process { frames_count: 1024, audio_outputs: &raw mut port, audio_outputs_count: 1, ..block };
    // SAFETY: the plugin is live, and the block's buffers outlast the call.
    assert_eq!(unsafe { process(std::ptr::from_ref(plugin).cast(), &block) }, CLAP_PROCESS_CONTINUE);
    channels.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// # Safety
/// The plugin is live, and `T` is the table of the extension with that id.
unsafe fn extension<'a, T>(table: *const clap_plugin, id: &CStr) -> &'a T {
    // SAFETY: the caller names the right type.
    unsafe { &*extensions::get(table, id.as_ptr()).cast() }
}

#[test]
fn a_panic_in_any_call_silences_the_instance_until_it_is_activated_again() {
    // SAFETY: every call is made as CLAP prescribes, on a plugin that is live until the last.
    unsafe {
        let table = create(&FACTORY, &HOST, DESCRIPTOR.clap_id().as_ptr());
        let (plugin, entries) = (Plugin::of(table), &*table);
        assert!(init(table));
        let params: &clap_plugin_params = extension(table, CLAP_EXT_PARAMS);
        let state: &clap_plugin_state = extension(table, CLAP_EXT_STATE);
        let presets: &clap_plugin_preset_load = extension(table, CLAP_EXT_PRESET_LOAD);
        let activate = || call!(entries, activate(table, 48_000.0, 1, 1024)) == Some(true);
        let (input, output): (clap_istream, clap_ostream) = std::mem::zeroed();
        // Each returns whether the plugin claimed to have done as it was asked.
        let calls: [(&str, &dyn Fn() -> Option<bool>); 13] = [
            ("process", &|| Some(peak_of_a_note(plugin) != 0.0)),
            ("activate", &|| Some(activate())),
            ("deactivate", &|| call!(entries, deactivate(table)).map(|()| false)),
            ("reset", &|| call!(entries, reset(table)).map(|()| false)),
            ("on_main_thread", &|| call!(entries, on_main_thread(table)).map(|()| false)),
            ("get_info", &|| call!(params, get_info(table, 0, &mut std::mem::zeroed::<clap_param_info>()))),
            ("get_value", &|| call!(params, get_value(table, 0, &mut 0.0))),
            ("value_to_text", &|| call!(params, value_to_text(table, 0, 0.0, &mut 0, 1))),
            ("text_to_value", &|| call!(params, text_to_value(table, 0, c"1".as_ptr(), &mut 0.0))),
            ("flush", &|| call!(params, flush(table, null(), null())).map(|()| false)),
            ("save", &|| call!(state, save(table, &output))),
            ("load", &|| call!(state, load(table, &input))),
            ("from_location", &|| call!(presets, from_location(table, 1, null(), c"factory/init.json".as_ptr()))),
        ];
        for (name, make_call) in calls {
            assert!(activate() && (0.1..1.0).contains(&peak_of_a_note(plugin)), "before {name}");
            IS_PANIC_FORCED.set(true);
            let answer = make_call();
            IS_PANIC_FORCED.set(false);
            assert_eq!((answer, peak_of_a_note(plugin)), (Some(false), 0.0), "{name}");
            assert!(plugin.shared().failure.cause().is_some_and(|cause| cause.contains("forced")), "{name}");
            assert!(crate::plugin::state::save(plugin.shared()).is_some(), "the project can still be saved");
        }
        IS_PANIC_FORCED.set(true);
        let another = create(&FACTORY, &HOST, DESCRIPTOR.clap_id().as_ptr());
        IS_PANIC_FORCED.set(false);
        assert!(another.is_null());
        destroy(table);
    }
}

#[test]
fn the_users_folder_is_declared_only_if_it_exists() {
    thread_local!(static LOCATIONS: Cell<usize> = const { Cell::new(0) });
    extern "C" fn count(_: *const clap_preset_discovery_indexer, _: *const clap_preset_discovery_location) -> bool {
        LOCATIONS.set(LOCATIONS.get() + 1);
        true
    }
    // SAFETY: an indexer is valid as zeros, which leave out each of its functions.
    let indexer = clap_preset_discovery_indexer { declare_location: Some(count), ..unsafe { std::mem::zeroed() } };
    let folder = tempfile::tempdir().unwrap();
    let counts = [folder.path().join("absent"), folder.path().to_owned()].map(|folder| {
        presets::declare_locations(&indexer, &folder);
        LOCATIONS.take()
    });
    assert_eq!(counts, [1, 2]);
}
