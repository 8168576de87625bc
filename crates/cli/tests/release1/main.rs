//! A user's program, written against the first release. Every later release must pass it unchanged.
//!
//! Never edit this folder: new API gets a folder beside it. It asserts right answers, and nothing
//! that a release may improve, such as counts, timings or the wording of messages.

mod flags;
mod library;
mod own_types;

/// Orthogonal columns, so that each coordinate is decided alone.
const A: [[f64; 3]; 4] = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
/// A·(3, 0.1, −2).
const B: [f64; 4] = [1.1, 4.9, -0.9, -5.1];
/// The minimiser at λ = 0.5, where F = 1.02.
const BEST: [f64; 3] = [3.0, 0.0, -2.0];

const STUDY: &str = r#"
name = "first"
trials = 2
data.regression = { rows = 30, columns = 6, nonzeros = 2, signal = "signs" }
problem.lambda = 0.5
solver = [{ method = "eht" }]
"#;

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-4;
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
    assert!(agree, "found {found:?}, expected {expected:?}");
}
