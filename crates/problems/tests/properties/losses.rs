use eht_core::{Loss, Operator, Penalty, Problem};
use eht_linalg::lapack::eigenvalues;
use eht_problems::family::Binomial;
use eht_problems::{LeastSquares, MeanLoss, Quadratic, squared_norm};
use ndarray::{Array2, Axis, array, concatenate};

use crate::Draw;

fn unpenalised(loss: &dyn Loss) -> Problem<'_> {
    Problem::new(loss, Penalty::new(loss.dim(), 0.0, 0.0).unwrap()).unwrap()
}

fn exact_squared_norm(a: &Array2<f64>) -> f64 {
    eigenvalues(a.t().dot(a).into_iter().collect(), a.ncols()).unwrap()[a.ncols() - 1]
}

#[test]
fn gradients_match_finite_differences() {
    for seed in 0..100 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = unpenalised(&*loss);
        let mut x = draw.normals(6, 1.0);
        x[..draw.pick(&[0, 4])].fill(0.0);
        for (j, slope) in problem.gradient(&x).unwrap().into_iter().enumerate() {
            let at = |shift: f64| {
                let mut moved = x.clone();
                moved[j] += shift;
                problem.objective(&moved).unwrap()
            };
            assert!(
                (slope - (at(1e-5) - at(-1e-5)) / 2e-5).abs() < 1e-7,
                "seed {seed}, coordinate {j}"
            );
        }
    }
}

#[test]
fn the_logistic_loss_is_exact_at_margins_of_a_thousand() {
    let loss = MeanLoss::new(&Binomial, array![[1.0], [1.0]], [1.0, -1.0]).unwrap();
    let problem = unpenalised(&loss);
    for (weight, slope) in [(1000.0, 0.5), (-1000.0, -0.5)] {
        assert_eq!(problem.objective(&[weight, 0.0]).unwrap(), 500.0);
        assert_eq!(problem.gradient(&[weight, 0.0]).unwrap(), [slope, slope]);
    }
    assert_eq!(problem.objective(&[0.0, 0.0]).unwrap(), 2_f64.ln());
}

#[test]
fn the_vectorised_logistic_loss_is_as_exact_as_the_scalar_one() {
    let mut draw = Draw::new(0);
    let mut margins = vec![0.0, 1e-300, 0.881_373_587, 689.0, -689.0, -1e300];
    [1e-8, 0.1, 1.0, 10.0, 150.0].iter().for_each(|&size| margins.extend(draw.normals(200, size)));
    let close = |found: f64, wanted: f64| (found - wanted).abs() <= 1e-15 * wanted.abs();
    let one_row = MeanLoss::new(&Binomial, array![[1.0]], 1.0).unwrap();
    for &margin in &margins {
        let wanted = (-margin).max(0.0) + (-margin.abs()).exp().ln_1p();
        let found = unpenalised(&one_row).objective(&[margin, 0.0]).unwrap();
        assert!(close(found, wanted), "at {margin}: {found} against {wanted}");
    }

    let (rows, labels) = (margins.len(), draw.picks(margins.len(), &[-1.0, 1.0]));
    let loss = MeanLoss::new(&Binomial, Array2::<f64>::ones((rows, 1)), &labels).unwrap();
    let mut slopes: Vec<f64> = margins.iter().zip(&labels).map(|(margin, y)| margin * y).collect();
    let (first, rest) = slopes.split_at_mut(13);
    loss.linear_model().unwrap().slopes(0, first);
    loss.linear_model().unwrap().slopes(13, rest);
    for ((found, margin), y) in slopes.into_iter().zip(margins).zip(labels) {
        let wanted = -y / (1.0 + margin.exp()) / rows as f64;
        assert!(close(found, wanted), "at {margin}: {found} against {wanted}");
    }
}

#[test]
fn a_score_that_overflows_is_never_a_clean_number() {
    let loss = MeanLoss::new(&Binomial, array![[1.0]], 1.0).unwrap();
    let mut scores = [f64::NAN];
    loss.linear_model().unwrap().slopes(0, &mut scores);
    assert!(scores[0].is_nan());
    let steep = MeanLoss::new(&Binomial, array![[1e200]], -1.0).unwrap();
    assert_eq!(unpenalised(&steep).objective(&[1e200, 0.0]).unwrap(), f64::INFINITY);
}

