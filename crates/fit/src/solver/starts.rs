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

/// Greedy steps find k of n columns from about this many times k·ln(n/k) rows.
const AMPLE_ROWS: f64 = 4.0;
/// Message passing is restarted this often, or as often as this number holds the matrix's entries.
const MOST_RESTARTS: usize = 16;
const RESTARTED_ENTRIES: usize = 2_000_000;

/// The most rows² × columns for a rival that decomposes A once, and for one that does so at each step.
const MOST_DECOMPOSED: f64 = 1e9;
const MOST_REPEATED: f64 = 5e7;

/// A wrong support has a column that matters little more than the best one outside. So no dearer start
/// is tried once each matters this many times more.
const CLEAR_MARGIN: f64 = 10.0;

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
    // A ridge leaves no exact fit to look for, and these rivals take no account of it.
    let suits_rivals = rows < columns && size < rows && squares.ridge.iter().all(|&it| it == 0.0);
    let is_affordable = |most: f64| suits_rivals && (rows as f64).powi(2) * columns as f64 <= most;
    let has_few_rows = rows_are_few && size < rows;
    if has_few_rows {
        for prior in [Prior::Spread, Prior::Level] {
            starts.pass_messages(|| MessagePassing::new(squares, size, prior))?;
        }
        starts.reweigh()?;
    }
    if is_affordable(MOST_DECOMPOSED) && !starts.best_is_clear() {
        starts.ask(&Vamp)?;
        starts.ask(&BasisPursuit)?;
    }
    if has_few_rows && !starts.best_is_clear() {
        for restart in 0..MOST_RESTARTS.min(RESTARTED_ENTRIES / (rows * columns)) {
            starts.pass_messages(|| {
                MessagePassing::new(squares, size, Prior::Spread).shifted(restart)
            })?;
        }
    }
    if is_affordable(MOST_REPEATED) && !starts.best_is_clear() {
        starts.ask(&Irl1)?;
        starts.ask(&Sbl)?;
    }
    Ok(starts.is_exact && is_settled_by_loss)
}

impl Starts<'_, '_> {
    fn may_go_on(&self) -> bool {
        !self.is_exact && self.candidates.iterations_left() > 0
    }

    /// Whether the best point is exact, or has that margin.
    fn best_is_clear(&self) -> bool {
        if self.is_exact {
            return true;
        }
        let (squares, x) = (self.squares, &self.candidates.best);
        let (mut pulls, (rows, columns)) = (squares.zeros(), squares.shape());
        let loss = squares.loss_and_correlations(x, &mut pulls);
        pulls
            .iter_mut()
            .zip(squares.units())
            .for_each(|(pull, norm)| *pull /= norm.max(f64::MIN_POSITIVE));
        let effects = support(x).into_iter().map(|j| (x[j] * squares.units()[j]).abs());
        // This is about 1 for noise. It is small where the residual lies in the weak directions of A,
        // in which effects are smaller than they seem, and pulls larger.
        let strength = (dot(&pulls, &pulls) / columns as f64 / (2.0 * loss / rows as f64)).min(1.0);
        let weakest = effects.reduce(f64::min).unwrap_or(0.0);
        (strength * weakest).powi(2) > CLEAR_MARGIN * max_abs(&pulls).powi(2)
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
