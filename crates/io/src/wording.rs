//! Counts and users' text in sentences.

/// `1 trial`, or `2 trials`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text with its control characters written out, as `\u{1b}`, so that no terminal obeys them.
/// Line feeds and tabs stay.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && !matches!(c, '\n' | '\t') {
            safe.extend(c.escape_debug());
        } else {
            safe.push(c);
        }
    }
    safe
}
