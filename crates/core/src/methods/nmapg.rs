//! The nonmonotone accelerated proximal gradient method.

use serde::Deserialize;

use super::fista::next_t;
use super::plain_step::{L_FACTOR, descend, inertial_step, l_above_lipschitz, plain_step};
use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::method::{Method, Step, Stepper};

/// The weight of the past in the running mean of F.
const ETA: f64 = 0.8;
/// δ, as a share of L.
const RELATIVE_DELTA: f64 = 1e-4;

/// The nonmonotone accelerated proximal gradient method.
///
/// # Update rule
///
/// From z = x, t_prev = 0, t = q = 1 and c = F(x), with η = 0.8, δ = 10⁻⁴L and
/// T, the step of [`Iht`](crate::Iht):
///
/// ```text
/// y  = x + (t_prev/t)(z − x) + ((t_prev − 1)/t)(x − x_prev),   z = T(y)
/// x⁺ = z if F(z) ≤ c − δ‖z − y‖², else the better of z and T(x)
/// t⁺ = (1 + √(1 + 4t²))/2,   q⁺ = ηq + 1,   c⁺ = (ηqc + F(x⁺))/q⁺
/// ```
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`l_factor`](Self::with_l_factor), L over L_f | 1.001 | above 1 |
///
/// # Source
///
/// Li and Lin (2015).
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Nmapg {
    l_factor: Option<f64>,
}

impl Described for Nmapg {
    const DESCRIPTION: Description = Description {
        parameters: &[L_FACTOR],
        ..Description::new("nmapg", "The nonmonotone accelerated proximal gradient method")
    };
}

impl Nmapg {
    /// The method with its default step.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets L, as a multiple of L_f.
    #[must_use]
    pub fn with_l_factor(self, l_factor: f64) -> Self {
        Self { l_factor: Some(l_factor) }
    }
}

impl Method for Nmapg {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let l = l_above_lipschitz(context, self.l_factor)?;
        let [z, y, gradient] = [(); 3].map(|()| context.x().to_vec());

        Ok(Box::new(NmapgStepper { l, z, y, gradient, t_prev: 0.0, t: 1.0, q: 1.0, slack: 0.0 }))
    }
}

struct NmapgStepper {
    l: f64,
    z: Vec<f64>,
    y: Vec<f64>,
    gradient: Vec<f64>,
    t_prev: f64,
    t: f64,
    q: f64,
    /// c − F(x). Keeping c itself would lose this small difference to cancellation.
    slack: f64,
}

impl Stepper for NmapgStepper {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        self.accelerate(context)?;
        let gap: f64 = self.z.iter().zip(&self.y).map(|(z, y)| (z - y) * (z - y)).sum();
        let mut change = context.objective_change(&self.z)?;
        let is_enough = change <= self.slack - RELATIVE_DELTA * self.l * gap;
        let mut keeps_z = true;
        if !is_enough {
            plain_step(context, 1.0 / self.l, next)?;
            let plain_change = context.objective_change(next)?;
            keeps_z = change <= plain_change;
            change = change.min(plain_change);
        }
        if keeps_z {
            next.copy_from_slice(&self.z);
        }
        let q = ETA * self.q + 1.0;
        self.slack = ETA * self.q * (self.slack - change) / q;
        (self.t_prev, self.t, self.q) = (self.t, next_t(self.t), q);
        Ok(Step::new())
    }
}

impl NmapgStepper {
    /// Sets y, and z = T(y).
    fn accelerate(&mut self, context: &mut Context<'_>) -> Result<()> {
        // The first step has no momentum, even where continuation has left x_prev apart from x.
        let momentum = (self.t_prev - 1.0).max(0.0) / self.t;
        if self.z == context.x() {
            return inertial_step(context, momentum, 1.0 / self.l, &mut self.y, &mut self.z);
        }
        let (x, x_prev) = (context.x(), context.previous_x());
        for (j, y) in self.y.iter_mut().enumerate() {
            *y = x[j] + self.t_prev / self.t * (self.z[j] - x[j]) + momentum * (x[j] - x_prev[j]);
        }
        context.gradient_at(&self.y, &mut self.gradient)?;
        descend(&self.y, &self.gradient, 1.0 / self.l, &mut self.z);
        context.threshold(&mut self.z, 1.0 / self.l, 0.0)
    }
}
