//! The penalty, the limit on size, the box, the ridge and the start.

use std::fmt;

use eht_core::{Penalty, Values};
use eht_io::{Error, Result, bail, ensure};
use eht_problems::{Form, Grid};
use serde::Deserialize;

use crate::data::{Source, Truth};
use crate::grid::{Choices, Picker};

const MOST_GRID_POINTS: usize = 10_000;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct TermKeys {
    lambda: Choices<f64>,
    lambda_share: Choices<f64>,
    lambda_pos: Choices<f64>,
    lambda_neg: Choices<f64>,
    size: Choices<Size>,
    lower: Choices<f64>,
    upper: Choices<f64>,
    ridge: Choices<f64>,
    start: Choices<Start>,
    x0: Option<Vec<f64>>,
    grid_points: Option<usize>,
    grid_end: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "start must be a number or \"random\"")]
pub(crate) enum Start {
    Same(f64),
    Drawn(Random),
    #[serde(skip)]
    Point(Vec<f64>),
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Random {
    Random,
}

impl fmt::Display for Start {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Same(value) => value.fmt(formatter),
            Self::Drawn(draw) => draw.fmt(formatter),
            Self::Point(point) => write!(formatter, "{point:?}"),
        }
    }
}

/// The most nonzeros.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "toml::Value")]
pub(crate) enum Size {
    Count(usize),
    /// As many as each instance's x* has.
    True,
}

impl TryFrom<toml::Value> for Size {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> std::result::Result<Self, Self::Error> {
        let count = value.as_integer().and_then(|count| count.try_into().ok()).map(Self::Count);
        let is_true = value.as_str() == Some("true") || value.as_bool() == Some(true);
        count
            .or(is_true.then_some(Self::True))
            .ok_or("size must be a whole number of 0 or more, or \"true\"")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(formatter),
            Self::True => formatter.write_str("true"),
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
    pub size: Option<Size>,
    pub lower: f64,
    pub upper: f64,
    pub ridge: f64,
    pub start: Start,
    pub grid: Grid,
}

impl TermKeys {
    /// The terms of one case. A key that the source's instances state themselves is passed over.
    pub fn terms(&self, picker: &mut Picker, source: &Source) -> Result<Terms> {
        let (stated, mut keys) = (&source.stated, self.clone());
        if stated.has_penalty() {
            let (lambda, none) = (Choices::one(0.0), Self::default());
            let Self { lower, upper, ridge, start, x0, grid_points, grid_end, .. } = keys;
            keys = Self { lambda, lower, upper, ridge, start, x0, grid_points, grid_end, ..none };
        }
        for (is_stated, key) in [
            (stated.lower.is_some(), &mut keys.lower),
            (stated.upper.is_some(), &mut keys.upper),
            (stated.has_ridge, &mut keys.ridge),
        ] {
            if is_stated {
                *key = Choices::default();
            }
        }
        if stated.x0.is_some() {
            (keys.start, keys.x0) = (Choices::default(), None);
        }
        let terms = keys.pick(picker)?;
        terms.check_against(source)?;
        Ok(terms)
    }

