//! The findings on one screen of 80×24: the mean iterations, and the verdicts in sum.

use eht_io::Result;
use eht_report::number::{percent, short};
use eht_report::section::TextTable;
use eht_report::terminal;
use eht_results::Results;
use eht_results::statistics::mean;

use super::summary::{VERDICT_HEADINGS, verdict_counts};
use crate::claims::{Claim, Finding, MARGIN};
use crate::studies::{AT_PAPER_SETTINGS, at_equal_step, name};

pub(super) fn render(results: &Results, claims: &[Claim]) -> Result<String> {
    let tables = [means(results)?, verdicts(claims)];
    Ok(tables
        .iter()
        .chain(&super::optimum::summary(results))
        .map(terminal::render)
        .collect::<Vec<_>>()
        .join("\n\n"))
}

fn means(results: &Results) -> Result<TextTable> {
    let regression = results.first_case("example2_profiles")?;
    let classification = results.first_case("example3_curves")?;
    let row = |label: &&str| {
        let (first, second) = (regression.solver(label)?, classification.solver(label)?);
        Ok(vec![
            name(label).to_owned(),
            short(mean(first.column("iterations")?)),
            percent(mean(first.column("rel_err")?)),
            short(mean(second.column("iterations")?)),
            percent(mean(second.column("test_error")?)),
        ])
    };
    let header = ["solver", "2: iterations", "2: rel-err", "3: iterations", "3: test error"];
    let rows = AT_PAPER_SETTINGS
        .iter()
        .chain(&at_equal_step(regression)[1..])
        .map(row)
        .collect::<Result<_>>()?;
    Ok(TextTable::new("Means in Example 2 (least squares) and Example 3 (logistic)", &header, rows))
}

fn verdicts(claims: &[Claim]) -> TextTable {
    let row = |setting: &str, findings: Vec<&Finding>| {
        let counts = verdict_counts(findings.into_iter()).map(|count| count.to_string());
        [setting.to_owned()].into_iter().chain(counts).collect()
    };
    let rows = vec![
        row("At its settings", claims.iter().map(|it| &it.at_paper_settings).collect()),
        row("At equal step", claims.iter().filter_map(|it| it.at_equal_step.as_ref()).collect()),
    ];
    let caption = format!(
        "The paper's claims (level: within {}; mixed: it varies with the sparsity)",
        percent(MARGIN)
    );
    TextTable::new(caption, &[&[""], &VERDICT_HEADINGS[..]].concat(), rows)
}
