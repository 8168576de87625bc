//! Which of a target's two values marks an event, and which a censored time.

use crate::label::Label;
use crate::names::words;

const EVENT_WORDS: [&str; 26] = [
    "dead",
    "deceased",
    "died",
    "death",
    "expired",
    "event",
    "observed",
    "uncensored",
    "failed",
    "failure",
    "fail",
    "relapse",
    "relapsed",
    "recurrence",
    "recurred",
    "progressed",
    "progression",
    "churn",
    "churned",
    "default",
    "defaulted",
    "cancelled",
    "canceled",
    "arrested",
    "readmitted",
    "broken",
];
const CENSORED_WORDS: [&str; 14] = [
    "alive",
    "living",
    "lived",
    "survived",
    "survivor",
    "surviving",
    "censored",
    "ongoing",
    "active",
    "retained",
    "working",
    "running",
    "suspended",
    "none",
];
const NEGATIONS: [&str; 5] = ["no", "not", "non", "free", "without"];
/// Under these names, some tables mark the events with 1 and others the censored times.
const DOUBTFUL_WORDS: [&str; 4] = ["censor", "censoring", "cens", "cnsr"];

fn has_word(text: &str, list: &[&str]) -> bool {
    words(text).iter().any(|word| list.contains(&&**word))
}

/// Whether the text speaks of an event or of its absence, if it does either.
fn meaning(text: &str) -> Option<bool> {
    match (has_word(text, &EVENT_WORDS), has_word(text, &CENSORED_WORDS)) {
        (true, false) => Some(!has_word(text, &NEGATIONS)),
        (false, true) => Some(has_word(text, &NEGATIONS)),
        _ => None,
    }
}

/// Which of two labels, in rising order, says yes.
fn affirmative(labels: [&Label; 2]) -> Option<usize> {
    let answer = |label: &Label| match &*label.as_written().to_lowercase() {
        "yes" | "y" | "true" | "t" => Some(true),
        "no" | "n" | "false" | "f" => Some(false),
        _ => None,
    };
    match labels {
        // 1 and 2 are as R's package survival has them.
        [Label::Number(-1.0 | 0.0), Label::Number(1.0..)]
        | [Label::Number(1.0), Label::Number(2.0)] => Some(1),
        [first, second] => {
            (answer(first)? != answer(second)?).then_some(usize::from(answer(second)?))
        }
    }
}

/// The place of the event among two labels, if they or their column's name say which it is.
pub(super) fn place_of_event(column: &str, labels: [&Label; 2]) -> Option<usize> {
    if let Some(yes) = affirmative(labels) {
        return if marks_events(column)? { Some(yes) } else { Some(1 - yes) };
    }
    match labels.map(|label| meaning(&label.as_written())) {
        [Some(true), None | Some(false)] => Some(0),
        [None | Some(false), Some(true)] => Some(1),
        [Some(false), None] => Some(1),
        [None, Some(false)] => Some(0),
        _ => None,
    }
}

/// Whether a yes in the column of this name is an event, unless that is in doubt.
pub(super) fn marks_events(column: &str) -> Option<bool> {
    // The status of event-free survival is 1 at an event, and a column `disease_free` is not.
    if has_word(column, &DOUBTFUL_WORDS) || has_word(column, &["free"]) {
        return None;
    }
    Some(meaning(column).unwrap_or(true))
}
