//! A support that grows by one column at a time, for a loss whose refit is no single step.

use eht_problems::Failure;

use crate::constraints::union;
use crate::run::{Point, Run};

/// From the empty model, refits with each column of a shortlist in turn, and adds the one of least f.
/// It ends at `most` columns, or when none lowers f.
pub(super) fn grow(
    run: &mut Run<'_, '_>,
    most: usize,
    shortlist: impl Fn(&Point) -> Vec<usize>,
) -> Result<Vec<f64>, Failure> {
    let (model, mut at) = (run.model, run.empty.clone());
    run.task.offer(&at.x);
    while run.may_go_on() && !run.is_priced_out(&at.x) && !model.is_exact(at.loss) {
        let columns = run.constraints.support(&at.x);
        if columns.len() >= most {
            break;
        }
        let refits = shortlist(&at).into_iter().map(|j| model.refit(&union(&columns, &[j]), &at.x));
        let lower = refits.map(|x| (model.loss(&x), x)).filter(|(loss, _)| *loss < at.loss);
        let Some((_, x)) = lower.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        at = Point::new(model, x);
        run.consider(&at.x, at.loss);
        run.task.offer(&at.x);
        run.count_step(&at.x)?;
    }
    Ok(at.x)
}
