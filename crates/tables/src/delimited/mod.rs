//! CSV and TSV. The file is read several times, so that its text is never held whole.

mod categories;
mod field;
mod layout;
mod plan;
mod roles;
mod rows;
mod survey;

use ndarray::{Array2, ShapeBuilder};

use crate::encoding::Columns;
use crate::table::Draft;
use crate::text::Source;
use crate::{
    Encoding, Error, Features, Input, Naming, Observations, Result, Selection, Wanted, memory,
    names,
};
use field::Field;
use layout::Layout;
use plan::Plan;
use roles::Role;
use survey::Survey;

pub(crate) fn read(source: &Source, head: &str, selection: &Selection) -> Result<Draft> {
    let layout = Layout::find(source, head, selection.target.as_deref().as_slice(), false)?;
    let plan = Plan::new(&layout, selection)?;
    let with_role = |role| plan.fields.iter().enumerate().filter(move |(_, it)| it.role == role);
    let inputs = with_role(Role::Feature).map(|(_, field)| field.input.clone()).collect();
    let encoding = Encoding::named(inputs, selection.every_level)?;
    let Columns::Named(placed) = &encoding.0 else { unreachable!("it was made from names") };
    memory::check_fits("the table", 8.0 * plan.rows as f64 * encoding.width() as f64)?;

    let mut matrix = Array2::zeros((plan.rows, encoding.width()).f());
    let places =
        [Role::Target, Role::Weights, Role::Folds].map(|it| with_role(it).next().map(|it| it.0));
    let mut beside = places.map(|place| place.map(|_| Vec::with_capacity(plan.rows)));
    let (mut values, mut matrix_rows) = (Vec::new(), matrix.outer_iter_mut());
    let changed = || Error("changed while it was read".into());
    layout.for_each_row(|row| {
        if !plan.read(row, &mut values)? {
            return Ok(());
        }
        let mut entries = matrix_rows.next().ok_or_else(changed)?;
        for ((place, _), (input, columns)) in with_role(Role::Feature).zip(placed) {
            let value = values[place];
            if input.levels.is_empty() || value.is_nan() {
                columns.clone().for_each(|j| entries[j] = value);
            } else if let Some(j) = (columns.end + value as usize)
                .checked_sub(input.levels.len())
                .filter(|j| columns.contains(j))
            {
                entries[j] = 1.0;
            }
        }
        beside
            .iter_mut()
            .flatten()
            .zip(places.iter().flatten())
            .for_each(|(it, &at)| it.push(values[at]));
        Ok(())
    })?;
    if matrix_rows.next().is_some() {
        return Err(changed());
    }

    let [target, weights, folds] = beside;
    let Field { input: Input { name, levels }, column, .. } =
        &plan.fields[places[0].expect("a plan has a target")];
    let most = layout.names.len();
    let places = Naming::Places { least: most - usize::from(column + 1 == most), most };
    let naming = if layout.has_header { Naming::Header } else { places };
    let draft =
        Draft::new(Features::Dense(matrix), encoding, naming, target.unwrap_or_default(), name);
    let (target_levels, incomplete_rows) = (levels.clone(), plan.incomplete_rows);
    Ok(Draft { target_levels, weights, folds, incomplete_rows, notes: plan.notes, ..draft })
}

pub(crate) fn observe(source: &Source, head: &str, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, names, naming, .. } = *wanted;
    let layout = Layout::find(source, head, names, naming == Naming::Header)?;
    if !layout.has_header {
        wanted.check_places(layout.names.len())?;
    }
    let columns: Vec<String> = (0..layout.names.len()).map(|j| layout.name(j)).collect();
    let field = |input: &Input| {
        let j = names::find(&columns, &input.name)?;
        if columns[j] != input.name && names.contains(&columns[j].as_str()) {
            return Err(Error(format!("has no column {:?}, only {:?}", input.name, columns[j])));
        }
        Ok(Field::new(j, Role::Feature, input.clone()))
    };
    let fields: Vec<Field> = inputs.iter().map(field).collect::<Result<_>>()?;
    let numeric: Vec<usize> =
        fields.iter().filter(|it| it.is_number()).map(|it| it.column).collect();
    let survey = Survey::new(&layout, &numeric)?;
    let (decimal, selection) = (survey.decimal(&layout, &numeric)?, wanted.selection());
    let mut seen = Observations { rows: 0, values: vec![Vec::new(); fields.len()] };
    layout.for_each_row(|row| {
        for (field, values) in fields.iter().zip(&mut seen.values) {
            values.push(field.read(row, decimal, &selection)?);
        }
        seen.rows += 1;
        Ok(())
    })?;
    Ok(seen)
}
