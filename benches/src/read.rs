//! The least that any product costs.

use std::array::from_fn;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::Threads;

/// Words in a cache line.
const LINE: usize = 8;

type Mix = fn(&[u64]) -> u64;

/// Work that reads each word once, on the threads of the current pool, and does next to nothing
/// with it.
///
/// Some CPUs reach their memory's pace only on several streams at once, and a slow read would
/// flatter every ratio to it. So this tries a few counts, and keeps the quickest.
pub fn quickest_read<T: bytemuck::Pod>(words: &[T], threads: Threads) -> impl Fn() -> u64 + Send {
    let words: &[u64] = bytemuck::cast_slice(words);
    let read = move |mix: Mix| {
        let share = words.len().div_ceil(rayon::current_num_threads()).max(1);
        words.par_chunks(share).map(mix).reduce(|| 0, |a, b| a ^ b)
    };
    let best_time = |&mix: &Mix| (0..3).map(|_| threads.time(1, || read(mix))).min();
    let quickest = MIXES.into_iter().min_by_key(best_time).expect("there are several");
    move || read(quickest)
}

const MIXES: [Mix; 4] = [mix::<1>, mix::<4>, mix::<8>, mix::<16>];

fn mix<const STREAMS: usize>(words: &[u64]) -> u64 {
    let lines = words.as_chunks::<LINE>().0;
    let length = lines.len() / STREAMS;
    let streams: [&[[u64; LINE]]; STREAMS] = from_fn(|k| &lines[k * length..][..length]);
    let mixed = dispatch!(Level::new(), _ => {
        let mut mixed = [0; LINE];
        for i in 0..length {
            for stream in streams {
                mixed = from_fn(|lane| mixed[lane] ^ stream[i][lane]);
            }
        }
        mixed
    });
    mixed.iter().chain(&words[STREAMS * length * LINE..]).fold(0, |all, word| all ^ word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_word_is_read_once() {
        for count in [0, 7, 128, 1003] {
            let words: Vec<u64> = (1..=count).map(|i: u64| i.pow(5)).collect();
            let expected = words.iter().fold(0, |all, word| all ^ word);
            assert_eq!(super::MIXES.map(|mix| mix(&words)), [expected; 4]);
        }
    }
}
