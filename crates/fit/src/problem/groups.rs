//! Columns that go in or out of a model together. A group is known by its first column, and a column
//! in no group is a group of its own.

use std::collections::HashMap;

use crate::error::{Result, ensure};

#[derive(Clone, Default)]
pub(crate) struct Groups {
    lists: Vec<Vec<usize>>,
    /// The place of each column's list.
    places: HashMap<usize, usize>,
}

impl Groups {
    pub fn add(&mut self, mut columns: Vec<usize>) {
        columns.sort_unstable();
        columns.dedup();
        if columns.len() > 1 {
            self.places.extend(columns.iter().map(|&j| (j, self.lists.len())));
            self.lists.push(columns);
        }
    }

    pub fn check(&self, width: usize) -> Result<()> {
        for (place, list) in self.lists.iter().enumerate() {
            for j in list {
                ensure!(*j < width, "column {j} is in a group, but the matrix has {width} columns");
                ensure!(self.places[j] == place, "column {j} is in two groups");
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    pub fn is_alone(&self, j: usize) -> bool {
        self.is_empty() || !self.places.contains_key(&j)
    }

    /// The group of a column.
    pub fn of(&self, j: usize) -> usize {
        self.places.get(&j).map_or(j, |&place| self.lists[place][0])
    }

    /// A column, and those that go with it.
    pub fn with(&self, j: usize) -> Vec<usize> {
        self.places.get(&j).map_or_else(|| vec![j], |&place| self.lists[place].clone())
    }

    /// The groups of these columns, rising and without repeats.
    pub fn of_all(&self, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut groups: Vec<usize> = columns.into_iter().map(|j| self.of(j)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }
}
