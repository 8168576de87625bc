//! The comparisons that need no NumPy. The two sides of a ratio take turns, so that a machine
//! that changes pace slows both.

#[path = "../examples/rust/src/restarted.rs"]
mod restarted;

use eht_benches::{
    Case, DenseMatrix, Layout, Threads, algorithm_1, is_asked_for, is_measuring, is_room_for,
    quickest_read, scaled, sparse_matrix,
};
use eht_core::{BlasMatrix, Iht, Loss, Method, Options, Problem, Result, StopRule, solve};
use eht_linalg::instruction_set;
use eht_linalg::openblas::blas_kernel;
use eht_problems::Ridge;

fn main() -> Result<()> {
    if !is_asked_for("ratios") {
        return Ok(());
    }
    let (cores, simd) = (rayon::current_num_threads(), instruction_set());
    println!("{cores} cores, {simd}; OpenBLAS kernel {}.", blas_kernel());
    println!("Each line is the median ratio of the times, and its quartiles.");
    gradients(scaled((20_000, 5000)))?;
    short_rows(scaled((1_000_000, 50)))?;
    short_rows(scaled((100_000, 500)))?;
    screening(scaled((5000, 20_000)))?;
    other_screening(scaled((2000, 10_000)))?;
    for shape in [(2000, 400), (3000, 600), (2000, 5000)] {
        blas_and_tuned(scaled(shape))?;
    }
    own_method(scaled((2000, 5000)))?;
    growth(scaled((4000, 4000)))
}

fn gradients((m, n): (usize, usize)) -> Result<()> {
    if !begin(&format!("a gradient at {m}x{n} over one read of A"), m * n) {
        return Ok(());
    }
    let matrix = DenseMatrix::new((m, n));
    for (layout, order) in Layout::BOTH {
        let a = matrix.view(layout);
        let case = Case::new(a)?;
        let (direct, logistic) = (case.direct(a)?, case.logistic(a)?);
        let plain = case.direct(BlasMatrix::new(a)?)?;
        let full = vec![0.01; n + 1];
        let rows: [(&str, &dyn Loss, &[f64], Threads); 5] = [
            ("least squares", &direct, &full[..n], Threads::One),
            ("least squares, all cores", &direct, &full[..n], Threads::All),
            ("least squares, sparse x", &direct, &case.truth, Threads::One),
            ("logistic", &logistic, &full, Threads::One),
            ("two gemv", &plain, &full[..n], Threads::One),
        ];
        for (name, loss, x, threads) in rows {
            let problem = case.problem(loss, 0.0)?;
            problem.gradient(x)?;
            let name = format!("{order}, {name}");
            let read = quickest_read(matrix.entries(), threads);
            print_ratio(&name, 31, threads, || problem.gradient(x), read);
        }
    }
    Ok(())
}

fn short_rows((m, n): (usize, usize)) -> Result<()> {
    if !begin(&format!("a gradient at {m}x{n} over one read of A"), m * n) {
        return Ok(());
    }
    let (matrix, x) = (DenseMatrix::new((m, n)), vec![0.01; n]);
    for (layout, order) in Layout::BOTH {
        let case = Case::new(matrix.view(layout))?;
        let loss = case.direct(matrix.view(layout))?;
        let problem = case.problem(&loss, 0.0)?;
        let read = quickest_read(matrix.entries(), Threads::One);
        print_ratio(order, 15, Threads::One, || problem.gradient(&x), read);
    }
    Ok(())
}

fn screening((m, n): (usize, usize)) -> Result<()> {
    if !begin(&format!("a solve at {m}x{n} on all cores, with screening over without"), m * n) {
        return Ok(());
    }
    let matrix = DenseMatrix::new((m, n));
    for (layout, order) in Layout::BOTH {
        let case = Case::new(matrix.view(layout))?;
        let loss = case.direct(matrix.view(layout))?;
        let small = "lambda 0.06, first 10 steps";
        for (name, lambda, steps, rounds) in
            [("lambda 0.05m", case.selective_lambda(), 3000, 1), (small, 0.06, 10, 15)]
        {
            let problem = case.dense_problem(&loss, lambda)?;
            let run = |screening| {
                let options = Options::new().with_max_iterations(steps).with_screening(screening);
                solve(&problem, &algorithm_1(), &options, None).expect("the problem is valid")
            };
            print_ratio(
                &format!("{order}, {name}"),
                rounds,
                Threads::All,
                || run(true),
                || run(false),
            );
        }
    }
    Ok(())
}

/// The same on a sparse matrix by rows, with a ridge, in single precision, and with another loss.
fn other_screening((m, n): (usize, usize)) -> Result<()> {
    if !begin(
        &format!("100 steps at {m}x{n} on one core, without screening over with it"),
        2 * m * n,
    ) {
        return Ok(());
    }
    let (matrix, sparse) = (DenseMatrix::new((m, n)), sparse_matrix((m, n), 0.1, Layout::Rows));
    let a = matrix.view(Layout::Columns);
    let (case, sparse_case, singles) =
        (Case::new(a)?, Case::new(&sparse)?, a.mapv(|entry| entry as f32));
    let lambda = case.selective_lambda();
    let losses: [(&str, &dyn Loss, f64); 4] = [
        ("sparse by rows, at 10%", &sparse_case.direct(&sparse)?, lambda),
        ("with a ridge", &Ridge::new(case.direct(a)?, 1.0)?, lambda),
        ("in f32", &case.direct(&singles)?, lambda),
        ("Huber's loss", &case.huber(a)?, 5e-4),
    ];
    for (name, loss, lambda) in losses {
        let problem = case.problem(loss, lambda)?;
        let run = |screening| {
            let options = Options::new().with_max_iterations(100).with_screening(screening);
            solve(&problem, &Iht::new(), &options, None).map(|it| it.nonzeros())
        };
        print_ratio(
            &format!("{name}, {} nonzeros", run(true)?),
            3,
            Threads::One,
            || run(false),
            || run(true),
        );
    }
    Ok(())
}

