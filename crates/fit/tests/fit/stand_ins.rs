//! The columns that could take a selected one's place.

use eht_fit::{Fit, Select};
use ndarray::{Array1, Axis};
use sprs::CsMat;

use crate::{correlated, fit, labels, narrow, normals, random, regression};

#[test]
fn they_are_the_heaviest_swaps_by_their_likelihood() {
    let random = &mut random(4);
    // It is tall enough for the columns to be shortlisted.
    let a = correlated(random, (600, 40), 0.97);
    let y = 0.2 * (&a.column(5) - &a.column(33)) + normals(random, 600);
    let path =
        fit(false, &a, &y).with_settings(narrow(2)).with_select(Select::Size(2)).run().unwrap();
    let selected = path.selected().columns();
    assert!(path.stand_ins().concat().len() > 4);
    for (at, found) in path.stand_ins().iter().enumerate() {
        let weight = |j: usize| {
            let pair = a.select(Axis(1), &[j, selected[1 - at]]);
            let swapped = fit(false, &pair, &y).with_select(Select::Size(2)).run().unwrap();
            (swapped.selected().loss() / path.selected().loss()).powf(-0.5 * 597.0)
        };
        let mut weights =
            Vec::from_iter((0..40).filter(|&j| j != selected[1 - at]).map(|j| (j, weight(j))));
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (total, mut sum) = (weights.iter().map(|it| it.1).sum::<f64>(), 0.0);
        let is_needed = |&(_, weight): &(usize, f64)| {
            sum += weight;
            sum - weight < 0.95 * total
        };

        assert_eq!(
            *found,
            Vec::from_iter(weights.into_iter().take_while(is_needed).map(|it| it.0))
        );
    }
}

#[test]
fn they_hold_the_true_column_where_the_selected_one_is_false() {
    for is_logistic in [false, true] {
        let (mut alone, mut held) = (0, 0);
        for seed in 0..40 {
            let random = &mut random(seed);
            let a = correlated(random, (300, 40), 0.98);
            let y = match is_logistic {
                true => labels(random, &(0.8 * &a.column(17))),
                false => 0.35 * &a.column(17) + normals(random, 300),
            };
            let path = fit(is_logistic, &a, &y)
                .with_settings(narrow(1))
                .with_select(Select::Size(1))
                .run()
                .unwrap();
            alone += usize::from(path.selected().columns() == [17]);
            held += usize::from(path.stand_ins()[0].contains(&17));
        }
        assert!(held >= 36 && alone <= 25, "{held} and {alone} of 40");
    }
}

#[test]
fn a_repeat_stands_in_unless_its_bounds_forbid_that() {
    for noise in [0.0, 0.5] {
        let (mut a, y) = regression(1, noise);
        let repeat: Array1<f64> = 2.0 - &a.column(1);
        a.column_mut(7).assign(&repeat);
        let stand_ins = |fit: Fit<'_>| fit.run().unwrap().stand_ins().to_vec();
        let expected = [vec![1, 7], vec![3], vec![6]];
        assert_eq!(stand_ins(fit(false, &a, &y)), expected);
        assert_eq!(stand_ins(fit(false, CsMat::csc_from_dense(a.view(), 0.0), &y)), expected);
        assert_eq!(stand_ins(fit(false, &a, &y).with_kept([3])), [vec![1, 7], vec![6]]);
        assert_eq!(stand_ins(fit(false, &a, &y).with_column_bounds(7, 0.0, f64::INFINITY))[0], [1]);
    }
}
