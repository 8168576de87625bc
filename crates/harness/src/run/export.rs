//! A study's instances as problem files, for any other program.

use std::path::Path;

use eht_io::memory::check_fits;
use eht_io::{Error, Result, check_count, hdf, write_atomically};

use super::instance::Instance;
use crate::plan::MAX_TRIALS;
use crate::problem_file::{MatrixForm, write_problem, write_rows};
use crate::study::{Case, Definition};

/// Writes `<case>/trial_<number>.h5` into a folder for each trial, and returns their number.
pub fn export_instances(study: &Definition, seed: Option<u64>, folder: &Path) -> Result<usize> {
    study.check_has_cases()?;
    for Case { id, source, .. } in &study.cases {
        let (rows, columns) =
            (source.shape.0 + source.validation_rows + source.test_rows, source.shape.1);
        let bytes = 3.0 * 8.0 * rows as f64 * columns as f64;
        let work = format!("writing {rows}×{columns} as a dense matrix");
        check_fits(&work, bytes).map_err(|it| it.within(&id.label))?;
    }
    check_count("trials", study.trials.unwrap_or(1), MAX_TRIALS)?;
    // The last bits of L_f depend on this, and are to be those of a run.
    eht_linalg::openblas::set_blas_threads(1);
    for case in &study.cases {
        let folder = folder.join(&case.id.name);
        std::fs::create_dir_all(&folder).map_err(|cause| Error::writing(&folder, cause))?;
        for trial in 0..study.trials_of(case) {
            let instance = Instance::draw(case, seed.unwrap_or(study.seed), trial as u64)?;
            write(&instance, study, &folder.join(format!("trial_{trial}.h5")))?;
        }
    }
    Ok(study.cases.iter().map(|case| study.trials_of(case)).sum())
}

fn write(instance: &Instance<'_>, study: &Definition, path: &Path) -> Result<()> {
    let data = &instance.data;
    let loss =
        data.train.loss(study.products, eht_problems::USUAL_GRADIENTS).map_err(Error::input)?;
    let (problem, _) = instance.problem(&*loss)?;
    let fill = |file: &hdf5::File| {
        write_problem(file, &data.train, &problem, MatrixForm::Dense)?;
        for (rows, suffix) in [(&data.validation, "_validation"), (&data.test, "_test")] {
            rows.iter().try_for_each(|rows| write_rows(file, rows, suffix, MatrixForm::Dense))?;
        }
        data.truth.iter().try_for_each(|truth| hdf::write_array(file, "x_true", truth))
    };
    write_atomically(path, |temporary| hdf::write(temporary, fill))
}
