//! The curve of a profile.

/// A staircase with more steps than this keeps only some, evenly by height.
const MOST_STEPS: usize = 1000;

/// The staircase that rises by 1/n at each of n values, from `left` to `right`. Values that are
/// not finite stay in the count and never add a step.
pub fn staircase(values: &[f64], left: f64, right: f64) -> Vec<(f64, f64)> {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let mut points = vec![(left, 0.0)];
    let (mut reached, mut drawn) = (0, 0);
    for ties in sorted.chunk_by(|a, b| a == b) {
        reached += ties.len();
        if (reached - drawn) * MOST_STEPS >= values.len() || reached == sorted.len() {
            points.extend(
                [drawn, reached].map(|count| (ties[0], count as f64 / values.len() as f64)),
            );
            drawn = reached;
        }
    }
    points.push((right, reached as f64 / values.len() as f64));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_staircase_keeps_failures_in_the_denominator() {
        let points = staircase(&[2.0, f64::INFINITY, 1.0, 1.0], 1.0, 3.0);
        assert_eq!(
            points,
            [(1.0, 0.0), (1.0, 0.0), (1.0, 0.5), (2.0, 0.5), (2.0, 0.75), (3.0, 0.75)]
        );
    }

    /// The expected corners are what perprof-py 1.1.4 draws for these costs, to its four decimals.
    #[test]
    fn a_performance_profile_agrees_with_perprof() {
        // 0 stands for a failure. There is a tie, and a problem that all fail.
        let costs = [
            [20, 19, 19, 20, 0, 0, 0, 0, 0, 7, 7, 6, 10, 0],
            [73, 88, 98, 72, 135, 126, 140, 150, 18, 20, 18, 18, 10, 0],
            [10, 10, 10, 10, 0, 0, 0, 0, 0, 0, 0, 0, 25, 0],
        ];
        let expected: [&[(f64, f64)]; 3] = [
            &[(1.0, 0.2857), (1.9, 0.4286), (2.0, 0.5714), (10.29, 0.5714)],
            &[
                (1.0, 0.4286),
                (2.5, 0.4286),
                (2.5714, 0.5),
                (2.8571, 0.5714),
                (3.0, 0.6429),
                (7.2, 0.7143),
                (7.3, 0.7857),
                (8.8, 0.8571),
                (9.8, 0.9286),
                (10.29, 0.9286),
            ],
            &[(1.0, 0.2857), (2.0, 0.2857), (2.5, 0.3571), (10.29, 0.3571)],
        ];
        let costs =
            costs.map(|each| each.map(|cost| (cost > 0).then_some(f64::from(cost))).to_vec());
        for (ratios, corners) in
            eht_results::statistics::performance_ratios(&costs, 1.0).iter().zip(expected)
        {
            let points = staircase(ratios, 1.0, 10.29);
            for (t, share) in corners {
                let (_, drawn) = points.iter().rfind(|(x, _)| *x < t + 1e-4).unwrap();
                assert!((drawn - share).abs() < 1e-4, "at {t}: {drawn} against {share}");
            }
        }
    }
}
