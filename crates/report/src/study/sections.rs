//! The sections of the report on a study, in their order.

use std::collections::HashSet;

use eht_results::{CaseResults, Results, identifier};
use maud::html;

use super::phase::Plane;
use super::view::StudyView;
use crate::report::Report;
use crate::section::{Section, TextTable};
use crate::terminal;

/// The report on any studies.
pub fn of_studies(results: &Results) -> Report<'_> {
    let (mut sections, mut findings) = (Vec::new(), Vec::new());
    for study in &results.studies {
        let families: Vec<&[CaseResults]> =
            study.cases.chunk_by(|a, b| a.id.family == b.id.family).collect();
        let are_several = families.len() > 1;
        if are_several {
            let view = StudyView::new(study, &study.cases, "all_".to_owned());
            let (id, title) = ("all_section".to_owned(), "All problems".to_owned());
            let (intro, figures) = (view.rules(), super::profiles::figures(&view));
            let has_figures = !figures.is_empty();
            sections.extend(has_figures.then_some(Section {
                id,
                title,
                intro,
                figures,
                tables: Vec::new(),
            }));
        }
        for cases in families {
            let label = &cases[0].id.family;
            let prefix =
                if are_several { format!("{}_", identifier(label)) } else { String::new() };
            let view = StudyView::new(study, cases, prefix);
            let planes = super::phase::planes(cases, study.criteria);
            let mut overview = vec![super::tables::means(&view.all, label)];
            overview.extend(planes.iter().map(super::phase::summary));
            overview.extend(super::tables::failures(&view.all));
            let optimum = super::optimum::table(
                &view.all,
                &view.names,
                &format!("{label} beside the optimum"),
            );
            findings.extend(overview.iter().chain(&optimum).map(terminal::render));
            let heading = are_several.then_some(label);
            sections.extend(family_sections(cases, &view, &planes, heading, overview));
            let title =
                heading.map_or("The true optimum".into(), |it| format!("{it}: the true optimum"));
            sections.extend(super::optimum::section(study, cases, &view.prefix, title));
        }
    }
    number_repeated_names(&mut sections);
    let labels: Vec<&str> = results.studies.iter().map(|study| study.id.label.as_str()).collect();
    let source = html! { "A study of solvers for f(x) + λ₁‖x₊‖₀ + λ₂‖x₋‖₀ over a box, with or without a limit on ‖x‖₀." };
    let (title, findings) = (labels.join(", "), findings.join("\n\n"));
    Report { results, title, source, claims: None, sections, findings }
}

/// Two labels may give one identifier, and no file may replace another, even if case is ignored.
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

fn family_sections(
    cases: &[CaseResults],
    view: &StudyView<'_>,
    planes: &[Plane<'_>],
    family: Option<&String>,
    mut tables: Vec<TextTable>,
) -> Vec<Section> {
    let section = |id: &str, title: &str, figures, tables| Section {
        id: format!("{}{id}_section", view.prefix),
        title: family.map_or(title.into(), |family| format!("{family}: {}", title.to_lowercase())),
        intro: Vec::new(),
        figures,
        tables,
    };
    let by_case = || super::tables::by_case(cases, view.all.criteria, &view.marked_names);
    tables.extend((cases.len() > 1).then(by_case));
    let transitions = planes.iter().map(|plane| super::phase::figure(view, plane)).collect();
    let pairs = Vec::from_iter(super::paired::table(view));
    let sections = [
        Section { intro: view.rules(), ..section("summary", "Summary", Vec::new(), tables) },
        section("phase", "Phase transitions", transitions, Vec::new()),
        section("images", "Pictures", super::images::figures(view), Vec::new()),
        section("grid", "The grid", super::grids::figures(view, !planes.is_empty()), Vec::new()),
        section("profiles", "Profiles", super::profiles::figures(view), Vec::new()),
        section("quality", "Quality", super::quality::figures(view), Vec::new()),
        section("curves", "Curves", super::curves::figures(view), Vec::new()),
        section("paired", "Pairs", super::paired::figures(view), pairs),
    ];
    sections.into_iter().filter(|it| !(it.figures.is_empty() && it.tables.is_empty())).collect()
}
