//! Each solver's colour and dash, the same in every figure.
//!
//! The colours are from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. Solvers
//! that share a figure differ in dash too, so that a grey print can be read.

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Style {
    /// As `#rrggbb`.
    pub colour: &'static str,
    /// An SVG dash array, or `None` for a solid line.
    pub dash: Option<&'static str>,
}

/// For a line that is no solver, such as the true value.
pub(crate) const REFERENCE: Style = Style { colour: "#8a8a8a", dash: None };

/// For lines that are too many to name.
pub(crate) const BACKGROUND: Style = Style { colour: "#cccccc", dash: None };

/// The most solvers that one chart can tell apart.
pub(crate) const MOST_LINES: usize = 14;

/// Styles for a study's solvers, in their order.
pub(crate) fn by_position() -> impl Iterator<Item = Style> {
    let colours: [_; MOST_LINES] = [
        "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255",
        "#999933", "#000000", "#44AA99", "#AA4499", "#117733", "#661100",
    ];
    let dashes = [None, Some("9 4"), Some("10 3 2 3"), Some("4 3"), Some("2 4"), Some("16 3")];
    colours.into_iter().zip(dashes.into_iter().cycle()).map(|(colour, dash)| Style { colour, dash })
}

/// Labels and their styles, from the top down.
pub type Legend<'a> = [(&'a str, Style)];

/// The style that a palette gives a label.
pub(crate) fn of(label: &str, palette: &Legend<'_>) -> Style {
    palette.iter().find(|(known, _)| *known == label).map_or(REFERENCE, |(_, style)| *style)
}
