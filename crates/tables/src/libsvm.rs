//! The sparse text format of LIBSVM: a label, and then `index:value` for each nonzero.
//!
//! A first read counts each column's entries, and a second puts them in place.

use std::collections::HashMap;
use std::io::BufRead;

use eht_io::{Error, Result, bail, memory};

use crate::encoding::{Columns, Encoding, Naming};
use crate::features::{Features, SparseMatrix};
use crate::missing;
use crate::names::{self, quoted};
use crate::number::{self, Decimal};
use crate::observations::{Observations, Wanted};
use crate::selection::{Missing, Selection};
use crate::table::{RawTable, Table};
use crate::text::{Source, decode};

const MAX_INDEX: u32 = 100_000_000;
const TARGET: &str = "y";

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

pub(crate) fn is_libsvm(head: &str) -> bool {
    let is_pair = |word: &str| {
        word.split_once(':').is_some_and(|(index, value)| {
            (index == "qid" || index.parse::<i128>().is_ok()) && !value.contains([',', ';', ':'])
        })
    };
    // A row of zeros is a label alone.
    let mut lines = head.lines().map(without_comment).filter(|line| !line.is_empty());
    lines.find(|line| line.parse::<f64>().is_err()).is_some_and(|line| {
        let words: Vec<_> = line.split_whitespace().take(3).collect();
        let has_label =
            words[0].parse::<f64>().is_ok() && words.get(1).is_some_and(|it| is_pair(it));
        has_label || words.iter().all(|word| is_pair(word))
    })
}

/// A line's numbers, with NaN for those that are missing.
#[derive(Default)]
struct Row {
    line: usize,
    label: f64,
    /// In rising order.
    pairs: Vec<(u32, f64)>,
}

impl Row {
    fn parse(&mut self, text: &str) -> std::result::Result<(), String> {
        let mut words = text.split_whitespace().peekable();
        let label = words.next_if(|word| !word.contains(':')).unwrap_or_default();
        let parse = |text: &str| {
            number::parse(text, Decimal::Point)
                .map_err(|fault| format!("holds {}, {fault}", quoted(text)))
        };
        self.label = parse(label)?;
        self.pairs.clear();
        for word in words.filter(|word| !word.starts_with("qid:")) {
            let Some((index, value)) = word.split_once(':') else {
                return Err(format!("holds {}, which is not index:value", quoted(word)));
            };
            let Some(index) = index.parse().ok().filter(|&index| index <= MAX_INDEX) else {
                let index = index.escape_debug();
                return Err(format!("has the index {index}, which must be from 0 to {MAX_INDEX}"));
            };
            let value = parse(value).map_err(|fault| format!("at index {index} {fault}"))?;
            self.pairs.push((index, value));
        }
        self.pairs.sort_by_key(|&(index, _)| index);
        match self.pairs.windows(2).find(|two| two[0].0 == two[1].0) {
            Some(twice) => Err(format!("has the index {} twice", twice[0].0)),
            None => Ok(()),
        }
    }

    fn lacks(&self, what: &str, selection: &Selection) -> Error {
        Error::Input(format!("line {}, {what} is {}", self.line, missing::fault(selection)))
    }

    /// Whether the row is to be fitted.
    fn is_kept(&self, selection: &Selection) -> Result<bool> {
        let gap = self.pairs.iter().find(|(_, value)| value.is_nan());
        match (selection.missing, self.label.is_nan(), gap) {
            (Missing::Error, true, _) => Err(self.lacks("the label", selection)),
            (Missing::Error, _, Some((index, _))) => {
                Err(self.lacks(&format!("index {index}"), selection))
            }
            (_, true, _) | (Missing::Drop, _, Some(_)) => Ok(false),
            _ => Ok(true),
        }
    }
}

fn for_each_row(source: &Source, mut visit: impl FnMut(&mut Row) -> Result<()>) -> Result<()> {
    let mut row = Row::default();
    for bytes in source.open()?.split(b'\n') {
        row.line += 1;
        let bytes = bytes?;
        let text = decode(&bytes);
        if !without_comment(&text).is_empty() {
            row.parse(without_comment(&text))
                .map_err(|fault| Error::Input(format!("line {} {fault}", row.line)))?;
            visit(&mut row)?;
        }
    }
    Ok(())
}

