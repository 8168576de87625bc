//! Links the system's OpenBLAS.
//!
//! The crate `openblas-src` does the same, but first spends minutes compiling TLS for a download
//! that we never make.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_wanted = env::var_os("CARGO_FEATURE_OPENBLAS").is_some();
    if !is_wanted || pkg_config::probe_library("openblas").is_ok() {
        return;
    }
    // Homebrew keeps it off the paths of both pkg-config and the linker.
    if let Ok(brew) = Command::new("brew").args(["--prefix", "openblas"]).output()
        && brew.status.success()
    {
        println!("cargo::rustc-link-search={}/lib", String::from_utf8_lossy(&brew.stdout).trim());
    }
    println!("cargo::rustc-link-lib=openblas");
}
