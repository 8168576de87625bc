//! Dense matrices of other kinds than the standard normal.

use std::f64::consts::{SQRT_2, TAU};

use eht_core::{Error, Result};
use eht_linalg::lapack::{Svd, svd};
use ndarray::{Array2, ArrayViewMut2, ShapeBuilder};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand_distr::StudentT;

/// A kind of dense matrix. The default has independent standard normal entries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ensemble {
    /// How its entries are first drawn.
    pub entries: Entries,
    /// Replaces the singular values by ones that fall geometrically, to the first over this number. The
    /// sum of the squared entries stays as it was.
    pub condition_number: Option<f64>,
    /// Scales the rows by factors that fall geometrically, to the first over this number. Their mean
    /// square is 1.
    pub row_ratio: Option<f64>,
    /// It is added to every entry, last.
    pub mean: f64,
}

/// The entries of a matrix. Each has the variance 1, if it has any.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Entries {
    /// Standard normal.
    #[default]
    Normal,
    /// −1 or 1.
    Signs,
    /// Student's t, with this many degrees of freedom.
    Student(f64),
    /// √2·cos(2π·wᵢ·j/F) for this F, where each wᵢ is uniform in [0, 1] and j counts from 1. Neighbouring
    /// columns are nearly equal (Fannjiang and Liao, 2012).
    OversampledDct(f64),
}

/// A ratio under 1 has no meaning here, and under 1 degree of freedom a draw may overflow.
pub(super) fn check_at_least_one(name: &'static str, value: f64) -> Result<f64> {
    if value >= 1.0 && value.is_finite() {
        return Ok(value);
    }
    Err(Error::Parameter { name, value, expected: "finite and at least 1" })
}

/// So many numbers that fall geometrically, from 1 to 1/`ratio`.
fn falling(ratio: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| ratio.powf(-(i as f64) / (count.max(2) - 1) as f64)).collect()
}

/// In a fixed order, so that an instance has the same bits on every CPU.
fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value.powi(2)).sum()
}

pub(super) fn student(degrees: f64) -> StudentT<f64> {
    StudentT::new(degrees).expect("the degrees have been checked")
}

impl Ensemble {
    pub(super) fn check(&self) -> Result<()> {
        match self.entries {
            Entries::Student(degrees) => check_at_least_one("degrees", degrees)?,
            Entries::OversampledDct(factor) => check_at_least_one("oversampling", factor)?,
            Entries::Normal | Entries::Signs => 1.0,
        };
        check_at_least_one("condition_number", self.condition_number.unwrap_or(1.0))?;
        check_at_least_one("row_ratio", self.row_ratio.unwrap_or(1.0))?;
        if !self.mean.is_finite() {
            return Err(Error::Parameter { name: "mean", value: self.mean, expected: "finite" });
        }
        Ok(())
    }

    /// Whether the entries are independent, with the mean 0 and the variance 1.
    pub(super) fn has_white_entries(&self) -> bool {
        let are_white = match self.entries {
            Entries::Normal | Entries::Signs => true,
            Entries::Student(degrees) => degrees > 2.0,
            Entries::OversampledDct(_) => false,
        };
        are_white && self.condition_number.is_none() && self.row_ratio.is_none() && self.mean == 0.0
    }

    /// Turns standard normal entries into its own.
    pub(super) fn redraw(&self, a: &mut Array2<f64>, random: &mut ChaCha8Rng) {
        match self.entries {
            Entries::Normal => {}
            Entries::Signs => a.mapv_inplace(f64::signum),
            Entries::Student(degrees) => {
                let scale = if degrees > 2.0 { (1.0 - 2.0 / degrees).sqrt() } else { 1.0 };
                let distribution = student(degrees);
                a.iter_mut().for_each(|entry| *entry = scale * random.sample(distribution));
            }
            Entries::OversampledDct(factor) => {
                for mut row in a.outer_iter_mut() {
                    let step = TAU * random.random::<f64>() / factor;
                    (1..)
                        .zip(&mut row)
                        .for_each(|(j, it)| *it = SQRT_2 * (step * f64::from(j)).cos());
                }
            }
        }
    }

    /// Sets the singular values, the rows' scales and the mean of a matrix that is stored by columns.
    pub(super) fn reshape(&self, a: &mut Array2<f64>) -> Result<()> {
        if let Some(condition_number) = self.condition_number {
            let (rows, columns) = a.dim();
            let Svd { mut left, values, right } = svd(a.t().iter().copied().collect(), a.dim())
                .ok_or_else(|| Error::Custom("the SVD of the matrix did not converge".into()))?;
            let (rank, falling) = (values.len(), falling(condition_number, values.len()));
            let scale = (sum_of_squares(&values) / sum_of_squares(&falling)).sqrt();
            let mut left =
                ArrayViewMut2::from_shape((rows, rank).f(), &mut left).expect("U is m×r");
            left.columns_mut()
                .into_iter()
                .zip(falling)
                .for_each(|(mut it, value)| it *= scale * value);
            a.assign(
                &left.dot(&Array2::from_shape_vec((rank, columns).f(), right).expect("Vᵀ is r×n")),
            );
        }
        if let Some(ratio) = self.row_ratio {
            let factors = falling(ratio, a.nrows());
            let scale = (a.nrows() as f64 / sum_of_squares(&factors)).sqrt();
            a.outer_iter_mut().zip(factors).for_each(|(mut row, factor)| row *= scale * factor);
        }
        if self.mean != 0.0 {
            *a += self.mean;
        }
        Ok(())
    }
}
