//! The orthonormal Haar transform of a square image, stored by rows.
//!
//! A level turns each 2×2 block of the top left square into its sum and three differences, halved.
//! The sums fill that square's top left quarter, on which the next level works.

/// Replaces an image by its coefficients. `side` must be a multiple of 2 to the power `levels`.
pub(crate) fn analyse(image: &mut [f64], side: usize, levels: u32) {
    (0..levels).for_each(|level| one_level::<true>(image, side, side >> level));
}

/// The inverse of [`analyse`], which is also its transpose.
pub(crate) fn synthesise(coefficients: &mut [f64], side: usize, levels: u32) {
    (0..levels).rev().for_each(|level| one_level::<false>(coefficients, side, side >> level));
}

fn one_level<const FORWARD: bool>(values: &mut [f64], side: usize, square: usize) {
    let (half, old) = (square / 2, values[..square * side].to_vec());
    for i in 0..half {
        for j in 0..half {
            let pixels = [0, 1, side, side + 1].map(|offset| 2 * (i * side + j) + offset);
            let bands = [0, half, half * side, half * side + half].map(|it| i * side + j + it);
            let (from, to) = if FORWARD { (pixels, bands) } else { (bands, pixels) };
            let [a, b, c, d] = from.map(|place| old[place]);
            let mixed =
                [(a + b) + (c + d), (a - b) + (c - d), (a + b) - (c + d), (a - b) - (c - d)];
            (0..4).for_each(|k| values[to[k]] = 0.5 * mixed[k]);
        }
    }
}
