//! The factory presets are embedded by a macro, which by itself would not notice a file being added or removed.

fn main() {
    println!("cargo::rerun-if-changed=presets");
}
