use eht_core::{
    Aht, Eht, Error, Fista, Iht, Method, Options, Penalty, Problem, Result, SymmetricMatrix, solve,
};
use eht_linalg::{Access, Matrix};
use ndarray::{Array2, array};

use crate::bowl;

#[track_caller]
fn assert_refused<T>(outcome: std::result::Result<T, impl ToString>, words: &str) {
    let message = outcome.err().expect("this should be refused").to_string();
    assert!(message.contains(words), "{message}");
}

fn run(method: &dyn Method, options: &Options) -> Result<eht_core::Answer> {
    let loss = bowl(vec![1.0, 2.0], vec![1.0, 1.0]);
    solve(&Problem::new(&loss, Penalty::new(2, 0.1, 0.1)?)?, method, options, None)
}

#[test]
fn parameters_outside_the_theorems_are_quoted() {
    let cases: [(&dyn Method, &str); 11] = [
        (&Eht::new().with_h(0.0), "h is 0.0"),
        (&Eht::new().with_h(f64::NAN), "h is NaN"),
        (&Eht::new().with_h(1e-200), "the step h²/(1 + hγ) is 0.0"),
        (&Eht::new().with_beta(-0.5), "beta is -0.5"),
        (&Eht::new().with_epsilon(-1e-3), "epsilon is -0.001"),
        (&Eht::new().with_gamma_factor(0.99), "gamma_factor is 0.99"),
        (&Eht::new().with_epsilon(0.0).with_gamma_factor(1.0), "above 1 when epsilon is 0"),
        (&Eht::new().with_errors(|_, e| e[1] = f64::INFINITY), "the error e[1] is inf"),
        (&Iht::new().with_l_factor(1.0), "l_factor is 1.0"),
        (&Aht::new().with_l_factor(f64::INFINITY), "l_factor is inf"),
        (&Fista::new().with_l_factor(0.5), "l_factor is 0.5"),
    ];
    for (method, words) in cases {
        assert_refused(run(method, &Options::new()), words);
    }
}

#[test]
fn the_tolerance_stays_above_the_friction() {
    let (friction, tolerance) =
        (Eht::new().with_epsilon(1e-3), |t| Options::new().with_tolerance(t));
    assert!(matches!(
        run(&friction, &tolerance(1e-3)),
        Err(Error::ToleranceBelowFriction { tolerance: 1e-3, epsilon: 1e-3 })
    ));
    assert_refused(run(&Iht::new(), &tolerance(0.0)), "tolerance is 0.0");
    assert_refused(run(&Iht::new(), &tolerance(f64::NAN)), "tolerance is NaN");
    assert_eq!(run(&friction, &Options::new()).unwrap().tolerance, 2e-3);
    assert!(run(&Eht::new(), &tolerance(1e-12)).unwrap().residual <= 1e-12);
}

#[test]
fn bad_penalties_boxes_and_starts_are_quoted() {
    let penalty = || Penalty::new(2, 1.0, 1.0).unwrap();
    assert_refused(Penalty::new(2, -1.0, 1.0), "lambda_pos is -1.0");
    assert_refused(Penalty::new(2, 1.0, [0.0, f64::NAN]), "lambda_neg[1] is NaN");
    assert_refused(Penalty::new(2, [1.0; 3], 1.0), "lambda_pos has 3 entries, but needs 2");
    assert_refused(penalty().with_bounds([0.0, 0.5], 1.0), "lower[1] is 0.5");
    assert_refused(penalty().with_bounds(-1.0, -0.5), "upper is -0.5");
    assert_refused(penalty().with_bounds(f64::NAN, 1.0), "lower is NaN");

    let loss = bowl(vec![1.0; 2], vec![0.0; 2]);
    let problem = || Problem::new(&loss, penalty().with_bounds(0.0, 1.0).unwrap()).unwrap();
    assert_refused(
        Problem::new(&loss, Penalty::new(5, 1.0, 1.0).unwrap()),
        "5 entries, but needs 2",
    );
    assert_refused(problem().with_start([0.0, 2.0]), "x0[1] is 2.0, outside its bounds [0.0, 1.0]");
    assert_refused(problem().with_start(f64::NAN), "x0 is NaN");
    assert_refused(problem().with_lipschitz(-2.0), "lipschitz is -2.0");
    assert_refused(problem().objective(&[0.0]), "x has 1 entries");
}

#[test]
fn bad_matrices_are_quoted() {
    let with_nan = array![[1.0, 2.0, 3.0], [4.0, 5.0, f64::NAN]];
    assert_refused(Matrix::from(with_nan.view()).into_operator(Access::InPlace), "NaN at [1][2]");
    assert_refused(Matrix::from(with_nan.t()).into_operator(Access::InPlace), "NaN at [2][1]");
    assert_refused(
        Matrix::from(Array2::<f64>::zeros((0, 3))).into_operator(Access::InPlace),
        "0×3",
    );
    assert_refused(
        SymmetricMatrix::try_from(Array2::<f64>::zeros((2, 3))),
        "2×3, but must be square",
    );
    assert_refused(
        SymmetricMatrix::try_from(array![[1.0, 2.0], [3.0, 1.0]]),
        "2.0 at [0][1], but must be symmetric",
    );
}
