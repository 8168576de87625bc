//! Rough rows of an anchor's Gram matrix, over all columns.
//!
//! A dense table's come from its coarse copy. A sparse table's are exact, and stay sparse.

use eht_core::internal::{CoarseMatrix, level};
use fearless_simd::dispatch;

use super::anchor::Anchor;
use super::row_cache::{BATCH, RowCache, cache_bytes};
use crate::design::Design;
use crate::objective::Objective;

/// The vectors of one read of the coarse copy, which stay in cache.
const COARSE_BATCH: usize = 2 * BATCH;

pub(super) struct RoughGram {
    /// The products of each column with the anchor's response.
    pub correlations: Vec<f32>,
    pub diagonal: Vec<f32>,
    rows: RowCache<Row>,
}

#[derive(Default)]
pub(super) struct Row {
    entries: Vec<f32>,
    /// Their columns, unless they fill every one.
    columns: Option<Vec<u32>>,
}

impl Row {
    fn of_exact(mut entries: Vec<f64>) -> Self {
        // The intercept is never added.
        entries.pop();
        let columns =
            Vec::from_iter((0..entries.len() as u32).filter(|&j| entries[j as usize] != 0.0));
        if 2 * columns.len() > entries.len() {
            return Self {
                entries: entries.into_iter().map(|it| it as f32).collect(),
                columns: None,
            };
        }
        Self {
            entries: columns.iter().map(|&j| entries[j as usize] as f32).collect(),
            columns: Some(columns),
        }
    }

    /// Calls `update(entry, &mut first[j], &mut second[j])` for the stored entry of each column j.
    #[inline(always)]
    pub fn update<A: Copy, B: Copy>(
        &self,
        first: &mut [A],
        second: &mut [B],
        update: impl Fn(f32, &mut A, &mut B),
    ) {
        match &self.columns {
            None => {
                dispatch!(level(), _simd => for ((&entry, a), b) in self.entries.iter().zip(first).zip(second) {
                    update(entry, a, b);
                })
            }
            Some(columns) => {
                for (&entry, &j) in self.entries.iter().zip(columns) {
                    update(entry, &mut first[j as usize], &mut second[j as usize]);
                }
            }
        }
    }
}

impl RoughGram {
    /// `coarse` is the copy of a dense table.
    pub fn new(objective: &Objective<'_>, coarse: Option<&CoarseMatrix>, anchor: &Anchor) -> Self {
        let (design, curvatures) = (&objective.design, anchor.curvatures.as_deref());
        let columns = 0..design.intercept();
        let (correlations, diagonal) = match coarse {
            Some(coarse) => {
                // A column's own curvature would take a read of the table, so the mean stands in.
                let mean = curvatures.map_or(1.0, |it| it.iter().sum());
                let diagonal =
                    columns.map(|j| (mean * design.scale(j).square + objective.ridge_on(j)) as f32);
                (scaled(design, &coarse.products(&[&anchor.response])[0]), diagonal.collect())
            }
            None => {
                let exact = design.all_products(&design.panel_of(&[&anchor.response])).concat();
                columns.map(|j| (exact[j] as f32, objective.diagonal(j, curvatures) as f32)).unzip()
            }
        };
        Self { correlations, diagonal, rows: RowCache::default() }
    }

    pub fn row(&self, j: usize) -> &Row {
        self.rows.row(j)
    }

    /// Makes sure of the rows of a support, and returns false if they do not fit. If one of them is
    /// new, `likely` fills its batch.
    pub fn load(
        &mut self,
        objective: &Objective<'_>,
        (coarse, anchor): (Option<&CoarseMatrix>, &Anchor),
        support: &[usize],
        likely: impl Iterator<Item = usize>,
    ) -> bool {
        let (design, curvatures) =
            (&objective.design, anchor.curvatures.as_ref().unwrap_or(&objective.weights));
        let new = self.rows.use_rows(support, likely);
        new.chunks(if coarse.is_some() { COARSE_BATCH } else { BATCH }).all(|batch| {
            let panel = design.panel(batch, curvatures, None);
            let rows: Vec<Row> = match coarse {
                Some(coarse) => {
                    let rows = coarse.products(&panel.dense_vectors());
                    rows.iter()
                        .map(|row| Row { entries: scaled(design, row), columns: None })
                        .collect()
                }
                None => design.all_products(&panel).into_iter().map(Row::of_exact).collect(),
            };
            batch.iter().zip(rows).for_each(|(&j, row)| *self.rows.row_mut(j) = row);
            let bytes = |row: &Row| row.entries.len() * if row.columns.is_some() { 8 } else { 4 };
            self.rows.shrink_to(cache_bytes(&objective.fit.matrix), bytes)
        })
    }
}

/// Turns products with the centred columns into those with the standardised ones.
fn scaled(design: &Design<'_>, products: &[f64]) -> Vec<f32> {
    products
        .iter()
        .enumerate()
        .map(|(j, product)| (product * design.scale(j).factor) as f32)
        .collect()
}
