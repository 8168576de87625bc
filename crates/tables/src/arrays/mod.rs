//! Files of named arrays of numbers: HDF5, and NumPy's `.npy` and `.npz`.

mod file;
mod hdf;
mod numpy;
mod table;

pub(crate) use file::ArrayFile;
pub(crate) use hdf::Hdf5;
pub(crate) use numpy::{Npy, Npz};
pub(crate) use table::{observe, read};
