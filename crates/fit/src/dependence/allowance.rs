//! From a sign of dependence to the path that allows for it.

use std::sync::Arc;

use eht_problems::family::Response;

use super::decorrelation::Decorrelation;
use super::pilot::{PathResiduals, Pilot, pilot_path};
use super::restore::restore;
use super::suspects::{Suspect, suspects};
use super::trends::leave_out_unproved_trends;
use crate::error::{Result, ensure};
use crate::problem::{Arrangement, RowLabels};
use crate::request::{Request, Select};
use crate::select::{Clue, Dependence, Model, Path, Remedy};

/// A later suspect must lead an earlier one by this much, since it has more ways to fit by chance.
const CLEAR_LEAD: f64 = 10.0;
/// Subjects need this further share of an order's evidence to take its place. Folds that go forward suit
/// subjects whose rows stand together, but folds of subjects do not suit the days of a series.
const LEAD_OVER_ORDER: f64 = 0.25;

/// How a request's rows are dependent.
pub(crate) struct Allowance {
    suspect: Suspect,
    pilot: Option<Pilot>,
}

/// For the labels that the caller has given, if any.
pub(crate) fn stated(request: &Request<'_>, weights: &[f64]) -> Result<Option<Allowance>> {
    if request.labels == RowLabels::default() {
        return Ok(None);
    }
    let rows = (0..weights.len()).filter(|&i| weights[i] > 0.0).collect();
    let arrangement = Arc::new(Arrangement::new(&request.labels, rows));
    if arrangement.has_subjects {
        ensure!(arrangement.series().len() > 1, "all rows are of one subject, and a fit needs two");
    } else {
        ensure!(
            arrangement.longest_series() > 1,
            "all rows are at one time, so they have no order"
        );
    }
    let path = pilot_path(request, weights)?;
    let pilot = PathResiduals { request, weights, path: &path }.pilot(&arrangement);
    let suspect = Suspect { clue: Clue::Stated, arrangement, has_counts: false };
    Ok(Some(Allowance { suspect, pilot }))
}

/// For the dependence that the residuals of the plain path show, if any.
pub(crate) fn noticed(
    request: &Request<'_>,
    weights: &[f64],
    plain: &Path,
) -> Result<Option<Allowance>> {
    let mut suspects = suspects(&PathResiduals { request, weights, path: plain });
    suspects.retain(|it| !it.has_counts || request.settings.has_folds());
    if suspects.is_empty() {
        return Ok(None);
    }
    let is_whole = request.settings.rule() == Select::Ebic && request.settings.max_size.is_none();
    let path = if is_whole && plain.separated_size.is_none() {
        plain
    } else {
        &pilot_path(request, weights)?
    };
    let (residuals, mut best) =
        (PathResiduals { request, weights, path }, None::<(Suspect, Pilot)>);
    for suspect in suspects {
        let Some(pilot) = residuals.pilot(&suspect.arrangement) else { continue };
        let is_better = |(earlier, known): &(Suspect, Pilot)| {
            let gives_up_order =
                !earlier.arrangement.has_subjects && suspect.arrangement.has_subjects;
            let share = if gives_up_order { LEAD_OVER_ORDER } else { 0.0 };
            pilot.lead > known.lead + CLEAR_LEAD + share * known.spectrum.evidence()
        };
        if best.as_ref().is_none_or(is_better) {
            best = Some((suspect, pilot));
        }
    }
    let best = best.filter(|(_, pilot)| residuals.is_misleading(pilot));
    Ok(best.map(|(suspect, pilot)| Allowance {
        pilot: (!suspect.has_counts).then_some(pilot),
        suspect,
    }))
}

impl Allowance {
    /// `find` gives the path of any request on rows that have some weights.
    pub fn path(
        &self,
        request: &Request<'_>,
        weights: &[f64],
        find: impl Fn(&Request<'_>, &[f64]) -> Result<Path>,
    ) -> Result<Path> {
        let Suspect { clue, ref arrangement, has_counts } = self.suspect;

        let found = |mut request: Request<'_>, weights: &[f64], remedy| {
            request.arrangement = Some(arrangement.clone());
            if !arrangement.has_subjects && request.settings.rule().needs_folds() {
                leave_out_unproved_trends(&mut request, weights)?;
            }
            let subjects = arrangement.has_subjects.then(|| arrangement.series().len());
            let dependence =
                Some(Dependence { clue, subjects, is_ordered: arrangement.is_ordered, remedy });
            find(&request, weights).map(|path| Path { dependence, ..path })
        };
        // Only a quantity can be mixed from several rows, and a sparse matrix would fill up.
        let can_mix =
            request.family.response() == Response::Quantity && request.matrix.storage().is_dense();
        let Some(pilot) = self.pilot.as_ref().filter(|it| can_mix && it.is_strongly_dependent())
        else {
            let spectrum = self.pilot.as_ref().map(|it| it.spectrum.clone());
            let remedy = if has_counts { Remedy::None } else { Remedy::Discount };
            return found(Request { spectrum, ..request.clone() }, weights, remedy);
        };
        let (decorrelated, new_weights) =
            decorrelated(request, weights, arrangement, &pilot.model)?;
        let mut path = found(decorrelated, &new_weights, Remedy::Decorrelation)?;
        restore(&mut path, request, weights)?;
        Ok(path)
    }
}

/// The request on decorrelated rows, with the spectrum of what is left; and the weights of those rows.
fn decorrelated<'a>(
    request: &Request<'a>,
    weights: &[f64],
    arrangement: &Arc<Arrangement>,
    pilot: &Model,
) -> Result<(Request<'a>, Vec<f64>)> {
    let round = |pilot: &Model| -> Result<_> {
        let residuals =
            request.target.iter().zip(pilot.scores(&*request.matrix)).map(|(y, score)| y - score);
        let (request, weights) = Decorrelation::new(arrangement, &Vec::from_iter(residuals))
            .applied(request, weights)?;
        let path = pilot_path(&request, &weights)?;
        let pilot =
            PathResiduals { request: &request, weights: &weights, path: &path }.pilot(arrangement);
        Ok((request, weights, pilot))
    };
    // The first pilot was fitted to the plain rows, so a second round gives better variances.
    let better = round(pilot)?.2;
    let (request, weights, last) = round(better.as_ref().map_or(pilot, |it| &it.model))?;
    Ok((Request { spectrum: last.map(|it| it.spectrum), ..request }, weights))
}
