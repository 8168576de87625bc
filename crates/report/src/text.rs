//! Text in a figure: its size, its width, and how it is made to fit.

use kuva::render::render::{Primitive, TextAnchor};

pub(crate) const TEXT_SIZE: u32 = 12;
/// That of titles and of the labels of axes.
pub(crate) const LARGE_SIZE: u32 = 13;
pub(crate) const LINE_HEIGHT: f64 = 15.0;
const MOST_LETTERS: usize = 36;

/// A long label without its middle, since those of a grid differ at their ends.
pub(crate) fn shortened(label: &str) -> String {
    without_middle(label, MOST_LETTERS)
}

/// The same, with as many letters as fit into a width.
pub(crate) fn fitted(label: &str, room: f64) -> String {
    let mut tried = (3..=label.chars().count()).rev().map(|letters| without_middle(label, letters));
    tried.find(|text| text_width(text) <= room).unwrap_or_else(|| without_middle(label, 3))
}

fn without_middle(label: &str, most: usize) -> String {
    let letters: Vec<char> = label.chars().collect();
    if letters.len() <= most {
        return label.to_owned();
    }
    let (start, end) = ((most - 1) / 2, most / 2);
    letters[..start].iter().chain(&['…']).chain(&letters[letters.len() - end..]).collect()
}

/// Large text in lines that fit into a width.
pub(crate) fn wrapped(text: &str, room: f64) -> Vec<String> {
    let room = room * f64::from(TEXT_SIZE) / f64::from(LARGE_SIZE);
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}")) <= room => {
                *line += &format!(" {word}")
            }
            _ => lines.push(fitted(word, room)),
        }
    }
    lines
}

/// An estimate, since the font is the reader's.
pub(crate) fn text_width(text: &str) -> f64 {
    let width = |letter: char| match letter {
        ' ' | '.' | ',' | '(' | ')' | '/' | '|' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' | 'I' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '…' | '\u{2e80}'.. => 0.95,
        _ if letter.is_uppercase() => 0.72,
        _ => 0.6,
    };
    f64::from(TEXT_SIZE) * text.chars().map(width).sum::<f64>()
}

/// The width of the widest label.
pub(crate) fn widest(labels: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
    labels.into_iter().map(|label| text_width(label.as_ref())).fold(0.0, f64::max)
}

pub(crate) struct Label<'a> {
    pub content: &'a str,
    pub size: u32,
    pub anchor: TextAnchor,
    /// In degrees, clockwise.
    pub angle: Option<f64>,
    pub is_white: bool,
}

impl<'a> Label<'a> {
    pub fn centred(content: &'a str) -> Self {
        Self { content, size: TEXT_SIZE, anchor: TextAnchor::Middle, angle: None, is_white: false }
    }

    pub fn starting(content: &'a str) -> Self {
        Self { anchor: TextAnchor::Start, ..Self::centred(content) }
    }

    pub fn ending(content: &'a str) -> Self {
        Self { anchor: TextAnchor::End, ..Self::centred(content) }
    }

    pub fn large(content: &'a str) -> Self {
        Self { size: LARGE_SIZE, ..Self::centred(content) }
    }

    /// Large text that is read from below.
    pub fn upright(content: &'a str) -> Self {
        Self { angle: Some(-90.0), ..Self::large(content) }
    }

    /// The middle of its line is at this point.
    pub fn at(self, x: f64, y: f64) -> Primitive {
        let Self { content, size, anchor, angle, is_white } = self;
        let (sine, cosine) = angle.unwrap_or(0.0).to_radians().sin_cos();
        let drop = 0.35 * f64::from(size);
        let (x, y, color) =
            (x - drop * sine, y + drop * cosine, is_white.then(|| "#ffffff".into()));
        Primitive::Text {
            x,
            y,
            content: content.to_owned(),
            size,
            anchor,
            rotate: angle,
            bold: false,
            color,
        }
    }
}

/// Names under the places of an axis, which are slanted where they would meet.
pub(crate) struct Categories {
    names: Vec<String>,
    /// By how many degrees they are turned: 0, 45 or 90.
    slant: f64,
    /// Every so many are drawn.
    stride: usize,
}

impl Categories {
    /// `spacing` is the distance between places, and `left` the room to the left of the first.
    pub fn new(names: &[impl AsRef<str>], spacing: f64, left: f64) -> Self {
        let slant = match spacing {
            _ if widest(names) + 4.0 <= spacing => 0.0,
            ..LINE_HEIGHT => 90.0,
            _ => 45.0,
        };
        let fit = |(place, name): (usize, &str)| match slant {
            0.0 => name.to_owned(),
            45.0 => fitted(name, (1.35 * (left + spacing * place as f64)).min(140.0)),
            _ => fitted(name, 110.0),
        };
        let stride = (f64::from(TEXT_SIZE) / spacing).ceil() as usize;
        Self {
            names: names.iter().map(AsRef::as_ref).enumerate().map(fit).collect(),
            slant,
            stride,
        }
    }

    pub fn height(&self) -> f64 {
        (self.slant.to_radians().sin() * widest(&self.names) + 12.0).max(22.0).ceil()
    }

    /// `x` gives the position of each place, and `top` is that of the axis.
    pub fn drawn(&self, x: impl Fn(usize) -> f64, top: f64) -> impl Iterator<Item = Primitive> {
        self.names.iter().enumerate().step_by(self.stride).map(move |(place, name)| {
            match self.slant {
                0.0 => Label::centred(name).at(x(place), top + 13.0),
                slant => {
                    Label { angle: Some(-slant), ..Label::ending(name) }.at(x(place), top + 8.0)
                }
            }
        })
    }
}
