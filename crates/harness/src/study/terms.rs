//! The penalty, the box, the ridge and the start.

use std::fmt;

use eht_core::{Penalty, Values};
use serde::Deserialize;

use crate::data::Source;
use crate::error::{Error, Result, bail};
use crate::grid::{Choices, Picker};
use crate::words::words;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct TermKeys {
    lambda: Choices<f64>,
    lambda_share: Choices<f64>,
    lambda_pos: Choices<f64>,
    lambda_neg: Choices<f64>,
    lower: Choices<f64>,
    upper: Choices<f64>,
    ridge: Choices<f64>,
    start: Choices<Start>,
    x0: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "start must be a number or \"random\"")]
pub(crate) enum Start {
    Same(f64),
    Drawn(Random),
    #[serde(skip)]
    Point(Vec<f64>),
}

words!(pub(crate) Random { Random = "random" });

impl fmt::Display for Start {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Same(value) => value.fmt(formatter),
            Self::Drawn(draw) => draw.fmt(formatter),
            Self::Point(point) => write!(formatter, "{point:?}"),
        }
    }
}

/// One case's terms.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// λ₁, or `None` if it follows from the share.
    pub lambda_pos: Option<f64>,
    /// λ₂, likewise.
    pub lambda_neg: Option<f64>,
    pub lambda_share: Option<f64>,
    pub lower: f64,
    pub upper: f64,
    pub ridge: f64,
    pub start: Start,
}

impl TermKeys {
    pub fn terms(&self, picker: &mut Picker) -> Result<Terms> {
        let mut weight = |key, choices| match picker.pick(key, choices) {
            Some(value) if !(f64::is_finite(value) && value >= 0.0) => {
                Err(Error::Input(format!("{key} is {value:?}, but must be finite and at least 0")))
            }
            value => Ok(value),
        };
        let (both, lambda_share) =
            (weight("lambda", &self.lambda)?, weight("lambda_share", &self.lambda_share)?);
        let lambda_pos = weight("lambda_pos", &self.lambda_pos)?;
        let lambda_neg = weight("lambda_neg", &self.lambda_neg)?;
        let ridge = weight("ridge", &self.ridge)?.unwrap_or(0.0);
        // A side without a weight of its own needs exactly one of the two general keys.
        let general_keys = usize::from(both.is_some()) + usize::from(lambda_share.is_some());
        if general_keys != usize::from(lambda_pos.is_none() || lambda_neg.is_none()) {
            bail!(
                "give lambda, or lambda_share, or both lambda_pos and lambda_neg; one of the last two \
                 may stand beside either of the first"
            );
        }
        let start = match (picker.pick("start", &self.start), &self.x0) {
            (Some(_), Some(_)) => bail!("give start or x0, and not both"),
            (_, Some(point)) => Start::Point(point.clone()),
            (start, None) => start.unwrap_or(Start::Same(0.0)),
        };
        Ok(Terms {
            lambda_pos: lambda_pos.or(both),
            lambda_neg: lambda_neg.or(both),
            lambda_share,
            lower: picker.pick("lower", &self.lower).unwrap_or(f64::NEG_INFINITY),
            upper: picker.pick("upper", &self.upper).unwrap_or(f64::INFINITY),
            ridge,
            start,
        })
    }
}

impl Terms {
    pub fn check_against(&self, source: &Source) -> Result<()> {
        let Self { lower, upper, .. } = *self;
        Penalty::new(1, 0.0, 0.0)?.with_bounds(lower, upper)?;
        let (key, entries) = match &self.start {
            Start::Same(value) => ("start", Values::from(*value).into_finite("start", 1)?),
            Start::Point(point) => ("x0", Values::from(point).into_finite("x0", source.dim())?),
            Start::Drawn(_) => return Ok(()),
        };
        let outside = entries.iter().find(|entry| !(lower..=upper).contains(entry));
        let Some(entry) = outside else { return Ok(()) };
        bail!("{key} holds {entry}, outside the bounds [{lower}, {upper}]")
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let start = if let Start::Same(value) = self.start { Some(value) } else { None };
        let each = [
            ("lambda_pos", self.lambda_pos),
            ("lambda_neg", self.lambda_neg),
            ("lambda_share", self.lambda_share),
            ("lower", Some(self.lower)),
            ("upper", Some(self.upper)),
            ("ridge", Some(self.ridge)),
            ("start", start),
        ];
        each.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }
}
