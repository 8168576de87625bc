//! The search for the best support of each size.

mod beam_search;
mod beams;
mod gram;
mod neighbours;
mod prices;
mod width;

pub(crate) use beam_search::BeamSearch;
pub(crate) use beams::{Support, tie_tolerance};
pub(crate) use gram::cache_bytes;
pub(crate) use width::Width;
