//! The mean logistic loss, with an intercept.

use std::sync::OnceLock;

use eht_core::{Error, Evaluator, IntoOperator, Loss, Operator, Request, Result, Values};

use crate::lipschitz::estimated_squared_norm;

/// f(w, v) = (1/m) Σ log(1 + exp(−yᵢ(aᵢᵀw + v))), finite at any finite margin.
///
/// x is (w, v): one coordinate for each column of A, and then the intercept. To leave the
/// intercept free, give it λ = 0.
///
/// L_f = ‖[A 1]‖²/(4m) is estimated when first needed, with a margin of 1%.
pub struct Logistic<'a> {
    design: WithIntercept<'a>,
    /// −1 or 1.
    labels: Vec<f64>,
    lipschitz: OnceLock<f64>,
}

impl<'a> Logistic<'a> {
    /// The loss for a matrix or operator `a`, and a label for each row: either −1 and 1, or 0 and 1.
    pub fn new(a: impl IntoOperator<'a>, y: impl Into<Values>) -> Result<Self> {
        let a = a.into_operator()?;
        let mut labels = y.into().into_finite("y", a.shape().0)?;
        let negative = if labels.contains(&-1.0) { -1.0 } else { 0.0 };
        for (index, label) in labels.iter_mut().enumerate() {
            if *label == negative {
                *label = -1.0;
            } else if *label != 1.0 {
                let expected = "one of two labels: -1 and 1, or 0 and 1";
                return Err(Error::Entry { name: "y", index, value: *label, expected });
            }
        }
        Ok(Self { design: WithIntercept(a), labels, lipschitz: OnceLock::new() })
    }
}

impl Loss for Logistic<'_> {
    fn dim(&self) -> usize {
        self.design.shape().1
    }

    fn lipschitz(&self) -> Option<f64> {
        let rows = self.labels.len() as f64;
        Some(*self.lipschitz.get_or_init(|| estimated_squared_norm(&self.design) / (4.0 * rows)))
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Run { loss: self, scores: vec![0.0; self.labels.len()] })
    }
}

struct Run<'a> {
    loss: &'a Logistic<'a>,
    /// aᵢᵀw + v, until the slope of f in each takes its place.
    scores: Vec<f64>,
}

impl Evaluator for Run<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let Logistic { design, labels, .. } = self.loss;
        let rows = labels.len() as f64;
        design.apply(request.x(), &mut self.scores);
        if let Some(value) = request.value() {
            let losses = self.scores.iter().zip(labels).map(|(score, y)| softplus(-y * score));
            *value = losses.sum::<f64>() / rows;
        }
        if let Some(gradient) = request.gradient() {
            for (score, y) in self.scores.iter_mut().zip(labels) {
                // Where exp overflows, the quotient is the 0 that it should be.
                *score = -y / (rows * (1.0 + (y * *score).exp()));
            }
            design.adjoint(&self.scores, gradient);
        }
        Ok(())
    }
}

/// log(1 + eᵗ), without overflow.
fn softplus(t: f64) -> f64 {
    t.max(0.0) + (-t.abs()).exp().ln_1p()
}

/// A with a last column of ones, which is never stored.
struct WithIntercept<'a>(Box<dyn Operator + 'a>);

impl Operator for WithIntercept<'_> {
    fn shape(&self) -> (usize, usize) {
        let (rows, columns) = self.0.shape();
        (rows, columns + 1)
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (weights, intercept) = x.split_at(x.len() - 1);
        self.0.apply(weights, out);
        out.iter_mut().for_each(|score| *score += intercept[0]);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        let (weights, intercept) = out.split_at_mut(out.len() - 1);
        self.0.adjoint(r, weights);
        intercept[0] = ndarray::aview1(r).sum();
    }
}
