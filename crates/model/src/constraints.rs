//! The kept columns and the bounds, from names to places in the matrix.

use std::collections::BTreeMap;
use std::ops::Range;

use eht_fit::Fit;
use eht_io::{Result, bail};
use eht_tables::Encoding;

use crate::settings::{Bound, Settings};

/// The columns that every model must have.
#[derive(Default)]
pub(crate) struct Kept {
    pub columns: Vec<usize>,
    /// The categories that are kept without their first level, from which the others then differ.
    pub categories: Vec<Range<usize>>,
}

/// The fit with its constraints.
pub(crate) fn constrained<'a>(
    fit: Fit<'a>,
    encoding: &Encoding,
    settings: &Settings,
) -> Result<(Fit<'a>, Kept)> {
    let [keep, lower, upper] = ["keep", "lower", "upper"].map(|it| settings.columns.setting(it));
    let (mut kept, mut categories) = (Vec::new(), Vec::new());
    for columns in encoding.find_each(&settings.keep).map_err(|it| it.within(&keep))? {
        let has_reference = columns.len() > 1 && settings.absorbs_constant();
        if has_reference {
            categories.push(columns.clone());
        }
        kept.extend(columns.skip(usize::from(has_reference)));
    }
    kept.sort_unstable();
    kept.dedup();

    let lower = Side::new(&lower, &settings.lower, f64::NEG_INFINITY, encoding)?;
    let upper = Side::new(&upper, &settings.upper, f64::INFINITY, encoding)?;
    let mut fit = fit.with_kept(kept.clone()).with_bounds(lower.usual, upper.usual);
    for j in 0..encoding.width() {
        let (low, high) = (lower.at(j), upper.at(j));
        let bounds = || format!("the bounds [{low}, {high}] of {:?}", encoding.name(j));
        if low > high || low == f64::INFINITY || high == f64::NEG_INFINITY {
            bail!("{} hold no number", bounds());
        }
        if !(low..=high).contains(&0.0) && !kept.contains(&j) {
            bail!("{} leave out 0, so it cannot leave the model; name it in {keep}", bounds());
        }
        if (low, high) != (lower.usual, upper.usual) {
            fit = fit.with_column_bounds(j, low, high);
        }
    }
    categories.retain(|levels| !kept.contains(&levels.start));
    Ok((fit, Kept { columns: kept, categories }))
}

/// The lower or the upper bounds. A column's own bound overrides the usual one, and a later bound
/// overrides an earlier.
struct Side {
    usual: f64,
    own: BTreeMap<usize, f64>,
}

impl Side {
    fn new(setting: &str, bounds: &[Bound], unbounded: f64, encoding: &Encoding) -> Result<Self> {
        let mut side = Self { usual: unbounded, own: BTreeMap::new() };
        for Bound { column, value } in bounds {
            let Some(name) = column else {
                side.usual = *value;
                continue;
            };
            let found = encoding.find_each(std::slice::from_ref(name));
            let columns = found.map_err(|it| it.within(setting))?;
            side.own.extend(columns.into_iter().flatten().map(|j| (j, *value)));
        }
        Ok(side)
    }

    fn at(&self, j: usize) -> f64 {
        self.own.get(&j).copied().unwrap_or(self.usual)
    }
}
