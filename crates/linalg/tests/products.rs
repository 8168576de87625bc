//! The tuned products, held to two gemv.

use std::sync::Arc;

use eht_linalg::{Access, BlasMatrix, Estimates, Matrix, Operator, Result};
use ndarray::{Array2, ArrayView2, Axis, Slice};
use sprs::{CsMat, CsMatI};

trait InPlace<'a>: Into<Matrix<'a>> {
    fn in_place(self) -> Result<Arc<dyn Operator + 'a>> {
        self.into().into_operator(Access::InPlace)
    }
}

impl<'a, M: Into<Matrix<'a>>> InPlace<'a> for M {}

/// Small whole numbers, a third of them 0. Every order of summation then gives the same bits.
fn whole_numbers(shape: (usize, usize)) -> Array2<f64> {
    Array2::from_shape_fn(shape, |(i, j)| match (7 * i + j * j + i * j / 5) % 11 {
        0..3 => 0.0,
        rest => rest as f64 - 6.0,
    })
}

fn every_nth(gap: usize, n: usize) -> Vec<f64> {
    (0..n).map(|j| if j % gap == 0 { (j % 5 + 1) as f64 } else { 0.0 }).collect()
}

/// Ax; then r and Aᵀr for a link that depends on the row; then Aᵀr by itself.
fn products(a: &dyn Operator, x: &[f64]) -> [Vec<f64>; 4] {
    let (m, n) = a.shape();
    let [mut image, mut r, mut fused, mut back] = [m, m, n, n].map(|len| vec![f64::NAN; len]);
    let link = |first: usize, part: &mut [f64]| {
        (first..).zip(part).for_each(|(row, score)| *score = 2.0 * *score - (row % 7) as f64);
    };
    a.apply(x, &mut image);
    a.apply_then_adjoint(x, &link, &mut r, &mut fused);
    a.adjoint(&r, &mut back);
    [image, r, fused, back]
}

fn compressed(a: ArrayView2<'_, f64>) -> [Arc<dyn Operator>; 2] {
    let by_columns = CsMatI::<f64, u32>::csc_from_dense(a, 0.0);
    [CsMat::csr_from_dense(a, 0.0).in_place().unwrap(), by_columns.in_place().unwrap()]
}

fn in_f32(a: ArrayView2<'_, f64>) -> Arc<dyn Operator> {
    a.mapv(|entry| entry as f32).in_place().unwrap()
}

fn check_products(a: ArrayView2<'_, f64>, operators: &[Arc<dyn Operator + '_>]) {
    let plain = BlasMatrix::new(a).unwrap();
    for gap in [1, 3, 5, 40] {
        let x = every_nth(gap, a.ncols());
        let expected = products(&plain, &x);
        for (number, operator) in operators.iter().enumerate() {
            assert!(products(&**operator, &x) == expected, "{:?}, {number}, gap {gap}", a.dim());
        }
    }
}

#[test]
fn the_plain_products_match_a_sum_by_hand() {
    let a = ndarray::array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
    let found = products(&BlasMatrix::new(a.view()).unwrap(), &[1.0, 0.0, -1.0]);
    let back = vec![-24.0, -33.0, -42.0];
    assert_eq!(found, [vec![-2.0, -2.0], vec![-4.0, -5.0], back.clone(), back]);
}

#[test]
fn products_are_right_in_every_layout_and_at_every_density() {
    for shape in [
        (1, 1),
        (1, 9),
        (9, 1),
        (37, 12),
        (13, 43),
        (1100, 70),
        (3, 10_003),
        (165, 50),
        (70_000, 3),
    ] {
        let stored = whole_numbers(shape);
        let mut reversed = stored.view();
        reversed.invert_axis(Axis(0));
        let strided = stored.slice_axis(Axis(1), Slice::new(0, None, 2));
        for a in [stored.view(), stored.t(), reversed, strided] {
            let [by_rows, by_columns] = compressed(a);
            check_products(a, &[a.in_place().unwrap(), in_f32(a), by_rows, by_columns]);
        }
    }
}

#[test]
fn products_that_are_split_among_the_cores_are_right() {
    let stored = whole_numbers((2003, 801));
    for a in [stored.view(), stored.t()] {
        let [by_rows, by_columns] = compressed(a);
        check_products(a, &[a.in_place().unwrap(), in_f32(a), by_rows, by_columns]);
    }
}

