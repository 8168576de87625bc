//! A fit in words.

use eht_fit::{End, Model, Select};
use eht_io::plural;
use eht_model::FittedTable;
use eht_report::{FittedModel, FittedPath, Term, printable};

use super::flags::FitFlags;

/// Unless a largest size is asked for, the table has this many rows or ends soon after the selected
/// one.
const USUAL_ROWS: usize = 11;
const ROWS_PAST_SELECTED: usize = 3;

pub(super) struct Summary<'a> {
    pub flags: &'a FitFlags,
    pub fitted: &'a FittedTable,
}

impl Summary<'_> {
    pub(super) fn by_name(&self) -> FittedPath {
        let named = |model: &Model| {
            let numbers = model.coefficients().iter().zip(model.standardised_coefficients());
            let term = |(&j, (&coefficient, &standardised))| Term {
                name: self.fitted.encoding.name(j),
                coefficient,
                standardised,
            };
            FittedModel {
                loss: model.loss(),
                gap: (!model.is_proved()).then(|| model.gap()),
                ebic: model.ebic(),
                validation: model.cv_error().zip(model.cv_standard_error()),
                intercept: (!self.flags.no_intercept).then(|| model.intercept()),
                terms: model.columns().iter().zip(numbers).map(term).collect(),
            }
        };
        let (models, selected) = (self.fitted.path.models(), self.fitted.path.selected());
        FittedPath {
            loss_label: self.fitted.family.loss_label(),
            is_rss: self.fitted.family.is_quadratic(),
            total_weight: self.fitted.total_weight,
            models: models.iter().map(named).collect(),
            selected: models.partition_point(|model| model.size() < selected.size()),
        }
    }

    pub(super) fn text(&self) -> String {
        let (named, target) = (self.by_name(), printable(&self.fitted.target));
        let mut task = format!("{} fit of {target}", self.fitted.family.name().replace('_', "-"));
        task[..1].make_ascii_uppercase();
        if let Some([negative, positive]) = &self.fitted.classes {
            task += &format!(" = {positive} against {negative}");
        }
        let rows = plural(self.fitted.rows, "row");
        let columns = plural(self.fitted.encoding.width(), "column");
        let (all, last) = (named.models.len(), self.last().size());
        let short = USUAL_ROWS.max(named.selected + 1 + ROWS_PAST_SELECTED);
        let shows_all = self.flags.max_size.is_some() || all <= short + ROWS_PAST_SELECTED;
        let mut sizes = named.sizes_table(if shows_all { all } else { short });
        if !shows_all {
            let is_capped = self.fitted.path.end() == End::MaxSize && self.flags.size.is_none();
            let cap = if is_capped { ", the cap of --max-size," } else { "" };
            sizes += &format!("\n Sizes up to {last}{cap} were fitted; --json lists them all.");
        }
        if !self.flags.prove
            && !self.fitted.path.selected().is_proved()
            && !self.fitted.path.has_rounding_doubt()
        {
            sizes += "\n A model of the same size may be better by the gap; --prove goes on to close it.";
        }
        let rule = match self.flags.rule() {
            Select::Size(_) => "--size".to_owned(),
            Select::Lambda(lambda) => format!("λ = {lambda}"),
            Select::Cv => "the least cross-validated error".to_owned(),
            Select::Cv1se => "the one-standard-error rule".to_owned(),
            _ => "EBIC".to_owned(),
        };
        let (size, coefficients) = (self.fitted.path.selected().size(), named.coefficients_table());
        format!(
            "{task}, on {rows} and {columns}\n\n{sizes}\n\nSize {size} is selected, by {rule}:\n\n{coefficients}"
        )
    }

    fn last(&self) -> &Model {
        self.fitted.path.models().last().unwrap_or(self.fitted.path.selected())
    }

    /// Notes and warnings, for stderr.
    pub(super) fn remarks(&self) -> Vec<String> {
        let (selected, unusable) =
            (self.fitted.path.selected(), self.fitted.path.unusable_columns());
        let mut notes = Vec::new();
        if !unusable.is_empty() {
            let names = self.fitted.encoding.listed(unusable);
            notes.push(format!("left out as constant, or as a repeat of another column: {names}"));
        }
        notes.extend(self.note_on_end());
        notes.extend(self.note_on_proof());
        let next = self.fitted.path.models().iter().find(|model| model.size() > selected.size());
        if let Some(next) = next.filter(|_| self.flags.rule() == Select::Ebic) {
            if next.ebic().is_none() {
                notes.push(
                    "there are too few rows for EBIC to judge a larger size; try --select cv"
                        .into(),
                );
            } else if selected.size() == 0 {
                notes.push("no column is worth EBIC's price; --select cv is less strict".into());
            }
        }
        for &j in self.fitted.kept.iter().filter(|j| !selected.columns().contains(j)) {
            let name = self.fitted.encoding.name(j);
            notes.push(format!("the kept column {name:?} has a coefficient of 0: it is at a bound, or adds nothing to the others"));
        }
        let notes = notes.iter().map(|note| format!("note: {note}"));
        notes.chain(self.counter_warnings()).chain(self.separation_warning()).collect()
    }

    fn note_on_proof(&self) -> Option<String> {
        let models = self.fitted.path.models();
        let open = models.iter().filter(|model| !model.is_proved()).count();
        let unproved = format!("{open} of {} sizes", models.len());
        if self.fitted.path.has_rounding_doubt() {
            Some(format!(
                "the proof leaves a gap at {unproved}; rounding stands in its way, since some columns are nearly dependent"
            ))
        } else if open > 0 && self.flags.prove {
            Some(format!(
                "the proof was stopped with a gap at {unproved}; how far it gets depends on the clock"
            ))
        } else {
            None
        }
    }

    fn note_on_end(&self) -> Option<String> {
        let (FittedTable { path, encoding, classes, .. }, last) = (self.fitted, self.last().size());
        let asked = self.flags.size.or(self.flags.max_size);
        let is_cut_short = last < asked.unwrap_or(encoding.width());
        let (stop, advice) =
            (format!("the path stops at size {last}"), "a larger --max-size may do better");
        Some(match path.end() {
            End::Exact if classes.is_none() => {
                format!("the fit is exact at size {last}, so the path stops there")
            }
            End::Exact => format!("{stop}, which classes every row rightly"),
            End::NoColumnHelps if is_cut_short => match path.dependent_columns() {
                [] => format!("{stop}: no other column lowers the loss"),
                columns => format!(
                    "{stop}: no other column lowers the loss. Left out as dependent on that \
                     model's columns: {}",
                    encoding.listed(columns)
                ),
            },
            _ if self.flags.size.is_some() => return None,
            End::MaxSize if path.selected().size() == last => {
                format!("the selected size is the largest fitted, {last}; {advice}")
            }
            End::MaxSize if path.is_stopped_by_cap() => format!(
                "the cap of {last} stopped the path while its columns gained more than noise \
                 would; {advice}"
            ),
            _ => return None,
        })
    }

    fn counter_warnings(&self) -> impl Iterator<Item = String> {
        let FittedTable { path, counters, kept, encoding, .. } = self.fitted;
        let is_chosen = |j: &&usize| path.selected().columns().contains(j) && !kept.contains(j);
        counters.iter().filter(is_chosen).map(|&j| {
            let name = encoding.name(j);
            format!(
                "warning: the selected model has the column {name:?}, which only counts the rows; \
                 if that is an id, name it in --drop"
            )
        })
    }

    fn separation_warning(&self) -> Option<String> {
        let first = self.fitted.path.models().iter().find(|model| model.is_separated())?.size();
        let selected = if self.fitted.path.selected().is_separated() { "is" } else { "is not" };
        Some(format!(
            "warning: the classes are separable, wholly or in some rows, first at size {first}; the \
             selected model {selected} affected. The best coefficients are then infinite, and the \
             size of those given is arbitrary. A small --ridge, such as 0.001, makes them well defined"
        ))
    }
}
