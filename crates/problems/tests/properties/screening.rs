//! Screening changes what is read, and nothing else.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use eht_core::{
    Aht, Answer, Auto, BlasMatrix, Columns, Context, Eht, Fista, Iht, Iterate, Loss, Method,
    Operator, Options, Penalty, Problem, Result, Status, Step, Stepper, StopRule, solve,
};
use eht_linalg::{Access, Estimates, Matrix};
use eht_problems::family::{Binomial, Huber, Poisson};
use eht_problems::{LeastSquares, MeanLoss, Ridge};
use ndarray::{Array2, Axis, aview1};
use sprs::CsMat;

use crate::Draw;

const ROWS: usize = 60;
const COLUMNS: usize = 400;

/// Counts the columns of which a gradient entry is computed.
struct Counted<'a, T>(T, &'a AtomicUsize);

impl Operator for Counted<'_, Arc<dyn Operator + '_>> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }
    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.0.apply(x, out);
    }
    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.1.fetch_add(out.len(), Relaxed);
        self.0.adjoint(r, out);
    }
    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        Some(Box::new(Counted(self.0.columns()?, self.1)))
    }
}

impl Columns for Counted<'_, Box<dyn Columns + '_>> {
    fn most(&self) -> usize {
        self.0.most()
    }
    fn cost(&self, columns: &[usize]) -> usize {
        self.0.cost(columns)
    }
    fn norms(&self) -> &[f64] {
        self.0.norms()
    }
    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        self.0.apply(columns, weights, out);
    }
    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        self.1.fetch_add(out.len(), Relaxed);
        self.0.adjoint(columns, r, out);
    }
    fn estimate(&mut self, r: &[f64], out: &mut Estimates) -> bool {
        self.0.estimate(r, out)
    }
}

/// A wide problem whose columns differ in size and lean on their neighbours, so that they keep
/// entering and leaving the support.
struct Case {
    a: Array2<f64>,
    response: Vec<f64>,
    logistic: bool,
}

impl Case {
    fn new(draw: &mut Draw, logistic: bool) -> Self {
        let mut a = draw.matrix(ROWS, COLUMNS);
        let lean = draw.pick(&[0.0, -0.7, 0.9]);
        a.accumulate_axis_inplace(Axis(1), |before, entry| *entry += lean * before);
        a *= &aview1(&draw.picks(COLUMNS, &[0.1, 0.5, 1.0, 1.0]));
        let mut truth = draw.normals(COLUMNS, 1.0);
        truth.iter_mut().enumerate().for_each(|(j, x)| *x *= f64::from(j % 60 < 2));
        let scores = a.dot(&aview1(&truth)) + aview1(&draw.normals(ROWS, 0.3));
        let response = if logistic { scores.signum() } else { scores }.to_vec();
        Self { a, response, logistic }
    }

    fn loss<'a>(&self, a: impl Into<Matrix<'a>>) -> Box<dyn Loss + 'a> {
        if self.logistic {
            Box::new(MeanLoss::new(&Binomial, a, &self.response).unwrap())
        } else {
            Box::new(LeastSquares::new(a, &self.response).unwrap())
        }
    }

    fn plain_loss(&self) -> Box<dyn Loss + '_> {
        self.loss(BlasMatrix::new(self.a.view()).unwrap())
    }

    /// Dense or sparse, each by rows or by columns.
    fn stored(&self, layout: u64) -> Matrix<'_> {
        match layout % 4 {
            0 => self.a.view().into(),
            1 => self.a.t().as_standard_layout().into_owned().reversed_axes().into(),
            2 => CsMat::csc_from_dense(self.a.view(), 0.0).into(),
            _ => CsMat::csr_from_dense(self.a.view(), 0.0).into(),
        }
    }
}

/// ‖∇f(0)‖∞.
fn pull(loss: &dyn Loss) -> f64 {
    let free = Problem::new(loss, Penalty::new(loss.dim(), 0.0, 0.0).unwrap()).unwrap();
    free.gradient(free.start()).unwrap().iter().fold(0.0, |most, g| g.abs().max(most))
}

