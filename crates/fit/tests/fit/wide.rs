//! Tables so large that the search prices only some columns, from caches.

use eht_fit::Path;
use ndarray::{Array1, Array2, Axis};
use sprs::CsMat;

use crate::{assert_close, assert_same_path, correlated, fit, labels, normals, random};

const SHAPE: (usize, usize) = (250, 700);

/// Column 101 matters, though it has no slope until column 100 is in. Column 500 has one vast entry,
/// beside which a coarse copy shows nothing of the rest. All entries are exact in `f32`.
fn table(seed: u64, rho: f64) -> (Array2<f64>, Array1<f64>) {
    let random = &mut random(seed);
    let mut a = correlated(random, SHAPE, rho).mapv(|entry| f64::from(entry as f32));
    let y =
        2.0 * (&a.column(100) - rho * &a.column(101)) + a.column(7) - a.column(333) + a.column(500);
    a[[0, 500]] = 1e4;
    (a, y + 0.7 * normals(random, SHAPE.0))
}

/// The least RSS of an intercept, these columns and any one other.
fn best_add(a: &Array2<f64>, y: &Array1<f64>, columns: &[usize], weights: &Array1<f64>) -> f64 {
    let roots = weights.sqrt();
    let (mut rest, mut residual) = (a * &roots.view().insert_axis(Axis(1)), y * &roots);
    for j in [None].into_iter().chain(columns.iter().map(Some)) {
        let column = j.map_or(roots.clone(), |&j| rest.column(j).to_owned());
        let unit = &column / column.dot(&column).sqrt();
        residual = &residual - unit.dot(&residual) * &unit;
        let shares = unit.dot(&rest);
        rest.outer_iter_mut().zip(&unit).for_each(|(mut row, &u)| row.scaled_add(-u, &shares));
    }
    let gains = residual.dot(&rest).pow2() / rest.pow2().sum_axis(Axis(0));
    let others = gains.indexed_iter().filter(|(j, _)| !columns.contains(j));
    residual.dot(&residual) - others.fold(0.0, |most, (_, gain)| gain.max(most))
}

#[test]
fn no_add_or_swap_of_any_column_improves_the_path() {
    for (seed, rho) in [(0, 0.3), (1, 0.8)] {
        let (a, y) = table(seed, rho);
        let weights = Array1::from_shape_fn(SHAPE.0, |i| (i % 4) as f64);
        let fit = fit(false, &a, &y).with_weights(&weights);
        let path = fit.with_max_size(9).with_beam(2).run().unwrap();
        assert_eq!(path.models()[5].columns(), [7, 100, 101, 333, 500]);
        for pair in path.models().windows(2) {
            assert!(best_add(&a, &y, pair[0].columns(), &weights) > pair[1].loss() * (1.0 - 1e-9));
        }
        let last = &path.models()[9];
        for &out in last.columns() {
            let rest = Vec::from_iter(last.columns().iter().copied().filter(|&j| j != out));
            assert_close(best_add(&a, &y, &rest, &weights), last.loss(), 1e-9);
        }
    }
}

/// A sparse table is screened by exact entries, and a dense one by its coarse copy.
#[test]
fn every_way_of_storing_a_table_gives_one_path() {
    let (mut a, y) = table(2, 0.6);
    a.mapv_inplace(|entry| if entry.abs() < 0.8 { 0.0 } else { entry });
    let (singles, classes) = (a.mapv(|entry| entry as f32), labels(&mut random(0), &y));
    for (is_logistic, y) in [(false, &y), (true, &classes)] {
        let run = |a: eht_fit::Matrix<'_>| -> Path {
            fit(is_logistic, a, y).with_max_size(7).run().unwrap()
        };
        let expected = run((&a).into());
        assert_same_path(&run((&singles).into()), &expected, |j| j);
        assert_same_path(&run(CsMat::csc_from_dense(a.view(), 0.0).into()), &expected, |j| j);
    }
}

/// Rows that come twenty times make a large table with the same best subsets.
#[test]
fn a_tall_logistic_table_gets_the_path_of_its_small_twin() {
    let random = &mut random(3);
    let a = correlated(random, (600, 10), 0.7);
    let y = labels(random, &(&a.column(1) - &a.column(2) + 0.3 * &a.column(6) - 1.0));
    let rows = Vec::from_iter((0..20 * 600).map(|i| i % 600));
    let (tall, tall_y) = (a.select(Axis(0), &rows), y.select(Axis(0), &rows));
    let expected = fit(true, &a, &y).run().unwrap();
    let found = fit(true, &tall, &tall_y).run().unwrap();
    assert_eq!(found.models().len(), 11);
    for (found, expected) in found.models().iter().zip(expected.models()) {
        assert_eq!(found.columns(), expected.columns());
        assert_close(found.loss(), expected.loss(), 1e-9);
    }
}
