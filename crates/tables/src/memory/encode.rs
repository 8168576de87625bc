//! From the columns of a table in memory to the matrix that is fitted.

use std::collections::BTreeSet;

use eht_io::{Result, bail, ensure, memory};
use ndarray::{Array2, ShapeBuilder};

use super::columns::{InMemory, Values, check_value};
use super::texts::{TextKind, Texts};
use crate::encoding::{Columns, Encoding, Input};
use crate::features::{Features, SparseMatrix};
use crate::missing::{Codes, Gaps};
use crate::names::{find_each, listed, quoted};
use crate::number::LARGEST;
use crate::selection::{Missing, Selection};
use crate::summaries::Summaries;

pub(super) struct Encoded<'a> {
    pub features: Features<'a>,
    pub encoding: Encoding,
    /// If they had to be found anyway.
    pub summaries: Option<Summaries>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The rows that no missing value has left out so far.
pub(super) struct KeptRows {
    is_kept: Vec<bool>,
    pub gaps: Gaps,
}

impl KeptRows {
    pub fn all(rows: usize) -> Self {
        Self { is_kept: vec![true; rows], gaps: Gaps::default() }
    }

    pub fn leave_out_missing(&mut self, name: &str, values: &[f64]) {
        (0..values.len()).filter(|&i| values[i].is_nan()).for_each(|i| self.leave_out(i, name));
    }

    fn leave_out(&mut self, row: usize, name: &str) {
        self.is_kept[row] = false;
        self.gaps.add(name);
    }

    /// Checks one value of a feature, and leaves out its row if it is missing and the user asks so.
    fn check(&mut self, value: f64, row: usize, name: &str, selection: &Selection) -> Result<()> {
        check_value(value, row, name, selection)?;
        if value.is_nan() && selection.missing == Missing::Drop {
            self.leave_out(row, name);
        }
        Ok(())
    }

    fn rows(&self) -> Vec<usize> {
        (0..self.is_kept.len()).filter(|&i| self.is_kept[i]).collect()
    }

    pub fn of(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.is_kept).filter(|it| *it.1).map(|it| *it.0).collect()
    }
}

pub(super) fn encode<'a>(
    data: InMemory<'a>,
    unused: &BTreeSet<usize>,
    kept: &mut KeptRows,
    weights: Option<&[f64]>,
    selection: &Selection,
) -> Result<Encoded<'a>> {
    let declared = find_each(&selection.categorical, |name| data.find(name))?;
    let columns: Vec<usize> = (0..data.shape().1).filter(|j| !unused.contains(j)).collect();
    let may_stay = unused.is_empty()
        && declared.is_empty()
        && data.texts.is_empty()
        && selection.reading.na.is_empty()
        && kept.is_kept.iter().all(|&it| it);
    let summaries = may_stay.then(|| Summaries::new(&data.numbers, weights));
    let summaries = summaries.filter(|it| it.are_within(LARGEST));
    let encoding = || match data.names {
        None => Ok(Encoding(Columns::Numbered(columns.iter().map(|&j| j as u32 + 1).collect()))),
        Some(_) => {
            let input = |&j: &usize| Input { name: data.name(j), levels: Vec::new() };
            Encoding::named(columns.iter().map(input).collect(), false)
        }
    };
    let (encoding, features) = match &data.numbers {
        _ if summaries.is_some() => (encoding()?, data.numbers),
        Features::Sparse(matrix) => {
            let setting = selection.setting("categorical");
            ensure!(declared.is_empty(), "has only numbers, being sparse: leave out {setting}");
            let part = sparse_part(&data, matrix, &columns, kept, selection)?;
            (encoding()?, Features::Sparse(part))
        }
        _ => return dense_copy(&data, &columns, &declared, kept, selection),
    };
    Ok(Encoded { features, encoding, summaries, notes: Vec::new(), warnings: Vec::new() })
}

fn sparse_part(
    data: &InMemory<'_>,
    matrix: &SparseMatrix,
    columns: &[usize],
    kept: &mut KeptRows,
    selection: &Selection,
) -> Result<SparseMatrix> {
    let codes = Codes::new(&selection.reading.na);
    let entries = |j: usize| {
        let stored = matrix.indptr().outer_inds_sz(j);
        stored.map(|at| (matrix.indices()[at] as usize, codes.cleared(matrix.data()[at])))
    };
    for &j in columns {
        let name = data.name(j);
        entries(j).try_for_each(|(i, value)| kept.check(value, i, &name, selection))?;
    }
    let (rows, mut starts, mut indices, mut values) =
        (kept.rows(), vec![0], Vec::new(), Vec::new());
    for &j in columns {
        for (i, value) in entries(j) {
            if let Ok(place) = rows.binary_search(&i) {
                indices.push(place as u32);
                values.push(value);
            }
        }
        starts.push(values.len());
    }
    Ok(SparseMatrix::new_csc((rows.len(), columns.len()), starts, indices, values))
}

