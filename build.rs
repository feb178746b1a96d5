//! What Cargo cannot work out by itself.

fn main() {
    // The factory presets are embedded by a macro, which would not notice a file being added or removed.
    println!("cargo::rerun-if-changed=presets");
    // Rust leaves a destructor with each host thread that has called the plugin. If the library were unloaded first,
    // that thread would crash as it ended.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
