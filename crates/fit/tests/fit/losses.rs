//! Every family, alone and with groups, against fits of every subset.

use std::sync::Arc;

use eht_fit::{Fit, Folds, Matrix, Model, Proof, Select};
use eht_linalg::Access;
use eht_problems::family::{self, Family, IntoFamily, Response};
use ndarray::{Array1, Array2, Axis};
use rand::RngExt;
use sprs::CsMat;

use crate::resources::on_threads;
use crate::{assert_close, assert_same_path, correlated, labels, normals, random};

/// A seeded table for a family. Columns 1 and 3 matter.
#[derive(Clone)]
pub struct Case {
    family: Arc<dyn Family>,
    pub a: Array2<f64>,
    pub y: Array1<f64>,
    times: Array1<f64>,
}

impl Case {
    pub fn draw(family: impl IntoFamily, shape: (usize, usize), seed: u64) -> Self {
        let family = family.into_family();
        let random = &mut random(seed);
        let a = correlated(random, shape, 0.7);
        let (scores, noise) = (&a.column(1) - &a.column(3), normals(random, shape.0));
        let mut wait = |score: f64| -random.random::<f64>().ln() * (-score).exp();
        // Rounding ties many of the times.
        let times = scores.mapv(|score| (4.0 * wait(score)).ceil());
        let y = match family.response() {
            Response::TwoClasses => labels(random, &(1.5 * &scores)),
            Response::Counts => ((&scores + 0.3 * &noise).exp() * &times).floor(),
            Response::Classes => (&scores + &noise).mapv(|it| (it + 1.5).clamp(0.0, 2.0).floor()),
            Response::Events => noise.mapv(|it| f64::from(it < 0.8)),
            _ => 2.0 * scores + noise.mapv(|it| it * it.abs()),
        };
        Self { family, a, y, times }
    }

    pub fn fit(&self) -> Fit<'_> {
        self.fit_on(&self.a)
    }

    pub fn fit_on<'a>(&self, a: impl Into<Matrix<'a>>) -> Fit<'a> {
        let fit = Fit::new(self.family.clone(), a, &self.y).unwrap();
        match self.family.response() {
            Response::Counts | Response::Events => fit.with_times(&self.times).unwrap(),
            _ => fit,
        }
    }

    pub fn rows(&self, rows: &[usize]) -> Self {
        let [y, times] = [&self.y, &self.times].map(|it| it.select(Axis(0), rows));
        Self { a: self.a.select(Axis(0), rows), y, times, family: self.family.clone() }
    }
}

/// The losses of all unions of so many groups, from the least.
fn enumerated(fit: &Fit<'_>, groups: &[Vec<usize>], size: usize) -> Vec<f64> {
    let of_subset = |bits: u32| {
        let is_in =
            |j: usize| (0..groups.len()).any(|g| bits >> g & 1 == 1 && groups[g].contains(&j));
        let left_out = (0..groups.concat().len()).filter(|&j| !is_in(j));
        let alone = left_out.fold(fit.clone(), |fit, j| fit.with_column_bounds(j, 0.0, 0.0));
        let kept = (0..groups.concat().len()).filter(|&j| is_in(j));
        alone.with_kept(kept).run().unwrap().selected().loss()
    };
    let subsets = (0..1_u32 << groups.len()).filter(|bits| bits.count_ones() as usize == size);
    let mut losses: Vec<f64> = subsets.map(of_subset).collect();
    losses.sort_by(f64::total_cmp);
    losses
}

#[test]
fn every_size_has_the_best_columns_or_groups_and_the_true_runner_up() {
    let singles: Vec<_> = (0..6).map(|j| vec![j]).collect();
    let joined = vec![vec![0, 3], vec![1], vec![2, 4, 5], vec![6]];
    for (seed, family) in family::all().into_iter().enumerate() {
        for (groups, lower) in
            [(&singles, f64::NEG_INFINITY), (&joined, f64::NEG_INFINITY), (&joined, -0.2)]
        {
            let family = family.with_parameter("huber_delta", 1.0).unwrap_or(family.clone());
            let case = Case::draw(family.clone(), (70, groups.concat().len()), seed as u64);
            let fit = case.fit().with_bounds(lower, f64::INFINITY);
            let grouped = groups.iter().fold(fit.clone(), |fit, it| fit.with_group(it.clone()));
            let path = grouped.run().unwrap();
            assert_eq!(path.models().len(), groups.len() + 1, "{family:?}");
            for (size, model) in path.models().iter().enumerate() {
                let losses = enumerated(&fit, groups, size);
                assert_close(model.loss(), losses[0], 1e-8);
                assert!(model.coefficients().iter().all(|&it| it >= lower));
                if let Some(&second) = losses.get(1) {
                    assert_close(model.runners_up()[0].1, second, 1e-7);
                }
                let is_whole =
                    |group: &Vec<usize>| group.iter().all(|j| model.columns().contains(j));
                assert_eq!(groups.iter().filter(|it| is_whole(it)).count(), size);
            }
        }
    }
}

