//! Methods that choose a support by a gradient step, and then take Newton's step on it.

mod gpnp;
mod nhtp;
mod nl0r;
mod step;

pub use gpnp::Gpnp;
pub use nhtp::Nhtp;
pub use nl0r::Nl0r;
