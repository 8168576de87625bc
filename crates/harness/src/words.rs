//! Enums that files and flags name by a word.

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
