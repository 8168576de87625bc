//! The objective's quadratic model at a support, and the slope and Hessian entries of the columns
//! that may be added to it. They come from cached rows of the Gram matrix, or else from the data.

use std::borrow::Cow;

use eht_linalg::{LANES, Lanes, QuadraticModel, Vectors, subtract_rows};

use super::beams::Support;
use super::gram::AnchoredGram;
use crate::problem::Objective;

pub(super) struct Neighbours<'a> {
    pub objective: &'a Objective<'a>,
    pub model: QuadraticModel,
    /// Those to estimate, rising.
    pub columns: Cow<'a, [usize]>,
    source: Source<'a>,
}

enum Source<'a> {
    /// The support's rows, the correlations and the diagonal.
    Cached { rows: Vec<&'a [f64]>, gram: &'a AnchoredGram<'a> },
    Data {
        /// The support's weighted columns, and then the rows' slopes.
        vectors: Vectors,
        curvatures: Option<Vec<f64>>,
    },
}

/// The derivatives in a few columns. Lanes past their end hold nothing of use.
pub(super) struct Tile {
    /// Hessian entries against each column of the support, and then the slopes.
    pub rows: Vec<Lanes>,
    pub diagonal: Lanes,
}

impl<'a> Neighbours<'a> {
    /// From a cache that has loaded the support's rows with these columns.
    pub fn cached(
        objective: &'a Objective<'a>,
        model: QuadraticModel,
        columns: Cow<'a, [usize]>,
        gram: &'a AnchoredGram<'a>,
    ) -> Self {
        let rows = model.columns.iter().map(|&j| &gram.cache.row(j)[..]);
        let rows = rows.chain([&gram.correlations[..], &gram.diagonal]).collect();
        Self { objective, model, columns, source: Source::Cached { rows, gram } }
    }

    pub fn direct(
        objective: &'a Objective<'a>,
        support: &Support,
        columns: Cow<'a, [usize]>,
    ) -> Self {
        let rows = objective.evaluate(&support.columns, &support.x);
        let curvatures = objective.loss.curvatures(&rows);
        let vectors = objective.z.weighted(&support.columns, curvatures, Some(&rows.slopes));
        let model = objective.model(&support.columns, &support.x, &rows);
        Self {
            objective,
            model,
            columns,
            source: Source::Data { vectors, curvatures: rows.curvatures },
        }
    }

    /// About how many multiplications it takes to estimate the columns.
    pub fn work(&self) -> usize {
        let (design, size, count) = (&self.objective.z, self.model.x.len() + 1, self.columns.len());
        let reads = matches!(self.source, Source::Data { .. });
        size * (size * count + if reads { design.entries_in(count) } else { 0 })
    }

    pub fn new_tile(&self) -> Tile {
        Tile { rows: vec![[0.0; LANES]; self.model.x.len() + 1], diagonal: [0.0; LANES] }
    }

    #[inline(always)]
    pub fn fill(&self, columns: &[usize], tile: &mut Tile) {
        let size = self.model.x.len();
        match &self.source {
            Source::Cached { rows, gram } => {
                let mut places = [0; LANES];
                places.iter_mut().zip(columns).for_each(|(place, &j)| *place = gram.cache.place(j));
                let are_consecutive = (0..LANES).all(|k| places[k] == places[0] + k);
                for (lanes, row) in tile.rows.iter_mut().chain([&mut tile.diagonal]).zip(rows) {
                    if are_consecutive {
                        lanes.copy_from_slice(&row[places[0]..][..LANES]);
                    } else {
                        lanes
                            .iter_mut()
                            .zip(&places[..columns.len()])
                            .for_each(|(lane, &at)| *lane = row[at]);
                    }
                }
                // The slope of column j is its row of the Gram matrix times x, less its product
                // with y.
                let downhill = subtract_rows(tile.rows[size], &self.model.x, &tile.rows);
                tile.rows[size] = downhill.map(|it| -it);
            }
            Source::Data { vectors, curvatures } => {
                self.objective.z.write_products(vectors, columns, &mut tile.rows);
                let diagonal = self.objective.diagonal(columns, curvatures.as_deref());
                tile.diagonal[..columns.len()].copy_from_slice(&diagonal);
            }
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
        self.fill(&[j], &mut tile);
        let mut row: Vec<f64> = tile.rows.iter().map(|lanes| lanes[0]).collect();
        let slope = std::mem::replace(&mut row[self.model.x.len()], tile.diagonal[0]);
        self.model.push(j, slope, row);
        let result = work(&self.model);
        self.model.pop();
        result
    }
}
