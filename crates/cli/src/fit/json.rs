//! What `eht fit --json` prints.

use eht_fit::{End, Model, Select};
use eht_model::{Class, Entry};
use serde::Serialize;

use super::summary::Summary;

#[derive(Serialize)]
struct Answer<'a> {
    loss: &'a str,
    target: &'a str,
    classes: Option<[Class; 2]>,
    rows: usize,
    columns: usize,
    beam: usize,
    select: &'a str,
    end: &'a str,
    selected: ProvedEntry,
    path: Vec<ProvedEntry>,
}

/// What the model file has of a size, and how far it is proved.
#[derive(Serialize)]
struct ProvedEntry {
    #[serde(flatten)]
    entry: Entry,
    proved: bool,
    lower_bound: f64,
    gap: f64,
}

pub(super) fn answer(Summary { fitted, flags }: &Summary<'_>) -> String {
    let path = &fitted.path;
    let entry = |model: &Model| ProvedEntry {
        entry: fitted.entry(model),
        proved: model.is_proved(),
        lower_bound: model.lower_bound(),
        gap: model.gap(),
    };
    let answer = Answer {
        loss: fitted.family.name(),
        target: &fitted.target,
        classes: fitted.classes.clone().map(|labels| labels.map(Class)),
        rows: fitted.rows,
        columns: fitted.encoding.width(),
        beam: path.beam(),
        select: match flags.rule() {
            Select::Size(_) => "size",
            Select::Lambda(_) => "lambda",
            Select::Cv => "cv",
            Select::Cv1se => "cv1se",
            _ => "ebic",
        },
        end: match path.end() {
            End::Exact => "exact",
            End::NoColumnHelps => "no_column_helps",
            _ => "max_size",
        },
        selected: entry(path.selected()),
        path: path.models().iter().map(entry).collect(),
    };
    serde_json::to_string(&answer).expect("every key is text")
}
