//! Reads TOML, with its complaints in a user's words and with the nearest right key.

use eht_io::{Error, Result};
use serde::Deserialize;
use serde::de::{self, DeserializeOwned, Deserializer};

/// A key is suggested only if it is at least this like the unknown one, out of 2.
const LEAST_LIKENESS: f64 = 1.2;

/// How an error says where it is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Places {
    Lines,
    /// For a text that a program has written, and that its user has never seen.
    Keys,
}

pub(crate) fn parse<T: DeserializeOwned>(text: &str, places: Places) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        if places == Places::Keys
            && let Ok(table) = text.parse::<toml::Table>()
            && let Err(cause) = table.try_into::<T>()
        {
            // Such an error ends in a line with its key.
            let (message, shown) = (reword(cause.message()), cause.to_string());
            let key = shown.trim().strip_prefix(cause.message().trim()).unwrap_or_default().trim();
            return Error::Input(if key.is_empty() {
                message
            } else {
                format!("{key}: {message}")
            });
        }
        let message = reword(error.message());
        // A key that the file lacks at its top has no line.
        let Some(span) = error.span().filter(|span| span.end > 0) else {
            return Error::Input(message);
        };
        let number = 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        let line: String = line.chars().filter(|c| !c.is_control()).take(120).collect();
        Error::Input(format!("line {number}: {message}\n    {line}"))
    })
}

pub(crate) fn reword(message: &str) -> String {
    let kinds = [("unknown field `", "key"), ("unknown variant `", "name")];
    let unknown = kinds.iter().find_map(|(start, kind)| {
        Some((kind, message.strip_prefix(start)?.rsplit_once("`, expected ")?))
    });
    let Some((kind, (word, expected))) = unknown else {
        let message =
            message.replace("missing field", "missing key").replace("a sequence", "a list");
        let whole = "a whole number of 0 or more";
        return message.replace("usize", whole).replace("u64", whole).replace("f64", "a number");
    };
    let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let lowered = word.to_lowercase();
    let likeness = |key: &str| {
        strsim::normalized_damerau_levenshtein(&lowered, key) + strsim::jaro_winkler(&lowered, key)
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let is_near = |key: &&&str| likeness(key) >= LEAST_LIKENESS || key.contains(&lowered);
    let advice =
        nearest.filter(is_near).map_or(".".to_owned(), |key| format!("; did you mean `{key}`?"));
    let (word, known) = (word.escape_debug(), known.join(", "));
    format!("unknown {kind} `{word}`{advice} The {kind}s here are {known}.")
}

/// Reads one of `names`, and returns its place. Any other word gets serde's error for an enum.
pub(crate) fn one_of<'de, D: Deserializer<'de>>(
    word: D,
    names: &[&str],
) -> std::result::Result<usize, D::Error> {
    let word = String::deserialize(word)?;
    let unknown = || format!("unknown variant `{word}`, expected `{}`", names.join("`, `"));
    names.iter().position(|name| *name == word).ok_or_else(|| de::Error::custom(unknown()))
}
