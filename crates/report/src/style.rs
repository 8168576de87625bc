//! Each solver's colour, dash and marker.
//!
//! A colour follows from the label alone, so it is the same in every study. So do the dash and the marker,
//! unless another solver of the figure has them already. Those two let a grey print be read.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use crate::known;

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// As 0xrrggbb.
    pub colour: u32,
    /// The lengths of its dashes and gaps, in pixels. A solid line has none.
    pub dash: &'static [u8],
    /// What marks its points.
    pub marker: Option<Marker>,
}

/// A hollow shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is the shape that it names")]
pub enum Marker {
    Circle,
    Square,
    Up,
    Diamond,
    Down,
    Cross,
    Plus,
}

const MARKERS: [Marker; 7] = [
    Marker::Circle,
    Marker::Square,
    Marker::Up,
    Marker::Diamond,
    Marker::Down,
    Marker::Cross,
    Marker::Plus,
];
const DASHES: [&[u8]; 6] = [&[], &[7, 3], &[8, 2, 2, 2], &[4, 2], &[2, 2], &[12, 3]];

/// On the scale from 0 to 255 of each channel: the most luma, and the least distance from a known colour.
const LIGHTEST: f64 = 140.0;
const LEAST_DISTANCE: f64 = 70.0;

/// For a line that is no solver, such as the true value.
pub(crate) const REFERENCE: Style = Style { colour: 0x8a8a8a, dash: &[], marker: None };
/// For lines that are too many to name.
pub(crate) const BACKGROUND: Style = Style { colour: 0xcccccc, ..REFERENCE };

/// The most solvers that one chart can tell apart.
pub(crate) const MOST_LINES: usize = 14;

/// Labels and their styles.
pub type Legend<'a> = [(&'a str, Style)];

impl Style {
    /// Its colour as `#rrggbb`.
    pub fn hex(self) -> String {
        format!("#{:06X}", self.colour)
    }

    pub(crate) fn dash_array(self) -> Option<String> {
        (!self.dash.is_empty())
            .then(|| Vec::from_iter(self.dash.iter().map(u8::to_string)).join(" "))
    }
}

/// Styles for lines that are no solvers, in their order.
pub fn by_position() -> impl Iterator<Item = Style> {
    let colours: [_; MOST_LINES] = [
        0xD55E00, 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x332288, 0x882255, 0x999933,
        0x000000, 0x44AA99, 0xAA4499, 0x117733, 0x661100,
    ];
    let shapes = DASHES.into_iter().cycle().zip(MARKERS.into_iter().cycle());
    colours.into_iter().zip(shapes).map(|(colour, (dash, marker))| Style {
        colour,
        dash,
        marker: Some(marker),
    })
}

/// Styles for the solvers of one figure. `chosen` has the user's own colours, by label.
pub fn palette<'a>(
    labels: impl IntoIterator<Item = &'a str>,
    chosen: &BTreeMap<String, String>,
) -> Vec<(&'a str, Style)> {
    let mut styles: Vec<(&str, Style)> = Vec::new();
    for label in labels {
        let digest = xxh3_64(label.as_bytes());
        // A solver that we do not know is the user's own, and gets the solid line if that is free.
        let usual = (DASHES.len() * (digest % 7) as usize, colour_of(digest));
        let (place, colour) = known::place_and_colour(label).unwrap_or(usual);
        let own = chosen.get(label).and_then(|hex| u32::from_str_radix(hex.get(1..)?, 16).ok());
        let uses =
            |is_same: &dyn Fn(&Style) -> bool| styles.iter().filter(|it| is_same(&it.1)).count();
        let marker = least_used(&MARKERS, place, |marker| uses(&|it| it.marker == Some(marker)));
        let dash = least_used(&DASHES, place, |dash| {
            uses(&|it| it.dash == dash)
                + MOST_LINES * uses(&|it| it.dash == dash && it.marker == Some(marker))
        });
        styles.push((label, Style { colour: own.unwrap_or(colour), dash, marker: Some(marker) }));
    }
    styles
}

/// The first of the least used, going round from a place.
fn least_used<T: Copy>(all: &[T], place: usize, uses: impl Fn(T) -> usize) -> T {
    let round = all.iter().copied().cycle().skip(place % all.len()).take(all.len());
    round.min_by_key(|&it| uses(it)).expect("the lists are not empty")
}

/// The first of a label's random colours that stands out on white, and is unlike all that we know.
fn colour_of(digest: u64) -> u32 {
    let channels = |colour: u32| [16, 8, 0].map(|shift| f64::from((colour >> shift) as u8));
    let is_fit = |&colour: &u32| {
        let [red, green, blue] = channels(colour);
        let distance = |[r, g, b]: [f64; 3]| (r - red).hypot(g - green).hypot(b - blue);
        0.3 * red + 0.59 * green + 0.11 * blue < LIGHTEST
            && known::colours().all(|known| distance(channels(known)) > LEAST_DISTANCE)
    };
    let digests = std::iter::successors(Some(digest), |it| Some(xxh3_64(&it.to_le_bytes())));
    digests.map(|it| it as u32 >> 8).find(is_fit).expect("many colours are fit")
}

/// The style that a palette gives a label.
pub(crate) fn of(label: &str, palette: &Legend<'_>) -> Style {
    palette.iter().find(|(known, _)| *known == label).map_or(REFERENCE, |(_, style)| *style)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_follows_its_label_and_no_two_lines_look_alike_in_grey() {
        let own = Vec::from_iter((0..MOST_LINES - 3).map(|it| format!("mine {it}")));
        let labels = Vec::from_iter(own.iter().map(String::as_str).chain(["eht", "alg1", "omp"]));
        let styles = palette(labels.iter().copied(), &BTreeMap::new());
        for (place, (label, style)) in styles.iter().enumerate() {
            assert_eq!(style.colour, palette([*label], &BTreeMap::new())[0].1.colour, "{label}");
            let is_alike =
                |(_, other): &(_, Style)| (other.dash, other.marker) == (style.dash, style.marker);
            assert!(!styles[..place].iter().any(is_alike), "{label}");
        }
    }
}
