//! ½‖Ax − b‖².

use std::sync::OnceLock;

use eht_core::{Evaluator, IntoOperator, Loss, Operator, Request, Result, Values};

use crate::dot;
use crate::lipschitz::{estimated_squared_norm, tall_gram};
use crate::quadratic::Quadratic;

/// f(x) = ½‖Ax − b‖².
///
/// A dense A with at least as many rows as columns has its Gram matrix formed once, here. Every
/// run then shares it, and a gradient reads only its columns in the support of x.
///
/// L_f = ‖A‖² is computed when first needed, as by [`squared_norm`](crate::squared_norm).
pub struct LeastSquares<'a> {
    a: Box<dyn Operator + 'a>,
    b: Vec<f64>,
    /// ½xᵀAᵀAx − (Aᵀb)ᵀx, which has the same gradient.
    gram_form: Option<Quadratic>,
    estimated_lipschitz: OnceLock<f64>,
}

impl<'a> LeastSquares<'a> {
    /// The loss for a matrix or operator `a`, and a response `b` with an entry for each row.
    pub fn new(a: impl IntoOperator<'a>, b: impl Into<Values>) -> Result<Self> {
        let a = a.into_operator()?;
        let b = b.into().into_finite("b", a.shape().0)?;
        let gram_form = tall_gram(&*a).map(|gram| {
            let mut linear = vec![0.0; gram.dim()];
            a.adjoint(&b, &mut linear);
            linear.iter_mut().for_each(|entry| *entry = -*entry);
            Quadratic::from_convex(gram, linear)
        });
        Ok(Self { a, b, gram_form, estimated_lipschitz: OnceLock::new() })
    }
}

impl Loss for LeastSquares<'_> {
    fn dim(&self) -> usize {
        self.a.shape().1
    }

    fn lipschitz(&self) -> Option<f64> {
        match &self.gram_form {
            Some(gram_form) => gram_form.lipschitz(),
            None => {
                Some(*self.estimated_lipschitz.get_or_init(|| estimated_squared_norm(&*self.a)))
            }
        }
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Run { loss: self, misfit: vec![0.0; self.b.len()] })
    }
}

struct Run<'a> {
    loss: &'a LeastSquares<'a>,
    /// Ax − b.
    misfit: Vec<f64>,
}

impl Evaluator for Run<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let LeastSquares { a, b, gram_form, .. } = self.loss;
        let x = request.x();
        // A value always comes from A: in the Gram form a close fit is lost to cancellation.
        if gram_form.is_none() || request.value().is_some() {
            a.apply(x, &mut self.misfit);
            self.misfit.iter_mut().zip(b).for_each(|(misfit, b)| *misfit -= b);
        }
        if let Some(value) = request.value() {
            *value = 0.5 * dot(&self.misfit, &self.misfit);
        }
        match (request.gradient(), gram_form) {
            (Some(gradient), Some(gram_form)) => gram_form.gradient(x, gradient),
            (Some(gradient), None) => a.adjoint(&self.misfit, gradient),
            (None, _) => {}
        }
        Ok(())
    }
}
