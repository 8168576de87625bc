//! The flags of `eht fit` and `eht predict`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, Args};
use eht_core::Parameter;
use eht_fit::{FitSettings, Folds, Ridge, Select, WeightKind};
use eht_model::{Bound, PredictSettings, Settings};
use eht_problems::family;
use eht_tables::{Missing, Reading, Selection, Unseen};

use super::reading::ReadingFlags;
use crate::output::as_flag;
use crate::values::{flag, words};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct FitFlags {
    /// A table: CSV, TSV, LIBSVM, .xlsx, .npy, .npz or HDF5; text may be packed with gzip, bzip2 or
    /// xz, and - is standard input
    pub data: PathBuf,
    /// The column to predict [default: y, or else the last]
    #[arg(long, value_name = "C", help_heading = "Target")]
    pub target: Option<String>,
    /// The loss [default: logistic if the target is text or two whole numbers, else least_squares]
    #[arg(long, value_parser = PossibleValuesParser::new(family::names()), help_heading = "Target")]
    pub loss: Option<String>,
    /// The class whose probability is modelled, or the event [default: the later in order, or for an event the one that says so]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true, help_heading = "Target")]
    pub positive: Option<String>,
    /// The column of exposures, over which the target counts; implies --loss poisson
    #[arg(long, value_name = "C", conflicts_with = "time", help_heading = "Target")]
    pub exposure: Option<String>,
    /// The column of survival times, where the target marks the events; implies --loss cox
    #[arg(long, value_name = "C", help_heading = "Target")]
    pub time: Option<String>,

    /// Select the model of K columns
    #[arg(long, value_name = "K", help_heading = "Size")]
    pub size: Option<usize>,
    /// Select the least f + L·size, where f is RSS/2 or the mean loss
    #[arg(long, value_name = "L", allow_hyphen_values = true, help_heading = "Size")]
    pub lambda: Option<f64>,
    /// The largest size to fit [default: 30, raised if the selected size is near it]
    #[arg(long, value_name = "K", help_heading = "Size")]
    pub max_size: Option<usize>,
    /// How to select a size [default: ebic, or cv if folds are given or the ridge is auto]
    #[arg(long, value_parser = words::<Select>(), value_name = "RULE", help_heading = "Size")]
    pub select: Option<Select>,
    /// Cross-validate on N folds [default: 10, or 5 for predict and for --ridge auto]
    #[arg(long, value_name = "N", conflicts_with = "fold_column", help_heading = "Size")]
    pub folds: Option<usize>,
    /// Cross-validate on the folds that this column names
    #[arg(long, value_name = "C", help_heading = "Size")]
    pub fold_column: Option<String>,
    /// The seed of random folds [default: 1]
    #[arg(long, value_name = "S", help_heading = "Size")]
    pub seed: Option<u64>,

    /// The column that says which rows are of one subject; folds then keep those together [default:
    /// as the table shows]
    #[arg(long, value_name = "C", help_heading = "Dependent rows")]
    pub subject: Option<String>,
    /// The column of numbers or dates that puts the rows in time order; folds then go forward
    /// [default: as the table shows]
    #[arg(long, value_name = "C", help_heading = "Dependent rows")]
    pub order: Option<String>,
    /// Take the rows as independent, whatever their residuals show
    #[arg(long, conflicts_with_all = ["subject", "order"], help_heading = "Dependent rows")]
    pub independent: bool,

    /// Columns that every model must have
    #[arg(long, value_name = "C,…", help_heading = "Model")]
    pub keep: Vec<String>,
    /// Take each category in or out as a whole, and count it as one column
    #[arg(long, help_heading = "Model")]
    pub whole_categories: bool,
    /// Columns that go in or out as a whole, and count as one; may be repeated
    #[arg(long, value_name = "C,…", help_heading = "Model")]
    pub group: Vec<String>,
    /// The least coefficient of column C, or of every column; may be repeated
    #[arg(long, value_name = "[C=]V", value_parser = bound, allow_hyphen_values = true, help_heading = "Model")]
    pub lower: Vec<Bound>,
    /// The greatest, likewise
    #[arg(long, value_name = "[C=]V", value_parser = bound, allow_hyphen_values = true, help_heading = "Model")]
    pub upper: Vec<Bound>,
    /// Add R/2 times the sum of squared standardised coefficients to f; auto chooses R by
    /// cross-validation [default: 0, or a little where the coefficients would be infinite]
    #[arg(long, value_name = "R|auto", value_parser = ridge, allow_hyphen_values = true, help_heading = "Model")]
    pub ridge: Option<Ridge>,
    /// Fit no intercept
    #[arg(long, help_heading = "Model")]
    pub no_intercept: bool,
    /// The supports of each size that the search keeps [default: by the loss and the table,
    /// from 20 or more down to 1]
    #[arg(long, value_name = "W", help_heading = "Model")]
    pub beam: Option<usize>,

    /// Go on until every size is proved the best, or until Ctrl-C [default: a little work, on small
    /// tables]
    #[arg(long, help_heading = "Proof")]
    pub prove: bool,
    /// The time limit of that proof [default: none]
    #[arg(long, value_name = "S", allow_hyphen_values = true, help_heading = "Proof")]
    pub max_seconds: Option<f64>,

    /// Columns to leave out
    #[arg(long, value_name = "C,…", help_heading = "Data")]
    pub drop: Vec<String>,
    /// Columns to read as categories, whatever they hold
    #[arg(long, value_name = "C,…", help_heading = "Data")]
    pub categorical: Vec<String>,
    /// The level that the other levels of category C are measured against; may be repeated
    #[arg(long, value_name = "C=LEVEL", value_parser = reference, help_heading = "Data")]
    pub reference: Vec<(String, String)>,
    /// The column of row weights
    #[arg(long, value_name = "C", help_heading = "Data")]
    pub weights: Option<String>,
    /// What the weights mean [default: counts if they are whole and one is 1, relative if they are
    /// equal or not whole]
    #[arg(long, value_parser = words::<WeightKind>(), value_name = "KIND", requires = "weights", help_heading = "Data")]
    pub weights_are: Option<WeightKind>,
    /// What becomes of a missing value
    #[arg(long, value_parser = words::<Missing>(), value_name = "RULE", default_value_t = Missing::Error, help_heading = "Data")]
    pub missing: Missing,

    /// Threads, which change no result [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Give each kept or selected column a 95% interval that holds after the selection
    #[arg(long, help_heading = "Output")]
    pub intervals: bool,
    /// Save every size's model, for `eht predict`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub model: Option<PathBuf>,
    /// Draw the path, with any intervals and the calibration of classes, as .svg or .pdf
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Print the whole path as JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Also print every size with its runners-up, all stand-ins, and all that the folds chose
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    pub details: bool,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

#[derive(Args)]
pub struct PredictFlags {
    /// A file from `eht fit --model`
    pub model: PathBuf,
    /// A table with the columns that the model uses, in any order
    pub data: PathBuf,
    /// Use the model of K columns [default: the selected one]
    #[arg(long, value_name = "K")]
    pub size: Option<usize>,
    /// What becomes of a missing value; drop leaves its prediction empty [default: as in the fit]
    #[arg(long, value_parser = words::<Missing>(), value_name = "RULE")]
    pub missing: Option<Missing>,
    /// What becomes of a level that the fit has not seen [default: it joins the levels without a
    /// coefficient, if there are three or more and it resembles no other; else error]
    #[arg(long, value_parser = words::<Unseen>(), value_name = "RULE")]
    pub unseen: Option<Unseen>,
    /// For a Cox model, give the chance of an event by the time T
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub at: Option<f64>,
    /// Draw the calibration of the probabilities against the table's classes, as .svg or .pdf
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Columns to copy in front of the predictions, such as an id
    #[arg(long, value_name = "C,…")]
    pub carry: Vec<String>,
    /// The index that a LIBSVM file has for the first column of the matrix that was fitted [default:
    /// as its indices show]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u32).range(0..=1))]
    pub first_index: Option<u32>,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

pub fn parameter_flags() -> impl Iterator<Item = Arg> {
    let flags =
        family::all_parameters().into_iter().filter_map(|(it, _)| flag(it, it.help.to_owned()));
    flags.map(|flag| flag.help_heading("Target"))
}

fn bound(text: &str) -> Result<Bound, String> {
    let (column, number) = text.rsplit_once('=').unzip();
    let value = number.unwrap_or(text).trim().parse().ok().filter(|value: &f64| !value.is_nan());
    let value = value.ok_or("write a number, or a column and a number such as age=0.5")?;
    Ok(Bound { column: column.map(|name| name.trim().to_owned()), value })
}

fn reference(text: &str) -> Result<(String, String), String> {
    let (column, level) =
        text.split_once('=').ok_or("write a column and a level, such as town=Oslo")?;
    Ok((column.trim().to_owned(), level.trim().to_owned()))
}

fn ridge(text: &str) -> Result<Ridge, String> {
    match text {
        "auto" => Ok(Ridge::Tuned),
        _ => text.parse().map(Ridge::Given).map_err(|_| "write a number, or auto".to_owned()),
    }
}

impl FitFlags {
    fn fit_settings(&self) -> FitSettings {
        FitSettings {
            prefers_prediction: false,
            select: self.select,
            size: self.size,
            lambda: self.lambda,
            max_size: self.max_size,
            // A column's folds take the place of these once the table is read.
            folds: self
                .folds
                .map(Folds::from)
                .or(self.fold_column.as_ref().map(|_| Folds::default())),
            seed: self.seed,
            ridge: self.ridge,
            no_intercept: self.no_intercept,
            beam: self.beam,
            prove: self.prove,
            max_seconds: self.max_seconds,
            weights_are: self.weights_are,
            independent: self.independent,
            intervals: self.intervals,
        }
    }

    /// `given` has the flags of the losses' parameters.
    pub fn settings(&self, given: &ArgMatches) -> Settings {
        let value = |(it, _): &(Parameter, _)| Some((it.name.to_owned(), *given.get_one(it.name)?));
        let columns = Selection {
            target: self.target.clone(),
            positive: self.positive.clone(),
            drop: self.drop.clone(),
            categorical: self.categorical.clone(),
            weights: self.weights.clone(),
            folds: self.fold_column.clone(),
            subject: self.subject.clone(),
            order: self.order.clone(),
            references: self.reference.clone(),
            missing: self.missing,
            reading: self.reading.reading(),
            spelling: Some(as_flag),
            ..Selection::default()
        };
        Settings {
            columns,
            fit: self.fit_settings(),
            loss: self.loss.clone(),
            exposure: self.exposure.clone(),
            time: self.time.clone(),
            loss_parameters: family::all_parameters().iter().filter_map(value).collect(),
            whole_categories: self.whole_categories,
            groups: self.group.iter().map(|list| vec![list.clone()]).collect(),
            keep: self.keep.clone(),
            lower: self.lower.clone(),
            upper: self.upper.clone(),
            ..Settings::default()
        }
    }
}

impl PredictFlags {
    pub fn settings(&self) -> PredictSettings {
        PredictSettings {
            missing: self.missing,
            unseen: self.unseen.unwrap_or_default(),
            carry: self.carry.clone(),
            reading: Reading { first_index: self.first_index, ..self.reading.reading() },
            spelling: Some(as_flag),
        }
    }
}
