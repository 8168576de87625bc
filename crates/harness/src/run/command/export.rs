//! An instance as a problem file. It holds neither the truth nor the rows for testing.

use std::path::Path;

use eht_core::Problem;

use super::exclusively;
use crate::FORMAT_VERSION;
use crate::error::Result;
use crate::run::instance::Instance;
use crate::store::text::write_text;
use crate::store::{write_attribute, write_number};
use crate::study::{Kind, Stop};

pub(super) fn write(
    path: &Path,
    instance: &Instance<'_>,
    problem: &Problem<'_>,
    stop: &Stop,
    tolerance: f64,
) -> Result<()> {
    let (source, penalty) = (&instance.case.source, problem.penalty());
    let (loss, matrix_key, response_key) = match source.kind {
        Kind::Quadratic(_) => ("quadratic", "hessian", None),
        _ if source.is_logistic() => ("logistic", "a", Some("y")),
        _ => ("least_squares", "a", Some("b")),
    };
    let matrix = instance.train.matrix.by_rows();
    let ridge = instance.sparing_the_intercept(instance.case.terms.ridge);
    let vectors = [
        ("lambda_pos", penalty.lambda_pos()),
        ("lambda_neg", penalty.lambda_neg()),
        ("lower", penalty.lower()),
        ("upper", penalty.upper()),
        ("ridge", &ridge),
        ("x0", problem.start()),
    ];
    let response = response_key.map(|key| (key, &instance.train.response[..]));
    let lipschitz = problem.lipschitz()?;
    let fill = |file: &hdf5::File| {
        write_number(file, "format_version", FORMAT_VERSION as i32)?;
        write_text(file, "loss", loss)?;
        file.new_dataset_builder().with_data(&matrix).create(matrix_key)?;
        for (key, vector) in vectors.into_iter().chain(response) {
            file.new_dataset_builder().with_data(vector).create(key)?;
        }
        write_number(file, "lipschitz", lipschitz)?;
        write_attribute(file, "tolerance", tolerance)?;
        write_attribute(file, "max_iterations", stop.max_iterations as i64)?;
        write_attribute(file, "max_seconds", stop.max_seconds)
    };
    Ok(exclusively(|| eht_tables::hdf::write(path, fill))?)
}
