//! Rows in time order and repeated subjects, and independent rows that only look like them.

use eht_fit::{Clue, Fit, FitSettings, Folds, Path, Remedy, RowLabels, Select};
use eht_problems::family::Poisson;
use ndarray::{Array1, Array2, Axis};
use rand::seq::SliceRandom;

use crate::{assert_close, assert_same_path, correlated, fit, labels, narrow, normals, random};

const TRUE: [usize; 2] = [3, 7];

fn with_signal(a: Array2<f64>, noise: Array1<f64>) -> (Array2<f64>, Array1<f64>) {
    let y = 1.5 * (&a.column(3) - &a.column(7)) + noise;
    (a, y)
}

fn walks(seed: u64) -> (Array2<f64>, Array1<f64>) {
    let mut all = correlated(&mut random(seed), (300, 35), 0.0);
    all.accumulate_axis_inplace(Axis(0), |before, own| *own += before);
    let (a, noise) = all.view().split_at(Axis(1), 34);
    with_signal(a.to_owned(), noise.column(0).to_owned())
}

/// 40 subjects of 8 visits, in a random order; and each row's subject. `jitter` varies the columns between visits.
fn visits(seed: u64, jitter: f64) -> (Array2<f64>, Array1<f64>, Vec<usize>) {
    let random = &mut random(seed);
    let mut who = Vec::from_iter((0..320).map(|i| i / 8));
    who.shuffle(random);
    let a = correlated(random, (40, 34), 0.0).select(Axis(0), &who)
        + jitter * correlated(random, (320, 34), 0.0);
    let (a, y) =
        with_signal(a, normals(random, 40).select(Axis(0), &who) + 0.3 * normals(random, 320));
    (a, y, who)
}

fn false_columns(path: &Path) -> usize {
    path.selected().columns().iter().filter(|j| !TRUE.contains(j)).count()
}

fn independent() -> FitSettings {
    FitSettings { independent: true, ..narrow(12) }
}

fn in_order(
    a: &Array2<f64>,
    y: &Array1<f64>,
    key: impl Fn(usize) -> f64,
) -> (Array2<f64>, Array1<f64>) {
    let mut rows = Vec::from_iter(0..y.len());
    rows.sort_by(|&i, &k| key(i).total_cmp(&key(k)));
    (a.select(Axis(0), &rows), y.select(Axis(0), &rows))
}

#[test]
fn walks_and_visits_select_the_true_columns_and_few_others() {
    let adjacent = |seed| {
        let (a, y, who) = visits(seed, 0.3);
        in_order(&a, &y, |i| who[i] as f64)
    };
    let shuffled = |seed| {
        let (a, y, _) = visits(seed, 0.0);
        (a, y)
    };
    let kinds: [(&dyn Fn(u64) -> _, _); 3] = [
        (&walks, Clue::Neighbours),
        (&adjacent, Clue::Neighbours),
        (&shuffled, Clue::RepeatedValues),
    ];
    for (table, clue) in kinds {
        let (mut ours, mut plain) = (0, 0);
        for seed in 0..3 {
            let (a, y) = table(seed);
            let path = fit(false, &a, &y).with_settings(narrow(12)).run().unwrap();
            let found = path.dependence().unwrap();
            assert_eq!((found.clue, found.remedy), (clue, Remedy::Decorrelation));
            assert!(clue != Clue::RepeatedValues || found.subjects == Some(40));
            assert!(TRUE.iter().all(|j| path.selected().columns().contains(j)));
            // The intercept is that of the caller's rows.
            let predictions = Array1::from(path.selected().predict(&a).unwrap());
            assert_close(predictions.mean().unwrap(), y.mean().unwrap(), 1e-9);
            ours += false_columns(&path);
            plain += false_columns(&fit(false, &a, &y).with_settings(independent()).run().unwrap());
        }
        assert!(ours <= 2 && plain >= 15, "{ours} false columns, and {plain} for independent rows");
    }
}

#[test]
fn classes_and_counts_of_repeated_subjects_select_no_noise() {
    let (a, y, _) = visits(5, 0.0);
    let noise = &y - 1.5 * (&a.column(3) - &a.column(7));
    let classes = labels(&mut random(1), &(3.0 * &noise));
    let counts = noise.mapv(|score| (1.0 + score).exp().round());
    for own in [fit(true, &a, &classes), Fit::new(&Poisson, &a, &counts).unwrap()] {
        let path = own.clone().with_settings(narrow(8)).run().unwrap();
        assert_eq!(
            (path.dependence().unwrap().remedy, path.selected().size()),
            (Remedy::Discount, 0)
        );
        assert!(own.with_settings(independent()).run().unwrap().selected().size() > 1);
    }
}

