//! Writes a problem file in HDF5, for a command or for a user.

use eht_core::Problem;
use eht_io::hdf::{write_array, write_number};
use eht_io::hdf_text::write_text;
use eht_linalg::Matrix;
use eht_problems::LossData;
use hdf5::Group;

use super::instance::{FORMAT_VERSION, data_keys};

/// How a sparse matrix is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MatrixForm {
    Dense,
    /// As a group with SciPy's `data`, `indices`, `indptr` and `shape`, compressed by columns.
    Sparse,
}

/// Writes all that states the problem.
pub(crate) fn write_problem(
    file: &Group,
    data: &LossData,
    problem: &Problem,
    form: MatrixForm,
) -> hdf5::Result<()> {
    let penalty = problem.penalty();
    write_number(file, "format_version", FORMAT_VERSION as i32)?;
    write_text(file, "loss", data.kind.name())?;
    for (name, value) in data.kind.parameters() {
        write_number(file, name, value)?;
    }
    write_rows(file, data, "", form)?;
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
pub(crate) fn write_rows(
    file: &Group,
    rows: &LossData,
    suffix: &str,
    form: MatrixForm,
) -> hdf5::Result<()> {
    let (matrix_key, response_key) = data_keys(&rows.kind);
    let matrix_key = format!("{matrix_key}{suffix}");
    match (&rows.matrix, form) {
        (Matrix::Sparse(matrix), MatrixForm::Sparse) => {
            let (group, matrix) = (file.create_group(&matrix_key)?, matrix.to_csc());
            let whole = |numbers: &[usize]| Vec::from_iter(numbers.iter().map(|&it| it as i64));
            write_array(&group, "data", matrix.data())?;
            write_array(
                &group,
                "indices",
                &Vec::from_iter(matrix.indices().iter().map(|&it| i64::from(it))),
            )?;
            write_array(&group, "indptr", &whole(matrix.indptr().raw_storage()))?;
            write_array(&group, "shape", &whole(&[matrix.rows(), matrix.cols()]))?;
        }
        (matrix, _) => {
            file.new_dataset_builder()
                .with_data(&matrix.dense().as_standard_layout())
                .create(&*matrix_key)?;
        }
    }
    let response = file.new_dataset_builder().with_data(&rows.response);
    response.create(&*format!("{response_key}{suffix}")).map(drop)
}
