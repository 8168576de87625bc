//! Writes a results file.

use std::path::Path;

use hdf5::{File, Group, H5Type};

use super::text::{write_text, write_texts};
use super::{POSITION, STATUS_NAMES};
use crate::FORMAT_VERSION;
use crate::atomic::write_atomically;
use crate::error::Result;
use crate::results::{CaseResults, Results, SolverResults, Table};

/// About how many numbers are compressed together.
const CHUNK_ENTRIES: usize = 1 << 16;

impl Results {
    /// Writes the results under a temporary name, and then renames them to `path`.
    pub fn write(&self, path: &Path) -> Result<()> {
        write_atomically(path, |temporary| {
            let file = File::create(temporary)?;
            self.write_into(&file)?;
            file.close()
        })
    }

    fn write_into(&self, root: &Group) -> hdf5::Result<()> {
        write_number(root, "format_version", FORMAT_VERSION as i32)?;
        write_texts(root, "status_names", &STATUS_NAMES)?;
        self.write_provenance(&root.create_group("provenance")?)?;
        for (position, study) in self.studies.iter().enumerate() {
            let group = create_ordered(root, &study.name, position)?;
            for (position, case) in study.cases.iter().enumerate() {
                write_case(&create_ordered(&group, &case.name, position)?, case)?;
            }
        }
        Ok(())
    }

    fn write_provenance(&self, group: &Group) -> hdf5::Result<()> {
        let provenance = &self.provenance;
        write_text(group, "seed", &provenance.seed)?;
        write_text(group, "version", &provenance.version)?;
        write_text(group, "commit", &provenance.commit)?;
        write_text(group, "profile", &provenance.profile)?;
        write_text(group, "cpu", &provenance.cpu)?;
        write_number(group, "threads", provenance.threads as i32)?;
        write_text(group, "simd", &provenance.simd)?;
        write_text(group, "blas_build", &provenance.blas_build)?;
        write_text(group, "blas_kernel", &provenance.blas_kernel)?;
        write_number(group, "blas_threaded", u8::from(provenance.blas_threaded))?;
        let texts = group.create_group("studies")?;
        self.studies.iter().try_for_each(|study| write_text(&texts, &study.name, &study.text))
    }
}

fn write_case(group: &Group, case: &CaseResults) -> hdf5::Result<()> {
    let instance = group.create_group("instance")?;
    instance.new_dataset_builder().with_data(&case.trials).create("trial")?;
    for (name, &value) in &case.parameters {
        write_number(&instance, name, value)?;
    }
    write_table(&instance, &case.instance)?;
    for (position, solver) in case.solvers.iter().enumerate() {
        write_solver(&create_ordered(group, &solver.label, position)?, solver)?;
    }
    Ok(())
}

fn write_solver(group: &Group, solver: &SolverResults) -> hdf5::Result<()> {
    let code = |status: &String| match STATUS_NAMES.iter().position(|name| name == status) {
        Some(code) => Ok(code as u8),
        None => Err(hdf5::Error::from(format!("the status {status} has no code"))),
    };
    let codes = solver.status.iter().map(code).collect::<hdf5::Result<Vec<u8>>>()?;
    group.new_dataset_builder().with_data(&codes).create("status")?;
    write_table(group, &solver.measures)
}

fn write_table(group: &Group, table: &Table) -> hdf5::Result<()> {
    for (name, values) in &table.0 {
        let mut dataset = group.new_dataset_builder();
        if let [trials, rest @ ..] = values.shape()
            && !rest.is_empty()
        {
            let trials_a_chunk = (CHUNK_ENTRIES / rest.iter().product::<usize>()).clamp(1, *trials);
            dataset = dataset.chunk([&[trials_a_chunk], rest].concat()).deflate(1);
        }
        dataset.with_data(values).create(name.as_str())?;
    }
    Ok(())
}

fn create_ordered(parent: &Group, name: &str, position: usize) -> hdf5::Result<Group> {
    let group = parent.create_group(name)?;
    group.new_attr::<i32>().create(POSITION)?.write_scalar(&(position as i32))?;
    Ok(group)
}

fn write_number<T: H5Type>(group: &Group, name: &str, value: T) -> hdf5::Result<()> {
    group.new_dataset::<T>().create(name)?.write_scalar(&value)
}
