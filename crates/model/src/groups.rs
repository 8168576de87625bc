//! The columns that go in or out as a whole, from names to places in the matrix.

use std::ops::Range;

use eht_fit::Fit;
use eht_io::{Result, bail};
use eht_tables::Encoding;

use crate::constraints::Kept;
use crate::settings::Settings;

/// Some columns, and what they are called together.
#[derive(Clone, Debug)]
pub struct Group {
    /// A category's name, or the list that the user gave.
    pub name: String,
    /// Their places in the encoding.
    pub columns: Vec<usize>,
}

/// The fit with its groups.
pub(crate) fn grouped<'a>(
    mut fit: Fit<'a>,
    encoding: &Encoding,
    settings: &Settings,
) -> Result<(Fit<'a>, Vec<Group>)> {
    let setting = settings.columns.setting("group");
    let categories: Vec<_> =
        encoding.categories().into_iter().filter(|it| it.1.len() > 1).collect();
    let whole = if settings.whole_categories { &categories[..] } else { &[] };
    let widened = |columns: Range<usize>| {
        let holder = whole.iter().find(|(_, all)| all.contains(&columns.start));
        holder.map_or(columns, |(_, all)| all.clone())
    };
    let mut groups = Vec::<Group>::new();
    let holder = |groups: &[Group], j: usize| groups.iter().position(|it| it.columns.contains(&j));
    for names in &settings.groups {
        let found = encoding.find_each(names).map_err(|it| it.within(&setting))?;
        let columns: Vec<usize> = found.into_iter().flat_map(widened).collect();
        if let Some(&j) = columns.iter().find(|&&j| holder(&groups, j).is_some()) {
            bail!("{setting} names {:?} in two groups", encoding.name(j));
        }
        groups.push(Group { name: names.join(","), columns });
    }
    for (name, columns) in whole {
        if holder(&groups, columns.start).is_none() {
            groups.push(Group { name: (*name).to_owned(), columns: columns.clone().collect() });
        }
    }
    for group in &groups {
        fit = fit.with_group(group.columns.clone());
    }
    Ok((fit, groups))
}

/// The fit with its categories, and the reference level of each that has one, by its first column. A
/// category that is kept or is wholly in a group has no coefficient for that level, and nor has one of
/// two levels, or one whose reference the user has named.
pub(crate) fn with_categories<'a>(
    mut fit: Fit<'a>,
    encoding: &Encoding,
    kept: &Kept,
    groups: &[Group],
    settings: &Settings,
) -> Result<(Fit<'a>, Vec<usize>)> {
    let stated = settings.columns.references.iter().map(|(name, _)| encoding.find(name));
    let (stated, mut with_reference) = (stated.collect::<Result<Vec<_>>>()?, Vec::new());
    for (_, levels) in encoding.categories().into_iter().filter(|_| settings.absorbs_constant()) {
        if levels.len() == 1 {
            with_reference.push(levels.start);
            continue;
        }
        let is_grouped =
            groups.iter().any(|group| levels.clone().all(|j| group.columns.contains(&j)));
        let is_whole = is_grouped || kept.categories.contains(&levels);
        if is_grouped || (stated.contains(&levels) && !is_whole) {
            fit = fit.with_column_bounds(levels.start, 0.0, 0.0);
        }
        if is_whole || stated.contains(&levels) {
            with_reference.push(levels.start);
        }
        fit = fit.with_category(levels, is_whole);
    }
    Ok((fit, with_reference))
}
