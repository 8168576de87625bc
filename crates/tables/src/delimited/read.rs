//! Reads a CSV into a matrix, or into the inputs of a saved model.

use eht_io::{Error, Result, bail, memory};
use ndarray::{Array2, ShapeBuilder};

use super::field::Field;
use super::layout::{Layout, RowSource};
use super::plan::Plan;
use super::roles::Role;
use super::survey::Survey;
use crate::encoding::{Columns, Encoding, Input, Naming};
use crate::features::Features;
use crate::names;
use crate::observations::{Observations, Wanted};
use crate::selection::Selection;
use crate::table::{RawTable, Table};

pub(crate) fn read(source: &RowSource<'_>, selection: &Selection) -> Result<RawTable> {
    let layout = Layout::find(source, selection.target.as_deref().as_slice(), false)?;
    let plan = Plan::new(&layout, selection)?;
    let with_role = |role| plan.fields.iter().enumerate().filter(move |(_, it)| it.role == role);
    let inputs = with_role(Role::Feature).map(|(_, field)| field.input.clone()).collect();
    let encoding = Encoding::named(inputs, selection.every_level)?;
    let Columns::Named(placed) = &encoding.0 else { unreachable!("it was made from names") };
    memory::check_fits("the table", 8.0 * plan.rows as f64 * encoding.width() as f64)?;

    let mut matrix = Array2::zeros((plan.rows, encoding.width()).f());
    let place_of = |role| with_role(role).next().map(|(place, _)| place);
    let [target_place, weights_place, folds_place] =
        [Role::Target, Role::Weights, Role::Folds].map(place_of);
    let (mut target, mut weights, mut folds) = (Vec::new(), Vec::new(), Vec::new());
    let (mut values, mut matrix_rows) = (Vec::new(), matrix.outer_iter_mut());
    let changed = || Error::Input("changed while it was read".into());
    layout.for_each_row(|row| {
        if !plan.read(row, &mut values)? {
            return Ok(());
        }
        let mut entries = matrix_rows.next().ok_or_else(changed)?;
        for ((place, _), (input, columns)) in with_role(Role::Feature).zip(placed) {
            let value = values[place];
            if input.levels.is_empty() || value.is_nan() {
                columns.clone().for_each(|j| entries[j] = value);
            } else if let Some(place) =
                (value as usize).checked_sub(input.levels.len() - columns.len())
            {
                // A category with fewer columns than levels has no column for its first level.
                entries[columns.start + place] = 1.0;
            }
        }
        target.extend(target_place.map(|place| values[place]));
        weights.extend(weights_place.map(|place| values[place]));
        folds.extend(folds_place.map(|place| values[place]));
        Ok(())
    })?;
    if matrix_rows.next().is_some() {
        return Err(changed());
    }

    let (weights, folds) = (weights_place.map(|_| weights), folds_place.map(|_| folds));
    let Field { input: Input { name, levels }, column, .. } =
        &plan.fields[target_place.expect("a plan has a target")];
    let most = layout.names.len();
    let places = Naming::Places { least: most - usize::from(column + 1 == most), most };
    let naming = if layout.has_header { Naming::Header } else { places };
    let mut table = Table::raw(Features::Dense(matrix), encoding, naming, target, name);
    (table.weights, table.notes) = (weights, plan.notes);
    Ok(RawTable {
        table,
        target_levels: levels.clone(),
        folds,
        incomplete_rows: plan.incomplete_rows,
    })
}

pub(crate) fn observe(source: &RowSource<'_>, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, names, naming, .. } = *wanted;
    let layout = Layout::find(source, names, naming == Naming::Header)?;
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
