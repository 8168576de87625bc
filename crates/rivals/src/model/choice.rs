//! Which model a loss gets.

use std::cell::OnceCell;

use eht_problems::{Failure, LossKind, Task};

use super::differences::Differences;
use super::interface::Model;
use super::least_squares::SquaresModel;
use super::linear::LinearModel;
use crate::squares::Squares;

/// The model of a task's loss. That of least squares borrows its products, which are put into `store`.
pub fn model_of<'s, 'a: 's>(
    task: &Task<'a>,
    store: &'s OnceCell<Squares<'a>>,
) -> Result<Box<dyn Model + 's>, Failure> {
    Ok(match &task.data.kind {
        kind if kind.is_least_squares() => {
            let squares = Squares::new(task)?;
            Box::new(SquaresModel::new(store.get_or_init(|| squares)))
        }
        LossKind::Family(family) => Box::new(LinearModel::new(&**family, task)?),
        LossKind::Quadratic | LossKind::Own(_) => Box::new(Differences::new(task.problem)),
    })
}
