//! Sparse regression on a sparse random matrix, whose entries have random signs.

use eht_io::Error;
use eht_problems::family::Gaussian;
use eht_problems::generate::{self, Trial};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;
use eht_io::{Result, ensure};

const DEFAULT_ENTRIES: usize = 7;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("sparse", picker)?;
    let (rows, columns) = chosen.shape;
    let entries =
        picker.pick("entries_per_column", &keys.entries_per_column).unwrap_or(DEFAULT_ENTRIES);
    let fits = (1..=rows).contains(&entries);
    ensure!(fits, "entries_per_column is {entries}, but must be from 1 to the {rows} rows");
    let source =
        chosen.source(&Gaussian, &[("entries_per_column", entries as f64)], move |seed, trial| {
            let sample = generate::sparse(Trial::new(chosen.design, seed, trial), entries)
                .map_err(Error::input)?;
            Ok(chosen.with_noise(Draw::of_sample(&Gaussian, sample), seed, trial))
        });
    // Each entry has its row beside it.
    Ok(Source { compact_size: Some(2.0 * entries as f64 * columns as f64), ..source })
}
