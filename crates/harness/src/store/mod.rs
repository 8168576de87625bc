//! Results as HDF5, in types that every common reader opens.

mod read;
pub(crate) mod text;
mod write;

use hdf5::Container;
use ndarray::ArrayD;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::{Error, Result};

/// A status is stored as its place in this list, so new names go at the end.
const STATUS_NAMES: [&str; 5] =
    ["stationary", "iteration_limit", "stopped", "diverged", "energy_rose"];

/// What stands at the root beside the studies.
pub(crate) const ROOT_NAMES: [&str; 3] = ["format_version", "status_names", "provenance"];

/// The attribute that keeps a group's place among its siblings, which HDF5 lists by name.
const POSITION: &str = "position";

/// Reads numbers of any width. A small file can declare a vast array, so its size is checked first.
pub(crate) fn read_numbers(container: &Container) -> Result<ArrayD<f64>> {
    let shape = container.shape();
    let bytes = shape.iter().map(|&len| len as f64).product::<f64>() * 8.0;
    if bytes > 1e8 {
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let memory =
            System::new_with_specifics(ram).map_or(f64::INFINITY, |s| s.total_memory() as f64);
        if bytes > memory {
            return Err(Error::Input(format!(
                "the shape {shape:?} needs {:.1} GB, and this machine has {:.1} GB of memory",
                bytes / 1e9,
                memory / 1e9
            )));
        }
    }
    Ok(container.read_dyn()?)
}
