//! A test image of our own: a slice through a chest, drawn as ellipses of constant grey.

/// Its centre, its two half-axes, its angle in degrees, and its grey. The image spans [−1, 1] each
/// way, and later ellipses cover earlier ones.
const ELLIPSES: [([f64; 2], [f64; 2], f64, f64); 10] = [
    ([0.0, 0.0], [0.86, 0.64], 0.0, 0.45),
    ([-0.42, 0.04], [0.24, 0.42], -12.0, 0.1),
    ([0.44, 0.02], [0.22, 0.40], 14.0, 0.1),
    ([0.08, 0.16], [0.22, 0.17], -35.0, 0.7),
    ([0.0, -0.40], [0.11, 0.10], 0.0, 1.0),
    ([0.0, -0.42], [0.04, 0.04], 0.0, 0.45),
    ([0.0, 0.52], [0.12, 0.035], 0.0, 1.0),
    ([0.09, -0.16], [0.05, 0.05], 0.0, 0.8),
    ([-0.46, 0.16], [0.035, 0.035], 0.0, 0.6),
    ([0.47, -0.18], [0.02, 0.02], 0.0, 0.6),
];

/// The image by rows from the top, with greys from 0 to 1.
pub fn phantom(side: usize) -> Vec<f64> {
    let centre_of = |index: usize| (2 * index + 1) as f64 / side as f64 - 1.0;
    let grey = |pixel: usize| {
        let (x, y) = (centre_of(pixel % side), -centre_of(pixel / side));
        let covering = ELLIPSES.iter().rfind(|(centre, axes, angle, _)| {
            let ((sine, cosine), dx, dy) =
                (angle.to_radians().sin_cos(), x - centre[0], y - centre[1]);
            ((cosine * dx + sine * dy) / axes[0]).hypot((cosine * dy - sine * dx) / axes[1]) <= 1.0
        });
        covering.map_or(0.0, |ellipse| ellipse.3)
    };
    (0..side * side).map(grey).collect()
}
