//! A chart of lines as plain data, from which Python draws it on matplotlib's axes.

use serde::Serialize;

/// The axes and the lines of a chart.
#[derive(Clone, Serialize)]
pub struct Plotted {
    pub(crate) x: PlottedAxis,
    pub(crate) y: PlottedAxis,
    /// Whether each point was measured, and so has a marker.
    pub(crate) marks_points: bool,
    pub(crate) lines: Vec<PlottedLine>,
}

#[derive(Clone, Serialize)]
pub(crate) struct PlottedAxis {
    pub label: String,
    pub is_log: bool,
    /// The values that it shows in place of any beyond them.
    pub floor: Option<f64>,
    pub ceiling: Option<f64>,
    /// The names of the places 1, 2 and so on, if it has no numbers.
    pub categories: Vec<String>,
}

#[derive(Clone, Serialize)]
pub(crate) struct PlottedLine {
    pub name: String,
    pub colour: String,
    pub dash: &'static [u8],
    pub marker: Option<String>,
    /// Each x, with its value and the edges of its band.
    pub points: Vec<(f64, [f64; 3])>,
}
