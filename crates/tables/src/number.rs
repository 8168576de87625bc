//! A cell's text as a number.

const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// What a file's cells show of its decimal mark.
#[derive(Default)]
pub(crate) struct Evidence {
    /// For the point and the comma: whether it stands where it cannot be grouping thousands.
    proved: [bool; 2],
    /// A cell such as 1,234, for each.
    ambiguous: [Option<String>; 2],
}

impl Evidence {
    pub fn add(&mut self, cell: &str) {
        for (index, (mark, decimal)) in
            [('.', Decimal::Point), (',', Decimal::Comma)].into_iter().enumerate()
        {
            let Some((whole, fraction)) = cell.split_once(mark) else { continue };
            if self.proved[index] || parse(cell, decimal).is_err() {
                continue;
            }
            let whole = whole.trim_start_matches(['-', '−', '+']);
            let is_group =
                fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
            if is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
                self.ambiguous[index].get_or_insert_with(|| cell.to_owned());
            } else {
                self.proved[index] = true;
            }
        }
    }

    /// The mark, or a cell that can be read in two ways. Semicolons go with decimal commas.
    pub fn decide(self, delimiter: u8) -> Result<Decimal, String> {
        match (self.proved, self.ambiguous, delimiter) {
            ([true, _], ..) => Ok(Decimal::Point),
            ([_, true], ..) | (_, [None, Some(_)], b';') => Ok(Decimal::Comma),
            (_, [Some(cell), _], b';') | (_, [_, Some(cell)], _) => Err(cell),
            _ => Ok(Decimal::Point),
        }
    }
}

pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// A finite number, or the end of a sentence that says why not.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Result<f64, &'static str> {
    let value = match decimal {
        Decimal::Point => cell.parse().or_else(|_| cell.replace('−', "-").parse()),
        Decimal::Comma if cell.contains('.') => {
            return Err("which has a point, though this file's decimal mark is a comma");
        }
        Decimal::Comma => cell.replace(',', ".").replace('−', "-").parse::<f64>(),
    };
    match value {
        Ok(value) if value.is_finite() => Ok(value),
        _ if is_missing(cell) => Err("a missing value"),
        Ok(_) => Err("which is not finite"),
        Err(_) => Err("which is not a plain number"),
    }
}
