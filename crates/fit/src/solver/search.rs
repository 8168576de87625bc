//! The stages of the solver `search`, in their order.

use eht_core::{Auto, Described, Description, Problem, solve};
use eht_problems::{Answer, Failure, Form, LossKind, Solver, Task};
use serde::Deserialize;

use super::candidates::Candidates;
use super::{beam, starts};

/// The beam search of a [`Fit`](crate::Fit), as a [`Solver`] for a price, a limit on size, or both.
///
/// For least squares it first tries subspace pursuit. Where the rows are few or A is ill-conditioned, it
/// also tries message passing, ℓ₁ methods and sparse Bayesian learning. It ends at once if one of these fits
/// exactly, and else the beam search goes on from them. It is never worse than
/// [`Auto`]. Its stages may change between releases.
///
/// ```
/// use eht_core::{Options, Penalty, Problem};
/// use eht_problems::family::Gaussian;
/// use eht_problems::{LossData, LossKind, Products, Solver, Task, USUAL_GRADIENTS};
///
/// // The last column is the best alone, and the other two are the best pair.
/// let a = ndarray::array![[1.0, 0.0, 1.0], [0.0, 1.0, 1.0], [0.0, 0.0, 0.5]];
/// let data = LossData::new(LossKind::of(&Gaussian), a.into(), vec![1.0, 1.0, 0.0]);
/// let loss = data.loss(Products::Tuned, USUAL_GRADIENTS)?;
/// let problem = Problem::new(&*loss, Penalty::new(3, 0.0, 0.0)?.with_size(2))?;
/// let answer = eht_fit::Search::new().solve(Task::new(&data, &problem, &Options::new(), None))?;
/// assert!(answer.loss < 1e-20 && answer.x[2] == 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Search;

impl Described for Search {
    const DESCRIPTION: Description = Description::with_matrix_copy(
        "search",
        "The beam search of eht fit, from several starts: the lowest F, and slower",
    );
}

impl Search {
    /// The solver, which has no parameters.
    pub fn new() -> Self {
        Self
    }
}

impl Solver for Search {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let form = Form::of(&task);
        let LossKind::Family(family) = &form.loss else {
            let objection = self.objection(form).unwrap_or_default();
            return Err(Failure::Failed(format!("this method {objection}")));
        };
        let start = task.problem.start().to_vec();
        let mut candidates = Candidates::new(task);
        // Under a size alone, the starts are much quicker, and often end the search.
        let descends_first = form.has_price || !form.has_size || !form.loss.is_least_squares();
        if descends_first {
            descend_from(&start, &mut candidates)?;
        }
        if form.loss.is_least_squares() && starts::fit_exactly(&mut candidates)? {
            return candidates.answer();
        }
        if !descends_first {
            descend_from(&start, &mut candidates)?;
        }
        // The beam search counts nonzeros, so it leaves at 0 a side that has no price.
        if beam::improves(family, &mut candidates)? && form.has_price {
            descend_from(&candidates.best.clone(), &mut candidates)?;
        }
        candidates.answer()
    }

    fn objection(&self, form: Form) -> Option<String> {
        let objection = || "needs the rows of a matrix, which this loss lacks".to_owned();
        (!matches!(form.loss, LossKind::Family(_))).then(objection)
    }
}

/// Puts forward a point, and the one that [`Auto`] reaches from it.
fn descend_from(start: &[f64], candidates: &mut Candidates<'_>) -> Result<(), Failure> {
    let problem: Problem<'_> = candidates.task.problem.clone().with_start(start)?;
    candidates.has_used_loss = true;
    candidates.add(start.to_vec(), problem.loss_at(start)?)?;
    let options = candidates.options_left().with_max_iterations(candidates.iterations_left());
    let solution = solve(&problem, &Auto::new(), &options, None)?;
    candidates.iterations += solution.iterations();
    candidates.gradients += solution.gradients();
    candidates.add(solution.x().to_vec(), solution.loss).map(drop)
}
