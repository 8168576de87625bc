//! The objective's quadratic model at a support, and the slope and Hessian entries of every other
//! column.
//!
//! For least squares they come from cached rows of the Gram matrix, and otherwise from the data.

use std::ops::Range;

use eht_core::internal::{LANES, Lanes, QuadraticModel, dot, subtract_rows};

use super::beams::Support;
use super::gram::Gram;
use crate::design::Panel;
use crate::objective::Objective;

pub(super) struct Neighbours<'a> {
    pub objective: &'a Objective<'a>,
    pub model: QuadraticModel,
    source: Source<'a>,
}

enum Source<'a> {
    Cached { rows: Vec<&'a [f64]>, correlations: &'a [f64] },
    Data { panel: Panel, curvatures: Option<Vec<f64>> },
}

/// The derivatives in some consecutive columns. Lanes past their end hold nothing of use.
pub(super) struct Tile {
    /// Hessian entries against each column of the support, and then the slopes.
    pub rows: Vec<Lanes>,
    pub diagonal: Lanes,
}

impl<'a> Neighbours<'a> {
    /// From a cache that has the support's rows.
    pub fn cached(objective: &'a Objective<'a>, support: &Support, gram: &'a Gram<'_>) -> Self {
        let Support { columns, x, value, .. } = support.clone();
        let rows: Vec<&[f64]> = columns.iter().map(|&j| gram.row(j)).collect();
        let hessian: Vec<Vec<f64>> =
            rows.iter().map(|row| columns.iter().map(|&j| row[j]).collect()).collect();
        let slope = |(row, &j): (&Vec<f64>, &usize)| dot(row, &x) - gram.correlations[j];
        let gradient = hessian.iter().zip(&columns).map(slope).collect();
        let model = objective.with_ridge(QuadraticModel {
            columns,
            x,
            value,
            gradient,
            hessian,
            root: None,
        });
        Self { objective, model, source: Source::Cached { rows, correlations: &gram.correlations } }
    }

    pub fn direct(objective: &'a Objective<'a>, Support { columns, x, .. }: &Support) -> Self {
        let rows = objective.evaluate(columns, x);
        let panel = objective.panel(columns, &rows);
        let model = objective.model(columns, x, &rows);
        Self { objective, model, source: Source::Data { panel, curvatures: rows.curvatures } }
    }

    /// About how many multiplications it takes to price every column.
    pub fn work(&self) -> usize {
        let (design, size) = (&self.objective.design, self.model.x.len() + 1);
        let reads = matches!(self.source, Source::Data { .. });
        size * (size * design.intercept() + if reads { design.stored_entries() } else { 0 })
    }

    pub fn new_tile(&self) -> Tile {
        Tile { rows: vec![[0.0; LANES]; self.model.x.len() + 1], diagonal: [0.0; LANES] }
    }

    #[inline(always)]
    pub fn fill(&self, columns: Range<usize>, tile: &mut Tile) {
        let (design, size) = (&self.objective.design, self.model.x.len());
        let curvatures = match &self.source {
            Source::Cached { rows, correlations } => {
                for (lanes, row) in tile.rows.iter_mut().zip(rows.iter().chain([correlations])) {
                    match row[columns.start..].first_chunk() {
                        Some(whole) => *lanes = *whole,
                        None => lanes[..columns.len()].copy_from_slice(&row[columns.clone()]),
                    }
                }
                // The slope of column j is its row of the Gram matrix times x, less its product
                // with y.
                let downhill = subtract_rows(tile.rows[size], &self.model.x, &tile.rows);
                tile.rows[size] = downhill.map(|it| -it);
                None
            }
            Source::Data { panel, curvatures } => {
                let listed: [usize; LANES] = std::array::from_fn(|k| columns.start + k);
                design.products(panel, 0, &listed[..columns.len()], &mut tile.rows);
                curvatures.as_ref()
            }
        };
        for (entry, j) in tile.diagonal.iter_mut().zip(columns) {
            let square = curvatures.map_or(design.scale(j).square, |it| design.square(j, it));
            *entry = square + self.objective.ridge_on(j);
        }
    }

    /// Runs `work` on the model, with one more column if one is given.
    pub fn with_column<T>(
        &mut self,
        column: Option<usize>,
        work: impl FnOnce(&QuadraticModel) -> T,
    ) -> T {
        let Some(j) = column else { return work(&self.model) };
        let mut tile = self.new_tile();
        self.fill(j..j + 1, &mut tile);
        let mut row: Vec<f64> = tile.rows.iter().map(|lanes| lanes[0]).collect();
        let slope = std::mem::replace(&mut row[self.model.x.len()], tile.diagonal[0]);
        self.model.push(j, slope, row);
        let result = work(&self.model);
        self.model.pop();
        result
    }
}
