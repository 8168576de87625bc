//! Counts in sentences.

/// `1 trial`, or `2 trials`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
