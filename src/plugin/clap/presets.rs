//! Offers the factory presets and the user's to a host's own browser, and loads the one that it picks.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::factory::preset_discovery::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use super::{DESCRIPTOR, Plugin, call, text};
use crate::formats::file::FileError;
use crate::preset::library::{Entry, Library, factory, is_preset};
use crate::preset::{Loaded, Preset};

pub static FACTORY: clap_preset_discovery_factory =
    clap_preset_discovery_factory { count: Some(count), get_descriptor: Some(describe), create: Some(create) };

pub static LOAD: clap_plugin_preset_load = clap_plugin_preset_load { from_location: Some(load) };

static PROVIDER: clap_preset_discovery_provider_descriptor = clap_preset_discovery_provider_descriptor {
    clap_version: CLAP_VERSION,
    id: c"sestina.presets".as_ptr(),
    name: c"Sestina's presets".as_ptr(),
    vendor: c"Sestina".as_ptr(),
};

/// Where a preset is, in the host's own strings: a file has a path, and a factory preset a key.
#[derive(Clone, Copy)]
pub struct Location {
    pub kind: clap_preset_discovery_location_kind,
    pub path: *const c_char,
    pub key: *const c_char,
}

fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
    1
}

extern "C" fn describe(
    _: *const clap_preset_discovery_factory,
    index: u32,
) -> *const clap_preset_discovery_provider_descriptor {
    if index == 0 { &raw const PROVIDER } else { std::ptr::null() }
}

unsafe extern "C" fn create(
    _: *const clap_preset_discovery_factory,
    indexer: *const clap_preset_discovery_indexer,
    id: *const c_char,
) -> *const clap_preset_discovery_provider {
    // SAFETY: both are strings.
    if indexer.is_null() || unsafe { text(id) != text(PROVIDER.id) } {
        return std::ptr::null();
    }
    Box::into_raw(Box::new(clap_preset_discovery_provider {
        desc: &PROVIDER,
        provider_data: indexer.cast_mut().cast(),
        init: Some(declare),
        destroy: Some(destroy),
        get_metadata: Some(list),
        get_extension: Some(extension),
    }))
}

unsafe extern "C" fn destroy(provider: *const clap_preset_discovery_provider) {
    // SAFETY: it came from `create`, and this is the host's last use of it.
    drop(unsafe { Box::from_raw(provider.cast_mut()) });
}

extern "C" fn extension(_: *const clap_preset_discovery_provider, _: *const c_char) -> *const c_void {
    std::ptr::null()
}

unsafe extern "C" fn declare(provider: *const clap_preset_discovery_provider) -> bool {
    let folder = Library::standard().folder;
    let folder = c_text(&std::path::absolute(&folder).unwrap_or(folder).to_string_lossy());
    let kind = clap_preset_discovery_filetype {
        name: c"Sestina preset".as_ptr(),
        description: c"".as_ptr(),
        file_extension: c"json".as_ptr(),
    };
    let built_in = clap_preset_discovery_location {
        flags: CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT,
        name: c"Factory presets".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
        location: std::ptr::null(),
    };
    let users = clap_preset_discovery_location {
        flags: CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
        name: c"User presets".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_FILE,
        location: folder.as_ptr(),
    };
    // SAFETY: the provider came from `create`, and its indexer outlives it.
    unsafe {
        let indexer = &*(*provider).provider_data.cast::<clap_preset_discovery_indexer>();
        call!(indexer, declare_filetype(indexer, &kind));
        call!(indexer, declare_location(indexer, &built_in));
        call!(indexer, declare_location(indexer, &users));
    }
    true
}

unsafe extern "C" fn list(
    _: *const clap_preset_discovery_provider,
    kind: clap_preset_discovery_location_kind,
    path: *const c_char,
    receiver: *const clap_preset_discovery_metadata_receiver,
) -> bool {
    // SAFETY: the host passes a receiver and a string, for this call.
    unsafe {
        let Some(receiver) = receiver.as_ref() else { return false };
        if kind == CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN {
            let library = Library::standard();
            // The host may have seen enough before the end, which is no fault.
            let _ = factory().iter().all(|entry| offer(receiver, entry, Some(&library.key_of(&entry.origin))));
            return true;
        }
        let path = text(path).map(|path| path.to_string_lossy()).unwrap_or_default();
        let path = Path::new(path.as_ref());
        if !path.is_file() {
            let error = FileError::new(path, "there is no such file");
            call!(receiver, on_error(receiver, 0, c_text(&error.to_string()).as_ptr()));
            return false;
        }
        if is_preset(path) {
            offer(receiver, &Entry::of_file(path.to_owned()), None);
        }
        true
    }
}

/// Returns whether the host wants more.
///
/// # Safety
/// The receiver is the host's, for the present call.
unsafe fn offer(receiver: &clap_preset_discovery_metadata_receiver, entry: &Entry, key: Option<&str>) -> bool {
    let key = key.map(c_text);
    let plugin = clap_universal_plugin_id { abi: c"clap".as_ptr(), id: DESCRIPTOR.clap_id().as_ptr() };
    // SAFETY: as the caller has promised. Each string lasts for the call that it is passed to.
    unsafe {
        let key = key.as_ref().map_or(std::ptr::null(), |key| key.as_ptr());
        if call!(receiver, begin_preset(receiver, c_text(&entry.name).as_ptr(), key)) != Some(true) {
            return false;
        }
        call!(receiver, add_plugin_id(receiver, &plugin));
        let facts = [
            (receiver.add_creator, entry.author.clone()),
            (receiver.set_description, entry.description.clone()),
            (receiver.add_feature, entry.category.to_lowercase()),
        ];
        for (tell, fact) in facts.into_iter().filter(|(_, fact)| !fact.is_empty()) {
            tell.inspect(|tell| tell(receiver, c_text(&fact).as_ptr()));
        }
    }
    true
}

unsafe extern "C" fn load(
    table: *const clap_plugin,
    kind: clap_preset_discovery_location_kind,
    path: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: see `Plugin::of`. The host passes strings, or null for the one that does not apply.
    let (plugin, strings) = unsafe { (Plugin::of(table), [text(path), text(key)]) };
    let [path_text, key_text] = strings.map(|text| text.map(|text| text.to_string_lossy()).unwrap_or_default());
    let shared = &plugin.instance.shared;
    let loaded: Result<Loaded, FileError> = match kind {
        CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => shared.library.load_key(&key_text),
        _ => Preset::read(Path::new(path_text.as_ref())),
    };
    let location = Location { kind, path, key };
    match loaded {
        Ok(loaded) => {
            shared.load(loaded);
            plugin.send_notices();
            plugin.host.preset_loaded(location);
            true
        }
        Err(error) => {
            plugin.host.preset_failed(location, &c_text(&error.to_string()));
            false
        }
    }
}