#[test]
fn no_rule_leaks_a_subject_across_its_folds() {
    let (a, y, _) = visits(2, 0.0);
    let noise = &y - 1.5 * (&a.column(3) - &a.column(7));
    let held_out = |fit: Fit<'_>| fit.describe(&fit.run().unwrap()).unwrap().held_out_measures[0].1;
    for rule in [Select::Predict, Select::Cv, Select::Aic, Select::Size(6)] {
        let with = |settings| {
            fit(false, &a, &noise)
                .with_settings(settings)
                .with_select(rule)
                .with_folds(Folds::from(5))
        };
        let (ours, leaky) = (held_out(with(narrow(12))), held_out(with(independent())));
        assert!(ours < 0.15 && leaky > 0.3, "{rule:?}: {ours} and {leaky}");
    }
}

#[test]
fn independent_rows_give_one_path_however_they_are_sorted() {
    let random = &mut random(3);
    let a = correlated(random, (300, 34), 0.5);
    // The square is not among the columns, so the residuals follow the first column and the target.
    let y = a.column(0).mapv(|it| 2.0 * it + it * it) + a.column(5) + normals(random, 300);
    let classes = labels(random, &y);
    for (is_logistic, y) in [(false, y), (true, classes)] {
        let expected = fit(is_logistic, &a, &y)
            .with_settings(FitSettings { independent: true, ..narrow(4) })
            .run()
            .unwrap();
        let keys: [&dyn Fn(usize) -> f64; 4] =
            [&|i| y[i], &|i| -y[i], &|i| a[[i, 0]], &|i| 100.0 * (i % 15) as f64 + y[i]];
        for key in keys {
            let (a, y) = in_order(&a, &y, key);
            let path = fit(is_logistic, &a, &y).with_settings(narrow(4)).run().unwrap();
            assert_eq!(path.dependence(), None);
            assert_same_path(&path, &expected, |j| j);
        }
    }
}

#[test]
fn wandering_columns_beside_independent_noise_are_fitted_as_they_are() {
    let (a, y) = with_signal(walks(4).0, normals(&mut random(9), 300));
    let path = fit(false, &a, &y).with_settings(narrow(6)).run().unwrap();
    assert_eq!((path.dependence(), path.selected().columns()), (None, &TRUE[..]));
}

#[test]
fn a_stated_order_gives_one_path_for_any_order_of_the_rows() {
    let (a, y) = walks(6);
    let mut rows = Vec::from_iter(0..300);
    rows.shuffle(&mut random(1));
    let run = |rows: &[usize], rows_a_time: usize| {
        let (a, y) = (a.select(Axis(0), rows), y.select(Axis(0), rows));
        let labels = RowLabels {
            subjects: None,
            order: Some(rows.iter().map(|i| i / rows_a_time).collect()),
        };
        fit(false, &a, &y)
            .with_settings(narrow(4))
            .with_folds(Folds::from(4))
            .with_row_labels(labels)
            .run()
            .unwrap()
    };
    for rows_a_time in [1, 3] {
        let path = run(&rows, rows_a_time);
        assert_eq!((path.dependence().unwrap().clue, path.folds()), (Clue::Stated, 4));
        assert_same_path(&path, &run(&Vec::from_iter(0..300), rows_a_time), |j| j);
    }
}

#[test]
fn labels_that_cannot_be_followed_are_refused() {
    let (a, y, who) = visits(1, 0.3);
    let error = |subjects: Vec<usize>, settings| {
        let labels = RowLabels { subjects: Some(subjects), order: None };
        fit(false, &a, &y)
            .with_settings(settings)
            .with_row_labels(labels)
            .run()
            .unwrap_err()
            .to_string()
    };
    assert!(error(vec![0; 320], narrow(3)).contains("one subject"));
    assert!(error(vec![0, 1], narrow(3)).contains("2 labels, but need 320"));
    assert!(error(who, independent()).contains("`independent` does not go with `subject`"));
}

#[test]
fn copies_count_as_weights_and_share_a_fold() {
    let random = &mut random(8);
    let (a, y) = (correlated(random, (60, 34), 0.0), normals(random, 60));
    let counts = Array1::from_shape_fn(60, |i| (1 + i % 4) as f64);
    let rows = Vec::from_iter((0..60).flat_map(|i| vec![i; 1 + i % 4]));
    let (copies, targets) = (a.select(Axis(0), &rows), y.select(Axis(0), &rows));
    let copied = fit(false, &copies, &targets).with_settings(narrow(5));
    let weighted = fit(false, &a, &y).with_settings(narrow(5)).with_weights(counts);
    assert_same_path(&copied.run().unwrap(), &weighted.run().unwrap(), |j| j);

    let validated = copied.with_select(Select::Size(5)).with_folds(Folds::from(5));
    let path = validated.run().unwrap();
    assert_eq!(path.dependence().unwrap().remedy, Remedy::None);
    assert!(validated.describe(&path).unwrap().held_out_measures[0].1 < 0.0);
}