fn index_named(name: &str) -> Result<u32> {
    name.parse().or_else(|_| bail!("has no column {}: LIBSVM's columns are numbered", quoted(name)))
}

pub(crate) fn read(source: &Source, selection: &Selection) -> Result<RawTable> {
    let target = selection.target.as_ref().filter(|name| *name != TARGET);
    let named = [
        ("target", target),
        ("weights", selection.weights.as_ref()),
        ("fold_column", selection.folds.as_ref()),
        ("categorical", selection.categorical.first()),
    ];
    if let Some((setting, _)) = named.iter().find(|(_, name)| name.is_some()) {
        bail!(
            "is LIBSVM, which has a label and numbers alone: leave out {}",
            selection.setting(setting)
        );
    }
    let dropped = names::find_each(&selection.drop, index_named)?;
    let for_each_kept = |visit: &mut dyn FnMut(&Row) -> Result<()>| -> Result<usize> {
        let mut incomplete = 0;
        for_each_row(source, |row| {
            row.pairs.retain(|(index, _)| !dropped.contains(index));
            if row.is_kept(selection)? {
                return visit(row);
            }
            incomplete += 1;
            Ok(())
        })?;
        Ok(incomplete)
    };

    let (mut labels, mut places, mut total) = (Vec::new(), HashMap::<u32, usize>::new(), 0_usize);
    let incomplete_rows = for_each_kept(&mut |row| {
        labels.push(row.label);
        row.pairs.iter().for_each(|&(index, _)| *places.entry(index).or_default() += 1);
        // Memory is checked each time that the count has doubled.
        let before = total.leading_zeros();
        total += 1 + row.pairs.len();
        let has_doubled = total.leading_zeros() < before;
        if has_doubled { memory::check_fits("the table", 12.0 * total as f64) } else { Ok(()) }
    })?;
    memory::check_fits("the table", 12.0 * total as f64)?;
    let mut numbers: Vec<u32> = places.keys().copied().collect();
    numbers.sort_unstable();
    let mut starts = vec![0];
    for number in &numbers {
        let start = starts[starts.len() - 1];
        starts.push(start + places.insert(*number, start).unwrap_or_default());
    }

    let count = starts[numbers.len()];
    let (mut rows, mut entries, mut next_row) = (vec![0; count], vec![0.0; count], 0_u32);
    let changed = || Error::Input("changed while it was read".into());
    for_each_kept(&mut |row| {
        for (index, value) in &row.pairs {
            let place =
                places.get_mut(index).filter(|place| **place < count).ok_or_else(changed)?;
            (rows[*place], entries[*place]) = (next_row, *value);
            *place += 1;
        }
        next_row =
            next_row.checked_add(1).ok_or_else(|| Error::Input("has 2³² rows or more".into()))?;
        Ok(())
    })?;
    let matrix = SparseMatrix::try_new_csc((labels.len(), numbers.len()), starts, rows, entries);
    let features = Features::Sparse(matrix.map_err(|_| changed())?);
    let encoding = Encoding(Columns::Numbered(numbers));
    let table = Table::raw(features, encoding, Naming::Indices, labels, TARGET);
    Ok(RawTable { table, target_levels: Vec::new(), folds: None, incomplete_rows })
}

pub(crate) fn observe(source: &Source, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, missing, .. } = *wanted;
    let indices: Vec<u32> = inputs.iter().map(|it| index_named(&it.name)).collect::<Result<_>>()?;
    let mut seen = Observations { rows: 0, values: vec![Vec::new(); inputs.len()] };
    for_each_row(source, |row| {
        for (index, values) in indices.iter().zip(&mut seen.values) {
            let found = row.pairs.binary_search_by_key(index, |pair| pair.0);
            let value = found.map_or(0.0, |place| row.pairs[place].1);
            if value.is_nan() && missing == Missing::Error {
                return Err(row.lacks(&format!("index {index}"), &wanted.selection()));
            }
            values.push(value);
        }
        seen.rows += 1;
        Ok(())
    })?;
    Ok(seen)
}
