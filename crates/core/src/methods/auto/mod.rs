//! The default method, and the moves that it tries where thresholding has stopped.

mod escape;
mod exchange;
mod excursions;
mod local_model;
mod method;
mod projection;
mod pursuit;
mod walk;

pub use method::Auto;
