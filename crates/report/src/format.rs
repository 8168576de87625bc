//! A figure's size on the page. Text has one size, so a narrow figure has no smaller letters.

use eht_results::ReportChoices;

/// At this scale the smallest text, of 12 pixels, is 7.4 pt.
pub(crate) const PIXELS_PER_CM: f64 = 46.0;
/// A column of a two-column article.
const USUAL_CM: f64 = 8.0;

/// How wide a figure is, and whether it has its title.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// In pixels.
    pub(crate) width: f64,
    pub(crate) has_title: bool,
}

impl Format {
    /// For a figure that is read on a screen.
    pub const WIDE: Self = Self { width: 14.0 * PIXELS_PER_CM, has_title: true };

    /// What the user has chosen.
    pub fn of(choices: &ReportChoices) -> Self {
        Self {
            width: (choices.width.unwrap_or(USUAL_CM) * PIXELS_PER_CM).round(),
            has_title: choices.titles.unwrap_or(true),
        }
    }

    /// The height of the area between a chart's axes.
    pub(crate) fn plot_height(self) -> f64 {
        (110.0 + 0.24 * self.width).round()
    }
}

impl Default for Format {
    fn default() -> Self {
        Self::of(&ReportChoices::default())
    }
}
