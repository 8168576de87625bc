//! The nonsmooth part of the objective, its exact step and its certificate.

mod coordinate;
mod size;

use crate::checks::{Range, check_length};
use crate::error::{Error, Result};
use crate::loss::positive_lipschitz;
use crate::values::Values;
use coordinate::Coordinate;
use eht_linalg::vectorised;
use size::SizeLimit;

/// The penalty λ₁‖x₊‖₀ + λ₂‖x₋‖₀ and the box l ≤ x ≤ u, each given by coordinate. It may also
/// [limit the number of nonzeros](Self::with_size).
///
/// ```
/// use eht_core::Penalty;
///
/// // Two weights in [0, 5] at a price of 0.5 each, and a free intercept.
/// let (lambda, inf) = ([0.5, 0.5, 0.0], f64::INFINITY);
/// let penalty = Penalty::new(3, lambda, lambda)?.with_bounds([0.0, 0.0, -inf], [5.0, 5.0, inf])?;
///
/// let mut point = [7.0, 0.9, -0.1];
/// penalty.step(&[0.0; 3], &mut point, 1.0, 0.0)?;
/// assert_eq!(point, [5.0, 0.0, -0.1]);
/// # Ok::<(), eht_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Penalty {
    lambda_pos: Vec<f64>,
    lambda_neg: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    size: Option<SizeLimit>,
}

impl Penalty {
    /// A penalty on `dim` unbounded coordinates: `lambda_pos` (λ₁) for each positive one and
    /// `lambda_neg` (λ₂) for each negative one. A weight of 0 leaves that side free.
    pub fn new(
        dim: usize,
        lambda_pos: impl Into<Values>,
        lambda_neg: impl Into<Values>,
    ) -> Result<Self> {
        Ok(Self {
            lambda_pos: lambda_pos.into().into_range("lambda_pos", dim, Range::NON_NEGATIVE)?,
            lambda_neg: lambda_neg.into().into_range("lambda_neg", dim, Range::NON_NEGATIVE)?,
            lower: vec![f64::NEG_INFINITY; dim],
            upper: vec![f64::INFINITY; dim],
            size: None,
        })
    }

    /// Sets the box. It must hold 0; a bound may be 0 or infinite.
    pub fn with_bounds(
        mut self,
        lower: impl Into<Values>,
        upper: impl Into<Values>,
    ) -> Result<Self> {
        let below = Range { holds: |v| v <= 0.0, name: "at most 0, so that the box holds 0" };
        let above = Range { holds: |v| v >= 0.0, name: "at least 0, so that the box holds 0" };
        self.lower = lower.into().into_range("lower", self.dim(), below)?;
        self.upper = upper.into().into_range("upper", self.dim(), above)?;
        Ok(self)
    }

