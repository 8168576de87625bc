//! The points that the stages of a search have put forward, and what they have cost.

use eht_core::Options;
use eht_problems::{Answer, Effort, Failure, Task};

pub(super) struct Candidates<'a> {
    pub task: Task<'a>,
    /// The point of least F.
    pub best: Vec<f64>,
    objective: f64,
    /// Points put forward, and supports expanded.
    pub iterations: usize,
    pub gradients: usize,
    /// Whether the problem's own loss has been used.
    pub has_used_loss: bool,
    is_stopped: bool,
}

impl<'a> Candidates<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let (best, objective) = (vec![0.0; task.problem.dim()], f64::INFINITY);
        let (has_used_loss, is_stopped) = (false, false);
        Self { task, best, objective, iterations: 0, gradients: 0, has_used_loss, is_stopped }
    }

    /// The iterations that the limits still allow.
    pub fn iterations_left(&self) -> usize {
        let left = self.task.options.max_iterations().saturating_sub(self.iterations);
        if self.is_stopped || self.task.is_over() { 0 } else { left }
    }

    /// The task's options, with the seconds that are left.
    pub fn options_left(&self) -> Options {
        let seconds = self.task.options.max_seconds() - self.task.seconds();
        self.task.options.clone().with_max_seconds(seconds.max(1e-9))
    }

    /// Puts forward a point, at which f is `loss`. Returns whether it is the best so far.
    pub fn add(&mut self, x: Vec<f64>, loss: f64) -> Result<bool, Failure> {
        self.task.offer(&x);
        let objective = loss + self.task.problem.penalty().cost(&x);
        let is_best = objective < self.objective;
        if is_best {
            self.is_stopped |= self.task.trace(&x, self.effort())?.is_break();
            (self.best, self.objective) = (x, objective);
        }
        Ok(is_best)
    }

    pub fn answer(self) -> Result<Answer, Failure> {
        let effort = self.effort();
        self.task.answer(self.best, effort)
    }

    fn effort(&self) -> Effort {
        Effort {
            iterations: Some(self.iterations as f64),
            gradients: Some(self.gradients as f64),
            work: Some(self.task.work()),
            seconds: Some(self.task.seconds()),
            used_data_alone: !self.has_used_loss,
            ..Effort::default()
        }
    }
}
