//! Instances that a user's program draws, as the keys of a problem file.

use std::sync::Arc;

use eht_io::{Error, Result, ensure};
use eht_linalg::Matrix;
use eht_problems::Products;

use super::instances::{description, parameters_of, rows_of};
use super::sketch::sketch;
use super::source::{Draw, Source, Truth};
use crate::digest::Digest;
use crate::problem_file::{Fields, InstanceFile, ProblemFile, StatedTerms};

/// Draws the instances of one case.
#[derive(Clone)]
pub struct Generator {
    /// A text that differs whenever its code or its arguments do.
    pub definition: String,
    /// Gives the keys for a seed and a trial.
    pub draw: Arc<dyn Fn(u64, u64) -> Result<Fields<'static>> + Send + Sync>,
}

/// What the trials must share is learnt from the first.
pub(crate) fn own_source(generator: Generator, seed: u64) -> Result<Source> {
    let first = draw(&generator, seed, 0)?;
    let (digest, has_price) = examine(&first)?;
    let is_random =
        examine(&draw(&generator, seed, 1).map_err(|it| it.within("trial 1"))?)?.0 != digest;
    let (wanted, ProblemFile { instance, terms, .. }) = (whole_description(&first), first);
    // The digest shows a change that its code does not, such as that of a file which it reads.
    let definition = format!("{} {digest}", generator.definition);
    let shape = instance.data.matrix.shape();
    let source = Source::new(instance.data.kind.clone(), shape, definition, move |seed, trial| {
        let file = draw(&generator, seed, trial)?;
        let found = whole_description(&file);
        ensure!(found == wanted, "it has {found}, but trial 0 has {wanted}; make that an axis");
        let InstanceFile { data, validation, test, truth } = file.instance;
        Ok(Draw { validation, test, truth, stated: file.terms, ..Draw::new(data) })
    });
    let compact_size = match &instance.data.matrix {
        Matrix::Sparse(matrix) => Some(2.0 * matrix.nnz() as f64),
        Matrix::Operator(_) => Some(0.0),
        _ => None,
    };
    let source = Source {
        is_random,
        compact_size,
        truth: if instance.truth.is_some() { Truth::Known } else { Truth::Unknown },
        parameters: parameters_of(&instance),
        stem: format!("m{}_n{}", shape.0, shape.1),
        states_price: has_price,
        stated: terms,
        ..source
    };
    Ok(source.with_held_out(rows_of(&instance.validation), rows_of(&instance.test)))
}

fn draw(generator: &Generator, seed: u64, trial: u64) -> Result<ProblemFile<'static>> {
    let file = ProblemFile::of_any_terms((generator.draw)(seed, trial)?)?;
    if file.terms.has_penalty() {
        file.terms.check_penalty()?;
    }
    Ok(file)
}

/// Refuses what no solver could take. Gives a digest of the instance, and whether it states a price.
fn examine(ProblemFile { instance, terms, .. }: &ProblemFile<'_>) -> Result<(Digest, bool)> {
    let loss = instance.data.loss(Products::Tuned, 0).map_err(Error::input)?;
    let problem = terms.problem(&instance.data, &*loss)?;
    let parts = [Some(&instance.data), instance.validation.as_ref(), instance.test.as_ref()];
    let numbers = sketch(parts, Some(&problem));
    Ok((
        Digest::of_numbers(numbers.iter().chain(instance.truth.iter().flatten())),
        problem.penalty().has_price(),
    ))
}

fn whole_description(file: &ProblemFile<'_>) -> String {
    let StatedTerms { lambda_pos, size, lower, upper, x0, has_ridge, .. } = &file.terms;
    let terms = [
        (", prices", lambda_pos.is_some()),
        (", size", size.is_some()),
        (", lower", lower.is_some()),
        (", upper", upper.is_some()),
        (", x0", x0.is_some()),
        (", ridge", *has_ridge),
    ];
    let stated = terms.into_iter().filter(|(_, is_stated)| *is_stated).map(|(name, _)| name);
    description(&file.instance) + &String::from_iter(stated)
}
