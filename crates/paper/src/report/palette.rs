//! The colour and dash of each of the paper's solvers, the same in every figure.

use eht_report::chart::{Axis, Chart};
use eht_report::style::{Legend, Style};

pub(super) const PALETTE: &Legend<'static> = &[
    ("alg1", Style { colour: "#D55E00", dash: None }),
    ("alg1_eps0", Style { colour: "#0072B2", dash: Some("9 4") }),
    ("aht", Style { colour: "#009E73", dash: Some("10 3 2 3") }),
    ("iht", Style { colour: "#CC79A7", dash: Some("4 3") }),
    ("alg1_eps0_equal", Style { colour: "#332288", dash: Some("6 12") }),
    ("aht_equal", Style { colour: "#56B4E9", dash: Some("7 3 2 3 2 3") }),
    // Black dots stay visible on alg1's line, where they mostly lie.
    ("iht_equal", Style { colour: "#000000", dash: Some("2 4") }),
    ("alg1_beta0", Style { colour: "#332288", dash: Some("12 4") }),
    ("fista", Style { colour: "#44AA99", dash: Some("3 3") }),
    ("alg2_vanishing", Style { colour: "#332288", dash: None }),
    ("alg2_vanishing_eps0", Style { colour: "#332288", dash: Some("9 4") }),
    ("alg2_under", Style { colour: "#E69F00", dash: Some("10 3 2 3") }),
    ("alg2_under_eps0", Style { colour: "#E69F00", dash: Some("2 4") }),
    ("alg2_above", Style { colour: "#882255", dash: Some("18 3") }),
    ("alg2_above_eps0", Style { colour: "#882255", dash: Some("4 3") }),
];

pub(super) fn paper_chart<'a>(title: &'a str, x: Axis<'a>, y: Axis<'a>) -> Chart<'a> {
    Chart::new(title, x, y).with_palette(PALETTE)
}
