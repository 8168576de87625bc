//! Text that is no category and no id: dates, and numbers with something around them.

use std::collections::HashSet;

use crate::number::is_number;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const CURRENCIES: [&str; 10] = ["USD", "EUR", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "Rs", "kr"];
/// Ids differ in their letters too, and wrapped numbers in only a few ways.
const MOST_WRAPPERS: usize = 6;

/// A day, with or without a time: 2024-03-01, 1/3/24, 01.03.2024 or 1 Mar 2024.
pub(super) fn is_date(cell: &str) -> bool {
    let is_digits = |part: &str, lengths: &[usize]| {
        lengths.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_up_to = |part: &str, most| {
        is_digits(part, &[1, 2]) && part.parse().is_ok_and(|it: u8| (1..=most).contains(&it))
    };
    let is_month_name = |part: &str| {
        part.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(&part.to_lowercase()))
    };
    let is_month = |part: &str| is_up_to(part, 12) || is_month_name(part);
    let mut parts = cell.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let (Some(first), Some(second), Some(third)) = (parts.next(), parts.next(), parts.next())
    else {
        return false;
    };
    let third = third.split('T').next().unwrap_or(third);
    let has_time_or_nothing = parts.next().is_none() || cell.contains(':');
    // With points and a short year it could be a version, such as 1.2.10.
    let is_year_last = is_digits(third, &[4]) || (is_digits(third, &[2]) && !cell.contains('.'));
    let is_day_and_month = |day, month| is_up_to(day, 31) && is_month(month);
    has_time_or_nothing
        && if is_digits(first, &[4]) {
            is_day_and_month(third, second)
        } else {
            is_year_last && (is_day_and_month(first, second) || is_day_and_month(second, first))
        }
}

/// Whether most of these cells are numbers in one of a few wrappers, as in `="4.2"`, `[42]`,
/// `USD 42`, `4.2 ± 0.1` or the duration `39:01`. In `part 42` and `A-42` the number is part of a name.
pub(super) fn are_wrapped_numbers(cells: &[&str]) -> bool {
    let wrappers: Vec<String> = cells.iter().filter_map(|cell| wrapper(cell)).collect();
    let distinct = wrappers.iter().collect::<HashSet<_>>().len();
    2 * wrappers.len() > cells.len() && distinct <= MOST_WRAPPERS.min(wrappers.len() / 2)
}

/// What is left of a cell without its numbers, if one of them is a quantity.
fn wrapper(cell: &str) -> Option<String> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if cell.contains(':') && cell.split(':').all(is_digits) {
        return Some(":".to_owned());
    }
    let (mut around, mut rest) = (String::new(), cell);
    let (mut free_numbers, mut has_decimals, mut is_named) = (0, false, false);
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (before, from_number) = rest.split_at(start);
        let end = from_number.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
        let number = from_number[..end.unwrap_or(from_number.len())].trim_end_matches(['.', ',']);
        let before = if before.trim_end_matches('-').ends_with(char::is_alphabetic) {
            before
        } else {
            before.trim_end_matches('-')
        };
        let is_currency = CURRENCIES.contains(&before.trim());
        if is_currency || !before.ends_with(char::is_alphabetic) {
            let ends_name = |c: char| c.is_alphabetic() || "-_#/.".contains(c);
            free_numbers += 1;
            has_decimals |= number.contains(['.', ',']) && is_number(number);
            is_named |=
                !is_currency && before.trim_end().ends_with(ends_name) || !is_number(number);
        }
        around += before;
        rest = &from_number[number.len()..];
    }
    (has_decimals || (free_numbers == 1 && !is_named)).then(|| around + "#" + rest)
}
