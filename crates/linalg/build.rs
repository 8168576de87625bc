//! Tells the linker where the system's OpenBLAS is.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // One that pkg-config does not know may still be on the linker's own path.
    #[cfg(feature = "openblas")]
    let _ = pkg_config::probe_library("openblas");
}