#[test]
fn a_weight_of_two_is_that_row_twice_and_a_sparse_matrix_is_the_dense_one() {
    for family in family::all() {
        let case = Case::draw(family.clone(), (60, 5), 7);
        let weights: Vec<f64> = (0..60).map(|i| f64::from(i % 4)).collect();
        let repeated: Vec<usize> = (0..60).flat_map(|i| vec![i; i % 4]).collect();
        let folds = |rows: &[usize]| Folds::given(rows.iter().map(|i| i % 3));
        let expected = case.rows(&repeated);
        let expected = expected.fit().with_kept([4]).with_folds(folds(&repeated)).run().unwrap();
        let sparse = CsMat::csc_from_dense(case.a.view(), 0.0);
        for fit in [case.fit(), case.fit_on(sparse)] {
            let fit = fit.with_weights(&weights[..]).with_kept([4]);
            let found = fit.with_folds(folds(&Vec::from_iter(0..60))).run().unwrap();
            assert_same_path(&found, &expected, |j| j);
        }
    }
}

#[test]
fn poisson_and_huber_fits_are_proved_and_the_others_say_why_not() {
    let proof = Proof::Full { max_seconds: f64::INFINITY };
    for family in family::all() {
        let case = Case::draw(family.clone(), (80, 7), 3);
        let (fit, name) = (case.fit().with_proof(proof), family.name());
        match fit.clone().with_beam(1).run() {
            Ok(path) => assert!(path.models().iter().all(Model::is_proved), "{name}"),
            Err(error) => {
                assert!(["cox", "multinomial"].contains(&name), "{name}");
                assert_eq!(error.to_string(), format!("there are no proofs for the loss {name}"));
            }
        }
        assert!(fit.clone().with_group([0, 1]).run().is_err());
        assert!(fit.with_select(Select::Predict).run().is_err());
    }
}

#[test]
fn huber_fits_pass_over_outliers_in_any_units() {
    let huber = family::named("huber").unwrap();
    // The pilot has every column of the first table, and is grown in the second.
    for shape in [(120, 6), (120, 40)] {
        let (mut case, noise) = (Case::draw(huber.clone(), shape, 5), normals(&mut random(6), 120));
        case.y = 1e6 * (&case.a.column(1) - &case.a.column(3) + 0.05 * noise);
        case.y.iter_mut().step_by(12).for_each(|y| *y += 1e9);
        let path = case.fit().with_max_size(4).with_beam(2).run().unwrap();
        assert_eq!(path.selected().columns(), [1, 3]);
        assert_close(path.selected().coefficients()[0], 1e6, 0.03);
        assert_close(path.loss_parameters()[0].1, 1.345 * 0.05e6, 0.3);
    }
}

#[test]
fn a_matrix_by_rows_gives_the_same_fit_without_its_copy() {
    let small = family::all().into_iter().map(|family| (family, (61, 13), Select::Predict));
    let large = family::all()
        .into_iter()
        .take(2)
        .flat_map(|it| [(90, 1301), (9001, 11)].map(|shape| (it.clone(), shape, Select::Size(3))));
    for (family, shape, select) in small.chain(large) {
        let case = Case::draw(family.clone(), shape, 3);
        let singles = case.a.mapv(|it| it as f32);
        for view in [Matrix::from(&case.a), Matrix::from(&singles)] {
            let fit = |access| {
                case.fit_on(Matrix::from(view.clone().into_operator(access).unwrap()))
                    .with_select(select)
            };
            let [one, three] =
                [1, 3].map(|threads| on_threads(threads, || fit(Access::InPlace).run().unwrap()));
            assert_eq!(format!("{one:?}"), format!("{three:?}"));
            assert_same_path(&one, &fit(Access::ByColumns).run().unwrap(), |j| j);
        }
    }
}
