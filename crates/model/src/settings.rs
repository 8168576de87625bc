//! What is asked of a fit, with its columns by name.

use eht_core::Control;
use eht_fit::{Folds, Proof, Select};
use eht_io::{Result, bail};
use eht_problems::family::Family;
use eht_tables::{Selection, TargetKind};

/// The settings of a fit. The default is the same as that of `eht fit`.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The columns and their roles. [`selection`](Self::selection) completes it.
    pub columns: Selection,
    /// By default it is logistic for a target of two classes, and else least squares.
    pub family: Option<&'static dyn Family>,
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
    /// The ridge on the standardised coefficients.
    pub ridge: f64,
    /// Whether to fit no intercept.
    pub no_intercept: bool,
    /// The width of the search's beam.
    pub beam: Option<usize>,
    /// How much work goes into proofs. By default it is a little.
    pub proof: Option<Proof>,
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
    /// How the table must be read for this fit.
    pub fn selection(&self) -> Result<Selection> {
        let target_kind = match self.family {
            None => TargetKind::Detect,
            Some(family) if family.has_classes() => TargetKind::Classes,
            Some(family) if self.columns.positive.is_some() => {
                let (positive, loss) =
                    (self.columns.setting("positive"), family.name().replace('_', " "));
                bail!("{positive} names a class, and {loss} has none");
            }
            Some(_) => TargetKind::Number,
        };
        Ok(Selection { target_kind, every_level: self.no_intercept, ..self.columns.clone() })
    }
}
