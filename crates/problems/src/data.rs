//! The numbers that a loss is made from, for a solver that needs more than its gradient.

use std::fmt;
use std::sync::{Arc, OnceLock};

use eht_core::{BlasMatrix, Coordinates, Evaluator, Loss, Result};
use eht_linalg::{Matrix, has_coarse_copy};
use serde::Deserialize;

use crate::family::{self, Family, IntoFamily, Rows};
use crate::gram::{USUAL_GRADIENTS, is_cheaper};
use crate::least_squares::LeastSquares;
use crate::mean_loss::MeanLoss;
use crate::quadratic::Quadratic;
use crate::ridge::Ridge;

/// A loss as data: which loss it is, and its matrix and vectors.
pub struct LossData<'a> {
    /// Which loss it is.
    pub kind: LossKind,
    /// A, or the Hessian H of a quadratic.
    pub matrix: Matrix<'a>,
    /// The target of each row, or the linear term c of a quadratic.
    pub response: Vec<f64>,
    /// The ridge's weight on each coordinate of x.
    pub ridge: Vec<f64>,
}

/// Which loss a [`LossData`] describes.
#[derive(Clone, Debug)]
pub enum LossKind {
    /// A [`Quadratic`].
    Quadratic,
    /// [`LeastSquares`] for that family, and a [`MeanLoss`] for any other.
    Family(Arc<dyn Family>),
    /// A user's own. Its data has a column for each coordinate, and may have no rows.
    Own(OwnLoss),
}

/// Any loss, as a [`LossKind`] holds it.
#[derive(Clone)]
pub struct OwnLoss(pub Arc<dyn Loss + Send>);

impl fmt::Debug for OwnLoss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a loss of {} coordinates", self.0.dim())
    }
}

/// How a loss multiplies by its matrix.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Products {
    /// Our own kernels, with screening or a Gram matrix where they save time.
    #[default]
    Tuned,
    /// One call of BLAS's gemv for every product, on a dense matrix. Only L_f is found in the tuned way, so
    /// that both take the same steps.
    Blas,
}

impl LossKind {
    /// The loss of a family.
    pub fn of(family: impl IntoFamily) -> Self {
        Self::Family(family.into_family())
    }

    /// Its name in files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Quadratic => "quadratic",
            Self::Family(family) => family.name(),
            Self::Own(_) => "own",
        }
    }

    /// The name and the value of each of its parameters that is set.
    pub fn parameters(&self) -> Vec<(&'static str, f64)> {
        let Self::Family(family) = self else { return Vec::new() };
        family::values_of(&**family)
    }

    /// The family, if x ends in an intercept for it.
    pub fn family_with_intercept(&self) -> Option<&dyn Family> {
        match self {
            Self::Family(family) if !family.is_quadratic() => Some(&**family),
            _ => None,
        }
    }

    /// Whether it is least squares.
    pub fn is_least_squares(&self) -> bool {
        matches!(self, Self::Family(family) if family.is_quadratic())
    }

    /// Whether x has an intercept after its coordinate for each column.
    pub fn has_intercept(&self) -> bool {
        self.family_with_intercept().is_some()
    }
}

impl<'a> LossData<'a> {
    /// About how many bytes a solve takes beside its matrix.
    pub fn working_bytes(&self, products: Products) -> f64 {
        let shape @ (rows, columns) = self.matrix.shape();
        let has_gram = match &self.kind {
            LossKind::Family(family) => {
                let is_cheaper = is_cheaper(shape, USUAL_GRADIENTS);
                family.is_quadratic() && products == Products::Tuned && is_cheaper
            }
            LossKind::Quadratic => true,
            LossKind::Own(_) => false,
        };
        let (m, n) = (rows as f64, columns as f64);
        let vectors = 8.0 * (16.0 * m + 48.0 * n);
        let entry_bytes = self.matrix.storage().is_dense().then(|| self.matrix.entry_bytes());
        let copies = match (products, entry_bytes) {
            (Products::Blas, Some(8)) => 0.0,
            // BLAS takes only a dense matrix in double precision.
            (Products::Blas, _) => 8.0,
            (Products::Tuned, Some(entry)) => {
                0.1 * entry as f64 + f64::from(has_coarse_copy(shape))
            }
            (Products::Tuned, None) if matches!(self.kind, LossKind::Quadratic) => 8.0,
            (Products::Tuned, None) => return vectors,
        };
        // A Gram matrix with its tiles and a factor, or else the copies that the products make.
        let gram = if has_gram { 8.0 * 2.5 * n * n } else { 0.0 };
        gram.max(copies * m * n) + vectors
    }

