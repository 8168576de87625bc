//! The sparse text format of LIBSVM: a label, and then `index:value` for each nonzero.
//!
//! A first read counts each column's entries, and a second puts them in place.

use std::collections::HashMap;
use std::io::BufRead;

use eht_io::{Error, Result, bail, memory};
use eht_linalg::{Matrix, SparseMatrix};

use crate::account::Account;
use crate::encoder::apply;
use crate::encoding::Naming;
use crate::frame::{Frame, NamedColumn, Origin, Values};
use crate::missing::Codes;
use crate::names::{self, quoted};
use crate::number::{self, Decimal};
use crate::observations::{Observations, Wanted};
use crate::selection::{Selection, TargetKind};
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
}

fn for_each_row(
    text: &Text,
    selection: &Selection,
    mut visit: impl FnMut(&mut Row) -> Result<()>,
) -> Result<Account> {
    let (mut row, codes) = (Row::default(), Codes::new(&selection.reading.na));
    selection.check_suits_sparse()?;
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

pub(crate) fn read(text: &Text, selection: &Selection) -> Result<Frame<'static>> {
    let target = selection.target.as_ref().filter(|name| *name != TARGET);
    let named = [
        ("target", target),
        ("weights", selection.weights.as_ref()),
        ("fold_column", selection.folds.as_ref()),
        ("subject", selection.subject.as_ref()),
        ("order", selection.order.as_ref()),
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
        for_each_row(text, selection, |row| {
            row.pairs.retain(|(index, _)| !dropped.contains(index));
            visit(row)
        })
    };

    let (mut labels, mut places, mut total) = (Vec::new(), HashMap::<u32, usize>::new(), 0_usize);
    let mut lines = Vec::new();
    let mut account = for_each_kept(&mut |row| {
        labels.push(row.label);
        lines.push(row.line);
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
    let features = Matrix::sparse(matrix.map_err(|_| changed())?);
    account.columns = numbers.len();
    Ok(Frame {
        target: Some(NamedColumn { name: TARGET.to_owned(), values: Values::Numbers(labels) }),
        indices: Some(numbers),
        naming: Some(Naming::Indices),
        origin: Origin { account: Some(account), lines, ..Origin::default() },
        ..Frame::new(features)
    })
}

/// What to add to a column's place from 1 to get its index, for a model that knows places. LIBSVM
/// counts from 1 and scikit-learn from 0, and only an index at either end shows which a file does.
fn shift_from_places(text: &Text, width: usize, selection: &Selection) -> Result<i64> {
    let (mut least, mut largest) = (u32::MAX, 0);
    for_each_row(text, selection, |row| {
        for &(index, _) in row.pairs.first().into_iter().chain(row.pairs.last()) {
            (least, largest) = (least.min(index), largest.max(index));
        }
        Ok(())
    })?;
    let shown = if least == 0 { Some(0) } else { (largest as usize >= width).then_some(1) };
    let Some(first) = selection.reading.first_index.or(shown) else {
        let setting = selection.setting("first_index");
        bail!(
            "has neither the index 0 nor {width}, so its indices may count the model's {width} columns \
             from 0 or from 1; set {setting} to 0 if scikit-learn wrote it, and else to 1"
        );
    };
    if least < first || largest as usize >= width + first as usize {
        bail!(
            "has indices from {least} to {largest}, but the model has {width} columns from {first}"
        );
    }
    Ok(i64::from(first) - 1)
}

pub(crate) fn observe(text: &Text, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, selection, .. } = wanted;
    let shift = match wanted.naming {
        Naming::Places { least, .. } => shift_from_places(text, least, selection)?,
        _ => 0,
    };
    let index_of = |name: &str| index_named(name).map(|index| (i64::from(index) + shift) as u32);
    let indices: Vec<u32> = inputs.iter().map(|it| index_of(&it.name)).collect::<Result<_>>()?;
    // The label has no index.
    let carried = names::find_each(wanted.carry, |name| {
        Ok((name.to_owned(), (name != TARGET).then(|| index_of(name)).transpose()?))
    })?;
    let (mut values, mut copies) =
        (vec![Vec::new(); inputs.len()], vec![Vec::new(); carried.len()]);
    let (mut labels, mut lines) = (Vec::new(), Vec::new());
    let account = for_each_row(text, selection, |row| {
        let at = |index: u32| {
            let found = row.pairs.binary_search_by_key(&index, |pair| pair.0);
            found.map_or(0.0, |place| row.pairs[place].1)
        };
        values.iter_mut().zip(&indices).for_each(|(values, &index)| values.push(at(index)));
        for (cells, (_, index)) in copies.iter_mut().zip(&carried) {
            cells.push(index.map_or(row.label, at).to_string());
        }
        labels.push(row.label);
        lines.push(row.line);
        Ok(())
    })?;
    let outcomes = wanted
        .outcomes
        .iter()
        .map(|it| (it.name == TARGET).then(|| Values::Numbers(labels.clone())));
    let (rows, inputs) = (account.rows, values.into_iter().map(Values::Numbers).collect());
    let origin = Origin { account: Some(account), lines, ..Origin::default() };
    let carried = carried.into_iter().map(|(name, _)| name).zip(copies).collect();
    Ok(Observations { carried, ..apply(rows, inputs, outcomes.collect(), origin, wanted)? })
}
