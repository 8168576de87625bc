//! Means, spreads and quantiles of the values that are not NaN.

/// The mean of the values that are not NaN, or NaN if there are none.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let known = values.into_iter().filter(|value| !value.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The sample standard deviation of the values that are not NaN, or NaN if there are under two.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let (centre, count) =
        (mean(values.iter().copied()), values.iter().filter(|it| !it.is_nan()).count() as f64);
    (mean(values.iter().map(|value| (value - centre).powi(2))) * count / (count - 1.0)).sqrt()
}

/// The quantiles of the values that are not NaN, interpolated as by NumPy and R.
pub fn quantiles<const N: usize>(
    values: impl IntoIterator<Item = f64>,
    shares: [f64; N],
) -> [f64; N] {
    let mut sorted: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    sorted.sort_by(f64::total_cmp);
    shares.map(|share| {
        let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
        let rank = share * last as f64;
        let (low, high) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
        if low == high { low } else { low + rank.fract() * (high - low) }
    })
}

/// The median of the values that are not NaN.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantiles(values, [0.5])[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_skip_what_is_missing() {
        let values = [4.0, f64::NAN, 1.0, 2.0, 9.0];
        assert_eq!(quantiles(values, [0.0, 0.25, 0.5, 1.0]), [1.0, 1.75, 3.0, 9.0]);
        assert!((standard_deviation(&values) - (38.0_f64 / 3.0).sqrt()).abs() < 1e-12);
        assert!(median([]).is_nan() && standard_deviation(&[1.0]).is_nan());
    }
}
