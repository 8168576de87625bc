//! A fit by the names of its columns, as the tables and the figure take it.

use eht_fit::{Model, Select};
use eht_problems::family::{CalibrationBin, Response};
use eht_report::fitted::{
    Calibration, CalibrationPoint, Coefficient, Coefficients, FittedModel, FittedPath, Term,
    WIDEST_TELLING_GAP,
};
use eht_tables::Label;
use indexmap::IndexSet;

use crate::fitted::FittedTable;

/// The path, which draws the figure.
pub fn by_name(fitted: &FittedTable) -> FittedPath {
    let FittedTable { path, family, .. } = fitted;
    let (criterion_label, criterion): (_, fn(&Model) -> Option<f64>) =
        match fitted.settings.fit.rule() {
            _ if path.is_blend() => (None, Model::ebic),
            Select::Aic => (Some("AIC"), Model::aic),
            Select::Bic => (Some("BIC"), Model::bic),
            _ => (Some("EBIC"), Model::ebic),
        };
    let named = |model: &Model| {
        let runners_up = model.runners_up().iter();
        FittedModel {
            loss: model.loss(),
            gap: (!model.is_proved()).then(|| model.gap()),
            criterion: criterion(model),
            validation: model.cv_error().zip(model.cv_standard_error()),
            groups: fitted.group_names(model.columns()),
            runners_up: runners_up
                .map(|(columns, loss)| (fitted.group_names(columns), *loss))
                .collect(),
            terms: terms(fitted, model),
        }
    };
    FittedPath {
        loss_label: family.loss_label().to_owned(),
        loss_axis: loss_axis(fitted),
        criterion_label: criterion_label.map(str::to_owned),
        is_by_criterion: matches!(
            fitted.settings.fit.rule(),
            Select::Ebic | Select::Aic | Select::Bic
        ),
        has_gaps: path.takes_proofs()
            && path.models().iter().any(|it| it.size() > 0 && is_bounded(it)),
        intervals: standardised_intervals(fitted),
        calibration: calibration(
            &fitted.description.calibration,
            if fitted.description.held_out_measures.is_empty() {
                "fitted rows"
            } else {
                "held-out rows"
            },
        ),
        is_by_class: path.selected().intercepts().len() > 1,
        models: path.models().iter().map(named).collect(),
        selected: path.models().partition_point(|model| model.size() < path.selected().size()),
    }
}

/// Whether the proof has come far enough to say anything of a model.
pub(super) fn is_bounded(model: &Model) -> bool {
    model.gap() <= WIDEST_TELLING_GAP
}

/// Some bins as the figure takes them, unless there are none. `rows` says which rows they are of.
pub fn calibration(bins: &[CalibrationBin], rows: &str) -> Option<Calibration> {
    let bin = |it: &CalibrationBin| CalibrationPoint {
        predicted: it.predicted,
        observed: it.observed,
        rows: it.weight,
    };
    (!bins.is_empty())
        .then(|| Calibration { rows: rows.to_owned(), points: bins.iter().map(bin).collect() })
}

/// In the order of the table.
fn standardised_intervals(fitted: &FittedTable) -> Vec<(String, [f64; 3])> {
    let model = fitted.path.selected();
    let scaled = |at: usize| {
        let own = fitted
            .path
            .intervals()
            .iter()
            .find(|it| Some(&it.column) == model.columns().get(at))?;
        let spread = model.standardised_coefficients()[at] / model.coefficients()[at];
        Some((
            fitted.encoding.name(own.column),
            [own.estimate, own.low, own.high].map(|it| it * spread),
        ))
    };
    shown_order(fitted).into_iter().filter_map(scaled).collect()
}

/// The places of the selected coefficients from the largest effect down, with a category's levels together.
fn shown_order(fitted: &FittedTable) -> Vec<usize> {
    let model = fitted.path.selected();
    let (outputs, standardised) = (model.intercepts().len(), model.standardised_coefficients());
    let categories = fitted.encoding.categories();
    let source = |at: usize| {
        let j = model.columns()[at / outputs];
        categories
            .iter()
            .find(|(_, levels)| levels.contains(&j))
            .map_or(j, |(_, levels)| levels.start)
    };
    let size = |at: usize| effect(&standardised[at - at % outputs..][..outputs]).abs();
    let mut order: Vec<usize> = (0..standardised.len()).collect();
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let sources = IndexSet::<usize>::from_iter(order.iter().map(|&at| source(at)));
    order.sort_by_cached_key(|&at| sources.get_index_of(&source(at)));
    order
}

/// A model's columns by name, with their standardised effects.
pub fn terms(fitted: &FittedTable, model: &Model) -> Vec<Term> {
    let term = |(&j, own): (&usize, &[f64])| Term {
        name: fitted.encoding.name(j),
        standardised: effect(own),
    };
    let by_column = model.standardised_coefficients().chunks(model.intercepts().len());
    model.columns().iter().zip(by_column).map(term).collect()
}

/// Beside a cross-validated error, a loss that is a total is divided by the rows.
fn loss_axis(fitted: &FittedTable) -> (String, f64) {
    let FittedTable { path, family, description, .. } = fitted;
    let per_row = family.reported_factor(1.0) / family.reported_factor(description.total_weight);
    match (family.is_quadratic(), path.folds() > 0 || per_row == 1.0) {
        (true, true) => ("mean squared error".to_owned(), per_row),
        (true, false) => ("residual sum of squares".to_owned(), 1.0),
        (false, true) => (format!("mean {}", family.loss_label()), per_row),
        (false, false) => (family.loss_label().to_owned(), 1.0),
    }
}

/// The selected model's coefficients, and then its intercepts.
pub(super) fn coefficients(fitted: &FittedTable) -> Coefficients {
    let FittedTable { path, family, encoding, classes, .. } = fitted;
    let (model, counts) = (path.selected(), fitted.fold_counts(path.selected().size()));
    let (outputs, standardised) = (model.intercepts().len(), model.standardised_coefficients());
    let mut stand_ins = fitted.stand_ins();
    let row = |at: usize| {
        let j = model.columns()[at / outputs];
        Coefficient {
            name: encoding.name(j),
            value: model.coefficients()[at],
            interval: path.intervals().iter().find(|it| it.column == j).map(|it| [it.low, it.high]),
            // Only the first row of a group or of a column has them.
            stand_ins: stand_ins
                .swap_remove(&fitted.group_name(j))
                .map_or(Vec::new(), |it| it[1..].to_vec()),
            standardised: standardised[at],
            folds: Some(counts.get(&fitted.group_name(j)).copied().unwrap_or(0)),
        }
    };
    let intercept = |&value: &f64| Coefficient {
        name: "(intercept)".to_owned(),
        value,
        interval: None,
        stand_ins: Vec::new(),
        standardised: f64::NAN,
        folds: None,
    };
    let has_intercept = !fitted.settings.fit.no_intercept && family.response() != Response::Events;
    let intercepts = model.intercepts().iter();
    let own_classes =
        classes.iter().flatten().skip(1).filter(|_| family.response() == Response::Classes);
    Coefficients {
        ratio_label: family.ratio_label(),
        classes: own_classes.map(Label::as_written).collect(),
        folds: path.fold_models(model.size()).count(),
        rows: shown_order(fitted)
            .into_iter()
            .map(row)
            .chain(intercepts.map(intercept).filter(|_| has_intercept))
            .collect(),
    }
}

/// A column's standardised coefficient, or the norm of several.
fn effect(standardised: &[f64]) -> f64 {
    standardised.iter().copied().reduce(f64::hypot).unwrap_or(0.0)
}
