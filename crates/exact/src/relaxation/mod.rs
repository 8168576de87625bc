//! The relaxation. It needs curvature or a finite box on each column, and then reaches wide data.
//!
//! Let f be the smooth part of F, and let f − ½Σ dⱼxⱼ² be convex. At any point a with gradient g,
//!
//! > F(x) ≥ f(a) + Σⱼ min over allowed t of [gⱼ(t − aⱼ) + ½dⱼ(t − aⱼ)² + priceⱼ(t)].
//!
//! That is the paper's thresholding step, with the least curvature in place of the greatest. It
//! holds at every a, so an inexact a is safe. The best a minimises the convex envelope.

mod bound;
mod branching;
mod clusters;
mod descent;
mod envelope;
mod flat;
mod gram;
mod model;
mod passes;
mod rounding;
mod setup;
mod tangent;
mod visit;
mod working_set;

pub(crate) use passes::visit;
pub(crate) use setup::Relaxation;
