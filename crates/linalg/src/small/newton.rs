//! Newton's method on a support.
//!
//! An *inner solver* minimises a quadratic model of the objective, with any bounds or penalty. The
//! step to that point is then halved until the objective falls.

const MOST_HALVINGS: usize = 40;
/// A step may raise the objective by this share of it. The last step's gain is lost in rounding, yet
/// that step doubles the point's correct digits, so it must not be refused.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A point, and what has been computed there.
pub struct Iterate<D> {
    /// The point.
    pub x: Vec<f64>,
    /// The objective.
    pub value: f64,
    /// Whatever else its model needs.
    pub details: D,
}

/// An objective, and a way to minimise its quadratic model.
pub trait InnerSolver {
    /// What a model is made from, such as the slopes of the rows.
    type Details;

    /// The objective at a point.
    fn evaluate(&self, x: Vec<f64>) -> Iterate<Self::Details>;

    /// The minimiser of the model at the iterate, or `None` to end there. It may also change the iterate.
    ///
    /// `fall` is how far the last step lowered the objective, which is 0 if it failed.
    fn target(&mut self, at: &mut Iterate<Self::Details>, fall: Option<f64>) -> Option<Vec<f64>>;

    /// Whether a step that fails is worth halving. That of an exact model fails only by rounding.
    fn halves_steps(&self) -> bool;
}

/// Takes up to this many steps from the start.
pub fn newton<S: InnerSolver>(
    solver: &mut S,
    start: Iterate<S::Details>,
    most_steps: usize,
) -> Iterate<S::Details> {
    let (mut at, mut fall) = (start, None);
    for _ in 0..most_steps {
        let Some(mut target) = solver.target(&mut at, fall) else { break };
        fall = Some(0.0);
        for _ in 0..if solver.halves_steps() { MOST_HALVINGS } else { 1 } {
            let next = solver.evaluate(target);
            if next.value < at.value + ROUNDING * at.value.abs() {
                fall = Some((at.value - next.value).max(0.0));
                at = next;
                break;
            }
            target = halfway(&at.x, &next.x);
        }
    }
    at
}

/// Halves the distance of a start from `centre`, for as long as that lowers the objective. Near
/// separated classes a start can be far too sure of itself, and Newton's steps from it are enormous.
pub fn drawn_towards<D>(
    centre: &[f64],
    start: Vec<f64>,
    evaluate: impl Fn(Vec<f64>) -> Iterate<D>,
) -> Iterate<D> {
    let mut at = evaluate(start);
    for _ in 0..MOST_HALVINGS {
        let next = evaluate(halfway(&at.x, centre));
        if next.value >= at.value && at.value.is_finite() {
            break;
        }
        at = next;
    }
    at
}

fn halfway(from: &[f64], to: &[f64]) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| 0.5 * (from + to)).collect()
}
