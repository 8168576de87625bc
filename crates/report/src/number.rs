//! Numbers as a reader wants them.

/// Up to three significant digits, or all of the whole part, with a true minus sign.
pub fn short(value: f64) -> String {
    digits(value, 3)
}

/// [`short`], with up to `count` digits.
pub(crate) fn digits(value: f64, count: usize) -> String {
    let text = all_digits(value, count);
    if text.contains('e') || value.is_nan() { text } else { without_trailing_zeros(&text) }
}

/// The same, with its trailing zeros, so that a column lines up.
pub(crate) fn all_digits(value: f64, count: usize) -> String {
    let size = value.abs();
    let digits = if value.is_nan() {
        "n/a".to_owned()
    } else if size == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e6).contains(&size) {
        let decimals = ((count - 1) as f64 - size.log10().floor()).clamp(0.0, 9.0) as usize;
        format!("{size:.decimals$}")
    } else {
        format!("{size:.*e}", count.max(3) - 2)
    };
    if value < 0.0 { format!("−{digits}") } else { digits }
}

/// [`short`], with a plus sign where it is positive.
pub fn signed(value: f64) -> String {
    format!("{}{}", if value > 0.0 { "+" } else { "" }, short(value))
}

/// A share as a percentage.
pub fn percent(share: f64) -> String {
    format!("{}%", short((share * 1e8).round() / 1e6))
}

/// A tick in plain decimals.
pub(crate) fn decimal_tick(value: f64) -> String {
    // Under 10⁻¹⁵ it is a 0 that the tick's steps have rounded.
    if !(1e-4..1e7).contains(&value.abs()) {
        return digits(if value.abs() < 1e-15 { 0.0 } else { value }, 3);
    }
    without_trailing_zeros(&format!("{value:.6}")).replace('-', "−")
}

fn without_trailing_zeros(digits: &str) -> String {
    let kept = if digits.contains('.') { digits.trim_end_matches('0') } else { digits };
    kept.trim_end_matches('.').to_owned()
}

/// A tick at a power of ten, such as 10⁻⁸. Others get no label.
pub(crate) fn power_tick(value: f64) -> String {
    let exponent = value.log10().round();
    if (value.log10() - exponent).abs() > 1e-6 {
        return String::new();
    }
    power_of_ten(exponent)
}

/// Such as 10⁻⁸, for the nearest whole exponent.
pub(crate) fn power_of_ten(exponent: f64) -> String {
    let superscript =
        |c: char| c.to_digit(10).and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize)).unwrap_or('⁻');
    format!(
        "10{}",
        (exponent.round() as i32).to_string().chars().map(superscript).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well_at_every_size() {
        let values = [0.0, -0.0, 7.0, 44.26, -254.6, 1234.5678, 0.001234, 3.2e-9, f64::NAN];
        let expected = ["0", "0", "7", "44.3", "−255", "1235", "0.00123", "3.2e-9", "n/a"];
        assert_eq!(values.map(short), expected);
        assert_eq!([1e-10, 1.0, 2.0, 1e6].map(power_tick), ["10⁻¹⁰", "10⁰", "", "10⁶"]);
        assert_eq!([0.0, 100.0, -0.25].map(decimal_tick), ["0", "100", "−0.25"]);
        assert_eq!(percent(0.7), "70%");
    }
}