    /// The data of a loss with no ridge.
    pub fn new(kind: LossKind, matrix: Matrix<'a>, response: Vec<f64>) -> Self {
        let dim = matrix.shape().1 + usize::from(kind.has_intercept());
        Self { kind, matrix, response, ridge: vec![0.0; dim] }
    }

    /// The family's loss at x, summed over the rows. It is NaN for a quadratic, which has no rows.
    pub(crate) fn loss_without_ridge(&self, x: &[f64]) -> f64 {
        let LossKind::Family(family) = &self.kind else { return f64::NAN };
        let (weights, intercept) = x.split_at(self.matrix.shape().1);
        let mut scores = self.matrix.times(weights);
        scores.iter_mut().for_each(|score| *score += intercept.first().unwrap_or(&0.0));
        family.value(&scores, Rows::new(&self.response, &vec![1.0; scores.len()]))
    }

    /// The loss, which borrows the matrix, for a solver that will ask for about this many gradients.
    pub fn loss(&self, products: Products, gradients: usize) -> Result<Box<dyn Loss + '_>> {
        let mut loss: Box<dyn Loss> = match (&self.kind, products) {
            (LossKind::Quadratic, _) => {
                let hessian = self.matrix.dense();
                let quadratic = Quadratic::new(hessian.view())?.with_linear(&self.response)?;
                Box::new(match products {
                    Products::Tuned => quadratic,
                    Products::Blas => quadratic.with_blas(BlasMatrix::new(hessian.into_owned())?),
                })
            }
            (LossKind::Own(OwnLoss(loss)), _) => Box::new(&**loss),
            (LossKind::Family(family), Products::Tuned) => {
                self.loss_on(&**family, self.matrix.view(), gradients)?
            }
            (LossKind::Family(family), Products::Blas) => {
                let (family, matrix) = (&**family, self.matrix_for(products)?);
                let loss = self.loss_on(family, matrix, gradients)?;
                Box::new(OnBlas { loss, family, data: self, lipschitz: OnceLock::new() })
            }
        };
        if self.ridge.iter().any(|&weight| weight != 0.0) {
            loss = Box::new(Ridge::new(loss, &self.ridge)?);
        }
        Ok(loss)
    }

    /// The matrix's products of this kind.
    pub fn matrix_for(&self, products: Products) -> Result<Matrix<'_>> {
        Ok(match products {
            Products::Tuned => self.matrix.view(),
            Products::Blas => BlasMatrix::new(self.matrix.dense())?.into(),
        })
    }

    fn loss_on<'l>(
        &self,
        family: &'l dyn Family,
        a: Matrix<'l>,
        gradients: usize,
    ) -> Result<Box<dyn Loss + 'l>> {
        if family.is_quadratic() {
            let loss = LeastSquares::new(a, &self.response)?;
            return Ok(Box::new(loss.with_expected_gradients(gradients)));
        }
        Ok(Box::new(MeanLoss::new(family, a, &self.response)?))
    }
}

/// A loss on a [`BlasMatrix`], with the L_f of the tuned products.
struct OnBlas<'a> {
    loss: Box<dyn Loss + 'a>,
    family: &'a dyn Family,
    data: &'a LossData<'a>,
    lipschitz: OnceLock<Option<f64>>,
}

impl Loss for OnBlas<'_> {
    fn dim(&self) -> usize {
        self.loss.dim()
    }

    fn lipschitz(&self) -> Option<f64> {
        let tuned = || self.data.loss_on(self.family, self.data.matrix.view(), USUAL_GRADIENTS);
        *self.lipschitz.get_or_init(|| tuned().ok()?.lipschitz())
    }

    fn is_quadratic(&self) -> bool {
        self.loss.is_quadratic()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        self.loss.evaluator()
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.loss.coordinate_curvatures()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        self.loss.coordinates()
    }
}
