//! Scores many points on the rows that a fold holds out.
//!
//! Each point on its own would read its columns in all rows. So where it can, a fold copies its own
//! rows a *part* at a time, and scores every point on a part while that is in cache.

use std::ops::Range;

use eht_linalg::add_centred_columns;
use eht_problems::family::Rows;

use crate::problem::{Objective, Point};

/// A part takes its rows from this many bands.
const BANDS_A_PART: usize = 2;

pub(crate) struct Part<'a> {
    objective: &'a Objective<'a>,
    /// Some standardised columns in these rows, by rising index. A part of all rows has no copy.
    copy: Option<Vec<(usize, Vec<f64>)>>,
    targets: Vec<f64>,
    shares: Vec<f64>,
    times: Vec<f64>,
}

/// Parts that together have each row with a share, and whose losses add up to the whole.
pub(crate) fn parts<'a>(
    objective: &'a Objective<'a>,
    shares: &'a [f64],
    points: &[Point],
) -> Box<dyn Iterator<Item = Part<'a>> + 'a> {
    if objective.z.is_sparse() || !objective.loss.family.is_sum_over_rows() {
        let (targets, shares) = (objective.loss.target.clone(), shares.to_vec());
        return Box::new(
            [Part { objective, copy: None, targets, shares, times: vec![] }].into_iter(),
        );
    }
    let mut is_used = vec![false; objective.z.intercept() + 1];
    let coefficients = points.iter().flat_map(|point| &point.coefficients);
    coefficients.for_each(|&k| is_used[objective.layout.place_of(k).0] = true);
    let columns: Vec<usize> = (0..is_used.len()).filter(|&j| is_used[j]).collect();
    let bands = objective.z.bands();
    let spans =
        Vec::from_iter(bands.chunks(BANDS_A_PART).map(|it| it[0].start..it[it.len() - 1].end));
    Box::new(
        spans.into_iter().filter_map(move |span| Part::copied(objective, shares, &columns, span)),
    )
}

impl<'a> Part<'a> {
    /// None if no row of the span has a share.
    fn copied(
        objective: &'a Objective<'a>,
        shares: &[f64],
        columns: &[usize],
        span: Range<usize>,
    ) -> Option<Self> {
        let rows: Vec<usize> = span.filter(|&i| shares[i] > 0.0).collect();
        let span = *rows.first()?..*rows.last()? + 1;
        let of_rows = |all: &[f64]| rows.iter().filter_map(|&i| all.get(i).copied()).collect();
        let column = |&j: &usize| {
            let entries = objective.z.read(j, span.clone());
            (j, rows.iter().map(|&i| entries[i - span.start]).collect())
        };
        Some(Self {
            objective,
            copy: Some(columns.iter().map(column).collect()),
            targets: of_rows(&objective.loss.target),
            shares: of_rows(shares),
            times: of_rows(objective.loss.rows().times),
        })
    }

    pub fn rows(&self) -> Rows<'_> {
        if self.copy.is_none() {
            return self.objective.loss.rows_with(&self.targets, &self.shares);
        }
        let mut rows = Rows::new(&self.targets, &self.shares);
        rows.times = &self.times;
        rows
    }

    /// Of one of the points that the parts were made for, one output after another.
    pub fn scores(&self, Point { coefficients, x }: &Point) -> Vec<f64> {
        let Some(copy) = &self.copy else { return self.objective.scores(coefficients, x) };
        let mut scores = vec![0.0; self.objective.layout.outputs * self.targets.len()];
        for (output, scores) in scores.chunks_mut(self.targets.len()).enumerate() {
            let terms = coefficients.iter().map(|&k| self.objective.layout.place_of(k)).zip(x);
            let (columns, x): (Vec<_>, Vec<f64>) = terms
                .filter(|&((_, own), &x)| own == output && x != 0.0)
                .map(|((j, _), x)| ((&copy[copy.partition_point(|it| it.0 < j)].1[..], 0.0), x))
                .unzip();
            add_centred_columns(&columns, &x, scores);
        }
        scores
    }
}
