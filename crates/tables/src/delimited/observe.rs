//! Reads the inputs of a saved model from rows of cells.

use eht_io::{Result, bail};

use super::field::Field;
use super::layout::{Layout, RowSource};
use super::roles::Role;
use super::survey::Survey;
use crate::account::Account;
use crate::encoding::{Input, Naming};
use crate::names;
use crate::observations::{Observations, Wanted};

pub(crate) fn observe(source: &RowSource, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, names, naming, ref selection, .. } = *wanted;
    let mut layout = Layout::find(source, selection, names, naming == Naming::Header)?;
    layout.keeps_empty_rows = true;
    if !layout.has_header {
        wanted.check_places(layout.names.len())?;
    }
    let columns: Vec<String> = (0..layout.names.len()).map(|j| layout.name(j)).collect();
    let field = |input: &Input| {
        let j = names::find(&columns, &input.name)?;
        if columns[j] != input.name && names.contains(&columns[j].as_str()) {
            bail!("has no column {:?}, only {:?}", input.name, columns[j]);
        }
        Ok(Field::new(j, Role::Feature, input.clone()))
    };
    let fields: Vec<Field> = inputs.iter().map(field).collect::<Result<_>>()?;
    let outcomes: Vec<Option<Field>> = wanted.outcomes.iter().map(|it| field(it).ok()).collect();
    let carried = names::find_each(wanted.carry, |name| names::find(&columns, name))?;
    let numeric: Vec<usize> =
        fields.iter().filter(|it| it.is_number()).map(|it| it.column).collect();
    let survey = Survey::new(&layout, &numeric)?;
    let decimal = survey.decimal(&layout, &numeric)?;
    // The inputs may be whole numbers, which say nothing of the decimal mark.
    let other_decimal = Some(decimal.other()).filter(|_| selection.reading.decimal.is_none());
    let mut seen = Observations {
        warnings: Vec::from_iter(survey.body.warning()),
        account: Account { form: layout.form(decimal), ..survey.body.account },
        values: vec![Vec::new(); fields.len()],
        outcomes: outcomes.iter().map(|it| it.as_ref().map(|_| Vec::new())).collect(),
        carried: carried.iter().map(|&j| (columns[j].clone(), Vec::new())).collect(),
        ..Observations::default()
    };
    layout.for_each_row(|row| {
        for (input, (field, values)) in fields.iter().zip(&mut seen.values).enumerate() {
            if !field.is_unseen(row) {
                values.push(field.read(row, decimal, selection)?);
                continue;
            }
            let cell = row.cell(field.column);
            if let Some(fault) = wanted.fault_of_unseen(input, cell) {
                return Err(field.error(row, &fault));
            }
            seen.unseen.insert(format!("{}={cell}", field.input.name));
            values.push(Observations::UNSEEN);
        }
        for (field, values) in outcomes.iter().flatten().zip(seen.outcomes.iter_mut().flatten()) {
            let mut marks = [decimal].into_iter().chain(other_decimal);
            values
                .push(marks.find_map(|it| field.read(row, it, selection).ok()).unwrap_or(f64::NAN));
        }
        for (&j, (_, cells)) in carried.iter().zip(&mut seen.carried) {
            cells.push(row.cell(j).to_owned());
        }
        Ok(())
    })?;
    if seen.values.iter().any(|values| values.len() != seen.account.rows) {
        bail!("changed while it was read");
    }
    Ok(seen)
}
