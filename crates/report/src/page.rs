//! The report as one HTML file that needs no other.

use eht_harness::Results;
use eht_harness::paper::{Claim, Finding, Verdict};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::Report;
use crate::claim_text::{COLUMNS, KEY, Line, NO_BASELINE, evidence, headlines, level};
use crate::number::short;
use crate::section::{Section, TextTable};

const TITLE: &str = "Extrapolated hard thresholding, reproduced";

pub(crate) fn render(report: &Report<'_>) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (TITLE) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    h1 { (TITLE) }
                    p.source {
                        "Fan Wu, Jiazhen Wei and Wei Bian, "
                        cite { "Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ₀ Penalized Problems" }
                        ", arXiv:2501.08719."
                    }
                    nav {
                        a href="#claims" { "Claims" }
                        @for section in &report.sections { a href={ "#" (section.id) } { (section.title) } }
                        a href="#provenance" { "How this was run" }
                    }
                }
                main {
                    (claims(report))
                    @for part in &report.sections { (section(part)) }
                    (provenance(report.results))
                }
            }
        }
    };
    page.into_string()
}

fn claims(report: &Report<'_>) -> Markup {
    html! {
        section #claims {
            h2 { "The paper's claims" }
            div.summary { @for (heading, text) in &report.summary { div { h3 { (heading) } p { (typeset(text)) } } } }
            div.scroll {
                table.claims {
                    thead { tr { @for column in COLUMNS { th scope="col" { (column) } } } }
                    tbody { @for claim in &report.claims { (claim_row(claim)) } }
                }
            }
            p.note { (KEY) }
        }
    }
}

fn claim_row(claim: &Claim) -> Markup {
    html! {
        tr {
            th scope="row" {
                a.example href={ "#example" (claim.example) } { "Example " (claim.example) }
                div { (claim.statement) }
                div.measure { (claim.measure) }
            }
            td { (finding(&claim.at_paper_settings)) }
            td {
                @if let Some(found) = &claim.at_equal_step { (finding(found)) }
                @else { span.measure { (NO_BASELINE) } }
            }
        }
    }
}

fn finding(finding: &Finding) -> Markup {
    let (solver_means, lines) = evidence(finding);
    html! {
        @for (verdict, words) in headlines(finding) { span.verdict.(class(verdict)) { (words) } " " }
        (comparisons(solver_means, &lines))
        @if finding.0.len() > 1 {
            details {
                summary { "Every comparison" }
                @for part in &finding.0 {
                    b { (level(part)) }
                    (comparisons(&part.means, &part.checks.iter().map(Line::of).collect::<Vec<_>>()))
                }
            }
        }
    }
}

fn comparisons(means: &[(&str, f64)], lines: &[Line]) -> Markup {
    html! {
        div.means { @for (label, mean) in means { span { (label) " " b { (short(*mean)) } } " " } }
        div.checks {
            @for line in lines {
                span.mark.(class(line.verdict)) title=[line.verdict.map(Verdict::name)] { (line.mark()) }
                span { (line.subject) }
                span { (line.figures) }
            }
        }
    }
}

/// Sets the one subscript that Unicode lacks.
fn typeset(text: &str) -> Markup {
    html! { @for (index, piece) in text.split("L_f").enumerate() { @if index > 0 { "L" sub { "f" } } (piece) } }
}

fn class(verdict: Option<Verdict>) -> String {
    verdict.map_or("none", Verdict::name).replace(' ', "-")
}

fn section(section: &Section) -> Markup {
    html! {
        section id=(section.id) {
            h2 { (section.title) }
            @for paragraph in &section.intro { p { (typeset(paragraph)) } }
            div.figures {
                @for figure in &section.figures {
                    figure id=(figure.name) { (PreEscaped(&figure.svg)) figcaption { (figure.caption) } }
                }
            }
            @for numbers in &section.tables { (table(numbers)) }
        }
    }
}

fn table(table: &TextTable) -> Markup {
    html! {
        div.scroll {
            table.numbers {
                caption { (table.caption) }
                thead { tr { @for name in &table.header { th scope="col" { (name) } } } }
                tbody {
                    @for row in &table.rows {
                        tr { th scope="row" { (row[0]) } @for cell in &row[1..] { td { (cell) } } }
                    }
                }
            }
        }
    }
}

fn provenance(results: &Results) -> Markup {
    let run = &results.provenance;
    html! {
        section #provenance {
            h2 { "How this was run" }
            p { "Everything on this page is computed from results.h5. Each figure is also in the folder figures." }
            dl {
                dt { "Program" } dd { "eht " (run.version) ", commit " (run.commit) ", " (run.profile) " build" }
                dt { "Seed" } dd { (run.seed) }
                dt { "Processor" } dd { (run.cpu) ", with " (run.simd) "; trials at a time: " (run.threads) }
                dt { "BLAS" } dd { (run.blas_build) "; kernel " (run.blas_kernel) }
            }
            @for study in &results.studies {
                details { summary { (study.name) ".toml" } pre { (study.text) } }
            }
        }
    }
}
