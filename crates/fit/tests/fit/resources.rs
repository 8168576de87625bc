//! Threads, memory and cancelling.

use std::sync::{Arc, Mutex};

use eht_core::Control;
use eht_fit::{Fit, Folds};
use ndarray::{Array1, s};
use rand::RngExt;
use sprs::TriMat;

use crate::{correlated, fit, labels, normals, random};

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let random = &mut random(1);
    for shape in [(150, 6001), (9001, 7)] {
        let a = correlated(random, shape, 0.7);
        let y = &a.column(1) - &a.column(shape.1 - 1) + normals(random, shape.0);
        for (is_logistic, y) in [(true, labels(random, &y)), (false, y)] {
            let fit = fit(is_logistic, &a, &y).with_max_size(6).with_folds(Folds::random(2, 1));
            let [one, three] =
                [1, 3].map(|threads| format!("{:?}", on_threads(threads, || fit.run().unwrap())));
            assert_eq!(one, three);
        }
    }
}

/// The most that it holds at once, on the one thread that does all its work.
fn peak_bytes<'a>(fit: impl FnOnce() -> Fit<'a> + Send) -> usize {
    let run = || assert_eq!(fit().with_max_size(10).run().unwrap().models().len(), 11);
    on_threads(1, || allocation_counter::measure(run).bytes_max as usize)
}

#[test]
fn a_wide_fit_adds_less_than_twice_its_data() {
    let random = &mut random(2);
    let a = correlated(random, (100, 20_000), 0.5);
    let y = normals(random, 100) + a.slice(s![.., 3]);
    assert!(peak_bytes(|| fit(false, &a, &y)) < 2 * 8 * a.len());

    let (rows, columns, count) = (10_000, 20_000, 400_000);
    let mut entries = TriMat::new((rows, columns));
    for entry in normals(random, count) {
        entries.add_triplet(random.random_range(0..rows), random.random_range(0..columns), entry);
    }
    let (sparse, y): (_, Array1<f64>) = (entries.to_csc::<usize>(), normals(random, rows));
    assert!(peak_bytes(|| fit(false, &sparse, &y).with_beam(1)) < 2 * 16 * count);
}

#[test]
fn a_control_sees_every_path_and_can_cancel() {
    let (a, y) = crate::regression(1, 1.0);
    let run = |cancels: bool| {
        let (handle, reports) = (Control::new(), Arc::new(Mutex::new(Vec::new())));
        let seen = Arc::clone(&reports);
        let control = handle.clone().with_watcher(move |progress| {
            seen.lock().unwrap().push((progress.done, progress.total));
            if cancels {
                handle.cancel();
            }
        });
        let outcome =
            fit(false, &a, &y).with_folds(Folds::random(3, 1)).with_control(control).run();
        (
            outcome.map(drop).map_err(|it| it.to_string()),
            reports.lock().unwrap().iter().copied().max(),
        )
    };
    assert_eq!(run(false), (Ok(()), Some((4, 4))));
    assert_eq!(run(true), (Err("the work was cancelled".to_owned()), Some((0, 4))));
}
