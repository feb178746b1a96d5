//! Offers the factory presets and the user's to a host's own browser, and loads the one that it picks.

use std::ffi::{CString, c_char, c_void};
use std::path::{Path, PathBuf};

use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::factory::preset_discovery::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use super::{DESCRIPTOR, Plugin, call, enter, text};
use crate::formats::file::FileError;
use crate::plugin::failure::catch_panic;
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
    // SAFETY: CLAP passes a string that lasts for the call, and the provider's own id is static.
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
    // SAFETY: the pointer came from a box in `create`, and CLAP forbids any use of it after this call.
    drop(unsafe { Box::from_raw(provider.cast_mut()) });
}

extern "C" fn extension(_: *const clap_preset_discovery_provider, _: *const c_char) -> *const c_void {
    std::ptr::null()
}

unsafe extern "C" fn declare(provider: *const clap_preset_discovery_provider) -> bool {
    // SAFETY: the provider came from `create`, which gave it the host's indexer, and CLAP has that outlive it.
    let indexer = unsafe { &*(*provider).provider_data.cast::<clap_preset_discovery_indexer>() };
    catch_panic(|| declare_locations(indexer, &user_folder())).is_ok()
}

fn user_folder() -> PathBuf {
    let folder = Library::standard().folder;
    std::path::absolute(&folder).unwrap_or(folder)
}

/// Whether the file lies in a hidden folder of the user's library, such as the one that keeps deleted presets.
fn is_in_hidden_folder(path: &Path) -> bool {
    let folder = user_folder();
    // A host may have followed a link to the folder.
    let within = path.strip_prefix(&folder).ok().or_else(|| path.strip_prefix(folder.canonicalize().ok()?).ok());
    within.is_some_and(|within| within.iter().any(|name| name.as_encoded_bytes().starts_with(b".")))
}

pub(super) fn declare_locations(indexer: &clap_preset_discovery_indexer, folder: &Path) {
    let folder_text = c_text(&folder.to_string_lossy());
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
        location: folder_text.as_ptr(),
    };
    // SAFETY: CLAP lets a provider declare to its indexer during `init`, and the host copies what it is given.
    unsafe { call!(indexer, declare_filetype(indexer, &kind)) };
    // The user's folder does not exist until a preset is saved, and a host takes a missing location for an error.
    for location in [built_in].into_iter().chain(folder.is_dir().then_some(users)) {
        // SAFETY: the same rule holds for locations.
        unsafe { call!(indexer, declare_location(indexer, &location)) };
    }
}

unsafe extern "C" fn list(
    _: *const clap_preset_discovery_provider,
    kind: clap_preset_discovery_location_kind,
    path: *const c_char,
    receiver: *const clap_preset_discovery_metadata_receiver,
) -> bool {
    // SAFETY: CLAP passes a receiver, and a string or null, which last for the call.
    let (Some(receiver), path) = (unsafe { (receiver.as_ref(), text(path)) }) else { return false };
    let receiver = Receiver(receiver);
    let list = || match kind {
        CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => receiver.offer_factory(),
        _ => receiver.offer_file(Path::new(&*path.unwrap_or_default().to_string_lossy())),
    };
    catch_panic(list).unwrap_or(false)
}

/// Where the host takes descriptions of presets during one call. It copies each string that it is given.
struct Receiver<'a>(&'a clap_preset_discovery_metadata_receiver);

impl Receiver<'_> {
    fn offer_factory(&self) -> bool {
        let library = Library::standard();
        // The host may have seen enough before the end, which is no fault.
        let _ = factory().iter().all(|entry| self.offer(entry, Some(&library.key_of(&entry.origin))));
        true
    }

    fn offer_file(&self, path: &Path) -> bool {
        if !path.is_file() {
            let error = c_text(&FileError::new(path, "there is no such file").to_string());
            // SAFETY: the receiver is the host's for this call, and the string outlasts it.
            unsafe { call!(self.0, on_error(self.0, 0, error.as_ptr())) };
            return false;
        }
        if is_preset(path) && !is_in_hidden_folder(path) {
            self.offer(&Entry::of_file(path.to_owned()), None);
        }
        true
    }

    /// Returns whether the host wants more.
    fn offer(&self, entry: &Entry, key: Option<&str>) -> bool {
        let (name, key) = (c_text(&entry.name), key.map(c_text));
        let key = key.as_ref().map_or(std::ptr::null(), |key| key.as_ptr());
        // SAFETY: the receiver is the host's for this call, and both strings outlast it.
        if unsafe { call!(self.0, begin_preset(self.0, name.as_ptr(), key)) } != Some(true) {
            return false;
        }
        let plugin = clap_universal_plugin_id { abi: c"clap".as_ptr(), id: DESCRIPTOR.clap_id().as_ptr() };
        // SAFETY: a preset has been begun, and the id's strings are static.
        unsafe { call!(self.0, add_plugin_id(self.0, &plugin)) };
        let facts = [
            (self.0.add_creator, entry.author.clone()),
            (self.0.set_description, entry.description.clone()),
            (self.0.add_feature, entry.category.to_lowercase()),
        ];
        for (tell, fact) in facts.into_iter().filter(|(_, fact)| !fact.is_empty()) {
            let fact = c_text(&fact);
            // SAFETY: a preset has been begun, and the string outlasts the call.
            tell.inspect(|tell| unsafe { tell(self.0, fact.as_ptr()) });
        }
        true
    }
}

unsafe extern "C" fn load(
    table: *const clap_plugin,
    kind: clap_preset_discovery_location_kind,
    path: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: CLAP passes strings that last for the call, or null for the one that does not apply.
    let strings = unsafe { [text(path), text(key)] };
    let load = |plugin: &Plugin| {
        let [path_text, key_text] = strings.map(|text| text.unwrap_or_default().to_string_lossy());
        let loaded = match kind {
            CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => plugin.shared().library.load_key(&key_text),
            _ => Preset::read(Path::new(path_text.as_ref())),
        };
        plugin.take_preset(loaded, Location { kind, path, key })
    };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, false, load) }
}

impl Plugin {
    /// Tells the host how the loading ended, and returns whether it went well.
    fn take_preset(&self, loaded: Result<Loaded, FileError>, location: Location) -> bool {
        match loaded {
            Ok(loaded) => {
                self.shared().load(loaded);
                self.send_notices();
                self.host.preset_loaded(location);
                true
            }
            Err(error) => {
                self.host.preset_failed(location, &c_text(&error.to_string()));
                false
            }
        }
    }
}
