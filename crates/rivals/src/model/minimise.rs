//! Newton's method on a few coordinates, each within a range on which it may have a linear term.

use eht_linalg::{InnerSolver, Iterate, drawn_towards, newton};

use super::interface::Model;

const MOST_STEPS: usize = 60;
/// It ends after a step that lowers the objective by under this share of it. Newton's method then has
/// twice as many digits.
const SETTLED: f64 = 1e-11;

/// One coordinate's range, and the slope that is added to f there.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub coordinate: usize,
    pub range: (f64, f64),
    pub slope: f64,
}

struct OnPieces<'m> {
    model: &'m dyn Model,
    pieces: &'m [Piece],
}

impl OnPieces<'_> {
    fn whole(&self, values: &[f64]) -> Vec<f64> {
        let mut x = self.model.constraints().zeros();
        self.pieces.iter().zip(values).for_each(|(piece, &value)| x[piece.coordinate] = value);
        x
    }
}

impl InnerSolver for OnPieces<'_> {
    type Details = ();

    fn evaluate(&self, x: Vec<f64>) -> Iterate<()> {
        let linear: f64 = self.pieces.iter().zip(&x).map(|(piece, x)| piece.slope * x).sum();
        Iterate { value: self.model.loss(&self.whole(&x)) + linear, x, details: () }
    }

    fn target(&mut self, at: &mut Iterate<()>, fall: Option<f64>) -> Option<Vec<f64>> {
        let is_settled = fall.is_some_and(|fall| fall <= SETTLED * at.value.abs());
        if is_settled || self.model.is_exact(at.value) || self.pieces.is_empty() {
            return None;
        }
        let (coordinates, ranges): (Vec<_>, Vec<_>) =
            self.pieces.iter().map(|piece| (piece.coordinate, piece.range)).unzip();
        let mut local = self.model.quadratic_model(&self.whole(&at.x), &coordinates);
        local.gradient.iter_mut().zip(self.pieces).for_each(|(g, piece)| *g += piece.slope);
        Some(local.minimiser(&ranges)).filter(|target| target.iter().all(|it| it.is_finite()))
    }

    fn halves_steps(&self) -> bool {
        true
    }
}

/// The minimiser of f and the pieces' terms, with every other coordinate at 0.
pub(crate) fn minimise(model: &dyn Model, pieces: &[Piece], near: &[f64]) -> Vec<f64> {
    let mut solver = OnPieces { model, pieces };
    let start = pieces.iter().map(|it| near[it.coordinate].clamp(it.range.0, it.range.1));
    let start = drawn_towards(&vec![0.0; pieces.len()], start.collect(), |x| solver.evaluate(x));
    let end = newton(&mut solver, start, MOST_STEPS);
    solver.whole(&end.x)
}

pub(super) fn refit_by_newton(model: &dyn Model, columns: &[usize], near: &[f64]) -> Vec<f64> {
    let constraints = model.constraints();
    let piece =
        |coordinate| Piece { coordinate, range: constraints.bounds(coordinate), slope: 0.0 };
    minimise(
        model,
        &Vec::from_iter(constraints.with_intercept(columns).into_iter().map(piece)),
        near,
    )
}
