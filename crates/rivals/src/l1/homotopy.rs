//! The lasso's path, exactly (Osborne, Presnell and Turlach, 2000), here also within a box.
//!
//! Between two *knots* the coordinates that move are the same. Each of these has the correlation
//! gⱼ = μsⱼ, for its sign sⱼ. So as μ falls by t, x moves by t·d, where H_SS·d = s. At a knot, a
//! coordinate comes to rest at 0 or at a bound, or one at rest reaches |gⱼ| = μ and starts to move.

use eht_linalg::{Cholesky, add_scaled};

use crate::squares::Squares;

/// A path whose supports may grow past this is left to FISTA.
pub(super) const LARGEST_EXACT_SUPPORT: usize = 2000;
/// Each coordinate's μ is raised by up to this share. Otherwise a matrix of a few distinct values
/// has knots that coincide, at which the path can cycle.
const PERTURBATION: f64 = 1e-9;
/// Knots under this share of the first μ are made by rounding.
const LEAST_WEIGHT: f64 = 1e-11;

#[derive(Clone, Copy)]
enum Knot {
    /// This coordinate starts to move, with this sign.
    Starts(usize, f64),
    /// The member at this place of the factor comes to rest, at this value.
    Rests(usize, f64),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    AtRest,
    Moving,
    /// Its column is a combination of the moving ones.
    Dependent,
}

pub(super) struct Homotopy<'s> {
    squares: &'s Squares<'s>,
    pub x: Vec<f64>,
    pub correlations: Vec<f64>,
    /// μ.
    pub weight: f64,
    /// d, on the stretch that was last followed.
    pub direction: Vec<f64>,
    /// Hd.
    pub product: Vec<f64>,
    /// The knot at which x stands, if it does.
    reached: Option<Knot>,
    factor: Cholesky,
    states: Vec<State>,
    /// For each coordinate, its μ over `weight`.
    shares: Vec<f64>,
    /// The same, with its sign, for a coordinate that moves.
    signs: Vec<f64>,
    least_weight: f64,
}

impl<'s> Homotopy<'s> {
    /// Starts at 0, from a weight at which that is the minimiser.
    pub fn new(squares: &'s Squares<'s>, weight: f64) -> Self {
        let columns = squares.shape().1;
        // Multiples of the golden ratio spread evenly, with no two alike.
        let share = |j: usize| 1.0 + PERTURBATION * (j as f64 * 0.618_033_988_749_895).fract();
        Self {
            squares,
            x: squares.zeros(),
            correlations: squares.at_zero.clone(),
            weight,
            direction: squares.zeros(),
            product: squares.zeros(),
            reached: None,
            factor: Cholesky::default(),
            states: vec![State::AtRest; columns],
            shares: (0..columns).map(share).collect(),
            signs: squares.zeros(),
            least_weight: LEAST_WEIGHT * weight,
        }
    }

    /// The same where coordinate j has the weight μ·`shares[j]`.
    pub fn weighted(squares: &'s Squares<'s>, shares: &[f64]) -> Self {
        let ratios = squares.at_zero.iter().zip(shares).map(|(g, share)| g.abs() / share);
        let mut homotopy =
            Self::new(squares, ratios.filter(|it| it.is_finite()).fold(0.0, f64::max));
        homotopy.shares.iter_mut().zip(shares).for_each(|(own, share)| *own *= share);
        homotopy
    }

    pub fn loss(&self) -> f64 {
        self.squares.loss_from(&self.x, &self.correlations)
    }

    /// Lowers μ to the next knot, or to `target` if that comes first.
    pub fn advance(&mut self, target: f64) {
        if let Some(knot) = self.reached.take() {
            self.turn(knot);
        }
        let next =
            self.next_knot().filter(|(fall, _)| self.weight - fall > target.max(self.least_weight));
        let fall = next.map_or(self.weight - target, |(fall, _)| fall);
        self.weight = if next.is_some() { self.weight - fall } else { target };
        add_scaled(&mut self.correlations, -fall, &self.product);
        for &j in &self.factor.members {
            let (lower, upper) = self.squares.bounds(j);
            self.x[j] = (self.x[j] + fall * self.direction[j]).clamp(lower, upper);
        }
        self.reached = next.map(|(_, knot)| knot);
        if let Some(Knot::Rests(place, value)) = self.reached {
            self.x[self.factor.members[place]] = value;
        }
    }

    /// Changes the coordinates that move, and finds their direction.
    fn turn(&mut self, knot: Knot) {
        match knot {
            Knot::Starts(j, sign) => {
                let mut row = self.squares.zeros();
                self.squares.hessian_row(j, &self.factor.members, &mut row);
                if !self.factor.push(j, &row) {
                    self.states[j] = State::Dependent;
                    return;
                }
                (self.states[j], self.signs[j]) = (State::Moving, sign * self.shares[j]);
            }
            Knot::Rests(place, _) => {
                self.factor.remove(place);
                self.states.fill(State::AtRest);
                self.factor.members.iter().for_each(|&j| self.states[j] = State::Moving);
            }
        }
        let mut entries = Vec::with_capacity(self.factor.members.len());
        self.factor.solve(&self.signs, &mut entries);
        self.direction.fill(0.0);
        self.factor.members.iter().zip(entries).for_each(|(&j, entry)| self.direction[j] = entry);
        self.squares.hessian_times(&self.direction, &mut self.product);
    }

    /// The next knot, and how far μ falls until then.
    fn next_knot(&self) -> Option<(f64, Knot)> {
        let (mut nearest, mut next) = (self.weight, None);
        let mut offer = |room: f64, rate: f64, knot: Knot| {
            if room < nearest * rate && rate > 0.0 {
                (nearest, next) = (room.max(0.0) / rate, Some(knot));
            }
        };
        for j in (0..self.x.len()).filter(|&j| self.states[j] == State::AtRest) {
            let (lower, upper) = self.squares.bounds(j);
            for (sign, bound) in [(1.0, upper), (-1.0, lower)] {
                let room = self.weight * self.shares[j] - sign * self.correlations[j];
                let rate = self.shares[j] - sign * self.product[j];
                // At 0 its correlation is under μ, and at a bound it is over.
                match (self.x[j] == 0.0, self.x[j] == bound) {
                    (true, false) => offer(room, rate, Knot::Starts(j, sign)),
                    (false, true) => offer(-room, -rate, Knot::Starts(j, sign)),
                    _ => {}
                }
            }
        }
        for (place, &j) in self.factor.members.iter().enumerate() {
            let ((lower, upper), d) = (self.squares.bounds(j), self.direction[j]);
            let range = if self.signs[j] > 0.0 { (0.0, upper) } else { (lower, 0.0) };
            let end = if d > 0.0 { range.1 } else { range.0 };
            offer((end - self.x[j]) * d.signum(), d.abs(), Knot::Rests(place, end));
        }
        next.map(|knot| (nearest, knot))
    }
}
