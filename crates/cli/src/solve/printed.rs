//! An answer as text or as JSON.

use eht_harness::run::{prediction_error, relative_error};
use eht_harness::{InstanceFile, OneSolve, ProblemFile};
use eht_problems::Answer;
use eht_report::fitted::printable;
use eht_report::number::percent;
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Printed<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    solver: String,
    products: String,
    #[serde(flatten)]
    parameters: IndexMap<&'static str, f64>,
    status: &'static str,
    iterations: usize,
    gradients: usize,
    objective: f64,
    loss: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<f64>,
    residual: f64,
    tolerance: f64,
    nonzeros: usize,
    /// ‖x − x*‖/‖x*‖, if the file has x*.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    test_error: Option<f64>,
    x: &'a [f64],
    #[serde(skip)]
    has_intercept: bool,
}

impl<'a> Printed<'a> {
    pub fn new(file: &'a ProblemFile, solve: &OneSolve, answer: &'a Answer) -> Self {
        let Answer { effort, objective, loss, residual, tolerance, ref x, .. } = *answer;
        let InstanceFile { data, truth, test, .. } = &file.instance;
        let wrapper = if solve.has_continuation { " with continuation" } else { "" };
        Self {
            name: file.name.as_deref(),
            solver: format!("{}{wrapper}", solve.built_in),
            products: solve.products.to_string(),
            parameters: data.kind.parameters().into_iter().collect(),
            status: answer.status.name(),
            iterations: effort.iterations.unwrap_or(0.0) as usize,
            gradients: effort.gradients.unwrap_or(0.0) as usize,
            objective,
            loss,
            lower_bound: answer.lower_bound,
            gap: answer.gap(),
            residual,
            tolerance,
            nonzeros: x[..data.matrix.shape().1].iter().filter(|&&x| x != 0.0).count(),
            error: truth.as_ref().map(|truth| relative_error(x, truth)),
            test_error: test.as_ref().map(|rows| prediction_error(rows, x)),
            x,
            has_intercept: data.kind.has_intercept(),
        }
    }

    pub fn json(&self) -> String {
        eht_io::escaped_json(&serde_json::to_string(self).expect("every key is text"))
    }

    pub fn text(&self) -> String {
        let Self { status, iterations, solver, residual, tolerance, .. } = self;
        let [objective, loss] = [self.objective, self.loss].map(seven_digits);
        let mut lines =
            Vec::from_iter(self.name.map(|it| format!("problem     {}", printable(it))));
        lines.extend((self.products == "blas").then(|| "products    blas".to_owned()));
        lines.extend(
            self.parameters
                .iter()
                .map(|(name, &value)| format!("{name:11} {}", seven_digits(value))),
        );
        lines.extend([
            format!("status      {status} after {iterations} iterations of {solver}"),
            format!("objective   {objective} (loss {loss})"),
        ]);
        if let (Some(bound), Some(gap)) = (self.lower_bound, self.gap) {
            lines.push(format!("lower bound {} (gap {})", seven_digits(bound), percent(gap)));
        }
        lines.push(format!("residual    {residual:.1e} (tolerance {tolerance:.1e})"));
        lines.extend(self.error.map(|error| format!("error       {error:.1e} of ‖x_true‖")));
        lines.extend(self.test_error.map(|error| format!("test error  {}", seven_digits(error))));
        let columns = self.x.len() - usize::from(self.has_intercept);
        lines.push(format!("nonzeros    {} of {columns}", self.nonzeros));
        for (index, &value) in self.x.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            let role =
                if self.has_intercept && index + 1 == self.x.len() { " (intercept)" } else { "" };
            lines.push(format!("  {:<9} {}{role}", format!("x[{index}]"), seven_digits(value)));
        }
        lines.join("\n")
    }
}

fn seven_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
