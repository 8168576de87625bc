//! One run of a Python function: what it has asked of the oracle, and what that has cost.

use std::time::Instant;

use eht_core::{Observer, Options, Problem, Session, Status};
use eht_linalg::work::Meter;
use eht_problems::{Answer, Failure};
use eht_rivals::Model;

/// Makes the model that refits.
pub type MakeModel<'a> = &'a dyn Fn() -> Result<Box<dyn Model + 'a>, Failure>;

/// The session and the model are made when they are first needed, so a function pays only for what it uses.
pub struct FunctionRun<'a> {
    pub problem: &'a Problem<'a>,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
    make_model: MakeModel<'a>,
    session: Option<Session<'a>>,
    /// With the last point that it gave.
    model: Option<(Box<dyn Model + 'a>, Vec<f64>)>,
    started: Instant,
    meter: Meter,
    pub account: Account,
}

/// What is known of a finished run, beside the keys of its answer.
#[derive(Clone, Copy, Default)]
pub struct Account {
    /// Its multiply-adds, if the oracle did all of its products.
    work: Option<f64>,
    used_loss: bool,
    has_diverged: bool,
}

/// The keys of an answer that we know better than the function does.
#[derive(Default, pyo3::IntoPyObject)]
pub struct Counted {
    x: Option<Vec<f64>>,
    iterations: Option<f64>,
    gradients: Option<f64>,
    values: Option<f64>,
    seconds: f64,
}

impl<'a> FunctionRun<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
        make_model: MakeModel<'a>,
    ) -> Self {
        Self {
            problem,
            options,
            observer,
            make_model,
            session: None,
            model: None,
            started: Instant::now(),
            meter: Meter::start(),
            account: Account::default(),
        }
    }

    /// Starts the clock.
    pub fn start(&mut self) {
        (self.started, self.meter) = (Instant::now(), Meter::start());
    }

    pub fn session(&mut self) -> Result<&mut Session<'a>, Failure> {
        if self.session.is_none() {
            self.session = Some(Session::new(self.problem, self.options, self.started)?);
        }
        Ok(self.session.as_mut().expect("it has been made"))
    }

    /// Whether the run is over, and the number of its last iterate.
    pub fn record(&mut self, x: &[f64]) -> Result<(bool, usize), Failure> {
        let observer = self.observer.take();
        let session = self.session()?;
        observer.into_iter().for_each(|observer| session.set_observer(observer));
        Ok((session.record(x)?, session.iteration()))
    }

    /// The minimiser of f on some coordinates, which are in rising order, and any intercept.
    pub fn refit(&mut self, support: &[usize]) -> Result<Vec<f64>, Failure> {
        if self.model.is_none() {
            self.model = Some(((self.make_model)()?, vec![0.0; self.problem.dim()]));
        }
        let (model, last) = self.model.as_mut().expect("it has been made");
        let columns = &support[..support.partition_point(|&j| j < model.constraints().columns)];
        *last = model.refit(columns, last);
        Ok(last.clone())
    }

    /// Stops the clock at the function's answer. One that has the matrix may have made products of its own.
    pub fn finish(&mut self, x: Option<&[f64]>, has_matrix: bool) -> Result<Counted, Failure> {
        let mut counted =
            Counted { seconds: self.started.elapsed().as_secs_f64(), ..Counted::default() };
        let (mut gradients, mut values) =
            (self.model.as_ref().map_or(0, |it| it.0.gradients()) as f64, 0.0);
        if let Some(session) = &mut self.session {
            // The answer is judged later, which is where a wrong length is reported.
            if let Some(x) = x.filter(|x| session.has_recorded() && x.len() == session.x().len()) {
                session.end_at(x)?;
            }
            let effort = session.effort();
            if session.has_recorded() {
                counted.x =
                    x.is_none_or(|x| x.len() == session.x().len()).then(|| session.x().to_vec());
                counted.iterations = effort.iterations;
            }
            counted.seconds = effort.seconds.unwrap_or(counted.seconds);
            gradients += effort.gradients.unwrap_or(0.0);
            values += effort.values.unwrap_or(0.0);
            self.account.used_loss = true;
            self.account.has_diverged = session.status() == Some(Status::Diverged);
        }
        if !has_matrix && (gradients + values > 0.0 || self.model.is_some()) {
            (counted.gradients, counted.values) = (Some(gradients), Some(values));
            self.account.work = Some(self.meter.read() as f64);
        }
        Ok(counted)
    }
}

impl Account {
    /// Corrects an answer that has been judged as a command's.
    pub fn add_to(self, answer: &mut Answer) {
        answer.effort.work = self.work;
        answer.effort.is_self_reported = self.work.is_none();
        answer.effort.used_data_alone = !self.used_loss;
        if self.has_diverged {
            answer.status = Status::Diverged;
        }
    }
}
