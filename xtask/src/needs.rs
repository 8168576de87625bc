//! What the project needs of a machine, and how to tell that it is there.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

pub struct Need {
    pub name: &'static str,
    pub is_met: fn() -> bool,
    // Its package under each manager.
    pub apt: &'static str,
    pub dnf: &'static str,
    pub pacman: &'static str,
    pub brew: &'static str,
    pub conda: &'static str,
}

pub const LIBRARIES: [Need; 3] = [PKG_CONFIG, OPENBLAS, HDF5];

pub const PKG_CONFIG: Need = Need {
    name: "pkg-config",
    is_met: || output("pkg-config", &["--version"]).is_some(),
    apt: "pkg-config",
    dnf: "pkgconf-pkg-config",
    pacman: "pkgconf",
    brew: "pkgconf",
    conda: "pkg-config",
};

pub const OPENBLAS: Need = Need {
    name: "OpenBLAS",
    is_met: || has_library("openblas"),
    apt: "libopenblas-dev",
    dnf: "openblas-devel",
    pacman: "openblas",
    brew: "openblas",
    conda: "openblas",
};

const HDF5: Need = Need {
    name: "HDF5",
    is_met: || std::env::var_os("HDF5_DIR").is_some() || has_library("hdf5"),
    apt: "libhdf5-dev",
    dnf: "hdf5-devel",
    pacman: "hdf5",
    brew: "hdf5",
    conda: "hdf5",
};

pub const PYTHON: Need = Need {
    name: "Python with venv",
    is_met: || output("python3", &["-c", "import ensurepip"]).is_some(),
    apt: "python3-venv",
    dnf: "python3",
    pacman: "python",
    brew: "python",
    conda: "python",
};

/// Where the manager has only R itself, the comparison installs the package.
pub const LEAPS: Need = Need {
    name: "R with leaps",
    is_met: || output("Rscript", &["-e", "library(leaps)"]).is_some(),
    apt: "r-cran-leaps",
    dnf: "R-core-devel",
    pacman: "r",
    brew: "r",
    conda: "r-leaps",
};

/// Refuses an HDF5 that cannot open a file without locking it. One whose version pkg-config does
/// not know is left to the build.
pub fn check_hdf5_version() -> Result<()> {
    let found = output("pkg-config", &["--modversion", "hdf5"]);
    let Some(version) = found.filter(|_| std::env::var_os("HDF5_DIR").is_none()) else {
        return Ok(());
    };
    let numbers: Vec<u32> = version.split(['.', '-']).map_while(|it| it.parse().ok()).collect();
    ensure!(
        !matches!(numbers[..], [1, ..10, ..] | [1, 10, ..7, ..] | [1, 12, 0, ..]),
        "HDF5 is {version}, but must be 1.10.7 or later, and not 1.12.0. Install a newer one, as \
         from conda-forge, and name its folder in HDF5_DIR"
    );
    Ok(())
}

/// Looks where the libraries' build scripts will: pkg-config, the linker's path, and Homebrew.
fn has_library(name: &str) -> bool {
    let on_linker_path = || {
        let found = output("cc", &[&format!("-print-file-name=lib{name}.so")]);
        found.is_some_and(|path| Path::new(&path).is_absolute())
    };
    output("pkg-config", &["--exists", name]).is_some()
        || on_linker_path()
        || output("brew", &["list", "--versions", name]).is_some()
}

/// What a program prints, if it exists and succeeds.
pub fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
