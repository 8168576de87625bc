//! Computes the entries of a point's gradient that are wanted, and no others.

use eht_linalg::Columns;

use crate::loss::LinearModel;
use crate::point::Point;

pub(super) struct Reader<'a> {
    pub model: &'a dyn LinearModel,
    ridge: Vec<f64>,
    pub columns: Box<dyn Columns + 'a>,
    list: Vec<usize>,
    /// A number for each column of the list.
    numbers: Vec<f64>,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a dyn LinearModel, columns: Box<dyn Columns + 'a>) -> Self {
        let n = model.matrix().shape().1;
        Self { model, ridge: model.ridge(), columns, list: vec![0; n], numbers: vec![0.0; n] }
    }

    /// The slopes at a new x, and the whole gradient.
    pub fn start_whole(&mut self, point: &mut Point) {
        let (model, Point { x, slopes, gradient, .. }) = (self.model, &mut *point);
        if model.ties_rows() {
            model.matrix().apply(x, slopes);
            model.slopes(0, slopes);
            model.matrix().adjoint(slopes, gradient);
        } else {
            let link = |first_row, scores: &mut [f64]| model.slopes(first_row, scores);
            model.matrix().apply_then_adjoint(x, &link, slopes, gradient);
        }
        if !self.ridge.is_empty() {
            point.without_ridge.clone_from(&point.gradient);
            self.add_ridge(&point.x, &mut point.gradient);
        }
        point.is_whole = true;
    }

    pub fn add_ridge(&self, x: &[f64], gradient: &mut [f64]) {
        gradient.iter_mut().zip(x).zip(&self.ridge).for_each(|((g, x), ridge)| *g += ridge * x);
    }

    /// The slopes at a new x, and the marked entries of the gradient. They cover the support.
    pub fn start_marked(&mut self, point: &mut Point, marks: &[bool]) {
        let count = fill_list(&mut self.list, marks.iter().copied());
        let (list, weights) = (&self.list[..count], &mut self.numbers[..count]);
        weights.iter_mut().zip(list).for_each(|(weight, &j)| *weight = point.x[j]);
        self.columns.apply(list, weights, &mut point.slopes);
        self.model.slopes(0, &mut point.slopes);
        point.gradient.fill(0.0);
        point.known.fill(false);
        point.is_whole = false;
        point.completed.take();
        self.read_listed(point, count);
    }

    /// Adds the marked entries that the gradient lacks.
    pub fn add_marked(&mut self, point: &mut Point, marks: &[bool]) {
        if !point.is_whole {
            let count = self.list_lacking(point, marks);
            self.read_listed(point, count);
        }
    }

    /// What that would cost, in columns.
    pub fn cost_of_marked(&mut self, point: &Point, marks: &[bool]) -> usize {
        let count = self.list_lacking(point, marks);
        self.columns.cost(&self.list[..count])
    }

    /// Adds every entry that the gradient lacks.
    pub fn complete(&mut self, point: &mut Point) {
        let count = fill_list(&mut self.list, point.known.iter().map(|known| !known));
        self.read_listed(point, count);
        point.is_whole = true;
    }

    fn list_lacking(&mut self, point: &Point, marks: &[bool]) -> usize {
        let lacking = marks.iter().zip(&point.known).map(|(marked, known)| marked & !known);
        fill_list(&mut self.list, lacking)
    }

    fn read_listed(&mut self, point: &mut Point, count: usize) {
        let (list, products) = (&self.list[..count], &mut self.numbers[..count]);
        self.columns.adjoint(list, &point.slopes, products);
        for (&j, &product) in list.iter().zip(&*products) {
            (point.gradient[j], point.known[j]) = (product, true);
            if let Some(ridge) = self.ridge.get(j) {
                point.without_ridge[j] = product;
                point.gradient[j] += ridge * point.x[j];
            }
        }
    }
}

/// Writes the places of the marks at the front of `list`, and counts them.
fn fill_list(list: &mut [usize], marks: impl Iterator<Item = bool>) -> usize {
    let mut count = 0;
    for (j, marked) in marks.enumerate() {
        // Always written, since a branch here would often be mispredicted.
        list[count] = j;
        count += usize::from(marked);
    }
    count
}
