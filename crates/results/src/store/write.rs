//! Writes a results file.

use std::collections::BTreeMap;
use std::path::Path;

use eht_io::hdf::{write_array, write_attribute, write_number};
use eht_io::hdf_text::{
    MAX_TEXT_BYTES, write_fixed_attribute, write_text, write_text_attribute, write_texts,
};
use eht_io::{Result, write_atomically};
use hdf5::Group;

use super::layout::{
    FORMAT_VERSION, GENERATORS, IDENTITY, MESSAGE, METHODS, OTHER_MACHINES, POSITION, RECOVERED,
    SOLVED, STATUS_NAMES,
};
use super::traces;
use crate::comparison::Comparison;
use crate::identity::{Identity, identifier, make_distinct};
use crate::provenance::{Machine, Origin, Provenance};
use crate::results::{CaseResults, Criteria, Results, SolverResults, Table};

/// Writes the results under a temporary name, and then renames them to `path`.
pub fn write(results: &Results, path: &Path) -> Result<()> {
    write_atomically(path, |temporary| write_to(results, temporary))
}

/// Writes the results straight to `path`.
pub fn write_to(results: &Results, path: &Path) -> Result<()> {
    eht_io::hdf::write_checked(path, |file| write_into(results, file))
}

fn write_into(results: &Results, root: &Group) -> hdf5::Result<()> {
    write_number(root, "format_version", FORMAT_VERSION as i32)?;
    write_texts(root, "status_names", &STATUS_NAMES)?;
    write_provenance(results, &root.create_group("provenance")?)?;
    for (position, study) in results.studies.iter().enumerate() {
        let group = create_ordered(root, &study.id, position)?;
        write_attribute(&group, "objective_tolerance", study.criteria.objective_tolerance)?;
        write_attribute(&group, "recovery_tolerance", study.criteria.recovery_tolerance)?;
        for (position, case) in study.cases.iter().enumerate() {
            write_case(&create_ordered(&group, &case.id, position)?, case, study.criteria)?;
        }
    }
    Ok(())
}

fn write_provenance(results: &Results, group: &Group) -> hdf5::Result<()> {
    let Provenance { seed, program, threads, machines } = &results.provenance;
    write_text(group, "seed", seed)?;
    write_text(group, "version", &program.version)?;
    write_text(group, "commit", &program.commit)?;
    write_text(group, "code", &program.code)?;
    write_text(group, "profile", &program.profile)?;
    write_text(group, "products", results.products())?;
    write_number(group, "threads", *threads as i32)?;
    for (number, machine) in machines.iter().enumerate() {
        let name = format!("{OTHER_MACHINES}/m{number}");
        let own = if number == 0 { group.clone() } else { group.create_group(&name)? };
        write_machine(&own, machine)?;
    }
    let texts = group.create_group("studies")?;
    for study in &results.studies {
        write_text(&texts, &study.id.name, &study.text)?;
        write_origins(group, &format!("{METHODS}/{}", study.id.name), &study.methods)?;
        write_origins(group, &format!("{GENERATORS}/{}", study.id.name), &study.generators)?;
    }
    Ok(())
}

fn write_origins(
    parent: &Group,
    path: &str,
    origins: &BTreeMap<String, Origin>,
) -> hdf5::Result<()> {
    let id = |label: &String| Identity {
        name: identifier(label),
        label: label.clone(),
        family: String::new(),
        grid: Vec::new(),
    };
    let mut ids = Vec::from_iter(origins.keys().map(id));
    make_distinct("solver", &mut ids, &[]).expect("a map has each label once");
    for (id, Origin { parameters, source, packages, program }) in ids.iter().zip(origins.values()) {
        let group = parent.create_group(&format!("{path}/{}", id.name))?;
        let texts = [
            ("label", &id.label),
            ("parameters", parameters),
            ("source", source),
            ("packages", packages),
            ("program", program),
        ];
        for (name, text) in texts.into_iter().filter(|(_, text)| !text.is_empty()) {
            write_text(&group, name, &fitted(text))?;
        }
    }
    Ok(())
}

