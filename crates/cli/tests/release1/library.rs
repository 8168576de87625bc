//! The built-in methods, losses, generators and fits.

use std::sync::atomic::{AtomicUsize, Ordering};

use eht_core::{
    Adaptive, Aht, Auto, Continuation, CoordinateDescent, Eht, Error, Fista, Iht, IhtLineSearch,
    Loss, Method, Nmapg, Operator, Options, Penalty, Problem, Refit, Result, Status, StopRule,
    SymmetricMatrix, set_blas_threads, solve,
};
use eht_fit::{End, Fit, Folds, Matrix, Model, Path, Progress, Select};
use eht_problems::generate::{Correlation, Design, Sample, Signal};
use eht_problems::{LeastSquares, Logistic, PartialDct, Quadratic, Ridge, squared_norm};
use ndarray::{Array2, arr1, arr2};
use sprs::CsMat;

use crate::{A, B, BEST, assert_near};

#[test]
fn methods() -> Result<()> {
    set_blas_threads(1);
    let loss = LeastSquares::new(arr2(&A), B)?.with_expected_gradients(10);
    let penalty = Penalty::new(3, 0.5, vec![0.5; 3])?.with_bounds(-5.0, [5.0; 3])?;
    let problem = Problem::new(&loss, penalty)?.with_start(0.0)?.with_lipschitz(4.0)?;
    let options = Options::new().with_tolerance(1e-6).with_stop_rule(StopRule::Settled);
    let options = options.with_max_iterations(1000).with_max_seconds(600.0).with_screening(true);
    let eht = Eht::new().with_h(10.0).with_beta(0.01).with_epsilon(1e-7).with_gamma_factor(1.0);
    let methods: [Box<dyn Method>; 12] = [
        Box::new(Auto::new()),
        Box::new(eht.clone().with_errors(|k, e| e.fill(1e-8 / (k + 1) as f64))),
        Box::new(Continuation::new(eht.clone())),
        Box::new(eht),
        Box::new(Iht::new().with_l_factor(1.1)),
        Box::new(Aht::new().with_l_factor(1.1)),
        Box::new(Fista::new().with_l_factor(1.0)),
        Box::new(IhtLineSearch::new().with_eta(1e-4)),
        Box::new(Nmapg::new().with_l_factor(1.1)),
        Box::new(Refit::new().with_l_factor(1.1)),
        Box::new(CoordinateDescent::new()),
        Box::new(Adaptive::new().with_epsilon(1e-7)),
    ];
    for method in methods {
        let found = solve(&problem, &method, &options, None)?;
        assert_eq!((found.status(), found.status().name()), (Status::Stationary, "stationary"));
        assert_near(found.x(), &BEST);
        assert_near(&[found.objective(), found.loss()], &[1.02, 0.02]);
        assert!(found.nonzeros() == 2 && found.residual() <= found.tolerance());
        assert!(found.iterations() > 0 && found.gradients() + found.values() > 0);
        assert!(found.seconds() >= 0.0);
    }
    for (rule, status) in
        [(StopRule::Paper, Status::Stationary), (StopRule::Never, Status::IterationLimit)]
    {
        let options = Options::default().with_stop_rule(rule).with_max_iterations(3);
        assert_eq!(solve(&problem, &Iht::default(), &options, None)?.status(), status);
    }
    Ok(())
}