/// Weights at which a pull of about `barrier` moves a coordinate, under a step of `tau`.
fn draw_penalty(draw: &mut Draw, n: usize, barrier: f64, tau: f64) -> Penalty {
    let lambda = 0.5 * tau * barrier * barrier;
    let weights = [lambda, lambda, 4.0 * lambda];
    let (positive, mut negative) = (draw.picks(n, &weights), draw.picks(n, &weights));
    let mut lower = draw.picks(n, &[0.0, -0.05, -2.0, f64::NEG_INFINITY]);
    let upper = draw.picks(n, &[0.0, 0.05, 2.0, f64::INFINITY, f64::INFINITY]);
    // λ₂ = 0 on a few open sides, or on all sides, nearly all of them closed.
    let few = draw.pick(&[true, true, false]);
    for j in 0..n {
        if j % 40 == 0 || !few {
            negative[j] = 0.0;
            lower[j] = if j % 40 == 0 { -1.0 } else { 0.0 };
        }
    }
    Penalty::new(n, positive, negative).unwrap().with_bounds(lower, upper).unwrap()
}

/// A method, and its step τ.
fn draw_method(draw: &mut Draw, lipschitz: f64, barrier: f64) -> (Box<dyn Method>, f64) {
    // h = 1/√L_f gives a momentum near 0.2, and the paper's setting next to none.
    let (h, damping) = draw.pick(&[(1.0, 1.0), (0.5, 4.0), (0.3, 0.0), (1e3, 1e-3), (10.0, 1.5)]);
    let h = h / lipschitz.sqrt();
    let epsilon = barrier * draw.pick(&[1e-4, 0.02]);
    let eht = Eht::new().with_h(h).with_beta(damping * h).with_epsilon(epsilon);
    let tau = h * h / (2.0 + h * h * (2.0 * damping + 1.0) * lipschitz);
    // Now and then an error alone is enough to move a coordinate, or to hold it back.
    let errors = move |k: usize, e: &mut [f64]| {
        let size = if k.is_multiple_of(2) { 1.2 } else { -0.7 } * barrier;
        e.iter_mut().skip(7 * k % 31).step_by(31).for_each(|e| *e = size);
    };
    match draw.pick(&[0, 0, 0, 1, 1, 2, 3, 4]) {
        0 => (Box::new(eht), tau),
        1 => (Box::new(eht.with_errors(errors)), tau),
        2 => (Box::new(Iht::new()), 1.0 / lipschitz),
        3 => (Box::new(Aht::new().with_l_factor(2.0)), 0.5 / lipschitz),
        _ => (Box::new(Fista::new()), 1.0 / lipschitz),
    }
}

/// Each iterate, with its residual and its loss.
type Path = Vec<(Vec<f64>, [f64; 2])>;

fn trace(problem: &Problem<'_>, method: &dyn Method) -> (Answer, Path) {
    let mut path = Vec::new();
    let mut record = |at: &mut Iterate<'_, '_>| {
        path.push((at.x().to_vec(), [at.residual(), at.loss()?]));
        Ok(ControlFlow::Continue(()))
    };
    let options = Options::new().with_max_iterations(80);
    (solve(problem, method, &options, Some(&mut record)).unwrap(), path)
}

