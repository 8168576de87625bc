//! A limit on the number of nonzeros, and the exact step under it.
//!
//! Without the limit the step treats each coordinate alone, and gives it a *gain*: how far the
//! step's objective is lower at that coordinate's best point than at 0. The gains add up, so the
//! best point with k nonzeros keeps the k largest.

use eht_linalg::count_nonzeros;

/// At most `most` of the first `among` coordinates are nonzero.
#[derive(Clone, Copy, Debug)]
pub(super) struct SizeLimit {
    pub most: usize,
    pub among: usize,
}

impl SizeLimit {
    pub fn count(self, x: &[f64]) -> usize {
        count_nonzeros(&x[..self.among])
    }

    /// Sets all but the coordinates of largest gain to 0. A tie goes to the lower index, and NaN is
    /// kept, so that it shows.
    pub fn keep_largest(self, point: &mut [f64], gains: &[f64]) {
        let mut nonzero: Vec<usize> = (0..self.among).filter(|&j| point[j] != 0.0).collect();
        if nonzero.len() > self.most {
            let larger_first =
                |&a: &usize, &b: &usize| gains[b].abs().total_cmp(&gains[a].abs()).then(a.cmp(&b));
            nonzero.select_nth_unstable_by(self.most, larger_first);
            nonzero[self.most..].iter().for_each(|&j| point[j] = 0.0);
        }
    }

    pub fn same_support(self, a: &[f64], b: &[f64]) -> bool {
        a[..self.among].iter().zip(b).all(|(&a, &b)| (a == 0.0) == (b == 0.0))
    }
}
