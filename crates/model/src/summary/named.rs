//! A fit by the names of its columns, as the tables and the figure take it.

use eht_fit::{Model, Select};
use eht_problems::family::Response;
use eht_report::fitted::{Coefficient, Coefficients, FittedModel, FittedPath, Term};
use eht_tables::Label;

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
        has_gaps: path.takes_proofs(),
        is_by_class: path.selected().intercepts().len() > 1,
        models: path.models().iter().map(named).collect(),
        selected: path.models().partition_point(|model| model.size() < path.selected().size()),
    }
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

/// The selected model's coefficients from the largest effect down, and then its intercepts.
pub(super) fn coefficients(fitted: &FittedTable) -> Coefficients {
    let FittedTable { path, family, encoding, description, classes, .. } = fitted;
    let (model, counts) = (path.selected(), fitted.fold_counts(path.selected().size()));
    let (outputs, standardised) = (model.intercepts().len(), model.standardised_coefficients());
    let mut order: Vec<usize> = (0..standardised.len()).collect();
    let size = |at: usize| effect(&standardised[at - at % outputs..][..outputs]).abs();
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let row = |at: usize| {
        let j = model.columns()[at / outputs];
        Coefficient {
            name: encoding.name(j),
            value: model.coefficients()[at],
            standard_error: description.standard_errors[at],
            standardised: standardised[at],
            folds: Some(counts.get(&fitted.group_name(j)).copied().unwrap_or(0)),
        }
    };
    let intercept = |(&value, &standard_error): (&f64, &f64)| Coefficient {
        name: "(intercept)".to_owned(),
        value,
        standard_error,
        standardised: f64::NAN,
        folds: None,
    };
    let has_intercept = !fitted.settings.fit.no_intercept && family.response() != Response::Events;
    let intercepts = model.intercepts().iter().zip(&description.standard_errors[order.len()..]);
    let own_classes =
        classes.iter().flatten().skip(1).filter(|_| family.response() == Response::Classes);
    Coefficients {
        ratio_label: family.ratio_label(),
        classes: own_classes.map(Label::as_written).collect(),
        folds: path.fold_models(model.size()).count(),
        rows: order
            .iter()
            .copied()
            .map(row)
            .chain(intercepts.map(intercept).filter(|_| has_intercept))
            .collect(),
    }
}

/// A column's standardised coefficient, or the norm of several.
fn effect(standardised: &[f64]) -> f64 {
    standardised.iter().copied().reduce(f64::hypot).unwrap_or(0.0)
}