#[test]
fn a_close_fit_keeps_its_small_loss() {
    let loss = LeastSquares::new(array![[1e6], [0.0]], [1e6, 1e-6]).unwrap();
    assert_eq!(unpenalised(&loss).objective(&[1.0]).unwrap(), 0.5 * 1e-6 * 1e-6);
}

#[test]
fn lipschitz_constants_are_upper_bounds_and_tight() {
    for (seed, (rows, columns)) in
        [(1, 1), (5, 2), (40, 40), (300, 120), (3, 50), (80, 200)].into_iter().enumerate()
    {
        let mut draw = Draw::new(seed as u64);
        let a = draw.matrix(rows, columns);
        let allowed = if rows >= columns { 1e-5 } else { 0.0101 };
        let excess =
            LeastSquares::new(&a, 0.0).unwrap().lipschitz().unwrap() / exact_squared_norm(&a) - 1.0;
        assert!((-1e-15..=allowed).contains(&excess), "{rows}×{columns}: {excess}");

        let design = concatenate![Axis(1), a, Array2::<f64>::ones((rows, 1))];
        let found = MeanLoss::new(&Binomial, &a, 1.0).unwrap().lipschitz().unwrap();
        let excess = found / (exact_squared_norm(&design) / (4 * rows) as f64) - 1.0;
        assert!((0.0..=0.0101).contains(&excess), "{rows}×{columns}: {excess}");
    }
}

#[test]
fn awkward_spectra_are_bounded_too() {
    // All eigenvalues equal; and a top one that hardly stands out from a crowd.
    assert!((squared_norm(Array2::<f64>::eye(50) * 3.0).unwrap() - 9.0).abs() < 1e-8);
    let crowd = Array2::from_diag(&ndarray::Array1::linspace(0.999, 1.0, 400));
    assert!((1.0..1.001).contains(&squared_norm(&crowd).unwrap()));
    for scale in [1e-100, 1e100] {
        let found = squared_norm(array![[3.0, 0.0], [4.0, 0.0], [0.0, 1.0]] * scale).unwrap();
        assert!((found / (25.0 * scale * scale) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_matrix_free_operator_is_solved_like_its_matrix() {
    struct Doubling;
    impl Operator for Doubling {
        fn shape(&self) -> (usize, usize) {
            (3, 3)
        }
        fn apply(&self, x: &[f64], out: &mut [f64]) {
            (0..3).for_each(|j| out[j] = 2.0 * x[j]);
        }
        fn adjoint(&self, r: &[f64], out: &mut [f64]) {
            self.apply(r, out);
        }
    }
    let loss = LeastSquares::new(Doubling, [6.0, 0.1, -4.0]).unwrap();
    let solution =
        Problem::new(&loss, Penalty::new(3, 1.0, 1.0).unwrap()).unwrap().solve().unwrap();
    assert!(solution.x().iter().zip([3.0, 0.0, -2.0]).all(|(x, wanted)| (x - wanted).abs() < 1e-7));
}

#[test]
fn bad_data_is_quoted() {
    let a = array![[1.0], [2.0], [3.0]];
    let cases = [
        (LeastSquares::new(&a, [1.0, 2.0]).err(), "b has 2 entries, but needs 3"),
        (LeastSquares::new(&a, [1.0, f64::NAN, 2.0]).err(), "b[1] is NaN"),
        (MeanLoss::new(&Binomial, &a, [1.0, 2.0, 1.0]).err(), "y[1] is 2.0"),
        (MeanLoss::new(&Binomial, &a, [1.0, -1.0, 0.0]).err(), "y[2] is 0.0"),
        (
            Quadratic::new(array![[1.0, 0.0], [0.0, -2.0]]).err(),
            "least eigenvalue of the hessian is -2.0",
        ),
    ];
    for (error, words) in cases {
        let message = error.unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}
