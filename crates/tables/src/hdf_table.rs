//! A table in HDF5: the matrix `a`, whose columns are named 1, 2, …, and vectors beside it.

use std::path::Path;

use eht_io::hdf::{open, read_numbers};
use eht_io::{Error, Result, bail, ensure};
use hdf5::File;
use ndarray::{Array2, ArrayD, Axis};

use crate::encoding::{Columns, Encoding, Input, Naming};
use crate::features::Features;
use crate::missing;
use crate::names::{self, listed, quoted};
use crate::number::{LARGEST, TOO_LARGE};
use crate::observations::{Observations, Wanted};
use crate::selection::{Missing, Selection};
use crate::table::{RawTable, Table};

pub(crate) fn read(path: &Path, selection: &Selection) -> Result<RawTable> {
    let (has_none, setting) = (selection.categorical.is_empty(), selection.setting("categorical"));
    ensure!(has_none, "is HDF5, which holds numbers alone: leave out {setting}");
    let file = open(path)?;
    let default = if file.link_exists("b") && !file.link_exists("y") { "b" } else { "y" };
    let target_name = selection.target.as_deref().unwrap_or(default);
    let mut a = matrix(&file)?;
    let naming = Naming::Places { least: a.ncols(), most: a.ncols() };
    let dropped = names::find_each(&selection.drop, |name| column_named(name, a.ncols()))?;
    let columns: Vec<usize> = (0..a.ncols()).filter(|j| !dropped.contains(j)).collect();
    let mut is_complete = vec![true; a.nrows()];
    for (i, row) in a.outer_iter().enumerate() {
        for &j in &columns {
            let is_known = is_known(row[j], selection, || entry_name(i, j))?;
            is_complete[i] &= is_known || selection.missing == Missing::Mean;
        }
    }
    let mut beside = |name: &str| vector(&file, name, selection, &mut is_complete);
    let target = beside(target_name)?;
    let weights = selection.weights.as_deref().map(&mut beside).transpose()?;
    let folds = selection.folds.as_deref().map(&mut beside).transpose()?;
    if let Some((i, weight)) = weights.iter().flatten().enumerate().find(|(_, it)| **it < 0.0) {
        bail!("the weight in row {i}, from 0, is {weight}, but must be at least 0");
    }

    let rows: Vec<usize> = (0..a.nrows()).filter(|&i| is_complete[i]).collect();
    for (axis, kept) in [(Axis(0), &rows), (Axis(1), &columns)] {
        if kept.len() < a.len_of(axis) {
            a = a.select(axis, kept);
        }
    }
    let kept = |values: Vec<f64>| rows.iter().map(|&i| values[i]).collect();
    let encoding = Encoding(Columns::Numbered(columns.iter().map(|&j| j as u32 + 1).collect()));
    let mut table = Table::raw(Features::Dense(a), encoding, naming, kept(target), target_name);
    table.weights = weights.map(kept);
    let incomplete_rows = is_complete.len() - rows.len();
    Ok(RawTable { table, target_levels: Vec::new(), folds: folds.map(kept), incomplete_rows })
}

pub(crate) fn observe(path: &Path, wanted: &Wanted<'_>) -> Result<Observations> {
    let (a, selection) = (matrix(&open(path)?)?, wanted.selection());
    wanted.check_places(a.ncols())?;
    let column = |input: &Input| {
        let j = column_named(&input.name, a.ncols())?;
        for (i, &value) in a.column(j).iter().enumerate() {
            is_known(value, &selection, || entry_name(i, j))?;
        }
        Ok(a.column(j).to_vec())
    };
    let values = wanted.inputs.iter().map(column).collect::<Result<_>>()?;
    Ok(Observations { rows: a.nrows(), values })
}

fn entry_name(i: usize, j: usize) -> String {
    format!("a[{i}, {j}]")
}

fn column_named(name: &str, columns: usize) -> Result<usize> {
    match name.parse::<usize>() {
        Ok(number) if (1..=columns).contains(&number) => Ok(number - 1),
        _ => bail!("has no column {}: those of a are named 1 to {columns}", quoted(name)),
    }
}

/// False for a missing value that is allowed.
fn is_known(value: f64, selection: &Selection, place: impl Fn() -> String) -> Result<bool> {
    match value {
        _ if value.abs() <= LARGEST => Ok(true),
        _ if !value.is_nan() => bail!("{} is {value:?}, {TOO_LARGE}", place()),
        _ if selection.missing != Missing::Error => Ok(false),
        _ => bail!("{} is NaN, {}", place(), missing::fault(selection)),
    }
}

fn dataset(file: &File, name: &str) -> Result<ArrayD<f64>> {
    let dataset = file.dataset(name).map_err(|_| {
        let members = listed(file.member_names().unwrap_or_default().iter().map(|it| quoted(it)));
        Error::Input(format!("has no dataset {}; it holds [{members}]", quoted(name)))
    })?;
    read_numbers(&dataset).map_err(|error| Error::Input(format!("{name}: {error}")))
}

fn matrix(file: &File) -> Result<Array2<f64>> {
    let a = dataset(file, "a")?;
    let shape = a.shape().to_vec();
    let matrix = a.into_dimensionality().ok().filter(|a: &Array2<f64>| !a.is_empty());
    matrix.ok_or_else(|| Error::Input(format!("a has the shape {shape:?}, but must be a matrix")))
}

/// A number for each row. It marks the rows whose number is missing.
fn vector(
    file: &File,
    name: &str,
    selection: &Selection,
    is_complete: &mut [bool],
) -> Result<Vec<f64>> {
    let (values, rows) = (dataset(file, name)?, is_complete.len());
    if values.len() != rows || !values.shape().contains(&rows) {
        bail!(
            "{name} has the shape {:?}, but needs one entry for each of the {rows} rows of a; \
             MATLAB, Octave, R and Julia must write the transpose of a",
            values.shape()
        );
    }
    for (i, &value) in values.iter().enumerate() {
        is_complete[i] &= is_known(value, selection, || format!("{name}[{i}]"))?;
    }
    Ok(values.into_iter().collect())
}
