//! How a file's columns become the matrix's.

use std::collections::HashSet;
use std::ops::Range;

use eht_io::Result;

use crate::names;

/// A column of the file that models may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// As the header has it, or its number.
    pub name: String,
    /// A category's levels, or none for a number.
    pub levels: Vec<String>,
    /// Whether it gives just one column, which is 1 where its value is missing.
    pub is_flag: bool,
}

impl Input {
    /// One that is no flag.
    pub fn new(name: String, levels: Vec<String>) -> Self {
        Self { name, levels, is_flag: false }
    }

    fn flag_name(&self) -> String {
        format!("{} (missing)", self.name)
    }

    /// The name of the column that is 1 at this level and else 0.
    fn indicator_name(&self, level: usize) -> String {
        format!("{}={}", self.name, self.levels[level])
    }

    /// Calls `set` for each of its `columns` that is not 0 in a row with this number, or this
    /// level's place.
    pub(crate) fn encode(
        &self,
        value: f64,
        columns: Range<usize>,
        mut set: impl FnMut(usize, f64),
    ) {
        if self.is_flag {
            columns.filter(|_| value.is_nan()).for_each(|j| set(j, 1.0));
        } else if self.levels.is_empty() || value.is_nan() {
            columns.for_each(|j| set(j, value));
        } else if let Some(place) = (value as usize).checked_sub(self.levels.len() - columns.len())
        {
            // A category with fewer columns than levels has no column for its first level.
            set(columns.start + place, 1.0);
        }
    }

    /// If the matrix's column of this name comes from this input: its level, or none for a number or a flag.
    pub fn source_of(&self, name: &str) -> Option<Option<usize>> {
        if self.is_flag {
            return (self.flag_name() == name).then_some(None);
        }
        if self.levels.is_empty() {
            return (self.name == name).then_some(None);
        }
        (0..self.levels.len()).find(|&level| self.indicator_name(level) == name).map(Some)
    }
}

/// Where a file's names come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Naming {
    /// Its header.
    Header,
    /// LIBSVM's indices.
    Indices,
    /// Places, from 1. A table to predict may lack a target that came last.
    Places {
        /// The fewest columns that it may have.
        least: usize,
        /// The most.
        most: usize,
    },
}

/// The names of a matrix's columns, and the inputs that they come from.
#[derive(Clone, Debug, PartialEq)]
pub struct Encoding(pub(crate) Columns);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Columns {
    /// Each input's columns. One with fewer columns than levels leaves out its first level.
    Named(Vec<(Input, Range<usize>)>),
    /// Each column's number in the file, rising.
    Numbered(Vec<u32>),
}

impl Encoding {
    pub(crate) fn named(inputs: Vec<Input>, every_level: bool) -> Result<Self> {
        let mut end = 0;
        let place = |input: Input| {
            let start = end;
            end += match input.levels.len() {
                _ if input.is_flag => 1,
                2 if !every_level => 1,
                levels => levels.max(1),
            };
            (input, start..end)
        };
        let encoding = Self(Columns::Named(inputs.into_iter().map(place).collect()));
        let mut seen = HashSet::new();
        match (0..end).map(|j| encoding.name(j)).find(|name| !seen.insert(name.clone())) {
            Some(name) => Err(names::repeated(&name)),
            None => Ok(encoding),
        }
    }

    /// The number of the matrix's columns.
    pub fn width(&self) -> usize {
        match &self.0 {
            Columns::Named(inputs) => inputs.last().map_or(0, |(_, columns)| columns.end),
            Columns::Numbered(numbers) => numbers.len(),
        }
    }

    /// The first column of each input.
    pub(crate) fn first_columns(&self) -> Vec<usize> {
        match &self.0 {
            Columns::Named(inputs) => inputs.iter().map(|(_, columns)| columns.start).collect(),
            Columns::Numbered(numbers) => (0..numbers.len()).collect(),
        }
    }

    /// The name and the columns of each category.
    pub fn categories(&self) -> Vec<(&str, Range<usize>)> {
        let Columns::Named(inputs) = &self.0 else { return Vec::new() };
        let categories =
            inputs.iter().filter(|(input, _)| !input.levels.is_empty() && !input.is_flag);
        categories.map(|(input, columns)| (input.name.as_str(), columns.clone())).collect()
    }

    /// The name of each input that has a flag for missing values, and the name of that flag.
    pub fn flags(&self) -> Vec<(&str, String)> {
        let Columns::Named(inputs) = &self.0 else { return Vec::new() };
        let flags = inputs.iter().filter(|(input, _)| input.is_flag);
        flags.map(|(input, _)| (input.name.as_str(), input.flag_name())).collect()
    }

    /// The input that column j comes from.
    pub fn input(&self, j: usize) -> Input {
        match &self.0 {
            Columns::Named(inputs) => input_holding(inputs, j).0.clone(),
            Columns::Numbered(_) => Input::new(self.name(j), Vec::new()),
        }
    }

    /// The name of column j: its input's, `input=level`, or `input (missing)`.
    pub fn name(&self, j: usize) -> String {
        match &self.0 {
            Columns::Numbered(numbers) => numbers[j].to_string(),
            Columns::Named(inputs) => match input_holding(inputs, j) {
                (input, _) if input.is_flag => input.flag_name(),
                (input, _) if input.levels.is_empty() => input.name.clone(),
                (input, columns) => input.indicator_name(input.levels.len() - (columns.end - j)),
            },
        }
    }

    /// The names of the first few of these columns, for a message.
    pub fn listed(&self, columns: &[usize]) -> String {
        names::listed(columns.iter().map(|&j| names::quoted(&self.name(j))))
    }

    /// The columns of the input of this name, or the one column of this name.
    pub fn find(&self, name: &str) -> Result<Range<usize>> {
        let mut all: Vec<_> = (0..self.width()).map(|j| (self.name(j), j..j + 1)).collect();
        all.extend(self.categories().into_iter().map(|(name, columns)| (name.to_owned(), columns)));
        let (known, columns): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        Ok(columns[names::find(&known, name)?].clone())
    }

    /// The same for each name of a list. An entry that is no name is split at its commas.
    pub fn find_each(&self, list: &[String]) -> Result<Vec<Range<usize>>> {
        names::find_each(list, |name| self.find(name))
    }
}

fn input_holding(inputs: &[(Input, Range<usize>)], j: usize) -> &(Input, Range<usize>) {
    &inputs[inputs.partition_point(|(_, columns)| columns.end <= j)]
}
