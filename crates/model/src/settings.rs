//! What is asked of a fit, with its columns by name.

use eht_core::Control;
use eht_fit::{Folds, Proof, Select};
use eht_io::{Result, bail};
use eht_problems::family::{Binomial, Cox, Family, Gaussian, Poisson, Response};
use eht_tables::{Selection, TargetKind};

/// The settings of a fit. The default is the same as that of `eht fit`.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The columns and their roles. [`selection`](Self::selection) completes it.
    pub columns: Selection,
    /// By default it follows from an exposure or a time. Without those it is logistic for a target
    /// of two classes, and else least squares.
    pub family: Option<&'static dyn Family>,
    /// The column of exposures, for the Poisson loss.
    pub exposure: Option<String>,
    /// The column of survival times, for Cox's loss.
    pub time: Option<String>,
    /// Huber's δ. By default it follows from the noise.
    pub huber_delta: Option<f64>,
    /// Whether each category goes in or out as a whole.
    pub whole_categories: bool,
    /// Other columns that do so. Each entry lists one group.
    pub groups: Vec<Vec<String>>,
    /// How a size is selected. By default it is by EBIC.
    pub select: Option<Select>,
    /// The largest size.
    pub max_size: Option<usize>,
    /// The folds, unless a column gives them.
    pub folds: Option<Folds>,
    /// The columns that every model must have.
    pub keep: Vec<String>,
    /// The least coefficients.
    pub lower: Vec<Bound>,
    /// The greatest coefficients.
    pub upper: Vec<Bound>,
    /// The ridge on the standardised coefficients. By default there is none, unless the selected
    /// model would separate the classes.
    pub ridge: Option<Ridge>,
    /// Whether to fit no intercept.
    pub no_intercept: bool,
    /// The width of the search's beam.
    pub beam: Option<usize>,
    /// How much work goes into proofs. By default it is a little.
    pub proof: Option<Proof>,
    /// Watches the fit, and may cancel it.
    pub control: Control,
}

/// How strong a ridge is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ridge {
    /// As the user has said.
    Given(f64),
    /// As cross-validation finds best.
    Tuned,
}

/// A bound on the coefficient of one column, or of every column that has none of its own.
#[derive(Clone, Debug)]
pub struct Bound {
    /// The column's name.
    pub column: Option<String>,
    /// The bound.
    pub value: f64,
}

impl Settings {
    /// How the table must be read for this fit.
    pub fn selection(&self) -> Result<Selection> {
        let family = self.stated_family();
        let response = family.map(Family::response);
        let setting = |name: &str| self.columns.setting(name);
        for (name, is_given, loss) in [
            ("exposure", self.exposure.is_some(), "poisson"),
            ("time", self.time.is_some(), "cox"),
            ("huber_delta", self.huber_delta.is_some(), "huber"),
        ] {
            if is_given && family.map(Family::name) != Some(loss) {
                bail!("{} is only for {}", setting(name), setting(&format!("loss {loss}")));
            }
        }
        let target_kind = match response {
            None => TargetKind::Detect,
            Some(Response::TwoClasses) => TargetKind::Classes,
            Some(Response::Events) if self.time.is_none() => {
                bail!(
                    "a Cox fit needs the column of survival times; name it in {}",
                    setting("time")
                );
            }
            Some(Response::Events) => TargetKind::Event,
            Some(_) if self.columns.positive.is_some() => {
                let loss = self.family(false).name().replace('_', " ");
                bail!(
                    "{} names one of two classes, and {loss} has no such class",
                    setting("positive")
                );
            }
            Some(Response::Classes) => TargetKind::SeveralClasses,
            Some(Response::Counts) => TargetKind::Count,
            Some(_) => TargetKind::Number,
        };
        let (times, every_level) =
            (self.exposure.clone().or(self.time.clone()), !self.absorbs_constant());
        Ok(Selection { target_kind, times, every_level, ..self.columns.clone() })
    }

    fn stated_family(&self) -> Option<&'static dyn Family> {
        match (&self.exposure, &self.time) {
            _ if self.family.is_some() => self.family,
            (Some(_), _) => Some(&Poisson),
            (_, Some(_)) => Some(&Cox),
            _ => None,
        }
    }

    pub(crate) fn family(&self, has_classes: bool) -> &'static dyn Family {
        self.stated_family().unwrap_or(if has_classes { &Binomial } else { &Gaussian })
    }

    /// Whether a constant column adds nothing, so that all the levels of a category are one too many.
    pub(crate) fn absorbs_constant(&self) -> bool {
        !self.no_intercept || self.time.is_some()
    }
}
