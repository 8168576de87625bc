//! Two classes that a sparse rule separates, as in the paper's Example 3.

use eht_io::Error;
use eht_problems::family::Binomial;
use eht_problems::generate::{Part, Signal, Trial, classification};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;
use eht_io::Result;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("classification", picker)?;
    let (validation_rows, test_rows) =
        (keys.validation_rows.unwrap_or(0), keys.test_rows.unwrap_or(chosen.shape.0));
    let paper_lipschitz = keys.paper_lipschitz.unwrap_or(false);
    let mut source =
        chosen.source(&Binomial, &[("test_rows", test_rows as f64)], move |seed, trial| {
            let rows = |part, count| -> Result<_> {
                let sample =
                    classification(Trial::new(chosen.design, seed, trial).with_part(part, count))
                        .map_err(Error::input)?;
                Ok(Draw::of_sample(&Binomial, sample))
            };
            let held_out =
                |part, count| (count > 0).then(|| rows(part, count).map(|it| it.train)).transpose();
            Ok(Draw {
                validation: held_out(Part::Validation, validation_rows)?,
                test: held_out(Part::Test, test_rows)?,
                ..rows(Part::Training, chosen.shape.0)?
            })
        });
    source.parameters.retain(|(name, _)| *name != "noise");
    source.definition += &format!(" {paper_lipschitz}");
    let has_positive_truth = chosen.signal == Signal::Paper;
    let source = source.with_held_out(validation_rows, test_rows);
    Ok(Source { paper_lipschitz, has_positive_truth, ..source })
}
