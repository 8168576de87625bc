//! One trial's named numbers.

use std::borrow::Cow;

use ndarray::ArrayViewD;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize, Serialize)]
pub(crate) struct Record(Vec<Measure>);

#[derive(Deserialize, Serialize)]
struct Measure {
    name: Cow<'static, str>,
    shape: Vec<usize>,
    values: Vec<f64>,
}

impl Measure {
    fn view(&self) -> Option<ArrayViewD<'_, f64>> {
        ArrayViewD::from_shape(&self.shape[..], &self.values).ok()
    }
}

impl Record {
    pub fn number(&mut self, name: &'static str, value: f64) {
        self.array(name, Vec::new(), vec![value]);
    }

    pub fn count(&mut self, name: &'static str, count: usize) {
        self.number(name, count as f64);
    }

    pub fn vector(&mut self, name: &'static str, values: &[f64]) {
        self.array(name, vec![values.len()], values.to_vec());
    }

    /// The last axis changes fastest.
    pub fn array(&mut self, name: &'static str, shape: Vec<usize>, values: Vec<f64>) {
        self.0.push(Measure { name: name.into(), shape, values });
    }

    /// Replaces every number by NaN.
    pub fn blank(&mut self) {
        self.0.iter_mut().for_each(|measure| measure.values.fill(f64::NAN));
    }

    pub fn is_well_formed(&self) -> bool {
        self.0.iter().all(|measure| measure.view().is_some())
    }

    pub fn arrays(&self) -> impl Iterator<Item = (&str, ArrayViewD<'_, f64>)> {
        self.0.iter().filter_map(|measure| Some((&*measure.name, measure.view()?)))
    }
}
