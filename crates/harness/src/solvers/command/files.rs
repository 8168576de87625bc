//! The problem file that a command gets, and the answer that it hands back.

use std::path::Path;

use eht_io::hdf::{self, write_attribute, write_number};
use eht_io::hdf_text::write_text;
use eht_problems::{Effort, Task};

use super::process::exclusively;
use crate::error::{Error, Result, ensure};
use crate::problem_file::{FORMAT_VERSION, Fields, data_keys, read_fields};

/// The file holds neither the true x nor the rows for testing.
pub(super) fn write_problem(path: &Path, task: &Task<'_>, tolerance: f64) -> Result<()> {
    let Task { data, problem, options, .. } = task;
    let ((matrix_key, response_key), penalty) = (data_keys(data.kind), problem.penalty());
    let (matrix, lipschitz) = (data.matrix.dense(), problem.lipschitz().ok());
    let matrix = matrix.as_standard_layout();
    let vectors = [
        (response_key, &data.response[..]),
        ("lambda_pos", penalty.lambda_pos()),
        ("lambda_neg", penalty.lambda_neg()),
        ("lower", penalty.lower()),
        ("upper", penalty.upper()),
        ("ridge", &data.ridge),
        ("x0", problem.start()),
    ];
    let fill = |file: &hdf5::File| {
        write_number(file, "format_version", FORMAT_VERSION as i32)?;
        write_text(file, "loss", data.kind.name())?;
        file.new_dataset_builder().with_data(&matrix).create(matrix_key)?;
        for (key, vector) in vectors {
            file.new_dataset_builder().with_data(vector).create(key)?;
        }
        if let Some(lipschitz) = lipschitz {
            write_number(file, "lipschitz", lipschitz)?;
        }
        write_attribute(file, "tolerance", tolerance)?;
        write_attribute(file, "max_iterations", options.max_iterations() as i64)?;
        write_attribute(file, "max_seconds", options.max_seconds())
    };
    Ok(exclusively(|| hdf::write(path, fill))?)
}

/// Reads x and its cost from HDF5 or JSON. Any other key is ignored.
pub(super) fn read_answer(path: &Path, dim: usize) -> Result<(Vec<f64>, Effort)> {
    let mut fields = read_fields(path, &["x", "iterations", "gradients", "values", "seconds"])?;
    let x = fields.require("x", Fields::vector)?;
    ensure!(x.len() == dim, "x has {} entries, but needs {dim}", x.len());
    let mut cost = |key| match fields.number(key)? {
        Some(value) if !(value.is_finite() && value >= 0.0) => {
            Err(Error::Input(format!("{key} is {value}, but must be finite and at least 0")))
        }
        value => Ok(value),
    };
    let mut effort = Effort::default();
    (effort.iterations, effort.gradients) = (cost("iterations")?, cost("gradients")?);
    (effort.values, effort.seconds) = (cost("values")?, cost("seconds")?);
    Ok((x, effort))
}
