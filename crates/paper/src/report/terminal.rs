//! The claims table as plain text.

use comfy_table::{ColumnConstraint, Width, presets};
use eht_report::number::short;
use eht_report::terminal::wrapping_table;

use super::claim_text::{COLUMNS, KEY, NO_BASELINE, evidence, headlines};
use crate::claims::{Claim, Finding};

pub(super) fn render(judged: &[Claim], summary: &[(&str, String)]) -> String {
    let mut claims = wrapping_table();
    claims.load_style(presets::UTF8_FULL).set_header(COLUMNS);
    claims.set_constraints([ColumnConstraint::UpperBoundary(Width::Percentage(21))]);
    for claim in judged {
        claims.add_row([
            format!("Example {}: {}\n({})", claim.example, claim.statement, claim.measure),
            cell(&claim.at_paper_settings),
            claim.at_equal_step.as_ref().map_or_else(|| NO_BASELINE.to_owned(), cell),
        ]);
    }
    let summary = summary.iter().map(|(heading, text)| format!("\n\n{heading}. {text}"));
    let mut notes = wrapping_table();
    notes.load_style(presets::NOTHING).add_row([format!("{KEY}{}", summary.collect::<String>())]);
    format!("{claims}\n{}", notes.trim_fmt())
}

fn cell(finding: &Finding) -> String {
    let (means, lines) = evidence(finding);
    let means: Vec<_> =
        means.iter().map(|(label, mean)| format!("{label}: {}", short(*mean))).collect();
    let mut text: Vec<_> =
        headlines(finding).iter().map(|(_, words)| words.to_uppercase()).collect();
    text.extend((!means.is_empty()).then(|| means.join(", ")));
    text.extend(lines.iter().map(|it| format!("{} {} {}", it.mark(), it.subject, it.figures)));
    text.join("\n")
}
