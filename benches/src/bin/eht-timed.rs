//! Our side of `cargo xtask compare`, where `eht` itself would do more work than NumPy does.
//! It prints JSON.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use eht_core::{Options, solve};
use eht_fit::{Fit, Matrix, Model, Proof, Select};
use eht_harness::run::{RunSettings, StudyRun};
use eht_harness::{BuiltIn, Parameters, Plan, ProblemFile, Setting, Study};
use eht_io::hdf;
use eht_problems::{Products, Task, USUAL_GRADIENTS, family};
use eht_results::{Program, RESULTS_FILE, Results};
use ndarray::{Array2, ShapeBuilder};
use serde_json::{Value, json};
use sprs::CsMat;

const NUMPYS_STUDIES: [&str; 3] = ["example2_curves", "example2_profiles", "example3_errors"];
const RUNS: usize = 3;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let answer = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["ensembles", flags @ ..] => ensembles(studies(flags)?)?,
        ["unsaved", folder, flags @ ..] => unsaved(studies(flags)?, Path::new(folder))?,
        ["solve", file] => one_solve(Path::new(file))?,
        ["auto", file] => auto(Path::new(file))?,
        ["rival", file, name, flags @ ..] => one_rival(Path::new(file), name, flags)?,
        ["fit", file, loss, size, variant] => {
            one_fit(Path::new(file), loss, size.parse()?, variant, Proof::Quick)?
        }
        ["fits", file, rule, repeats] => fits(Path::new(file), rule, repeats.parse()?)?,
        ["prove", file, loss, size, seconds] => {
            let proof = Proof::Full { max_seconds: seconds.parse()? };
            one_fit(Path::new(file), loss, size.parse()?, "columns", proof)?
        }
        _ => bail!(
            "usage: eht-timed ensembles | unsaved FOLDER | solve PROBLEM | auto PROBLEM | rival PROBLEM NAME | fit TABLE LOSS SIZE VARIANT | fits TABLE RULE REPEATS | prove TABLE LOSS SIZE SECONDS"
        ),
    };
    println!("{answer}");
    Ok(())
}

/// The paper's studies, as `eht reproduce` would run them with these flags.
fn studies(flags: &[&str]) -> Result<Vec<Study>> {
    let studies = eht_paper::studies()?.into_iter();
    match flags {
        [] => Ok(studies.collect()),
        ["--trials", count] => studies.map(|it| Ok(it.with_trials(count.parse()?))).collect(),
        _ => bail!("the one flag is --trials N"),
    }
}

/// The paper's four solvers on its three ensembles, with nothing stored or drawn.
fn ensembles(studies: Vec<Study>) -> Result<Value> {
    let start = Instant::now();
    let studies = studies.into_iter().filter(|it| NUMPYS_STUDIES.contains(&it.name()));
    in_memory(studies.map(|study| study.with_only(eht_paper::AT_PAPER_SETTINGS)).collect())?;
    Ok(json!({"seconds": start.elapsed().as_secs_f64()}))
}

/// All of `eht reproduce` except its pieces: nothing is on disk until the last trial has ended.
fn unsaved(studies: Vec<Study>, folder: &Path) -> Result<Value> {
    let file = folder.join(RESULTS_FILE);
    std::fs::create_dir_all(folder)?;
    eht_results::write(&in_memory(studies)?, &file)?;
    eht_report::write(
        &eht_paper::report(&eht_results::read(&file)?, &Default::default())?,
        folder,
    )?;
    Ok(Value::Null)
}

fn in_memory(studies: Vec<Study>) -> Result<Results> {
    let studies = Vec::from_iter(studies.into_iter().map(Study::into_definition));
    let plan = Plan::new(&studies, Program::new("", "", ""), None)?;
    Ok(StudyRun::new(studies, plan, RunSettings::default())?.in_memory()?)
}

/// What `eht solve` does with the paper's parameters, timed from when the matrix is in memory.
fn one_solve(path: &Path) -> Result<Value> {
    let file = ProblemFile::read(path)?;
    let start = Instant::now();
    let loss = file.instance.data.loss(Products::Tuned, USUAL_GRADIENTS)?;
    let solution =
        solve(&file.problem(&*loss)?, &eht_benches::algorithm_1(), &Options::new(), None)?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(json!({"seconds": seconds, "iterations": solution.iterations(), "x": solution.x()}))
}

/// The default solver on one thread, timed from when the matrix is in memory by columns.
fn auto(path: &Path) -> Result<Value> {
    use_threads(1)?;
    let mut file = ProblemFile::read(path)?;
    if let Matrix::Dense(a) = &mut file.instance.data.matrix {
        *a = by_columns(&a.to_owned()).into();
    }
    let start = Instant::now();
    let loss = file.instance.data.loss(Products::Tuned, USUAL_GRADIENTS)?;
    let solution = file.problem(&*loss)?.solve()?;
    Ok(json!({"seconds": start.elapsed().as_secs_f64(), "x": solution.x()}))
}

