//! Keeps the library in memory until the host quits.
//!
//! Rust leaves a destructor with each host thread that has called the plugin, and the window's libraries leave threads
//! and window classes. Any of them would crash the host if the code were unloaded first. On Linux `build.rs` has the
//! linker see to it, and macOS never unloads a library that has thread-local variables.

#[cfg(windows)]
pub fn stay_loaded() {
    use std::ffi::c_void;

    const PIN: u32 = 1;
    const FROM_ADDRESS: u32 = 4;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
    }
    let mut module = std::ptr::null_mut();
    // SAFETY: with `FROM_ADDRESS` the address is only looked up, and the handle has room.
    unsafe { GetModuleHandleExW(PIN | FROM_ADDRESS, stay_loaded as *const c_void, &raw mut module) };
}

#[cfg(not(windows))]
pub fn stay_loaded() {}
