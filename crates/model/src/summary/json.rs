//! A fit as JSON.

use eht_fit::{End, Model, Remedy, Select};
use eht_problems::family::{self, CalibrationBin};
use indexmap::IndexMap;
use serde::Serialize;

use crate::file::{Class, Entry, Numbers};
use crate::fitted::FittedTable;

#[derive(Serialize)]
struct Answer<'a> {
    loss: &'a str,
    target: &'a str,
    classes: Option<Vec<Class>>,
    times: Option<&'a str>,
    #[serde(flatten)]
    loss_parameters: IndexMap<&'a str, Option<f64>>,
    dispersion: Option<f64>,
    weights_are: Option<String>,
    ridge: f64,
    folds: usize,
    rows: usize,
    columns: usize,
    beam: usize,
    select: String,
    end: &'a str,
    selected: FullEntry,
    references: IndexMap<String, String>,
    measures: IndexMap<&'a str, f64>,
    held_out_measures: IndexMap<&'a str, f64>,
    ratios: Option<IndexMap<String, Numbers>>,
    stand_ins: IndexMap<String, Vec<String>>,
    /// An infinite end becomes `null`.
    intervals: Option<IndexMap<String, [f64; 2]>>,
    interval_estimates: Option<IndexMap<String, f64>>,
    calibration: Vec<Bin>,
    dependence: Option<Dependence<'a>>,
    standard_errors_ignoring_selection: StandardErrors,
    path: Vec<FullEntry>,
}

#[derive(Serialize)]
struct Bin {
    predicted: f64,
    observed: f64,
    weight: f64,
}

#[derive(Serialize)]
struct Dependence<'a> {
    subjects: Option<usize>,
    ordered: bool,
    columns: &'a [String],
    decorrelated: bool,
}

#[derive(Serialize)]
struct StandardErrors {
    intercept: Numbers,
    coefficients: IndexMap<String, Numbers>,
}

/// What the model file has of a size, and all else that is known of it.
#[derive(Serialize)]
struct FullEntry {
    #[serde(flatten)]
    entry: Entry,
    proved: bool,
    lower_bound: f64,
    gap: f64,
    aic: Option<f64>,
    bic: Option<f64>,
    fold_counts: IndexMap<String, usize>,
    runners_up: Vec<RunnerUp>,
}

#[derive(Serialize)]
struct RunnerUp {
    columns: Vec<String>,
    loss: f64,
}

/// The whole path and all that is known of it, as one object.
pub fn json(fitted: &FittedTable) -> String {
    let (path, description) = (&fitted.path, &fitted.description);
    let runner_up = |(columns, loss): &(Vec<usize>, f64)| RunnerUp {
        columns: fitted.group_names(columns),
        loss: *loss,
    };
    let entry = |model: &Model| FullEntry {
        entry: fitted.entry(model),
        proved: model.is_proved(),
        lower_bound: model.lower_bound(),
        gap: model.gap(),
        aic: model.aic(),
        bic: model.bic(),
        fold_counts: fitted.fold_counts(model.size()),
        runners_up: model.runners_up().iter().map(runner_up).collect(),
    };
    let selected = path.selected();
    let ratios: Vec<f64> = selected.coefficients().iter().map(|it| it.exp()).collect();
    let (errors, intercept_errors) = description.standard_errors.split_at(ratios.len());
    // Every loss has the same keys.
    let mut loss_parameters: IndexMap<_, _> =
        family::all_parameters().iter().map(|(it, _)| (it.name, None)).collect();
    loss_parameters
        .extend(path.loss_parameters().into_iter().map(|(name, value)| (name, Some(value))));
    let intervals = fitted
        .settings
        .fit
        .intervals
        .then(|| path.intervals().iter().map(|it| (fitted.encoding.name(it.column), it)));
    let bin = |&CalibrationBin { predicted, observed, weight }| Bin { predicted, observed, weight };
    let answer = Answer {
        stand_ins: fitted.stand_ins(),
        intervals: intervals
            .clone()
            .map(|all| all.map(|(name, it)| (name, [it.low, it.high])).collect()),
        interval_estimates: intervals
            .map(|all| all.map(|(name, it)| (name, it.estimate)).collect()),
        calibration: description.calibration.iter().map(bin).collect(),
        dependence: path.dependence().map(|it| Dependence {
            subjects: it.subjects,
            ordered: it.is_ordered,
            columns: &fitted.label_columns,
            decorrelated: it.remedy == Remedy::Decorrelation,
        }),
        loss: fitted.family.name(),
        target: &fitted.target,
        classes: fitted.classes.clone().map(|labels| labels.into_iter().map(Class).collect()),
        times: fitted.times.as_deref(),
        loss_parameters,
        dispersion: description.dispersion,
        weights_are: fitted.has_weights.then(|| path.weight_kind().to_string()),
        ridge: path.ridge(),
        folds: path.folds(),
        rows: fitted.rows,
        columns: fitted.encoding.width(),
        beam: path.beam(),
        select: match fitted.settings.fit.rule() {
            Select::Size(_) => "size".to_owned(),
            Select::Lambda(_) => "lambda".to_owned(),
            rule => rule.to_string(),
        },
        end: match path.end() {
            End::Exact => "exact",
            End::NoColumnHelps => "no_column_helps",
            End::MaxSize => "max_size",
        },
        selected: entry(selected),
        references: fitted.references(selected),
        measures: description.measures.iter().copied().collect(),
        held_out_measures: description.held_out_measures.iter().copied().collect(),
        ratios: fitted.family.ratio_label().map(|_| fitted.by_name(selected, &ratios, 1.0)),
        standard_errors_ignoring_selection: StandardErrors {
            intercept: fitted.numbers(intercept_errors, f64::NAN),
            coefficients: fitted.by_name(selected, errors, f64::NAN),
        },
        path: path.models().iter().map(entry).collect(),
    };
    eht_io::escaped_json(&serde_json::to_string(&answer).expect("every key is text"))
}
