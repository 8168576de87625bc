//! The sparse text format of LIBSVM: a label, and then `index:value` for each nonzero.
//!
//! A first read counts each column's entries, and a second puts them in place.

use std::collections::HashMap;
use std::io::BufRead;

use eht_io::{Error, Result, bail, memory};

use crate::account::Account;
use crate::encoding::{Columns, Encoding, Naming};
use crate::features::{Features, SparseMatrix};
use crate::missing::{Codes, Gaps};
use crate::names::{self, quoted};
use crate::number::{self, Decimal};
use crate::observations::{Observations, Wanted};
use crate::selection::{Missing, Selection, TargetKind};
use crate::table::{RawTable, Table};
use crate::text::Text;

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
        let is_labels = words[0].split(',').all(|label| label.parse::<f64>().is_ok());
        let has_label = is_labels && words.get(1).is_some_and(|it| is_pair(it));
        has_label || words.iter().all(|word| is_pair(word))
    })
}

/// A line's numbers, with NaN for those that are missing.
#[derive(Default)]
struct Row {
    line: u64,
    label: f64,
    /// In rising order.
    pairs: Vec<(u32, f64)>,
}

impl Row {
    fn parse(&mut self, text: &str, codes: &Codes<'_>) -> std::result::Result<(), String> {
        let mut words = text.split_whitespace().peekable();
        let label = words.next_if(|word| !word.contains(':')).unwrap_or_default();
        if label.contains(',') {
            let label = quoted(label);
            return Err(format!("has several labels, {label}, but a LIBSVM row may have only one"));
        }
        let parse = |text: &str| match number::parse(text, Decimal::Point) {
            _ if codes.has_text(text) => Ok(f64::NAN),
            Ok(value) => Ok(codes.cleared(value)),
            Err(fault) => Err(format!("holds {}, {fault}", quoted(text))),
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
        Error::Input(format!("line {}, {what} is {}", self.line, selection.fault_of_missing()))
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

fn for_each_row(
    text: &Text,
    selection: &Selection,
    mut visit: impl FnMut(&mut Row) -> Result<()>,
) -> Result<Account> {
    let (mut row, codes) = (Row::default(), Codes::new(&selection.reading.na));
    let mut account = Account { form: vec!["LIBSVM".to_owned()], ..Account::default() };
    for bytes in text.open()?.split(b'\n') {
        row.line += 1;
        let bytes = bytes?;
        let line = String::from_utf8_lossy(&bytes);
        if without_comment(&line).is_empty() {
            let reason = if line.trim().is_empty() { "empty" } else { "comment" };
            account.pass_over(reason, row.line..=row.line);
            continue;
        }
        row.parse(without_comment(&line), &codes)
            .map_err(|fault| Error::Input(format!("line {} {fault}", row.line)))?;
        account.columns = account.columns.max(row.pairs.last().map_or(0, |it| it.0 as usize));
        (account.rows, account.row_lines) = (account.rows + 1, account.row_lines + 1);
        visit(&mut row)?;
    }
    Ok(account)
}

fn index_named(name: &str) -> Result<u32> {
    name.parse().or_else(|_| bail!("has no column {}: LIBSVM's columns are numbered", quoted(name)))
}

pub(crate) fn read(text: &Text, selection: &Selection) -> Result<RawTable<'static>> {
    let target = selection.target.as_ref().filter(|name| *name != TARGET);
    let named = [
        ("target", target),
        ("weights", selection.weights.as_ref()),
        ("fold_column", selection.folds.as_ref()),
        (
            if selection.target_kind == TargetKind::Count { "exposure" } else { "time" },
            selection.times.as_ref(),
        ),
        ("categorical", selection.categorical.first()),
    ];
    if let Some((setting, _)) = named.iter().find(|(_, name)| name.is_some()) {
        bail!(
            "is LIBSVM, which has a label and numbers alone: leave out {}",
            selection.setting(setting)
        );
    }
    let dropped = names::find_each(&selection.drop, index_named)?;
    let for_each_kept = |visit: &mut dyn FnMut(&Row) -> Result<()>| {
        let mut gaps = Gaps::default();
        let account = for_each_row(text, selection, |row| {
            row.pairs.retain(|(index, _)| !dropped.contains(index));
            if row.is_kept(selection)? {
                return visit(row);
            }
            if row.label.is_nan() {
                gaps.add(TARGET);
            }
            let lacking = row.pairs.iter().filter(|(_, value)| value.is_nan());
            lacking.for_each(|(index, _)| gaps.add(&index.to_string()));
            Ok(())
        })?;
        Ok::<_, Error>((account, gaps))
    };

    let (mut labels, mut places, mut total) = (Vec::new(), HashMap::<u32, usize>::new(), 0_usize);
    let (mut account, gaps) = for_each_kept(&mut |row| {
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
    account.columns = numbers.len();
    let encoding = Encoding(Columns::Numbered(numbers));
    let table = Table::raw(features, encoding, Naming::Indices, labels, TARGET);
    Ok(RawTable {
        table: Table { account, ..table },
        target_levels: Vec::new(),
        folds: None,
        gaps,
        summaries: None,
    })
}

pub(crate) fn observe(text: &Text, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, selection, .. } = wanted;
    let indices: Vec<u32> = inputs.iter().map(|it| index_named(&it.name)).collect::<Result<_>>()?;
    // The label has no index.
    let carried = names::find_each(wanted.carry, |name| {
        Ok((name.to_owned(), (name != TARGET).then(|| index_named(name)).transpose()?))
    })?;
    let mut seen = Observations {
        values: vec![Vec::new(); inputs.len()],
        outcomes: wanted.outcomes.iter().map(|it| (it.name == TARGET).then(Vec::new)).collect(),
        carried: carried.iter().map(|(name, _)| (name.clone(), Vec::new())).collect(),
        ..Observations::default()
    };
    seen.account = for_each_row(text, selection, |row| {
        if matches!(wanted.naming, Naming::Places { .. })
            && row.pairs.first().is_some_and(|it| it.0 == 0)
        {
            bail!(
                "has the index 0, but the model counts its columns from 1; save it with indices from 1"
            );
        }
        let at = |index: u32| {
            let found = row.pairs.binary_search_by_key(&index, |pair| pair.0);
            found.map_or(0.0, |place| row.pairs[place].1)
        };
        for (&index, values) in indices.iter().zip(&mut seen.values) {
            if at(index).is_nan() && selection.missing == Missing::Error {
                return Err(row.lacks(&format!("index {index}"), selection));
            }
            values.push(at(index));
        }
        seen.outcomes.iter_mut().flatten().for_each(|labels| labels.push(row.label));
        for ((_, index), (_, cells)) in carried.iter().zip(&mut seen.carried) {
            cells.push(index.map_or(row.label, at).to_string());
        }
        Ok(())
    })?;
    Ok(seen)
}