#[test]
fn screening_leaves_every_iterate_as_it_was() {
    let (mut runs_that_skipped, mut comebacks) = (0, 0);
    for seed in 0..240 {
        let mut draw = Draw::new(seed);
        let case = Case::new(&mut draw, seed % 5 == 0);
        let reads = AtomicUsize::new(0);
        let (plain, tuned) = (
            case.plain_loss(),
            case.loss(Counted(case.stored(seed).into_operator(Access::InPlace).unwrap(), &reads)),
        );
        let (n, lipschitz) = (plain.dim(), plain.lipschitz().unwrap());
        // Not 0.5: the largest weight would then tie with the pull, and rounding would decide.
        let barrier = pull(&*plain) * draw.pick(&[0.15, 0.3, 0.45]);
        let (method, tau) = draw_method(&mut draw, lipschitz, barrier);
        let penalty = draw_penalty(&mut draw, n, barrier, tau);
        // From a wrong start the residual swings, and columns that were safe come back.
        let (mut start, size) = (vec![0.0; n], draw.pick(&[0.0, 1.0, 1.0]));
        for j in (0..n).step_by(19) {
            start[j] = draw.normals(1, size)[0].clamp(penalty.lower()[j], penalty.upper()[j]);
        }
        let [(expected, expected_path), (found, found_path)] = [&*plain, &*tuned].map(|loss| {
            let problem = Problem::new(loss, penalty.clone()).unwrap().with_start(&start).unwrap();
            trace(&problem.with_lipschitz(lipschitz).unwrap(), &*method)
        });

        let counts = |s: &Answer| (s.status(), s.iterations(), s.gradients());
        assert_eq!(counts(&found), counts(&expected), "seed {seed}");
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * (1.0 + b.abs());
        for (k, ((x, measures), (wanted, wanted_measures))) in
            found_path.iter().zip(&expected_path).enumerate()
        {
            let same_support = x.iter().zip(wanted).all(|(a, b)| (*a == 0.0) == (*b == 0.0));
            assert!(same_support && x.iter().zip(wanted).all(close), "seed {seed}, step {k}");
            assert!(measures.iter().zip(wanted_measures).all(close), "seed {seed}, step {k}");
        }
        if 2 * reads.load(Relaxed) < n * found.iterations() {
            runs_that_skipped += 1;
            for three in found_path.windows(3).skip(2) {
                let enters =
                    |&j: &usize| three.iter().map(|(x, _)| x[j] != 0.0).eq([false, false, true]);
                comebacks += (0..n).filter(enters).count();
            }
        }
    }
    assert!(runs_that_skipped > 150 && comebacks > 500, "{runs_that_skipped}, {comebacks}");
}

fn penalised(loss: &dyn Loss, share_of_pull: f64) -> Problem<'_> {
    let lambda = (share_of_pull * pull(loss)).powi(2) / (2.0 * loss.lipschitz().unwrap());
    Problem::new(loss, Penalty::new(loss.dim(), lambda, lambda).unwrap()).unwrap()
}

#[test]
fn screening_saves_most_reads_or_costs_none() {
    let case = Case::new(&mut Draw::new(1), false);
    let reads = AtomicUsize::new(0);
    let loss = case.loss(Counted(case.stored(1).into_operator(Access::InPlace).unwrap(), &reads));
    for (share_of_pull, saving) in [(0.5, 10), (0.1, 1), (1e-3, 1)] {
        let problem = penalised(&*loss, share_of_pull);
        let [with, without] = [true, false].map(|screening| {
            reads.store(0, Relaxed);
            let options = Options::new().with_max_iterations(300).with_screening(screening);
            let solution = solve(&problem, &Eht::new(), &options, None).unwrap();
            assert!(solution.nonzeros() > 0);
            reads.load(Relaxed)
        });
        assert!(saving * with <= without, "at {share_of_pull}: {with} against {without}");
    }
}

/// The reads with screening and without, which must lead to the same point in as many steps.
fn reads_of_both(
    problem: &Problem<'_>,
    method: &dyn Method,
    steps: usize,
    reads: &AtomicUsize,
) -> [usize; 2] {
    let [(found, few), (expected, all)] = [true, false].map(|screening| {
        reads.store(0, Relaxed);
        let options = Options::new().with_max_iterations(steps).with_screening(screening);
        (solve(problem, method, &options, None).unwrap(), reads.load(Relaxed))
    });
    assert_eq!(found.iterations(), expected.iterations());
    assert!(found.nonzeros() > 0);
    assert!(found.x().iter().zip(expected.x()).all(|(a, b)| (a - b).abs() < 1e-8));
    [few, all]
}

