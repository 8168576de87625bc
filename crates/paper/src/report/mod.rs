//! The report on the paper: its claims, and its figures in one file an example.

mod claim_page;
mod claim_text;
mod ensemble;
mod equal_step;
mod example1;
mod example2;
mod example3;
mod look;
mod optimum;
mod perturbed;
mod summary;
mod terminal;

use eht_io::Result;
use eht_report::format::Format;
use eht_report::{ChosenStudy, Report};
use eht_results::{ReportChoices, Results};
use maud::html;

use crate::claims::claims;
use crate::studies::{AT_PAPER_SETTINGS, is_reproduction};
use look::Look;

/// The report on a reproduction of the paper. Other results get the general one, and so does a reader who
/// chooses what is shown.
pub fn report<'r>(results: &'r Results, choices: &ReportChoices) -> Result<Report<'r>> {
    if !is_reproduction(results) || choices.chooses_content() {
        return eht_report::of_studies(results, choices);
    }
    choices.check()?;
    let (claims, format) = (claims(results)?, Format::of(choices));
    let look = Look::new(AT_PAPER_SETTINGS, format);
    let mut sections = vec![
        example1::section(results, format)?,
        example2::section(results, &look)?,
        example3::section(results, &look)?,
        equal_step::section(results, format)?,
    ];
    sections.extend(optimum::sections(results, choices)?);
    sections.push(perturbed::section(results, format)?);
    let (mut findings, mut tables) = (vec![terminal::render(results, &claims)?], Vec::new());
    for study in &results.studies {
        let chosen = ChosenStudy::new(study, choices)?;
        tables.extend(eht_report::print::tables(&chosen));
        // The paper's figures have no place for a solver that was joined later.
        if !study.methods.is_empty() {
            let (own_sections, own_findings) =
                eht_report::sections_of(&chosen, &format!("joined_{}_", study.id.name));
            sections.extend(own_sections);
            findings.extend(own_findings);
        }
    }
    Ok(Report {
        results,
        title: "Extrapolated hard thresholding, reproduced".into(),
        source: html! {
            "Fan Wu, Jiazhen Wei and Wei Bian, "
            cite { "Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ₀ Penalized Problems" }
            ", arXiv:2501.08719."
        },
        verdict: Some(claim_page::verdict(&summary::verdict(results, &claims))),
        sections,
        claims: Some(claim_page::table(&claims)),
        tables,
        findings: findings.join("\n\n"),
    })
}
