//! A table's fitted path, with the names of its columns.

use std::sync::Arc;

use eht_fit::{Clue, Description, Fit, Folds, Matrix, Model, Path, RowLabels, Select, Split};
use eht_io::memory::{check_fits, check_fits_quickly};
use eht_io::{Error, Result};
use eht_linalg::{Access, Storage};
use eht_problems::family::{Family, Response};
use eht_tables::{Encoding, Label, LabelColumn, Naming, Table};
use indexmap::{IndexMap, IndexSet};

use crate::constraints::constrained;
use crate::file::{Entry, Numbers};
use crate::groups::{Group, grouped, with_categories};
use crate::settings::Settings;

/// A borrowed matrix of up to this size is copied if it is stored by rows, since that is faster.
const MOST_COPIED_BYTES: usize = 1 << 24;

/// The best model of each size, and what is kept of the table that they were fitted to.
pub struct FittedTable {
    /// The models, whose columns go by their places in the encoding.
    pub path: Path,
    /// The measures and the standard errors of the selected one.
    pub description: Description,
    /// Their loss.
    pub family: Arc<dyn Family>,
    /// The names of the columns.
    pub encoding: Encoding,
    /// The name of the target.
    pub target: String,
    /// Its classes, if it has any. Of two, the positive one or the event comes second.
    pub classes: Option<Vec<Label>>,
    /// The name of the exposures or the survival times.
    pub times: Option<String>,
    /// The columns that went in or out as a whole.
    pub groups: Vec<Group>,
    /// The rows that were fitted.
    pub rows: usize,
    /// Whether they had weights.
    pub has_weights: bool,
    /// The columns that every model had to have.
    pub kept: Vec<usize>,
    /// If the rows are dependent, the columns that give their subjects and their order, in that order.
    pub label_columns: Vec<String>,
    /// Whether the user has said which rows each fold holds out.
    pub has_own_folds: bool,
    /// The columns that only count the rows.
    pub counters: Vec<usize>,
    /// The first column of each category whose first level is its reference.
    with_reference: Vec<usize>,
    pub(crate) naming: Naming,
    pub(crate) means: Vec<f64>,
    pub(crate) ranges: Vec<[f64; 2]>,
    /// What was asked of the fit.
    pub settings: Settings,
}

impl FittedTable {
    /// Fits a table that was read with the `columns` of these [resolved](Settings::resolve) settings.
    pub fn new(table: Table<'_>, settings: &Settings) -> Result<Self> {
        let Table {
            features,
            encoding,
            naming,
            means,
            ranges,
            classes,
            weights,
            counters,
            imputer,
            ..
        } = table;
        let (rows, has_weights) = (table.target.len(), weights.is_some());
        let (family, error) = (settings.family(classes.is_some())?, |error| settings.error(error));
        let is_borrowed = features.is_borrowed();
        let mut fit = Fit::new(family.clone(), for_fitting(features)?, table.target)
            .map_err(error)?
            .with_settings(settings.fit.clone())
            .with_control(settings.control.clone());
        if !imputer.is_empty() {
            fit = fit.with_filler(Arc::new(move |training, set| {
                imputer.apply(&imputer.learn(training), set)
            }));
        }
        let (times, time_values) = table.times.unzip();
        if let Some(values) = time_values {
            fit = fit.with_times(values).map_err(error)?;
        }
        if let Some(weights) = weights {
            fit = fit.with_weights(weights);
        }
        if let Some(labels) = table.folds {
            fit = fit.with_folds(Folds::given(labels));
        }
        let has_own_folds = table.splits.is_some() || settings.columns.folds.is_some();
        let names =
            |columns: &[LabelColumn]| Vec::from_iter(columns.iter().map(|it| it.name.clone()));
        let (stated, possible) = (names(&table.labels), names(&table.possible_labels));
        fit = fit.with_row_labels(row_labels(table.labels)).with_possible_row_labels(
            table.possible_labels.into_iter().map(|it| row_labels([it])).collect(),
        );
        if let Some(splits) = table.splits {
            let split = |[training, held_out]: [Vec<usize>; 2]| Split { training, held_out };
            fit = fit.with_folds(Folds::splits(splits.into_iter().map(split)));
        }
        let (fit, kept) = constrained(fit, &encoding, settings)?;
        let (fit, groups) = grouped(fit, &encoding, settings)?;
        let (fit, with_reference) = with_categories(fit, &encoding, &kept, &groups, settings)?;
        let check = if is_borrowed { check_fits_quickly } else { check_fits };
        check("fitting it", fit.working_bytes())?;

        let path = fit.run().map_err(error)?;
        let label_columns = match path.dependence().map(|it| it.clue) {
            Some(Clue::Offered(place)) => vec![possible[place].clone()],
            _ => stated,
        };
        Ok(Self {
            label_columns,
            has_own_folds,
            description: fit.describe(&path).map_err(error)?,
            path,
            family,
            encoding,
            target: table.target_name,
            classes,
            times,
            groups,
            ranges,
            rows,
            has_weights,
            kept: kept.columns,
            counters,
            with_reference,
            naming,
            means,
            settings: settings.clone(),
        })
    }

