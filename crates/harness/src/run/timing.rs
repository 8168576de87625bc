//! Seconds that are fit to rank. One sample of a quick run is mostly noise, so it is timed again.

use eht_results::statistics::median;

/// Unless a study says how often, a run is timed up to this often, while its samples add up to less than
/// the second number.
const USUAL_REPEATS: usize = 3;
const QUICK_SECONDS: f64 = 0.01;

/// One timing.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// What is ranked.
    pub seconds: f64,
    /// What it took to get that, which for a command includes its files.
    pub spent: f64,
}

/// The median seconds of the first sample and of as many more as are due. `again` may give up.
pub(super) fn median_seconds(
    first: Sample,
    repeats: Option<usize>,
    mut again: impl FnMut() -> Option<Sample>,
) -> f64 {
    let (mut samples, mut spent) = (vec![first.seconds], first.spent);
    let is_due = |count: usize, spent: f64| match repeats {
        Some(repeats) => count < repeats,
        None => count < USUAL_REPEATS && spent < QUICK_SECONDS,
    };
    while is_due(samples.len(), spent)
        && let Some(sample) = again()
    {
        samples.push(sample.seconds);
        spent += sample.spent;
    }
    median(samples)
}
