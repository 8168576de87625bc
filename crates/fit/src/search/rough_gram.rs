//! Rough rows of an anchor's Gram matrix, over all columns.
//!
//! A dense table's come from its coarse copy. A sparse table's are exact, and stay sparse.

use eht_linalg::{
    CoarseMatrix, GRAM_BATCH, GramCache, GramRow, Standardised, Vectors, count_nonzeros, vectorised,
};

use super::anchor::Anchor;
use super::gram::cache_bytes;
use crate::problem::Objective;

/// The vectors of one read of the coarse copy, which stay in cache.
const COARSE_BATCH: usize = 2 * GRAM_BATCH;

pub(super) struct RoughGram {
    /// The products of each column with the anchor's response.
    pub correlations: Vec<f32>,
    pub diagonal: Vec<f32>,
    pub cache: GramCache<Row>,
}

#[derive(Default)]
pub(super) struct Row {
    entries: Vec<f32>,
    /// Their columns, unless they fill every one.
    columns: Option<Vec<u32>>,
    width: usize,
}

impl GramRow for Row {
    const LEAST_ENTRY_BYTES: usize = 0;

    fn width(&self) -> usize {
        self.width
    }

    fn bytes(&self) -> usize {
        self.entries.len() * if self.columns.is_some() { 8 } else { 4 }
    }

    /// It gets all its entries at once.
    fn add_entries(&mut self, entries: Vec<f64>) {
        self.width = entries.len();
        if 2 * count_nonzeros(&entries) > entries.len() {
            self.entries = entries.into_iter().map(|it| it as f32).collect();
            return;
        }
        let columns =
            Vec::from_iter((0..entries.len() as u32).filter(|&j| entries[j as usize] != 0.0));
        self.entries = columns.iter().map(|&j| entries[j as usize] as f32).collect();
        self.columns = Some(columns);
    }
}

impl Row {
    /// Calls `update(entry, &mut first[j], &mut second[j])` for the stored entry of each column j.
    #[inline(always)]
    pub fn update<A: Copy, B: Copy>(
        &self,
        first: &mut [A],
        second: &mut [B],
        update: impl Fn(f32, &mut A, &mut B),
    ) {
        eht_linalg::work::count(2 * self.entries.len());
        match &self.columns {
            None => {
                vectorised!(for ((&entry, a), b) in self.entries.iter().zip(first).zip(second) {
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
        let (z, curvatures) = (&objective.z, anchor.curvatures.as_deref());
        // The intercept is never added.
        let columns = Vec::from_iter(0..z.intercept());
        let diagonal = match curvatures.filter(|_| coarse.is_some()) {
            // A column's own curvature would take a read of the table, so the mean stands in.
            Some(curvatures) => {
                let mean: f64 = curvatures.iter().sum();
                columns
                    .iter()
                    .map(|&j| mean * objective.squares[j] + objective.ridge.on(j))
                    .collect()
            }
            None => objective.diagonal(&columns, curvatures),
        };
        let correlations =
            products(z, coarse, &Vectors::new(&[&anchor.response]), &columns).concat();
        let [correlations, diagonal] =
            [correlations, diagonal].map(|all| all.into_iter().map(|it| it as f32).collect());
        let mut cache =
            GramCache::new(columns.len(), cache_bytes(columns.len(), z.stored_entries()))
                .with_batch(if coarse.is_some() { COARSE_BATCH } else { GRAM_BATCH });
        cache.add_columns(columns);
        Self { correlations, diagonal, cache }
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
        let (z, weights) =
            (&objective.z, anchor.curvatures.as_ref().unwrap_or(&objective.loss.weights));
        self.cache.load(support, likely, |rows, all| {
            products(z, coarse, &z.weighted(rows, weights, None), all)
        })
    }
}

/// The products of each vector with `all` columns, from their coarse copy if there is one.
fn products(
    z: &Standardised<'_>,
    coarse: Option<&CoarseMatrix>,
    vectors: &Vectors,
    all: &[usize],
) -> Vec<Vec<f64>> {
    let Some(coarse) = coarse else { return z.products(vectors, all) };
    let mut rows = coarse.products(&vectors.dense());
    for row in &mut rows {
        row.iter_mut().enumerate().for_each(|(j, product)| *product *= z.factor(j));
    }
    rows
}
