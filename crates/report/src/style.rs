//! Each solver's colour and dash, the same in every figure.
//!
//! The colours are from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. Solvers
//! that share a figure differ in dash too, so that a grey print can be read.

#[derive(Clone, Copy)]
pub(crate) struct Style {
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

/// The style of one of the paper's solvers.
pub(crate) fn of(label: &str) -> Style {
    let (colour, dash) = match label {
        "alg1" => ("#D55E00", None),
        "alg1_eps0" => ("#0072B2", Some("9 4")),
        "aht" => ("#009E73", Some("10 3 2 3")),
        "iht" => ("#CC79A7", Some("4 3")),
        "aht_equal" => ("#56B4E9", Some("7 3 2 3 2 3")),
        // Black dots stay visible on alg1's line, where they mostly lie.
        "iht_equal" => ("#000000", Some("2 4")),
        "alg1_beta0" => ("#332288", Some("12 4")),
        "fista" => ("#44AA99", Some("3 3")),
        "alg2_vanishing" => ("#332288", None),
        "alg2_vanishing_eps0" => ("#332288", Some("9 4")),
        "alg2_under" => ("#E69F00", Some("10 3 2 3")),
        "alg2_under_eps0" => ("#E69F00", Some("2 4")),
        "alg2_above" => ("#882255", Some("18 3")),
        "alg2_above_eps0" => ("#882255", Some("4 3")),
        _ => return REFERENCE,
    };
    Style { colour, dash }
}
