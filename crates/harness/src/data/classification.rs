//! Two classes that a sparse rule separates, as in the paper's Example 3.

use eht_problems::family::Binomial;
use eht_problems::generate::Signal;
use eht_problems::{DataMatrix, LossKind};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::error::Result;
use crate::grid::Picker;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    keys.refuse("classification", &["noise"])?;
    let (chosen, kind) = (keys.choose(picker)?, LossKind::Family(&Binomial));
    let (design, test_rows) = (chosen.design, keys.test_rows.unwrap_or(chosen.shape.0));
    let paper_lipschitz = keys.paper_lipschitz.unwrap_or(false);
    let name = format!("classification {paper_lipschitz}");
    let mut source = chosen.source(kind, &name, move |seed, trial| {
        let dense = |sample| Draw::of_sample(kind, sample, DataMatrix::Dense);
        let mut draw = dense(design.classification(seed, trial)?);
        if test_rows > 0 {
            draw.test = Some(dense(design.classification_test(test_rows, seed, trial)?).train);
        }
        Ok(draw)
    });
    source.parameters.retain(|(name, _)| *name != "noise");
    source.parameters.push(("test_rows", test_rows as f64));
    let has_positive_truth = chosen.signal == Signal::Paper;
    Ok(Source { test_rows, paper_lipschitz, has_positive_truth, ..source })
}