    fn pick(&self, picker: &mut Picker) -> Result<Terms> {
        let mut weight = |key, choices| match picker.pick(key, choices) {
            Some(value) if !(f64::is_finite(value) && value >= 0.0) => {
                Err(Error::Input(format!("{key} is {value:?}, but must be finite and at least 0")))
            }
            value => Ok(value),
        };
        let (mut both, lambda_share) =
            (weight("lambda", &self.lambda)?, weight("lambda_share", &self.lambda_share)?);
        let lambda_pos = weight("lambda_pos", &self.lambda_pos)?;
        let lambda_neg = weight("lambda_neg", &self.lambda_neg)?;
        let ridge = weight("ridge", &self.ridge)?.unwrap_or(0.0);
        let size = picker.pick("size", &self.size);
        let lacks_a_side = lambda_pos.is_none() || lambda_neg.is_none();
        if size.is_some() && lacks_a_side && lambda_share.is_none() {
            both.get_or_insert(0.0);
        }
        // A side without a weight of its own needs exactly one of the two general keys.
        let general_keys = usize::from(both.is_some()) + usize::from(lambda_share.is_some());
        if general_keys != usize::from(lacks_a_side) {
            bail!(
                "give lambda, or lambda_share, or both lambda_pos and lambda_neg; one of the last two \
                 may stand beside either of the first. Or give size, for at most that many nonzeros"
            );
        }
        let start = match (picker.pick("start", &self.start), &self.x0) {
            (Some(_), Some(_)) => bail!("give start or x0, and not both"),
            (_, Some(point)) => Start::Point(point.clone()),
            (start, None) => start.unwrap_or(Start::Same(0.0)),
        };
        let usual = Grid::default();
        let grid = Grid {
            points: self.grid_points.unwrap_or(usual.points),
            end: self.grid_end.unwrap_or(usual.end),
        };
        let Grid { points, end } = grid;
        ensure!(
            (2..=MOST_GRID_POINTS).contains(&points),
            "grid_points is {points}, but must be from 2 to {MOST_GRID_POINTS}"
        );
        ensure!(0.0 < end && end < 1.0, "grid_end is {end}, but must be between 0 and 1");
        Ok(Terms {
            grid,
            lambda_pos: lambda_pos.or(both),
            lambda_neg: lambda_neg.or(both),
            lambda_share,
            size,
            lower: picker.pick("lower", &self.lower).unwrap_or(f64::NEG_INFINITY),
            upper: picker.pick("upper", &self.upper).unwrap_or(f64::INFINITY),
            ridge,
            start,
        })
    }
}

impl Terms {
    fn check_against(&self, source: &Source) -> Result<()> {
        let Self { lower, upper, .. } = *self;
        Penalty::new(1, 0.0, 0.0)
            .map_err(Error::input)?
            .with_bounds(lower, upper)
            .map_err(Error::input)?;
        self.check_size(source)?;
        let (key, entries) = match &self.start {
            Start::Same(value) => {
                ("start", Values::from(*value).into_finite("start", 1).map_err(Error::input)?)
            }
            Start::Point(point) => {
                ("x0", Values::from(point).into_finite("x0", source.dim()).map_err(Error::input)?)
            }
            Start::Drawn(_) => return Ok(()),
        };
        let outside = entries.iter().find(|entry| !(lower..=upper).contains(entry));
        let Some(entry) = outside else { return Ok(()) };
        bail!("{key} holds {entry}, outside the bounds [{lower}, {upper}]")
    }

    fn check_size(&self, source: &Source) -> Result<()> {
        let columns = source.shape.1;
        let nonzeros = match &self.start {
            Start::Same(value) if *value == 0.0 => 0,
            Start::Point(point) => point.iter().take(columns).filter(|&&x| x != 0.0).count(),
            _ => columns,
        };
        match self.size {
            Some(Size::Count(size)) => {
                ensure!(nonzeros <= size, "the start has {nonzeros} nonzeros, but size is {size}");
            }
            Some(Size::True) => {
                let is_known = source.truth != Truth::Unknown;
                ensure!(is_known, "size is \"true\", but this data has no x_true; give a number");
                ensure!(nonzeros == 0, "size is \"true\", so the start must be 0");
            }
            None => {}
        }
        Ok(())
    }

    pub fn form(&self, source: &Source) -> Form {
        let prices = [self.lambda_pos, self.lambda_neg, self.lambda_share];
        let has_price =
            prices.into_iter().flatten().any(|price| price > 0.0) || source.states_price;
        Form::new(
            source.kind.clone(),
            self.size.is_some() || source.stated.size.is_some(),
            has_price,
        )
    }

    /// Those that are one number for all of the source's instances.
    pub fn parameters(&self, source: &Source) -> impl Iterator<Item = (&'static str, f64)> {
        let start = if let Start::Same(value) = self.start { Some(value) } else { None };
        let stated = &source.stated;
        let each = [
            ("lambda_pos", self.lambda_pos, stated.has_penalty()),
            ("lambda_neg", self.lambda_neg, stated.has_penalty()),
            ("lambda_share", self.lambda_share, false),
            ("lower", Some(self.lower), stated.lower.is_some()),
            ("upper", Some(self.upper), stated.upper.is_some()),
            ("ridge", Some(self.ridge), stated.has_ridge),
            ("start", start, stated.x0.is_some()),
        ];
        each.into_iter()
            .filter_map(|(name, value, is_stated)| Some((name, value.filter(|_| !is_stated)?)))
    }
}
