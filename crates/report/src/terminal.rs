//! The claims table as plain text.

use comfy_table::{ColumnConstraint, ContentArrangement, Table, Width, presets};
use eht_harness::paper::Finding;

use crate::Report;
use crate::claim_text::{COLUMNS, KEY, NO_BASELINE, evidence, headlines};
use crate::number::short;

/// The most columns of text, and the number when the output is no terminal.
const WIDEST: u16 = 144;

pub(crate) fn render(report: &Report<'_>) -> String {
    let mut claims = wrapping_table();
    claims.load_style(presets::UTF8_FULL).set_header(COLUMNS);
    claims.set_constraints([ColumnConstraint::UpperBoundary(Width::Percentage(21))]);
    for claim in &report.claims {
        claims.add_row([
            format!("Example {}: {}\n({})", claim.example, claim.statement, claim.measure),
            cell(&claim.at_paper_settings),
            claim.at_equal_step.as_ref().map_or_else(|| NO_BASELINE.to_owned(), cell),
        ]);
    }
    let summary = report.summary.iter().map(|(heading, text)| format!("\n\n{heading}. {text}"));
    let mut notes = wrapping_table();
    notes.load_style(presets::NOTHING).add_row([format!("{KEY}{}", summary.collect::<String>())]);
    format!("{claims}\n{}", notes.trim_fmt())
}

fn wrapping_table() -> Table {
    let mut table = Table::new();
    let width = table.width().filter(|&width| width > 0).map_or(WIDEST, |width| width.min(WIDEST));
    table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
    table
}

fn cell(finding: &Finding) -> String {
    let (means, lines) = evidence(finding);
    let means: Vec<_> =
        means.iter().map(|(label, mean)| format!("{label}: {}", short(*mean))).collect();
    let mut text: Vec<_> =
        headlines(finding).iter().map(|(_, words)| words.to_uppercase()).collect();
    text.extend((!means.is_empty()).then(|| means.join(", ")));
    text.extend(
        lines.iter().map(|line| format!("{} {} {}", line.mark(), line.subject, line.figures)),
    );
    text.join("\n")
}
