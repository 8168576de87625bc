//! The sizes of a path, for a terminal.

use std::iter::once;

use super::layout::{Column, alone, table};
use super::path::{FittedModel, FittedPath, printable};
use crate::text::shortened;

const MOST_CHANGES: usize = 5;
/// A wider gap says only that the proof has not begun.
pub const WIDEST_TELLING_GAP: f64 = 0.99;

/// A row for the model at each of these places, with a star at the selected one.
pub fn sizes_table(path: &FittedPath, places: &[usize]) -> String {
    let mut header = vec!["size", &path.loss_label];
    header.extend(path.criterion_label.as_deref());
    header.extend(path.is_validated().then_some(["CV error", "SE"]).into_iter().flatten());
    header.extend(path.has_gaps.then_some("gap"));
    header.push("columns in and out");
    let losses = Column::of(places.iter().map(|&place| path.models[place].loss), 6);
    let errors = Column::of(places.iter().filter_map(|&at| Some(path.models[at].validation?.0)), 4);
    let row = |place: usize| {
        let (model, star) = (&path.models[place], if place == path.selected { "* " } else { "" });
        let mut cells = vec![format!("{star}{}", model.groups.len()), losses.write(model.loss)];
        let criterion = model.criterion.map_or(String::new(), |it| format!("{it:.1}"));
        cells.extend(path.criterion_label.as_ref().map(|_| criterion));
        if path.is_validated() {
            let pair = model.validation.map(|(error, se)| [error, se].map(|it| errors.write(it)));
            cells.extend(pair.unwrap_or_else(|| ["missing".to_owned(), String::new()]));
        }
        cells.extend(path.has_gaps.then(|| model.gap.map_or("proved".to_owned(), rounded_up)));
        let before = path.models[..place].last().map_or(&[][..], |it| &it.groups);
        cells.push(changes(before, &model.groups));
        cells
    };
    let with_break = |(at, &place): (usize, &usize)| {
        let skips = at > 0 && places[at - 1] + 1 < place;
        skips.then(|| vec!["…".to_owned()]).into_iter().chain(once(row(place)))
    };
    table(&header, &[header.len() - 1], places.iter().enumerate().flat_map(with_break))
}

/// A row for each runner-up of each size, unless there are none.
pub fn runners_up_table(path: &FittedPath) -> Option<String> {
    let losses = Column::of(path.models.iter().map(|model| model.loss), 6);
    let of_model = |model: &FittedModel| -> Vec<Vec<String>> {
        let row = |(groups, loss): &(Vec<String>, f64)| {
            let excess = alone(loss - model.loss, 3);
            vec![
                groups.len().to_string(),
                losses.write(*loss),
                excess,
                changes(&model.groups, groups),
            ]
        };
        model.runners_up.iter().map(row).collect()
    };
    let rows: Vec<_> = path.models.iter().flat_map(of_model).collect();
    let header = ["size", &path.loss_label, "over the best", "instead of the best"];
    (!rows.is_empty()).then(|| table(&header, &[3], rows.into_iter()))
}

/// How the selected model's first runner-up differs from it.
pub fn runner_up_in_words(path: &FittedPath) -> Option<String> {
    let model = &path.models[path.selected];
    let (groups, loss) = model.runners_up.first()?;
    Some(format!(
        "{}, with {} {}",
        changes(&model.groups, groups),
        path.loss_label,
        alone(*loss, 6)
    ))
}

/// A gap as a percentage, rounded up so that it stays true.
fn rounded_up(gap: f64) -> String {
    if gap > WIDEST_TELLING_GAP {
        return String::new();
    }
    let decimals = if gap > 0.099 {
        0
    } else if gap > 0.0099 {
        1
    } else {
        2
    };
    let steps = 10_f64.powi(decimals);
    format!("{:.*}%", decimals as usize, (100.0 * gap * steps - 1e-6).ceil().max(1.0) / steps)
}

fn changes(before: &[String], after: &[String]) -> String {
    let entering = after.iter().filter(|name| !before.contains(name)).map(|name| ('+', name));
    let leaving = before.iter().filter(|name| !after.contains(name)).map(|name| ('-', name));
    let signed = |(sign, name): (char, &String)| format!("{sign}{}", shortened(&printable(name)));
    let mut words: Vec<_> = entering.chain(leaving).map(signed).collect();
    if words.len() > MOST_CHANGES {
        let more = words.drain(MOST_CHANGES - 2..).count();
        words.push(format!("and {more} more"));
    }
    words.join(" ")
}
