//! The search for the best support of each size.

mod anchor;
mod beam_search;
mod beams;
mod blocks;
mod forward;
mod gram;
mod moves;
mod neighbourhood;
mod neighbours;
mod quasi_newton;
mod rough_gram;
mod scan;
mod screen;

pub(crate) use beam_search::BeamSearch;
pub(crate) use beams::{Support, tie_tolerance};
pub(crate) use blocks::Blocks;
pub(crate) use forward::{forward_path, observed_forward_path};
pub(crate) use gram::cache_bytes;
