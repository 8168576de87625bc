//! What all of the paper's figures share: their width, and each solver's name and style.

use eht_report::chart::{Axis, Chart};
use eht_report::format::Format;
use eht_report::names::Names;
use eht_report::style::{self, Style};

use crate::studies::{Lineup, name};

pub(super) struct Look {
    pub lineup: Lineup,
    pub format: Format,
    pub names: Names,
    pub palette: Vec<(&'static str, Style)>,
}

impl Look {
    /// The first solver has the solid line.
    pub fn new(lineup: Lineup, format: Format) -> Self {
        let coloured = style::palette(lineup.iter().copied(), &Default::default()).into_iter();
        let styled = |((label, own), shape): ((_, Style), Style)| {
            (label, Style { colour: own.colour, ..shape })
        };
        let names =
            Names::of_pairs(lineup.iter().map(|&label| (label.to_owned(), name(label).to_owned())));
        Self {
            lineup,
            format,
            names,
            palette: coloured.zip(style::by_position()).map(styled).collect(),
        }
    }

    pub fn chart<'a>(&'a self, title: &'a str, x: Axis<'a>, y: Axis<'a>) -> Chart<'a> {
        Chart::new(title, x, y)
            .with_palette(&self.palette)
            .with_names(&self.names)
            .with_format(self.format)
    }
}
