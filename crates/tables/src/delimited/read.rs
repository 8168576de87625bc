//! Reads rows of cells into a frame to fit.

use eht_io::{Code, Diagnostic, Result};
use eht_linalg::Matrix;

use super::gather::{Gathered, Request, gather};
use super::layout::Layout;
use super::roles::{self, Role};
use super::row_source::RowSource;
use super::survey::Survey;
use super::totals::{self, TotalsCheck};
use crate::encoder::MOST_TEXTS;
use crate::encoding::Naming;
use crate::frame::{Frame, NamedColumn, TextKind};
use crate::names::{find, find_each, listed, quoted};
use crate::selection::{Selection, TargetKind};

pub(crate) fn read(source: &RowSource, selection: &Selection) -> Result<Frame<'static>> {
    let layout = Layout::find(source, selection, selection.target.as_deref().as_slice(), false)?;
    let mut roles = roles::given(&layout, selection)?;
    let indices = roles::drop_indices(&layout.names, &mut roles);
    let used =
        |roles: &[Role]| Vec::from_iter((0..roles.len()).filter(|&j| roles[j] != Role::Dropped));
    let survey = Survey::new(&layout, &used(&roles))?;
    if let Some(line) = survey.statistics_line.filter(|_| layout.footer.is_none()) {
        return Err(totals::refusal(line, "footer", selection));
    }
    // Spreadsheets leave such columns after a table.
    for (j, role) in roles.iter_mut().enumerate() {
        if *role == Role::Feature && layout.names[j].is_empty() && survey.counts[j].is_empty() {
            *role = Role::Dropped;
        }
    }
    let target = roles::choose_target(&layout.names, &mut roles)?;
    let used = used(&roles);
    let request = request(&layout, &survey, &roles, &used)?;
    let mut totals = TotalsCheck::new(&survey, selection);
    let Gathered { numbers, texts, mut origin } =
        gather(&layout, &survey, &request, |row, values| totals.add(row, values))?;

    if !indices.is_empty() {
        let names = listed(indices.into_iter().map(|j| quoted(&layout.name(j))));
        origin
            .diagnostics
            .push(Diagnostic::note(Code::LeftOut, format!("left out as an index: {names}")));
    }
    if selection.target.is_none() && !layout.name(target).eq_ignore_ascii_case("y") {
        origin.diagnostics.push(selection.note_on_last_column(&layout.name(target)));
    }
    let place = |j: usize| used.partition_point(|&it| it < j);
    let most = layout.names.len();
    let places = Naming::Places { least: most - usize::from(target + 1 == most), most };
    let mut frame = Frame {
        names: Some(used.iter().map(|&j| layout.name(j)).collect()),
        texts: request.texts.iter().map(|&(j, _)| place(j)).zip(texts).collect(),
        naming: Some(if layout.has_header { Naming::Header } else { places }),
        unused: used.iter().filter(|&&j| roles[j] != Role::Feature).map(|&j| place(j)).collect(),
        origin,
        ..Frame::new(Matrix::Dense(numbers.into()))
    };
    let with_role = |role: Role| {
        let j = roles.iter().position(|&it| it == role)?;
        Some(NamedColumn { name: layout.name(j), values: frame.column(place(j)) })
    };
    [frame.target, frame.weights, frame.folds, frame.times, frame.subjects, frame.order] =
        [Role::Target, Role::Weights, Role::Folds, Role::Times, Role::Subject, Role::Order]
            .map(with_role);
    Ok(frame)
}

/// A column is text if it has more words than numbers, or if the user says so.
fn request(
    layout: &Layout<'_>,
    survey: &Survey,
    roles: &[Role],
    used: &[usize],
) -> Result<Request> {
    let selection = layout.selection;
    let declared = find_each(&selection.categorical, |name| find(&layout.names, name))?;
    let (mut numbers, mut texts) = (Vec::new(), Vec::new());
    for &j in used {
        let is_text = match (roles[j], selection.target_kind) {
            (Role::Weights | Role::Times, _)
            | (Role::Target, TargetKind::Number | TargetKind::Count) => false,
            // As numbers, long codes would merge.
            (Role::Folds | Role::Subject, _) => true,
            _ => survey.counts[j].is_text() || declared.contains(&j),
        };
        match is_text {
            true if declared.contains(&j) => texts.push((j, TextKind::Category)),
            true => texts.push((j, TextKind::Text)),
            false => numbers.push(j),
        }
    }
    for &j in &numbers {
        let Some(word) = &survey.counts[j].first_word else { continue };
        let mut fault = match roles[j] {
            Role::Feature => selection.fault_of_word(),
            _ => "which is not a number".to_owned(),
        };
        if word.line == survey.first_line {
            let (line, setting) = match layout.has_header {
                true => ("the header, or a second one", "skip"),
                false => ("the header", "header"),
            };
            fault += &format!(". If this line is {line}, set {}", selection.setting(setting));
        }
        return Err(word.error(&layout.name(j), &fault));
    }
    let decimal = survey.decimal(layout, &numbers)?;
    let most = |&(j, _): &(usize, _)| match roles[j] {
        Role::Subject | Role::Order => usize::MAX,
        _ => MOST_TEXTS,
    };
    Ok(Request { most_texts: texts.iter().map(most).collect(), numbers, texts, decimal })
}
