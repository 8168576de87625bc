//! The names under which a solver's own measures and curves are stored.

use eht_results::identifier;

use super::instance::Instance;
use crate::entry::Record;

/// The names that the results or their export use, beside a run's measures and a case's keys.
const TAKEN: &str = "family solver_family status message trace traceback solved \
    recovered gap optimal objective_gap self_timed machine work wall_seconds setup_seconds lipschitz_seconds infimum \
    positives checksum size lambda lambda_pos lambda_neg lambda_share lower upper ridge start lipschitz \
    relative_noise objective_at_zero reference_objective optimum lower_bound upper_bound rel_err rel_err_true \
    spa_rat train_error validation_error test_error image psnr";

/// An identifier, with `own_` in front for as long as it would hide another.
pub(super) fn stored_name(name: &str, is_used: impl Fn(&str) -> bool) -> String {
    let mut name = identifier(name);
    // These are the keys of every frame of results.
    while is_used(&name)
        || ["study", "case", "solver", "trial", "iteration"].contains(&name.as_str())
    {
        name.insert_str(0, "own_");
    }
    name
}

pub(super) fn add_to(record: &mut Record, instance: &Instance<'_>, measures: &[(String, f64)]) {
    let case = instance.case;
    for (name, value) in measures {
        let name = stored_name(name, |name| {
            record.has(name)
                || TAKEN.split(' ').any(|it| it == name)
                || case.source.parameters.iter().any(|(key, _)| *key == name)
        });
        record.number(&name, *value);
    }
}
