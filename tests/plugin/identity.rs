//! Tests the ids by which hosts' projects find the plugin, as the built library reports them.

use std::ffi::{CStr, c_char, c_void};

use libloading::Library;
use xtask::host::built_library;

/// The start of `clap_plugin_entry`, `clap_plugin_factory` and `clap_plugin_descriptor`.
#[repr(C)]
struct ClapEntry {
    version: [u32; 3],
    init: unsafe extern "C" fn(*const c_char) -> bool,
    deinit: unsafe extern "C" fn(),
    factory: unsafe extern "C" fn(*const c_char) -> *const ClapFactory,
}

#[repr(C)]
struct ClapFactory {
    count: unsafe extern "C" fn(*const Self) -> u32,
    descriptor: unsafe extern "C" fn(*const Self, u32) -> *const ClapDescriptor,
}

#[repr(C)]
struct ClapDescriptor {
    version: [u32; 3],
    id: *const c_char,
}

/// The methods of VST3's `IPluginFactory`, and its `PClassInfo`.
#[repr(C)]
struct Vst3Factory {
    query_interface: *const c_void,
    add_ref: *const c_void,
    release: unsafe extern "system" fn(*mut *const Self) -> u32,
    factory_info: *const c_void,
    count_classes: *const c_void,
    class_info: unsafe extern "system" fn(*mut *const Self, i32, *mut Vst3Class) -> i32,
}

#[repr(C)]
struct Vst3Class {
    id: [u8; 16],
    cardinality: i32,
    category: [u8; 32],
    name: [u8; 64],
}

/// Loads the plugin's library and never unloads it, since other tests may be using it.
fn library() -> &'static Library {
    // SAFETY: loading runs the library's code, and it is the project's own plugin.
    Box::leak(Box::new(unsafe { Library::new(built_library()) }.unwrap()))
}

#[test]
fn the_clap_id_is_as_released() {
    // An instance keeps the entry initialised.
    let _instance = crate::instance();
    // SAFETY: the types are those of CLAP's headers, and the strings live as long as the library.
    let id = unsafe {
        let entry = *library().get::<*const ClapEntry>(b"clap_entry").unwrap();
        let factory = ((*entry).factory)(c"clap.plugin-factory".as_ptr());
        CStr::from_ptr((*((*factory).descriptor)(factory, 0)).id)
    };
    assert_eq!(id, c"sestina.synthesizer");
}

#[test]
fn the_vst3_class_id_is_as_released() {
    let mut class = Vst3Class { id: [0; 16], cardinality: 0, category: [0; 32], name: [0; 64] };
    // SAFETY: the types are those of VST3's headers, and the factory is not used after its release.
    unsafe {
        let get_factory = library().get::<extern "system" fn() -> *mut *const Vst3Factory>(b"GetPluginFactory");
        let factory = get_factory.unwrap()();
        assert_eq!(((**factory).class_info)(factory, 0, &raw mut class), 0);
        ((**factory).release)(factory);
    }
    // Windows holds the first three fields of the same id in the other byte order.
    assert_eq!(&class.id, if cfg!(windows) { b"tseSniSaixEngine" } else { b"SestinaSixEngine" });
    assert!(class.category.starts_with(b"Audio Module Class\0"));
}
