//! The certificate against enumeration, on least squares in three variables.

use eht_core::{Options, Problem, Status, solve};
use eht_linalg::Cholesky;
use eht_problems::LeastSquares;
use ndarray::{Array1, Array2, Axis};

use crate::{Draw, every_method};

const N: usize = 3;
const NUDGE: f64 = 1e-6;

fn is_inside(problem: &Problem<'_>, x: &[f64]) -> bool {
    (0..N).all(|j| problem.penalty().lower()[j] <= x[j] && x[j] <= problem.penalty().upper()[j])
}

/// Every point of the box whose coordinates are each 0, at a bound, or fitted by least squares.
/// All local minimisers are among them.
fn candidates(a: &Array2<f64>, b: &Array1<f64>, problem: &Problem<'_>) -> Vec<Vec<f64>> {
    let (lower, upper) = (problem.penalty().lower(), problem.penalty().upper());
    let point = |pattern: usize| {
        let role = |j: usize| pattern >> (2 * j) & 3;
        let mut x: Array1<f64> = (0..N).map(|j| [0.0, 0.0, lower[j], upper[j]][role(j)]).collect();
        let free: Vec<usize> = (0..N).filter(|&j| role(j) == 1).collect();
        if !free.is_empty() {
            let columns = a.select(Axis(1), &free);
            let gram =
                Vec::from_iter(columns.t().dot(&columns).outer_iter().map(|row| row.to_vec()));
            let (right, mut fit) = (columns.t().dot(&(b - a.dot(&x))).to_vec(), Vec::new());
            Cholesky::new(&gram, 0..free.len()).solve(&right, &mut fit);
            free.iter().zip(fit).for_each(|(&j, value)| x[j] = value);
        }
        x.to_vec()
    };
    let points = (0..1 << (2 * N)).map(point);
    points.filter(|x| x.iter().all(|x| x.is_finite()) && is_inside(problem, x)).collect()
}

/// The steepest fall of F itself, over nudges of at most `moved` coordinates.
fn steepest_fall(problem: &Problem<'_>, x: &[f64], moved: usize) -> f64 {
    let directions =
        (0..27).map(|code| [code % 3, code / 3 % 3, code / 9].map(|digit| f64::from(digit - 1)));
    directions
        .filter(|direction| direction.iter().filter(|&&entry| entry != 0.0).count() <= moved)
        .map(|direction| (0..N).map(|j| x[j] + NUDGE * direction[j]).collect::<Vec<_>>())
        .filter(|near| is_inside(problem, near))
        .map(|near| (problem.objective(x).unwrap() - problem.objective(&near).unwrap()) / NUDGE)
        .fold(0.0, f64::max)
}

#[test]
fn the_residual_is_zero_at_the_local_minimisers_and_nowhere_else() {
    let (mut minimisers, mut others) = (0, 0);
    for seed in 0..150 {
        let mut draw = Draw::new(seed);
        let (a, b) = (draw.matrix(6, N), Array1::from(draw.normals(6, 2.0)));
        let loss = LeastSquares::new(&a, &b).unwrap();
        let problem = draw.problem(&loss);

        let mut local = Vec::new();
        for x in candidates(&a, &b, &problem) {
            let residual = problem.residual(&x).unwrap();
            assert!((residual - steepest_fall(&problem, &x, 1)).abs() < 1e-4, "seed {seed}: {x:?}");
            let is_local = steepest_fall(&problem, &x, N) < 1e-7;
            assert_eq!(residual < 1e-9, is_local, "seed {seed}: {x:?}");
            if is_local {
                minimisers += 1;
                local.push(x);
            } else {
                others += 1;
            }
        }
        for method in every_method() {
            let solution = solve(&problem, &*method, &Options::new(), None).unwrap();
            let is_near =
                |x: &Vec<f64>| x.iter().zip(solution.x()).all(|(a, b)| (a - b).abs() < 1e-5);
            assert_eq!(solution.status(), Status::Stationary, "seed {seed}");
            assert!(local.iter().any(is_near), "seed {seed}: {:?}", solution.x());
        }
    }
    assert!(minimisers > 500 && others > 500);
}
