//! Columns of numbers that read well, but may not mean what they say.

use ndarray::{ArrayView1, ArrayView2, aview1};

use crate::encoding::Encoding;
use crate::features::Features;
use crate::names::quoted;
use crate::selection::Selection;

/// Fewer rows than this rise one by one by chance.
const FEWEST_COUNTED: usize = 8;
/// A code lies this many times the span of the other values away from them.
const LEAST_DISTANCE: f64 = 2.0;
const MOST_WARNINGS: usize = 12;

/// A warning for each column that seems to have a number such as −999 in place of a missing value.
pub(crate) fn missing_codes(
    features: &Features<'_>,
    ranges: &[[f64; 2]],
    encoding: &Encoding,
    (target_name, target): (&str, &[f64]),
    selection: &Selection,
) -> Vec<String> {
    let mut found = Vec::from_iter(code(aview1(target)).map(|it| (target_name.to_owned(), it)));
    let is_dense = !matches!(features, Features::Sparse(_));
    let suspects = (0..ranges.len()).filter(|&j| is_dense && ranges[j].into_iter().any(is_nines));
    found.extend(
        suspects.filter_map(|j| Some((encoding.name(j), code(aview1(&features.column(j)))?))),
    );
    let setting = selection.setting("na");
    let warning = |(name, (code, count)): (String, (f64, usize))| {
        format!(
            "{} holds {code} in {}, far from its other values; if that stands for a missing \
             value, name it in {setting}",
            quoted(&name),
            eht_io::plural(count, "row")
        )
    };
    found.into_iter().take(MOST_WARNINGS).map(warning).collect()
}

/// Such as 9, −99, 999.9 and −9999.99.
fn is_nines(value: f64) -> bool {
    let size = value.abs();
    let is_whole_nines =
        |whole: f64| [9.0, 99.0, 999.0, 9999.0, 99999.0, 999999.0].contains(&whole);
    size >= 9.0
        && is_whole_nines(f64::from(size as u32))
        && [0.0, 0.9, 0.99].iter().any(|nines| (size.fract() - nines).abs() < 1e-4)
}

/// The column's least or largest value and how often it comes, if that looks like a code.
fn code(column: ArrayView1<'_, f64>) -> Option<(f64, usize)> {
    let ends = |except: f64| {
        let others = column.iter().copied().filter(|&value| value != except);
        others.fold((f64::NAN, f64::NAN), |(low, high), it| (low.min(it), high.max(it)))
    };
    let (least, largest) = ends(f64::NAN);
    [least, largest].into_iter().filter(|&end| is_nines(end)).find_map(|code| {
        let (count, (low, high)) = (column.iter().filter(|&&it| it == code).count(), ends(code));
        let is_far = (low - code).max(code - high) > LEAST_DISTANCE * (high - low);
        let is_only_negative = code < 0.0 && low >= 0.0;
        let is_telling = count > 1 || code.abs() >= 999.0;
        (is_telling && low < high && (is_far || is_only_negative)).then_some((code, count))
    })
}

/// The columns that count the rows: whole numbers that only rise or only fall, most often by 1.
pub(crate) fn counters<T: Copy + Into<f64>>(matrix: ArrayView2<'_, T>) -> Vec<usize> {
    let counts = |column: &ArrayView1<'_, T>| {
        let steps = || column.windows(2).into_iter().map(|pair| pair[1].into() - pair[0].into());
        let direction = (column[1].into() - column[0].into()).signum();
        steps().all(|step| step * direction >= 1.0 && step.fract() == 0.0)
            && 2 * steps().filter(|&step| step == direction).count() > column.len()
    };
    let is_counter = |&j: &usize| matrix.nrows() >= FEWEST_COUNTED && counts(&matrix.column(j));
    (0..matrix.ncols()).filter(is_counter).collect()
}
