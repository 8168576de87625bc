//! The least that any product costs.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

/// Reads each word once, on the threads of the current pool, and does next to nothing with it.
pub fn read<T: bytemuck::Pod>(words: &[T]) -> u64 {
    let words: &[u64] = bytemuck::cast_slice(words);
    let shares = words.par_chunks(words.len().div_ceil(rayon::current_num_threads()).max(1));
    let mix = |share: &[u64]| dispatch!(Level::new(), _ => share.iter().fold(0, |all, w| all ^ w));
    shares.map(mix).reduce(|| 0, |a, b| a ^ b)
}
