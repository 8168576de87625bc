//! A path as JSON: the model file, which joins it to an encoding, and the answer of `--json`.

use std::collections::BTreeSet;
use std::path::Path;

use eht_fit::{End, Select};
use eht_harness::{Error, Result};
use eht_tables::{Input, Label, Naming};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Fitted;
use super::flags::{LossName, MissingName};

/// The newest version of the model file.
const FORMAT_VERSION: u64 = 1;

/// The model of one size.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    pub size: usize,
    loss: f64,
    pub intercept: f64,
    pub coefficients: IndexMap<String, f64>,
    ebic: Option<f64>,
    cv_error: Option<f64>,
    cv_se: Option<f64>,
    #[serde(default)]
    separated: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct ModelFile {
    format_version: u64,
    loss: LossName,
    pub target: String,
    pub classes: Option<[Label; 2]>,
    pub missing: MissingName,
    pub naming: Naming,
    /// Those that some size uses.
    pub inputs: Vec<Input>,
    pub means: IndexMap<String, f64>,
    pub selected_size: usize,
    pub path: Vec<Entry>,
}

impl Fitted<'_> {
    fn loss_name(&self) -> LossName {
        if self.data.classes.is_some() { LossName::Logistic } else { LossName::LeastSquares }
    }

    fn entry(&self, model: &eht_fit::Model) -> Entry {
        let names = model.columns().iter().map(|&j| self.data.encoding.name(j));
        Entry {
            size: model.size(),
            loss: model.loss(),
            intercept: model.intercept(),
            coefficients: names.zip(model.coefficients().iter().copied()).collect(),
            ebic: model.ebic(),
            cv_error: model.cv_error(),
            cv_se: model.cv_standard_error(),
            separated: model.is_separated(),
        }
    }

    fn entries(&self) -> Vec<Entry> {
        self.path.models().iter().map(|model| self.entry(model)).collect()
    }
}

impl ModelFile {
    pub fn new(fitted: &Fitted<'_>) -> Self {
        let Fitted { flags, data, path, .. } = fitted;
        let used: BTreeSet<usize> =
            path.models().iter().flat_map(|it| it.columns()).copied().collect();
        let mut inputs: Vec<Input> = used.iter().map(|&j| data.encoding.input(j)).collect();
        inputs.dedup();
        Self {
            format_version: FORMAT_VERSION,
            loss: fitted.loss_name(),
            target: data.target.clone(),
            classes: data.classes.clone(),
            missing: flags.missing,
            naming: data.naming,
            inputs,
            means: used.iter().map(|&j| (data.encoding.name(j), data.means[j])).collect(),
            selected_size: path.selected().size(),
            path: fitted.entries(),
        }
    }

    pub fn json(&self) -> Result<String> {
        serde_json::to_string_pretty(self).map(|text| text + "\n").map_err(unwritable)
    }

    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u64,
        }
        let text = eht_tables::text::read(path)?;
        let no_model =
            |cause| Error::Input(format!("is not a model from `eht fit --model`: {cause}"));
        let Versioned { format_version } = serde_json::from_str(&text).map_err(no_model)?;
        if !(1..=FORMAT_VERSION).contains(&format_version) {
            return Err(Error::Input(format!(
                "format_version is {format_version}, but the newest that this release reads is {FORMAT_VERSION}"
            )));
        }
        let model: Self = serde_json::from_str(&text).map_err(no_model)?;
        if (model.loss == LossName::Logistic) != model.classes.is_some() {
            return Err(Error::Input(
                "a model must have classes if, and only if, its loss is logistic".into(),
            ));
        }
        Ok(model)
    }
}

/// What `--json` prints.
pub(super) fn answer(fitted: &Fitted<'_>) -> Result<String> {
    #[derive(Serialize)]
    struct Answer<'a> {
        loss: LossName,
        target: &'a str,
        classes: &'a Option<[Label; 2]>,
        rows: usize,
        columns: usize,
        beam: usize,
        select: &'a str,
        end: &'a str,
        selected: Entry,
        path: Vec<Entry>,
    }
    let Fitted { flags, data, path, .. } = fitted;
    let answer = Answer {
        loss: fitted.loss_name(),
        target: &data.target,
        classes: &data.classes,
        rows: data.rows,
        columns: data.columns,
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
        selected: fitted.entry(path.selected()),
        path: fitted.entries(),
    };
    serde_json::to_string(&answer).map_err(unwritable)
}

fn unwritable(cause: serde_json::Error) -> Error {
    Error::Failed(cause.to_string())
}
