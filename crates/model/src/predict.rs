//! A saved model's predictions for another table.
//!
//! > score = intercept + Σ coefficientⱼ·columnⱼ, and the family turns that into a prediction.

use eht_io::{Result, bail, ensure};
use eht_problems::family::Response;
use eht_tables::{
    Input, Label, Missing, Observations, Reading, Selection, Spelling, TableSource, Unseen, Wanted,
};

use crate::assessment::Assessment;
use crate::file::{Entry, Numbers};
use crate::saved::SavedModel;

/// A value is far outside the fitted ones if it lies this share of their range beyond it.
const FAR: f64 = 0.5;

/// The model of one size, ready to predict.
pub struct Predictor<'a> {
    model: &'a SavedModel,
    /// One for each output.
    intercepts: Vec<f64>,
    /// The columns of a table that it reads. An exposure comes last.
    inputs: Vec<Input>,
    terms: Vec<Term>,
    size: usize,
    /// If it predicts the risk by some time, the baseline's cumulative hazard then.
    hazard: Option<f64>,
}

/// A column's coefficient for each output, and where the column comes from.
struct Term {
    input: usize,
    level: Option<usize>,
    is_flag: bool,
    coefficients: Vec<f64>,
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
    /// How well they match the table's own target, if it has one.
    pub assessment: Option<Assessment>,
}

/// The prediction for one row.
pub struct Prediction<'a> {
    /// The mean of the target, the relative hazard or the risk, the probability of the positive class, or that of
    /// each of several classes.
    pub values: Vec<f64>,
    /// The linear predictor. Several classes have one each but the first, whose own is 0.
    pub scores: Vec<f64>,
    /// The likelier class, if there are classes.
    pub class: Option<&'a Label>,
    /// Whether the row has no missing value. The fitted table's mean stands in for one.
    pub is_complete: bool,
    /// Whether it has a level that the fit has not seen.
    pub has_unseen: bool,
    /// An input that lies far outside the fitted values, with its value and their range.
    pub far_input: Option<(&'a str, f64, [f64; 2])>,
}

impl<'a> Predictor<'a> {
    /// The model of this size, or else the selected one.
    pub fn new(model: &'a SavedModel, size: Option<usize>) -> Result<Self> {
        let (file, size) = (&model.file, size.unwrap_or(model.file.selected_size));
        let entry = file.path.iter().find(|it| it.size == size);
        let Some(Entry { intercept, coefficients, .. }) = entry else {
            let sizes: Vec<usize> = file.path.iter().map(|entry| entry.size).collect();
            bail!("has no model of size {size}; its sizes are {sizes:?}");
        };
        let (mut inputs, mut terms) = (Vec::<Input>::new(), Vec::new());
        let by_output = |numbers: &Numbers| -> Result<Vec<f64>> {
            match (numbers, model.family.response()) {
                (Numbers::ByClass(all), Response::Classes)
                    if all.len() == model.classes().len() =>
                {
                    Ok(all[1..].iter().map(|it| it - all[0]).collect())
                }
                (&Numbers::One(value), response) if response != Response::Classes => {
                    Ok(vec![value])
                }
                _ => bail!(
                    "must have one coefficient for each class if, and only if, its loss is multinomial"
                ),
            }
        };
        for (name, numbers) in coefficients {
            let source = file.inputs.iter().find_map(|it| Some((&it.0, it.0.source_of(name)?)));
            let (Some((input, level)), Some(&mean)) = (source, file.means.get(name)) else {
                bail!("has a coefficient of {name:?}, which its inputs or its means lack");
            };
            let place = inputs.iter().position(|it| it.name == input.name).unwrap_or(inputs.len());
            if place == inputs.len() {
                inputs.push(input.clone());
            }
            ensure!(inputs[place].levels == input.levels, "has two inputs named {:?}", input.name);
            terms.push(Term {
                input: place,
                level,
                is_flag: input.is_flag,
                coefficients: by_output(numbers)?,
                mean,
            });
        }
        inputs.extend(model.exposure().map(|name| Input::new(name.to_owned(), Vec::new())));
        Ok(Self { model, intercepts: by_output(intercept)?, inputs, terms, size, hazard: None })
    }

    /// For Cox's loss, the same model as one that predicts the chance of an event by this time.
    pub fn at(self, time: f64, spelling: Spelling) -> Result<Self> {
        let setting = Selection { spelling, ..Selection::default() }.setting("at");
        Ok(Self { hazard: Some(self.model.baseline_hazard(self.size, time, &setting)?), ..self })
    }

