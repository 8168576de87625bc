//! Reads a results file, and checks that its arrays agree.

use std::collections::BTreeMap;
use std::path::Path;

use eht_io::hdf::{self, read_numbers};
use eht_io::hdf_text::{read_list, read_texts};
use eht_io::{Error, Result, bail, check_format_version, ensure};
use hdf5::{Dataset, Group};
use ndarray::ArrayD;

use super::layout::{
    FORMAT_VERSION, GENERATORS, IDENTITY, MESSAGE, METHODS, OTHER_MACHINES, POSITION, RECOVERED,
    ROOT_NAMES, SOLVED,
};
use super::traces;
use crate::identity::Identity;
use crate::provenance::{Machine, Origin, Program, Provenance};
use crate::results::{CaseResults, Criteria, Results, SolverResults, StudyResults, Table};
use crate::trace::{TRACE, Trace};

/// Reads a whole results file.
pub fn read(path: &Path) -> Result<Results> {
    let read = || {
        // The system names a missing file more plainly than HDF5 does.
        std::fs::metadata(path).map_err(Error::input)?;
        read_root(&*hdf::open(path)?)
    };
    read().map_err(|error| error.within(path.display()))
}

/// Refuses a file from a later release. One that is absent or cannot be read passes.
pub fn refuse_newer_format(path: &Path) -> Result<()> {
    let version = hdf::open(path).and_then(|file| file.dataset("format_version")?.read_scalar());
    let version = f64::max(version.unwrap_or(1.0), f64::from(FORMAT_VERSION));
    check_format_version(version, FORMAT_VERSION).map_err(|error| error.within(path.display()))
}

fn read_root(root: &Group) -> Result<Results> {
    check_format_version(dataset(root, "format_version")?.read_scalar()?, FORMAT_VERSION)?;
    let status_names = texts(root, "status_names")?;
    let mut studies = Vec::new();
    for (id, group) in ordered_groups(root, &ROOT_NAMES)? {
        let cases = ordered_groups(&group, &[])?.into_iter().map(|(id, group)| {
            read_case(id, &group, &status_names).map_err(|error| error.within(group.name()))
        });
        let cases: Vec<_> = cases.collect::<Result<_>>()?;
        let lineup =
            |case: &CaseResults| Vec::from_iter(case.solvers.iter().map(|it| it.id.clone()));
        let first = cases.first().map(lineup).unwrap_or_default();
        let are_alike = !first.is_empty() && cases.iter().all(|case| lineup(case) == first);
        ensure!(are_alike, "{} needs cases that all have the same solvers", id.name);
        let criteria = Criteria {
            objective_tolerance: group.attr("objective_tolerance")?.read_scalar()?,
            recovery_tolerance: group.attr("recovery_tolerance")?.read_scalar()?,
        };
        let text = texts(root, &format!("provenance/studies/{}", id.name))?.concat();
        let origins = |kind| read_origins(&root.group("provenance")?, kind, &id.name);
        let (methods, generators) = (origins(METHODS)?, origins(GENERATORS)?);
        studies.push(StudyResults { id, text, criteria, cases, methods, generators });
    }
    Ok(Results { provenance: read_provenance(&root.group("provenance")?)?, studies })
}

fn read_provenance(group: &Group) -> Result<Provenance> {
    let text = |name| texts(group, name).map(|texts| texts.concat());
    let (version, commit) = (text("version")?, text("commit")?);
    let program = Program { version, commit, code: text("code")?, profile: text("profile")? };
    let mut machines = vec![read_machine(group)?];
    if has_member(group, OTHER_MACHINES)? {
        let others = group.group(OTHER_MACHINES)?;
        for number in 1..=others.member_names()?.len() {
            machines.push(read_machine(&others.group(&format!("m{number}"))?)?);
        }
    }
    let threads = dataset(group, "threads")?.read_scalar()?;
    Ok(Provenance { seed: text("seed")?, program, threads, machines })
}

fn read_origins(provenance: &Group, kind: &str, study: &str) -> Result<BTreeMap<String, Origin>> {
    if !has_member(provenance, kind)? || !has_member(&provenance.group(kind)?, study)? {
        return Ok(BTreeMap::new());
    }
    let parent = provenance.group(&format!("{kind}/{study}"))?;
    let read = |name: String| {
        let group = parent.group(&name)?;
        let text = |name| match has_member(&group, name)? {
            true => texts(&group, name).map(|texts| texts.concat()),
            false => Ok(String::new()),
        };
        let (parameters, source) = (text("parameters")?, text("source")?);
        let origin =
            Origin { parameters, source, packages: text("packages")?, program: text("program")? };
        Ok((text("label")?, origin))
    };
    parent.member_names()?.into_iter().map(read).collect()
}

fn read_machine(group: &Group) -> Result<Machine> {
    let text = |name| texts(group, name).map(|texts| texts.concat());
    Ok(Machine {
        cpu: text("cpu")?,
        simd: text("simd")?,
        blas_build: text("blas_build")?,
        blas_kernel: text("blas_kernel")?,
        blas_threaded: dataset(group, "blas_threaded")?.read_scalar::<u8>()? != 0,
    })
}

