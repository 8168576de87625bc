//! A cell's text as a number.

use crate::missing::is_missing_number;

/// Sums of squares of larger numbers can overflow.
pub(crate) const LARGEST: f64 = 1e150;
pub(crate) const TOO_LARGE: &str = "which is not finite, or is past the limit of 1e150";
const UNITS: [char; 5] = ['%', '$', '€', '£', '¥'];
const GROUP_SEPARATORS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The mark between a number's whole part and its decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

impl Decimal {
    pub(crate) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub(crate) fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    /// The other mark, which can then only group thousands.
    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// A number within the limit, NaN for a missing one, or the end of a sentence that says why not.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Result<f64, &'static str> {
    match value(cell, decimal) {
        Some(value) if value.abs() <= LARGEST => Ok(value),
        _ if is_missing_number(cell) => Ok(f64::NAN),
        Some(_) => Err(TOO_LARGE),
        None if value(cell, decimal.other()).is_none() => Err("which is not a number"),
        None if decimal == Decimal::Point => Err("though this file's decimal mark is a point"),
        None => Err("though this file's decimal mark is a comma"),
    }
}

/// Whether it is written as a number, with either mark.
pub(crate) fn is_number(cell: &str) -> bool {
    Decimal::BOTH.iter().any(|&decimal| value(cell, decimal).is_some_and(|it| !it.is_nan()))
}

/// What the words true and false say, in capitals or not.
pub(crate) fn truth(cell: &str) -> Option<bool> {
    [false, true]
        .into_iter()
        .find(|it| cell.eq_ignore_ascii_case(if *it { "true" } else { "false" }))
}

/// The percent or currency sign at either end of a number.
pub(crate) fn unit(cell: &str) -> Option<char> {
    let is_plain = cell.bytes().all(|byte| byte.is_ascii() && byte != b'%' && byte != b'$');
    if is_plain { None } else { cell.chars().find(|c| UNITS.contains(c)) }
}

pub(crate) fn value(cell: &str, decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Ok(plain) = cell.parse()
    {
        return Some(plain);
    }
    formatted(cell, decimal).or_else(|| fortran(cell, decimal))
}

/// With a D before its exponent. The exponent's sign or a decimal mark tells it from a code such
/// as 3D2.
fn fortran(cell: &str, decimal: Decimal) -> Option<f64> {
    let (digits, exponent) = cell.split_once(['D', 'd'])?;
    let is_clear = exponent.starts_with(['+', '-']) || digits.contains(decimal.mark());
    is_clear.then(|| formatted(&format!("{digits}e{exponent}"), decimal))?
}

/// As a spreadsheet shows it: perhaps with grouped thousands, a unit, or a ledger's minus.
fn formatted(cell: &str, decimal: Decimal) -> Option<f64> {
    let unit = unit(cell);
    let bare = |text| without_unit(text, unit);
    let text = bare(cell);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = bracketed.or_else(|| text.strip_prefix(['-', '−', '–']));
    let (sign, text) = match negated.or_else(|| text.strip_suffix('-')) {
        Some(rest) => ("-", bare(rest)),
        None => ("", bare(text.strip_prefix('+').unwrap_or(text))),
    };
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == decimal.mark()) {
        return (text.eq_ignore_ascii_case("inf") || text == "∞").then_some(f64::INFINITY);
    }
    let (whole, rest) = text.split_at(text.find([decimal.mark(), 'e', 'E']).unwrap_or(text.len()));
    if rest.contains(decimal.other().mark()) {
        return None;
    }
    let mut plain = String::with_capacity(cell.len() + 4);
    plain.push_str(sign);
    push_ungrouped(&mut plain, whole, decimal)?;
    plain.extend(rest.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        other => other,
    }));
    if unit == Some('%') {
        // Dividing would round a second time.
        let shifted = format!("{plain}e-2").parse();
        return shifted.or_else(|_| plain.parse().map(|it: f64| it / 100.0)).ok();
    }
    plain.parse().ok()
}

fn without_unit(text: &str, unit: Option<char>) -> &str {
    let stripped = unit.and_then(|it| text.strip_suffix(it).or_else(|| text.strip_prefix(it)));
    stripped.map_or(text, str::trim)
}

fn push_ungrouped(plain: &mut String, whole: &str, decimal: Decimal) -> Option<()> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        plain.push_str(whole);
        return Some(());
    };
    let groups = separator == decimal.other().mark() || GROUP_SEPARATORS.contains(&separator);
    if whole.starts_with('0') || !groups {
        return None;
    }
    for (place, group) in whole.split(separator).enumerate() {
        let lengths = if place == 0 { 1..=3 } else { 3..=3 };
        if !lengths.contains(&group.len()) || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        plain.push_str(group);
    }
    Some(())
}
