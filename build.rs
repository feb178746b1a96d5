//! What Cargo cannot work out by itself.

fn main() {
    // The factory presets are embedded by a macro, which would not notice a file being added or removed.
    println!("cargo::rerun-if-changed=presets");
    // See src/plugin/resident.rs.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
