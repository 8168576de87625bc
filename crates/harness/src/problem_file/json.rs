//! A problem's keys as one JSON object.
//!
//! The parser takes JSON5, for the bare `Infinity` and `NaN` that Python writes.

use std::fmt;

use eht_io::memory::check_fits;
use eht_io::{Error, Result, bail};
use ndarray::{Array1, arr0};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::fields::{Field, Fields, NESTED_KEY, Wanted, matrix_from_rows, parse_number};

/// Deeper than any problem needs, and far from the end of the stack.
const MAX_DEPTH: usize = 16;
/// What a number takes as a node in a growing list, in its row, and in the matrix.
const NUMBER_BYTES: f64 = (2 * size_of::<Node>() + 2 * size_of::<f64>()) as f64;

pub(super) fn parse(text: &str, wanted: Wanted) -> Result<Fields<'static>> {
    let numbers = memchr::memchr_iter(b',', text.as_bytes()).count();
    check_fits("parsing it", NUMBER_BYTES * numbers as f64)?;
    let node = json5::from_str(text)
        .map_err(|cause| Error::Input(format!("is neither HDF5 nor JSON: {cause}")))?;
    let Node::Object(entries) = node else {
        bail!("holds {}, but must hold one object", node.kind());
    };
    let mut fields = Fields::default();
    let flattened = entries.into_iter().flat_map(|(key, node)| match node {
        Node::Object(inner) if key == NESTED_KEY => {
            inner.into_iter().map(|(name, node)| (format!("{key}_{name}"), node)).collect()
        }
        node => vec![(key, node)],
    });
    for (key, node) in flattened {
        let is_known = wanted.takes_others || wanted.keys.contains(&key.as_str());
        if !(is_known && matches!(node, Node::Null)) {
            fields.read(&key, wanted, || field(&key, node))?;
        }
    }
    Ok(fields)
}

fn field(key: &str, node: Node) -> Result<Field<'static>> {
    // JavaScript and serde write an infinity as null.
    let null = match key {
        "lower" => Some(f64::NEG_INFINITY),
        "upper" => Some(f64::INFINITY),
        _ => None,
    };
    let numbers = match node {
        Node::Text(text) => return Ok(Field::Text(text)),
        Node::List(rows) if matches!(rows.first(), Some(Node::List(_))) => {
            let row = |(index, row): (usize, Node)| match row {
                Node::List(entries) => list(&format!("{key}[{index}]"), entries, null),
                other => bail!("{key}[{index}] is {}, but must be a row", other.kind()),
            };
            let rows = rows.into_iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
            matrix_from_rows(key, &rows)?.into_dyn()
        }
        Node::List(entries) => Array1::from(list(key, entries, null)?).into_dyn(),
        other => arr0(number(|| key.to_owned(), other, null)?).into_dyn(),
    };
    Ok(Field::Numbers(eht_io::Numbers::Double(numbers)))
}

fn list(place: &str, entries: Vec<Node>, null: Option<f64>) -> Result<Vec<f64>> {
    let entry = |(index, node)| number(|| format!("{place}[{index}]"), node, null);
    entries.into_iter().enumerate().map(entry).collect()
}

fn number(place: impl FnOnce() -> String, node: Node, null: Option<f64>) -> Result<f64> {
    match (node, null) {
        (Node::Number(value), _) | (Node::Null, Some(value)) => Ok(value),
        (Node::Text(text), _) => parse_number(&place(), &text),
        (other, _) => {
            Err(Error::Input(format!("{} is {}, which is not a number", place(), other.kind())))
        }
    }
}

/// A JSON value. Unlike serde_json's, it holds infinities and keeps repeated keys.
enum Node {
    Null,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Object(Vec<(String, Node)>),
}

impl Node {
    fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(true) => "true",
            Self::Bool(false) => "false",
            Self::Number(_) => "a number",
            Self::Text(_) => "text",
            Self::List(_) => "a list",
            Self::Object(_) => "an object",
        }
    }
}

impl<'de> serde::Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        AtDepth(0).deserialize(deserializer)
    }
}

#[derive(Clone, Copy)]
struct AtDepth(usize);

impl<'de> DeserializeSeed<'de> for AtDepth {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<Node, D::Error> {
        if self.0 > MAX_DEPTH {
            return Err(de::Error::custom(format!("values are nested over {MAX_DEPTH} deep")));
        }
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_numbers {
    ($($visit:ident: $kind:ty),*) => {$(
        fn $visit<E>(self, value: $kind) -> std::result::Result<Node, E> {
            Ok(Node::Number(value as f64))
        }
    )*};
}

impl<'de> Visitor<'de> for AtDepth {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    visit_numbers!(visit_f64: f64, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    fn visit_unit<E>(self) -> std::result::Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<Node, E> {
        Ok(Node::Bool(value))
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Node, A::Error> {
        let mut nodes = Vec::new();
        while let Some(node) = list.next_element_seed(Self(self.0 + 1))? {
            nodes.push(node);
        }
        Ok(Node::List(nodes))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = object.next_key()? {
            entries.push((key, object.next_value_seed(Self(self.0 + 1))?));
        }
        Ok(Node::Object(entries))
    }
}
