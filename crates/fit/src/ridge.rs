//! A ridge that the fit chooses: by cross-validation, or because the classes are separated.

use crate::error::Result;
use crate::fit::Fit;
use crate::objective::Objective;
use crate::path::{End, Path};
use crate::progress::{Observer, ProgressCounter};
use crate::refit::refit_afresh;
use crate::search::{Support, observed_forward_path};
use crate::select::Select;
use crate::validation::{Fold, mean_and_standard_error};

/// The ridges that are tried, over the curvature that a lone standardised column has.
const STRENGTHS: [f64; 7] = [0.0, 0.003, 0.03, 0.1, 0.3, 1.0, 3.0];
/// Forward steps go this far past the kept columns, unless a largest size is given.
pub(crate) const FORWARD_STEPS: usize = 50;
const RIDGE_IF_SEPARATED: f64 = 0.001;
/// Under a ridge many supports nearly tie, so a wide beam costs much and gains little.
pub(crate) const NARROW_BEAM: usize = 2;

impl Fit<'_> {
    /// Cross-validates a forward path for each ridge, and then searches with the best.
    pub(crate) fn with_best_ridge(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let shrinking = self.clone().with_free_references();
        let whole = Objective::new(&shrinking, weights.to_vec());
        let asked = self.caps(&whole)?;
        let cap = asked.1.min(asked.0.max(whole.kept_size + FORWARD_STEPS));
        let progress =
            ProgressCounter::new(&self.control, observer, STRENGTHS.len() * folds.len(), cap);
        let errors = shrinking.on_folds((folds, weights), cap, |number, mut training| {
            let mut of_strength = |&strength: &f64| {
                training.ridge = training.ridge_of(strength);
                let own_cap = cap.saturating_sub(whole.kept_size) + training.kept_size;
                let path = observed_forward_path(&training, own_cap, &progress)?;
                let points = Vec::from_iter(path.iter().map(Support::point));
                let errors = folds[number].errors(&training, weights, &points);
                let chosen = points.iter().map(|it| training.chosen_in(&it.coefficients, &it.x));
                Ok(chosen.zip(errors).collect::<Vec<_>>())
            };
            STRENGTHS.iter().map(&mut of_strength).collect::<Result<Vec<_>>>()
        })?;
        // A path that ends early keeps its last model at the larger sizes.
        let pooled = |place: usize, size: usize| {
            let of_fold = |(fold, paths): (&Fold, &Vec<Vec<(usize, f64)>>)| {
                Some((fold.weight(weights), paths[place].iter().rfind(|it| it.0 <= size)?.1))
            };
            mean_and_standard_error(
                &folds.iter().zip(&errors).map(of_fold).collect::<Option<Vec<_>>>()?,
            )
        };
        let best_at = |size: usize| {
            let judged =
                (0..STRENGTHS.len()).filter_map(|place| Some((pooled(place, size)?, place)));
            judged.min_by(|a, b| a.0.0.total_cmp(&b.0.0))
        };
        let by_size: Vec<_> =
            (0..=cap.saturating_sub(whole.kept_size)).filter_map(best_at).collect();
        let least = by_size.iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let chosen = match (self.settings.rule(), least) {
            (Select::Size(size), _) => {
                by_size.get(size.saturating_sub(whole.kept_size)).or(by_size.last())
            }
            (Select::Cv1se, Some(((error, standard_error), _))) => {
                by_size.iter().find(|it| it.0.0 <= error + standard_error.max(0.0))
            }
            _ => least,
        };
        let strength = STRENGTHS[chosen.map_or(0, |it| it.1)];
        let needs_none = strength == 0.0 && !self.family.can_diverge();
        let ridge = if needs_none { 0.0 } else { whole.ridge_of(strength) * whole.ridge_unit() };
        self.narrowly_with(ridge).best_subsets(folds, weights, observer)
    }

    /// The plain path, unless separated classes have ended it where a size was selected.
    pub(crate) fn with_ridge_if_needed(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let plain = self.best_subsets(folds, weights, observer)?;
        let next = plain.models.get(plain.selected + 1);
        let is_last_judged =
            next.is_none_or(|it| self.settings.rule().needs_folds() && it.cv_error().is_none());
        let has_classes = self.family.response().is_categorical();
        if !(has_classes && plain.end == End::Exact && is_last_judged)
            || self.control.is_cancelled()
        {
            return Ok(plain);
        }
        let mut path =
            self.narrowly_with(RIDGE_IF_SEPARATED).best_subsets(folds, weights, observer)?;
        let unshrunk = Objective::new(self, weights.to_vec());
        for model in &mut path.models {
            let intercept = self.has_intercept().then_some(self.matrix.columns);
            let columns =
                unshrunk.coefficients_of(intercept.iter().chain(model.columns()).copied());
            model.is_separated = refit_afresh(&unshrunk, &columns, f64::INFINITY).is_separated;
        }
        path.separated_size = plain.models.last().map(|model| model.size());
        Ok(path)
    }

    fn narrowly_with(&self, ridge: f64) -> Self {
        let beam = self.settings.beam.unwrap_or(NARROW_BEAM);
        self.clone().with_ridge(ridge).with_beam(beam).with_references_for_ridge()
    }
}
