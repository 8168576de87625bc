//! How often a class comes, against the probability that a model gives it.

use serde::{Deserialize, Serialize};

use crate::canvas::Drawing;
use crate::chart::{Axis, Chart};
use crate::format::Format;
use crate::style;

/// The band is Wilson's interval, at this many standard errors.
const STANDARD_ERRORS: f64 = 1.96;

/// Some rows' predictions, in bins.
#[derive(Deserialize, Serialize)]
pub struct Calibration {
    /// What those rows are called.
    pub rows: String,
    /// By rising probability.
    pub points: Vec<CalibrationPoint>,
}

/// One bin of a [`Calibration`].
#[derive(Deserialize, Serialize)]
pub struct CalibrationPoint {
    /// The mean probability.
    pub predicted: f64,
    /// The share that came true.
    pub observed: f64,
    /// How many predictions it has.
    pub rows: f64,
}

/// The axes end soon after the largest share, so that a rare class fills the figure.
pub fn calibration_figure(Calibration { rows, points }: &Calibration) -> Drawing {
    let band = Vec::from_iter(points.iter().map(|it| (it.predicted, with_interval(it))));
    let end = band.iter().fold(0.0, |most: f64, (x, [.., high])| most.max(*x).max(*high));
    let axis = |label| Axis::linear(label).between(-0.02 * end, 1.02 * end);
    let (label, diagonal) = (format!("{rows}, with 95% intervals"), [vec![(0.0, 0.0), (end, end)]]);
    let palette = Vec::from_iter([label.as_str()].into_iter().zip(style::by_position()));
    Chart::new("Calibration", axis("predicted probability"), axis("observed share"))
        .with_markers()
        .with_background("perfect calibration", &diagonal)
        .with_palette(&palette)
        .with_format(Format::WIDE)
        .bands(&[(&label, band)])
}

fn with_interval(&CalibrationPoint { observed, rows, .. }: &CalibrationPoint) -> [f64; 3] {
    let added = STANDARD_ERRORS.powi(2);
    let centre = (rows * observed + 0.5 * added) / (rows + added);
    let half = STANDARD_ERRORS * (rows * observed * (1.0 - observed) + 0.25 * added).sqrt()
        / (rows + added);
    [observed, centre - half, centre + half]
}
