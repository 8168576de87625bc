//! CSV and TSV whose columns are numbers.

use ndarray::Array2;

use crate::layout::{Layout, Row};
use crate::number::{self, Decimal, Evidence};
use crate::{Error, Features, Result, Selection, Table, memory, target};

/// How pandas names an index that it has read back.
const PANDAS_INDEX: &str = "Unnamed: 0";

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Feature,
    Target,
    Dropped,
}

pub(crate) fn parse(text: &str, selection: &Selection) -> Result<Table> {
    let layout = Layout::find(text)?;
    let roles = roles(&layout, selection)?;
    let columns = roles.iter().filter(|&&role| role == Role::Feature).count();
    let (rows, decimal) = survey(&layout, &roles)?;
    memory::check_fits("the table", 8.0 * rows as f64 * columns as f64)?;

    let mut entries = Vec::with_capacity(rows * columns);
    let (mut numbers, mut labels) = (Vec::with_capacity(rows), Vec::new());
    for row in layout.data() {
        for (j, (cell, role)) in row.cells().chain(std::iter::repeat("")).zip(&roles).enumerate() {
            let number = || {
                number::parse(cell, decimal).map_err(|fault| {
                    let (line, name) = (layout.line_of(&row), &layout.names[j]);
                    let is_text = |row: Row| {
                        let cell = row.cells().nth(j).unwrap_or_default();
                        !cell.contains(|c: char| c.is_ascii_digit())
                    };
                    let is_droppable = *role == Role::Feature && layout.data().all(is_text);
                    let advice =
                        if is_droppable { "; name it under drop to leave it out" } else { "" };
                    Error(format!("line {line}, column {name:?} holds {cell:?}, {fault}{advice}"))
                })
            };
            match role {
                Role::Feature => entries.push(number()?),
                Role::Target if selection.has_classes && !number::is_missing(cell) => {
                    numbers.extend(number::parse(cell, decimal));
                    labels.push(cell.to_owned());
                }
                Role::Target => numbers.push(number()?),
                Role::Dropped => {}
            }
        }
    }
    let target = if numbers.len() == rows {
        target::from_numbers(numbers, selection)?
    } else {
        target::signs(&labels)?
    };
    let matrix = Array2::from_shape_vec((rows, columns), entries).expect("each row fills its own");
    Ok(Table { features: Features::Dense(matrix), target })
}

fn roles(layout: &Layout<'_>, selection: &Selection) -> Result<Vec<Role>> {
    let names = &layout.names;
    let find = |name: &str| {
        let mut places = (0..names.len()).filter(|&j| names[j] == name);
        match (places.next(), places.next()) {
            (Some(j), None) => Ok(j),
            (Some(_), Some(_)) => Err(Error(format!("has two columns named {name:?}"))),
            _ => {
                let shown = &names[..names.len().min(30)];
                Err(Error(format!("has no column {name:?}; its columns start {shown:?}")))
            }
        }
    };
    let is_empty = |j: usize| layout.data().all(|row| row.cells().nth(j).is_none_or(str::is_empty));
    let role = |(j, name): (usize, &String)| match (j, name.as_str()) {
        (0, "" | PANDAS_INDEX) => Role::Dropped,
        (_, "") if is_empty(j) => Role::Dropped,
        _ => Role::Feature,
    };
    let mut roles: Vec<Role> = names.iter().enumerate().map(role).collect();
    for name in &selection.drop {
        roles[find(name)?] = Role::Dropped;
    }
    let is_y = |name: &&String| name.eq_ignore_ascii_case("y");
    let target = match selection.target.as_ref().or_else(|| names.iter().find(is_y)) {
        Some(name) => Some(find(name)?),
        None => roles.iter().rposition(|&role| role == Role::Feature),
    };
    target.into_iter().for_each(|j| roles[j] = Role::Target);
    if !roles.contains(&Role::Feature) {
        return Err(Error("has no column beside the target".into()));
    }
    Ok(roles)
}

/// The number of rows, and the decimal mark.
fn survey(layout: &Layout<'_>, roles: &[Role]) -> Result<(usize, Decimal)> {
    let (mut rows, mut evidence) = (0, Evidence::default());
    for row in layout.data() {
        check_width(layout, &row)?;
        let used = row.cells().zip(roles).filter(|(_, role)| **role != Role::Dropped);
        used.for_each(|(cell, _)| evidence.add(cell));
        rows += 1;
    }
    if rows == 0 {
        return Err(Error("has a header and no rows".into()));
    }
    let decimal = evidence.decide(layout.delimiter).map_err(|cell| {
        Error(format!(
            "holds {cell:?}, where the mark may be decimal or may group thousands; save it with \
             commas between columns, decimal points and no grouping"
        ))
    })?;
    Ok((rows, decimal))
}

fn check_width(layout: &Layout<'_>, row: &Row) -> Result<()> {
    let (found, expected) = (row.width(), layout.names.len());
    if found <= expected {
        return Ok(());
    }
    let line = layout.line_of(row);
    Err(Error(format!("line {line} has {found} cells, but the table has {expected} columns")))
}
