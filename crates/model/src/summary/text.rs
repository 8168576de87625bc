//! A fit in words.

use eht_fit::{End, Interval, Ridge, Select};
use eht_io::plural;
use eht_problems::family::Response;
use eht_report::fitted::{FittedPath, measures_in_words, printable, significant};

use super::named::{by_name, coefficients, is_bounded};
use crate::fitted::FittedTable;

/// Unless all sizes are asked for, the table has this many rows or ends soon after the selected one.
const USUAL_ROWS: usize = 11;
const ROWS_PAST_SELECTED: usize = 3;
/// A table that would have more rows leaves out those after the first few.
const MOST_ROWS: usize = 16;
const FIRST_ROWS: usize = 4;
/// Without the details, this many of the folds' other choices are named.
const MOST_OTHER_CHOICES: usize = 4;
/// A sentence that would pass this starts a new line.
const LINE_WIDTH: usize = 100;

/// The table of sizes and the selected model. The details are every size, with its runners-up.
pub fn text(fitted: &FittedTable, details: bool) -> String {
    let (named, coefficients) = (by_name(fitted), coefficients(fitted));
    let is_by_class = named.is_by_class && !details;
    let table =
        if is_by_class { coefficients.table_by_class() } else { coefficients.table(details) };
    let runners_up = eht_report::fitted::runners_up_table(&named).filter(|_| details);
    let mut parts = vec![task(fitted), sizes(fitted, &named, details)];
    parts.extend(runners_up.map(|table| format!("The runners-up that the search met:\n\n{table}")));
    parts.extend([selection(fitted), table, footnotes(fitted, &named, details).join("\n")]);
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}

fn task(fitted: &FittedTable) -> String {
    let FittedTable { family, target, classes, times, path, .. } = fitted;
    let mut task = format!("{} fit of {}", family.name().replace('_', "-"), printable(target));
    task[..1].make_ascii_uppercase();
    task += &match (family.response(), classes.as_deref()) {
        (Response::Classes, Some(all)) => {
            format!(" in {} classes, against {}", all.len(), all[0])
        }
        (_, Some([negative, positive])) => format!(" = {positive} against {negative}"),
        _ => String::new(),
    };
    if let Some(times) = times {
        let word = if family.response() == Response::Counts { "per" } else { "over" };
        task += &format!(" {word} {}", printable(times));
    }
    for (name, value) in path.loss_parameters() {
        task += &format!(" with {name} = {}", significant(value));
    }
    let columns = plural(fitted.encoding.width(), "column");
    format!("{task}, on {} and {columns}", plural(fitted.rows, "row"))
}

fn sizes(fitted: &FittedTable, named: &FittedPath, details: bool) -> String {
    let (path, all) = (&fitted.path, named.models.len());
    let short = USUAL_ROWS.max(named.selected + 1 + ROWS_PAST_SELECTED);
    let mut places = Vec::from_iter(0..if all <= short + ROWS_PAST_SELECTED { all } else { short });
    if fitted.settings.fit.max_size.is_some() || details {
        places = Vec::from_iter(0..all);
    } else if places.len() > MOST_ROWS {
        places.drain(FIRST_ROWS..named.selected - ROWS_PAST_SELECTED);
    }
    let mut sizes = eht_report::fitted::sizes_table(named, &places);
    if places.len() < all {
        let is_capped =
            path.end() == End::MaxSize && fitted.asked_size().is_none() && !path.is_blend();
        let [max_size, details] = ["max_size", "details"].map(|it| fitted.setting(it));
        let cap = if is_capped { format!(", the cap of {max_size},") } else { String::new() };
        let last = fitted.largest_size();
        sizes += &format!("\n Sizes up to {last}{cap} were fitted; {details} lists them all.");
    }
    if path.takes_proofs()
        && !fitted.settings.fit.prove
        && !path.selected().is_proved()
        && !path.has_rounding_doubt()
    {
        let prove = fitted.setting("prove");
        sizes += &match is_bounded(path.selected()) {
            true => format!(
                "\n A model of the same size may be better by the gap; {prove} goes on to close it."
            ),
            false => format!(
                "\n These are the best models that the search found; {prove} goes on to prove them."
            ),
        };
    }
    sizes
}

