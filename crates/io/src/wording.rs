//! Counts and users' text in sentences.

/// `1 trial`, or `2 trials`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Whether a terminal would obey the character: a control, or a mark that reorders its line.
pub fn steers_terminals(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// JSON of the same value, with any such character as an escape.
pub fn escaped_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if steers_terminals(c) && c != '\n' {
            safe += &format!("\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

/// The text with those characters written out, as `\u{1b}`, so that no terminal obeys them.
/// Line feeds and tabs stay.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers_terminals(c) && !matches!(c, '\n' | '\t') {
            safe.extend(c.escape_debug());
        } else {
            safe.push(c);
        }
    }
    safe
}
