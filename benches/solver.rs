//! The step, the set-up and whole solves, at the paper's sizes and on one thread.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use eht_core::{Eht, Loss, Options, Penalty, Problem, Result, openblas, solve};
use eht_problems::generate::Design;
use eht_problems::{LeastSquares, Logistic};

fn main() -> Result<()> {
    openblas::set_threads(1);
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    step(&mut criterion)?;
    least_squares(&mut criterion)?;
    logistic(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}

fn step(criterion: &mut Criterion) -> Result<()> {
    let n = 600;
    let penalty = Penalty::new(n, 0.06, 0.06)?.with_bounds(-1.0, 5.0)?;
    let x: Vec<f64> = (0..n).map(|j| (j as f64).sin()).collect();
    let mut point = x.clone();
    let mut group = criterion.benchmark_group("step");
    group.throughput(Throughput::Elements(n as u64)).bench_function("600", |bencher| {
        bencher.iter(|| {
            point.copy_from_slice(&x);
            penalty.step(black_box(&x), &mut point, 1.0, 1e-3)
        });
    });
    Ok(())
}

fn least_squares(criterion: &mut Criterion) -> Result<()> {
    let data = Design::new(3000, 600, 0.1)?.regression(0.05, 1, 0)?;
    criterion.bench_function("least squares 3000x600/Gram matrix and L_f", |bencher| {
        bencher.iter(|| LeastSquares::new(data.a(), data.response()).map(|loss| loss.lipschitz()));
    });
    let loss = LeastSquares::new(data.a(), data.response())?;
    let penalty = Penalty::new(600, 0.06, 0.06)?.with_bounds(-1.0, 5.0)?;
    algorithm_1(
        criterion,
        "least squares 3000x600",
        &Problem::new(&loss, penalty)?.with_start(1.0)?,
    )
}

fn logistic(criterion: &mut Criterion) -> Result<()> {
    let data = Design::new(400, 50, 0.2)?.classification(1, 0)?;
    let loss = Logistic::new(data.a(), data.response())?;
    let lambda = [vec![0.05; 50], vec![0.0]].concat();
    let penalty = Penalty::new(51, lambda, 0.0)?.with_bounds(-1.0, 1.0)?;
    algorithm_1(criterion, "logistic 400x50", &Problem::new(&loss, penalty)?.with_start(0.5)?)
}

fn algorithm_1(criterion: &mut Criterion, name: &str, problem: &Problem<'_>) -> Result<()> {
    let method = Eht::new().with_h(10.0).with_beta(0.01).with_epsilon(1e-3);
    let run = || solve(problem, &method, &Options::new(), None);
    // Shows an error, and computes L_f, before the clock starts.
    run()?;
    criterion.bench_function(&format!("{name}/solve"), |bencher| bencher.iter(run));
    Ok(())
}
