//! Models for prediction. Many shrunken candidates are averaged into a *blend*, by how well they
//! predict held-out rows, and the blend is pruned to each size.

mod candidates;
mod choice;
mod class_descent;
mod evidence;
mod lasso;
mod lead;
mod path;
mod prune;
mod recipe;
mod shares;

pub(crate) use choice::path_for_prediction;
pub(crate) use path::USUAL_NONZEROS;
