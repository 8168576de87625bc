//! The starts of a search for least squares, from the cheapest on.
//!
//! Adding one column at a time goes astray where the rows are few for the nonzeros, or A is
//! ill-conditioned. Methods that shrink all coordinates at once reach further there, and each fails on
//! other matrices and signals. So every one is refitted, and the loss chooses.

use eht_linalg::{count_nonzeros, dot, max_abs};
use eht_problems::{Failure, Solver, Task};
use eht_rivals::{
    BasisPursuit, Irl1, Reweighted, Sbl, Squares, SquaresModel, SubspacePursuit, Vamp, support,
    without_rounding,
};

use super::candidates::Candidates;
use super::message_passing::{MessagePassing, Prior};
use crate::hash::mixed;

/// Greedy steps find k of n columns from about this many times k·ln(n/k) rows.
const AMPLE_ROWS: f64 = 4.0;
/// Message passing is restarted this often, or as often as this number holds the matrix's entries.
const MOST_RESTARTS: usize = 16;
const RESTARTED_ENTRIES: usize = 2_000_000;

/// The most rows² × columns for a rival that decomposes A once, and for one that does so at each step.
/// The second kind adds little where the singular values are even, and has a lower limit there.
const MOST_DECOMPOSED: f64 = 1e9;
const MOST_REPEATED: f64 = 5e7;
const MOST_REPEATED_IF_EVEN: f64 = 2.5e6;

/// Where they are even, a wrong support has a column that matters little more than the best one outside.
/// So no dearer start is tried once each matters this many times more.
const CLEAR_MARGIN: f64 = 10.0;
/// Singular values are *even* if their spread is at most this many times that of a normal matrix.
const EVEN_SPREAD: f64 = 1.25;

struct Starts<'s, 'a> {
    squares: &'s Squares<'s>,
    model: SquaresModel<'s>,
    candidates: &'s mut Candidates<'a>,
    /// The problem's size, or else the most nonzeros that the rows can single out.
    size: usize,
    /// The squares' gradients that the candidates have counted.
    counted: usize,
    is_exact: bool,
}

/// Puts the starts forward. Returns whether one fits exactly, where nothing else can be better.
pub(super) fn fit_exactly(candidates: &mut Candidates<'_>) -> Result<bool, Failure> {
    let squares = &Squares::new(&candidates.task)?;
    let ((rows, columns), penalty) = (squares.shape(), squares.penalty);
    let is_settled_by_loss = !penalty.has_price() && !candidates.task.wants_path();
    let start = candidates.task.problem.start();
    for x in [squares.zeros(), start.to_vec()] {
        let loss = squares.loss(&x);
        candidates.add(x, loss)?;
    }
    let nonzeros = penalty.size().unwrap_or_else(|| count_nonzeros(&candidates.best)) as f64;
    let rows_are_few =
        rows < columns && (rows as f64) < AMPLE_ROWS * nonzeros * (columns as f64 / nonzeros).ln();

    let (model, size) = (SquaresModel::new(squares), penalty.size().unwrap_or(rows / 2));
    let mut starts = Starts { squares, model, candidates, size, counted: 0, is_exact: false };
    if penalty.size().is_some() {
        starts.pursue()?;
    }
    // Rows for validation choose among the best subsets, which the beam search finds in a tall table.
    if size < rows && (rows < columns || !starts.candidates.task.wants_path()) {
        starts.shrink(rows_are_few)?;
    }
    Ok(starts.is_exact && is_settled_by_loss)
}

impl Starts<'_, '_> {
    fn may_go_on(&self) -> bool {
        !self.is_exact && self.candidates.iterations_left() > 0
    }

    /// The methods that shrink all coordinates at once, until the best point is plainly right.
    fn shrink(&mut self, rows_are_few: bool) -> Result<(), Failure> {
        let (squares, size, (rows, columns)) = (self.squares, self.size, self.squares.shape());
        if rows_are_few {
            for prior in [Prior::Spread, Prior::Level] {
                self.pass_messages(|| MessagePassing::new(squares, size, prior))?;
            }
            self.reweigh()?;
        }
        // A ridge leaves no exact fit to look for, and these rivals take no account of it.
        let has_ridge = squares.ridge.iter().any(|&it| it > 0.0);
        let affords = |most: f64| !has_ridge && (rows as f64).powi(2) * columns as f64 <= most;
        if self.is_exact || !(rows_are_few || affords(MOST_DECOMPOSED)) {
            return Ok(());
        }
        let is_even = has_even_singular_values(squares);
        let is_done =
            |it: &Self| it.is_exact || (is_even && (!rows_are_few || it.best_stands_clear()));
        if affords(MOST_DECOMPOSED) && !is_done(self) {
            self.ask(&Vamp)?;
            self.ask(&BasisPursuit)?;
        }
        if rows_are_few && !is_done(self) {
            for restart in 0..MOST_RESTARTS.min(RESTARTED_ENTRIES / (rows * columns)) {
                self.pass_messages(|| {
                    MessagePassing::new(squares, size, Prior::Spread).shifted(restart)
                })?;
            }
        }
        if affords(if is_even { MOST_REPEATED_IF_EVEN } else { MOST_REPEATED }) && !is_done(self) {
            self.ask(&Irl1)?;
            self.ask(&Sbl)?;
        }
        Ok(())
    }

