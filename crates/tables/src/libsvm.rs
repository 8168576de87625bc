//! The sparse text format of LIBSVM: a label, and then `index:value` for each nonzero.

use sprs::CsMat;

use crate::number::{self, Decimal};
use crate::{Error, Features, Result, Selection, Table, target};

const MAX_INDEX: usize = 100_000_000;

/// The lines that hold data, with their numbers and without comments.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let without_comment = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    (1..).zip(without_comment).filter(|(_, line)| !line.trim().is_empty())
}

pub(crate) fn is_libsvm(text: &str) -> bool {
    let is_pair = |word: &str| {
        word.split_once(':')
            .is_some_and(|(index, _)| index == "qid" || index.parse::<u64>().is_ok())
    };
    // A row of zeros is a label alone.
    let mut words =
        lines(text).map(|(_, line)| line.split_whitespace().take(2).collect::<Vec<_>>());
    words
        .find(|words| words.len() == 2 || words[0].parse::<f64>().is_err())
        .is_some_and(|words| words[0].parse::<f64>().is_ok() && is_pair(words[1]))
}

pub(crate) fn parse(text: &str, selection: &Selection) -> Result<Table> {
    if selection.target.is_some() || !selection.drop.is_empty() {
        return Err(Error(
            "is LIBSVM, whose columns have no names: leave out target and drop".into(),
        ));
    }
    let (mut labels, mut starts, mut pairs) = (Vec::new(), vec![0], Vec::new());
    for (number, line) in lines(text) {
        let label = parse_line(line, &mut pairs)
            .map_err(|fault| Error(format!("line {number} {fault}")))?;
        labels.push(label);
        starts.push(pairs.len());
    }
    let (mut indices, entries): (Vec<usize>, Vec<f64>) = pairs.into_iter().unzip();
    // LIBSVM counts from 1, and scikit-learn from 0.
    if !indices.contains(&0) {
        indices.iter_mut().for_each(|index| *index -= 1);
    }
    let last = indices.iter().max().ok_or_else(|| Error("has labels and no entries".into()))?;
    let matrix = CsMat::new((labels.len(), last + 1), starts, indices, entries);
    Ok(Table {
        features: Features::Sparse(matrix),
        target: target::from_numbers(labels, selection)?,
    })
}

/// Adds the line's pairs in rising order, and returns its label.
fn parse_line(line: &str, pairs: &mut Vec<(usize, f64)>) -> std::result::Result<f64, String> {
    let number = |text: &str| {
        number::parse(text, Decimal::Point).map_err(|fault| format!("holds {text:?}, {fault}"))
    };
    let mut words = line.split_whitespace();
    let label = number(words.next().unwrap_or_default())?;
    let first = pairs.len();
    for word in words.filter(|word| !word.starts_with("qid:")) {
        let Some((index, value)) = word.split_once(':') else {
            return Err(format!("holds {word:?}, which is not index:value"));
        };
        match index.parse() {
            Ok(index) if index <= MAX_INDEX => pairs.push((index, number(value)?)),
            _ => return Err(format!("has the index {index}, which must be from 0 to {MAX_INDEX}")),
        }
    }
    pairs[first..].sort_by_key(|&(index, _)| index);
    match pairs[first..].windows(2).find(|two| two[0].0 == two[1].0) {
        Some(twice) => Err(format!("has the index {} twice", twice[0].0)),
        None => Ok(label),
    }
}
