//! The best model of each size that a search has found.

use super::model::Model;
use super::path::End;
use super::unscale::models_of;
use crate::error::{Result, ensure};
use crate::problem::{Objective, Width};
use crate::progress::ProgressCounter;
use crate::search::{BeamSearch, Support, tie_tolerance};

pub(crate) struct Sizes<'a> {
    pub objective: &'a Objective<'a>,
    pub search: BeamSearch<'a>,
    pub models: Vec<Model>,
    cap: usize,
}

impl<'a> Sizes<'a> {
    /// Searches to the end.
    pub fn search(
        objective: &'a Objective<'a>,
        cap: usize,
        beam: Width,
        progress: &ProgressCounter<'_>,
    ) -> Result<Self> {
        let mut search = BeamSearch::new(objective, cap.max(objective.layout.kept_size), beam);
        search.finish(progress)?;
        // The refits, the folds and the proof can then use that memory.
        search.free_cache();
        let mut sizes = Self { objective, search, models: Vec::new(), cap };
        sizes.refit()?;
        progress.count_path()?;
        Ok(sizes)
    }

    /// Makes the models from the search's best supports.
    pub fn refit(&mut self) -> Result<()> {
        let (objective, cap, mut supports) = (self.objective, self.cap, self.search.best());
        let smallest = supports[0].size;
        ensure!(smallest <= cap, "the size {cap} is too small for the {smallest} kept columns");
        self.models.clear();
        supports.retain(|support| support.size <= cap);
        for model in models_of(objective, supports) {
            model.check_is_finite()?;
            if let Some(last) = self.models.last() {
                let gain = last.scaled_objective - model.scaled_objective;
                // Only a kept column that leaves 0 can make the path skip a size.
                let may_skip =
                    objective.layout.constraints.kept.iter().any(|j| !last.columns().contains(j));
                let is_next =
                    model.size() == last.size() + 1 || (may_skip && model.size() > last.size());
                if !is_next
                    || gain <= tie_tolerance(objective.is_quadratic(), last.scaled_objective)
                {
                    continue;
                }
            }
            self.models.push(model);
        }
        Ok(())
    }

    /// Gives each model the next best supports of its size.
    pub fn add_runners_up(&mut self) {
        let objective = self.objective;
        for model in &mut self.models {
            let listed = |Support { columns, x, value, .. }: Support| {
                let loss = (value - objective.ridge.value(&columns, &x)) * objective.units.loss();
                (objective.layout.columns_in(&columns, &x), loss)
            };
            let others = self.search.runners_up(model.size()).into_iter().map(listed);
            model.runners_up = others.filter(|it| it.0 != model.columns).collect();
        }
    }

    pub fn end(&self) -> End {
        let last = &self.models[self.models.len() - 1];
        if last.scaled_objective <= self.objective.units.exact_fit_level() {
            End::Exact
        } else if last.size() == self.cap && self.cap < self.objective.layout.usable_columns() {
            End::MaxSize
        } else {
            End::NoColumnHelps
        }
    }
}
