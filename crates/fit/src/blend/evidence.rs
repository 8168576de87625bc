//! Whether a blend has found anything. Of hundreds of candidates, some predict held-out noise by luck.

use crate::problem::Objective;
use crate::search::BeamSearch;
use crate::select::{chance_of_step, models_of};

/// A lead of so many standard errors over the smallest model is enough.
pub(super) const CLEAR_LEAD: f64 = 1.5;
/// One column is enough too, if noise would match its gain in less than this share of tables.
const RARE_CHANCE: f64 = 0.03;

/// `lead` is the blend's over the smallest model, in held-out rows and in standard errors. If it is not
/// known, the blend stands.
pub(super) fn is_noise(objective: &Objective<'_>, lead: f64) -> bool {
    let has_clear_column = || {
        // A forward step goes by estimates, which miss the column that nearly separates a rare class.
        let size = objective.layout.kept_size + 1;
        let mut search = BeamSearch::new(objective, size, objective.plan.width);
        search.expand_next();
        chance_of_step(objective, &mut models_of(objective, search.best())) < RARE_CHANCE
    };
    lead < CLEAR_LEAD && !has_clear_column()
}
