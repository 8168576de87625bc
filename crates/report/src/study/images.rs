//! The pictures that the solvers recovered, beside the true one.

use eht_results::{CaseResults, IMAGE, TRUE_IMAGE, Table};

use super::view::StudyView;
use crate::chart::{row, sheet};
use crate::names;
use crate::pictures::{Picture, draw};
use crate::section::Figure;

const MOST_CASES: usize = 8;

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let cases = &view.all.cases;
    cases
        .iter()
        .step_by(cases.len().div_ceil(MOST_CASES))
        .filter_map(|case| figure(view, case))
        .collect()
}

/// The values of the first trial.
fn first(table: &Table, name: &str) -> Option<Vec<f64>> {
    Some(table.0.get(name)?.outer_iter().next()?.iter().copied().collect())
}

fn figure(view: &StudyView<'_>, case: &CaseResults) -> Option<Figure> {
    let mut pictures =
        vec![Picture { heading: ["", "True picture"], pixels: first(&case.instance, TRUE_IMAGE)? }];
    let psnr = view
        .each(|solver| first(&case.solvers[solver].measures, "psnr").map_or(f64::NAN, |it| it[0]));
    let text = |&(_, psnr): &(_, f64)| {
        if psnr.is_nan() { "no answer".to_owned() } else { format!("PSNR {psnr:.1} dB") }
    };
    let texts: Vec<String> = psnr.iter().map(text).collect();
    for (solver, text) in view.compared().into_iter().zip(&texts) {
        let pixels = first(&case.solvers[solver].measures, IMAGE).unwrap_or_default();
        pictures.push(Picture { heading: [view.names.of(view.label(solver)), text], pixels });
    }
    let name = format!("images_{}", case.id.name);
    let title = names::at_place("Recovered pictures", &names::place(&case.id.grid));
    let data = sheet(&["psnr"], psnr.iter().map(|&(label, psnr)| row(label, &[psnr])));
    let caption = format!(
        "{}: the first trial. Greys outside 0 to 1 are clipped here, and not for the PSNR.",
        case.id.label
    );
    Some(view.figure(&name, caption, draw(&name, &title, &pictures, data, view.format())))
}
