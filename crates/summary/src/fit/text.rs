//! A fit in words.

use eht_fit::{End, Ridge, Select};
use eht_io::plural;
use eht_model::FittedTable;
use eht_problems::family::Response;
use eht_report::{FittedPath, measures_in_words, printable, significant};

use super::summary::FitSummary;

/// Unless all sizes are asked for, the table has this many rows or ends soon after the selected one.
const USUAL_ROWS: usize = 11;
const ROWS_PAST_SELECTED: usize = 3;
/// A table that would have more rows leaves out those after the first few.
const MOST_ROWS: usize = 16;
const FIRST_ROWS: usize = 4;
/// Without the details, this many of the folds' other choices are named.
const MOST_OTHER_CHOICES: usize = 4;

impl FitSummary<'_> {
    /// The table of sizes and the selected model. The details are every size, with its runners-up.
    pub fn text(&self, details: bool) -> String {
        let (named, coefficients) = (self.by_name(), self.coefficients());
        let is_by_class = named.is_by_class && !details;
        let table = if is_by_class { coefficients.table_by_class() } else { coefficients.table() };
        let runners_up = named.runners_up_table().filter(|_| details);
        let mut parts = vec![self.task(), self.sizes(&named, details)];
        parts.extend(
            runners_up.map(|table| format!("The runners-up that the search met:\n\n{table}")),
        );
        parts.extend([self.selection(), table, self.footnotes(&named, details).join("\n")]);
        parts.join("\n\n")
    }

    fn task(&self) -> String {
        let FittedTable { family, target, classes, times, path, .. } = self.fitted;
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
        if let Some(delta) = path.threshold() {
            task += &format!(" with δ = {}", significant(delta));
        }
        let columns = plural(self.fitted.encoding.width(), "column");
        format!("{task}, on {} and {columns}", plural(self.fitted.rows, "row"))
    }

    fn sizes(&self, named: &FittedPath, details: bool) -> String {
        let (path, all) = (&self.fitted.path, named.models.len());
        let short = USUAL_ROWS.max(named.selected + 1 + ROWS_PAST_SELECTED);
        let mut places =
            Vec::from_iter(0..if all <= short + ROWS_PAST_SELECTED { all } else { short });
        if self.settings.fit.max_size.is_some() || details {
            places = Vec::from_iter(0..all);
        } else if places.len() > MOST_ROWS {
            places.drain(FIRST_ROWS..named.selected - ROWS_PAST_SELECTED);
        }
        let mut sizes = named.sizes_table(&places);
        if places.len() < all {
            let is_capped =
                path.end() == End::MaxSize && self.asked_size().is_none() && !path.is_blend();
            let [max_size, details] = ["max_size", "details"].map(|it| self.setting(it));
            let cap = if is_capped { format!(", the cap of {max_size},") } else { String::new() };
            let last = self.last().size();
            sizes += &format!("\n Sizes up to {last}{cap} were fitted; {details} lists them all.");
        }
        if path.takes_proofs()
            && !self.asks_for_proof()
            && !path.selected().is_proved()
            && !path.has_rounding_doubt()
        {
            let prove = self.setting("prove");
            sizes += &format!(
                "\n A model of the same size may be better by the gap; {prove} goes on to close it."
            );
        }
        sizes
    }

    fn selection(&self) -> String {
        let FittedTable { path, description, .. } = self.fitted;
        let mut rule = match self.rule() {
            Select::Size(_) => format!("by {}", self.setting("size")),
            Select::Lambda(lambda) => format!("by λ = {lambda}"),
            Select::Cv => "by the least cross-validated error".to_owned(),
            Select::Cv1se => "by the one-standard-error rule".to_owned(),
            Select::Predict if path.is_blend() => "for prediction".to_owned(),
            Select::Predict => {
                "for prediction, where the best subsets beat any shrunken model".to_owned()
            }
            Select::Aic => "by AIC".to_owned(),
            Select::Bic => "by BIC".to_owned(),
            _ => "by EBIC".to_owned(),
        };
        if self.settings.fit.ridge == Some(Ridge::Tuned) {
            rule += &format!(", with the ridge {}", significant(path.ridge()));
        }
        let mut words = format!("Size {} is selected, {rule}.", path.selected().size());
        let separator = if path.folds() > 0 { "\n" } else { " " };
        if let Some(measures) = measures_in_words(&description.measures) {
            words += &format!("{separator}On the fitted rows: {measures}.");
        }
        if let Some(measures) = measures_in_words(&description.held_out_measures) {
            words += &format!(" Held out: {measures}.");
        }
        words
    }

    fn footnotes(&self, named: &FittedPath, details: bool) -> Vec<String> {
        let path = &self.fitted.path;
        let is_shrunk = path.is_blend() || path.ridge() > 0.0 || path.has_shrunk_selection();
        let ignored = "The standard errors (SE) ignore the selection";
        let mut lines = vec![match (named.is_by_class && !details, is_shrunk) {
            (true, _) => {
                format!(
                    "{} adds each class's odds ratios and standard errors.",
                    self.setting("details")
                )
            }
            (_, true) => format!("{ignored} and the shrinkage: do not test by them."),
            (_, false) => format!("{ignored}, so they overstate the evidence."),
        }];
        let references = self.fitted.references(path.selected());
        if !references.is_empty() {
            let levels =
                references.iter().map(|(name, level)| printable(&format!("{name}={level}")));
            lines.insert(
                0,
                format!("Levels are measured against {}.", Vec::from_iter(levels).join(", ")),
            );
        }
        lines.extend(self.other_choices(details));
        lines.extend(
            named
                .runner_up_in_words()
                .map(|words| format!("The runner-up of this size is {words}.")),
        );
        if self.rule() != Select::Predict {
            let predict = self.setting("select predict");
            lines.push(format!("For the best predictions on new rows, use {predict}."));
        }
        lines
    }

    /// The columns that some folds have at the selected size, and that the selected model lacks.
    fn other_choices(&self, details: bool) -> Option<String> {
        let selected = self.fitted.path.selected();
        let (own, counts) =
            (self.fitted.group_names(selected.columns()), self.fitted.fold_counts(selected.size()));
        let others = counts.iter().filter(|(name, _)| !own.contains(name));
        let mut words: Vec<_> =
            others.map(|(name, count)| format!("{} ({count})", printable(name))).collect();
        if words.len() > MOST_OTHER_CHOICES + 1 && !details {
            let more = words.drain(MOST_OTHER_CHOICES..).count();
            words.push(format!("and {more} more"));
        }
        (!words.is_empty()).then(|| format!("Also chosen, by so many folds: {}.", words.join(", ")))
    }
}