/// Each side builds its loss within its time, so the tuned one pays for any Gram matrix.
fn blas_and_tuned((m, n): (usize, usize)) -> Result<()> {
    if !begin(
        &format!("a solve at {m}x{n} on one core, with BLAS's products over the tuned ones"),
        m * n,
    ) {
        return Ok(());
    }
    let matrix = DenseMatrix::new((m, n));
    let a = matrix.view(Layout::Columns);
    let case = Case::new(a)?;
    let run = |loss: &dyn Loss| {
        let problem = case.dense_problem(loss, case.selective_lambda())?;
        solve(&problem, &algorithm_1(), &Options::new(), None).map(|it| it.iterations())
    };
    let (blas, tuned) =
        (|| run(&case.least_squares(BlasMatrix::new(a)?)?), || run(&case.least_squares(a)?));
    print_ratio(
        &format!("{} iterations against {}", blas()?, tuned()?),
        9,
        Threads::One,
        blas,
        tuned,
    );
    Ok(())
}

fn own_method((m, n): (usize, usize)) -> Result<()> {
    if !begin(
        &format!("a solve at {m}x{n} by the Rust example with no momentum, over the built-in iht"),
        m * n,
    ) {
        return Ok(());
    }
    let matrix = DenseMatrix::new((m, n));
    let a = matrix.view(Layout::Columns);
    let case = Case::new(a)?;
    let loss = case.least_squares(a)?;
    let problem = case.dense_problem(&loss, case.selective_lambda())?;
    let run = |method: &dyn Method| {
        solve(&problem, method, &Options::new(), None).map(|it| it.iterations())
    };
    let (own, built_in) = (|| run(&restarted::Restarted { momentum: 0.0 }), || run(&Iht::new()));
    print_ratio(
        &format!("{} iterations against {}", own()?, built_in()?),
        31,
        Threads::One,
        own,
        built_in,
    );
    Ok(())
}

fn growth((m, n): (usize, usize)) -> Result<()> {
    if !begin(&format!("ten times a side of {m}x{n}, direct, one core"), 11 * m * n) {
        return Ok(());
    }
    let base = DenseMatrix::new((m, n));
    for (side, shape) in [("rows", (10 * m, n)), ("columns", (m, 10 * n))] {
        let grown = DenseMatrix::new(shape);
        for (layout, order) in Layout::BOTH {
            let (large, small) = (grown.view(layout), base.view(layout));
            let (large_case, small_case) = (Case::new(large)?, Case::new(small)?);
            let (large, small) = (large_case.direct(large)?, small_case.direct(small)?);
            // From a full start, with no penalty, nothing can be skipped.
            let large = large_case.dense_problem(&large, 0.0)?.with_start(1.0)?;
            let small = small_case.dense_problem(&small, 0.0)?.with_start(1.0)?;
            let name = format!("{order}, ten times the {side}");
            print_ratio(&name, 9, Threads::One, || few_steps(&large), || few_steps(&small));
        }
    }
    Ok(())
}

fn few_steps(problem: &Problem<'_>) -> eht_core::Answer {
    let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(4);
    solve(problem, &algorithm_1(), &options, None).expect("the problem is valid")
}

/// Prints a heading, if this many entries fit in memory.
fn begin(heading: &str, entries: usize) -> bool {
    println!();
    is_room_for(heading, 8 * entries).then(|| println!("{heading}")).is_some()
}

fn print_ratio<A, B>(
    name: &str,
    rounds: usize,
    threads: Threads,
    mut above: impl FnMut() -> A + Send,
    mut below: impl FnMut() -> B + Send,
) {
    let rounds = if is_measuring() { rounds } else { 1 };
    let round = |number: usize| {
        // Each side goes first in every other round.
        let early = number.is_multiple_of(2).then(|| threads.time(1, &mut below));
        let above = threads.time(1, &mut above);
        [above, early.unwrap_or_else(|| threads.time(1, &mut below))].map(|time| time.as_secs_f64())
    };
    let mut times: Vec<[f64; 2]> = (0..rounds).map(round).collect();
    let ratio = |[above, below]: [f64; 2]| above / below;
    times.sort_by(|a, b| ratio(*a).total_cmp(&ratio(*b)));
    let [low, middle, high] = [1, 2, 3].map(|quarter| ratio(times[quarter * rounds / 4]));
    let [above, below] = times[rounds / 2].map(|seconds| 1e3 * seconds);
    println!("  {name:50}{middle:6.2} ({low:.2} to {high:.2}){above:9.1} ms over {below:.1} ms");
}
