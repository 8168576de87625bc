//! Columns that are too nearly collinear for their Hessian, and the QR factors of the data that
//! then stand in for it.
//!
//! With curvatures c and slopes s by row, the quadratic model is a sum of squares:
//!
//! > ½‖√c∘(Z·step) + s/√c‖², and one more term for the ridge on each coefficient.

use eht_linalg::{Cholesky, DEPENDENT, Projected, Qr, QuadraticModel, SquareRoot, dot};

use super::objective::Objective;
use super::row_loss::Evaluation;

/// A column's variance inflation factor is Hᵢᵢ·(H⁻¹)ᵢᵢ. Past this, H leaves under five digits.
const MOST_INFLATION: f64 = 1.0 / DEPENDENT;

/// Whether a factor of the Hessian has lost some of the `wanted` columns, or too many digits.
/// `inverse` is the diagonal of its inverse.
pub(crate) fn is_spoilt(
    model: &QuadraticModel,
    factor: &Cholesky,
    inverse: &[f64],
    wanted: usize,
) -> bool {
    let inflation = factor.members.iter().zip(inverse).map(|(&i, it)| model.hessian[i][i] * it);
    factor.members.len() < wanted || inflation.fold(0.0, f64::max) > MOST_INFLATION
}

/// The model, with its square root if its columns need that.
pub(crate) fn made_accurate(
    objective: &Objective<'_>,
    mut model: QuadraticModel,
    rows: &Evaluation,
) -> QuadraticModel {
    let columns = &model.columns;
    if rows.hessian.is_none() && is_ill_conditioned(&model) && are_collinear(objective, columns) {
        let (factored, mut root) = Factored::new(objective, &model, rows, 0..columns.len());
        let offset = factored.qr.project(factored.slopes, 0.0).coordinates;
        root.iter_mut().for_each(|column| column.resize(offset.len(), 0.0));
        model.root = Some(SquareRoot { columns: root, offset });
    }
    model
}

/// Whether a poor Hessian is due to the columns. Separated classes give one too, through the
/// curvatures, and no factor cures that.
pub(crate) fn are_collinear(objective: &Objective<'_>, columns: &[usize]) -> bool {
    objective.is_quadratic() || is_ill_conditioned(&plain_model(objective, columns).0)
}

/// The model of least squares on these columns, with no slope.
pub(crate) fn plain_model(
    objective: &Objective<'_>,
    columns: &[usize],
) -> (QuadraticModel, Evaluation) {
    let slopes = vec![0.0; objective.loss.weights.len()];
    let rows = Evaluation { value: 0.0, loss: 0.0, slopes, curvatures: None, hessian: None };
    (objective.model(columns, &vec![0.0; columns.len()], &rows), rows)
}

/// Of the first `most` other columns, those that are combinations of these and the fixed ones.
pub(crate) fn dependent_on(
    objective: &Objective<'_>,
    columns: &[usize],
    most: usize,
) -> Vec<usize> {
    let chosen = columns.iter().filter(|j| !objective.layout.fixed.contains(j));
    let used: Vec<usize> = objective.layout.fixed.iter().chain(chosen).copied().collect();
    let is_unused = |j: &usize| objective.layout.is_candidate[*j] && !used.contains(j);
    let unused = (0..objective.layout.is_candidate.len()).filter(is_unused).take(most);
    let (model, rows) =
        plain_model(objective, &used.iter().copied().chain(unused).collect::<Vec<_>>());
    let factor = Cholesky::new(&model.hessian, 0..used.len());
    let factored = is_spoilt(&model, &factor, &factor.inverse_diagonal(), used.len())
        .then(|| Factored::new(objective, &model, &rows, 0..used.len()).0);
    let is_dependent = |&i: &usize| match &factored {
        Some(factored) => factored.outside(model.columns[i]).is_dependent,
        None => {
            let (row, mut projection) = (&model.hessian[i], Vec::new());
            factor.forward(row, &mut projection);
            row[i] - dot(&projection, &projection) <= DEPENDENT * row[i]
        }
    };
    (used.len()..model.columns.len()).filter(is_dependent).map(|i| model.columns[i]).collect()
}

fn is_ill_conditioned(model: &QuadraticModel) -> bool {
    let factor = Cholesky::new(&model.hessian, 0..model.x.len());
    is_spoilt(model, &factor, &factor.inverse_diagonal(), model.x.len())
}

/// The QR factors of some of a model's columns.
pub(crate) struct Factored<'a> {
    objective: &'a Objective<'a>,
    pub qr: Qr,
    /// √c.
    roots: Vec<f64>,
    /// s/√c, and then the ridge's terms.
    slopes: Vec<f64>,
}

/// A column outside the model, once the factored ones have adjusted to it.
pub(crate) struct Outside {
    /// Its coordinates in their basis.
    pub coordinates: Vec<f64>,
    pub slope: f64,
    pub curvature: f64,
    is_dependent: bool,
}

impl<'a> Factored<'a> {
    /// Factors the columns at these positions, and gives the coordinates of each.
    pub fn new(
        objective: &'a Objective<'a>,
        model: &QuadraticModel,
        rows: &Evaluation,
        positions: impl Iterator<Item = usize>,
    ) -> (Self, Vec<Vec<f64>>) {
        let roots: Vec<f64> = objective.loss.curvatures(rows).iter().map(|c| c.sqrt()).collect();
        let ridge_root = |i: usize| objective.ridge.on(model.columns[i]).sqrt();
        let by_row = rows
            .slopes
            .iter()
            .zip(&roots)
            .map(|(s, &root)| if root > 0.0 { s / root } else { 0.0 });
        let slopes = by_row.chain((0..model.x.len()).map(|i| ridge_root(i) * model.x[i])).collect();
        let mut factored = Self { objective, qr: Qr::default(), roots, slopes };
        let push = |i: usize| {
            let (mut vector, rounding) = factored.weighted(model.columns[i]);
            vector[factored.roots.len() + i] = ridge_root(i);
            factored.qr.push(i, vector, rounding)
        };
        let coordinates = positions.map(push).collect();
        (factored, coordinates)
    }

    pub fn outside(&self, j: usize) -> Outside {
        let (vector, rounding) = self.weighted(j);
        let Projected { coordinates, rest } = self.qr.project(vector, rounding);
        let product =
            |other: Option<&[f64]>| rest.as_ref().map_or(0.0, |it| dot(it, other.unwrap_or(it)));
        let curvature = product(None) + self.objective.ridge.on(j);
        Outside {
            coordinates,
            slope: product(Some(&self.slopes)),
            curvature,
            is_dependent: rest.is_none(),
        }
    }

    /// √c∘zⱼ, and the norm of its rounding.
    fn weighted(&self, j: usize) -> (Vec<f64>, f64) {
        let mut vector = self.objective.z.scores(&[j], &[1.0]);
        vector.iter_mut().zip(&self.roots).for_each(|(z, root)| *z *= root);
        let rounding = self.objective.z.rounding(j) * dot(&vector, &vector).sqrt();
        vector.resize(self.slopes.len(), 0.0);
        (vector, rounding)
    }
}
