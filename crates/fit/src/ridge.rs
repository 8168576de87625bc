//! A ridge that the fit chooses: by cross-validation, or because the classes are separated.

use eht_problems::family::Response;

use crate::error::Result;
use crate::fit::{Fit, Ridge};
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::path::{End, Path};
use crate::progress::{Observer, ProgressCounter};
use crate::refit::refit_afresh;
use crate::search::{Support, observed_forward_path};
use crate::select::Select;
use crate::validation::{Fold, mean_and_standard_error};

/// The ridges that are tried, over the curvature that a lone standardised column has.
const STRENGTHS: [f64; 7] = [0.0, 0.003, 0.03, 0.1, 0.3, 1.0, 3.0];
/// The least of them for a loss that can fall for ever.
const LEAST_STRENGTH: f64 = 0.001;
/// Forward steps go this far past the kept columns, unless a largest size is given.
pub(crate) const FORWARD_STEPS: usize = 50;
const RIDGE_IF_SEPARATED: f64 = 0.001;
/// Under a ridge many supports nearly tie, so a wide beam costs much and gains little.
const BEAM: usize = 2;

impl Objective<'_> {
    /// The mean curvature of the rows in the empty model. For a quantity it is 1.
    pub fn usual_curvature(&self) -> f64 {
        if self.fit.family.response() == Response::Quantity {
            return 1.0;
        }
        let intercepts = &self.fixed[..self.outputs * usize::from(self.fit.has_intercept)];
        let x = refit_afresh(self, intercepts, f64::INFINITY).x;
        let mut curvatures = self.scores(intercepts, &x);
        self.fit.family.curvatures(&mut curvatures, self.rows());
        curvatures.iter().sum::<f64>() / self.outputs as f64
    }

    /// The scaled ridge of a strength.
    pub fn ridge_of(&self, strength: f64) -> f64 {
        let is_quantity = self.fit.family.response() == Response::Quantity;
        self.usual_curvature() * if is_quantity { strength } else { strength.max(LEAST_STRENGTH) }
    }
}

impl Fit<'_> {
    /// Cross-validates a forward path for each ridge, and then searches with the best.
    pub(crate) fn with_best_ridge(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let whole = Objective::new(self, weights.to_vec());
        let asked = self.caps(&whole)?;
        let cap = asked.1.min(asked.0.max(whole.kept_size + FORWARD_STEPS));
        let progress =
            ProgressCounter::new(&self.control, observer, STRENGTHS.len() * folds.len(), cap);
        let errors = self.on_folds((folds, weights), cap, |number, mut training| {
            let mut of_strength = |&strength: &f64| {
                training.ridge = training.ridge_of(strength);
                let path = observed_forward_path(&training, cap, &progress)?;
                let points = Vec::from_iter(path.iter().map(Support::point));
                let errors = folds[number].errors(&training, weights, &points);
                Ok(path.iter().map(|it| it.size).zip(errors).collect::<Vec<_>>())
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
        let by_size: Vec<_> = (0..=cap).filter_map(best_at).collect();
        let least = by_size.iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let chosen = match (self.select, least) {
            (Select::Size(_), _) => by_size.last(),
            (Select::Cv1se, Some(((error, standard_error), _))) => {
                by_size.iter().find(|it| it.0.0 <= error + standard_error)
            }
            _ => least,
        };
        let strength = STRENGTHS[chosen.map_or(0, |it| it.1)];
        let ridge = whole.ridge_of(strength) * whole.ridge_unit();
        self.narrowly_with(ridge).best_subsets(folds, weights, observer)
    }

    /// The plain path, unless separated classes have ended it where a size was selected. If the
    /// selected model separates only some rows, it alone gets a ridge.
    pub(crate) fn with_ridge_if_needed(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let plain = self.best_subsets(folds, weights, observer)?;
        let next = plain.models.get(plain.selected + 1);
        let is_last_judged =
            next.is_none_or(|it| self.select.needs_folds() && it.cv_error().is_none());
        let has_classes = self.family.response().is_categorical();
        if !(has_classes && plain.end == End::Exact && is_last_judged)
            || self.control.is_cancelled()
        {
            let is_infinite = plain.selected().is_separated();
            let shrunk = is_infinite.then(|| self.shrunk(plain.selected(), weights));
            return Ok(Path { shrunk, ..plain });
        }
        let mut path =
            self.narrowly_with(RIDGE_IF_SEPARATED).best_subsets(folds, weights, observer)?;
        let unshrunk = Objective::new(self, weights.to_vec());
        for model in &mut path.models {
            let columns = model.point().coefficients;
            model.is_separated = refit_afresh(&unshrunk, &columns, f64::INFINITY).is_separated;
        }
        path.separated_size = plain.models.last().map(|model| model.size());
        Ok(path)
    }

    /// The model on the same columns under a small ridge. It keeps what is known of those columns.
    fn shrunk(&self, model: &Model, weights: &[f64]) -> Model {
        let mut objective = Objective::new(self, weights.to_vec());
        objective.ridge = objective.ridge_of(LEAST_STRENGTH);
        let columns = model.point().coefficients;
        let x = refit_afresh(&objective, &columns, f64::INFINITY).x;
        let Model { coefficients, standardised, intercepts, loss, scaled, columns, .. } =
            Model::at(&objective, Point { coefficients: columns, x });
        Model { coefficients, standardised, intercepts, loss, scaled, columns, ..model.clone() }
    }

    fn narrowly_with(&self, ridge: f64) -> Self {
        let mut fit = self.clone();
        (fit.ridge, fit.beam) = (Ridge::Given(ridge), self.beam.or(Some(BEAM)));
        fit
    }
}