/// A solver on one thread, timed from when the matrix is in memory: the least of several runs.
fn one_rival(path: &Path, name: &str, flags: &[&str]) -> Result<Value> {
    use_threads(1)?;
    let l1 = if let ["--l1", weight] = flags {
        Some(("l1".to_owned(), Setting::Number(weight.parse()?)))
    } else {
        None
    };
    let (mut file, built_in) = (ProblemFile::read(path)?, BuiltIn::named(name)?);
    if let (["--by-columns"], Matrix::Dense(a)) = (flags, &mut file.instance.data.matrix) {
        *a = by_columns(&a.to_owned()).into();
    }
    let (solver, data) = (
        built_in.build(&Parameters { own: l1.into_iter().collect(), ..Parameters::default() })?,
        &file.instance.data,
    );
    let (options, mut seconds, mut x) = (Options::new(), f64::INFINITY, Vec::new());
    let mut status = "";
    for _ in 0..RUNS {
        // As in a study. Any Gram matrix is formed later, in the solve.
        let loss = if built_in.works_on_data {
            data.loss(Products::Tuned, 0)?
        } else {
            data.loss(Products::Tuned, USUAL_GRADIENTS)?
        };
        let problem = file.problem(&*loss)?;
        let start = Instant::now();
        let task = Task::new(data, &problem, &options, None);
        let answer = solver.solve(task.with_validation(file.instance.validation.as_ref()))?;
        // A rival's own clock stops before its answer is judged. A method's misses the Gram matrix.
        let own = answer.effort.seconds.filter(|_| built_in.works_on_data);
        status = answer.status.name();
        (seconds, x) = (seconds.min(own.unwrap_or(start.elapsed().as_secs_f64())), answer.x);
    }
    Ok(json!({"seconds": seconds, "x": x, "status": status}))
}

/// A path, timed from when the matrix is in memory. It is by columns and on one thread, unless the
/// variant is `rows`, `f32` or `two-threads`.
fn one_fit(path: &Path, loss: &str, size: usize, variant: &str, proof: Proof) -> Result<Value> {
    use_threads(if variant == "two-threads" { 2 } else { 1 })?;
    let file = hdf::open(path)?;
    let (a, y) = (table_matrix(path, variant)?, file.dataset("y")?.read_raw::<f64>()?);
    let times = file.dataset("times").ok().map(|it| it.read_raw::<f64>()).transpose()?;
    let family = family::named(loss).context("no loss has that name")?;
    let start = Instant::now();
    let mut fit = Fit::new(family, a.view(), y)?;
    if let Some(times) = times {
        fit = fit.with_times(times)?;
    }
    let path = fit.with_max_size(size).with_proof(proof).run()?;
    let seconds = start.elapsed().as_secs_f64();
    let supports: Vec<_> = path.models().iter().map(|model| model.columns()).collect();
    let losses: Vec<_> = path.models().iter().map(|model| model.loss()).collect();
    let gaps: Vec<_> = path.models().iter().map(Model::gap).collect();
    Ok(json!({"seconds": seconds, "supports": supports, "losses": losses, "gaps": gaps}))
}

/// The median time of a regression on all cores, as the Python package makes it, and its coefficients.
fn fits(path: &Path, rule: &str, repeats: usize) -> Result<Value> {
    eht_linalg::openblas::set_blas_threads(1);
    let file = hdf::open(path)?;
    let (a, y) =
        (by_columns::<f64>(&file.dataset("a")?.read()?), file.dataset("y")?.read_raw::<f64>()?);
    let select = if rule == "predict" { Select::Predict } else { Select::Ebic };
    let (mut seconds, mut coefficients) = (Vec::new(), Vec::new());
    for _ in 0..repeats {
        let start = Instant::now();
        let path = Fit::least_squares(&a, &y[..])?.with_select(select).run()?;
        seconds.push(start.elapsed().as_secs_f64());
        coefficients = path.selected().coefficients().to_vec();
    }
    seconds.sort_by(f64::total_cmp);
    Ok(json!({"seconds": seconds.get(repeats / 2), "coefficients": coefficients}))
}

/// A dense `a`, or the three arrays of one that is compressed by columns.
fn table_matrix(path: &Path, variant: &str) -> Result<Matrix<'static>> {
    let file = hdf::open(path)?;
    if let Ok(dense) = file.dataset("a") {
        return Ok(match variant {
            "rows" => dense.read_2d::<f64>()?.into(),
            "f32" => by_columns::<f32>(&dense.read()?).into(),
            _ => by_columns::<f64>(&dense.read()?).into(),
        });
    }
    let starts = file.dataset("starts")?.read_raw()?;
    let shape = (file.dataset("y")?.size(), starts.len() - 1);
    let (rows, entries) = (file.dataset("rows")?.read_raw()?, file.dataset("entries")?.read_raw()?);
    Ok(CsMat::<f64>::new_csc(shape, starts, rows, entries).into())
}

fn by_columns<T: Copy + Default>(a: &Array2<T>) -> Array2<T> {
    let mut entries = vec![T::default(); a.len()];
    transpose::transpose(
        a.as_slice().expect("it was read by rows"),
        &mut entries,
        a.ncols(),
        a.nrows(),
    );
    Array2::from_shape_vec(a.dim().f(), entries).expect("the entries fill the shape")
}

fn use_threads(count: usize) -> Result<()> {
    eht_linalg::openblas::set_blas_threads(count);
    Ok(rayon::ThreadPoolBuilder::new().num_threads(count).build_global()?)
}
