//! One curve of one solver, for every trial.

/// What starts the name of a curve in a record and in the results file.
pub const TRACE: &str = "trace";

/// Each trial's values up to its own end. The file pads them all to the longest, which in memory
/// could take a hundred times the room.
#[derive(Clone, Debug)]
pub struct Trace {
    /// A row for each trial, in which the values of one iterate lie together.
    pub rows: Vec<Vec<f64>>,
    /// The iterates of the longest run.
    pub iterates: usize,
    /// The length of x, if the curve is of x itself.
    pub coordinates: Option<usize>,
}

impl Trace {
    /// Each trial's values, with no padding.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// Each trial's value at iterate `k`, or else the last that it had.
    pub fn held_at(&self, k: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| {
            let mut so_far = row[..row.len().min(k + 1)].iter().copied();
            so_far.rfind(|value| !value.is_nan()).unwrap_or(f64::NAN)
        })
    }
}

/// A row without the NaN at its end.
pub fn without_padding(row: &[f64]) -> Vec<f64> {
    row[..row.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1)].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finished_run_keeps_its_last_value() {
        let rows = vec![vec![3.0, 2.0], vec![5.0, f64::NAN, 1.0]];
        let trace = Trace { rows, iterates: 3, coordinates: None };
        let held = [0, 1, 2, 3].map(|k| trace.held_at(k).collect::<Vec<_>>());
        assert_eq!(held, [[3.0, 5.0], [2.0, 5.0], [2.0, 1.0], [2.0, 1.0]]);
    }
}
