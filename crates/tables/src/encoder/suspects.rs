//! Numbers such as −999, which may stand in for a missing value.

use eht_io::{Result, bail, plural};

use crate::missing::Codes;
use crate::names::quoted;
use crate::selection::Selection;

/// A code lies this many times the span of the other values away from them.
const LEAST_DISTANCE: f64 = 2.0;
/// A smaller number is a code only if it comes more than once.
const LEAST_LONE_CODE: f64 = 999.0;
/// Among more columns than this, some have such a smaller number far out by chance.
const MOST_COLUMNS_FOR_SMALL_CODES: usize = 1000;

/// Whether a column with this range needs a closer look, in a table so wide.
pub(super) fn may_have_code(range: [f64; 2], width: usize) -> bool {
    let is_telling =
        |end: f64| width <= MOST_COLUMNS_FOR_SMALL_CODES || !(0.0..LEAST_LONE_CODE).contains(&end);
    range.into_iter().any(|end| is_nines(end) && is_telling(end))
}

/// Refuses a column whose least or largest value looks like a code, unless the user says that it is
/// none. `others` widens the range of its other values, as a model's fitted range does.
pub(super) fn check(
    name: &str,
    values: &[f64],
    others: Option<[f64; 2]>,
    selection: &Selection,
) -> Result<()> {
    let ends = |except: f64| {
        let rest = values
            .iter()
            .copied()
            .filter(|&value| value != except)
            .chain(others.into_iter().flatten());
        rest.fold((f64::NAN, f64::NAN), |(low, high), it| (low.min(it), high.max(it)))
    };
    let ((least, largest), plain) = (ends(f64::NAN), Codes::new(&selection.reading.not_na));
    for code in [least, largest].into_iter().filter(|&end| is_nines(end) && !plain.has_number(end))
    {
        let (count, (low, high)) = (values.iter().filter(|&&it| it == code).count(), ends(code));
        let is_far = (low - code).max(code - high) > LEAST_DISTANCE * (high - low);
        let is_only_negative = code < 0.0 && low >= 0.0;
        if (count > 1 || code.abs() >= LEAST_LONE_CODE)
            && low < high
            && (is_far || is_only_negative)
        {
            // In single precision it has the digits that its writer gave it.
            let (name, code, rows) = (quoted(name), code as f32, plural(count, "row"));
            let [na, not_na] = ["na", "not_na"].map(|it| selection.setting(it));
            bail!(
                "the column {name} holds {code} in {rows}, far from its other values; name that in \
                 {na} if it stands for a missing value, or else in {not_na}"
            );
        }
    }
    Ok(())
}

/// Such as 9, −99, 999.9 and −9999.99.
fn is_nines(value: f64) -> bool {
    let (size, whole) = (value.abs(), value.abs().trunc());
    let has_nines = (1..=9).any(|digits| whole == 10_f64.powi(digits) - 1.0);
    has_nines
        && [0.0, 0.9, 0.99]
            .iter()
            .any(|nines| (size - whole - nines).abs() < 1e-4 + 1e-7 * size.min(1e4))
}
