//! Reads the inputs of a saved model from a table in memory.

use std::collections::BTreeSet;

use eht_io::{Result, bail};

use super::columns::{InMemory, NamedColumn, Values, check_value, fault_at};
use super::texts::{TextKind, Texts};
use crate::account::Account;
use crate::encoding::{Input, Naming};
use crate::missing::{Codes, is_missing_text};
use crate::names::quoted;
use crate::observations::{Observations, Wanted};

pub(crate) fn observe(data: &InMemory<'_>, wanted: &Wanted<'_>) -> Result<Observations> {
    data.check_lengths()?;
    let ((rows, columns), selection) = (data.shape(), &wanted.selection);
    wanted.check_places(columns)?;
    let codes = Codes::new(&selection.reading.na);
    let column = |name: &str| -> Result<Values> {
        let j = match wanted.naming {
            Naming::Header if data.names.is_none() => {
                bail!(
                    "has no names, but the model knows its columns by name, such as {}",
                    quoted(name)
                )
            }
            Naming::Header => data.find(name)?,
            Naming::Indices if wanted.names.contains(&"0") => data.find_numbered(name, 0)?,
            _ => data.find_numbered(name, 1)?,
        };
        let found = data.name(j);
        if wanted.naming == Naming::Header && found != name && wanted.names.contains(&&*found) {
            bail!("has no column {name:?}, only {found:?}");
        }
        Ok(data.column(j, &codes))
    };
    let mut seen = Observations {
        account: Account { rows, columns, ..Account::default() },
        ..Observations::default()
    };
    for (place, Input { name, levels }) in wanted.inputs.iter().enumerate() {
        let values = match column(name)? {
            values if levels.is_empty() => {
                values.into_numbers(name, "but the model needs numbers")?
            }
            Values::Numbers(it) => {
                level_of_rows(&Texts::of_numbers(&it), place, wanted, &mut seen.unseen)?
            }
            Values::Texts(texts) => level_of_rows(&texts, place, wanted, &mut seen.unseen)?,
        };
        (0..).zip(&values).try_for_each(|(i, &value)| check_value(value, i, name, selection))?;
        seen.values.push(values);
    }
    // The outcomes are judged only on request, which is when a target is given.
    let outcome = |(wanted, given): (&Input, &Option<NamedColumn>)| {
        data.target.as_ref()?;
        let values = given
            .as_ref()
            .map_or_else(|| column(&wanted.name).ok(), |it| Some(it.values.clone()))?;
        Some(match values {
            Values::Numbers(numbers) => numbers,
            Values::Texts(texts) => texts.row_places(&wanted.levels),
        })
    };
    seen.outcomes = wanted.outcomes.iter().zip([&data.target, &data.times]).map(outcome).collect();
    Ok(seen)
}

/// Each row's place among the levels of one input. New levels are added to `unseen`.
fn level_of_rows(
    texts: &Texts,
    input: usize,
    wanted: &Wanted<'_>,
    unseen: &mut BTreeSet<String>,
) -> Result<Vec<f64>> {
    let Input { name, levels } = &wanted.inputs[input];
    let number = |(text, place): (&String, Option<usize>)| {
        // Each program has its own capitals for these two.
        let is_truth = ["true", "false"].iter().any(|it| text.eq_ignore_ascii_case(it));
        let alike = || levels.iter().position(|it| is_truth && it.eq_ignore_ascii_case(text));
        match place.or_else(alike) {
            Some(place) => place as f64,
            None if text.is_empty() => f64::NAN,
            None if texts.kind != TextKind::Category && is_missing_text(text) => f64::NAN,
            None => Observations::UNSEEN,
        }
    };
    let numbers = Vec::from_iter(texts.distinct.iter().zip(texts.places_among(levels)).map(number));
    for (i, place) in texts.places.iter().enumerate() {
        let Some(place) = place.filter(|&it| numbers[it] == Observations::UNSEEN) else { continue };
        let text = &texts.distinct[place];
        if unseen.insert(format!("{name}={text}"))
            && let Some(fault) = wanted.fault_of_unseen(input, text)
        {
            return Err(fault_at(i, name, &format!("is {}, {fault}", quoted(text))));
        }
    }
    Ok(texts.by_row(&numbers))
}
