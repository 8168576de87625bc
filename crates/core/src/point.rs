//! An iterate, and as much of its gradient as has been computed.

use std::cell::{Cell, OnceCell};

#[derive(Clone)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    /// Holds 0 where screening has skipped an entry. The certificate never reads such an entry.
    pub gradient: Vec<f64>,
    /// Whether no entry is skipped.
    pub is_whole: bool,
    /// Which entries are computed, unless all are.
    pub known: Vec<bool>,
    /// r, such that the gradient is Aᵀr and any ridge's term. It is kept only for screening.
    pub slopes: Vec<f64>,
    /// The computed entries of Aᵀr, if a ridge makes the gradient differ from that.
    pub without_ridge: Vec<f64>,
    /// The gradient with its skipped entries, once a method has asked for those too.
    pub completed: OnceCell<Vec<f64>>,
    /// f, once a line search has asked for it.
    pub value: Cell<Option<f64>>,
    /// Whether this gradient is in the run's count.
    pub is_counted: Cell<bool>,
}

impl Point {
    /// A point whose gradient is still to be written, with room for `slopes` slopes.
    pub fn new(x: Vec<f64>, slopes: usize) -> Self {
        Self {
            gradient: vec![0.0; x.len()],
            is_whole: true,
            known: vec![false; x.len()],
            slopes: vec![0.0; slopes],
            without_ridge: Vec::new(),
            completed: OnceCell::new(),
            value: Cell::new(None),
            is_counted: Cell::new(false),
            x,
        }
    }
}
