use std::ops::ControlFlow;

use eht_core::{
    Context, Eht, Error, Fista, FnLoss, Iht, Iterate, Loss, Method, Options, Penalty, Problem,
    Result, Status, Step, Stepper, StopRule, solve,
};

use crate::{bowl, iterates, methods};

fn loss() -> impl Loss {
    bowl(vec![1.0, 0.1, 0.5], vec![3.0, 20.0, 0.01])
}

fn problem(loss: &dyn Loss) -> Problem<'_> {
    Problem::new(loss, Penalty::new(loss.dim(), 0.1, 0.1).unwrap()).unwrap()
}

#[test]
fn every_method_finds_the_support_and_certifies_its_point() {
    let loss = loss();
    let problem = problem(&loss);
    for method in methods() {
        let (seen, solution) = iterates(&problem, &*method, &Options::new());
        let x = solution.x();
        assert_eq!(solution.status(), Status::Stationary);
        assert!((x[0] - 3.0).abs() < 1e-6 && (x[1] - 20.0).abs() < 1e-6 && x[2] == 0.0, "{x:?}");
        assert_eq!((seen.len(), &seen[seen.len() - 1][..]), (solution.iterations() + 1, x));
        assert_eq!(solution.residual, problem.residual(x).unwrap());
        assert_eq!(solution.objective(), problem.objective(x).unwrap());
        assert!(solution.residual <= solution.tolerance);
    }
}

#[test]
fn only_the_papers_rule_stops_at_zero() {
    let loss = loss();
    let run = |options| solve(&problem(&loss), &Eht::new(), &options, None).unwrap();
    let paper = run(Options::new().with_stop_rule(StopRule::Paper));
    assert_eq!((paper.status(), paper.iterations(), paper.nonzeros()), (Status::Stationary, 0, 0));
    assert_eq!(run(Options::new()).nonzeros(), 2);
    assert_eq!(run(Options::new().with_max_iterations(0)).status(), Status::IterationLimit);
}

#[test]
fn a_start_at_the_answer_takes_no_iterations() {
    let loss = loss();
    let problem = problem(&loss).with_start([3.0, 20.0, 0.0]).unwrap();
    for method in methods() {
        let solution =
            solve(&problem, &*method, &Options::new().with_max_iterations(0), None).unwrap();
        assert_eq!((solution.status(), solution.x()), (Status::Stationary, problem.start()));
    }
}

#[test]
fn an_iteration_costs_one_gradient_whoever_watches() {
    let loss = loss();
    let problem = problem(&loss);
    let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(700);
    for method in [&Eht::new() as &dyn Method, &Iht::new(), &Fista::new()] {
        let mut curious = |iterate: &mut Iterate<'_, '_>| {
            assert_eq!(iterate.objective()?, problem.objective(iterate.x())?);
            Ok(ControlFlow::Continue(()))
        };
        let solution = solve(&problem, method, &options, Some(&mut curious)).unwrap();
        assert_eq!(solution.status(), Status::IterationLimit);
        assert_eq!(
            (solution.iterations(), solution.gradients(), solution.effort.values.unwrap() as usize),
            (700, 700, 0)
        );
    }
}

#[test]
fn an_observer_can_stop_the_run() {
    let loss = loss();
    let mut impatient = |iterate: &mut Iterate<'_, '_>| {
        Ok(if iterate.iteration() == 3 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    };
    let solution =
        solve(&problem(&loss), &Eht::new(), &Options::new(), Some(&mut impatient)).unwrap();
    assert_eq!((solution.status(), solution.iterations()), (Status::Stopped, 3));
}

#[test]
fn too_small_a_lipschitz_constant_is_caught() {
    let loss = loss();
    let problem = problem(&loss).with_lipschitz(0.05).unwrap();
    let statuses = methods().map(|method| {
        let solution = solve(&problem, &*method, &Options::new(), None).unwrap();
        assert!(solution.x().iter().all(|x| x.is_finite()));
        solution.status()
    });
    // FISTA has no energy to watch.
    assert_eq!(
        statuses,
        [Status::EnergyRose, Status::EnergyRose, Status::EnergyRose, Status::Diverged]
    );
}

#[test]
fn a_gradient_that_turns_to_nan_returns_the_last_good_point() {
    let gradient =
        |x: &[f64], out: &mut [f64]| out[0] = if x[0] > 4.0 { f64::NAN } else { x[0] - 5.0 };
    let loss = FnLoss::new(1, |x| 0.5 * (x[0] - 5.0).powi(2), gradient).with_lipschitz(2.0);
    let solution = solve(&problem(&loss), &Eht::new(), &Options::new(), None).unwrap();
    assert_eq!((solution.status(), solution.iterations()), (Status::Diverged, 2));
    assert!((solution.residual - (5.0 - solution.x()[0])).abs() < 1e-12);
}

/// Halves its step until F does not rise, so it needs no L_f.
struct Backtracking;

impl Method for Backtracking {
    fn start(&self, _: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        Ok(Box::new(Self))
    }
}

impl Stepper for Backtracking {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let x = context.x().to_vec();
        let before = context.objective_at(&x)?;
        for tau in [6.0, 3.0, 1.5, 0.75] {
            (0..x.len()).for_each(|j| next[j] = x[j] - tau * context.gradient()[j]);
            context.threshold(next, tau, 0.0)?;
            if context.objective_at(next)? <= before {
                break;
            }
        }
        Ok(Step::descending(0.0))
    }
}

