//! A set of models: the signs that each coordinate may still have, and the sizes still in doubt.

use std::ops::RangeInclusive;

use crate::problem::{Problem, Variable};

/// The signs that a coordinate may have. One that may not be 0 is *taken*: it pays its price and
/// is counted, though its range still ends at 0. One that may be 0 or not is *open*.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Signs(u8);

// A waiting node has a byte for each column, so these are bits.
const NEGATIVE: u8 = 1;
const ZERO: u8 = 2;
const POSITIVE: u8 = 4;

impl Signs {
    pub const DROPPED: Self = Self(ZERO);

    pub fn new(negative: bool, zero: bool, positive: bool) -> Self {
        Self(NEGATIVE * u8::from(negative) + ZERO * u8::from(zero) + POSITIVE * u8::from(positive))
    }

    fn all_of(column: &Variable) -> Self {
        if column.is_kept() {
            return Self(NEGATIVE | POSITIVE);
        }
        Self::new(column.bounds.0 < 0.0, true, column.bounds.1 > 0.0)
    }

    pub fn negative(self) -> bool {
        self.0 & NEGATIVE != 0
    }

    pub fn zero(self) -> bool {
        self.0 & ZERO != 0
    }

    pub fn positive(self) -> bool {
        self.0 & POSITIVE != 0
    }

    pub fn is_open(self) -> bool {
        self.zero() && self != Self::DROPPED
    }

    pub fn taken(self) -> Self {
        Self(self.0 & !ZERO)
    }

    pub fn range(self, column: &Variable) -> (f64, f64) {
        let (lower, upper) = column.bounds;
        (if self.negative() { lower } else { 0.0 }, if self.positive() { upper } else { 0.0 })
    }

    /// The least price of an entry that is not 0.
    pub fn least_price(self, column: &Variable) -> f64 {
        let price = |is_allowed, price| if is_allowed { price } else { f64::INFINITY };
        price(self.negative(), column.prices.0).min(price(self.positive(), column.prices.1))
    }

    /// The price that it pays whichever sign it has.
    pub fn paid(self, column: &Variable) -> f64 {
        if self.zero() { 0.0 } else { self.least_price(column) }
    }

    pub fn has_two_prices(self, column: &Variable) -> bool {
        self.negative() && self.positive() && column.prices.0 != column.prices.1
    }

    /// The signs that are taken with x's own, and the rest.
    pub fn split(self, column: &Variable, x: f64) -> (Self, Self) {
        if !self.has_two_prices(column) {
            return (self.taken(), Self::DROPPED);
        }
        let negative = x < 0.0;
        (Self::new(negative, false, !negative), Self::new(!negative, self.zero(), negative))
    }
}

/// Open columns that are alike, of which a node's models take at least one.
#[derive(Clone)]
pub(crate) struct Cluster {
    pub columns: Vec<usize>,
    /// The relaxation's price for a place in it.
    pub multiplier: f64,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub signs: Vec<Signs>,
    pub first_size: usize,
    /// A lower bound on F for each size from the first on.
    pub bounds: Vec<f64>,
    /// The nonzero entries of a point from which to look for the node's minimiser.
    pub start: Vec<(usize, f64)>,
    /// The relaxation's price for a place under the limit on size, once it has one.
    pub multiplier: Option<f64>,
    /// No two share a column. The tree takes no account of them, and so searches more than it need.
    pub clusters: Vec<Cluster>,
}

impl Node {
    pub fn root(problem: &Problem<'_>, sizes: RangeInclusive<usize>, bound: f64) -> Self {
        Self {
            signs: problem.columns.iter().map(Signs::all_of).collect(),
            first_size: *sizes.start(),
            bounds: sizes.map(|_| bound).collect(),
            start: Vec::new(),
            multiplier: None,
            clusters: Vec::new(),
        }
    }

    pub fn last_size(&self) -> usize {
        self.first_size + self.bounds.len() - 1
    }

    pub fn bounds_by_size(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> + '_ {
        self.bounds.iter().enumerate().map(|(i, &bound)| (self.first_size + i, bound))
    }

    /// Leaves only these of its sizes.
    pub fn keep_sizes(&mut self, first: usize, last: usize) {
        self.bounds.truncate(last + 1 - self.first_size);
        self.bounds.drain(..first - self.first_size);
        self.first_size = first;
    }

    pub fn open(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.signs.len()).filter(|&j| self.signs[j].is_open())
    }

    /// The taken columns, and the kept ones.
    pub fn taken(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.signs.len()).filter(|&j| !self.signs[j].zero())
    }

    /// The places that the taken columns fill.
    pub fn count(&self, columns: &[Variable]) -> usize {
        self.taken().filter(|&j| columns[j].is_counted).count()
    }

    pub fn paid(&self, columns: &[Variable]) -> f64 {
        self.taken().map(|j| self.signs[j].paid(&columns[j])).sum()
    }

    /// The start as a whole vector, moved into the node's box.
    pub fn start_point(&self, columns: &[Variable]) -> Vec<f64> {
        let mut x = vec![0.0; columns.len()];
        self.start.iter().for_each(|&(j, value)| x[j] = value);
        for j in self.start.iter().map(|entry| entry.0).chain(self.taken()) {
            let (lower, upper) = self.signs[j].range(&columns[j]);
            x[j] = x[j].clamp(lower, upper);
        }
        x
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.signs[..])
            + size_of_val(&self.bounds[..])
            + size_of_val(&self.start[..])
            + self.clusters.iter().map(|it| size_of_val(&it.columns[..])).sum::<usize>()
    }
}

/// The entries of x that are not 0, with their columns.
pub(crate) fn nonzeros(columns: impl IntoIterator<Item = usize>, x: &[f64]) -> Vec<(usize, f64)> {
    columns.into_iter().zip(x.iter().copied()).filter(|&(_, x)| x != 0.0).collect()
}
