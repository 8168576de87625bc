//! From a fit's settings to its path: how far to go, how wide to search, and the folds.

use crate::criteria::{add_criteria, gains_hold_up, gains_more_than_noise};
use crate::error::{Result, ensure};
use crate::fit::{Fit, LARGEST_SIZE, Ridge};
use crate::folds::Folds;
use crate::model::Model;
use crate::objective::Objective;
use crate::path::{End, Path};
use crate::progress::{Observer, Progress, ProgressCounter};
use crate::search::Width;
use crate::select::Select;
use crate::sizes::Sizes;
use crate::validation::{Fold, FoldPath, pooled};

const USUAL_MAX_SIZE: usize = 30;
const MOST_DOUBLINGS: u32 = 2;
/// This many unused columns are tested for depending on a path's last model.
const MOST_DEPENDENT: usize = 50;

impl Fit<'_> {
    /// Finds a model of each size, and selects one.
    ///
    /// Folds and large products run on rayon's threads, whose number changes no result.
    pub fn run(&self) -> Result<Path> {
        self.run_observed(&|_| ())
    }

    /// The same, with frequent calls to `observer` from any of those threads. To cancel too, use
    /// [`with_control`](Self::with_control).
    pub fn run_observed(&self, observer: &(dyn Fn(Progress) + Sync)) -> Result<Path> {
        self.check_settings()?;
        let weights = self.checked_weights()?;
        let needs_folds = self.select.needs_folds() || self.ridge == Ridge::Tuned;
        let folds = self.folds.clone().or_else(|| needs_folds.then(Folds::default));
        let folds = folds.map_or(Ok(Vec::new()), |folds| folds.assign(self, &weights))?;
        match self.ridge {
            _ if self.select == Select::Predict => self.blended_path(&folds, &weights, observer),
            Ridge::Given(_) => self.best_subsets(&folds, &weights, observer),
            Ridge::Tuned => self.with_best_ridge(&folds, &weights, observer),
            Ridge::IfSeparated => self.with_ridge_if_needed(&folds, &weights, observer),
        }
    }

    pub(crate) fn best_subsets(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let objective = Objective::new(self, weights.to_vec());
        let beam = Width::new(&objective);
        let (mut cap, largest_cap) = self.caps(&objective)?;
        // The selected size, if the sizes past it have gained more than noise would.
        let mut doubted_size = None;
        loop {
            let progress = ProgressCounter::new(&self.control, observer, 1 + folds.len(), cap);
            let mut sizes = Sizes::search(&objective, cap, beam, &progress)?;
            let reached = sizes.models.last().map_or(0, Model::size).max(objective.kept_size);
            let folds = self.on_folds((folds, weights), reached, |number, training| {
                let models = Sizes::search(&training, reached, beam, &progress)?.models;
                let by_size = models.into_iter().map(|model| (model.size(), model));
                Ok(FoldPath::new(&folds[number], &training, weights, by_size))
            })?;
            let select = |models: &mut [Model]| {
                add_criteria(&objective, models);
                models.iter_mut().for_each(|model| model.validation = pooled(&folds, model.size()));
                self.select.choose(models)
            };
            let selected = select(&mut sizes.models)?;
            let (models, end) = (&sizes.models, sizes.end());
            let is_near_cap = 5 * models[selected].size() > 4 * cap;
            let (chosen, last) = (&models[selected], &models[models.len() - 1]);
            let is_doubted = !matches!(self.select, Select::Lambda(_))
                && gains_more_than_noise(&objective, chosen, last);
            doubted_size = is_doubted.then_some(chosen.size()).or(doubted_size);
            // The doubt stays until a larger size is selected, since a long path hides its signs.
            let is_stopped_by_cap = end == End::MaxSize && doubted_size >= Some(chosen.size());
            // With more columns than half the rows, even an exact fit may be chance.
            let next_cap = match (is_near_cap, is_doubted && gains_hold_up(&objective, models)) {
                (true, _) => largest_cap.min(2 * cap),
                (_, true) => largest_cap.min(2 * cap).min(self.matrix.rows / 2),
                _ => cap,
            };
            if end == End::MaxSize && next_cap > cap {
                cap = next_cap;
                continue;
            }
            let has_rounding_doubt = sizes.prove(selected)?;
            sizes.add_runners_up();
            let (end, mut models) = (sizes.end(), sizes.models);
            let (selected, last) = (select(&mut models)?, &models[models.len() - 1]);
            let dependent = match end {
                End::NoColumnHelps if !objective.has_blocks => {
                    objective.dependent_on(last.columns(), MOST_DEPENDENT)
                }
                _ => Vec::new(),
            };
            let (beam, path) = (beam.least, Path::new(&objective, models, selected, end));
            return Ok(Path {
                beam,
                is_stopped_by_cap,
                has_rounding_doubt,
                dependent,
                folds,
                ..path
            });
        }
    }

    /// The first cap on the size, and how far it may be raised.
    pub(crate) fn caps(&self, objective: &Objective<'_>) -> Result<(usize, usize)> {
        let size = if let Select::Size(size) = self.select { Some(size) } else { None };
        let (usual, usable_columns) =
            (USUAL_MAX_SIZE + objective.kept_size, objective.usable_columns());
        let (first, largest) = match (self.max_size.or(size), self.select) {
            (Some(given), _) => (given, given),
            (None, Select::Lambda(_)) => (usual, LARGEST_SIZE),
            (None, _) => (usual, usual << MOST_DOUBLINGS),
        };
        let [first, largest] = [first, largest].map(|cap| cap.min(usable_columns));
        ensure!(first <= LARGEST_SIZE, "the size {first} is past the limit of {LARGEST_SIZE}");
        Ok((first, largest.clamp(first, LARGEST_SIZE)))
    }
}