fn read_case(id: Identity, group: &Group, status_names: &[String]) -> Result<CaseResults> {
    let mut arrays = read_arrays(&group.group("instance")?)?;
    let trials: Vec<i32> = take_column(&mut arrays, "trial")?.map(|trial| trial as i32).collect();
    let parameters = arrays.extract_if(.., |_, array| array.ndim() == 0);
    let parameters = parameters.map(|(name, scalar)| (name, scalar.sum())).collect();
    let instance = table(arrays, trials.len())?;
    let solvers = ordered_groups(group, &["instance"])?.into_iter().map(|(id, group)| {
        let name = id.name.clone();
        read_solver(id, &group, trials.len(), status_names).map_err(|error| error.within(name))
    });
    let solvers = solvers.collect::<Result<_>>()?;
    Ok(CaseResults { id, trials, parameters, instance, solvers })
}

fn read_solver(
    id: Identity,
    group: &Group,
    trials: usize,
    status_names: &[String],
) -> Result<SolverResults> {
    let mut measures = table(read_arrays(group)?, trials)?;
    measures.0.retain(|name, _| name != SOLVED && name != RECOVERED);
    let name = |code: f64| {
        let name = status_names.get(code as usize).cloned();
        name.ok_or_else(|| Error::Input(format!("the status {code} is not in status_names")))
    };
    let status = take_column(&mut measures.0, "status")?.map(name).collect::<Result<_>>()?;
    let messages = if has_member(group, MESSAGE)? {
        read_list(&group.dataset(MESSAGE)?, trials).map_err(|it| it.within(MESSAGE))?
    } else {
        vec![String::new(); trials]
    };
    let is_command = group.attr("self_timed")?.read_scalar::<u8>()? != 0;
    let traces = read_traces(group, trials)?;
    Ok(SolverResults { id, is_command, status, messages, measures, traces })
}

type Arrays = BTreeMap<String, ArrayD<f64>>;

fn read_traces(solver: &Group, trials: usize) -> Result<BTreeMap<String, Trace>> {
    if !has_member(solver, TRACE)? {
        return Ok(BTreeMap::new());
    }
    let group = solver.group(TRACE)?;
    let read = |name: String| {
        let trace = traces::read(&group.dataset(&name)?, trials);
        Ok((name.clone(), trace.map_err(|error| error.within(format!("{TRACE}/{name}")))?))
    };
    group.member_names()?.into_iter().map(read).collect()
}

fn read_arrays(group: &Group) -> Result<Arrays> {
    let mut names = group.member_names()?;
    names.retain(|name| name != MESSAGE && name != TRACE);
    let read = |name: String| {
        let numbers = read_numbers(&*group.dataset(&name)?).map_err(|it| it.within(&name))?;
        Ok((name, numbers))
    };
    names.into_iter().map(read).collect()
}

fn table(arrays: Arrays, trials: usize) -> Result<Table> {
    for (name, array) in &arrays {
        let shape = array.shape();
        let fits = !array.is_empty() && shape.first() == Some(&trials);
        ensure!(fits, "{name} has the shape {shape:?}, but there are {trials} trials");
    }
    Ok(Table(arrays))
}

fn take_column(arrays: &mut Arrays, name: &str) -> Result<impl Iterator<Item = f64> + use<>> {
    let column = arrays.remove(name).filter(|array| array.ndim() == 1 && !array.is_empty());
    let Some(column) = column else { bail!("{name} is missing, or is not a list") };
    Ok(column.into_iter())
}

fn ordered_groups(parent: &Group, except: &[&str]) -> Result<Vec<(Identity, Group)>> {
    let mut groups = Vec::new();
    // By name: asking an object for its name makes HDF5 search the whole file.
    for name in parent.member_names()?.into_iter().filter(|name| !except.contains(&name.as_str())) {
        let group = parent.group(&name)?;
        let position: i32 = group.attr(POSITION)?.read_scalar()?;
        groups.push((position, read_identity(name, &group)?, group));
    }
    groups.sort_by_key(|(position, ..)| *position);
    Ok(groups.into_iter().map(|(_, id, group)| (id, group)).collect())
}

fn read_identity(name: String, group: &Group) -> Result<Identity> {
    let present = group.attr_names()?;
    let has = |key: &str| present.iter().any(|name| name == key);
    let attribute = |key: &str| if has(key) { read_texts(&*group.attr(key)?) } else { Ok(None) };
    if let Some(text) = attribute(IDENTITY)? {
        let mut lines = text.iter().flat_map(|it| it.split('\n')).map(str::to_owned);
        let (label, family) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        let grid = std::iter::from_fn(|| lines.next().zip(lines.next())).collect();
        return Ok(Identity { name, label, family, grid });
    }
    let label = attribute("label")?.map_or_else(|| name.clone(), |texts| texts.concat());
    let family = attribute("family")?.map_or_else(|| label.clone(), |texts| texts.concat());
    let [keys, values] =
        [attribute("grid_keys")?, attribute("grid_values")?].map(Option::unwrap_or_default);
    Ok(Identity { name, label, family, grid: keys.into_iter().zip(values).collect() })
}

/// HDF5's own test takes damage for absence.
fn has_member(group: &Group, name: &str) -> Result<bool> {
    Ok(group.member_names()?.iter().any(|member| member == name))
}

fn dataset(group: &Group, name: &str) -> Result<Dataset> {
    group.dataset(name).or_else(|cause| match group.member_names() {
        Ok(names) if !name.contains('/') && !names.iter().any(|it| it == name) => {
            bail!("has no {name}, so it is not a results file")
        }
        _ => Err(Error::from(cause).within(name)),
    })
}

fn texts(group: &Group, name: &str) -> Result<Vec<String>> {
    read_texts(&*dataset(group, name)?)?.ok_or_else(|| Error::Input(format!("{name} is not text")))
}
