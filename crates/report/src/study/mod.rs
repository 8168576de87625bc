//! The report on any study.

mod curves;
mod grids;
mod paired;
mod profiles;
mod quality;
mod scope;
mod tables;

use eht_harness::{CaseResults, Results, StudyResults};
use maud::html;

use crate::section::{Section, TextTable};
use crate::{Report, terminal};
use scope::Scope;
pub(crate) use tables::tables_by_case;

pub(crate) fn report(results: &Results) -> Report<'_> {
    let (mut sections, mut digest) = (Vec::new(), Vec::new());
    for study in &results.studies {
        // Several studies in one file must not share a figure's name.
        let prefix =
            if results.studies.len() > 1 { format!("{}_", study.id.name) } else { String::new() };
        let families: Vec<&[CaseResults]> =
            study.cases.chunk_by(|a, b| a.id.family == b.id.family).collect();
        if families.len() > 1 {
            let scope = Scope::new(study, &study.cases, format!("{prefix}all_"));
            let figures = profiles::figures(&scope);
            sections.push(Section {
                id: format!("{prefix}all"),
                title: "All problems".into(),
                figures,
                ..Section::default()
            });
        }
        for (index, cases) in families.iter().enumerate() {
            let label = &cases[0].id.family;
            let own = format!(
                "{}{}_",
                eht_harness::identifier(label),
                if families.len() > 1 { format!("_{}", index + 1) } else { String::new() }
            );
            let scope = Scope::new(
                study,
                cases,
                format!("{prefix}{}", if families.len() > 1 { &own } else { "" }),
            );
            let overview = overview(&scope, label);
            digest.extend(overview.iter().map(terminal::render));
            sections.extend(family_sections(
                study,
                &scope,
                (families.len() > 1).then_some(label),
                overview,
            ));
        }
    }
    let labels: Vec<&str> = results.studies.iter().map(|study| study.id.label.as_str()).collect();
    let source = html! { "A study of solvers for f(x) + λ₁‖x₊‖₀ + λ₂‖x₋‖₀ over a box." };
    Report {
        results,
        title: labels.join(", "),
        source,
        opening: html! {},
        sections,
        digest: digest.join("\n\n"),
    }
}

fn overview(scope: &Scope<'_>, label: &str) -> Vec<TextTable> {
    [tables::means(&scope.all, label)].into_iter().chain(tables::failures(&scope.all)).collect()
}

fn family_sections(
    study: &StudyResults,
    scope: &Scope<'_>,
    family: Option<&String>,
    overview: Vec<TextTable>,
) -> Vec<Section> {
    let section = |id: &str, title: &str, figures, tables| Section {
        id: format!("{}{id}_section", scope.prefix),
        title: family.map_or_else(
            || title.to_owned(),
            |family| format!("{family}: {}", title.to_lowercase()),
        ),
        intro: Vec::new(),
        figures,
        tables,
    };
    let cases = scope.all.cases();
    let by_case = if cases.len() > 1 { vec![tables::long_table(study, cases)] } else { Vec::new() };
    let sections = [
        Section {
            intro: scope.rules(),
            ..section(
                "summary",
                "Summary",
                Vec::new(),
                overview.into_iter().chain(by_case).collect(),
            )
        },
        section("grid", "The grid", grids::figures(scope), Vec::new()),
        section("profiles", "Profiles", profiles::figures(scope), Vec::new()),
        section("quality", "Quality", quality::figures(scope), Vec::new()),
        section("curves", "Curves", curves::figures(scope), Vec::new()),
        section(
            "paired",
            "Pairs",
            paired::figures(scope),
            paired::table(scope).into_iter().collect(),
        ),
    ];
    sections.into_iter().filter(|it| !(it.figures.is_empty() && it.tables.is_empty())).collect()
}
