//! When the bound is renewed, and by which kind of pass.
//!
//! The bound loosens as the slopes move on. A pass over the matrix renews it, which is worth it once
//! the doubtful columns have cost half as much as that pass. Costs are counted in columns.

/// A whole pass takes about as long as this many over the coarse copy.
const COARSE_PASSES: usize = 8;

pub(super) struct Renewal {
    columns: usize,
    /// What doubtful columns have cost since the last pass.
    spent: usize,
    /// The whole passes to come before the coarse copy is tried again.
    wait: usize,
    /// That wait after the next failure. It doubles with each in a row.
    next_wait: usize,
}

impl Renewal {
    pub fn new(columns: usize) -> Self {
        Self { columns, spent: 0, wait: 0, next_wait: 1 }
    }

    pub fn spend(&mut self, cost: usize) {
        self.spent += cost;
    }

    pub fn wants_coarse_pass(&self) -> bool {
        self.wait == 0 && 2 * COARSE_PASSES * self.spent > self.columns
    }

    pub fn wants_whole_pass(&self) -> bool {
        2 * self.spent > self.columns
    }

    /// Takes the cost of the doubtful columns before a coarse pass and after it. If that has not
    /// halved, the copy's own error is what keeps them in doubt.
    pub fn after_coarse_pass(&mut self, before: usize, after: usize) {
        if 2 * after <= before.min(self.columns) {
            (self.spent, self.next_wait) = (0, 1);
        } else {
            self.spent = self.spent - before + after;
            (self.wait, self.next_wait) = (self.next_wait, self.next_wait.saturating_mul(2));
        }
    }

    pub fn without_coarse_copy(&mut self) {
        self.wait = usize::MAX;
    }

    /// A pass is told of again when the next point follows it, and is then not new.
    pub fn after_whole_pass(&mut self, is_new: bool) {
        (self.spent, self.wait) = (0, self.wait.saturating_sub(is_new.into()));
    }
}
