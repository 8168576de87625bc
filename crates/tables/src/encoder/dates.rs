//! Puts dates in order, however they are written.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

/// Each is tried on all cells. A slash stands for any one of the separators.
const DAYS: [&str; 8] = [
    "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d/%B/%Y", "%d/%B/%y", "%B/%d/%Y",
];
const SEPARATORS: [char; 5] = ['-', '/', '.', ' ', ','];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// Why some texts have no order.
#[derive(Debug, PartialEq)]
pub(super) enum Unordered {
    /// The one at this place is no date, or is not written as the first is.
    NoDate(usize),
    /// The day may come first, or the month.
    Ambiguous,
}

/// For each text, how many come before it.
pub(super) fn ranks_of_dates(texts: &[String]) -> Result<Vec<usize>, Unordered> {
    let (mut readings, mut furthest) = (Vec::new(), 0);
    for format in DAYS {
        let times = Vec::from_iter(texts.iter().map_while(|text| parsed(text, format)));
        furthest = furthest.max(times.len());
        if times.len() == texts.len() {
            readings.push(ranks(&times));
        }
    }
    readings.dedup();
    match readings.pop() {
        Some(only) if readings.is_empty() => Ok(only),
        Some(_) => Err(Unordered::Ambiguous),
        None if are_in_alphabetical_order(texts) => Ok(ranks(texts)),
        None => Err(Unordered::NoDate(furthest)),
    }
}

fn parsed(text: &str, format: &str) -> Option<NaiveDateTime> {
    let (day, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, " 0:00"),
    };
    let parts = Vec::from_iter(day.split(SEPARATORS).filter(|part| !part.is_empty()));
    let day = NaiveDate::parse_from_str(&parts.join("/"), format)
        .ok()
        .filter(|day| day.year() >= 1000)?;
    let time =
        TIMES.iter().find_map(|format| NaiveTime::parse_from_str(&time[1..], format).ok())?;
    Some(day.and_time(time))
}

/// Such as 2024-03, 2024Q1, 09:30 and times with a zone: all have their digits in the same places, and
/// start with a year or an hour.
fn are_in_alphabetical_order(texts: &[String]) -> bool {
    let shape = |text: &String| text.replace(|c: char| c.is_ascii_digit(), "0");
    let first = texts.first().map(shape).unwrap_or_default();
    (first.starts_with("0000") || first.starts_with("00:"))
        && texts.iter().all(|text| shape(text) == first)
}

fn ranks<T: Ord>(values: &[T]) -> Vec<usize> {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_unstable();
    values.iter().map(|value| sorted.partition_point(|it| *it < value)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(texts: &[&str]) -> Result<Vec<usize>, Unordered> {
        ranks_of_dates(&Vec::from_iter(texts.iter().map(|it| (*it).to_owned())))
    }

    #[test]
    fn dates_are_ordered_by_the_calendar() {
        for texts in [
            ["2024-03-01", "2023-12-31 23:59", "2024-1-2T08:00:00.5"],
            ["1/3/2024", "31/12/2023", "2/1/2024"],
            ["3/1/00", "12/31/99 1:05 PM", "1/2/00"],
            ["01.03.2024", "31.12.2023", "02.01.2024"],
            ["1 Mar 2024", "31 December 2023", "2-Jan-2024"],
            ["March 1, 2024", "Dec 31, 2023", "Jan 2, 2024"],
            ["2024Q2", "2023Q4", "2024Q1"],
            ["2024-03-01T00:00:00Z", "2023-12-31T00:00:00Z", "2024-01-02T00:00:00Z"],
        ] {
            assert_eq!(of(&texts), Ok(vec![2, 0, 1]), "{texts:?}");
        }
    }

    #[test]
    fn what_has_no_one_order_is_refused() {
        assert_eq!(of(&["1/2/2024", "2/1/2024"]), Err(Unordered::Ambiguous));
        assert_eq!(of(&["1/1/2024", "2/1/2024"]), Ok(vec![0, 1]));
        assert_eq!(of(&["2024-01-02", "soon"]), Err(Unordered::NoDate(1)));
    }
}