    /// The size that the user asked for, if any.
    pub(crate) fn asked_size(&self) -> Option<usize> {
        if let Select::Size(size) = self.settings.fit.rule() { Some(size) } else { None }
    }

    pub(crate) fn largest_size(&self) -> usize {
        self.path.models().last().unwrap_or(self.path.selected()).size()
    }

    /// How the user would write a setting, which may be followed by a space and its value.
    pub(crate) fn setting(&self, words: &str) -> String {
        self.settings.columns.setting(words)
    }

    /// For each category of a model that has a reference level: its name, and that level.
    pub fn references(&self, model: &Model) -> IndexMap<String, String> {
        let categories = self.encoding.categories().into_iter().map(|(_, columns)| columns);
        let is_used = |columns: &std::ops::Range<usize>| {
            self.with_reference.contains(&columns.start)
                && model.columns().iter().any(|j| columns.contains(j))
        };
        let inputs = categories.filter(is_used).map(|columns| self.encoding.input(columns.start));
        inputs.map(|input| (input.name, input.levels[0].clone())).collect()
    }

    /// One model of the path, with its coefficients by name.
    pub fn entry(&self, model: &Model) -> Entry {
        Entry {
            size: model.size(),
            loss: model.loss(),
            intercept: self.numbers(model.intercepts(), 0.0),
            coefficients: self.by_name(model, model.coefficients(), 0.0),
            ebic: model.ebic(),
            cv_error: model.cv_error(),
            cv_se: model.cv_standard_error(),
            separated: model.is_separated(),
        }
    }

    /// Some values that are laid out as a model's coefficients are, by the names of their columns.
    /// `first` is the value for the first of several classes.
    pub fn by_name(&self, model: &Model, values: &[f64], first: f64) -> IndexMap<String, Numbers> {
        let columns = model.columns().iter().zip(values.chunks(model.intercepts().len()));
        columns.map(|(&j, own)| (self.encoding.name(j), self.numbers(own, first))).collect()
    }

    /// The same for one column.
    pub fn numbers(&self, own: &[f64], first: f64) -> Numbers {
        match self.family.response() {
            Response::Classes => Numbers::ByClass([&[first], own].concat()),
            _ => Numbers::One(own[0]),
        }
    }

    /// The name of a column's group, or else its own.
    pub fn group_name(&self, column: usize) -> String {
        let group = self.groups.iter().find(|group| group.columns.contains(&column));
        group.map_or_else(|| self.encoding.name(column), |group| group.name.clone())
    }

    /// Those names for some columns, without repeats.
    pub fn group_names(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&j| self.group_name(j)).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// For each selected column or group: itself, and then those that could take its place.
    pub fn stand_ins(&self) -> IndexMap<String, Vec<String>> {
        let alone = |name: String| (name.clone(), vec![name]);
        let mut all = IndexMap::from_iter(
            self.group_names(self.path.selected().columns()).into_iter().map(alone),
        );
        all.extend(
            self.path
                .stand_ins()
                .iter()
                .map(|own| (self.group_name(own[0]), self.group_names(own))),
        );
        all
    }

    /// For each column or group, the number of folds whose model of this size has it, from the most.
    pub fn fold_counts(&self, size: usize) -> IndexMap<String, usize> {
        let mut counts = IndexMap::<String, usize>::new();
        for name in self.path.fold_models(size).flat_map(|it| self.group_names(it.columns())) {
            *counts.entry(name).or_default() += 1;
        }
        counts.sort_by(|_, a, _, b| b.cmp(a));
        counts
    }
}

fn row_labels(columns: impl IntoIterator<Item = LabelColumn>) -> RowLabels {
    let mut all = RowLabels::default();
    for LabelColumn { is_order, labels, .. } in columns {
        *(if is_order { &mut all.order } else { &mut all.subjects }) = Some(labels);
    }
    all
}

/// A fit copies a matrix that is stored by rows. A large one of the caller's is read where it lies.
fn for_fitting(matrix: Matrix<'_>) -> Result<Matrix<'_>> {
    let bytes = matrix.storage().entries(matrix.shape()) * matrix.entry_bytes();
    if matrix.storage() != Storage::DenseByRows {
        return Ok(matrix);
    }
    if !matrix.is_borrowed() {
        check_fits("fitting it", bytes as f64)?;
    } else if bytes > MOST_COPIED_BYTES {
        return Ok(matrix.into_operator(Access::InPlace).map_err(Error::input)?.into());
    }
    Ok(matrix)
}
