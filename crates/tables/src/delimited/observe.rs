//! Reads the inputs of a saved model from rows of cells.

use eht_io::Result;

use super::gather::{Gathered, Request, gather};
use super::layout::Layout;
use super::row_source::RowSource;
use super::survey::Survey;
use crate::encoder::apply;
use crate::encoding::{Input, Naming};
use crate::frame::{TextKind, TextsBuilder, Values};
use crate::names;
use crate::number::truth;
use crate::observations::{Observations, Wanted};

pub(crate) fn observe(source: &RowSource, wanted: &Wanted<'_>) -> Result<Observations> {
    let Wanted { inputs, names, naming, ref selection, .. } = *wanted;
    let mut layout = Layout::find(source, selection, names, naming == Naming::Header)?;
    layout.keeps_empty_rows = true;
    if !layout.has_header {
        wanted.check_places(layout.names.len())?;
    }
    let columns: Vec<String> = (0..layout.names.len()).map(|j| layout.name(j)).collect();
    let find = |input: &Input| {
        let j = names::find(&columns, &input.name)?;
        wanted.check_found(&input.name, &columns[j]).map(|()| j)
    };
    let places: Vec<usize> = inputs.iter().map(find).collect::<Result<_>>()?;
    let survey = Survey::new(&layout, &places)?;
    let has_truths = |j: usize| {
        let counts = &survey.counts[j];
        counts.numbers == 0
            && counts.first_word.as_ref().is_some_and(|it| truth(&it.text).is_some())
    };
    let is_text = |(input, &j): (&Input, &usize)| !input.levels.is_empty() || has_truths(j);
    let (mut numbers, mut texts) = (Vec::new(), Vec::new());
    for (input, j) in inputs.iter().zip(&places) {
        if is_text((input, j)) { texts.push((*j, TextKind::Text)) } else { numbers.push(*j) }
    }
    let decimal = survey.decimal(&layout, &numbers)?;
    let request = Request { most_texts: vec![usize::MAX; texts.len()], numbers, texts, decimal };

    // Nothing in an outcome is an error, and the inputs may say nothing of its decimal mark.
    let other_decimal = Some(decimal.other()).filter(|_| selection.reading.decimal.is_none());
    let outcome =
        |input: &Input| Some((find(input).ok()?, Vec::new(), TextsBuilder::new(usize::MAX)));
    let mut outcomes: Vec<_> = wanted.outcomes.iter().map(outcome).collect();
    let carried = names::find_each(wanted.carry, |name| names::find(&columns, name))?;
    let mut copies = vec![Vec::new(); carried.len()];
    let Gathered { numbers, texts, origin } = gather(&layout, &survey, &request, |row, _| {
        for (outcome, input) in outcomes.iter_mut().zip(wanted.outcomes) {
            let Some((j, numbers, texts)) = outcome else { continue };
            if input.levels.is_empty() {
                let mut marks = [decimal].into_iter().chain(other_decimal);
                numbers.push(marks.find_map(|mark| row.number(*j, mark).ok()).unwrap_or(f64::NAN));
            } else {
                texts.push(Some(row.cell(*j)));
            }
        }
        copies.iter_mut().zip(&carried).for_each(|(cells, &j)| cells.push(row.cell(j).to_owned()));
        Ok(())
    })?;

    let (mut number_columns, mut texts) = (numbers.columns().into_iter(), texts.into_iter());
    let next = |input| match is_text(input) {
        true => texts.next().map(Values::Texts),
        false => number_columns.next().map(|column| Values::Numbers(column.to_vec())),
    };
    let values = inputs.iter().zip(&places).filter_map(next).collect();
    let finished = |(_, numbers, texts): (usize, Vec<f64>, TextsBuilder)| match numbers.is_empty() {
        true => Values::Texts(texts.finish(TextKind::Text)),
        false => Values::Numbers(numbers),
    };
    let outcomes = outcomes.into_iter().map(|outcome| outcome.map(finished)).collect();
    let carried = carried.iter().map(|&j| columns[j].clone()).zip(copies).collect();
    Ok(Observations { carried, ..apply(numbers.nrows(), values, outcomes, origin, wanted)? })
}
