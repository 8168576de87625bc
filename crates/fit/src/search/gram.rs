//! The entries of an anchor's Gram matrix that the search has lately used.

use std::collections::BTreeMap;

use eht_core::internal::{QuadraticModel, dot};

use super::anchor::Anchor;
use super::beams::Support;
use super::row_cache::{BATCH, RowCache, cache_bytes};
use crate::objective::Objective;

pub(super) struct Gram<'a> {
    objective: &'a Objective<'a>,
    pub anchor: Anchor,
    /// Those that have been asked for, in that order. The vectors below have an entry for each.
    columns: Vec<usize>,
    /// For each column of the table, its place among them.
    places: Vec<Option<u32>>,
    /// The products with the anchor's response.
    pub correlations: Vec<f64>,
    /// With the ridge, which the rows lack.
    pub diagonal: Vec<f64>,
    /// A row lacks the columns that have been asked for since its last use.
    rows: RowCache<Vec<f64>>,
}

impl<'a> Gram<'a> {
    pub fn new(objective: &'a Objective<'a>, anchor: Anchor) -> Self {
        let places = vec![None; objective.design.intercept() + 1];
        let (columns, correlations, diagonal, rows) = Default::default();
        Self { objective, anchor, columns, places, correlations, diagonal, rows }
    }

    /// The place in each row of a column that has been [loaded](Self::load).
    pub fn place(&self, j: usize) -> usize {
        self.places[j].expect("the column was loaded") as usize
    }

    pub fn row(&self, j: usize) -> &[f64] {
        self.rows.row(j)
    }

    /// Adds these columns to every row that is loaded from here on.
    pub fn take_columns(&mut self, columns: impl IntoIterator<Item = usize>) {
        for j in columns {
            self.places[j].get_or_insert_with(|| {
                self.columns.push(j);
                self.columns.len() as u32 - 1
            });
        }
    }

    /// Makes sure of the rows of a support, and returns false if they do not fit. If one of them is
    /// new, `likely` fills its batch.
    pub fn load(&mut self, support: &[usize], likely: impl Iterator<Item = usize>) -> bool {
        self.take_columns(support.iter().copied());
        let (objective, columns) = (self.objective, &self.columns);
        let capacity = cache_bytes(&objective.fit.matrix) / (8 * columns.len().max(1));
        if capacity < (support.len() + BATCH).min(self.places.len()) {
            return false;
        }
        let new = self.rows.use_rows(support, likely);
        self.rows.shrink_to(capacity, |_| 1);
        let mut by_length: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let in_use = support.iter().chain(new.iter().filter(|j| !support.contains(j)));
        for &j in in_use.filter(|&&j| self.rows.row(j).len() < columns.len()) {
            by_length.entry(self.rows.row(j).len()).or_default().push(j);
        }
        let (design, curvatures) = (&objective.design, self.anchor.curvatures.as_deref());
        for (&length, rows) in &by_length {
            for (&j, rest) in
                rows.iter().zip(objective.gram_entries(rows, curvatures, &columns[length..]))
            {
                let row = self.rows.row_mut(j);
                row.reserve_exact(rest.len());
                row.extend(rest);
            }
        }
        if let new @ [_, ..] = &columns[self.diagonal.len()..] {
            let response = design.panel_of(&[&self.anchor.response]);
            self.correlations.extend(design.shared_products(&response, new).concat());
            self.diagonal.extend(new.iter().map(|&j| objective.diagonal(j, curvatures)));
        }
        true
    }

    /// The model on a support that has been loaded.
    pub fn model(&self, support: &Support) -> QuadraticModel {
        let (objective, Support { columns, x, value, .. }) = (self.objective, support.clone());
        let places: Vec<usize> = columns.iter().map(|&j| self.place(j)).collect();
        let on_support = |row: &[f64]| places.iter().map(|&place| row[place]).collect();
        let hessian: Vec<Vec<f64>> = columns.iter().map(|&j| on_support(self.row(j))).collect();
        let slope = |(row, &place): (&Vec<f64>, &usize)| dot(row, &x) - self.correlations[place];
        let gradient = hessian.iter().zip(&places).map(slope).collect();
        let mut model = objective.with_ridge(QuadraticModel {
            columns,
            x,
            value,
            gradient,
            hessian,
            root: None,
        });
        if !objective.is_quadratic() {
            // Prices assume that x minimises the model. Away from the anchor that is only nearly so,
            // and x is moved to the minimiser.
            let least = model.minimiser(&objective.bounds_of(&model.columns));
            let step = model.step_to(&least);
            model
                .gradient
                .iter_mut()
                .zip(&model.hessian)
                .for_each(|(g, row)| *g += dot(row, &step));
            model.x = least;
        }
        model
    }
}
