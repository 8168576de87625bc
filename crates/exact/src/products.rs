//! Products of vectors with each other, with the same bits on any number of threads.

use eht_core::internal::{LANES, Lanes, add_centred_products};

/// The strips in which a Gram matrix is formed. Narrow ones skip most of one triangle.
const STRIP: usize = 8;

/// The rows of VᵀV, for the columns `vectors` of V.
pub(crate) fn gram(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let size = vectors.len();
    let mut gram = vec![vec![0.0; size]; size];
    let mut products = vec![Lanes::default(); size];
    let width = if size > 4 * LANES { LANES } else { STRIP };
    for (first, strip) in (0..).step_by(width).zip(vectors.chunks(width)) {
        let strip: Vec<_> = strip.iter().map(|vector| (&vector[..], 0.0)).collect();
        products[first..].fill(Lanes::default());
        add_centred_products(&vectors[first..], &strip, &mut products[first..]);
        for (i, products) in products.iter().enumerate().skip(first) {
            for (j, &product) in (first..first + strip.len()).zip(products) {
                (gram[i][j], gram[j][i]) = (product, product);
            }
        }
    }
    gram
}
