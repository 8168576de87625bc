//! A hash of an index, the same on every machine.

use std::hash::{BuildHasherDefault, Hasher};

/// SplitMix64's output for this count.
pub(crate) fn mixed(index: usize) -> u64 {
    let bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Hashes keys that are one whole number, many times faster than the standard hasher.
pub(crate) type QuickHash = BuildHasherDefault<NumberHasher>;

#[derive(Default)]
pub(crate) struct NumberHasher(u64);

impl Hasher for NumberHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.write_usize(bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)));
    }

    fn write_usize(&mut self, number: usize) {
        self.0 ^= mixed(number);
    }
}
