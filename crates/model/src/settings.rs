//! What is asked of a fit, with its columns by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use eht_core::Control;
use eht_fit::FitSettings;
use eht_io::{Error, Result, bail};
use eht_problems::family::{self, Binomial, Cox, Family, Gaussian, Poisson, Response};
use eht_tables::{Selection, TargetKind};

/// The settings of a fit that name columns or a loss, beside those that do not.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The columns and their roles. [`resolve`](Self::resolve) completes it.
    pub columns: Selection,
    /// The settings that name no column.
    pub fit: FitSettings,
    /// The name of the loss. By default it follows from an exposure or a time. Without those it is
    /// logistic for a target of two classes, and else least squares.
    pub loss: Option<String>,
    /// The column of exposures, for the Poisson loss.
    pub exposure: Option<String>,
    /// The column of survival times, for Cox's loss.
    pub time: Option<String>,
    /// The loss's parameters by name, such as `huber_delta`. The others have their defaults.
    pub loss_parameters: BTreeMap<String, f64>,
    /// Whether each category goes in or out as a whole.
    pub whole_categories: bool,
    /// Other columns that do so. Each entry lists one group.
    pub groups: Vec<Vec<String>>,
    /// The columns that every model must have.
    pub keep: Vec<String>,
    /// The least coefficients.
    pub lower: Vec<Bound>,
    /// The greatest coefficients.
    pub upper: Vec<Bound>,
    /// Watches the fit, and may cancel it.
    pub control: Control,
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
    /// The same settings with their defaults filled in, and with all that their table's reader needs.
    pub fn resolve(self) -> Result<Self> {
        let fit = self.fit.resolve().map_err(|error| self.error(error))?;
        Ok(Self { fit, columns: self.selection()?, ..self })
    }

    /// A fit's error, with its settings as the user would write them.
    pub(crate) fn error(&self, error: eht_fit::Error) -> Error {
        match error {
            eht_fit::Error::Cancelled => Error::Cancelled,
            error => Error::Input(error.worded(&|setting| self.columns.setting(setting))),
        }
    }

    fn selection(&self) -> Result<Selection> {
        let stated = self.stated_family()?;
        let family = stated.as_deref();
        let response = family.map(Family::response);
        let setting = |name: &str| self.columns.setting(name);
        let times = [
            ("exposure", self.exposure.is_some(), "poisson"),
            ("time", self.time.is_some(), "cox"),
        ];
        let parameters = family::all_parameters().into_iter();
        let parameters = parameters
            .map(|(it, loss)| (it.name, self.loss_parameters.contains_key(it.name), loss));
        for (name, is_given, loss) in times.into_iter().chain(parameters) {
            if is_given && family.map(Family::name) != Some(loss) {
                bail!("{} is only for {}", setting(name), setting(&format!("loss {loss}")));
            }
        }
        if !self.columns.references.is_empty() && !self.absorbs_constant() {
            bail!(
                "{} needs an intercept, which the reference level then has",
                setting("reference")
            );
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
                let loss = self.family(false)?.name().replace('_', " ");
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
        let bounded =
            self.lower.iter().chain(&self.upper).filter_map(|bound| bound.column.as_ref());
        let used =
            self.keep.iter().chain(self.groups.iter().flatten()).chain(bounded).cloned().collect();
        Ok(Selection { target_kind, times, every_level, used, ..self.columns.clone() })
    }

    fn stated_family(&self) -> Result<Option<Arc<dyn Family>>> {
        Ok(match (&self.loss, &self.exposure, &self.time) {
            (Some(name), ..) => {
                let unknown = || {
                    Error::Input(format!(
                        "loss is {name:?}, but must be one of {:?}",
                        family::names()
                    ))
                };
                Some(family::named(name).ok_or_else(unknown)?)
            }
            (_, Some(_), _) => Some(Arc::new(Poisson)),
            (.., Some(_)) => Some(Arc::new(Cox)),
            _ => None,
        })
    }

    /// The family with its parameters.
    pub(crate) fn family(&self, has_classes: bool) -> Result<Arc<dyn Family>> {
        let usual: Arc<dyn Family> =
            if has_classes { Arc::new(Binomial) } else { Arc::new(Gaussian) };
        let mut family = self.stated_family()?.unwrap_or(usual);
        for (name, &value) in &self.loss_parameters {
            family = family.with_parameter(name, value).map_err(Error::input)?;
        }
        Ok(family)
    }

    /// Whether a constant column adds nothing, so that all the levels of a category are one too many.
    pub(crate) fn absorbs_constant(&self) -> bool {
        !self.fit.no_intercept || self.time.is_some()
    }
}
