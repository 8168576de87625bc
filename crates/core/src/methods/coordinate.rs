//! Cyclic coordinate descent.

use serde::Deserialize;

use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::loss::positive_lipschitz;
use crate::method::{Method, Step, Stepper, stepper};

/// Cyclic coordinate descent.
///
/// # Update rule
///
/// For each j in turn, with a Lipschitz constant L_j of ∂f/∂x_j along x_j:
///
/// ```text
/// x_j ← argmin over its bounds of ½(t − (x_j − (∂f/∂x_j)/L_j))² + penalty_j(t)/L_j
/// ```
///
/// An iteration is one cycle. Once the support repeats, cycles cover only it and the free sides.
/// When x is stationary there, a cycle covers all coordinates again. n partial derivatives count
/// as one gradient.
///
/// A loss without [`Loss::coordinates`](crate::Loss::coordinates) gets L_f for every L_j, and a
/// whole gradient after every move, which is slow.
///
/// # Source
///
/// It follows the coordinate descent of L0Learn.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct CoordinateDescent;

impl Described for CoordinateDescent {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("cd", "Cyclic coordinate descent");
}

impl CoordinateDescent {
    /// The method, which has no parameters.
    pub fn new() -> Self {
        Self
    }
}

impl Method for CoordinateDescent {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        context.evaluations.prepare_coordinates(context.problem)?;
        let mut support_held = false;
        Ok(stepper(move |context, next| {
            let covers_all = !support_held || context.is_stationary()?;
            cycle(context, covers_all, next)?;
            support_held = context.penalty().same_support(context.x(), next);
            Ok(Step::new())
        }))
    }

    /// A full support could only shrink, one coordinate at a time.
    fn takes_size(&self) -> bool {
        false
    }
}

/// Moves each coordinate in turn, or only those that are nonzero or have a free side.
fn cycle(context: &mut Context<'_>, covers_all: bool, next: &mut [f64]) -> Result<()> {
    next.copy_from_slice(context.x());
    let mut visits = 0;
    let (coordinates, penalty, stopping) = context.coordinates();
    // Starting afresh on the long cycles keeps rounding from building up.
    if covers_all {
        coordinates.move_to(next);
    }
    for (j, x) in next.iter_mut().enumerate() {
        if covers_all || *x != 0.0 || penalty.has_free_side(j) {
            let (slope, lipschitz) = coordinates.slope(j);
            let tau = 1.0 / positive_lipschitz(lipschitz);
            let moved = penalty.step_one(j, *x - tau * slope, tau);
            if moved != *x {
                coordinates.shift(j, moved - *x);
                *x = moved;
            }
            visits += 1;
            // One cycle of a large problem can outlast the limit.
            if visits % 256 == 0 {
                stopping.check_interrupt()?;
            }
        }
    }
    context.counts.add_partial_derivatives(visits, next.len());
    Ok(())
}
