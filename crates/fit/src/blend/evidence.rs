//! Whether a blend has found anything. Of hundreds of candidates, some predict held-out noise by luck.

use crate::problem::Objective;
use crate::search::forward_path;
use crate::select::{chance_of_step, models_of};

/// A lead of so many standard errors over the smallest model is enough.
pub(super) const CLEAR_LEAD: f64 = 1.5;
/// Any lead will do if the best column alone gains what noise would in only this share of all tables.
const RARE_CHANCE: f64 = 0.03;

/// `lead` is the blend's over the smallest model, in held-out rows and in standard errors. If it is not
/// known, the blend stands.
pub(super) fn is_noise(objective: &Objective<'_>, lead: f64) -> bool {
    let has_clear_column = || {
        let mut models =
            models_of(objective, forward_path(objective, objective.layout.kept_size + 1));
        chance_of_step(objective, &mut models) < RARE_CHANCE
    };
    lead < 0.0 || (lead < CLEAR_LEAD && !has_clear_column())
}
