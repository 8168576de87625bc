//! The flags of `eht report`, which are the keys of a study's `[report]`.

use std::path::PathBuf;

use clap::Args;
use eht_results::{Average, Plot, ReportChoices};

#[derive(Args)]
pub struct ReportFlags {
    /// The folder that holds results.h5
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// The folder for report.html, figures/ and tables/ [default: DIR]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The solvers to show, by their labels and in this order
    #[arg(long, value_name = "LABEL,…", value_delimiter = ',')]
    solvers: Vec<String>,
    /// What a solver is called in print; may be repeated
    #[arg(long, value_name = "LABEL=NAME", value_parser = label_and_text)]
    name: Vec<(String, String)>,
    /// A solver's colour; may be repeated
    #[arg(long, value_name = "LABEL=#RRGGBB", value_parser = label_and_text)]
    colour: Vec<(String, String)>,
    /// The columns of the tables, and what is drawn along the grid, as `eht export` names them
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    measures: Vec<String>,
    /// Also draw a measure against a key of the cases or of the solvers; may be repeated
    #[arg(long, value_name = "MEASURE:KEY", value_parser = plot)]
    plot: Vec<Plot>,
    /// What the axis or the column of a key or a measure reads; may be repeated
    #[arg(long, value_name = "NAME=TEXT", value_parser = name_and_text)]
    heading: Vec<(String, String)>,
    /// What stands for a case's trials [default: each measure's usual average]
    #[arg(long, value_parser = ["mean", "median"])]
    average: Option<String>,
    /// Leave the spreads out of the tables
    #[arg(long)]
    no_spread: bool,
    /// A figure's width on the page, from 6 to 40 [default: the study's, or 8]
    #[arg(long, value_name = "CM")]
    width: Option<f64>,
    /// Leave the titles out of the figures
    #[arg(long)]
    no_titles: bool,
}

/// A label in a grid has settings of its own, such as `eht h=0.1`, so it ends at the first = that is in none.
fn label_and_text(text: &str) -> Result<(String, String), String> {
    let is_in_setting =
        |at: usize| text[..at].rsplit_once(' ').is_some_and(|(_, key)| !key.contains('='));
    let signs = Vec::from_iter(text.match_indices('=').map(|(at, _)| at));
    let at =
        signs.iter().find(|&&at| !is_in_setting(at)).or(signs.last()).ok_or("it needs an =")?;
    Ok((text[..*at].to_owned(), text[at + 1..].to_owned()))
}

fn name_and_text(text: &str) -> Result<(String, String), String> {
    let (name, text) = text.split_once('=').ok_or("it needs an =")?;
    Ok((name.to_owned(), text.to_owned()))
}

fn plot(text: &str) -> Result<Plot, String> {
    let (y, x) = text.split_once(':').ok_or("it must be such as seconds:columns")?;
    Ok(Plot { x: x.to_owned(), y: y.to_owned() })
}

impl ReportFlags {
    pub fn choices(&self) -> ReportChoices {
        ReportChoices {
            solvers: self.solvers.clone(),
            names: self.name.iter().cloned().collect(),
            colours: self.colour.iter().cloned().collect(),
            headings: self.heading.iter().cloned().collect(),
            measures: self.measures.clone(),
            average: self
                .average
                .as_ref()
                .map(|it| if it == "mean" { Average::Mean } else { Average::Median }),
            spread: self.no_spread.then_some(false),
            width: self.width,
            titles: self.no_titles.then_some(false),
            plots: self.plot.clone(),
            ..ReportChoices::default()
        }
    }
}
