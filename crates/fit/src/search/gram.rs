//! The rows of the Gram matrix that least squares has lately used.

use std::collections::HashMap;

use crate::matrix::Matrix;
use crate::objective::Objective;

/// The cache may hold half as many numbers as the data, or this many if that is more.
const LEAST_ENTRIES: usize = 1 << 19;
/// This many rows cost little more than one, since reading the data takes most of the time.
const BATCH: usize = 8;

pub(super) struct Gram<'a> {
    objective: &'a Objective<'a>,
    /// The products of each column with the response.
    pub correlations: Vec<f64>,
    rows: HashMap<usize, Row>,
    capacity: usize,
    clock: u64,
}

struct Row {
    entries: Vec<f64>,
    last_use: u64,
}

fn capacity(matrix: &Matrix<'_>) -> usize {
    let length = matrix.columns + 1;
    ((matrix.stored_entries() / 2).max(LEAST_ENTRIES) / length).min(length)
}

/// The most that one path's cache holds.
pub(crate) fn cache_bytes(matrix: &Matrix<'_>) -> usize {
    8 * capacity(matrix) * (matrix.columns + 1)
}

impl<'a> Gram<'a> {
    /// A cache, if the loss has a fixed Hessian and the largest support leaves room for a batch.
    pub fn if_it_fits(objective: &'a Objective<'a>, largest_size: usize) -> Option<Self> {
        let (design, capacity) = (&objective.design, capacity(&objective.fit.matrix));
        let needed = largest_size + objective.fixed.len() + BATCH;
        if !objective.is_quadratic()
            || objective.has_blocks
            || capacity < needed.min(design.intercept() + 1)
        {
            return None;
        }
        let weighted: Vec<f64> =
            objective.target.iter().zip(&objective.weights).map(|(y, w)| y * w).collect();
        let panel = design.panel(&[], &objective.weights, Some(&weighted));
        let correlations = design.all_products(&panel).pop()?;
        Some(Self { objective, correlations, rows: HashMap::new(), capacity, clock: 0 })
    }

    /// A row that has been [loaded](Self::load).
    pub fn row(&self, j: usize) -> &[f64] {
        &self.rows[&j].entries
    }

    /// Makes sure of the `needed` rows. If that takes a read of the data, `likely` fills its batch.
    pub fn load(&mut self, needed: &[usize], likely: impl Iterator<Item = usize>) {
        let mut missing = Vec::new();
        for j in needed {
            self.clock += 1;
            match self.rows.get_mut(j) {
                Some(row) => row.last_use = self.clock,
                None => missing.push(*j),
            }
        }
        let wanted = missing.len().next_multiple_of(BATCH);
        for j in likely.take_while(|_| wanted > 0).filter(|j| !self.rows.contains_key(j)) {
            if missing.len() == wanted {
                break;
            }
            if !missing.contains(&j) {
                missing.push(j);
            }
        }
        while self.rows.len() + missing.len() > self.capacity {
            let oldest = self.rows.iter().min_by_key(|(_, row)| row.last_use).map(|(&j, _)| j);
            self.rows.remove(&oldest.expect("a support and a batch fit"));
        }
        let Objective { design, weights, .. } = self.objective;
        for batch in missing.chunks(BATCH) {
            let rows = design.all_products(&design.panel(batch, weights, None));
            for (&j, entries) in batch.iter().zip(rows) {
                self.clock += 1;
                self.rows.insert(j, Row { entries, last_use: self.clock });
            }
        }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
    }
}
