//! How to search. It follows from the structure of the loss and the shape of the table.

use eht_problems::family::{Family, Response};

/// A table of up to this many entries gets the most careful search.
const SMALL_ENTRIES: f64 = 100_000.0;
const SMALL_TABLE_WIDTH: f64 = 20.0;
/// Nearly collinear columns can need a wider beam, which is cheap in a table of few columns.
const FEW_COLUMNS: f64 = 50.0;
const FEW_COLUMNS_WIDTH: f64 = 200.0;
/// Least squares searches on the Gram matrix, where more rows than these cost nothing.
const ROWS_THAT_COST: f64 = 2000.0;
/// Expanding a support then costs the square of its size, so small ones get a wide beam in any
/// table.
const SMALL_SIZE: f64 = 16.0;
const SMALL_SIZE_WIDTH: f64 = 8.0;
/// Counts and several classes get a narrow beam, since each of their refits is costly.
const NARROW_TABLE_COLUMNS: f64 = 20.0;
const NARROW_TABLE_WIDTH: f64 = 4.0;
const OTHER_TABLE_WIDTH: f64 = 2.0;
/// The least and the most for a loss that ties its rows together.
const COUPLED_WIDTHS: (f64, f64) = (4.0, 10.0);

/// What a plan needs to know of a table and its constraints.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub rows: usize,
    pub columns: usize,
    /// The columns that are kept or may be chosen.
    pub usable: usize,
    pub has_groups: bool,
    pub has_bounds: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Plan {
    pub width: Width,
    /// Whether the search may trade some of its care for speed.
    pub is_large: bool,
    /// Whether columns must be estimated in blocks: there are groups, or the Hessian is more than a
    /// number for each row.
    pub has_blocks: bool,
    /// Whether the estimate of a move is its loss.
    pub has_exact_estimates: bool,
    /// Whether the quadratic model estimates moves well enough to rule most of them out. It misleads at
    /// bounds, near two separated classes, and where a robust loss has no curvature.
    pub has_good_estimates: bool,
    /// Whether one quadratic model serves many supports. A small table is estimated afresh at each. So is
    /// a robust loss, whose curvatures jump.
    pub has_anchors: bool,
    /// Whether refits may reuse a Hessian in spite of poor estimates, where speed matters more than care.
    pub has_quick_refits: bool,
}

impl Plan {
    /// `beam` is the caller's own width, if there is one.
    pub fn new(family: &dyn Family, shape: Shape, beam: Option<usize>) -> Self {
        let is_large = shape.rows as f64 * shape.columns as f64 > SMALL_ENTRIES;
        let (is_quadratic, is_robust) = (family.is_quadratic(), family.threshold().is_some());
        let given = |least| Width { least, favours_small_sizes: false, is_forward: false };
        Self {
            width: beam.map_or_else(|| Width::usual(family, shape), given),
            is_large,
            has_blocks: !family.is_diagonal() || shape.has_groups,
            has_exact_estimates: is_quadratic && !shape.has_bounds,
            has_good_estimates: !shape.has_bounds
                && family.response() != Response::TwoClasses
                && !is_robust,
            has_anchors: is_quadratic || (is_large && !is_robust),
            has_quick_refits: family.response() == Response::TwoClasses && !shape.has_bounds,
        }
    }
}

/// How many supports of each size the search keeps.
#[derive(Clone, Copy, Default)]
pub(crate) struct Width {
    /// At every size.
    pub least: usize,
    favours_small_sizes: bool,
    /// Whether the search only adds.
    pub is_forward: bool,
}

impl Width {
    pub const FORWARD: Self = Self { least: 1, favours_small_sizes: false, is_forward: true };

    /// For least squares, the logistic loss and Huber's, it is 20 up to 100,000 entries, and then a
    /// power of their number that is 1 at a million.
    fn usual(family: &dyn Family, shape: Shape) -> Self {
        let (rows, columns) = (shape.rows as f64, shape.usable as f64);
        let falling = |rows: f64| {
            let decades = (rows * columns / SMALL_ENTRIES).log10();
            SMALL_TABLE_WIDTH.powf(1.0 - decades.clamp(0.0, 1.0))
        };
        let uses_gram = family.is_quadratic() && !shape.has_groups;
        let least = if !family.is_sum_over_rows() {
            falling(rows).clamp(COUPLED_WIDTHS.0, COUPLED_WIDTHS.1)
        } else if !family.is_diagonal() || family.curvature_bound().is_none() {
            if columns <= NARROW_TABLE_COLUMNS { NARROW_TABLE_WIDTH } else { OTHER_TABLE_WIDTH }
        } else if !uses_gram {
            falling(rows)
        } else if rows * columns > SMALL_ENTRIES {
            falling(rows.min(ROWS_THAT_COST))
        } else {
            (SMALL_TABLE_WIDTH * (FEW_COLUMNS / columns).powi(2))
                .clamp(SMALL_TABLE_WIDTH, FEW_COLUMNS_WIDTH)
        };
        Self { least: least.round() as usize, favours_small_sizes: uses_gram, is_forward: false }
    }

    /// It never rises with the size.
    pub fn at(self, size: usize) -> usize {
        let share = (SMALL_SIZE / size as f64).min(1.0).powi(2);
        let favoured =
            if self.favours_small_sizes { (SMALL_SIZE_WIDTH * share) as usize } else { 0 };
        self.least.max(favoured)
    }
}
