//! Keys that hold a list, and the combinations that those lists span.

use std::fmt::{self, Display};
use std::marker::PhantomData;

use eht_io::{Result, ensure};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

const MOST_DIGITS: usize = 24;

/// The keys that vary in a grid, each with its value at one point.
pub(crate) type Place = Vec<(String, String)>;

/// What a key holds: nothing, one value, or a list of values to try.
#[derive(Clone, Debug)]
pub(crate) struct Choices<T>(Vec<T>);

impl<T> Default for Choices<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Choices<T> {
    pub fn one(value: T) -> Self {
        Self(vec![value])
    }

    pub fn values(&self) -> &[T] {
        &self.0
    }

    pub fn is_given(&self) -> bool {
        !self.0.is_empty()
    }
}

/// What fills a slot in a command's words or in a path.
#[derive(Clone, Debug, serde::Deserialize, PartialEq)]
#[serde(untagged, expecting = "a parameter must be a number, text, true or false")]
pub(crate) enum Filling {
    Whole(i64),
    Number(f64),
    Flag(bool),
    Text(String),
}

impl Display for Filling {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(value) => value.fmt(formatter),
            Self::Number(value) => write!(formatter, "{value:?}"),
            Self::Flag(value) => value.fmt(formatter),
            Self::Text(value) => value.fmt(formatter),
        }
    }
}

/// Chooses the values of one combination.
#[derive(Default)]
pub(crate) struct Picker {
    /// For each list met so far, the entry to take and the list's length.
    digits: Vec<(usize, usize)>,
    place: Place,
}

impl Picker {
    pub fn pick<T: Clone + Display>(&mut self, key: &str, choices: &Choices<T>) -> Option<T> {
        let Choices(values) = choices;
        if values.len() < 2 {
            return values.first().cloned();
        }
        if self.digits.len() == self.place.len() {
            self.digits.push((0, values.len()));
        }
        let value = values[self.digits[self.place.len()].0].clone();
        self.place.push((key.to_owned(), written(&value)));
        Some(value)
    }

    /// Goes on to the next combination, with the last key changing fastest.
    fn advance(&mut self) -> bool {
        self.digits.iter_mut().rev().any(|(digit, length)| {
            *digit = (*digit + 1) % *length;
            *digit > 0
        })
    }
}

/// A value as a label has it. A number with very many zeros gets an exponent.
fn written(value: &impl Display) -> String {
    let text = value.to_string();
    match text.parse::<f64>() {
        Ok(number) if text.len() > MOST_DIGITS => format!("{number:e}"),
        _ => text,
    }
}

/// Calls `build` for every combination of the lists that it picks from.
pub(crate) fn expand<T>(
    most: usize,
    mut build: impl FnMut(&mut Picker) -> Result<T>,
) -> Result<Vec<(Place, T)>> {
    let (mut picker, mut points) = (Picker::default(), Vec::new());
    loop {
        let point = build(&mut picker)?;
        let count: f64 = picker.digits.iter().map(|&(_, length)| length as f64).product();
        ensure!(
            count <= most as f64,
            "the lists span {count} combinations, and the most is {most}"
        );
        points.push((std::mem::take(&mut picker.place), point));
        if !picker.advance() {
            return Ok(points);
        }
    }
}

impl<'de, T: Deserialize<'de> + PartialEq + Display> Deserialize<'de> for Choices<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrList(PhantomData)).map(Self)
    }
}

/// An untagged enum would do this too, and lose the cause of an error.
struct OneOrList<T>(PhantomData<T>);

macro_rules! visit_one {
    ($($visit:ident: $kind:ty),*) => {$(
        fn $visit<E: de::Error>(self, value: $kind) -> std::result::Result<Vec<T>, E> {
            Ok(vec![T::deserialize(value.into_deserializer())?])
        }
    )*};
}

impl<'de, T: Deserialize<'de> + PartialEq + Display> Visitor<'de> for OneOrList<T> {
    type Value = Vec<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value, or a list of values")
    }

    visit_one!(visit_bool: bool, visit_i64: i64, visit_f64: f64, visit_str: &str);

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> std::result::Result<Vec<T>, A::Error> {
        Ok(vec![T::deserialize(MapAccessDeserializer::new(table))?])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> std::result::Result<Vec<T>, A::Error> {
        let values = Vec::<T>::deserialize(SeqAccessDeserializer::new(list))?;
        match (1..values.len()).find(|&i| values[..i].contains(&values[i])) {
            _ if values.is_empty() => Err(de::Error::custom("the list is empty")),
            Some(i) => {
                Err(de::Error::custom(format!("the list holds {} twice", written(&values[i]))))
            }
            None => Ok(values),
        }
    }
}
