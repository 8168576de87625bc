//! Hashes that tell one content from another.

use std::fs::File;
use std::path::Path;
use std::{fmt, io};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// A 64-bit XXH3, which is the same on every machine and in every release.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) struct Digest {
    pub bits: u64,
}

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self { bits: xxh3_64(bytes.as_ref()) }
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        let mut hasher = Xxh3::new();
        io::copy(&mut File::open(path)?, &mut hasher)?;
        Ok(Self { bits: hasher.digest() })
    }

    pub fn of_words(words: impl IntoIterator<Item = u64>) -> Self {
        let mut hasher = Xxh3::new();
        words.into_iter().for_each(|word| hasher.update(&word.to_le_bytes()));
        Self { bits: hasher.digest() }
    }

    pub fn of_numbers<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> Self {
        Self::of_words(numbers.into_iter().map(|number| number.to_bits()))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:016x}", self.bits)
    }
}
