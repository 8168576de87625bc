//! The shrunken models that a blend is made of.

use eht_problems::family::Dispersion;

use super::lasso::{gram_for_paths, lasso_path};
use super::shares::mean_of;
use crate::error::Result;
use crate::problem::{Objective, Point, ridge_of, usual_curvature};
use crate::progress::ProgressCounter;
use crate::search::observed_forward_path;

/// The ridge of each forward path, over the curvature of one standardised column.
const STRENGTHS: [f64; 3] = [0.0, 0.03, 0.3];
/// The ridge of each lasso path, over its λ. The second path is an elastic net.
const RATIOS: [f64; 2] = [0.0, 4.0];
pub(super) const PATHS: usize = STRENGTHS.len() + RATIOS.len();

/// Something for each of the two kinds of candidate.
pub(super) struct ByKind<T> {
    pub lasso: T,
    pub forward: T,
}

impl<T> ByKind<T> {
    pub fn map<U>(&self, of_kind: impl Fn(&T) -> U) -> ByKind<U> {
        ByKind { lasso: of_kind(&self.lasso), forward: of_kind(&self.forward) }
    }
}

/// The points of all paths from one set of rows. Any set of rows gives as many.
pub(super) type Candidates = ByKind<Vec<Point>>;

/// Forward paths take so many `steps` past the kept columns, and a lasso path ends at `most` nonzeros.
pub(super) fn candidates(
    objective: &mut Objective<'_>,
    steps: usize,
    most: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Candidates> {
    let given = objective.ridge.weight;
    let (mut lasso, mut forward) = (Vec::new(), Vec::new());
    for strength in STRENGTHS {
        objective.ridge.weight = given + ridge_of(objective, strength);
        let path = observed_forward_path(objective, objective.layout.kept_size + steps, progress)?;
        let points: Vec<Point> = path.iter().map(|it| it.point()).collect();
        // The mean of sizes k/2 to k shrinks the columns that entered late, which are the least sure.
        forward.extend((0..=steps).map(|step| {
            let last = step.min(points.len() - 1);
            let window = &points[last.div_ceil(2)..=last];
            mean_of(window.iter().map(|it| (it, 1.0 / window.len() as f64)))
        }));
    }
    // Kept columns have no ℓ₁ penalty, so the least ridge keeps them finite.
    objective.ridge.weight =
        if objective.layout.kept_size > 0 { given + ridge_of(objective, 0.0) } else { given };
    let gram = gram_for_paths(objective);
    for ratio in RATIOS {
        let ratio = ratio * curvature_over_slope(objective);
        lasso.extend(lasso_path(objective, gram.as_ref(), ratio, most, progress)?);
    }
    objective.ridge.weight = given;
    Ok(ByKind { lasso, forward })
}

/// A row's usual curvature over its usual slope, which lets one ratio of ridge to λ suit every loss.
/// It is 1 for least squares on a standardised target.
fn curvature_over_slope(objective: &Objective<'_>) -> f64 {
    let weighted = objective.loss.target.iter().zip(&objective.loss.weights);
    match objective.loss.family.dispersion() {
        Dispersion::Free => 1.0 / weighted.map(|(y, w)| w * y.abs()).sum::<f64>().max(1.0),
        _ => usual_curvature(objective).sqrt(),
    }
}
