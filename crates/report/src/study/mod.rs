//! The report on any study.

mod curves;
mod grids;
mod paired;
mod profiles;
mod quality;
mod scope;
mod tables;

use std::collections::HashSet;

use eht_harness::internal::{CaseResults, Results, StudyResults, identifier};
use maud::html;

use crate::section::{Section, TextTable};
use crate::{Report, terminal};
use scope::Scope;
pub(crate) use tables::tables_by_case;

pub(crate) fn report(results: &Results) -> Report<'_> {
    let (mut sections, mut digest) = (Vec::new(), Vec::new());
    for study in &results.studies {
        let families: Vec<&[CaseResults]> =
            study.cases.chunk_by(|a, b| a.id.family == b.id.family).collect();
        let are_several = families.len() > 1;
        if are_several {
            let scope = Scope::new(study, &study.cases, "all_".to_owned());
            let (id, title) = ("all_section".to_owned(), "All problems".to_owned());
            sections.push(Section {
                id,
                title,
                intro: scope.rules(),
                figures: profiles::figures(&scope),
                tables: Vec::new(),
            });
        }
        for cases in families {
            let label = &cases[0].id.family;
            let prefix =
                if are_several { format!("{}_", identifier(label)) } else { String::new() };
            let scope = Scope::new(study, cases, prefix);
            let overview = overview(&scope, label);
            digest.extend(overview.iter().map(terminal::render));
            sections.extend(family_sections(study, &scope, are_several.then_some(label), overview));
        }
    }
    number_repeated_names(&mut sections);
    let labels: Vec<&str> = results.studies.iter().map(|study| study.id.label.as_str()).collect();
    let source = html! { "A study of solvers for f(x) + λ₁‖x₊‖₀ + λ₂‖x₋‖₀ over a box." };
    Report {
        results,
        title: labels.join(", "),
        source,
        claims: None,
        sections,
        digest: digest.join("\n\n"),
    }
}

/// Two labels may have one likeness, and no file may replace another, even if case is ignored.
fn number_repeated_names(sections: &mut [Section]) {
    let mut taken = HashSet::new();
    for Section { id, figures, .. } in sections {
        for name in figures.iter_mut().map(|figure| &mut figure.name).chain([id]) {
            let stem = name.clone();
            for number in 2.. {
                if taken.insert(name.to_lowercase()) {
                    break;
                }
                *name = format!("{stem}_{number}");
            }
        }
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
