//! A quadratic model on a few columns, and its minimiser in a box.
//!
//! > q(x + s) = value + gᵀs + ½sᵀHs
//!
//! The minimiser comes from the primal active-set method. Some coefficients are *held* at a bound,
//! and the rest take Newton's step. A coefficient that the step would carry past a bound becomes
//! held. Once a whole step fits, a held coefficient whose slope points into the box is freed.

use super::cholesky::Cholesky;
use super::qr::Qr;
use crate::kernels::{add_scaled, dot};

/// Bounds the steps. Each holds or frees one coefficient, which seldom happens to one twice.
const STEPS_PER_COLUMN: usize = 6;
/// A slope under this share of the terms that it is summed from is rounding.
const ROUNDING: f64 = 1e-14;

/// The second-order model of a function about `x`. For least squares it is the function itself.
#[derive(Clone, Default)]
pub struct QuadraticModel {
    /// The column that each coordinate stands for.
    pub columns: Vec<usize>,
    /// The point about which it is taken.
    pub x: Vec<f64>,
    /// The function's value there.
    pub value: f64,
    /// g.
    pub gradient: Vec<f64>,
    /// The rows of H.
    pub hessian: Vec<Vec<f64>>,
    /// Used in place of g and H where H has lost too many digits. Such a model takes no new column.
    pub root: Option<SquareRoot>,
}

/// The model as a sum of squares: ½‖Rs + c‖² and a constant, so that H = RᵀR and g = Rᵀc.
#[derive(Clone)]
pub struct SquareRoot {
    /// The columns of R.
    pub columns: Vec<Vec<f64>>,
    /// c.
    pub offset: Vec<f64>,
}

impl SquareRoot {
    /// Rs + c.
    fn residual(&self, step: &[f64]) -> Vec<f64> {
        let mut residual = self.offset.clone();
        self.columns.iter().zip(step).for_each(|(column, &s)| add_scaled(&mut residual, s, column));
        residual
    }
}

impl QuadraticModel {
    /// A model with the value 0 at x.
    pub fn new(
        columns: Vec<usize>,
        x: Vec<f64>,
        gradient: Vec<f64>,
        hessian: Vec<Vec<f64>>,
    ) -> Self {
        Self { columns, x, value: 0.0, gradient, hessian, root: None }
    }

    /// Takes the gradient at another point, and then that point for x. The value stays as it is.
    pub fn move_to(&mut self, point: Vec<f64>) {
        self.gradient = self.gradient_after(&self.step_to(&point));
        self.x = point;
    }

    /// Adds a column at 0. `hessian_row` ends in its own diagonal entry.
    pub fn push(&mut self, column: usize, slope: f64, hessian_row: Vec<f64>) {
        self.hessian.iter_mut().zip(&hessian_row).for_each(|(row, &entry)| row.push(entry));
        self.hessian.push(hessian_row);
        self.columns.push(column);
        self.x.push(0.0);
        self.gradient.push(slope);
    }

    /// Undoes [`push`](Self::push).
    pub fn pop(&mut self) {
        let size = self.columns.len() - 1;
        self.columns.truncate(size);
        self.hessian.truncate(size);
        let vectors = self.hessian.iter_mut().chain([&mut self.x, &mut self.gradient]);
        vectors.for_each(|vector| vector.truncate(size));
    }

