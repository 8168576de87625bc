//! The adaptive step, continuation, and the default that is made of them.

use eht_core::{
    Adaptive, Answer, Continuation, Eht, Iht, Loss, Method, Options, Penalty, Problem, Status,
    StopRule, solve,
};
use eht_problems::family::Binomial;
use eht_problems::generate::{self, Design, Sample, Trial};
use eht_problems::{LeastSquares, MeanLoss, squared_norm};
use ndarray::aview1;

use crate::rivals::{iterates, objective};
use crate::{Draw, every_method};

fn example2(loss: &dyn Loss) -> Problem<'_> {
    let penalty = Penalty::new(loss.dim(), 0.06, 0.06).unwrap().with_bounds(-1.0, 5.0).unwrap();
    Problem::new(loss, penalty).unwrap().with_start(1.0).unwrap()
}

fn as_in_the_paper(problem: &Problem<'_>, method: &dyn Method) -> Answer {
    let options = Options::new().with_stop_rule(StopRule::Paper).with_tolerance(2e-3);
    solve(problem, method, &options.with_max_iterations(3000), None).unwrap()
}

#[test]
fn the_adaptive_step_keeps_the_finite_length_bound() {
    for seed in 0..200 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        let epsilon = draw.pick(&[1e-4, 1e-2, 0.3]);
        let path = iterates(&problem, &Adaptive::new().with_epsilon(epsilon), 2000);
        let mut length = 0.0;
        for pair in path.windows(2) {
            let step = (&pair[1] - &pair[0]).abs().sum();
            let fall = objective(&problem, &pair[0]) - objective(&problem, &pair[1]);
            assert!(epsilon * step <= fall + 1e-11, "seed {seed}");
            length += step;
        }
        let last = path.last().unwrap();
        let fall = objective(&problem, &path[0]) - objective(&problem, last);
        assert!(length <= (fall + 1e-11) / epsilon, "seed {seed}");
        assert!(problem.residual(&last.to_vec()).unwrap() <= 1.001 * epsilon, "seed {seed}");
    }
}

