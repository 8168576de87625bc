//! `--keep`, `--lower` and `--upper`, from names to columns.

use std::collections::BTreeMap;

use eht_fit::Fit;
use eht_harness::{Error, Result};

use super::flags::Bound;
use super::{Data, FitFlags};

/// The fit with its constraints, and the columns that are kept.
pub(super) fn constrained<'a>(
    fit: Fit<'a>,
    data: &Data,
    flags: &FitFlags,
) -> Result<(Fit<'a>, Vec<usize>)> {
    let mut kept = Vec::new();
    for columns in
        data.encoding.find_each(&flags.keep).map_err(|it| Error::from(it).within("--keep"))?
    {
        // Beside an intercept, a whole category's first level is the one that the others differ from.
        let has_reference = columns.len() > 1 && !flags.no_intercept;
        kept.extend(columns.skip(usize::from(has_reference)));
    }
    kept.sort_unstable();
    kept.dedup();

    let lower = Side::new("--lower", &flags.lower, f64::NEG_INFINITY, data)?;
    let upper = Side::new("--upper", &flags.upper, f64::INFINITY, data)?;
    let mut fit = fit.with_kept(kept.clone()).with_bounds(lower.usual, upper.usual);
    for j in 0..data.columns {
        let (low, high) = (lower.at(j), upper.at(j));
        let fault = if low > high || low == f64::INFINITY || high == f64::NEG_INFINITY {
            Some("hold no number")
        } else {
            let can_leave = (low..=high).contains(&0.0) || kept.contains(&j);
            (!can_leave).then_some("leave out 0, so it cannot leave the model; name it in --keep")
        };
        if let Some(fault) = fault {
            return Err(Error::Input(format!(
                "the bounds [{low}, {high}] of {:?} {fault}",
                data.encoding.name(j)
            )));
        }
        if (low, high) != (lower.usual, upper.usual) {
            fit = fit.with_column_bounds(j, low, high);
        }
    }
    Ok((fit, kept))
}

/// A column's own bound holds over the usual one, and a later flag over an earlier.
struct Side {
    usual: f64,
    own: BTreeMap<usize, f64>,
}

impl Side {
    fn new(flag: &str, bounds: &[Bound], unbounded: f64, data: &Data) -> Result<Self> {
        let mut side = Self { usual: unbounded, own: BTreeMap::new() };
        for Bound { column, value } in bounds {
            let Some(name) = column else {
                side.usual = *value;
                continue;
            };
            let found = data.encoding.find_each(std::slice::from_ref(name));
            let columns = found.map_err(|it| Error::from(it).within(flag))?;
            side.own.extend(columns.into_iter().flatten().map(|j| (j, *value)));
        }
        Ok(side)
    }

    fn at(&self, j: usize) -> f64 {
        self.own.get(&j).copied().unwrap_or(self.usual)
    }
}