    /// A prediction for each row.
    pub fn predict(
        &self,
        source: TableSource<'_>,
        settings: &PredictSettings,
    ) -> Result<Predictions<'a>> {
        let table = self.read(source, settings)?;
        let of_row = |i: usize| self.predict_row(&table, i, settings.unseen);
        let rows: Vec<_> = (0..table.rows).map(of_row).collect::<Result<_>>()?;
        let drops = settings.missing.unwrap_or(self.model.missing()) == Missing::Drop;
        let scores: Vec<_> =
            rows.iter().map(|row| (row.is_complete || !drops).then_some(&row.scores[..])).collect();
        let assessment = Assessment::new(self.model, &table, &scores);
        Ok(Predictions { rows, table, assessment })
    }

    fn predict_row(
        &self,
        table: &Observations,
        i: usize,
        unseen: Unseen,
    ) -> Result<Prediction<'a>> {
        let (mut scores, mut is_complete, mut has_unseen) = (self.intercepts.clone(), true, false);
        for term in &self.terms {
            let value = table.values[term.input][i];
            let is_unseen = term.level.is_some() && value == Observations::UNSEEN;
            let takes_mean = value.is_nan() || (is_unseen && unseen == Unseen::Mean);
            let known = term.level.map_or(value, |level| f64::from(value == level as f64));
            let entry = match term.is_flag {
                true => f64::from(value.is_nan()),
                false if takes_mean => term.mean,
                false => known,
            };
            for (score, coefficient) in scores.iter_mut().zip(&term.coefficients) {
                *score += coefficient * entry;
            }
            is_complete &= !value.is_nan();
            has_unseen |= is_unseen;
        }
        let mut values = self.model.family.predictions(&scores);
        let is_finite = scores.iter().chain(&values).all(|it| it.is_finite());
        ensure!(is_finite, "the prediction for row {} overflows", i + 1);
        if let Some(name) = self.model.exposure() {
            let exposure = table.values[self.inputs.len() - 1][i];
            ensure!(
                exposure >= 0.0 || exposure.is_nan(),
                "the exposure {name:?} of row {} is negative",
                i + 1
            );
            values[0] *= exposure;
        }
        if let Some(hazard) = self.hazard {
            values[0] = -(-hazard * values[0]).exp_m1();
        }
        let likeliest = match self.model.response() {
            Response::TwoClasses => Some(usize::from(scores[0] > 0.0)),
            Response::Classes => (0..values.len()).min_by(|&a, &b| values[b].total_cmp(&values[a])),
            _ => None,
        };
        let far = |(input, values): (&Input, &Vec<f64>)| {
            let (name, &[low, high]) = self.model.file.ranges.get_key_value(&input.name)?;
            let is_far = (low - values[i]).max(values[i] - high) > FAR * (high - low);
            is_far.then_some((name.as_str(), values[i], [low, high]))
        };
        Ok(Prediction {
            class: likeliest
                .zip(self.model.file.classes.as_ref())
                .map(|(place, all)| &all[place].0),
            far_input: self.inputs.iter().zip(&table.values).find_map(far),
            values,
            scores,
            is_complete,
            has_unseen,
        })
    }

    fn read(&self, source: TableSource<'_>, settings: &PredictSettings) -> Result<Observations> {
        let file = &self.model.file;
        let PredictSettings { missing, unseen, ref carry, ref reading, spelling } = *settings;
        let outcomes = Assessment::outcomes(self.model);
        let known = file.inputs.iter().map(|it| &it.0).chain(&outcomes);
        let names: Vec<&str> = known.map(|it| it.name.as_str()).collect();
        let mut used_levels = vec![Vec::new(); self.inputs.len()];
        self.terms.iter().for_each(|term| used_levels[term.input].extend(term.level));
        let reading = Reading {
            na: reading.na.iter().chain(file.na.iter().flatten()).cloned().collect(),
            ..reading.clone()
        };
        let missing = missing.unwrap_or(file.missing);
        let range = |input: &Input| file.ranges.get(&input.name).copied();
        let wanted = Wanted {
            ranges: &Vec::from_iter(self.inputs.iter().map(range)),
            last_index: file.last_index,
            inputs: &self.inputs,
            used_levels: &used_levels,
            outcomes: &outcomes,
            names: &names,
            naming: file.naming,
            unseen,
            carry,
            selection: Selection { missing, reading, spelling, ..Selection::default() },
        };
        eht_tables::read_observations(source, &wanted)
    }
}
