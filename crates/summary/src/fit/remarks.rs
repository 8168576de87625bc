//! The notes and the warnings on a fit.

use eht_fit::{End, Select};
use eht_model::FittedTable;
use eht_problems::family::Response;

use super::summary::FitSummary;

impl FitSummary<'_> {
    /// Each starts with `note:` or `warning:`.
    pub fn remarks(&self) -> Vec<String> {
        let (selected, unusable) =
            (self.fitted.path.selected(), self.fitted.path.unusable_columns());
        let mut notes = Vec::new();
        if !unusable.is_empty() {
            let names = self.fitted.encoding.listed(unusable);
            notes.push(format!("left out as constant, or as a repeat of another column: {names}"));
        }
        notes.extend(self.note_on_end());
        notes.extend(self.note_on_proof());
        if self.fitted.family.response() == Response::Events
            && self.settings.columns.positive.is_none()
            && let Some([_, event]) = self.fitted.classes.as_deref()
        {
            notes.push(format!(
                "the event is {event}; {} names the other",
                self.setting("positive")
            ));
        }
        let next = self.fitted.path.models().iter().find(|model| model.size() > selected.size());
        if let Some(next) = next.filter(|_| self.rule() == Select::Ebic) {
            let [cv, predict] = ["select cv", "select predict"].map(|it| self.setting(it));
            if next.ebic().is_none() {
                notes.push(format!(
                    "there are too few rows for EBIC to judge a larger size; try {cv}"
                ));
            } else if selected.size() == 0 {
                notes.push(format!(
                    "no column is worth EBIC's price; {cv} and {predict} are less strict"
                ));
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
        } else if open > 0 && self.asks_for_proof() {
            Some(format!(
                "the proof was stopped with a gap at {unproved}; how far it gets depends on the clock"
            ))
        } else {
            None
        }
    }

    fn note_on_end(&self) -> Option<String> {
        let (FittedTable { path, encoding, family, groups, .. }, last) =
            (self.fitted, self.last().size());
        let merged: usize = groups.iter().map(|group| group.columns.len() - 1).sum();
        let asked = self.asked_size().or(self.settings.max_size);
        let is_cut_short = last < asked.unwrap_or(encoding.width().saturating_sub(merged));
        let stop = format!("the path stops at size {last}");
        let advice = format!("a larger {} may do better", self.setting("max_size"));
        Some(match path.end() {
            End::NoColumnHelps if self.rule() == Select::Predict => return None,
            End::Exact if !family.response().is_categorical() => {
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
            _ if self.asked_size().is_some() => return None,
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
            let (name, drop) = (encoding.name(j), self.setting("drop"));
            format!(
                "warning: the selected model has the column {name:?}, which only counts the rows; \
                 if that is an id, name it in {drop}"
            )
        })
    }

    fn separation_warning(&self) -> Option<String> {
        let path = &self.fitted.path;
        let [ridge, none, auto] = ["ridge", "ridge 0", "ridge auto"].map(|it| self.setting(it));
        if let Some(size) = path.separated_size() {
            return Some(format!(
                "warning: the classes are separable at size {size}, where the best coefficients are \
                 infinite. So all sizes were fitted with {}; {none} leaves that out",
                self.setting(&format!("ridge {}", path.ridge()))
            ));
        }
        let first = path.models().iter().find(|model| model.is_separated())?.size();
        let cause = match self.fitted.family.response() {
            Response::Counts => "some columns pick out rows whose counts are all 0",
            Response::Events => {
                "some columns pick out rows with no events, or with all the earliest"
            }
            _ => "the classes are separable, wholly or in some rows",
        };
        if path.has_shrunk_selection() {
            return Some(format!(
                "warning: {cause}, first at size {first}, so the best coefficients are infinite. \
                 Those of the selected model were refitted with a small ridge; {none} leaves that out"
            ));
        }
        let selected = if self.fitted.path.selected().is_separated() { "is" } else { "is not" };
        Some(format!(
            "warning: {cause}, first at size {first}; the \
             selected model {selected} affected. The best coefficients are then infinite, and the \
             size of those given is arbitrary. A small {ridge}, such as 0.001, or {auto} makes them well defined"
        ))
    }
}
