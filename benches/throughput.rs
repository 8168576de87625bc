//! The step, gradients and whole solves, each beside a plain read of the same matrix.
//!
//! Throughput is the matrix's bytes for each gradient, so a solve that screens exceeds the read.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use eht_benches::{
    Case, DenseMatrix, Layout, Threads, algorithm_1, is_measuring, is_room_for, quickest_read,
    scaled, sparse_matrix,
};
use eht_core::{BlasMatrix, Loss, Options, Penalty, Problem, Result, solve};

const SHAPES: [(usize, usize); 4] = [(2000, 400), (3000, 600), (20_000, 5000), (5000, 20_000)];
const SAMPLES: u32 = 10;
const MEASUREMENT: Duration = Duration::from_secs(1);

fn main() -> Result<()> {
    let mut criterion = Criterion::default()
        .without_plots()
        .sample_size(SAMPLES as usize)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(MEASUREMENT)
        .configure_from_args();
    for n in [400, 20_000] {
        step(&mut criterion, n)?;
    }
    for shape in SHAPES.map(scaled) {
        dense(&mut criterion, shape)?;
    }
    for (shape, density) in [(0, 0.1), (2, 0.01), (2, 0.1), (3, 0.01)] {
        sparse(&mut criterion, scaled(SHAPES[shape]), density)?;
    }
    criterion.final_summary();
    Ok(())
}

fn step(criterion: &mut Criterion, n: usize) -> Result<()> {
    let penalty = Penalty::new(n, 0.06, 0.06)?.with_bounds(-1.0, 5.0)?;
    let x: Vec<f64> = (0..n).map(|j| (j as f64).sin()).collect();
    let mut point = x.clone();
    // x, p, two weights and two bounds.
    Group::new(criterion, "step", 6 * 8 * n).time(&n.to_string(), Threads::One, 1, || {
        point.copy_from_slice(&x);
        penalty.step(&x, &mut point, 1.0, 1e-3)
    });
    Ok(())
}

fn dense(criterion: &mut Criterion, (m, n): (usize, usize)) -> Result<()> {
    let name = format!("dense {m}x{n}");
    if !is_room_for(&name, 8 * m * n) {
        return Ok(());
    }
    let matrix = DenseMatrix::new((m, n));
    let mut group = Group::new(criterion, &name, 8 * m * n);
    for (name, threads) in [("read", Threads::One), ("read, all cores", Threads::All)] {
        group.time(name, threads, 1, quickest_read(matrix.entries(), threads));
    }
    for (layout, order) in Layout::BOTH {
        let a = matrix.view(layout);
        let case = Case::new(a)?;
        let (direct, chosen) = (case.direct(a)?, case.least_squares(a)?);
        group.gradient(&format!("{order}/two gemv"), &case.direct(BlasMatrix::new(a)?)?, None)?;
        group.gradient(&format!("{order}/least squares"), &direct, None)?;
        group.gradient(&format!("{order}/least squares, sparse x"), &direct, Some(&case.truth))?;
        group.gradient(&format!("{order}/logistic"), &case.logistic(a)?, None)?;
        if chosen.linear_model().is_none() {
            group.gradient(&format!("{order}/Gram matrix"), &chosen, None)?;
            let set_up = || case.least_squares(a).map(|loss| loss.lipschitz());
            group.time(&format!("{order}/Gram matrix and L_f"), Threads::One, 1, set_up);
        }
        let problem = case.dense_problem(&chosen, case.selective_lambda())?;
        group.solve(&format!("{order}/solve"), Threads::One, &problem)?;
        group.solve(&format!("{order}/solve, all cores"), Threads::All, &problem)?;
        // On the largest matrices, ten such solves would take minutes.
        if m * n <= 10_000_000 {
            let on_blas = case.least_squares(BlasMatrix::new(a)?)?;
            let problem = case.dense_problem(&on_blas, case.selective_lambda())?;
            group.solve(&format!("{order}/solve, two gemv"), Threads::One, &problem)?;
        }
    }
    Ok(())
}

fn sparse(criterion: &mut Criterion, (m, n): (usize, usize), density: f64) -> Result<()> {
    for (layout, order) in Layout::BOTH {
        let name = format!("sparse {m}x{n} at {}%/{order}", 100.0 * density);
        if !is_room_for(&name, (16.0 * density * (m * n) as f64) as usize) {
            continue;
        }
        let a = sparse_matrix((m, n), density, layout);
        let case = Case::new(&a)?;
        let loss = case.least_squares(&a)?;
        let mut group = Group::new(criterion, &name, 16 * a.nnz());
        let values = quickest_read(a.data(), Threads::One);
        let indices = quickest_read(a.indices(), Threads::One);
        group.time("read", Threads::One, 1, move || values() ^ indices());
        group.gradient("least squares", &loss, None)?;
        group.gradient("logistic", &case.logistic(&a)?, None)?;
        group.solve("solve", Threads::One, &case.problem(&loss, case.selective_lambda())?)?;
    }
    Ok(())
}

/// The benchmarks on one matrix.
struct Group<'c> {
    group: BenchmarkGroup<'c, WallTime>,
    bytes: usize,
}

impl<'c> Group<'c> {
    fn new(criterion: &'c mut Criterion, name: &str, bytes: usize) -> Self {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        Self { group, bytes }
    }

    fn time<T>(
        &mut self,
        name: &str,
        threads: Threads,
        passes: usize,
        mut work: impl FnMut() -> T + Send,
    ) {
        self.group.throughput(Throughput::BytesDecimal((passes * self.bytes) as u64));
        self.group.bench_function(name, |bencher| {
            bencher.iter_custom(|repeats| threads.time(repeats, &mut work));
        });
    }

    /// The gradient at `x`, or else at a point without zeros.
    fn gradient(&mut self, name: &str, loss: &dyn Loss, x: Option<&[f64]>) -> Result<()> {
        let problem = Problem::new(loss, Penalty::new(loss.dim(), 0.0, 0.0)?)?;
        let x = x.map_or_else(|| vec![0.01; loss.dim()], <[f64]>::to_vec);
        problem.gradient(&x)?;
        self.time(name, Threads::One, 1, || problem.gradient(&x));
        Ok(())
    }

    fn solve(&mut self, name: &str, threads: Threads, problem: &Problem<'_>) -> Result<()> {
        // Shrunk, the sparsest problems take minutes to converge.
        let options =
            if is_measuring() { Options::new() } else { Options::new().with_max_iterations(100) };
        let run = || solve(problem, &algorithm_1(), &options, None);
        // This also computes L_f before the clock starts.
        let first = run()?;
        let all_samples =
            Duration::from_secs_f64(first.effort.seconds.unwrap_or_default()) * SAMPLES;
        self.group.measurement_time(all_samples.max(MEASUREMENT));
        self.time(name, threads, first.gradients(), run);
        self.group.measurement_time(MEASUREMENT);
        Ok(())
    }
}
