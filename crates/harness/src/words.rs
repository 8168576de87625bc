//! Enums that files and flags name by a word.

use serde::Deserialize;
use serde::de::{Deserializer, Error};

/// Reads one of `names`, and returns its place. Any other word gets serde's error for an enum.
pub(crate) fn one_of<'de, D: Deserializer<'de>>(
    deserializer: D,
    names: &[&str],
) -> Result<usize, D::Error> {
    let word = String::deserialize(deserializer)?;
    let unknown = || format!("unknown variant `{word}`, expected `{}`", names.join("`, `"));
    names.iter().position(|name| *name == word).ok_or_else(|| D::Error::custom(unknown()))
}

/// Declares an enum whose values are words in a study file.
macro_rules! words {
    ($(#[$meta:meta])* $visibility:vis $name:ident { $($(#[$each:meta])* $value:ident = $word:literal),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, serde::Deserialize, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$each])* #[serde(rename = $word)] $value),*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(match self { $(Self::$value => $word),* })
            }
        }
    };
}
pub(crate) use words;
