//! What a method has asked of the loss. It is counted the same however it was computed.

use std::cell::Cell;

use crate::point::Point;

#[derive(Default)]
pub(crate) struct Counts {
    pub gradients: Cell<usize>,
    pub values: usize,
    partial_derivatives: usize,
}

impl Counts {
    pub fn add_gradient(&self) {
        self.gradients.set(self.gradients.get() + 1);
    }

    /// Counts an iterate's gradient the first time that it is read.
    pub fn add_gradient_once(&self, point: &Point) {
        if !point.is_counted.replace(true) {
            self.add_gradient();
        }
    }

    /// `dim` of them make one gradient, and a part of one is rounded up.
    pub fn add_partial_derivatives(&mut self, count: usize, dim: usize) {
        let before = self.partial_derivatives.div_ceil(dim.max(1));
        self.partial_derivatives += count;
        *self.gradients.get_mut() += self.partial_derivatives.div_ceil(dim.max(1)) - before;
    }
}
