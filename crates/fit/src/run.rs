//! From a fit's settings to its path: how far to go, how wide to search, and the folds.

use rayon::prelude::*;

use crate::criteria::{add_ebic, gains_hold_up, gains_more_than_noise};
use crate::error::{Result, ensure};
use crate::fit::{Fit, LARGEST_SIZE};
use crate::folds::Folds;
use crate::model::Model;
use crate::objective::Objective;
use crate::path::{End, Path};
use crate::progress::{Progress, ProgressCounter};
use crate::search::{Width, cache_bytes};
use crate::select::Select;
use crate::sizes::Sizes;
use crate::validation::{Fold, FoldErrors, pooled};

const USUAL_MAX_SIZE: usize = 30;
const MOST_DOUBLINGS: u32 = 2;
/// This many unused columns are tested for depending on a path's last model.
const MOST_DEPENDENT: usize = 50;
/// The folds that run at once may hold as much as the data, or this much if that is more.
const LEAST_FOLD_BYTES: usize = 1 << 28;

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
        let folds = self.folds.clone().or_else(|| self.select.needs_folds().then(Folds::default));
        let folds = folds.map_or(Ok(Vec::new()), |folds| folds.assign(self, &weights))?;
        let objective = Objective::new(self, weights.clone());
        let beam = Width::new(&objective);
        let (mut cap, largest_cap) = self.caps(objective.usable_columns())?;
        // The selected size, if the sizes past it have gained more than noise would.
        let mut doubted_size = None;
        loop {
            let progress = ProgressCounter {
                control: &self.control,
                observer,
                paths: 1 + folds.len(),
                max_size: cap,
                finished_paths: 0.into(),
                supports: 0.into(),
            };
            let mut sizes = Sizes::search(&objective, cap, beam, &progress)?;
            let errors = self.validate(&sizes.models, &folds, &weights, beam, &progress)?;
            let select = |models: &mut [Model]| {
                add_ebic(&objective, models);
                models
                    .iter_mut()
                    .for_each(|model| model.validation = pooled(&errors, model.size()));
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
            let (end, mut models) = (sizes.end(), sizes.models);
            let (selected, last) = (select(&mut models)?, &models[models.len() - 1]);
            let dependent = match end {
                End::NoColumnHelps => objective.dependent_on(last.columns(), MOST_DEPENDENT),
                _ => Vec::new(),
            };
            let is_used = |j: &usize| models.iter().any(|model| model.columns().contains(j));
            let is_unusable =
                |j: &usize| !objective.is_candidate[*j] && !self.kept.contains(j) && !is_used(j);
            let (unusable, beam) =
                ((0..self.matrix.columns).filter(is_unusable).collect(), beam.least);
            return Ok(Path {
                models,
                selected,
                end,
                beam,
                is_stopped_by_cap,
                has_rounding_doubt,
                unusable,
                dependent,
            });
        }
    }

    /// The first cap on the size, and how far it may be raised.
    fn caps(&self, usable_columns: usize) -> Result<(usize, usize)> {
        let size = if let Select::Size(size) = self.select { Some(size) } else { None };
        let usual = USUAL_MAX_SIZE + self.kept.len();
        let (first, largest) = match (self.max_size.or(size), self.select) {
            (Some(given), _) => (given, given),
            (None, Select::Lambda(_)) => (usual, LARGEST_SIZE),
            (None, _) => (usual, usual << MOST_DOUBLINGS),
        };
        let [first, largest] = [first, largest].map(|cap| cap.min(usable_columns));
        ensure!(first <= LARGEST_SIZE, "the size {first} is past the limit of {LARGEST_SIZE}");
        Ok((first, largest.clamp(first, LARGEST_SIZE)))
    }

    /// Each fold's errors, up to the size of the last model.
    fn validate(
        &self,
        models: &[Model],
        folds: &[Fold],
        weights: &[f64],
        beam: Width,
        progress: &ProgressCounter<'_>,
    ) -> Result<Vec<FoldErrors>> {
        let cap = models.last().map_or(0, Model::size).max(self.kept.len());
        let errors_of = |fold: &Fold| {
            let objective = Objective::new(self, fold.training_weights(weights));
            Ok(fold.errors(self, weights, &Sizes::search(&objective, cap, beam, progress)?.models))
        };
        // One fold holds a Gram cache, a few numbers for each column, and a vector of the rows for
        // each column of its largest support.
        let (rows, columns) = (self.matrix.rows, self.matrix.columns);
        let fold_bytes = cache_bytes(&self.matrix) + 64 * columns + 8 * rows * (cap + 8);
        let room = LEAST_FOLD_BYTES.max(8 * self.matrix.stored_entries());
        let mut errors = Vec::new();
        for together in folds.chunks((room / fold_bytes).max(1)) {
            errors.extend(together.par_iter().map(errors_of).collect::<Result<Vec<_>>>()?);
        }
        Ok(errors)
    }
}
