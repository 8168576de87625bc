//! A fit as JSON.

use eht_fit::{End, Model, Select, WeightKind};
use eht_model::{Class, Entry, Numbers};
use indexmap::IndexMap;
use serde::Serialize;

use super::summary::FitSummary;

#[derive(Serialize)]
struct Answer<'a> {
    loss: &'a str,
    target: &'a str,
    classes: Option<Vec<Class>>,
    times: Option<&'a str>,
    huber_delta: Option<f64>,
    dispersion: Option<f64>,
    weights_are: Option<&'a str>,
    ridge: f64,
    folds: usize,
    rows: usize,
    columns: usize,
    beam: usize,
    select: &'a str,
    end: &'a str,
    selected: FullEntry,
    references: IndexMap<String, String>,
    measures: IndexMap<&'a str, f64>,
    held_out_measures: IndexMap<&'a str, f64>,
    ratios: Option<IndexMap<String, Numbers>>,
    standard_errors_ignoring_selection: StandardErrors,
    path: Vec<FullEntry>,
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

impl FitSummary<'_> {
    /// The whole path and all that is known of it, as one object.
    pub fn json(&self) -> String {
        let fitted = self.fitted;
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
        let answer = Answer {
            loss: fitted.family.name(),
            target: &fitted.target,
            classes: fitted.classes.clone().map(|labels| labels.into_iter().map(Class).collect()),
            times: fitted.times.as_deref(),
            huber_delta: path.threshold(),
            dispersion: description.dispersion,
            weights_are: fitted.has_weights.then_some(match path.weight_kind() {
                WeightKind::Counts => "counts",
                WeightKind::Relative => "relative",
            }),
            ridge: path.ridge(),
            folds: path.folds(),
            rows: fitted.rows,
            columns: fitted.encoding.width(),
            beam: path.beam(),
            select: match self.rule() {
                Select::Size(_) => "size",
                Select::Lambda(_) => "lambda",
                Select::Cv => "cv",
                Select::Cv1se => "cv1se",
                Select::Predict => "predict",
                Select::Aic => "aic",
                Select::Bic => "bic",
                _ => "ebic",
            },
            end: match path.end() {
                End::Exact => "exact",
                End::NoColumnHelps => "no_column_helps",
                _ => "max_size",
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
}
