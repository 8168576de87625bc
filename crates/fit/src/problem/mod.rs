//! What one path minimises, and its minimiser on a support. Nothing here knows the user's settings.

mod arrangement;
mod collinear;
mod constraints;
mod for_proofs;
mod groups;
mod layout;
mod moments;
mod objective;
mod plan;
mod refit;
mod ridge;
mod row_loss;
mod spectrum;
mod strength;
mod units;

pub(crate) use arrangement::Arrangement;
pub use arrangement::RowLabels;
pub(crate) use collinear::{Factored, are_collinear, dependent_on, is_spoilt, plain_model};
pub(crate) use constraints::Constraints;
pub(crate) use for_proofs::exact_problem;
pub(crate) use objective::{Objective, Point};
pub(crate) use plan::Width;
pub(crate) use refit::{
    MEAN_LOSS_GAIN, MOST_GAIN_OVER_PREDICTED, Refit, refit, refit_afresh, refit_intercepts,
    refit_with_gram,
};
pub(crate) use row_loss::{Evaluation, RowLoss};
pub(crate) use spectrum::Spectrum;
pub(crate) use strength::{LEAST_STRENGTH, ridge_of, usual_curvature};
