//! A study's table that has the parameters of solvers or of losses beside its own keys.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Visitor,
};

/// The keys of a table that may also have parameters of solvers or of losses.
pub(crate) trait HasParameters: DeserializeOwned {
    type Value: DeserializeOwned + fmt::Debug;

    fn parameter_names() -> Vec<&'static str>;
}

/// Such a table. serde's `flatten` would lose the line of an error, and the keys to suggest.
#[derive(Debug)]
pub(crate) struct WithParameters<T: HasParameters> {
    pub keys: T,
    /// In the order of their names.
    pub parameters: Vec<(&'static str, T::Value)>,
}

impl<'de, T: HasParameters> Deserialize<'de> for WithParameters<T> {
    fn deserialize<D: Deserializer<'de>>(table: D) -> Result<Self, D::Error> {
        table.deserialize_map(TableVisitor(PhantomData))
    }
}

struct TableVisitor<T>(PhantomData<T>);

impl<'de, T: HasParameters> Visitor<'de> for TableVisitor<T> {
    type Value = WithParameters<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        let mut others = OtherKeys { table, names: T::parameter_names(), parameters: Vec::new() };
        let keys = T::deserialize(MapAccessDeserializer::new(&mut others))?;
        let OtherKeys { names, mut parameters, .. } = others;
        parameters.sort_by_key(|(name, _)| names.iter().position(|it| it == name));
        Ok(WithParameters { keys, parameters })
    }
}

/// A table without its parameters, which are put aside as they come.
struct OtherKeys<A, V> {
    table: A,
    names: Vec<&'static str>,
    parameters: Vec<(&'static str, V)>,
}

impl<'de, A: MapAccess<'de>, V: Deserialize<'de>> MapAccess<'de> for OtherKeys<A, V> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        let mut seed = Some(seed);
        loop {
            match self.table.next_key_seed(KeySeed { names: &self.names, seed: &mut seed })? {
                Some(Key::Parameter(name)) => {
                    self.parameters.push((name, self.table.next_value()?))
                }
                Some(Key::Other(key)) => return Ok(Some(key)),
                None => return Ok(None),
            }
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.table.next_value_seed(seed)
    }
}

enum Key<K> {
    Parameter(&'static str),
    Other(K),
}

struct KeySeed<'a, K> {
    names: &'a [&'static str],
    seed: &'a mut Option<K>,
}

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for KeySeed<'_, K> {
    type Value = Key<K::Value>;

    fn deserialize<D: Deserializer<'de>>(self, key: D) -> Result<Self::Value, D::Error> {
        let key = String::deserialize(key)?;
        if let Some(name) = self.names.iter().find(|name| **name == key) {
            return Ok(Key::Parameter(name));
        }
        let seed = self.seed.take().expect("the first other key ends the search");
        seed.deserialize(key.into_deserializer()).map(Key::Other).map_err(
            |unknown: de::value::Error| {
                de::Error::custom(format!("{unknown}, `{}`", self.names.join("`, `")))
            },
        )
    }
}
