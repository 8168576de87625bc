//! The drop tree. No model of a node fits better than all of its columns together.
//!
//! It needs no box and no ridge, and takes any convex loss. For least squares a node hands the
//! tree under it to `updates`, where no node needs a fit of its own. With very many columns and few
//! places, it hands it to `strips`.

mod branching;
mod dual;
mod level;
mod pairs;
mod projection;
mod residuals;
mod route;
mod square;
mod strips;
mod updates;
mod visit;

pub(crate) use route::resuming_work;
pub(crate) use visit::{close, fit_support, visit};
