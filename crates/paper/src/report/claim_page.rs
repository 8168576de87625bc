//! The verdict that opens the page, and the table of claims that is folded away at its end.

use eht_report::number::short;
use eht_report::page::typeset;
use maud::{Markup, html};

use super::claim_text::{COLUMNS, KEY, Line, NO_BASELINE, evidence, headlines, level};
use crate::claims::{Claim, Finding, Verdict};
use crate::studies::name;

pub(super) fn verdict(lines: &[(&str, String)]) -> Markup {
    html! {
        section #verdict {
            div.summary {
                @for (heading, text) in lines { div { h3 { (heading) } p { (typeset(text)) } } }
            }
        }
    }
}

pub(super) fn table(claims: &[Claim]) -> Markup {
    html! {
        section #claims {
            h2 { "The paper's claims" }
            details {
                summary { "Each claim, with its verdict and its intervals" }
                p.note { (KEY) }
                div.scroll {
                    table.claims {
                        thead { tr { @for column in COLUMNS { th scope="col" { (column) } } } }
                        tbody { @for claim in claims { (claim_row(claim)) } }
                    }
                }
            }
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
        div.means { @for (label, mean) in means { span { (name(label)) " " b { (short(*mean)) } } " " } }
        div.checks {
            @for line in lines {
                span.mark.(class(line.verdict)) title=[line.verdict.map(Verdict::name)] { (line.mark()) }
                span { (line.subject) }
                span { (line.figures) }
            }
        }
    }
}

fn class(verdict: Option<Verdict>) -> String {
    verdict.map_or("none", Verdict::name).replace(' ', "-")
}
