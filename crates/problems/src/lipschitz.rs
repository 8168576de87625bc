//! Upper bounds on the largest eigenvalue λ_max of a symmetric matrix S, such as AᵀA. That is L_f.
//!
//! The Lanczos method builds a small tridiagonal matrix whose largest eigenvalue, the *Ritz value*,
//! rises towards λ_max from below. So a margin is added to it. Where S is stored, the bound is
//! proved:
//!
//! > L > λ_max exactly when LI − S has a Cholesky factor.

use eht_core::{Operator, Result, SymmetricMatrix};
use eht_linalg::{Access, Matrix, dot, lapack, max_abs};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::gram::{USUAL_GRADIENTS, gram_if_cheaper};

/// The margin on an eigenvalue that no factorisation has proved.
const ESTIMATE_MARGIN: f64 = 0.01;
const MAX_LANCZOS_STEPS: usize = 300;
const STEPS_BETWEEN_CHECKS: usize = 8;

/// ‖A‖², the square of the spectral norm, from above.
///
/// Where [`LeastSquares`](crate::LeastSquares) would form a Gram matrix, the bound is proved, and
/// within about 10⁻⁶ of the truth. Elsewhere it is an estimate with a margin of 1%.
pub fn squared_norm<'a>(a: impl Into<Matrix<'a>>) -> Result<f64> {
    let a = a.into().into_operator(Access::InPlace)?;
    Ok(gram_if_cheaper(&*a, USUAL_GRADIENTS)
        .map_or_else(|| estimated_squared_norm(&*a), |gram| proved_top_eigenvalue(&gram)))
}

pub(crate) fn estimated_squared_norm(a: &dyn Operator) -> f64 {
    let (rows, columns) = a.shape();
    let mut image = vec![0.0; rows];
    let normal_product =
        |x: &[f64], out: &mut [f64]| a.apply_then_adjoint(x, &|_, _| (), &mut image, out);
    (1.0 + ESTIMATE_MARGIN) * lanczos(columns, 1e-3, normal_product).top
}

/// A number L for which LI − S has a Cholesky factor, for a positive semidefinite S.
pub(crate) fn proved_top_eigenvalue(s: &SymmetricMatrix) -> f64 {
    let trace: f64 = s.as_slice().iter().step_by(s.dim() + 1).sum();
    let Ritz { top, last_gain } = lanczos(s.dim(), 1e-6, |x, out| s.apply(x, out));
    let mut margin = last_gain.max(1e-12 * trace).max(f64::MIN_POSITIVE);
    // The trace bounds every eigenvalue, so the search ends there.
    while top + margin < trace {
        if is_positive_definite(s, -1.0, top + margin) {
            return top + margin;
        }
        margin *= 30.0;
    }
    trace
}

/// Whether sign·S + shift·I is positive definite.
pub(crate) fn is_positive_definite(s: &SymmetricMatrix, sign: f64, shift: f64) -> bool {
    let mut entries: Vec<f64> = s.as_slice().iter().map(|entry| sign * entry).collect();
    entries.iter_mut().step_by(s.dim() + 1).for_each(|entry| *entry += shift);
    lapack::is_positive_definite(entries, s.dim())
}

/// By a whole decomposition, which is slow: for messages only.
pub(crate) fn least_eigenvalue(s: &SymmetricMatrix) -> f64 {
    lapack::eigenvalues(s.as_slice().to_vec(), s.dim()).map_or(f64::NAN, |rising| rising[0])
}

/// The largest Ritz value, and how much its last few steps raised it.
struct Ritz {
    top: f64,
    last_gain: f64,
}

/// Runs until a round of steps raises the estimate by under the share `accuracy` of it.
///
/// The basis is not kept orthogonal: that repeats converged Ritz values, and harms no largest one.
fn lanczos(dim: usize, accuracy: f64, mut product: impl FnMut(&[f64], &mut [f64])) -> Ritz {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut w: Vec<f64> = (0..dim).map(|_| random.random_range(-1.0..1.0)).collect();
    let (mut v, mut v_prev) = (vec![0.0; dim], vec![0.0; dim]);
    let mut beta = norm(&w);
    let (mut alphas, mut betas) = (Vec::new(), Vec::new());
    let mut ritz = Ritz { top: 0.0, last_gain: 0.0 };
    for step in 1..=MAX_LANCZOS_STEPS {
        std::mem::swap(&mut v, &mut v_prev);
        v.iter_mut().zip(&w).for_each(|(v, w)| *v = w / beta);
        product(&v, &mut w);
        let alpha = dot(&w, &v);
        for ((w, v), v_prev) in w.iter_mut().zip(&v).zip(&v_prev) {
            *w -= alpha * v + beta * v_prev;
        }
        beta = norm(&w);
        if !(alpha + beta).is_finite() {
            return Ritz { top: f64::INFINITY, last_gain: 0.0 };
        }
        alphas.push(alpha);
        let space_is_spanned = beta <= 1e-12 * alphas[0].abs().max(ritz.top);
        if space_is_spanned {
            return Ritz { top: top_of_tridiagonal(&alphas, &betas), last_gain: 0.0 };
        }
        if step % STEPS_BETWEEN_CHECKS == 0 {
            let top = top_of_tridiagonal(&alphas, &betas);
            ritz = Ritz { top, last_gain: top - ritz.top };
            if ritz.last_gain <= accuracy * top {
                break;
            }
        }
        betas.push(beta);
    }
    ritz
}

/// ‖v‖, scaled so that its squares neither overflow nor vanish.
fn norm(v: &[f64]) -> f64 {
    let largest = max_abs(v).max(f64::MIN_POSITIVE);
    largest * v.iter().map(|entry| (entry / largest).powi(2)).sum::<f64>().sqrt()
}

fn top_of_tridiagonal(diagonal: &[f64], beside: &[f64]) -> f64 {
    let n = diagonal.len();
    let mut lower = vec![0.0; n * n];
    lower.iter_mut().step_by(n + 1).zip(diagonal).for_each(|(to, from)| *to = *from);
    lower[1..].iter_mut().step_by(n + 1).zip(beside).for_each(|(to, from)| *to = *from);
    lapack::eigenvalues(lower, n).map_or(f64::INFINITY, |rising| rising[n - 1])
}
