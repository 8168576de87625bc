//! Anything that takes a problem and gives an answer.

use eht_core::{Answer, Method, solve};

use crate::data::LossKind;
use crate::failure::Failure;
use crate::task::Task;

/// A problem in, and an answer out. Any solver can enter a study.
///
/// Every [`Method`] is one, under the driver. Implement this trait for a solver that is not a
/// sequence of thresholding steps, or that needs the matrix itself.
///
/// ```
/// use eht_problems::{Answer, Effort, Failure, Solver, Task};
///
/// /// Always answers x = 0.
/// struct Zero;
///
/// impl Solver for Zero {
///     fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
///         task.answer(vec![0.0; task.problem.dim()], Effort::default())
///     }
/// }
/// ```
pub trait Solver: Sync {
    /// Solves one problem. It may be called from several threads at once.
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure>;

    /// What keeps it from taking problems of this form, if anything, as words that follow its name.
    /// A study asks before any work starts.
    fn objection(&self, _form: Form) -> Option<String> {
        None
    }
}

/// What kind of problem a solver is asked to take.
#[derive(Clone, Debug)]
pub struct Form {
    /// The loss.
    pub loss: LossKind,
    /// Whether the number of nonzeros is limited.
    pub has_size: bool,
    /// Whether any λ is above 0.
    pub has_price: bool,
}

impl Form {
    /// The form of this loss, with or without a limit on size and a price.
    pub fn new(loss: LossKind, has_size: bool, has_price: bool) -> Self {
        Self { loss, has_size, has_price }
    }

    /// The form of a task.
    pub fn of(task: &Task<'_>) -> Self {
        let penalty = task.problem.penalty();
        Self::new(task.data.kind.clone(), penalty.size().is_some(), penalty.has_price())
    }
}

impl<M: Method> Solver for M {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        Ok(solve(task.problem, self, task.options, task.observer)?)
    }

    fn objection(&self, form: Form) -> Option<String> {
        (form.has_size && !self.takes_size()).then(|| "cannot take a limit on size".to_owned())
    }
}
