//! One trial's named numbers, and how many such records become a table.

use ndarray::{ArrayD, Axis, Slice, arr0, aview1};

use crate::results::Table;

#[derive(Default)]
pub(super) struct Record(Vec<(&'static str, ArrayD<f64>)>);

impl Record {
    pub fn number(&mut self, name: &'static str, value: f64) {
        self.array(name, arr0(value).into_dyn());
    }

    pub fn count(&mut self, name: &'static str, count: usize) {
        self.number(name, count as f64);
    }

    pub fn vector(&mut self, name: &'static str, values: &[f64]) {
        self.array(name, aview1(values).to_owned().into_dyn());
    }

    /// Replaces every number by NaN.
    pub fn blank(&mut self) {
        self.0.iter_mut().for_each(|(_, values)| values.fill(f64::NAN));
    }

    pub fn array(&mut self, name: &'static str, values: ArrayD<f64>) {
        self.0.push((name, values));
    }
}

/// Stacks records along a new first axis. What a record lacks, or has less of, is NaN.
pub(super) fn stack(records: &[&Record]) -> Table {
    let mut shapes = std::collections::BTreeMap::new();
    for (name, values) in records.iter().flat_map(|record| &record.0) {
        let shape = shapes.entry(*name).or_insert_with(|| values.shape().to_vec());
        shape.iter_mut().zip(values.shape()).for_each(|(most, &len)| *most = len.max(*most));
    }
    let stack_one = |(name, shape): (&str, Vec<usize>)| {
        let mut stacked = ArrayD::from_elem([&[records.len()], &shape[..]].concat(), f64::NAN);
        for (mut row, record) in stacked.axis_iter_mut(Axis(0)).zip(records) {
            if let Some((_, values)) = record.0.iter().find(|(key, _)| *key == name) {
                row.slice_each_axis_mut(|axis| Slice::from(..values.len_of(axis.axis)))
                    .assign(values);
            }
        }
        (name.to_owned(), stacked)
    };
    Table(shapes.into_iter().map(stack_one).collect())
}
