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
use crate::search::{BeamSearch, Width, cache_bytes, tie_tolerance};
use crate::select::Select;
use crate::validation::{Fold, pooled};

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
            let (mut models, end) = best_models(&objective, cap, beam, &progress)?;
            add_ebic(&objective, &mut models);
            self.validate(&mut models, &folds, &weights, beam, &progress)?;
            let selected = self.select.choose(&models)?;
            let is_near_cap = 5 * models[selected].size() > 4 * cap;
            let (chosen, last) = (&models[selected], &models[models.len() - 1]);
            let is_doubted = !matches!(self.select, Select::Lambda(_))
                && gains_more_than_noise(&objective, chosen, last);
            doubted_size = is_doubted.then_some(chosen.size()).or(doubted_size);
            // The doubt stays until a larger size is selected, since a long path hides its signs.
            let is_stopped_by_cap = end == End::MaxSize && doubted_size >= Some(chosen.size());
            // With more columns than half the rows, even an exact fit may be chance.
            let next_cap = match (is_near_cap, is_doubted && gains_hold_up(&objective, &models)) {
                (true, _) => largest_cap.min(2 * cap),
                (_, true) => largest_cap.min(2 * cap).min(self.matrix.rows / 2),
                _ => cap,
            };
            if end == End::MaxSize && next_cap > cap {
                cap = next_cap;
                continue;
            }
            let dependent = match end {
                End::NoColumnHelps => objective.dependent_on(last.columns(), MOST_DEPENDENT),
                _ => Vec::new(),
            };
            let is_unusable = |j: &usize| !objective.is_candidate[*j] && !self.kept.contains(j);
            let (unusable, beam) =
                ((0..self.matrix.columns).filter(is_unusable).collect(), beam.least);
            return Ok(Path {
                models,
                selected,
                end,
                beam,
                is_stopped_by_cap,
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

    fn validate(
        &self,
        models: &mut [Model],
        folds: &[Fold],
        weights: &[f64],
        beam: Width,
        progress: &ProgressCounter<'_>,
    ) -> Result<()> {
        let cap = models.last().map_or(0, Model::size).max(self.kept.len());
        let errors_of = |fold: &Fold| {
            let objective = Objective::new(self, fold.training_weights(weights));
            Ok(fold.errors(self, weights, &best_models(&objective, cap, beam, progress)?.0))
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
        models.iter_mut().for_each(|model| model.validation = pooled(&errors, model.size()));
        Ok(())
    }
}

fn best_models(
    objective: &Objective<'_>,
    cap: usize,
    beam: Width,
    progress: &ProgressCounter<'_>,
) -> Result<(Vec<Model>, End)> {
    let mut search = BeamSearch::new(objective, cap.max(objective.fit.kept.len()), beam);
    while search.expand_next().is_some() {
        progress.add(&progress.supports)?;
    }
    let supports = search.into_best();
    ensure!(
        !supports.is_empty(),
        "the smallest model overflows; bring the bounds of the kept columns nearer to 0"
    );
    let smallest = supports[0].size;
    ensure!(smallest <= cap, "the size {cap} is too small for the {smallest} kept columns");
    let mut models: Vec<Model> = Vec::new();
    for support in supports.into_iter().filter(|support| support.size <= cap) {
        let model = Model::new(objective, support);
        let numbers = [model.loss(), model.intercept()];
        ensure!(
            numbers.iter().chain(model.coefficients()).all(|number| number.is_finite()),
            "the model of size {} overflows; bring the columns, the target and the weights nearer to 1",
            model.size()
        );
        if let Some(last) = models.last() {
            let gain = last.scaled_objective - model.scaled_objective;
            // Only a kept column that leaves 0 can make the path skip a size.
            let may_skip = objective.fit.kept.iter().any(|j| !last.columns().contains(j));
            let is_next =
                model.size() == last.size() + 1 || (may_skip && model.size() > last.size());
            if !is_next || gain <= tie_tolerance(objective.is_quadratic(), last.scaled_objective) {
                continue;
            }
        }
        models.push(model);
    }
    progress.add(&progress.finished_paths)?;
    let last = &models[models.len() - 1];
    let end = if last.scaled_objective <= objective.exact_fit_level() {
        End::Exact
    } else if last.size() == cap && cap < objective.usable_columns() {
        End::MaxSize
    } else {
        End::NoColumnHelps
    };
    Ok((models, end))
}
