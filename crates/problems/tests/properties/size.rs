//! The exact step and the certificate under a limit on size.

use eht_core::{CoordinateDescent, Error, Options, Penalty, Problem, Status, solve};

use crate::{Draw, every_method, paid};

#[test]
fn the_step_is_the_best_over_all_supports() {
    for seed in 0..300 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        let (size, tau, epsilon) =
            (draw.pick(&[0, 1, 2, 4]), draw.pick(&[0.1, 2.0]), draw.pick(&[0.0, 0.3]));
        let (x, p, free) = (problem.start(), draw.normals(6, 1.0), problem.penalty());
        let value = |t: &[f64]| -> f64 {
            let term = |(j, price): (usize, f64)| {
                0.5 * (t[j] - p[j]).powi(2) + tau * (epsilon * (t[j] - x[j]).abs() + price)
            };
            paid(&problem, t).into_iter().enumerate().map(term).sum()
        };
        let stepped = |penalty: &Penalty| {
            let mut point = p.clone();
            penalty.step(x, &mut point, tau, epsilon).unwrap();
            point
        };
        // The last coordinate is not counted.
        let (alone, limited) = (stepped(free), stepped(&free.clone().with_size_among(size, 5)));
        let on = |support: u32| {
            Vec::from_iter(
                (0..6).map(|j| if j == 5 || support >> j & 1 == 1 { alone[j] } else { 0.0 }),
            )
        };
        let supports = (0..32_u32).filter(|it| it.count_ones() as usize <= size);
        let least = supports.map(|it| value(&on(it))).fold(f64::INFINITY, f64::min);
        assert!((value(&limited) - least).abs() < 1e-12, "seed {seed}");
        assert!(limited[..5].iter().filter(|&&t| t != 0.0).count() <= size);
    }
}

#[test]
fn only_a_full_support_excuses_a_steep_zero() {
    let loss = eht_problems::LeastSquares::new(ndarray::Array2::<f64>::eye(3), vec![3.0, 2.0, 0.0])
        .unwrap();
    let residual = |size| {
        let problem =
            Problem::new(&loss, Penalty::new(3, 0.0, 0.0).unwrap().with_size(size)).unwrap();
        problem.residual(&[3.0, 0.0, 0.0])
    };
    assert_eq!([residual(1).unwrap(), residual(2).unwrap()], [0.0, 2.0]);
    assert!(matches!(residual(0), Err(Error::TooManyNonzeros { .. })));
}

#[test]
fn every_method_ends_stationary_within_the_size_or_is_refused() {
    for seed in 0..20 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let penalty = draw.problem(&*loss).penalty().clone().with_size(2);
        let (problem, options) =
            (Problem::new(&*loss, penalty).unwrap(), Options::new().with_tolerance(1e-6));
        for method in every_method().iter().filter(|method| method.takes_size()) {
            let solution = solve(&problem, &**method, &options, None).unwrap();
            assert_eq!(solution.status(), Status::Stationary, "seed {seed}");
            assert!(solution.nonzeros() <= 2 && problem.residual(solution.x()).unwrap() <= 1e-6);
        }
        assert!(matches!(
            solve(&problem, &CoordinateDescent::new(), &options, None),
            Err(Error::SizeNotTaken)
        ));
    }
}
