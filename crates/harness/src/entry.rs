//! The unit in which work is stored: one instance or one run, as named numbers.

use ndarray::ArrayViewD;

use crate::digest::Digest;

/// The mark of an outside solver's run that we have counted and timed ourselves.
pub(crate) const COUNTED: &str = "counted";
/// The mark whose text is the packages that an outside solver ran on.
pub(crate) const PACKAGES: &str = "packages";

/// One trial's instance, or one solver's run on it.
pub(crate) struct Entry {
    pub case: Digest,
    pub trial: usize,
    pub content: Content,
}

pub(crate) enum Content {
    Instance(Record),
    /// With the key of its solver.
    Run(Digest, Outcome),
}

/// How one solver fared on one instance.
pub(crate) struct Outcome {
    pub status: String,
    /// Why it has no point, or what else the user should know. It is usually empty.
    pub message: String,
    pub record: Record,
}

impl Entry {
    pub fn is_well_formed(&self) -> bool {
        let (Content::Instance(record) | Content::Run(_, Outcome { record, .. })) = &self.content;
        record.measures.iter().all(|measure| measure.view().is_some())
    }
}

#[derive(Default)]
pub(crate) struct Record {
    pub measures: Vec<Measure>,
}

pub(crate) struct Measure {
    pub name: String,
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Measure {
    fn view(&self) -> Option<ArrayViewD<'_, f64>> {
        ArrayViewD::from_shape(&self.shape[..], &self.values).ok()
    }
}

impl Record {
    pub fn number(&mut self, name: &str, value: f64) {
        self.array(name, Vec::new(), vec![value]);
    }

    pub fn count(&mut self, name: &str, count: usize) {
        self.number(name, count as f64);
    }

    pub fn vector(&mut self, name: &str, values: &[f64]) {
        self.array(name, vec![values.len()], values.to_vec());
    }

    /// The last axis changes fastest.
    pub fn array(&mut self, name: &str, shape: Vec<usize>, values: Vec<f64>) {
        self.measures.push(Measure { name: name.into(), shape, values });
    }

    /// Adds a fact that is no number, as an empty measure with the name `<kind>/<text>`.
    pub fn mark(&mut self, kind: &str, text: &str) {
        self.vector(&format!("{kind}/{text}"), &[]);
    }

    pub fn has(&self, name: &str) -> bool {
        self.measures.iter().any(|measure| measure.name == name)
    }

    /// The numbers of a measure, or none if it has no such measure.
    pub fn values(&self, name: &str) -> &[f64] {
        self.measures.iter().find(|measure| measure.name == name).map_or(&[], |it| &it.values)
    }

    /// Replaces every number by NaN.
    pub fn blank(&mut self) {
        self.measures.iter_mut().for_each(|measure| measure.values.fill(f64::NAN));
    }

    pub fn arrays(&self) -> impl Iterator<Item = (&str, ArrayViewD<'_, f64>)> {
        self.measures.iter().filter_map(|measure| Some((&*measure.name, measure.view()?)))
    }
}
