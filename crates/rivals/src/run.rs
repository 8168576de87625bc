//! What every rival does around its steps: its refusals, its counts, its limits and its trace.

use std::cell::OnceCell;

use eht_problems::{Answer, Effort, Failure, Form, LossKind, Solver, Task};

use crate::constraints::Constraints;
use crate::model::{Model, model_of};
use crate::squares::without_rounding;

/// The objection of a method that takes only least squares.
pub(crate) fn needs_least_squares(form: Form) -> Option<String> {
    let loss = form.loss.name();
    (!form.loss.is_least_squares()).then(|| format!("takes least squares, and not the {loss} loss"))
}

/// The objection of a method that is given k, and knows no price.
pub(crate) fn needs_size(form: Form) -> Option<String> {
    let objection = match (form.has_size, form.has_price) {
        (false, _) => Some("needs a limit on size: give the problem a `size` in place of its λ"),
        (_, true) => Some("takes a limit on size alone, and no λ above 0"),
        _ => None,
    };
    objection.map(str::to_owned)
}

/// A point, with f and the correlations there.
#[derive(Clone)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub loss: f64,
    pub correlations: Vec<f64>,
}

impl Point {
    pub fn new(model: &dyn Model, x: Vec<f64>) -> Self {
        let mut correlations = vec![0.0; x.len()];
        Self { loss: model.loss_and_correlations(&x, &mut correlations), x, correlations }
    }

    /// The point 0, with the best intercept.
    fn empty(model: &dyn Model) -> Self {
        let x = model.constraints().zeros();
        match model.squares() {
            Some(it) => Self { x, loss: it.loss_at_zero, correlations: it.at_zero.clone() },
            None => Self::new(model, model.refit(&[], &x)),
        }
    }
}

/// One run of a rival.
pub(crate) struct Run<'s, 'a> {
    pub model: &'s dyn Model,
    pub constraints: Constraints<'s>,
    /// Where every method starts.
    pub empty: Point,
    pub task: Task<'a>,
    iterations: usize,
    is_stopped: bool,
    /// The last point that was traced.
    last: Vec<f64>,
    /// The point of least F that [`consider`](Self::consider) has seen, and that F.
    best: (Vec<f64>, f64),
}

/// Runs `method`, which returns the answer's point, unless the solver objects to the task.
pub(crate) fn run(
    solver: &dyn Solver,
    task: Task<'_>,
    method: impl FnOnce(&mut Run<'_, '_>) -> Result<Vec<f64>, Failure>,
) -> Result<Answer, Failure> {
    if let Some(objection) = solver.objection(Form::of(&task)) {
        return Err(Failure::Failed(format!("this method {objection}")));
    }
    let store = OnceCell::new();
    let model = &*model_of(&task, &store)?;
    let (constraints, empty) = (model.constraints(), Point::empty(model));
    if !empty.correlations.iter().all(|it| it.is_finite()) {
        return Err(Failure::Failed("the gradient at the empty model is not finite".into()));
    }
    let (start, last) = (empty.x.clone(), Vec::new());
    let best = (start.clone(), empty.loss + constraints.penalty.cost(&start));
    let mut run =
        Run { model, constraints, empty, task, iterations: 0, is_stopped: false, last, best };
    run.trace(&start)?;
    let x = method(&mut run)?;
    if x != run.last {
        run.trace(&x)?;
    }
    run.task.answer(x, run.effort())
}

impl Run<'_, '_> {
    /// Whether the limits allow another step.
    pub fn may_go_on(&self) -> bool {
        !self.is_stopped
            && self.iterations < self.task.options.max_iterations()
            && !self.task.is_over()
    }

    /// Counts a step that has led to x.
    pub fn count_step(&mut self, x: &[f64]) -> Result<(), Failure> {
        self.iterations += 1;
        self.trace(x)
    }

    /// Keeps x if the problem allows it and its F is the least so far.
    pub fn consider(&mut self, x: &[f64], loss: f64) {
        let objective = loss + self.constraints.penalty.cost(x);
        if objective < self.best.1 {
            self.best = (x.to_vec(), objective);
        }
    }

    /// The point of least F so far.
    pub fn best(&self) -> Vec<f64> {
        self.best.0.clone()
    }

    /// Its F.
    pub fn least_objective(&self) -> f64 {
        self.best.1
    }

    /// x with 0 for each entry that only the rounding of an exact fit has kept from it.
    pub fn without_rounding(&self, x: Vec<f64>) -> Vec<f64> {
        match self.model.squares() {
            Some(squares) => without_rounding(squares, x),
            None => x,
        }
    }

    /// Whether a path may end at a point with this many nonzeros, since its later points pay more
    /// than the best F.
    pub fn is_priced_out(&self, x: &[f64]) -> bool {
        let paid = self.constraints.penalty.cost(x);
        // The loss of a later point is at least 0 where it is a sum of squares. Any other is taken to fall
        // by no more than its own size.
        let least_loss = match self.model.squares() {
            Some(_) => 0.0,
            None => (2.0 * self.best.1).min(0.0),
        };
        paid.is_finite() && paid + least_loss > self.best.1 && !self.task.wants_path()
    }

    fn trace(&mut self, x: &[f64]) -> Result<(), Failure> {
        if self.task.wants_trace() {
            self.is_stopped |= self.task.trace(x, self.effort())?.is_break();
            x.clone_into(&mut self.last);
        }
        Ok(())
    }

    fn effort(&self) -> Effort {
        Effort {
            iterations: Some(self.iterations as f64),
            gradients: Some(self.model.gradients() as f64),
            work: Some(self.task.work()),
            seconds: Some(self.task.seconds()),
            used_data_alone: matches!(self.task.data.kind, LossKind::Family(_)),
            ..Effort::default()
        }
    }
}
