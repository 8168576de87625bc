//! A saved model's predictions for another table.
//!
//! > score = intercept + Σ coefficientⱼ·columnⱼ, and the family turns that into a prediction.

use eht_io::{Result, bail, ensure};
use eht_tables::{
    Input, Label, Missing, Observations, Reading, Selection, Spelling, TableSource, Unseen, Wanted,
};

use crate::format1::{Class, Entry};
use crate::saved::SavedModel;

/// The model of one size, ready to predict.
pub struct Predictor<'a> {
    model: &'a SavedModel,
    intercept: f64,
    /// The columns of a table that it reads.
    inputs: Vec<Input>,
    terms: Vec<Term>,
}

/// A coefficient, and where its column comes from.
struct Term {
    input: usize,
    level: Option<usize>,
    coefficient: f64,
    mean: f64,
}

/// How a table to predict is read.
#[derive(Clone, Debug, Default)]
pub struct PredictSettings {
    /// What becomes of a missing value. By default it is as in the fit.
    pub missing: Option<Missing>,
    /// What becomes of a level that the fit has not seen.
    pub unseen: Unseen,
    /// Columns to copy.
    pub carry: Vec<String>,
    /// The file's form. The fit's codes for missing values are added to it.
    pub reading: Reading,
    /// How messages name these settings.
    pub spelling: Spelling,
}

/// The predictions for a table.
pub struct Predictions<'a> {
    /// One for each of its rows.
    pub rows: Vec<Prediction<'a>>,
    /// What was read.
    pub table: Observations,
}

/// The prediction for one row.
pub struct Prediction<'a> {
    /// The mean of the target, or the probability of the positive class.
    pub value: f64,
    /// The likelier class, if there are classes.
    pub class: Option<&'a Label>,
    /// Whether the row has no missing value. The fitted table's mean stands in for one.
    pub is_complete: bool,
    /// Whether it has a level that the fit has not seen.
    pub has_unseen: bool,
}

impl SavedModel {
    /// The model of this size, or else the selected one.
    pub fn predictor(&self, size: Option<usize>) -> Result<Predictor<'_>> {
        let (file, size) = (&self.file, size.unwrap_or(self.file.selected_size));
        let entry = file.path.iter().find(|it| it.size == size);
        let Some(Entry { intercept, coefficients, .. }) = entry else {
            let sizes: Vec<usize> = file.path.iter().map(|entry| entry.size).collect();
            bail!("has no model of size {size}; its sizes are {sizes:?}");
        };
        let (mut inputs, mut terms) = (Vec::<Input>::new(), Vec::new());
        for (name, &coefficient) in coefficients {
            let source = file.inputs.iter().find_map(|it| Some((&it.0, it.0.source_of(name)?)));
            let (Some((input, level)), Some(&mean)) = (source, file.means.get(name)) else {
                bail!("has a coefficient of {name:?}, which its inputs or its means lack");
            };
            let place = inputs.iter().position(|it| it == input).unwrap_or(inputs.len());
            inputs.extend((place == inputs.len()).then(|| input.clone()));
            terms.push(Term { input: place, level, coefficient, mean });
        }
        Ok(Predictor { model: self, intercept: *intercept, inputs, terms })
    }

    /// What became of a missing value in the fit.
    pub fn missing(&self) -> Missing {
        self.file.missing
    }

    /// The class whose probability is predicted, if there are classes.
    pub fn positive_class(&self) -> Option<&Label> {
        self.file.classes.as_ref().map(|[_, Class(positive)]| positive)
    }
}

impl<'a> Predictor<'a> {
    /// A prediction for each row.
    pub fn predict(
        &self,
        source: TableSource<'_>,
        settings: &PredictSettings,
    ) -> Result<Predictions<'a>> {
        let SavedModel { file, family, .. } = self.model;
        let table = self.read(source, settings)?;
        let of_row = |i: usize| {
            let (mut score, mut is_complete, mut has_unseen) = (self.intercept, true, false);
            for term in &self.terms {
                let value = table.values[term.input][i];
                let is_unseen = term.level.is_some() && value == Observations::UNSEEN;
                let takes_mean = value.is_nan() || (is_unseen && settings.unseen == Unseen::Mean);
                let known = term.level.map_or(value, |level| f64::from(value == level as f64));
                score += term.coefficient * if takes_mean { term.mean } else { known };
                is_complete &= !value.is_nan();
                has_unseen |= is_unseen;
            }
            ensure!(score.is_finite(), "the prediction for row {} overflows", i + 1);
            let class =
                file.classes.as_ref().map(|[no, yes]| if score > 0.0 { &yes.0 } else { &no.0 });
            Ok(Prediction { value: family.prediction(score), class, is_complete, has_unseen })
        };
        let rows = (0..table.account.rows).map(of_row).collect::<Result<_>>()?;
        Ok(Predictions { rows, table })
    }

    fn read(&self, source: TableSource<'_>, settings: &PredictSettings) -> Result<Observations> {
        let SavedModel { file, na, .. } = self.model;
        let PredictSettings { missing, unseen, ref carry, ref reading, spelling } = *settings;
        let names: Vec<&str> =
            file.inputs.iter().map(|it| &it.0.name[..]).chain([&file.target[..]]).collect();
        let mut used_levels = vec![Vec::new(); self.inputs.len()];
        self.terms.iter().for_each(|term| used_levels[term.input].extend(term.level));
        let reading = Reading { na: [&reading.na[..], na].concat(), ..reading.clone() };
        let missing = missing.unwrap_or(file.missing);
        let wanted = Wanted {
            inputs: &self.inputs,
            used_levels: &used_levels,
            names: &names,
            naming: file.naming,
            unseen,
            carry,
            selection: Selection { missing, reading, spelling, ..Selection::default() },
        };
        Observations::read(source, &wanted)
    }
}