    fn best_stands_clear(&self) -> bool {
        let (squares, x, mut pulls) = (self.squares, &self.candidates.best, self.squares.zeros());
        squares.loss_and_correlations(x, &mut pulls);
        pulls
            .iter_mut()
            .zip(squares.units())
            .for_each(|(pull, norm)| *pull /= norm.max(f64::MIN_POSITIVE));
        let effects = support(x).into_iter().map(|j| (x[j] * squares.units()[j]).abs());
        let weakest = effects.reduce(f64::min).unwrap_or(0.0);
        weakest.powi(2) > CLEAR_MARGIN * max_abs(&pulls).powi(2)
    }

    /// Subspace pursuit, for as long as each step lowers f.
    fn pursue(&mut self) -> Result<(), Failure> {
        let squares = self.squares;
        let (mut x, mut correlations) = (squares.zeros(), squares.at_zero.clone());
        let mut least = squares.loss_at_zero;
        while self.may_go_on() {
            x = SubspacePursuit::step(&self.model, &x, &correlations);
            let loss = squares.loss_and_correlations(&x, &mut correlations);
            self.add(x.clone(), loss)?;
            if loss >= least {
                break;
            }
            least = loss;
        }
        Ok(())
    }

    fn pass_messages<'m>(&mut self, start: impl Fn() -> MessagePassing<'m>) -> Result<(), Failure> {
        if !self.may_go_on() {
            return Ok(());
        }
        let mut passing = start();
        while passing.step() && !self.candidates.task.is_over() {}
        self.refit(&passing.estimate())
    }

    fn reweigh(&mut self) -> Result<(), Failure> {
        if !self.may_go_on() {
            return Ok(());
        }
        let mut path =
            Reweighted::by_soft_steps(self.squares, self.candidates.task.problem.lipschitz()?);
        while self.may_go_on() && path.next_round(|| self.candidates.task.is_over()) {
            self.refit(path.x())?;
        }
        Ok(())
    }

    /// Puts forward a rival's answer. One that fails has none.
    fn ask(&mut self, rival: &dyn Solver) -> Result<(), Failure> {
        if !self.may_go_on() {
            return Ok(());
        }
        let (Task { data, problem, products, .. }, options) =
            (&self.candidates.task, self.candidates.options_left());
        let task = Task::new(data, problem, &options, None).with_products(*products);
        let Ok(answer) = rival.solve(task) else { return Ok(()) };
        self.candidates.gradients += answer.gradients();
        self.refit(&answer.x)?;
        self.add(answer.x, answer.loss)
    }

    fn refit(&mut self, estimate: &[f64]) -> Result<(), Failure> {
        let x = self.model.refit_largest(estimate, self.size);
        let loss = self.squares.loss(&x);
        self.add(x, loss)
    }

    fn add(&mut self, x: Vec<f64>, loss: f64) -> Result<(), Failure> {
        self.candidates.iterations += 1;
        self.candidates.gradients += self.squares.gradients() - self.counted;
        self.counted = self.squares.gradients();
        self.is_exact |= self.squares.is_exact(loss);
        self.candidates.add(without_rounding(self.squares, x), loss).map(drop)
    }
}

/// The *spread* of the singular values s is mean(s⁴)/mean(s²)², for columns of norm 1. A normal matrix has
/// 1 + m/n. A few vectors of random signs estimate both means.
fn has_even_singular_values(squares: &Squares<'_>) -> bool {
    const PROBES: usize = 4;
    let ((rows, columns), norms) = (squares.shape(), squares.units());
    let (mut products, mut second, mut fourth) = (squares.zeros(), 0.0, 0.0);
    for probe in 0..PROBES {
        let sign = |i: usize| if mixed(probe * rows + i) >> 63 == 0 { 1.0 } else { -1.0 };
        let mut vector = Vec::from_iter((0..rows).map(sign));
        squares.adjoint(&vector, &mut products);
        for (product, &norm) in products.iter_mut().zip(norms).filter(|it| *it.1 > 0.0) {
            second += (*product / norm).powi(2);
            *product = *product / norm / norm;
        }
        squares.apply(&products, &mut vector);
        fourth += dot(&vector, &vector);
    }
    let spread = fourth * (PROBES * rows) as f64 / (second * second);
    spread <= EVEN_SPREAD * (1.0 + rows as f64 / columns as f64)
}
