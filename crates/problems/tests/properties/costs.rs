//! What a solve forms, and how much memory it takes.

use eht_core::{Eht, Loss, Options, Penalty, Problem, Status, solve};
use eht_problems::family::Binomial;
use eht_problems::generate::{self, Design, Trial};
use eht_problems::{LeastSquares, MeanLoss};
use ndarray::Array2;
use sprs::CsMat;

use crate::Draw;

#[test]
fn a_gram_matrix_is_formed_only_where_it_pays() {
    let uses_gram = |shape: (usize, usize), gradients: Option<usize>| {
        let loss = LeastSquares::new(Array2::<f64>::ones(shape), 1.0).unwrap();
        let loss = gradients.into_iter().fold(loss, LeastSquares::with_expected_gradients);
        loss.linear_model().is_none()
    };
    assert!(uses_gram((600, 120), None) && uses_gram((120, 120), None));
    assert!(!uses_gram((1500, 1500), None));
    assert!(!uses_gram((600, 120), Some(5)) && !uses_gram((600, 1), Some(0)));
    assert!(!uses_gram((119, 120), Some(usize::MAX)));
}

#[test]
fn every_way_to_a_gradient_reaches_the_same_point() {
    let data =
        generate::regression(Trial::new(Design::new(300, 90, 0.1).unwrap(), 1, 0), 0.05).unwrap();
    let by_rows = data.a().as_standard_layout().into_owned();
    let dense = |a, gradients| {
        LeastSquares::new(a, data.response()).unwrap().with_expected_gradients(gradients)
    };
    let sparse = CsMat::csr_from_dense(data.a(), 0.0);
    let losses = [
        LeastSquares::new(eht_core::BlasMatrix::new(data.a()).unwrap(), data.response()).unwrap(),
        dense(data.a(), 0),
        dense(by_rows.view(), 0),
        dense(data.a(), usize::MAX),
        dense(by_rows.view(), usize::MAX),
        LeastSquares::new(sparse.to_csc(), data.response()).unwrap(),
        LeastSquares::new(&sparse, data.response()).unwrap(),
    ];
    let [plain, rest @ ..] = losses.map(|loss| {
        let problem = Problem::new(&loss, Penalty::new(90, 2.0, 2.0).unwrap()).unwrap();
        solve(&problem.with_lipschitz(800.0).unwrap(), &Eht::new(), &Options::new(), None).unwrap()
    });
    assert!(plain.status() == Status::Stationary && plain.nonzeros() > 5);
    for solution in rest {
        assert_eq!(solution.iterations(), plain.iterations());
        assert!(solution.x().iter().zip(plain.x()).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}

/// The most bytes in use while a loss is made and a problem solved for 20 steps.
fn peak_bytes<L: Loss>(make_loss: impl FnOnce() -> L, lambda: f64) -> f64 {
    let run = || {
        let loss = make_loss();
        let penalty = Penalty::new(loss.dim(), lambda, lambda).unwrap();
        let options = Options::new().with_max_iterations(20);
        let solution = solve(&Problem::new(&loss, penalty).unwrap(), &Eht::new(), &options, None);
        assert!(solution.unwrap().nonzeros() > 0);
    };
    allocation_counter::measure(run).bytes_max as f64
}

#[test]
fn a_direct_solve_never_copies_the_matrix() {
    let mut draw = Draw::new(0);
    let stored = [(1000, 1000), (20_000, 50), (5000, 200)].map(|(m, n)| draw.matrix(m, n));
    for a in stored.iter().map(|a| a.view()).chain([stored[0].t()]) {
        let labels = a.column(0).signum();
        let direct = || LeastSquares::new(a, &labels).unwrap().with_expected_gradients(0);
        let logistic = || MeanLoss::new(&Binomial, a, &labels).unwrap();
        for bytes in [peak_bytes(direct, 0.5), peak_bytes(logistic, 5e-4)] {
            assert!(bytes < 0.15 * 8e6, "{bytes}");
        }
    }
}

#[test]
fn a_sparse_solve_takes_the_memory_of_vectors() {
    // Dense, this would be 20 GB.
    let n = 50_000;
    let mut b = vec![0.0; n];
    b[7] = 3.0;
    for a in [CsMat::<f64>::eye(n), CsMat::eye_csc(n)] {
        let bytes = peak_bytes(|| LeastSquares::new(&a, &b).unwrap(), 0.5);
        assert!(bytes < (30 * 8 * n) as f64, "{bytes}");
    }
}
