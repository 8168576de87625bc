//! Reads a CSV into a matrix.

use eht_io::{Error, Result, memory};
use ndarray::{Array2, ShapeBuilder};

use super::field::Field;
use super::layout::{Layout, RowSource};
use super::plan::Plan;
use super::roles::Role;
use super::totals::TotalsCheck;
use crate::account::Account;
use crate::encoding::{Columns, Encoding, Input, Naming};
use crate::features::Features;
use crate::missing::Gaps;
use crate::selection::Selection;
use crate::table::{RawTable, Table};

pub(crate) fn read(source: &RowSource, selection: &Selection) -> Result<RawTable<'static>> {
    let layout = Layout::find(source, selection, selection.target.as_deref().as_slice(), false)?;
    let (plan, survey) = Plan::new(&layout)?;
    let with_role = |role| plan.fields.iter().enumerate().filter(move |(_, it)| it.role == role);
    let inputs = with_role(Role::Feature).map(|(_, field)| field.input.clone()).collect();
    let encoding = Encoding::named(inputs, selection.every_level)?;
    let Columns::Named(placed) = &encoding.0 else { unreachable!("it was made from names") };
    memory::check_fits("the table", 8.0 * plan.rows as f64 * encoding.width() as f64)?;

    let mut matrix = Array2::zeros((plan.rows, encoding.width()).f());
    let place_of = |role| with_role(role).next().map(|(place, _)| place);
    let [target_place, weights_place, folds_place, times_place] =
        [Role::Target, Role::Weights, Role::Folds, Role::Times].map(place_of);
    let [mut target, mut weights, mut folds, mut times] = [(); 4].map(|()| Vec::new());
    let (mut values, mut matrix_rows) = (Vec::new(), matrix.outer_iter_mut());
    let changed = || Error::Input("changed while it was read".into());
    let mut gaps = Gaps::default();
    let mut totals = TotalsCheck::new(&plan.fields, plan.decimal, &survey, selection);
    layout.for_each_row(|row| {
        totals.check_if_last(row)?;
        let is_kept = plan.read(row, &mut values)?;
        totals.add(row, &values)?;
        if !is_kept {
            plan.lacking(&values).for_each(|field| gaps.add(&field.input.name));
            return Ok(());
        }
        let mut entries = matrix_rows.next().ok_or_else(changed)?;
        for ((place, _), (input, columns)) in with_role(Role::Feature).zip(placed) {
            input.encode(values[place], columns.clone(), |j, entry| entries[j] = entry);
        }
        target.extend(target_place.map(|place| values[place]));
        weights.extend(weights_place.map(|place| values[place]));
        times.extend(times_place.map(|place| values[place]));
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
    let mut table = Table::raw(Features::Dense(matrix.into()), encoding, naming, target, name);
    (table.weights, table.notes) = (weights, plan.notes.clone());
    table.times = times_place.map(|place| (plan.fields[place].input.name.clone(), times));
    table.warnings.extend(survey.body.warning());
    table.account = Account { form: layout.form(plan.decimal), ..survey.body.account };
    Ok(RawTable { table, target_levels: levels.clone(), folds, gaps, summaries: None })
}
