//! From a frame to the table that is fitted.

use eht_io::{Code, Diagnostic, Result, bail, ensure, memory};
use eht_linalg::Matrix;

use super::categories::Levels;
use super::choice::{candidates, notes};
use super::ids::counts_rows;
use super::inputs::inputs;
use super::kept_rows::{KeptRows, check_column, fault_of};
use super::labels::{possible, ranks};
use super::matrix::encoded;
use super::outcomes::outcomes;
use super::summaries::Summaries;
use super::{suspects, target};
use crate::account::Account;
use crate::encoding::{Encoding, Naming};
use crate::frame::{Frame, TextKind, Texts};
use crate::imputer::Imputer;
use crate::names::{find_each, listed, quoted};
use crate::number::LARGEST;
use crate::selection::{Missing, Selection, TargetKind};
use crate::table::{LabelColumn, Table};

/// What is kept of each column beside its numbers.
const COLUMN_BYTES: f64 = 100.0;

pub(crate) fn learn<'a>(mut frame: Frame<'a>, selection: &Selection) -> Result<Table<'a>> {
    let (all_rows, width) = frame.shape();
    ensure!(all_rows > 0, "has no rows");
    memory::check_fits_quickly("a table of so many columns", COLUMN_BYTES * width as f64)?;
    declare_categories(&mut frame, selection)?;
    let mut kept = KeptRows::all(all_rows);
    let outcomes = outcomes(&mut frame, &mut kept, selection)?;
    // A missing weight leaves out its row, and these sums are then not used.
    let of_frame = Summaries::new(&frame.numbers, outcomes.weights.as_deref());
    let is_empty = |j: usize| of_frame.ranges[j][0] > of_frame.ranges[j][1];
    let (columns, left_out) = candidates(&frame, is_empty, selection)?;
    let mut diagnostics = notes(&frame, &left_out, selection)?;
    let reasons: String = diagnostics.iter().map(|it| format!("; {}", it.message)).collect();
    ensure!(!columns.is_empty(), "has no column beside the target{reasons}");
    check_values(&frame, &columns, &of_frame, &mut kept, selection)?;
    let rows = kept.rows();
    ensure!(!rows.is_empty(), "has a missing value in every row; the most are in {}", kept.worst());

    let (encoding, sources) = inputs(&frame, (&columns, &of_frame), &kept, selection)?;
    let is_unchanged = kept.has_all()
        && frame.texts.is_empty()
        && columns.len() == width
        && sources.len() == width;
    let labelled = |is_order| {
        let kept = &kept;
        move |(name, all): (String, Vec<f64>)| LabelColumn {
            name,
            is_order,
            labels: ranks(&kept.of(&all)),
        }
    };
    let folds = outcomes.folds.map(labelled(false));
    let stated = [outcomes.subjects.map(labelled(false)), outcomes.order.map(labelled(true))];
    let mut possible_labels = possible(&frame, (&columns, &left_out), &rows, selection);
    possible_labels.extend(folds.clone());
    let naming = frame.naming.unwrap_or(match frame.names {
        Some(_) => Naming::Header,
        None => Naming::Places { least: width, most: width + 1 },
    });
    let Frame { numbers, origin, splits, .. } = frame;
    let among_kept = |own: Vec<usize>| own.iter().flat_map(|i| rows.binary_search(i)).collect();
    let splits = splits.map(|all| all.into_iter().map(|split| split.map(among_kept)).collect());
    let mut features = encoded(numbers, &rows, &sources, &encoding)?;
    let weights = outcomes.weights.map(|all| kept.of(&all));
    let mut summaries =
        if is_unchanged { of_frame } else { Summaries::new(&features, weights.as_deref()) };

    let (target_name, mut target) = (outcomes.target_name, kept.of(&outcomes.target));
    if outcomes.labels.is_empty() {
        suspects::check(&target_name, &target, None, selection)?;
    }
    for (j, &range) in summaries.ranges.iter().enumerate() {
        if suspects::may_have_code(range, width) {
            suspects::check(&encoding.name(j), &features.column(j), None, selection)?;
        }
    }
    let classes = target::classes(
        &mut target,
        weights.as_deref(),
        &target_name,
        &outcomes.labels,
        selection,
    )?;
    match &classes {
        None => diagnostics.extend(target::note_on_whole_numbers(&target, &target_name, selection)),
        Some(classes)
            if selection.target_kind == TargetKind::SeveralClasses && origin.account.is_some() =>
        {
            target::check_no_class_is_alone(&target, classes, &target_name)?;
        }
        Some(_) => {}
    }
    diagnostics.extend(note_on_categories(&encoding));
    diagnostics.extend(kept.diagnostic(selection));

    let incomplete = (0..encoding.width()).filter(|&j| summaries.means[j].is_nan());
    let imputer = Imputer::new(&features, incomplete);
    if !imputer.is_empty() {
        let means = imputer.learn(weights.as_deref().unwrap_or(&vec![1.0; rows.len()]));
        imputer.apply(&means, |i, j, mean| features.set(i, j, mean));
        summaries = Summaries::new(&features, weights.as_deref());
        // One missing cell of a category is missing from each of its columns.
        let firsts = encoding.first_columns();
        let cells = imputer.count(|j| firsts.binary_search(&j).is_ok());
        let marked = if selection.missing == Missing::Flag { ", and flagged" } else { "" };
        let message = format!("missing values replaced by their columns' means{marked}: {cells}");
        diagnostics.push(Diagnostic::note(Code::MissingValues, message).about("missing"));
    }
    Ok(Table {
        diagnostics: [origin.all_diagnostics(), diagnostics].concat(),
        account: origin.account.unwrap_or(Account {
            rows: all_rows,
            columns: width,
            ..Account::default()
        }),
        counters: counters(&features, &summaries),
        features,
        encoding,
        naming,
        means: summaries.means,
        ranges: summaries.ranges,
        imputer,
        target,
        target_name,
        classes,
        weights,
        folds: folds.map(|column| column.labels),
        labels: stated.into_iter().flatten().collect(),
        possible_labels,
        times: outcomes.times.map(|(name, all)| (name, kept.of(&all))),
        splits,
        truth: None,
    })
}

