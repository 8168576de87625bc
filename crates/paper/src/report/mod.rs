//! The report on the paper: its claims, and its figures in one file an example.

mod claim_page;
mod claim_text;
mod ensemble;
mod example1;
mod example2;
mod example3;
mod optimum;
mod palette;
mod perturbed;
mod summary;
mod terminal;

use eht_io::Result;
use eht_report::Report;
use eht_results::Results;
use maud::html;

use crate::claims::claims;
use crate::studies::studies;

/// The report on a reproduction of the paper. Results that lack any of its studies get the general
/// one.
pub fn report(results: &Results) -> Result<Report<'_>> {
    let is_reproduction =
        studies().is_ok_and(|all| all.iter().all(|study| results.study(study.name()).is_ok()));
    if !is_reproduction {
        return Ok(eht_report::of_studies(results));
    }
    let claims = claims(results)?;
    let summary = summary::summary(results, &claims)?;
    let builders = [example1::section, example2::section, example3::section, perturbed::section];
    Ok(Report {
        results,
        title: "Extrapolated hard thresholding, reproduced".into(),
        source: html! {
            "Fan Wu, Jiazhen Wei and Wei Bian, "
            cite { "Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ₀ Penalized Problems" }
            ", arXiv:2501.08719."
        },
        claims: Some(claim_page::render(&claims, &summary)),
        sections: builders
            .into_iter()
            .map(|section| section(results))
            .chain(optimum::sections(results).map(Ok))
            .collect::<Result<_>>()?,
        findings: terminal::render(results, &claims)?,
    })
}
