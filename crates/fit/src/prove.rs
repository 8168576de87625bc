//! Branch and bound on a path's sizes. It and the search give each other their best models.

use std::time::Instant;

use eht_exact::{EXACT_SHARE, Goal, Point, Prover};

use crate::error::Result;
use crate::model::Model;
use crate::objective::Objective;
use crate::proof::Proof;
use crate::sizes::Sizes;

/// The work of a quick proof, in units of about a nanosecond.
const QUICK_WORK: u64 = 40_000_000;
/// Least squares on so few columns, and on more rows, is proved unless it is nearly singular. That
/// usually takes less than the quick work, but is allowed this much, besides that of reading the rows.
const FEW_COLUMNS: usize = 30;
const FEW_COLUMNS_WORK: u64 = 4_000_000_000;
/// Past this many rows times columns squared, the first bound would take all of the quick work.
const MOST_QUICK_ENTRIES: usize = 100_000_000;
/// With no ridge, the quick work proves little of a Poisson fit on more columns, and would take
/// longer than its search.
const MOST_QUICK_COUNT_COLUMNS: usize = 10;

impl Sizes<'_> {
    /// Gives each model its bound. The model at the place `preferred` is proved first. Returns whether
    /// any size is left that no more work could prove.
    pub fn prove(&mut self, preferred: usize) -> Result<bool> {
        let (objective, started) = (self.objective, Instant::now());
        let (control, (most_work, max_seconds)) = (&objective.fit.control, limits(objective));
        // The kept columns are in every model, so the prover knows a size by its other columns.
        let others = |model: &Model| model.chosen;
        let largest = self.models.iter().map(others).max().unwrap_or(0);
        let goal = Goal::Path { largest, preferred: others(&self.models[preferred]) };
        if most_work == 0 || objective.fit.obstacle_to_proofs().is_some() {
            self.mark_plain_cases();
            return Ok(false);
        }
        let problem = objective.exact_problem(goal);
        let mut prover = Prover::new(&problem);
        self.models.iter().for_each(|model| prover.offer(&model.scaled));
        let mut known: Vec<f64> = (0..=largest).map(|size| prover.best(size).value).collect();

        let stop = || control.is_cancelled() || started.elapsed().as_secs_f64() > max_seconds;
        while prover.advance(most_work, &stop) {
            let better: Vec<_> = (0..=largest).filter(|&k| prover.beats(k, known[k])).collect();
            if !better.is_empty() {
                self.take_up(&prover, &better, &stop)?;
                self.models.iter().for_each(|model| prover.offer(&model.scaled));
                known = (0..=largest).map(|size| prover.best(size).value).collect();
            }
            if objective.fit.settings.proof() != Proof::Quick {
                let gaps =
                    || self.models.iter().map(|model| prover.gap(others(model).min(largest)));
                let (proved, all) = (gaps().filter(|&gap| gap == 0.0).count(), self.models.len());
                let widest = 100.0 * gaps().fold(0.0, f64::max);
                let task = format_args!(
                    "{proved} of {all} sizes proved, and the widest gap is {widest:.2}%"
                );
                control.report(&task, proved, all);
            }
        }

        let mut has_doubt = false;
        for model in self.models.iter_mut().filter(|model| others(model) <= largest) {
            let (size, value) = (others(model), model.scaled_objective);
            model.lower_bound = prover.lower_bound(size).min(value) * objective.loss_unit();
            model.is_proved = prover.proves(size, value);
            // Where a kept column rests at 0, the model that beats this one may be of the next size.
            let has_all_kept = model.size() == size + objective.kept_size;
            let is_over = prover.is_exhausted(size) || prover.gap(size) == 0.0;
            let is_barred = objective.fit.settings.proof() == Proof::Quick
                && has_repeat(objective, prover.best(size));
            has_doubt |= !model.is_proved && is_over && has_all_kept && !is_barred;
        }
        Ok(has_doubt)
    }

    /// Gives the search the prover's points of these sizes. Under a ridge, a column and
    /// its repeat can do better than either. Only a full proof may then choose both.
    fn take_up(
        &mut self,
        prover: &Prover<'_>,
        sizes: &[usize],
        stop: &dyn Fn() -> bool,
    ) -> Result<()> {
        let objective = self.objective;
        let columns = |size: usize| Vec::from_iter(prover.best(size).entries.iter().map(|it| it.0));
        sizes.iter().for_each(|&size| _ = self.search.start_from(&columns(size)));
        self.search_on(stop)?;
        if objective.fit.settings.proof() == Proof::Quick {
            return Ok(());
        }
        let needs_repeat = |&&size: &&usize| {
            let ours = self.models.iter().rfind(|it| it.chosen <= size);
            has_repeat(objective, prover.best(size))
                && ours.is_some_and(|model| prover.beats(size, model.scaled_objective))
        };
        let starts: Vec<_> = sizes.iter().filter(needs_repeat).map(|&size| columns(size)).collect();
        if starts.is_empty() {
            return Ok(());
        }
        starts.into_iter().for_each(|start| _ = self.search.start_from_any(start.into_iter()));
        self.search_on(stop)
    }

    fn search_on(&mut self, stop: &dyn Fn() -> bool) -> Result<()> {
        while !stop() && self.search.expand_next().is_some() {}
        self.refit()
    }

    /// The empty model has no rival, and nor has an exact fit.
    fn mark_plain_cases(&mut self) {
        let objective = self.objective;
        for model in &mut self.models {
            if model.size() == 0 && objective.fit.kept.is_empty() {
                (model.is_proved, model.lower_bound) = (true, model.loss());
            }
            // The scaled target has a mean square of 1, so the loss at x = 0 is ½.
            model.is_proved |=
                objective.is_quadratic() && model.scaled_objective <= 0.5 * EXACT_SHARE;
        }
    }
}

fn has_repeat(objective: &Objective<'_>, point: &Point) -> bool {
    point.entries.iter().any(|(j, _)| !objective.fixed.contains(j) && !objective.is_candidate[*j])
}

/// The most work, and the most seconds.
fn limits(objective: &Objective<'_>) -> (u64, f64) {
    let (rows, columns) = (objective.weights.len(), objective.design.intercept());
    let entries = rows.saturating_mul(columns).saturating_mul(columns);
    let is_small = objective.is_quadratic() && columns <= FEW_COLUMNS && rows > columns;
    let is_counts = objective.fit.family.curvature_bound().is_none() && objective.ridge == 0.0;
    match objective.fit.settings.proof() {
        Proof::Full { max_seconds } => (u64::MAX, max_seconds),
        Proof::Quick if is_small => (FEW_COLUMNS_WORK + 10 * entries as u64, f64::INFINITY),
        Proof::Quick if is_counts && columns > MOST_QUICK_COUNT_COLUMNS => (0, f64::INFINITY),
        Proof::Quick if entries <= MOST_QUICK_ENTRIES => (QUICK_WORK, f64::INFINITY),
        Proof::Quick => (0, f64::INFINITY),
    }
}