/// Makes a category of each column that the user calls one.
fn declare_categories(frame: &mut Frame<'_>, selection: &Selection) -> Result<()> {
    // A reader of text has done so already, since it must not parse those columns.
    if frame.origin.account.is_some() && frame.names.is_some() {
        return Ok(());
    }
    let mut declared = find_each(&selection.categorical, |name| frame.find(name))?;
    if matches!(frame.numbers, Matrix::Sparse(_)) && !declared.is_empty() {
        bail!("has only numbers, being sparse: leave out {}", selection.setting("categorical"));
    }
    declared.retain(|j| !frame.unused.contains(j));
    let is_declared_number = |j: &usize| declared.contains(j) && !frame.texts.contains_key(j);
    let of_numbers: Vec<usize> = (0..frame.shape().1).filter(is_declared_number).collect();
    let places: Vec<usize> = of_numbers.iter().map(|&j| frame.place_of_numbers(j)).collect();
    for (&j, &place) in of_numbers.iter().zip(&places) {
        frame.texts.insert(j, Texts::of_numbers(&frame.numbers.column(place)));
    }
    if !places.is_empty() {
        let staying = Vec::from_iter((0..frame.numbers.shape().1).filter(|j| !places.contains(j)));
        frame.numbers = frame.numbers.select_columns(&staying);
    }
    for (_, texts) in
        frame.texts.iter_mut().filter(|(j, it)| declared.contains(j) && !it.kind.is_category())
    {
        texts.kind = TextKind::Category;
    }
    Ok(())
}

/// Refuses what is too large or may not be missing, and leaves out rows if the user asks so.
fn check_values(
    frame: &Frame<'_>,
    columns: &[usize],
    summaries: &Summaries,
    kept: &mut KeptRows,
    selection: &Selection,
) -> Result<()> {
    let drops = selection.missing == Missing::Drop;
    for &j in columns {
        if let Some(texts) = frame.texts.get(&j) {
            let places = Levels::new(texts, 0..texts.places.len(), selection).of_rows(texts);
            check_column((&frame.name(j), &frame.column(j)), &places, &frame.origin, selection)?;
            if drops {
                kept.leave_out_missing(&frame.name(j), &places);
            }
            continue;
        }
        let place = frame.place_of_numbers(j);
        if summaries.is_within(place, LARGEST) {
            continue;
        }
        let (name, mut error) = (frame.name(j), None);
        frame.numbers.for_each_stored(place, |i, value| match fault_of(value, selection) {
            Some(fault) => {
                _ = error.get_or_insert_with(|| frame.origin.at_number(i, &name, value, &fault))
            }
            None if drops && value.is_nan() => kept.leave_out(i, &name),
            None => {}
        });
        error.map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn note_on_categories(encoding: &Encoding) -> Option<Diagnostic> {
    let count = |(name, columns): (&str, std::ops::Range<usize>)| {
        format!("{} ({})", quoted(name), encoding.input(columns.start).levels.len())
    };
    let counts = listed(encoding.categories().into_iter().map(count));
    let message = format!("categories, and their numbers of levels: {counts}");
    (!counts.is_empty()).then(|| Diagnostic::note(Code::Reading, message))
}

fn counters(features: &Matrix<'_>, summaries: &Summaries) -> Vec<usize> {
    let (rows, width) = features.shape();
    let has_range =
        |&j: &usize| summaries.ranges[j][1] - summaries.ranges[j][0] == (rows - 1) as f64;
    (0..width).filter(has_range).filter(|&j| counts_rows(features.column(j).into_iter())).collect()
}
