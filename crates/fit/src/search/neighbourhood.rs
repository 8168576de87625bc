//! Chooses which columns an expansion estimates, and whether from a cache or from the data.

use std::borrow::Cow;
use std::iter::empty;

use eht_linalg::dot;

use super::anchor::Anchor;
use super::beams::Support;
use super::gram::AnchoredGram;
use super::neighbours::Neighbours;
use super::screen::{Screen, Wanted};
use crate::problem::Objective;

pub(super) struct Neighbourhood<'a> {
    objective: &'a Objective<'a>,
    all_columns: Vec<usize>,
    gram: Option<AnchoredGram<'a>>,
    /// It is given up for good at the first support that it fails on.
    screen: Option<Screen<'a>>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(objective: &'a Objective<'a>, may_screen: bool) -> Self {
        let screen =
            (may_screen && objective.plan.has_anchors).then(|| Screen::new(objective)).flatten();
        Self { objective, all_columns: (0..objective.z.intercept()).collect(), gram: None, screen }
    }

    /// `likely` has the columns whose rows are likely to be wanted next.
    pub fn neighbours(
        &mut self,
        support: &Support,
        wanted: &Wanted,
        likely: impl Iterator<Item = usize> + Clone,
    ) -> Neighbours<'_> {
        let (objective, all_columns) = (self.objective, Cow::Borrowed(&self.all_columns[..]));
        let is_too_close = objective.is_quadratic()
            && !is_accurate(support.value, 1.0 + dot(&support.x, &support.x));
        if is_too_close || !objective.plan.has_anchors {
            return Neighbours::direct(objective, support, all_columns);
        }
        if !self.gram.as_ref().is_some_and(|gram| gram.anchor.serves(support)) {
            self.gram = None;
            self.screen.iter_mut().for_each(|screen| screen.gram = None);
        }
        let gram = self
            .gram
            .get_or_insert_with(|| AnchoredGram::new(objective, Anchor::new(objective, support)));
        // Under another loss, the anchor seldom lasts until the likely rows are wanted.
        let likely = likely.take_while(|_| objective.is_quadratic());
        if let Some(screen) = &mut self.screen
            && gram.load(&support.columns, empty())
        {
            let model = gram.model(support);
            if let Some(columns) = screen.columns(&gram.anchor, &model, wanted, likely.clone()) {
                gram.cache.add_columns(columns.iter().copied());
                return if gram.load(&support.columns, empty()) {
                    Neighbours::cached(objective, model, columns.into(), gram)
                } else {
                    Neighbours::direct(objective, support, columns.into())
                };
            }
        }
        if self.screen.take().is_some() {
            // In their own order, the columns of a row are read side by side.
            *gram = AnchoredGram::new(objective, Anchor::new(objective, support));
        }
        gram.cache.add_columns(0..=objective.z.intercept());
        if gram.load(&support.columns, likely) {
            Neighbours::cached(objective, gram.model(support), all_columns, gram)
        } else {
            Neighbours::direct(objective, support, all_columns)
        }
    }
}

/// Whether a value that is a difference of terms of this size still has nine right digits. If not,
/// it is computed again from the data's residuals.
pub(super) fn is_accurate(value: f64, terms: f64) -> bool {
    f64::EPSILON * terms < 1e-9 * value
}