#[test]
fn problems() -> Result<()> {
    let (a, penalty) = (arr2(&A), Penalty::new(3, 0.5, 0.5)?);
    let sparse = CsMat::csc_from_dense(a.view(), 0.0);
    let hessian = SymmetricMatrix::try_from(Array2::eye(3) * 4.0)?;
    assert_eq!((hessian.dim(), hessian.shape()), (3, (3, 3)));
    let losses: [Box<dyn Loss>; 4] = [
        Box::new(LeastSquares::new(a.view(), arr1(&B))?),
        Box::new(LeastSquares::new(&sparse, &B[..])?),
        Box::new(Quadratic::new(Array2::eye(3) * 4.0)?.with_linear([-12.0, -0.4, 8.0])?),
        Box::new(Ridge::new(LeastSquares::new(&a, B.map(|b| 2.0 * b))?, 4.0)?),
    ];
    for loss in &losses {
        let problem = Problem::new(&**loss, penalty.clone())?;
        assert_near(problem.solve()?.x(), &BEST);
        assert_near(&[problem.residual(&BEST)?, problem.gradient(&BEST)?[0]], &[0.0, 0.0]);
        assert!(problem.objective(&BEST)? < problem.objective(problem.start())?);
        assert!(problem.lipschitz()? >= 3.99 && problem.loss().dim() == problem.dim());
    }
    assert!((3.99..4.1).contains(&squared_norm(&a)?));
    assert_near(&[penalty.critical_factor(&[-12.0, -0.4, 8.0], 4.0)?], &[36.0]);
    assert_eq!([penalty.lambda_pos(), penalty.lambda_neg()], [[0.5; 3]; 2]);
    assert!(penalty.lower()[0] < 0.0 && penalty.upper()[0] > 0.0 && penalty.dim() == 3);

    let logistic = Logistic::new(&a, [1.0, 1.0, 0.0, 0.0])?;
    let boxed = Penalty::new(4, 0.01, 0.01)?.with_bounds(-1.0, 1.0)?;
    assert_near(Problem::new(&logistic, boxed)?.solve()?.x(), &[1.0, 0.0, 0.0, 0.0]);

    assert!(matches!(Penalty::new(3, -1.0, 0.5), Err(Error::Parameter { value: -1.0, .. })));
    assert!(matches!(LeastSquares::new(&a, [1.0]), Err(Error::Length { expected: 4, .. })));
    Ok(())
}

#[test]
fn generators() -> Result<()> {
    let design = Design::new(6, 8, 0.25)?.with_signal(Signal::Signs).with_unit_columns(false);
    let correlated = design.with_correlation(Correlation::Toeplitz(0.5))?;
    let sample: Sample = correlated.regression(0.0, 1, 0)?;
    assert_near(&sample.a().dot(&arr1(sample.truth())).to_vec(), sample.response());
    assert_eq!(sample.truth().iter().map(|x| x.abs()).sum::<f64>(), 2.0);
    assert_eq!(design.classification(1, 0)?.truth(), design.classification_test(9, 1, 0)?.truth());
    let (dct, response, truth) = design.partial_dct(0.0, 1, 0)?.into_parts();
    let mut product = [0.0; 6];
    dct.apply(&truth, &mut product);
    assert_near(&product, &response);
    assert_eq!(PartialDct::new(&[0, 3], 8)?.shape(), (2, 8));
    Ok(())
}

#[test]
fn fits() -> eht_fit::Result<()> {
    let a = arr2(&A);
    let fit = Fit::least_squares(&a, B)?.with_weights(1.0).with_intercept(false).with_kept([0]);
    let fit = fit.with_bounds(-5.0, 5.0).with_column_bounds(2, -1.0, 0.0).with_ridge(0.0);
    let path: Path = fit.with_max_size(2).with_beam(4).with_select(Select::Size(2)).run()?;
    assert_eq!((path.models().len(), path.end()), (2, End::MaxSize));
    let model: &Model = path.selected();
    assert_eq!((model.size(), model.columns()), (2, &[0, 2][..]));
    assert_near(model.coefficients(), &[3.0, -1.0]);
    assert_near(model.standardised_coefficients(), &[3.0, -1.0]);
    assert_near(&[model.intercept(), model.loss()], &[0.0, 4.04]);
    assert_near(&model.predict(Matrix::from(a.view()))?, &[2.0, 4.0, -2.0, -4.0]);

    let a = Array2::from_shape_fn((60, 4), |(i, j)| ((i * (j + 1)) as f64).sin());
    let y: Vec<f64> =
        (0..60).map(|i| f64::from(a[[i, 1]] + 0.7 * a[[i, 3]].powi(2) > 0.4)).collect();
    let sparse = CsMat::csr_from_dense(a.view(), 0.0);
    for select in [Select::Ebic, Select::Cv, Select::Cv1se, Select::Lambda(0.05)] {
        for folds in [Folds::random(3, 1), Folds::given((0..60).map(|i| i % 3))] {
            let fit = Fit::logistic(&sparse, &y)?.with_ridge(0.01).with_select(select);
            let finished = AtomicUsize::new(0);
            let path = fit.with_folds(folds).run_observed(&|progress: Progress| {
                finished.fetch_max(progress.finished_paths.min(progress.paths), Ordering::Relaxed);
            })?;
            let model = path.selected();
            assert!(model.columns().contains(&1) && !model.is_separated());
            assert!(model.ebic().and(model.cv_error()).and(model.cv_standard_error()).is_some());
            assert!(finished.into_inner() > 0);
        }
    }
    let refused: Option<eht_fit::Error> = Fit::logistic(&a, 0.5).err();
    assert!(refused.is_some());
    Ok(())
}