#[test]
fn a_gram_matrix_does_the_work_of_both_products() {
    for shape in [(1, 1), (9, 8), (37, 12), (50, 43), (3, 1501)] {
        let stored = whole_numbers(shape);
        for a in [stored.view(), stored.t()] {
            let (m, n) = a.dim();
            let gram = a.in_place().unwrap().gram().unwrap();
            for x in [1, 2, 5].map(|gap| every_nth(gap, n)) {
                let [mut expected, mut found] = [(); 2].map(|()| vec![f64::NAN; n]);
                let plain = BlasMatrix::new(a).unwrap();
                plain.apply_then_adjoint(&x, &|_, _| (), &mut vec![0.0; m], &mut expected);
                gram.apply(&x, &mut found);
                assert!(found == expected, "{m}×{n}");
            }
        }
    }
}

/// The lists overlap, outgrow the copies of a matrix stored by rows, and come back.
#[test]
fn chosen_columns_give_their_share_of_the_products() {
    let stored = whole_numbers((231, 305));
    for a in [stored.view(), stored.t()] {
        let ((m, n), plain) = (a.dim(), BlasMatrix::new(a).unwrap());
        let [by_rows, by_columns] = compressed(a);
        for operator in [a.in_place().unwrap(), in_f32(a), by_rows, by_columns] {
            let mut reader = operator.columns().unwrap();
            assert!(reader.most() >= n / 17);
            for (norm, column) in reader.norms().iter().zip(a.columns()) {
                assert_eq!(*norm, column.dot(&column).sqrt());
            }
            for gap in [17, 34, 19, 2, 23, 17, 1000] {
                let x = every_nth(gap, n);
                let list: Vec<usize> = (0..n).step_by(gap).collect();
                let listed = |all: &[f64]| list.iter().map(|&j| all[j]).collect::<Vec<_>>();
                let [image, r, back, _] = products(&plain, &x);
                let (mut found, mut found_back) = (vec![f64::NAN; m], vec![f64::NAN; list.len()]);
                reader.apply(&list, &listed(&x), &mut found);
                reader.adjoint(&list, &r, &mut found_back);
                assert_eq!((found, found_back), (image, listed(&back)), "gap {gap}");
            }
        }
    }
}

/// So many columns are copied at once that the cores share the work.
#[test]
fn many_columns_are_copied_from_rows() {
    let a = whole_numbers((1003, 800));
    let (operator, list) = ((&a).in_place().unwrap(), Vec::from_iter((0..800).step_by(13)));
    let [_, r, back, _] = products(&BlasMatrix::new(a.view()).unwrap(), &every_nth(13, 800));
    let mut found = vec![f64::NAN; list.len()];
    operator.columns().unwrap().adjoint(&list, &r, &mut found);
    assert_eq!(found, Vec::from_iter(back.into_iter().step_by(13)));
}

#[test]
fn a_coarse_product_is_within_its_bound_and_that_is_tight() {
    // Columns of all sizes, some of zeros, and some with one vast entry.
    let entry = |(i, j): (usize, usize)| {
        let size = [1.0, 1e-30, 0.0, 1e30, 3.0][j % 5]
            * if j % 7 == 0 && i == j % 1000 { 1e4 } else { 1.0 };
        f64::from((size * (i as f64 * (j as f64).sqrt() + 1.0).sin()) as f32)
    };
    let by_rows = Array2::from_shape_fn((1091, 1931), entry);
    let by_columns = by_rows.t().as_standard_layout().into_owned().reversed_axes();
    let norm = |v: ndarray::ArrayView1<'_, f64>| v.dot(&v).sqrt();
    for operator in
        [(&by_rows).in_place().unwrap(), (&by_columns).in_place().unwrap(), in_f32(by_rows.view())]
    {
        let (mut reader, mut found) = (operator.columns().unwrap(), Estimates::default());
        // The second vector has the signs of column 1, and so the largest sums that there can be.
        for r in [by_rows.column(4).to_owned(), by_rows.column(1).signum()] {
            assert!(reader.estimate(r.as_slice().unwrap(), &mut found));
            let used = ndarray::aview1(&found.vector);
            assert!(norm((&r - &used).view()) < 1e-4 * norm(used));
            for (j, exact) in used.dot(&by_rows).into_iter().enumerate() {
                assert!((found.products[j] - exact).abs() <= found.errors[j] * norm(used), "{j}");
                assert!(j % 7 == 0 || found.errors[j] < 0.005 * reader.norms()[j] + 1e-150, "{j}");
            }
        }
    }
}

