//! Phase transitions: where recovery fails half the time, as measured and in theory.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

const NEWTON_STEPS: usize = 100;
/// The values of z that the theory's maximum is taken over: this many, up to the second number.
const THRESHOLDS: usize = 1000;
const LARGEST_THRESHOLD: f64 = 6.0;

/// The trials at one value of ρ.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    /// ρ.
    pub at: f64,
    /// Those that succeeded.
    pub successes: f64,
    /// All of them.
    pub trials: f64,
}

/// Where the chance of success falls through a half.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfPoint {
    /// ρ there. It is −∞ or ∞ if that lies before or past all the values that were tried.
    pub at: f64,
    /// Its standard error.
    pub error: f64,
}

/// The 50% point of a logistic curve in ρ, fitted by maximum likelihood.
///
/// Where successes and failures do not overlap, it is midway between them, and its error is that of
/// a uniform guess in the gap.
pub fn half_point(tallies: &[Tally]) -> HalfPoint {
    let outside = |at| HalfPoint { at, error: f64::NAN };
    let places =
        |keep: fn(&Tally) -> bool| tallies.iter().filter(move |it| keep(it)).map(|it| it.at);
    let last_success = places(|it| it.successes > 0.0).fold(f64::NEG_INFINITY, f64::max);
    let first_failure = places(|it| it.successes < it.trials).fold(f64::INFINITY, f64::min);
    if places(|it| 2.0 * it.successes >= it.trials).count() == 0 {
        return outside(f64::NEG_INFINITY);
    }
    if places(|it| 2.0 * it.successes <= it.trials).count() == 0 {
        return outside(f64::INFINITY);
    }
    if last_success < first_failure {
        let gap = first_failure - last_success;
        return HalfPoint { at: last_success + gap / 2.0, error: gap / 12_f64.sqrt() };
    }
    let (least, most) =
        places(|_| true).fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
    let step = (most - least) / (tallies.len() - 1) as f64;
    if last_success == first_failure {
        // The fitted curve would be a step at the one mixed value. Each success moves it on.
        let mixed = tallies.iter().filter(|it| it.at == first_failure);
        let (won, all) =
            mixed.fold((0.0, 0.0), |sum, it| (sum.0 + it.successes, sum.1 + it.trials));
        return HalfPoint {
            at: first_failure + step * (won / all - 0.5),
            error: step / 12_f64.sqrt(),
        };
    }
    match fitted(tallies, (last_success + first_failure) / 2.0) {
        point if point.at < least - step => outside(f64::NEG_INFINITY),
        point if point.at > most + step => outside(f64::INFINITY),
        point => point,
    }
}

/// Newton's method on the log-odds a + b·(ρ − centre), from 0. The error is by the delta method.
fn fitted(tallies: &[Tally], centre: f64) -> HalfPoint {
    let (mut a, mut b, mut error) = (0.0_f64, 0.0_f64, f64::NAN);
    for _ in 0..NEWTON_STEPS {
        let (mut gradient, mut information) = ([0.0; 2], [0.0; 3]);
        for &Tally { at, successes, trials } in tallies {
            let (x, p) = (at - centre, 1.0 / (1.0 + (-a - b * (at - centre)).exp()));
            let (miss, weight) = (successes - trials * p, trials * p * (1.0 - p));
            gradient = [gradient[0] + miss, gradient[1] + miss * x];
            (0..3).for_each(|power| information[power] += weight * x.powi(power as i32));
        }
        let [aa, ab, bb] = information;
        let determinant = aa * bb - ab * ab;
        a += (bb * gradient[0] - ab * gradient[1]) / determinant;
        b += (aa * gradient[1] - ab * gradient[0]) / determinant;
        let x = -a / b;
        error = ((bb - 2.0 * x * ab + x * x * aa) / determinant).sqrt() / b.abs();
    }
    if b < 0.0 {
        HalfPoint { at: centre - a / b, error }
    } else {
        HalfPoint { at: f64::NAN, error: f64::NAN }
    }
}

/// Donoho and Tanner's ρ = k/m under which ℓ₁ recovers a signal of either sign, at δ = m/n < 1.
///
/// > ρ(δ) = max over z > 0 of (1 − 2ψ/δ)/(1 + z² − 2ψ), where ψ = (1 + z²)Φ(−z) − zφ(z).
pub fn donoho_tanner(delta: f64) -> f64 {
    let at = |step: usize| {
        let z = LARGEST_THRESHOLD * step as f64 / THRESHOLDS as f64;
        let (tail, density) =
            (0.5 * libm::erfc(z * FRAC_1_SQRT_2), (-0.5 * z * z).exp() / TAU.sqrt());
        let psi = (1.0 + z * z) * tail - z * density;
        (1.0 - 2.0 * psi / delta) / (1.0 + z * z - 2.0 * psi)
    };
    (1..=THRESHOLDS).map(at).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tallies(successes: &[f64]) -> Vec<Tally> {
        let tally = |(i, &successes)| Tally { at: 0.1 * (i + 1) as f64, successes, trials: 20.0 };
        successes.iter().enumerate().map(tally).collect()
    }

    #[test]
    fn the_theory_has_its_published_values() {
        assert!(
            (donoho_tanner(0.5) - 0.3857).abs() < 1e-4
                && (donoho_tanner(0.1) - 0.1894).abs() < 1e-4
        );
    }

    #[test]
    fn a_logistic_curve_gives_back_its_centre() {
        let expected = |i: usize| 20.0 / (1.0 + (20.0 * (0.1 * i as f64 - 0.33)).exp());
        let point = half_point(&tallies(&Vec::from_iter((1..9).map(expected))));
        // The information about the centre is about trials·slope/step.
        let error = (0.1_f64 / (20.0 * 20.0)).sqrt();
        assert!(
            (point.at - 0.33).abs() < 1e-9 && (point.error / error - 1.0).abs() < 0.05,
            "{point:?}"
        );
    }

    #[test]
    fn a_sharp_or_absent_transition_is_told_as_such() {
        let at = |successes: &[f64]| half_point(&tallies(successes)).at;
        assert!((at(&[20.0, 20.0, 0.0, 0.0]) - 0.25).abs() < 1e-12);
        assert!((at(&[20.0, 15.0, 0.0, 0.0]) - 0.225).abs() < 1e-12);
        assert_eq!(
            [at(&[20.0, 20.0, 18.0]), at(&[3.0, 0.0, 0.0])],
            [f64::INFINITY, f64::NEG_INFINITY]
        );
    }
}
