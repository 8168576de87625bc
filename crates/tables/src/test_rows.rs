//! A second file, as further rows of a table that has been read.

use std::path::Path;

use eht_io::memory::check_fits;
use eht_io::{Result, bail, ensure};
use eht_linalg::Matrix;
use ndarray::Array2;
use sprs::TriMatI;

use crate::encoding::{Columns, Input};
use crate::format::{TableSource, read_observations, read_table};
use crate::label::Label;
use crate::observations::{Observations, Unseen, Wanted};
use crate::selection::{Missing, Selection};
use crate::table::Table;

/// Rows in the columns that [`Table::by_rows`] gives.
pub struct TestRows {
    /// NaN stands for a missing value, or for a level that the table lacks.
    pub features: Matrix<'static>,
    /// Coded as the table's.
    pub target: Vec<f64>,
}

/// Reads a file with the columns and the target of a table, which has at most two classes.
pub fn read_test_rows(table: &Table<'_>, path: &Path, selection: &Selection) -> Result<TestRows> {
    match &table.features {
        Matrix::Sparse(_) if matches!(table.encoding.0, Columns::Numbered(_)) => {
            by_indices(table, &read_table(path, selection)?)
        }
        _ => by_names(table, path, selection),
    }
}

/// Two files of LIBSVM seldom end at the same index. One that the table lacks can have no coefficient.
fn by_indices(table: &Table<'_>, test: &Table<'_>) -> Result<TestRows> {
    let (Columns::Numbered(known), Columns::Numbered(numbers), Matrix::Sparse(entries)) =
        (&table.encoding.0, &test.encoding.0, &test.features)
    else {
        bail!("must be in LIBSVM's format, as the table is");
    };
    ensure!(test.classes == table.classes, "has other classes than the table");
    let mut matrix = TriMatI::new((entries.rows(), table.place_by_rows(known.len() - 1) + 1));
    for (&entry, (i, j)) in entries.iter() {
        if let Ok(column) = known.binary_search(&numbers[j as usize]) {
            matrix.add_triplet(i as usize, table.place_by_rows(column), entry);
        }
    }
    Ok(TestRows { features: Matrix::sparse(matrix.to_csr()), target: test.target.clone() })
}

fn by_names(table: &Table<'_>, path: &Path, selection: &Selection) -> Result<TestRows> {
    let (mut firsts, width) = (table.encoding.first_columns(), table.encoding.width());
    let inputs = Vec::from_iter(firsts.iter().map(|&j| table.encoding.input(j)));
    firsts.push(width);
    let texts = table.classes.iter().flatten().filter_map(|label| match label {
        Label::Text(text) => Some(text.clone()),
        Label::Number(_) => None,
    });
    let outcomes = [Input::new(table.target_name.clone(), texts.collect())];
    let wanted = Wanted {
        inputs: &inputs,
        used_levels: &Vec::from_iter(inputs.iter().map(|it| Vec::from_iter(0..it.levels.len()))),
        ranges: &vec![None; inputs.len()],
        outcomes: &outcomes,
        names: &Vec::from_iter(inputs.iter().chain(&outcomes).map(|it| it.name.as_str())),
        naming: table.naming,
        last_index: None,
        unseen: Unseen::Mean,
        carry: &[],
        selection: Selection {
            missing: selection.missing,
            reading: selection.reading.clone(),
            spelling: selection.spelling,
            ..Selection::default()
        },
    };
    let Observations { rows, values, outcomes, .. } =
        read_observations(TableSource::File(path), &wanted)?;
    let Some(Some(outcome)) = outcomes.first() else {
        bail!("has no target {:?}", table.target_name)
    };
    let is_complete =
        |&i: &usize| outcome[i].is_finite() && values.iter().all(|it| !it[i].is_nan());
    let kept =
        Vec::from_iter((0..rows).filter(|i| selection.missing != Missing::Drop || is_complete(i)));
    ensure!(!kept.is_empty(), "has no complete row");
    check_fits("its rows", 8.0 * kept.len() as f64 * width as f64)?;

    let (mut features, mut target) = (Array2::zeros((kept.len(), width)), Vec::new());
    for (mut row, &i) in features.outer_iter_mut().zip(&kept) {
        for ((input, values), ends) in inputs.iter().zip(&values).zip(firsts.windows(2)) {
            let is_unseen = !input.levels.is_empty() && values[i] == Observations::UNSEEN;
            let value = if is_unseen && !input.is_flag { f64::NAN } else { values[i] };
            input.encode(value, ends[0]..ends[1], |j, entry| row[j] = entry);
        }
        let Some(code) = code_of(table, outcome[i]) else {
            bail!(
                "row {} lacks {:?}, or has a value there that the table cannot",
                i + 1,
                table.target_name
            );
        };
        target.push(code);
    }
    Ok(TestRows { features: features.into(), target })
}

/// A class in words has been read as its place.
fn code_of(table: &Table<'_>, value: f64) -> Option<f64> {
    let place = match table.classes.as_deref() {
        None => return value.is_finite().then_some(value),
        Some([Label::Text(_), ..]) => (value >= 0.0).then_some(value)?,
        Some(classes) => classes.iter().position(|it| *it == Label::Number(value))? as f64,
    };
    Some(2.0 * place - 1.0)
}
