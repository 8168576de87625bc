use eht_core::{IntoOperator, Operator};
use ndarray::{Array2, ArrayView2, Axis};

fn by_hand(a: ArrayView2<'_, f64>, x: &[f64]) -> Vec<f64> {
    a.outer_iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
}

/// The entries are small whole numbers, so every order of summation gives the same bits.
#[test]
fn products_are_right_in_every_layout_and_at_every_density() {
    for (rows, columns) in [(1, 1), (1, 9), (9, 1), (37, 12), (12, 37)] {
        let stored =
            Array2::from_shape_fn((rows, columns), |(i, j)| ((7 * i + j * j) % 11) as f64 - 5.0);
        let mut reversed = stored.view();
        reversed.invert_axis(Axis(0));
        let strided = stored.slice_axis(Axis(1), ndarray::Slice::new(0, None, 2));
        for (a, gap) in [stored.view(), stored.t(), reversed, strided]
            .into_iter()
            .flat_map(|a| [(a, 1), (a, 5)])
        {
            let (m, n) = a.dim();
            let x: Vec<f64> =
                (0..n).map(|j| if j % gap == 0 { j as f64 - 2.0 } else { 0.0 }).collect();
            let operator = a.into_operator().unwrap();
            let (mut image, mut back, mut normal) =
                (vec![f64::NAN; m], vec![f64::NAN; n], vec![f64::NAN; n]);
            operator.apply(&x, &mut image);
            operator.adjoint(&image, &mut back);
            operator.gram().unwrap().apply(&x, &mut normal);
            assert_eq!(image, by_hand(a, &x));
            assert_eq!(back, by_hand(a.t(), &image));
            assert_eq!(normal, back);
        }
    }
}
