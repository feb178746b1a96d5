//! Makes any use of the heap on the audio thread fail the test in which it happens.
//!
//! A library binds to the program's `malloc` before the system's, so defining it here watches the plugin exactly as it
//! is shipped, including its framework. Other platforms bind differently, and run the tests without this check.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::ffi::{c_int, c_void};

use xtask::host::ParamId;
use xtask::host::threads::{as_audio, record_heap_use};

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    fn __libc_free(block: *mut c_void);
}

macro_rules! watch {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty $body:block)*) => {$(
        // SAFETY: each has the C library's signature, and passes its caller's arguments on to the C library.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $kind),*) -> $result {
            record_heap_use();
            unsafe { $body }
        }
    )*};
}

watch! {
    fn malloc(size: usize) -> *mut c_void { __libc_malloc(size) }
    fn calloc(count: usize, size: usize) -> *mut c_void { __libc_calloc(count, size) }
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void { __libc_realloc(block, size) }
    fn free(block: *mut c_void) -> () { __libc_free(block) }
    fn posix_memalign(block: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        const OUT_OF_MEMORY: c_int = 12;
        *block = __libc_memalign(alignment, size);
        if (*block).is_null() { OUT_OF_MEMORY } else { 0 }
    }
}

#[test]
#[should_panic(expected = "the audio thread allocated")]
fn the_watch_sees_inside_the_plugin() {
    let mut instance = crate::instance();
    // The plugin builds a value's text on the heap, while the host's side of the call uses only this buffer.
    as_audio(|| instance.show(ParamId::of("engine"), 0.0, &mut [0; 64]).is_some());
}