/// The adaptive step's share of the iterations of IHT at equal step, and its excess in mean F.
fn against_iht(trials: u64, compare: impl Fn(u64, &mut dyn FnMut(&Problem<'_>))) -> (f64, f64) {
    let (mut ours, mut theirs, mut excess) = (0, 0, 0.0);
    for trial in 0..trials {
        compare(trial, &mut |problem| {
            let adaptive = as_in_the_paper(problem, &Adaptive::new().with_epsilon(1e-3));
            let iht = as_in_the_paper(problem, &Iht::new());
            assert_eq!(adaptive.status(), Status::Stationary);
            (ours, theirs) = (ours + adaptive.iterations(), theirs + iht.iterations());
            excess += (adaptive.objective() - iht.objective()) / trials as f64;
        });
    }
    (ours as f64 / theirs as f64, excess)
}

#[test]
fn the_adaptive_step_takes_half_the_iterations_on_example_2_and_a_fifth_on_example_3() {
    let (share, excess) = against_iht(5, |trial, run| {
        let data =
            generate::regression(Trial::new(Design::new(2000, 400, 0.2).unwrap(), 1, trial), 0.05)
                .unwrap();
        run(&example2(&LeastSquares::new(data.a(), data.response()).unwrap()));
    });
    assert!(share <= 0.5 && excess <= 1e-6, "{share}, {excess}");

    let (share, excess) = against_iht(50, |trial, run| {
        let data =
            generate::classification(Trial::new(Design::new(400, 50, 0.2).unwrap(), 1, trial))
                .unwrap();
        let loss = MeanLoss::new(&Binomial, data.a(), data.response()).unwrap();
        let weights = [vec![0.05; 50], vec![0.0]].concat();
        let penalty = Penalty::new(51, weights, 0.0).unwrap().with_bounds(-1.0, 1.0).unwrap();
        let problem = Problem::new(&loss, penalty).unwrap().with_start(0.5).unwrap();
        run(&problem.with_lipschitz(squared_norm(data.a()).unwrap() / 400.0).unwrap());
    });
    assert!(share <= 0.2 && excess <= 1e-6, "{share}, {excess}");
}

#[test]
fn continuation_and_the_default_recover_the_wide_case_where_the_papers_start_fails() {
    let recovers = |solution: Answer, data: &Sample| {
        let x = aview1(solution.x());
        usize::from((&x - &aview1(data.truth())).pow2().sum() < 1e-4 * x.dot(&x))
    };
    let algorithm_1 = Eht::new().with_h(10.0).with_beta(0.01).with_epsilon(1e-3);
    let mut counts = [0; 4];
    for trial in 0..40 {
        let data =
            generate::regression(Trial::new(Design::new(200, 400, 0.1).unwrap(), 1, trial), 0.05)
                .unwrap();
        let loss = LeastSquares::new(data.a(), data.response()).unwrap();
        let problem = example2(&loss);
        let solutions = [
            as_in_the_paper(&problem, &algorithm_1),
            as_in_the_paper(&problem, &Continuation::new(algorithm_1.clone())),
            problem.solve().unwrap(),
            problem.with_start(0.0).unwrap().solve().unwrap(),
        ];
        counts.iter_mut().zip(solutions).for_each(|(count, it)| *count += recovers(it, &data));
    }
    assert!(counts[0] == 0 && counts[1..].iter().all(|&count| count >= 38), "{counts:?}");
}

#[test]
fn the_default_is_never_worse_than_its_start_or_than_the_path_from_zero() {
    let mut starts_that_won = 0;
    for seed in 0..300 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        let path = solve(&problem, &Continuation::new(Adaptive::new()), &Options::new(), None);
        let rival = solve(&problem, &Adaptive::new(), &Options::new(), None).unwrap();
        let answer = problem.with_start(rival.x()).unwrap().solve().unwrap();
        assert_eq!(answer.status(), Status::Stationary, "seed {seed}");
        assert!(answer.objective() <= rival.objective() + 1e-9, "seed {seed}");
        starts_that_won += usize::from(answer.objective() < path.unwrap().objective() - 1e-6);
    }
    assert!(starts_that_won > 5, "{starts_that_won}");
}

#[test]
fn every_method_gives_the_same_answer_with_screening_and_under_continuation() {
    for trial in 0..6 {
        let design = Design::new(120, 300, 0.02).unwrap();
        let (data, labelled) = (
            generate::regression(Trial::new(design, 2, trial), 0.05).unwrap(),
            generate::classification(Trial::new(design, 2, trial)).unwrap(),
        );
        let by_rows = data.a().as_standard_layout().into_owned();
        let losses: [(Box<dyn Loss>, f64); 3] = [
            (Box::new(LeastSquares::new(data.a(), data.response()).unwrap()), 20.0),
            (Box::new(LeastSquares::new(&by_rows, data.response()).unwrap()), 20.0),
            (Box::new(MeanLoss::new(&Binomial, labelled.a(), labelled.response()).unwrap()), 0.012),
        ];
        let wrapped = every_method().into_iter().map(|it| Box::new(Continuation::new(it)) as _);
        for (index, method) in every_method().into_iter().chain(wrapped).enumerate() {
            for (loss, lambda) in &losses {
                let penalty = Penalty::new(loss.dim(), *lambda, 2.0 * lambda).unwrap();
                let problem =
                    Problem::new(&**loss, penalty.with_bounds(-1.0, 3.0).unwrap()).unwrap();
                let [with, without] = [true, false].map(|screening| {
                    solve(&problem, &*method, &Options::new().with_screening(screening), None)
                        .unwrap()
                });
                assert_eq!(with.status(), Status::Stationary, "method {index}, trial {trial}");
                let gap = (with.objective() - without.objective()).abs();
                assert!(gap < 1e-8 * with.objective(), "method {index}, trial {trial}: {gap}");
            }
        }
    }
}