fn selection(fitted: &FittedTable) -> String {
    let FittedTable { path, description, .. } = fitted;
    let mut rule = match fitted.settings.fit.rule() {
        Select::Size(_) => format!("by {}", fitted.setting("size")),
        Select::Lambda(lambda) => format!("by λ = {lambda}"),
        Select::Cv => "by the least cross-validated error".to_owned(),
        Select::Cv1se => "by the one-standard-error rule".to_owned(),
        Select::Predict if path.is_blend() => "for prediction".to_owned(),
        Select::Predict => {
            "for prediction, where the best subsets beat any shrunken model".to_owned()
        }
        Select::Aic => "by AIC".to_owned(),
        Select::Bic => "by BIC".to_owned(),
        Select::Ebic => "by EBIC".to_owned(),
    };
    if fitted.settings.fit.ridge == Some(Ridge::Tuned) {
        rule += &format!(", with the ridge {}", significant(path.ridge()));
    }
    let mut words = format!("Size {} is selected, {rule}.", path.selected().size());
    for (rows, measures) in [
        ("On the fitted rows", &description.measures),
        ("Held out", &description.held_out_measures),
    ] {
        let Some(measures) = measures_in_words(measures) else { continue };
        let sentence = format!("{rows}: {measures}.");
        let width =
            words.lines().last().unwrap_or_default().chars().count() + sentence.chars().count();
        words += if width < LINE_WIDTH { " " } else { "\n" };
        words += &sentence;
    }
    words
}

fn footnotes(fitted: &FittedTable, named: &FittedPath, details: bool) -> Vec<String> {
    let path = &fitted.path;
    let (mut lines, references) = (Vec::new(), fitted.references(path.selected()));
    if !references.is_empty() {
        let levels = references.iter().map(|(name, level)| printable(&format!("{name}={level}")));
        lines.push(format!("Levels are measured against {}.", Vec::from_iter(levels).join(", ")));
    }
    if named.is_by_class && !details {
        lines.push(format!("{} adds each class's odds ratios.", fitted.setting("details")));
    }
    lines.extend(on_kept_intervals(fitted));
    lines.extend(other_choices(fitted, details));
    lines.extend(
        eht_report::fitted::runner_up_in_words(named)
            .map(|words| format!("The runner-up of this size is {words}.")),
    );
    if fitted.settings.fit.rule() != Select::Predict {
        let predict = fitted.setting("select predict");
        lines.push(format!("For the best predictions on new rows, use {predict}."));
    }
    lines
}

/// The estimates that the kept columns' intervals rest on, where those are not the model's.
fn on_kept_intervals(fitted: &FittedTable) -> Option<String> {
    let model = fitted.path.selected();
    let differing = |&Interval { column, estimate, .. }: &Interval| {
        let own = model.columns().binary_search(&column).map_or(0.0, |at| model.coefficients()[at]);
        let value =
            if estimate.is_nan() { "undetermined".to_owned() } else { significant(estimate) };
        let name = printable(&fitted.encoding.name(column));
        (fitted.kept.contains(&column) && value != significant(own))
            .then(|| format!("{name} is {value}"))
    };
    let words = Vec::from_iter(fitted.path.intervals().iter().filter_map(differing));
    let lead = "A kept column's interval controls for all that may confound it, and then";
    (!words.is_empty()).then(|| format!("{lead} {}.", words.join(", ")))
}

/// The columns that some folds have at the selected size, and that the selected model lacks.
fn other_choices(fitted: &FittedTable, details: bool) -> Option<String> {
    let selected = fitted.path.selected();
    let (own, counts) =
        (fitted.group_names(selected.columns()), fitted.fold_counts(selected.size()));
    let others = counts.iter().filter(|(name, _)| !own.contains(name));
    let mut words: Vec<_> =
        others.map(|(name, count)| format!("{} ({count})", printable(name))).collect();
    if words.len() > MOST_OTHER_CHOICES + 1 && !details {
        let more = words.drain(MOST_OTHER_CHOICES..).count();
        words.push(format!("and {more} more"));
    }
    (!words.is_empty()).then(|| format!("Also chosen, by so many folds: {}.", words.join(", ")))
}
