//! A table in memory, as a table to fit.

use std::collections::BTreeSet;

use eht_io::{Result, bail, ensure};

use super::columns::{InMemory, NamedColumn, Values, check_value, fault_at};
use super::encode::{Encoded, KeptRows, encode};
use crate::account::Account;
use crate::delimited::sort_levels;
use crate::encoding::Naming;
use crate::missing::Codes;
use crate::names::find_each;
use crate::selection::{Selection, TargetKind};
use crate::table::{RawTable, Table};

pub(crate) fn read<'a>(mut data: InMemory<'a>, selection: &Selection) -> Result<RawTable<'a>> {
    data.check_lengths()?;
    let ((rows, width), codes) = (data.shape(), Codes::new(&selection.reading.na));
    ensure!(rows > 0, "has no rows");
    let mut unused = BTreeSet::from_iter(find_each(&selection.drop, |name| data.find(name))?);
    let times = match (data.times.take(), &selection.times) {
        (None, Some(name)) => {
            let j = data.find(name)?;
            unused.insert(j);
            Some(NamedColumn { name: data.name(j), values: data.column(j, &codes) })
        }
        (given, _) => given,
    };
    let Some(target) = data.target.take() else { bail!("has no target") };
    let (weights, folds) = (data.weights.take(), data.folds.take());

    let mut kept = KeptRows::all(rows);
    let mut checked = |name: &str, values: &[f64], fault: &dyn Fn(f64) -> Option<&'static str>| {
        for (i, &value) in values.iter().enumerate() {
            check_value(value, i, name, selection)?;
            if let Some(fault) = fault(value) {
                return Err(fault_at(i, name, &format!("is {value}, {fault}")));
            }
        }
        kept.leave_out_missing(name, values);
        Ok(())
    };
    let (target_values, target_levels) = target_of(target.values, &target.name, selection)?;
    let is_count = selection.target_kind == TargetKind::Count;
    let negative_count = |it| (is_count && it < 0.0).then_some("but a count cannot be negative");
    checked(&target.name, &target_values, &negative_count)?;
    if let Some(weights) = &weights {
        checked("weights", weights, &|it| (it < 0.0).then_some("but a weight must be at least 0"))?;
    }
    let times = times.map(|NamedColumn { name, values }| -> Result<_> {
        let values = values.into_numbers(&name, "but must hold numbers")?;
        checked(&name, &values, &|time| selection.fault_of_time(time))?;
        Ok((name, values))
    });
    let times = times.transpose()?;

    let naming = match data.names {
        Some(_) => Naming::Header,
        None => Naming::Places { least: width, most: width + 1 },
    };
    let Encoded { features, encoding, summaries, notes, warnings } =
        encode(data, &unused, &mut kept, weights.as_deref(), selection)?;
    let table = Table {
        weights: weights.map(|values| kept.of(&values)),
        times: times.map(|(name, values)| (name, kept.of(&values))),
        account: Account { rows, columns: width, ..Account::default() },
        notes,
        warnings,
        ..Table::raw(features, encoding, naming, kept.of(&target_values), &target.name)
    };
    let folds = folds.map(|values| kept.of(&values));
    Ok(RawTable { table, target_levels, folds, gaps: kept.gaps, summaries })
}

/// The numbers, or else the places among the labels, with those in a file's order.
fn target_of(values: Values, name: &str, selection: &Selection) -> Result<(Vec<f64>, Vec<String>)> {
    let codes = Codes::new(&selection.reading.na);
    let takes_labels = !matches!(selection.target_kind, TargetKind::Number | TargetKind::Count);
    match values {
        Values::Texts(texts) if takes_labels => {
            let mut labels = texts.distinct.clone();
            labels.retain(|label| !codes.has_text(label));
            sort_levels(&mut labels);
            Ok((texts.row_places(&labels), labels))
        }
        values => {
            let numbers = values.into_numbers(name, "but this loss needs numbers")?;
            Ok((numbers.into_iter().map(|it| codes.cleared(it)).collect(), Vec::new()))
        }
    }
}