#[test]
fn a_ridge_and_every_family_are_screened_in_every_layout() {
    for layout in 0..4 {
        let (case, reads) = (Case::new(&mut Draw::new(layout), false), AtomicUsize::new(0));
        let a = || Counted(case.stored(layout).into_operator(Access::InPlace).unwrap(), &reads);
        let counts = Vec::from_iter(case.response.iter().map(|y| y.clamp(0.0, 5.0).round()));
        let ridges = Vec::from_iter((0..COLUMNS).map(|j| (j % 3 * 20) as f64));
        let family = Huber::new(1.345).unwrap();
        let huber = || MeanLoss::new(&family, a(), &case.response).unwrap();
        let losses: [Box<dyn Loss>; 4] = [
            Box::new(Ridge::new(case.loss(a()), ridges).unwrap()),
            Box::new(huber()),
            Box::new(Ridge::new(huber(), 0.5).unwrap()),
            Box::new(MeanLoss::new(&Poisson, a(), counts).unwrap()),
        ];
        for (number, loss) in losses.iter().enumerate() {
            let lipschitz = loss.lipschitz().unwrap_or(200.0);
            let lambda = (0.6 * pull(loss)).powi(2) / (2.0 * lipschitz);
            let penalty = Penalty::new(loss.dim(), lambda, lambda).unwrap();
            // The start puts a ridge's term into the first reference, at columns that then leave.
            let start = Vec::from_iter((0..loss.dim()).map(|j| 0.1 * f64::from(j % 50 == 1)));
            let problem = Problem::new(loss, penalty).unwrap().with_start(start).unwrap();
            let [few, all] = reads_of_both(
                &problem.with_lipschitz(lipschitz).unwrap(),
                &Eht::new(),
                100,
                &reads,
            );
            assert!(2 * few < all, "layout {layout}, loss {number}: {few} of {all}");
        }
    }
}

#[test]
fn a_coarse_copy_spares_whole_passes_and_changes_no_answer() {
    let (mut draw, n) = (Draw::new(3), 4200);
    let a = draw.matrix(500, n) * aview1(&draw.picks(n, &[0.8, 1.0]));
    let scores =
        a.slice(ndarray::s![.., ..;400]).sum_axis(Axis(1)) + aview1(&draw.normals(500, 0.5));
    for (layout, logistic) in [(0, false), (1, true)] {
        let response = if logistic { scores.signum() } else { scores.clone() }.to_vec();
        let (case, reads) = (Case { a: a.clone(), response, logistic }, AtomicUsize::new(0));
        let loss =
            case.loss(Counted(case.stored(layout).into_operator(Access::InPlace).unwrap(), &reads));
        let problem = penalised(&*loss, 0.6);
        // The first gradient is whole.
        let [few, _] = reads_of_both(&problem, &Fista::new(), 25, &reads);
        assert!(few < 3 * n, "{few}");
        reads_of_both(&penalised(&*loss, 1.0), &Auto::new(), 25, &reads);
    }
}

#[test]
fn a_screened_iteration_allocates_nothing() {
    let case = Case::new(&mut Draw::new(1), false);
    for layout in 0..3 {
        let loss = case.loss(case.stored(layout));
        let problem = penalised(&*loss, 0.5);
        let [short, long] = [0, 100].map(|steps| {
            let options = Options::new().with_max_iterations(steps);
            let run = || {
                assert_eq!(
                    solve(&problem, &Eht::new(), &options, None).unwrap().iterations(),
                    steps
                )
            };
            allocation_counter::measure(run).count_total
        });
        assert_eq!(short, long);
    }
}

/// After one step x₀ is at its bound, and all that is left to gain lies on the free side of x₁.
#[test]
fn the_certificate_reads_a_free_side_that_is_at_rest() {
    let mut a = Array2::<f64>::eye(100).reversed_axes();
    a[[1, 0]] = 1.0;
    let mut b = vec![0.0; 100];
    b[0] = 10.0;
    let mut lambda_neg = vec![0.1; 100];
    lambda_neg[1] = 0.0;
    let loss = LeastSquares::new(a, b).unwrap().with_expected_gradients(0);
    let penalty = Penalty::new(100, 0.1, lambda_neg).unwrap().with_bounds(-5.0, 1.0).unwrap();
    let options = Options::new().with_stop_rule(StopRule::Paper);
    let problem = Problem::new(&loss, penalty).unwrap();
    // A start at 0 would pass the paper's test at once.
    let mut start = vec![0.0; 100];
    start[2] = 0.01;
    let solution = solve(&problem.with_start(start).unwrap(), &Eht::new(), &options, None).unwrap();
    assert!(solution.x()[0] == 1.0 && (solution.x()[1] + 1.0).abs() < 1e-6, "{:?}", solution.x());
}