    /// point − x.
    pub fn step_to(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.x).map(|(to, from)| to - from).collect()
    }

    fn gradient_after(&self, step: &[f64]) -> Vec<f64> {
        if let Some(root) = &self.root {
            let residual = root.residual(step);
            return root.columns.iter().map(|column| dot(column, &residual)).collect();
        }
        self.hessian.iter().zip(&self.gradient).map(|(row, g)| g + dot(row, step)).collect()
    }

    /// How far the model at `point` is under its value at `x`.
    pub fn gain_at(&self, point: &[f64]) -> f64 {
        let step = self.step_to(point);
        if let Some(root) = &self.root {
            let residual = root.residual(&step);
            return 0.5 * (dot(&root.offset, &root.offset) - dot(&residual, &residual));
        }
        -0.5 * (dot(&self.gradient, &step) + dot(&self.gradient_after(&step), &step))
    }

    /// The least point within the bounds, by the primal active-set method. A coefficient at a
    /// bound equals it exactly, and one whose column depends on earlier ones stays where it is.
    pub fn minimiser(&self, bounds: &[(f64, f64)]) -> Vec<f64> {
        self.minimiser_while(bounds, &mut || true)
    }

    /// The same, or a point on the way there if `goes_on` fails. It is asked before each factor.
    pub fn minimiser_while(
        &self,
        bounds: &[(f64, f64)],
        goes_on: &mut dyn FnMut() -> bool,
    ) -> Vec<f64> {
        let size = self.x.len();
        let mut point: Vec<f64> =
            self.x.iter().zip(bounds).map(|(x, &(lower, upper))| x.clamp(lower, upper)).collect();
        let mut gradient = self.gradient_after(&self.step_to(&point));
        let is_at_bound = |i: usize| point[i] == bounds[i].0 || point[i] == bounds[i].1;
        let starts_held = |i: usize| is_at_bound(i) && !can_fall(point[i], gradient[i], bounds[i]);
        let mut is_held: Vec<bool> = (0..size).map(starts_held).collect();
        let mut uphill = Vec::with_capacity(size);
        for _ in (0..=STEPS_PER_COLUMN * size).take_while(|_| goes_on()) {
            let free = (0..size).filter(|&i| !is_held[i]);
            let moving = self.newton_step(free, &point, &gradient, &mut uphill);
            let blocked = advance(&mut point, &moving, &uphill, bounds);
            let step = self.step_to(&point);
            gradient = self.gradient_after(&step);
            if let Some(i) = blocked {
                is_held[i] = true;
                continue;
            }
            let terms: f64 = step.iter().chain(&self.gradient).map(|v| v.abs()).sum();
            let noise = if self.root.is_some() { 0.0 } else { ROUNDING * terms };
            let wants_freeing = |&i: &usize| {
                is_held[i]
                    && gradient[i].abs() > noise
                    && can_fall(point[i], gradient[i], bounds[i])
            };
            let steepest = |&a: &usize, &b: &usize| gradient[a].abs().total_cmp(&gradient[b].abs());
            match (0..size).filter(wants_freeing).max_by(steepest) {
                Some(i) => is_held[i] = false,
                None => break,
            }
        }
        point
    }

    /// Writes H⁻¹g at the point, for those `free` coefficients whose columns are independent, and
    /// returns which they are.
    fn newton_step(
        &self,
        free: impl Iterator<Item = usize>,
        point: &[f64],
        gradient: &[f64],
        uphill: &mut Vec<f64>,
    ) -> Vec<usize> {
        let Some(root) = &self.root else {
            let factor = Cholesky::new(&self.hessian, free);
            factor.solve(gradient, uphill);
            return factor.members;
        };
        let mut qr = Qr::default();
        for i in free {
            let column = &root.columns[i];
            qr.push(i, column.clone(), f64::EPSILON * dot(column, column).sqrt());
        }
        *uphill = qr.project(root.residual(&self.step_to(point)), 0.0).coordinates;
        qr.factor.backward(uphill);
        qr.factor.members
    }
}

/// The most that a parabola falls from 0, within the bounds.
#[inline]
pub fn parabola_gain((lower, upper): (f64, f64), slope: f64, curvature: f64) -> f64 {
    let step = (-slope / curvature).clamp(lower, upper);
    -step * (slope + 0.5 * curvature * step)
}

/// The rows and columns of a square matrix at these positions.
pub fn submatrix(matrix: &[Vec<f64>], positions: &[usize]) -> Vec<Vec<f64>> {
    positions.iter().map(|&i| positions.iter().map(|&k| matrix[i][k]).collect()).collect()
}

/// Whether the bounds let a coefficient move downhill.
fn can_fall(x: f64, slope: f64, (lower, upper): (f64, f64)) -> bool {
    (slope < 0.0 && x < upper) || (slope > 0.0 && x > lower)
}

/// Moves the free coefficients against `uphill` as far as the bounds allow, and returns the one
/// that stopped them.
fn advance(
    point: &mut [f64],
    free: &[usize],
    uphill: &[f64],
    bounds: &[(f64, f64)],
) -> Option<usize> {
    let (mut length, mut blocked) = (1.0, None);
    for (&i, &up) in free.iter().zip(uphill) {
        let bound = if up > 0.0 { bounds[i].0 } else { bounds[i].1 };
        let room = (point[i] - bound) / up;
        if up != 0.0 && room < length {
            (length, blocked) = (room, Some((i, bound)));
        }
    }
    for (&i, up) in free.iter().zip(uphill) {
        point[i] = (point[i] - length * up).clamp(bounds[i].0, bounds[i].1);
    }
    let (i, bound) = blocked?;
    point[i] = bound;
    Some(i)
}
