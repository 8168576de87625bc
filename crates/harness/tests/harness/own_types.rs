//! A user's own operator, loss, method and observer.

use std::ops::ControlFlow;

use eht_core::{
    Columns, Context, CoordinateDescent, Coordinates, Error, Evaluator, FnLoss, Iht, Iterate,
    LinearModel, Loss, Method, Operator, Options, Penalty, Problem, Request, Result, Status, Step,
    Stepper, solve,
};
use eht_harness::Study;

const BEST: [f64; 3] = [3.0, 0.0, -2.0];

const STUDY: &str = r#"
name = "first"
trials = 2
data.regression = { rows = 30, columns = 6, nonzeros = 2, signal = "signs" }
problem.lambda = 0.5
solver = [{ method = "eht" }]
"#;

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-4;
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
    assert!(agree, "found {found:?}, expected {expected:?}");
}

const C: [f64; 3] = [3.0, 0.1, -2.0];

struct Identity;

impl Operator for Identity {
    fn shape(&self) -> (usize, usize) {
        (3, 3)
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(x);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        out.copy_from_slice(r);
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        Some(Box::new(Units))
    }
}

struct Units;

impl Columns for Units {
    fn most(&self) -> usize {
        3
    }

    fn norms(&self) -> &[f64] {
        &[1.0; 3]
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        columns.iter().zip(weights).for_each(|(&j, &weight)| out[j] = weight);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        columns.iter().zip(out).for_each(|(&j, out)| *out = r[j]);
    }
}

/// ½‖x − C‖².
struct Distance;

impl Loss for Distance {
    fn dim(&self) -> usize {
        3
    }

    fn lipschitz(&self) -> Option<f64> {
        Some(1.0)
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Distance)
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        Some(self)
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        Some(Box::new(Walk([0.0; 3])))
    }
}

fn value(x: &[f64]) -> f64 {
    x.iter().zip(C).map(|(x, c)| 0.5 * (x - c) * (x - c)).sum()
}

fn gradient(x: &[f64], out: &mut [f64]) {
    (0..3).for_each(|j| out[j] = x[j] - C[j]);
}

impl Evaluator for Distance {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let x = request.x();
        request.value().into_iter().for_each(|out| *out = value(x));
        request.gradient().into_iter().for_each(|out| gradient(x, out));
        Ok(())
    }
}

impl LinearModel for Distance {
    fn matrix(&self) -> &dyn Operator {
        &Identity
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        scores.iter_mut().zip(&C[first_row..]).for_each(|(score, c)| *score -= c);
    }
}

struct Walk([f64; 3]);

impl Coordinates for Walk {
    fn move_to(&mut self, x: &[f64]) {
        self.0.copy_from_slice(x);
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        (self.0[j] - C[j], 1.0)
    }

    fn shift(&mut self, j: usize, change: f64) {
        self.0[j] += change;
    }
}

/// IHT with friction, which also checks what its context tells it.
#[derive(Debug)]
struct Mine;

struct Run {
    tau: f64,
    epsilon: f64,
}

impl Method for Mine {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let epsilon = context.choose_friction(None)?;
        Ok(Box::new(Run { tau: 0.9 / context.lipschitz()?, epsilon }))
    }
}

impl Stepper for Run {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let (mut x, mut g) = (next.to_vec(), next.to_vec());
        context.extrapolate(-1.0, &mut x, &mut g)?;
        assert_near(&x, context.previous_x());
        assert_near(&g, context.previous_gradient());

        x.copy_from_slice(context.x());
        context.gradient_at(&x, &mut g)?;
        assert_near(&g, context.gradient());
        (0..x.len()).for_each(|j| next[j] = x[j] - self.tau * g[j]);
        context.penalty().step(&x, next, self.tau, self.epsilon)?;
        context.threshold(&mut g, self.tau, 0.0)?;

        let change = context.objective_at(next)? - context.objective_at(&x)?;
        assert_near(&[context.objective_change(next)?], &[change]);
        match context.iteration() {
            0 => Ok(Step::new()),
            1..1000 => Ok(Step::descending(0.0)),
            1000 => Ok(Step::stalled()),
            _ => Err(Error::Custom("it went on after a stall".into())),
        }
    }
}

#[test]
fn each_runs_with_the_others() -> Result<()> {
    let closures = FnLoss::new(3, value, gradient).with_lipschitz(1.0);
    let matrix_free = eht_problems::LeastSquares::new(Identity, C)?;
    for loss in [&Distance as &dyn Loss, &closures, &matrix_free] {
        let problem = Problem::new(loss, Penalty::new(3, 0.5, 0.5)?)?;
        for method in [&Mine as &dyn Method, &Iht::new(), &CoordinateDescent::new()] {
            assert_near(solve(&problem, method, &Options::new(), None)?.x(), &BEST);
        }
    }
    Ok(())
}

#[test]
fn an_observer_stops_a_run() -> Result<()> {
    let problem = Problem::new(&Distance, Penalty::new(3, 0.5, 0.5)?)?;
    let mut observer = |seen: &mut Iterate<'_, '_>| {
        if seen.iteration() == 0 {
            return Ok(ControlFlow::Continue(()));
        }
        assert_near(&[seen.loss()?, seen.objective()? - 1.0], &[value(seen.x()); 2]);
        assert_eq!(seen.previous_x(), [0.0; 3]);
        assert!(seen.residual() > 0.0 && seen.gradients() > 0 && seen.seconds() >= 0.0);
        Ok(ControlFlow::Break(()))
    };
    let solution = solve(&problem, &Mine, &Options::new(), Some(&mut observer))?;
    assert_eq!((solution.status(), solution.iterations()), (Status::Stopped, 1));
    Ok(())
}

#[test]
fn a_method_joins_a_study() -> eht_harness::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("study.toml");
    std::fs::write(&file, STUDY).unwrap();
    assert_eq!(Study::parse(STUDY)?.name(), "first");
    assert!(matches!(Study::parse("trials = 'many'"), Err(eht_harness::Error::Input(_))));

    Study::read(&file)?.with_trials(3).with_solver("mine", Mine)?.run(folder.path())?;
    let results = hdf5::File::open(folder.path().join("results.h5")).unwrap();
    let case = results.group("first").unwrap().groups().unwrap().remove(0);
    for (name, expected) in [("mine/nonzeros", 2.0), ("mine/status", 0.0), ("eht/solved", 1.0)] {
        assert_eq!(case.dataset(name).unwrap().read_raw::<f64>().unwrap(), [expected; 3]);
    }
    Ok(())
}