#[test]
fn a_wrong_lipschitz_constant_is_caught_under_screening() {
    let case = Case::new(&mut Draw::new(2), false);
    let (plain, tuned) = (case.plain_loss(), case.loss(case.stored(1)));
    let [expected, found] = [&*plain, &*tuned].map(|loss| {
        let problem = penalised(loss, 4.0);
        let problem = problem.with_lipschitz(loss.lipschitz().unwrap() / 50.0).unwrap();
        solve(&problem, &Eht::new(), &Options::new(), None).unwrap()
    });
    assert_eq!((found.status(), found.iterations()), (Status::EnergyRose, expected.iterations()));
}

#[test]
fn a_method_that_wraps_a_built_in_one_still_sees_whole_gradients() {
    struct Wrapper<'a>(Eht, &'a Problem<'a>);
    struct Run<'a>(Box<dyn Stepper + 'a>, &'a Problem<'a>);
    impl Method for Wrapper<'_> {
        fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
            Ok(Box::new(Run(self.0.start(context)?, self.1)))
        }
    }
    impl Stepper for Run<'_> {
        fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
            let [mut y, mut at_y] = [(); 2].map(|()| vec![0.0; next.len()]);
            context.extrapolate(0.5, &mut y, &mut at_y)?;
            for (x, gradient) in [
                (context.x(), context.gradient()),
                (context.previous_x(), context.previous_gradient()),
                (&y, &at_y),
            ] {
                let wanted = self.1.gradient(x)?;
                assert!(gradient.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9));
            }
            self.0.step(context, next)
        }
    }
    let case = Case::new(&mut Draw::new(1), false);
    let loss = case.loss(case.stored(1));
    let problem = penalised(&*loss, 0.5);
    let options = Options::new().with_max_iterations(30);
    let solution = solve(&problem, &Wrapper(Eht::new(), &problem), &options, None).unwrap();
    assert_eq!(solution.iterations(), 30);
}

#[test]
fn the_example_method_reads_what_its_built_in_twin_reads() {
    for (seed, logistic) in [(1, false), (4, true)] {
        let case = Case::new(&mut Draw::new(seed), logistic);
        let run = |method: &dyn Method, screening: bool| {
            let reads = AtomicUsize::new(0);
            let loss =
                case.loss(Counted(case.stored(1).into_operator(Access::InPlace).unwrap(), &reads));
            let lambda = 0.1 * pull(&*loss).powi(2) / loss.lipschitz().unwrap();
            let problem =
                Problem::new(&*loss, Penalty::new(loss.dim(), lambda, lambda).unwrap()).unwrap();
            reads.store(0, Relaxed);
            let options = Options::new().with_max_iterations(200).with_screening(screening);
            let solution = solve(&problem, method, &options, None).unwrap();
            (solution, reads.load(Relaxed))
        };
        let assert_same = |a: &Answer, b: &Answer| {
            assert!(a.iterations() == b.iterations() && a.nonzeros() > 0);
            assert!(a.x().iter().zip(b.x()).all(|(a, b)| (a - b).abs() < 1e-9));
        };
        let own = |momentum| crate::restarted::Restarted { momentum };
        let ((twin, twin_reads), (iht, iht_reads)) = (run(&own(0.0), true), run(&Iht::new(), true));
        assert_same(&twin, &iht);
        assert_eq!(twin_reads, iht_reads);
        let ((screened, few), (plain, all)) = (run(&own(0.5), true), run(&own(0.5), false));
        assert_same(&screened, &plain);
        assert!(4 * few < all, "{few} of {all}");
    }
}