#[test]
fn a_caller_can_bring_a_loss_and_a_method() {
    let loss = FnLoss::new(1, |x| (x[0] - 2.0).cosh(), |x, out| out[0] = (x[0] - 2.0).sinh());
    let solution =
        solve(&problem(&loss), &Backtracking, &Options::new().with_tolerance(1e-6), None).unwrap();
    assert_eq!(solution.status(), Status::Stationary);
    assert!((solution.x()[0] - 2.0).abs() < 1e-5);
    assert_eq!(solution.gradients(), solution.iterations() + 1);
    assert!(solution.effort.values.unwrap() as usize > 2 * solution.iterations());
    assert!(matches!(
        solve(&problem(&loss), &Eht::new(), &Options::new(), None),
        Err(Error::NoLipschitz)
    ));
    assert!((problem(&loss).solve().unwrap().x()[0] - 2.0).abs() < 1e-6);
}

#[test]
fn a_method_that_leaves_the_box_is_an_error() {
    struct Stray;
    impl Method for Stray {
        fn start(&self, _: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
            Ok(Box::new(Self))
        }
    }
    impl Stepper for Stray {
        fn step(&mut self, _: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
            next.copy_from_slice(&[0.0, 7.0, 0.0]);
            Ok(Step::new())
        }
    }
    let loss = loss();
    let penalty = Penalty::new(3, 0.1, 0.1).unwrap().with_bounds(-1.0, 1.0).unwrap();
    let outcome = solve(&Problem::new(&loss, penalty).unwrap(), &Stray, &Options::new(), None);
    assert!(matches!(outcome, Err(Error::OutsideBox { index: 1, value: 7.0, .. })));
}

#[test]
fn a_wrong_gradient_stalls_a_line_search() {
    let loss = FnLoss::new(1, |x| (x[0] - 5.0).powi(2), |x, out| out[0] = 2.0 * (x[0] + 5.0));
    let problem = Problem::new(&loss, Penalty::new(1, 0.0, 0.0).unwrap()).unwrap();
    let solution = problem.solve().unwrap();
    assert_eq!((solution.status(), solution.x()), (Status::Stalled, &[0.0][..]));
}

#[test]
fn the_time_limit_ends_even_a_step_that_never_returns() {
    struct Endless;
    impl Method for Endless {
        fn start(&self, _: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
            Ok(Box::new(Self))
        }
    }
    impl Stepper for Endless {
        fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
            loop {
                context.objective_at(next)?;
            }
        }
    }
    let loss = loss();
    let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(usize::MAX);
    for method in [&Endless as &dyn Method, &Eht::new()] {
        let solution =
            solve(&problem(&loss), method, &options.clone().with_max_seconds(0.01), None);
        assert_eq!(solution.unwrap().status(), Status::TimeLimit);
    }
    assert!(solve(&problem(&loss), &Eht::new(), &options.with_max_seconds(0.0), None).is_err());
}

#[test]
fn zero_stops_being_a_fixed_point_at_the_critical_factor() {
    let loss = bowl(vec![1.0, 2.0, 2.0], vec![9.0, -3.0, 1.0]);
    for (upper, lambda_neg) in [(f64::INFINITY, 1.0), (0.5, 1.0), (0.5, 10.0)] {
        let at = |factor: f64| {
            let penalty = Penalty::new(3, factor, lambda_neg * factor).unwrap();
            Problem::new(&loss, penalty.with_bounds(-2.0, upper).unwrap()).unwrap()
        };
        let gradient = at(1.0).gradient(&[0.0; 3]).unwrap();
        let critical = at(1.0).penalty().critical_factor(&gradient, 4.0).unwrap();
        let iht = eht_core::Iht::new().with_l_factor(2.0);
        let moves =
            |factor| solve(&at(factor), &iht, &Options::new(), None).unwrap().nonzeros() > 0;
        assert!(moves(0.999 * critical) && !moves(1.001 * critical));
    }
}