/// As much as a dataset can hold, with a mark where it was cut.
fn fitted(text: &str) -> String {
    let (text, mark) = (text.replace('\0', " "), "\n[The rest is cut.]");
    if text.len() <= MAX_TEXT_BYTES {
        return text;
    }
    text[..text.floor_char_boundary(MAX_TEXT_BYTES - mark.len())].to_owned() + mark
}

fn write_machine(group: &Group, machine: &Machine) -> hdf5::Result<()> {
    write_text(group, "cpu", &machine.cpu)?;
    write_text(group, "simd", &machine.simd)?;
    write_text(group, "blas_build", &machine.blas_build)?;
    write_text(group, "blas_kernel", &machine.blas_kernel)?;
    write_number(group, "blas_threaded", u8::from(machine.blas_threaded))
}

fn write_case(group: &Group, case: &CaseResults, criteria: Criteria) -> hdf5::Result<()> {
    let instance = group.create_group("instance")?;
    write_array(&instance, "trial", &case.trials)?;
    for (name, &value) in &case.parameters {
        write_number(&instance, name, value)?;
    }
    write_table(&instance, &case.instance)?;
    let comparison = Comparison::new(vec![case], criteria);
    for (position, solver) in case.solvers.iter().enumerate() {
        let group = create_ordered(group, &solver.id, position)?;
        let bytes = |flags: Vec<bool>| flags.into_iter().map(u8::from).collect::<Vec<_>>();
        write_array(&group, SOLVED, &bytes(comparison.solved(position)))?;
        if comparison.has("rel_err_true") {
            write_array(&group, RECOVERED, &bytes(comparison.recovered(position)))?;
        }
        write_solver(&group, solver)?;
    }
    Ok(())
}

fn write_solver(group: &Group, solver: &SolverResults) -> hdf5::Result<()> {
    let code = |status: &String| match STATUS_NAMES.iter().position(|name| name == status) {
        Some(code) => Ok(code as u8),
        None => Err(hdf5::Error::from(format!("the status {status} has no code"))),
    };
    let codes = solver.status.iter().map(code).collect::<hdf5::Result<Vec<u8>>>()?;
    write_array(group, "status", &codes)?;
    write_attribute(group, "self_timed", u8::from(solver.is_command))?;
    if solver.messages.iter().any(|message| !message.is_empty()) {
        let messages: Vec<&str> = solver.messages.iter().map(String::as_str).collect();
        write_texts(group, MESSAGE, &messages)?;
    }
    solver.traces.iter().try_for_each(|(name, trace)| traces::write(group, name, trace))?;
    write_table(group, &solver.measures)
}

fn write_table(group: &Group, table: &Table) -> hdf5::Result<()> {
    table.0.iter().try_for_each(|(name, values)| write_array(group, name, values))
}

fn create_ordered(parent: &Group, id: &Identity, position: usize) -> hdf5::Result<Group> {
    let group = parent.create_group(&id.name)?;
    write_attribute(&group, POSITION, position as i32)?;
    write_text_attribute(&group, "label", &[&id.label], &[])?;
    let pairs = id.grid.iter().flat_map(|(key, value)| [&key[..], value]);
    let lines: Vec<&str> = [&id.label[..], &id.family].into_iter().chain(pairs).collect();
    write_fixed_attribute(&group, IDENTITY, &lines.join("\n"))?;
    if !id.grid.is_empty() {
        let (keys, values): (Vec<_>, Vec<_>) =
            id.grid.iter().map(|(key, value)| (&key[..], &value[..])).unzip();
        write_text_attribute(&group, "family", &[&id.family], &[])?;
        write_text_attribute(&group, "grid_keys", &keys, &[keys.len()])?;
        write_text_attribute(&group, "grid_values", &values, &[values.len()])?;
    }
    Ok(group)
}
