//! One share of a plan's trials.

use std::fmt;
use std::str::FromStr;

use eht_io::{Error, Result, check_count};

/// The most shards of one run.
pub(super) const MAX_SHARDS: usize = 10_000;

/// Shard I of N, counted from 1. Trials are dealt out in turn, so each has a like share of every
/// case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The shard of the trial at this place among all of a plan's.
    pub(crate) fn owning(place: usize, count: usize) -> Self {
        Self { number: place % count + 1, count }
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let (number, count) = numbers.ok_or_else(|| Error::input("give I/N, such as 2/8"))?;
        let count = check_count("N", count, MAX_SHARDS)?;
        Ok(Self { number: check_count("I", number, count)?, count })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

/// Rising numbers as `1-3,7`, which is also how Slurm takes them.
pub fn ranges(numbers: &[usize]) -> String {
    let ranges = numbers.chunk_by(|a, b| a + 1 == *b).map(|range| match range {
        [first, .., last] => format!("{first}-{last}"),
        _ => range[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(",")
}
