//! One quadratic, whose Hessian stands in the study.

use eht_io::{Error, Result};
use eht_problems::{LossData, LossKind, Quadratic};
use serde::Deserialize;

use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    hessian: Vec<Vec<f64>>,
}

pub(super) fn source(keys: &Keys, _: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let hessian = crate::problem_file::matrix_from_rows("hessian", &keys.hessian)?;
    // This refuses one that is not convex.
    Quadratic::new(&hessian).map_err(Error::input)?;
    let shape = hessian.dim();
    let source = Source::new(LossKind::Quadratic, shape, format!("{keys:?}"), move |_, _| {
        let train = LossData::new(LossKind::Quadratic, hessian.clone().into(), vec![0.0; shape.1]);
        Ok(Draw::new(train))
    });
    let parameters = vec![("columns", shape.1 as f64)];
    Ok(Source { is_random: false, stem: "quadratic".to_owned(), parameters, ..source })
}
