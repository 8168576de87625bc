//! Methods that follow the minimisers of f(x) + μ‖x‖₁ over the box, as the weight μ falls.

mod basis_pursuit;
mod homotopy;
mod irl1;
mod lasso;
mod path;
mod relaxed;
mod reweighted;
mod signed;
mod soft;
mod working_set;

pub use basis_pursuit::BasisPursuit;
pub use irl1::Irl1;
pub use lasso::Lasso;
pub use relaxed::RelaxedLasso;
pub use reweighted::Reweighted;
