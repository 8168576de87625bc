//! What every rival does around its steps: its refusals, its counts, its limits and its trace.

use eht_problems::{Answer, Effort, Failure, Form, Solver, Task};

use crate::squares::Squares;

/// The objection of a method that takes least squares in either form.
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
    needs_least_squares(form).or(objection.map(str::to_owned))
}

/// One run of a rival.
pub(crate) struct Run<'s, 'a> {
    pub squares: &'s Squares<'s>,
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
    let squares = &Squares::new(&task)?;
    let (zero, best) = (squares.zeros(), (squares.zeros(), squares.loss_at_zero));
    let mut run = Run { squares, task, iterations: 0, is_stopped: false, last: Vec::new(), best };
    run.trace(&zero)?;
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
        let objective = loss + self.squares.penalty.cost(x);
        if objective < self.best.1 {
            self.best = (x.to_vec(), objective);
        }
    }

    /// The point of least F so far.
    pub fn best(&self) -> Vec<f64> {
        self.best.0.clone()
    }

    /// Whether a path may end at a point with this many nonzeros, since its later points pay more
    /// than the best F.
    pub fn is_priced_out(&self, x: &[f64]) -> bool {
        let paid = self.squares.penalty.cost(x);
        paid.is_finite() && paid > self.best.1 && !self.task.wants_path()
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
            gradients: Some(self.squares.gradients() as f64),
            seconds: Some(self.task.seconds()),
            used_data_alone: true,
            ..Effort::default()
        }
    }
}
