//! What is to be proved.
//!
//! > F(x) = ℓ(Ax) + ½Σ ρⱼxⱼ² + Σ priceⱼ(xⱼ), within a box, and with a limit on the counted nonzeros.

use eht_linalg::Standardised;
use eht_problems::family::{Family, Rows};

/// The terms of one coordinate.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// The box, which holds 0 unless the column has no price and is not counted.
    pub bounds: (f64, f64),
    /// The price of a negative entry, and of a positive one.
    pub prices: (f64, f64),
    /// ρ.
    pub ridge: f64,
    /// Whether it counts towards the size.
    pub is_counted: bool,
    /// The share of the column's norm that was lost to rounding before it came here. A column that
    /// is this close to a combination of others counts as exactly that combination.
    pub rounding: f64,
}

/// Which optima are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// The one with at most this many counted nonzeros.
    One(usize),
    /// With no prices, one for each size from 0 to `largest`.
    Path {
        /// The last size.
        largest: usize,
        /// The size that matters most.
        preferred: usize,
    },
}

/// The data and the terms of F.
pub struct Problem<'a> {
    /// ℓ, which is a sum over the rows.
    pub family: &'a dyn Family,
    /// A, whose columns have a weighted mean square from 1 to 2, or are 0.
    pub matrix: &'a Standardised<'a>,
    /// The targets, and weights that sum to 1.
    pub rows: Rows<'a>,
    /// The terms of each coordinate.
    pub columns: Vec<Variable>,
    /// Which optima are wanted.
    pub goal: Goal,
}

impl Variable {
    pub(crate) fn price(&self, x: f64) -> f64 {
        match x {
            _ if x < 0.0 => self.prices.0,
            _ if x > 0.0 => self.prices.1,
            _ => 0.0,
        }
    }

    /// Whether it belongs in every model, since it costs nothing.
    pub(crate) fn is_kept(&self) -> bool {
        !self.is_counted && self.prices == (0.0, 0.0)
    }

    pub(crate) fn has_no_box_or_ridge(&self) -> bool {
        self.is_unbounded() && self.ridge == 0.0
    }

    pub(crate) fn is_unbounded(&self) -> bool {
        self.bounds == (f64::NEG_INFINITY, f64::INFINITY)
    }
}

impl Problem<'_> {
    pub(crate) fn has_price(&self) -> bool {
        self.columns.iter().any(|column| column.prices != (0.0, 0.0))
    }

    /// The number of columns that need a place.
    pub(crate) fn counted(&self) -> usize {
        self.columns.iter().filter(|column| column.is_counted).count()
    }

    /// Whether it has far more columns than rows, counting those with no box and no ridge.
    pub(crate) fn is_wide(&self) -> bool {
        let columns = self.columns.iter().filter(|column| column.has_no_box_or_ridge()).count();
        are_many_for(self.rows.targets.len(), columns)
    }

    pub(crate) fn largest_size(&self) -> usize {
        match self.goal {
            Goal::One(size) => size.min(self.counted()),
            Goal::Path { largest, .. } => largest,
        }
    }

    /// The optima are numbered from 0. This is the one that models of this size compete for.
    pub(crate) fn optimum_of(&self, size: usize) -> usize {
        if matches!(self.goal, Goal::One(_)) { 0 } else { size }
    }

    pub(crate) fn optima(&self) -> usize {
        self.optimum_of(self.largest_size()) + 1
    }
}

/// Whether so many columns would almost surely fit these rows exactly, and so give no bound.
pub(crate) fn are_many_for(rows: usize, columns: usize) -> bool {
    columns >= rows + rows / 4 + 2
}