/// A new matrix, with a column for each level of a category.
fn dense_copy<'a>(
    data: &InMemory<'_>,
    columns: &[usize],
    declared: &[usize],
    kept: &mut KeptRows,
    selection: &Selection,
) -> Result<Encoded<'a>> {
    let codes = Codes::new(&selection.reading.na);
    let column = |j: usize| match (data.column(j, &codes), declared.contains(&j)) {
        (Values::Numbers(numbers), true) => Values::Texts(Texts::of_numbers(&numbers)),
        (Values::Texts(texts), true) => Values::Texts(Texts { kind: TextKind::Category, ..texts }),
        (values, false) => values,
    };
    let (all_rows, mut used, mut warnings) = (Vec::from_iter(0..data.shape().0), vec![], vec![]);
    for &j in columns {
        let (name, values) = (data.name(j), column(j));
        let numbers = match values {
            Values::Numbers(numbers) => numbers,
            Values::Texts(texts) => {
                if let Some(reason) = reason_to_leave_out(&texts, &all_rows, &name, selection)? {
                    let (name, setting) = (quoted(&name), selection.setting("categorical"));
                    warnings
                        .push(format!("{name} is left out {reason}, unless named in {setting}"));
                    continue;
                }
                texts.row_places(&texts.levels(&all_rows).sorted())
            }
        };
        if numbers.iter().all(|it| it.is_nan()) {
            warnings.push(format!("{} is left out, having no values", quoted(&name)));
            continue;
        }
        (0..).zip(numbers).try_for_each(|(i, value)| kept.check(value, i, &name, selection))?;
        used.push(j);
    }

    let (rows, mut inputs, mut counts) = (kept.rows(), Vec::new(), Vec::new());
    for &j in &used {
        let (name, mut levels) = (data.name(j), Vec::new());
        if (data.texts.contains_key(&j) || declared.contains(&j))
            && let Values::Texts(texts) = column(j)
        {
            let found = texts.levels(&rows);
            if let Some([a, b]) = found.lookalikes().filter(|_| texts.kind == TextKind::Text) {
                let [a, b, name] = [&a, &b, &name].map(|it| quoted(it));
                warnings.push(format!("{a} and {b} in {name} are taken as different levels"));
            }
            levels = found.sorted();
            counts.push(format!("{} ({})", quoted(&name), levels.len()));
        }
        inputs.push(Input { name, levels });
    }
    let encoding = Encoding::named(inputs, selection.every_level)?;
    let Columns::Named(placed) = &encoding.0 else { unreachable!("it was made from names") };
    memory::check_fits("the table", 8.0 * rows.len() as f64 * encoding.width() as f64)?;
    let mut matrix = Array2::zeros((rows.len(), encoding.width()).f());
    for (&j, (input, own)) in used.iter().zip(placed) {
        let values = kept.of(&match column(j) {
            Values::Numbers(numbers) => numbers,
            Values::Texts(texts) => texts.row_places(&input.levels),
        });
        for (i, value) in values.into_iter().enumerate() {
            input.encode(value, own.clone(), |j, entry| matrix[[i, j]] = entry);
        }
    }
    let note = || format!("categories, and their numbers of levels: {}", listed(counts.clone()));
    let notes = Vec::from_iter((!counts.is_empty()).then(note));
    Ok(Encoded {
        features: Features::Dense(matrix.into()),
        encoding,
        summaries: None,
        notes,
        warnings,
    })
}

/// The rules are those for the text in a CSV.
fn reason_to_leave_out(
    texts: &Texts,
    rows: &[usize],
    name: &str,
    selection: &Selection,
) -> Result<Option<&'static str>> {
    let levels = texts.levels(rows);
    if texts.kind == TextKind::Dates || levels.are_dates() {
        return Ok(Some("as dates"));
    }
    if levels.are_numbers() {
        let [categorical, drop] = ["categorical", "drop"].map(|it| selection.setting(it));
        let name = quoted(name);
        bail!(
            "the column {name} holds numbers as text; convert it, or name it in {categorical} or {drop}"
        );
    }
    if levels.are_ids() {
        return Ok(Some("as ids, since its text differs from row to row"));
    }
    levels.check_count(name, selection).map(|()| None)
}
