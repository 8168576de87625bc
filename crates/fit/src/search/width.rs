//! How many supports of each size the search keeps. It follows from the loss and the table's size.

use eht_problems::family::Response;

use crate::objective::Objective;

const SMALL_ENTRIES: f64 = crate::objective::SMALL_ENTRIES as f64;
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
/// The least and the most for Cox's loss.
const SURVIVAL_WIDTHS: (f64, f64) = (4.0, 10.0);

#[derive(Clone, Copy)]
pub(crate) struct Width {
    /// At every size.
    pub least: usize,
    favours_small_sizes: bool,
    /// Whether the search only adds.
    pub is_forward: bool,
}

impl Width {
    pub const FORWARD: Self = Self { least: 1, favours_small_sizes: false, is_forward: true };

    /// For least squares, the logistic loss and Huber's, the default is 20 up to 100,000 entries,
    /// and then a power of their number that is 1 at a million.
    pub fn new(objective: &Objective<'_>) -> Self {
        if let Some(least) = objective.fit.beam {
            return Self { least, favours_small_sizes: false, is_forward: false };
        }
        let usable =
            objective.is_candidate.iter().filter(|&&is| is).count() + objective.fit.kept.len();
        let (rows, columns) = (objective.weights.len() as f64, usable as f64);
        let falling = |rows: f64| {
            let decades = (rows * columns / SMALL_ENTRIES).log10();
            SMALL_TABLE_WIDTH.powf(1.0 - decades.clamp(0.0, 1.0))
        };
        let uses_gram = objective.is_quadratic() && !objective.has_blocks;
        let least = if objective.fit.family.response() == Response::Events {
            falling(rows).clamp(SURVIVAL_WIDTHS.0, SURVIVAL_WIDTHS.1)
        } else if matches!(objective.fit.family.response(), Response::Counts | Response::Classes) {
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
