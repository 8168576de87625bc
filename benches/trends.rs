//! How the pace of a gradient changes with the rows and the columns, as a table and a figure.
//!
//! Cargo runs the benchmarks in the order of their names, so this ends `cargo bench`.

use std::path::Path;

use anyhow::Result;
use eht_benches::{
    Case, DenseMatrix, Layout, Threads, is_asked_for, is_measuring, is_room_for, quickest_read,
    scaled,
};
use eht_core::BlasMatrix;
use eht_report::canvas::Drawing;
use eht_report::chart::{Axis, Chart, Series};
use eht_report::style::{Marker, Style};

const ROWS: [usize; 6] = [300, 1000, 3000, 10_000, 30_000, 100_000];
const FIXED_COLUMNS: usize = 1000;
const COLUMNS: [usize; 6] = [50, 150, 500, 1500, 5000, 15_000];
/// With this many, even the narrowest matrix is too large for a cache.
const FIXED_ENTRIES: usize = 100_000_000;
const ROUNDS: usize = 15;
/// A timing covers at least this many entries.
const LEAST_ENTRIES: usize = 10_000_000;
const LINES: [(&str, Style); 3] = [
    ("one read of A", Style { colour: 0x000000, dash: &[3, 2], marker: Some(Marker::Square) }),
    ("tuned gradient", Style { colour: 0xD55E00, dash: &[], marker: Some(Marker::Circle) }),
    ("two gemv", Style { colour: 0x0072B2, dash: &[7, 3], marker: Some(Marker::Up) }),
];

/// Seconds for each of [`LINES`], and then for the tuned gradient in `f32`.
type Times = [f64; 4];

fn main() -> Result<()> {
    if !is_asked_for("trends") {
        return Ok(());
    }
    println!(
        "\nA least-squares gradient on one core, with A by rows and no zero in x. Medians, in GB of A a second."
    );
    println!(
        "{:>16}{:>10}{:>8}{:>10}{:>14}{:>14}",
        "A", "one read", "tuned", "two gemv", "tuned, reads", "f32 over f64"
    );
    let rows = chart("At 1000 columns", "rows m", ROWS.map(|m| (m, (m, FIXED_COLUMNS))))?;
    let columns = chart("At 800 MB", "columns n", COLUMNS.map(|n| (n, (FIXED_ENTRIES / n, n))))?;
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("throughput.svg");
    std::fs::write(&file, Drawing::side_by_side(&[rows, columns]))?;
    println!("The figure is {}.", file.display());
    Ok(())
}

/// Prints a line of the table for each shape, and draws them against the side that comes with it.
fn chart(title: &str, side: &str, shapes: [(usize, (usize, usize)); 6]) -> Result<Drawing> {
    let mut series: Vec<Series> = LINES.iter().map(|(label, _)| (*label, Vec::new())).collect();
    for (length, shape) in shapes {
        let (m, n) = scaled(shape);
        let name = format!("{m}x{n}");
        if !is_room_for(&name, 12 * m * n) {
            continue;
        }
        let times @ [read, tuned, _, single] = measure((m, n))?;
        let paces = times.map(|seconds| 8e-9 * (m * n) as f64 / seconds);
        println!(
            "{name:>16}{:10.1}{:8.1}{:10.1}{:14.2}{:14.2}",
            paces[0],
            paces[1],
            paces[2],
            tuned / read,
            single / tuned
        );
        series
            .iter_mut()
            .zip(paces)
            .for_each(|((_, points), pace)| points.push((length as f64, pace)));
    }
    let chart = Chart::new(title, Axis::log(side, 1.0), Axis::from_zero("GB of A a second"));
    Ok(chart.with_palette(&LINES).with_markers().lines(&series))
}

/// All four take turns, so that a machine that changes pace slows them alike.
fn measure((m, n): (usize, usize)) -> Result<Times> {
    let matrix = DenseMatrix::new((m, n));
    let (a, x) = (matrix.view(Layout::Rows), vec![0.01; n]);
    let (case, singles) = (Case::new(a)?, a.mapv(|entry| entry as f32));
    let losses = [case.direct(a)?, case.direct(BlasMatrix::new(a)?)?, case.direct(&singles)?];
    let problems =
        losses.iter().map(|loss| case.problem(loss, 0.0)).collect::<Result<Vec<_>, _>>()?;
    let mut read = quickest_read(matrix.entries(), Threads::One);
    let (rounds, repeats) =
        if is_measuring() { (ROUNDS, LEAST_ENTRIES.div_ceil(m * n) as u64) } else { (1, 1) };
    let mut times: [Vec<_>; 4] = Default::default();
    for _ in 0..rounds {
        times[0].push(Threads::One.time(repeats, &mut read));
        for (times, problem) in times[1..].iter_mut().zip(&problems) {
            times.push(Threads::One.time(repeats, || problem.gradient(&x)));
        }
    }
    Ok(times
        .map(|mut times| times.select_nth_unstable(rounds / 2).1.as_secs_f64() / repeats as f64))
}
