//! Writes a problem file in HDF5, for a command or for a user.

use eht_core::Problem;
use eht_io::hdf::write_number;
use eht_io::hdf_text::write_text;
use eht_problems::LossData;
use hdf5::Group;

use super::instance::{FORMAT_VERSION, data_keys};

/// Writes all that states the problem.
pub(crate) fn write_problem(file: &Group, data: &LossData, problem: &Problem) -> hdf5::Result<()> {
    let penalty = problem.penalty();
    write_number(file, "format_version", FORMAT_VERSION as i32)?;
    write_text(file, "loss", data.kind.name())?;
    for (name, value) in data.kind.parameters() {
        write_number(file, name, value)?;
    }
    write_rows(file, data, "")?;
    for (key, vector) in [
        ("lambda_pos", penalty.lambda_pos()),
        ("lambda_neg", penalty.lambda_neg()),
        ("lower", penalty.lower()),
        ("upper", penalty.upper()),
        ("ridge", &data.ridge),
        ("x0", problem.start()),
    ] {
        file.new_dataset_builder().with_data(vector).create(key)?;
    }
    if let Some(size) = penalty.size() {
        write_number(file, "size", size as i64)?;
    }
    problem.lipschitz().map_or(Ok(()), |lipschitz| write_number(file, "lipschitz", lipschitz))
}

/// Writes a matrix and its response, under keys that end in `suffix`.
pub(crate) fn write_rows(file: &Group, rows: &LossData, suffix: &str) -> hdf5::Result<()> {
    let ((matrix_key, response_key), matrix) = (data_keys(&rows.kind), rows.matrix.dense());
    let matrix = matrix.as_standard_layout();
    file.new_dataset_builder().with_data(&matrix).create(&*format!("{matrix_key}{suffix}"))?;
    let response = file.new_dataset_builder().with_data(&rows.response);
    response.create(&*format!("{response_key}{suffix}")).map(drop)
}
