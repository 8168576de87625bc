//! The report on the paper: its claims, and its figures in one file an example.

mod claim_page;
mod claim_text;
mod ensemble;
mod example1;
mod example2;
mod example3;
mod perturbed;
mod summary;
mod terminal;

use eht_harness::Result;
use eht_harness::internal::Results;
use maud::html;

use crate::Report;

pub(crate) fn report(results: &Results) -> Result<Report<'_>> {
    let claims = eht_harness::internal::paper::claims(results)?;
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
        sections: builders.into_iter().map(|section| section(results)).collect::<Result<_>>()?,
        digest: terminal::render(&claims, &summary),
    })
}