    /// Allows at most `size` nonzeros. With weights of 0, this is the problem of the best subset.
    ///
    /// ```
    /// use eht_core::Penalty;
    ///
    /// // The box leaves the first coordinate less to gain than the other two.
    /// let penalty = Penalty::new(3, 0.0, 0.0)?.with_bounds(-5.0, [0.1, 5.0, 5.0])?.with_size(2);
    /// let mut point = [7.0, 2.0, -3.0];
    /// penalty.step(&[0.0; 3], &mut point, 1.0, 0.0)?;
    /// assert_eq!(point, [0.0, 2.0, -3.0]);
    /// # Ok::<(), eht_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_size(self, size: usize) -> Self {
        self.with_size_among(size, usize::MAX)
    }

    /// Allows at most `size` nonzeros among the first `counted` coordinates. The rest, such as an
    /// intercept, do not count.
    #[must_use]
    pub fn with_size_among(self, size: usize, counted: usize) -> Self {
        let among = counted.min(self.dim());
        Self { size: Some(SizeLimit { most: size.min(among), among }), ..self }
    }

    /// The most nonzeros, if they are limited.
    pub fn size(&self) -> Option<usize> {
        self.size.map(|limit| limit.most)
    }

    /// Whether coordinate j counts towards a limit on size.
    pub fn counts(&self, j: usize) -> bool {
        self.size.is_some_and(|limit| j < limit.among)
    }

    /// Whether any λ is above 0.
    pub fn has_price(&self) -> bool {
        self.lambda_pos.iter().chain(&self.lambda_neg).any(|&lambda| lambda > 0.0)
    }

    /// The number of coordinates.
    pub fn dim(&self) -> usize {
        self.lower.len()
    }

    /// λ₁, by coordinate.
    pub fn lambda_pos(&self) -> &[f64] {
        &self.lambda_pos
    }

    /// λ₂, by coordinate.
    pub fn lambda_neg(&self) -> &[f64] {
        &self.lambda_neg
    }

    /// The lower bounds.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The upper bounds.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The exact step from `x`. `point` holds p on entry, and on return the minimiser over the
    /// box of ½‖t − p‖² + τε‖t − x‖₁ + τ·penalty(t), within any limit on size. A tie goes to 0,
    /// and a tie between coordinates to the first.
    pub fn step(&self, x: &[f64], point: &mut [f64], tau: f64, epsilon: f64) -> Result<()> {
        check_length("x", x.len(), self.dim())?;
        check_length("the point to threshold", point.len(), self.dim())?;
        Range::POSITIVE.check("the step length tau", tau)?;
        Range::NON_NEGATIVE.check("epsilon", epsilon)?;
        let each = self.coordinates().zip(x).zip(&mut *point);
        let Some(limit) = self.size else {
            vectorised!(for ((coordinate, &x), p) in each {
                *p = coordinate.step(x, *p, tau, epsilon);
            });
            return Ok(());
        };
        let mut gains = vec![0.0; x.len()];
        vectorised!(for (((coordinate, &x), p), gain) in each.zip(&mut gains) {
            (*p, *gain) = coordinate.step_and_gain(x, *p, tau, epsilon);
        });
        limit.keep_largest(point, &gains);
        Ok(())
    }

    /// The factor on λ₁ and λ₂ at which 0 stops being a fixed point of IHT, given ∇f(0) and the
    /// step's L. Sides that are free are left out. With weights of 1 it is the largest useful λ.
    pub fn critical_factor(&self, gradient: &[f64], lipschitz: f64) -> Result<f64> {
        check_length("the gradient", gradient.len(), self.dim())?;
        let lipschitz = positive_lipschitz(Range::NON_NEGATIVE.check("lipschitz", lipschitz)?);
        let each = self.coordinates().zip(gradient);
        Ok(each.map(|(c, &g)| c.critical_factor(g, lipschitz)).fold(0.0, f64::max))
    }

    /// The step without friction, on coordinate j alone.
    pub(crate) fn step_one(&self, j: usize, p: f64, tau: f64) -> f64 {
        self.coordinate(j).step(0.0, p, tau, 0.0)
    }

    pub(crate) fn has_free_side(&self, j: usize) -> bool {
        self.free_range(j) != (0.0, 0.0)
    }

    /// Where coordinate j can go from 0 without paying.
    pub(crate) fn free_range(&self, j: usize) -> (f64, f64) {
        self.coordinate(j).range_at_no_cost(0.0)
    }

    /// What coordinate j pays at the value x.
    pub(crate) fn paid(&self, j: usize, x: f64) -> f64 {
        self.coordinate(j).paid(x)
    }

    /// Where each coordinate may go without paying more, and without adding to a limited size.
    pub fn ranges_at_no_cost(&self, x: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let counted = self.size.map_or(0, |limit| limit.among);
        self.coordinates().zip(x).enumerate().map(move |(j, (coordinate, &x))| {
            if j < counted && x == 0.0 { (0.0, 0.0) } else { coordinate.range_at_no_cost(x) }
        })
    }

    /// The same prices and limit, in another box.
    pub(crate) fn in_box(&self, lower: Vec<f64>, upper: Vec<f64>) -> Result<Self> {
        self.clone().with_bounds(lower, upper)
    }

    /// The same with another limit, if it has one.
    pub(crate) fn resized(&self, most: usize) -> Self {
        Self { size: self.size.map(|limit| SizeLimit { most, ..limit }), ..self.clone() }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        let weights = scaled.lambda_pos.iter_mut().chain(&mut scaled.lambda_neg);
        weights.for_each(|lambda| *lambda = (*lambda * factor).min(f64::MAX));
        scaled
    }

    /// The least ε for which `x` is an ε-local minimiser (the paper's Definitions 2 and 3).
    /// The gradient must be finite.
    pub(crate) fn residual(&self, x: &[f64], gradient: &[f64]) -> f64 {
        // A full support cannot take another coordinate, however steep.
        if let Some(limit) = self.size.filter(|limit| limit.count(x) >= limit.most) {
            let may_move = (0..x.len()).filter(|&j| j >= limit.among || x[j] != 0.0);
            return may_move
                .map(|j| self.coordinate(j).residual(x[j], gradient[j]))
                .fold(0.0, f64::max);
        }
        // Numbers of 0 or more are ordered like their bits, and only a maximum of integers
        // vectorises.
        f64::from_bits(vectorised!({
            let each = self.coordinates().zip(x).zip(gradient);
            each.fold(0, |most, ((c, &x), &g)| c.residual(x, g).to_bits().max(most))
        }))
    }

    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.coordinates().zip(x).map(|(coordinate, &x)| coordinate.paid(x)).sum()
    }

    /// What a point pays, or infinity if the box or the limit on size does not allow it.
    pub fn cost(&self, x: &[f64]) -> f64 {
        if self.check_inside("x", x).is_ok() { self.value(x) } else { f64::INFINITY }
    }

    /// penalty(to) − penalty(from), by coordinate so that nothing cancels.
    pub(crate) fn change(&self, from: &[f64], to: &[f64]) -> f64 {
        if self.pays_alike(from, to) { 0.0 } else { self.changes(from, to).sum() }
    }

    /// Whether each coordinate pays the same penalty at both points, and counts alike to a limit.
    pub(crate) fn same_support(&self, a: &[f64], b: &[f64]) -> bool {
        self.pays_alike(a, b) && self.size.is_none_or(|limit| limit.same_support(a, b))
    }

    fn pays_alike(&self, a: &[f64], b: &[f64]) -> bool {
        vectorised!(self.changes(a, b).fold(true, |all, change| all & (change == 0.0)))
    }

    pub(crate) fn check_inside(&self, name: &'static str, x: &[f64]) -> Result<()> {
        if let Some(limit) = self.size.filter(|limit| limit.count(x) > limit.most) {
            return Err(Error::TooManyNonzeros { name, found: limit.count(x), size: limit.most });
        }
        let inside = || self.coordinates().zip(x).map(|(coordinate, &x)| coordinate.holds(x));
        if vectorised!(inside().fold(true, |all, holds| all & holds)) {
            return Ok(());
        }
        let index = inside().take_while(|&holds| holds).count();
        let (lower, upper) = (self.lower[index], self.upper[index]);
        Err(Error::OutsideBox { name, index, value: x[index], lower, upper })
    }

    #[inline(always)]
    fn changes(&self, from: &[f64], to: &[f64]) -> impl Iterator<Item = f64> {
        self.coordinates().zip(from).zip(to).map(|((c, &from), &to)| c.paid(to) - c.paid(from))
    }

    fn coordinate(&self, j: usize) -> Coordinate {
        let (lambda_pos, lambda_neg) = (self.lambda_pos[j], self.lambda_neg[j]);
        Coordinate { lambda_pos, lambda_neg, lower: self.lower[j], upper: self.upper[j] }
    }

    #[inline(always)]
    fn coordinates(&self) -> impl Iterator<Item = Coordinate> {
        let weights = self.lambda_pos.iter().zip(&self.lambda_neg);
        let bounds = self.lower.iter().zip(&self.upper);
        weights.zip(bounds).map(|((&lambda_pos, &lambda_neg), (&lower, &upper))| Coordinate {
            lambda_pos,
            lambda_neg,
            lower,
            upper,
        })
    }
}
