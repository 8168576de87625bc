//! Where a run's values, gradients and partial derivatives come from: the loss, or screening.

use crate::checks::check_length;
use crate::composite::Composite;
use crate::error::Result;
use crate::loss::{Coordinates, Oracle, WholeGradients, positive_lipschitz};
use crate::point::Point;
use crate::screening::{Screening, Thresholding};

pub(crate) struct Evaluations<'a> {
    pub oracle: Oracle<'a>,
    pub is_quadratic: bool,
    /// The loss's partial derivatives, once a method has asked for them.
    pub coordinates: Option<Box<dyn Coordinates + 'a>>,
    screening: Option<Screening<'a>>,
    /// Whether the method has ever screened. If not, it will want whole gradients.
    pub method_screens: bool,
    /// Whether the current step must read screening's masked gradients, and not the points' own.
    uses_masked: bool,
}

impl<'a> Evaluations<'a> {
    pub fn new(problem: &Composite<'a>, may_screen: bool) -> Result<Self> {
        if let Some(model) = problem.loss().linear_model() {
            check_length("a row of the linear model", model.matrix().shape().1, problem.dim())?;
        }
        Ok(Self {
            oracle: Oracle::new(problem.loss()),
            is_quadratic: problem.loss().is_quadratic(),
            screening: if may_screen { Screening::new(problem) } else { None },
            coordinates: None,
            method_screens: false,
            uses_masked: false,
        })
    }

    pub fn first_point(&mut self, x: &[f64]) -> Result<Point> {
        let mut point = Point::new(x.to_vec(), self.screening.as_ref().map_or(0, Screening::rows));
        self.evaluate_whole(&mut point)?;
        Ok(point)
    }

    /// Computes the gradient at a point that follows `last`: at least where either is nonzero,
    /// and where a side is free.
    pub fn evaluate(&mut self, point: &mut Point, last: &Point) -> Result<()> {
        point.value.set(None);
        match &mut self.screening {
            Some(screening) if self.method_screens => screening.evaluate_active(point, last),
            _ => self.evaluate_whole(point)?,
        }
        Ok(())
    }

    /// Like [`evaluate`](Self::evaluate), and gives `last` those entries too.
    pub fn evaluate_pair(&mut self, point: &mut Point, last: &mut Point) -> Result<()> {
        self.evaluate(point, last)?;
        if let Some(screening) = &mut self.screening {
            screening.add_active(last, point);
        }
        Ok(())
    }

    /// f at a point whose gradient has been computed.
    pub fn value(&mut self, point: &Point) -> Result<f64> {
        let value = point.value.get().map_or_else(|| self.oracle.value(&point.x), Ok)?;
        point.value.set(Some(value));
        Ok(value)
    }

    /// Sets up `coordinates`. A method that uses them reads no whole gradients.
    pub fn prepare_coordinates(&mut self, problem: &Composite<'a>) -> Result<()> {
        self.method_screens = true;
        if self.coordinates.is_none() {
            let loss = problem.loss();
            self.coordinates = Some(match loss.coordinates() {
                Some(coordinates) => {
                    self.screening.iter_mut().for_each(Screening::read_column_copy);
                    coordinates
                }
                None => {
                    Box::new(WholeGradients::new(loss, positive_lipschitz(problem.lipschitz()?)))
                }
            });
        }
        Ok(())
    }

    /// Readies the gradients that [`screened`](Self::screened) gives for this step.
    pub fn screen(&mut self, point: &mut Point, last: &mut Point, step: &Thresholding<'_>) {
        self.method_screens = true;
        self.uses_masked = self.screening.as_mut().is_some_and(|s| s.prepare(point, last, step));
    }

    pub fn screened<'p>(&'p self, point: &'p Point, last: &'p Point) -> [&'p [f64]; 2] {
        match &self.screening {
            Some(screening) if self.uses_masked => screening.masked(),
            _ => [&point.gradient, &last.gradient],
        }
    }

    /// The `count` coordinates of the highest finite scores, whose entries the point then has. A score
    /// is given j and entry j of the gradient, and must change by no more than that entry does.
    pub fn highest(
        &mut self,
        point: &mut Point,
        count: usize,
        score: &dyn Fn(usize, f64) -> f64,
    ) -> Vec<usize> {
        self.screening.iter_mut().for_each(|it| it.add_highest(point, count, score));
        let known = (0..point.x.len()).filter(|&j| point.is_whole || point.known[j]);
        let mut scored: Vec<_> =
            known.map(|j| (score(j, point.gradient[j]), j)).filter(|it| it.0.is_finite()).collect();
        if scored.len() > count {
            scored.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        }
        scored.into_iter().take(count).map(|(_, j)| j).collect()
    }

    /// A point's gradient with no entry left out.
    pub fn whole<'p>(&self, point: &'p Point) -> &'p [f64] {
        match &self.screening {
            Some(screening) if !point.is_whole => screening.completed(point),
            _ => &point.gradient,
        }
    }

    fn evaluate_whole(&mut self, point: &mut Point) -> Result<()> {
        match &mut self.screening {
            Some(screening) => screening.evaluate_whole(point),
            None => self.oracle.gradient(&point.x, &mut point.gradient)?,
        }
        Ok(())
    }
}
