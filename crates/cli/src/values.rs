//! Flags that are made from what the libraries list: the words of an enum, and the parameters of
//! solvers and losses.

use std::fmt::Display;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, value_parser};
use eht_core::{Parameter, ParameterKind};
use strum::{EnumMessage, IntoEnumIterator};

/// Takes the word for a variant. Its help is the first sentence of its documentation.
pub fn words<T>() -> impl TypedValueParser<Value = T>
where
    T: IntoEnumIterator + EnumMessage + Display + Clone + Send + Sync + 'static,
{
    let with_help = |variant: T| {
        let sentence = variant.get_documentation().and_then(|text| text.split(['.', ':']).next());
        PossibleValue::new(variant.to_string())
            .help(sentence.unwrap_or_default().replace('\n', " "))
    };
    let named =
        |word: String| T::iter().find(|it| it.to_string() == word).expect("clap has checked it");
    PossibleValuesParser::new(T::iter().map(with_help)).map(named)
}

/// The flag of a parameter, if its kind has one. Its id is the parameter's name.
pub fn flag(Parameter { name, kind, .. }: Parameter, help: String) -> Option<Arg> {
    let flag = Arg::new(name).long(name.replace('_', "-")).help(help);
    match kind {
        ParameterKind::Number => {
            Some(flag.value_name("V").value_parser(value_parser!(f64)).allow_hyphen_values(true))
        }
        ParameterKind::Flag => Some(flag.action(ArgAction::SetTrue)),
        ParameterKind::Table => None,
    }
}