#[test]
fn new_copies_of_columns_displace_the_least_recent() {
    let a = whole_numbers((100, 190)).in_place().unwrap();
    let mut reader = a.columns().unwrap();
    let (stale, active) = ([0, 1, 2, 3], [4, 5, 6, 7, 8, 9]);
    for list in [&stale[..], &active, &[50, 51]] {
        reader.adjoint(list, &[1.0; 100], &mut vec![0.0; list.len()]);
    }
    assert_eq!(reader.cost(&active), active.len());
    assert!(reader.cost(&stale) > stale.len());
}

#[test]
fn the_bits_of_a_large_product_do_not_depend_on_the_threads() {
    let stored = Array2::from_shape_fn((2003, 801), |(i, j)| 1.0 / (1 + i % 97 + j) as f64);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for a in [stored.view(), stored.t()] {
        let (operator, x) = (a.in_place().unwrap(), every_nth(1, a.ncols()));
        let operator = &*operator;
        assert!(products(operator, &x) == one_thread.install(|| products(operator, &x)));
    }
}

#[test]
fn a_large_product_goes_to_the_cores_unless_it_starts_on_a_worker() {
    let a = whole_numbers((4000, 801));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let stays_on_its_thread = || {
        let threads = std::sync::Mutex::new(std::collections::HashSet::new());
        let link = |_, _: &mut [f64]| {
            // Long enough for an idle thread to take any piece that is on offer.
            std::thread::sleep(std::time::Duration::from_micros(50));
            threads.lock().unwrap().insert(std::thread::current().id());
        };
        let operator = (&a).in_place().unwrap();
        operator.apply_then_adjoint(&[1.0; 801], &link, &mut [0.0; 4000], &mut [0.0; 801]);
        threads.into_inner().unwrap() == [std::thread::current().id()].into()
    };
    assert!(pool.install(stays_on_its_thread));
    assert_eq!(stays_on_its_thread(), rayon::current_num_threads() == 1);
}

#[test]
fn a_bad_sparse_matrix_is_refused_like_a_dense_one() {
    let by_rows = CsMat::new((2, 3), vec![0, 1, 2], vec![0, 2], vec![1.0, f64::NAN]);
    for matrix in [by_rows.to_csc(), by_rows] {
        let message = matrix.in_place().err().unwrap().to_string();
        assert_eq!(message, "the matrix holds NaN at [1][2], but must be finite");
    }
    let empty = CsMat::<f64>::zero((0, 3)).in_place().err().unwrap();
    assert_eq!(empty.to_string(), "the matrix is 0×3, but must be at least 1×1");
}

#[test]
fn a_bad_entry_in_f32_is_named() {
    let a = ndarray::array![[1.0, f32::MAX], [2.0, f32::INFINITY]];
    let message = Matrix::from(&a).in_place().err().unwrap().to_string();
    assert_eq!(message, "the matrix holds inf at [1][1], but must be finite");
}

#[test]
fn a_norm_stays_a_bound_when_its_squares_underflow_or_overflow() {
    for size in [1e-200, 1e200] {
        let a = Array2::from_elem((4, 2), size).in_place().unwrap();
        assert!(a.columns().unwrap().norms().iter().all(|&norm| norm >= 2.0 * size));
    }
}

/// CI runs these tests again under this variable, which would prove nothing if it had no effect.
#[cfg(all(debug_assertions, target_arch = "x86_64"))]
#[test]
fn the_loops_of_an_older_cpu_are_taken_when_asked_for() {
    let has_avx2 = is_x86_feature_detected!("avx2");
    let in_use = eht_linalg::instruction_set();
    match std::env::var("EHT_TEST_INSTRUCTIONS") {
        Ok(asked) if has_avx2 => assert_eq!(in_use, asked),
        _ => assert_eq!(in_use.starts_with("AVX"), has_avx2),
    }
}
