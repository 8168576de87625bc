//! A fit in words.

use eht_fit::{End, Model, Select};
use eht_harness::internal::plural;
use eht_report::{FittedModel, FittedPath, Term, printable};

use super::Fitted;

/// Unless a largest size is asked for, the table has this many rows or ends soon after the selected one.
const USUAL_ROWS: usize = 11;
const ROWS_PAST_SELECTED: usize = 3;

impl Fitted<'_> {
    pub(super) fn by_name(&self) -> FittedPath {
        let named = |model: &Model| {
            let numbers = model.coefficients().iter().zip(model.standardised_coefficients());
            let term = |(&j, (&coefficient, &standardised))| Term {
                name: self.data.encoding.name(j),
                coefficient,
                standardised,
            };
            FittedModel {
                loss: model.loss(),
                ebic: model.ebic(),
                validation: model.cv_error().zip(model.cv_standard_error()),
                intercept: (!self.flags.no_intercept).then(|| model.intercept()),
                terms: model.columns().iter().zip(numbers).map(term).collect(),
            }
        };
        let models = self.path.models();
        FittedPath {
            is_logistic: self.data.classes.is_some(),
            total_weight: self.data.total_weight,
            models: models.iter().map(named).collect(),
            selected: models.partition_point(|model| model.size() < self.path.selected().size()),
        }
    }

    pub(super) fn summary(&self) -> String {
        let (named, target) = (self.by_name(), printable(&self.data.target));
        let task = match &self.data.classes {
            Some([negative, positive]) => {
                format!("Logistic fit of {target} = {positive} against {negative}")
            }
            None => format!("Least-squares fit of {target}"),
        };
        let (rows, columns) = (plural(self.data.rows, "row"), plural(self.data.columns, "column"));
        let all = named.models.len();
        let short = USUAL_ROWS.max(named.selected + 1 + ROWS_PAST_SELECTED);
        let shown = if self.flags.max_size.is_some() || all <= short + ROWS_PAST_SELECTED {
            all
        } else {
            short
        };
        let mut sizes = named.sizes_table(shown);
        if shown < all {
            sizes += &format!(
                "\n Sizes up to {} were fitted; --json lists them all.",
                self.last().size()
            );
        }
        let rule = match self.flags.rule() {
            Select::Size(_) => "--size".to_owned(),
            Select::Lambda(lambda) => format!("λ = {lambda}"),
            Select::Cv => "the least cross-validated error".to_owned(),
            Select::Cv1se => "the one-standard-error rule".to_owned(),
            _ => "EBIC".to_owned(),
        };
        let (size, coefficients) = (self.path.selected().size(), named.coefficients_table());
        format!(
            "{task}, on {rows} and {columns}\n\n{sizes}\n\nSize {size} is selected, by {rule}:\n\n{coefficients}"
        )
    }

    fn last(&self) -> &Model {
        self.path.models().last().unwrap_or(self.path.selected())
    }

    /// Notes and warnings, for stderr.
    pub(super) fn remarks(&self) -> Vec<String> {
        let (selected, last) = (self.path.selected(), self.last().size());
        let asked = self.flags.size.or(self.flags.max_size);
        let is_cut_short = asked.map_or(last < self.data.columns, |size| last < size);
        let ending = match self.path.end() {
            End::Exact if self.data.classes.is_none() => {
                Some(format!("the fit is exact at size {last}, so the path stops there"))
            }
            End::Exact => {
                Some(format!("the path stops at size {last}, which classes every row rightly"))
            }
            End::NoColumnHelps if is_cut_short => {
                Some(format!("the path stops at size {last}: no other column lowers the loss"))
            }
            End::MaxSize if selected.size() == last && self.flags.size.is_none() => Some(format!(
                "the selected size is the largest fitted, {last}; a larger --max-size may do better"
            )),
            _ => None,
        };
        let idle = self.kept.iter().filter(|j| !selected.columns().contains(j)).map(|&j| {
            let name = self.data.encoding.name(j);
            format!("the kept column {name:?} has a coefficient of 0: it is at a bound, or adds nothing to the others")
        });
        let mut larger = self.path.models().iter().filter(|model| model.size() > selected.size());
        let limit =
            larger.next().filter(|_| self.flags.rule() == Select::Ebic).and_then(|next| match next
                .ebic()
            {
                None => Some(
                    "there are too few rows for EBIC to judge a larger size; try --select cv"
                        .to_owned(),
                ),
                Some(_) => (selected.size() == 0).then(|| {
                    "no column is worth EBIC's price; --select cv is less strict".to_owned()
                }),
            });
        let notes = ending.into_iter().chain(limit).chain(idle).map(|note| format!("note: {note}"));
        notes.chain(self.separation_warning()).collect()
    }

    fn separation_warning(&self) -> Option<String> {
        let first = self.path.models().iter().find(|model| model.is_separated())?.size();
        let selected = if self.path.selected().is_separated() { "is" } else { "is not" };
        Some(format!(
            "warning: the classes are separable, wholly or in some rows, first at size {first}; the \
             selected model {selected} affected. The best coefficients are then infinite, and the \
             size of those given is arbitrary. A small --ridge, such as 0.001, makes them well defined"
        ))
    }
}
