//! Two classes from a sparse rule: its signs as in the paper's Example 3, or draws of the logistic model.

use eht_io::Error;
use eht_problems::family::Binomial;
use eht_problems::generate::{Part, Trial, classification, logistic};

pub(super) use super::generated::Keys;
use super::generated::Labels;
use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;
use eht_io::Result;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("classification", picker)?;
    let usual_test_rows = if chosen.has_more_rows { chosen.shape.0 } else { 0 };
    let (validation_rows, test_rows) =
        (keys.validation_rows.unwrap_or(0), keys.test_rows.unwrap_or(usual_test_rows));
    let (paper_lipschitz, paper_measures) =
        (keys.paper_lipschitz == Some(true), keys.paper_measures == Some(true));
    let labels = picker.pick("labels", &keys.labels).unwrap_or(Labels::Signs);
    let generate = if labels == Labels::Drawn { logistic } else { classification };
    let mut source =
        chosen.source(&Binomial, &[("test_rows", test_rows as f64)], move |seed, trial| {
            let rows = |part, count| -> Result<_> {
                let sample =
                    generate(Trial::new(chosen.design, seed, trial).with_part(part, count))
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
    if paper_measures {
        source.parameters.push((eht_results::PAPER_MEASURES, 1.0));
    }
    source.definition += &format!(" {labels} {paper_lipschitz} {paper_measures}");
    let source = source.with_held_out(validation_rows, test_rows);
    Ok(Source { paper_lipschitz, paper_measures, ..source })
}
