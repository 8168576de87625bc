//! A user's table, split at random into rows to train on and rows that are held out.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use eht_io::{Error, Result, bail};
use eht_linalg::Matrix;
use eht_problems::LossKind;
use eht_problems::family::{self, Family, Response};
use eht_tables::{Decimal, Missing, Reading, Selection, Separator, TargetKind, TextEncoding};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::source::{DataFiles, Purpose, Source, StudyTable, Truth, stream};
use super::split::Split;
use crate::digest::Digest;
use crate::grid::{Choices, Picker};
use crate::problem_file::format1;
use crate::syntax::one_of;
use crate::with_parameters::{HasParameters, WithParameters};

const DEFAULT_TEST_SHARE: f64 = 0.25;

pub(crate) type Keys = WithParameters<FileKeys>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FileKeys {
    path: Choices<String>,
    test_path: Option<String>,
    #[serde(deserialize_with = "family_by_name")]
    loss: Arc<dyn Family>,
    target: Option<String>,
    #[serde(default)]
    drop: Vec<String>,
    #[serde(default)]
    categorical: Vec<String>,
    #[serde(default)]
    missing: Missing,
    header: Option<bool>,
    no_header: Option<bool>,
    #[serde(default, deserialize_with = "parsed")]
    separator: Option<Separator>,
    #[serde(default, deserialize_with = "parsed")]
    decimal: Option<Decimal>,
    #[serde(default, deserialize_with = "parsed")]
    encoding: Option<TextEncoding>,
    quotes: Option<bool>,
    no_quotes: Option<bool>,
    skip: Option<u64>,
    footer: Option<usize>,
    sheet: Option<String>,
    na: Option<toml::Value>,
    not_na: Option<toml::Value>,
    #[serde(default)]
    test_share: Choices<f64>,
    #[serde(default)]
    validation_share: Choices<f64>,
    #[serde(default)]
    centre: Choices<bool>,
    #[serde(default)]
    unit_columns: Choices<bool>,
}

impl HasParameters for FileKeys {
    type Value = f64;

    fn parameter_names() -> Vec<&'static str> {
        family::all_parameters().iter().map(|(it, _)| it.name).collect()
    }
}

fn family_by_name<'de, D: Deserializer<'de>>(
    name: D,
) -> std::result::Result<Arc<dyn Family>, D::Error> {
    let names = family::names_for_solves();
    Ok(family::named(names[one_of(name, &names)?]).expect("the name is a family's"))
}

fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    text: D,
) -> std::result::Result<Option<T>, D::Error> {
    String::deserialize(text)?.parse().map(Some).map_err(D::Error::custom)
}

/// The keys are the flags of `eht fit`, so `no_header = true` is `header = false`.
fn reading(keys: &FileKeys) -> Result<Reading> {
    let chosen = |name: &str, yes: Option<bool>, no: Option<bool>| match (yes, no) {
        (Some(_), Some(_)) => Err(Error::Input(format!("give {name} or no_{name}, not both"))),
        _ => Ok(yes.or(no.map(|no| !no))),
    };
    let code = |value: &toml::Value| match value {
        toml::Value::String(text) => Ok(text.clone()),
        toml::Value::Integer(_) | toml::Value::Float(_) => Ok(value.to_string()),
        _ => Err(Error::input("na and not_na must list texts or numbers")),
    };
    let codes = |given: &Option<toml::Value>| {
        let list = given.as_ref().and_then(toml::Value::as_array).map(Vec::as_slice);
        list.unwrap_or(given.as_slice()).iter().map(code).collect::<Result<_>>()
    };
    Ok(Reading {
        header: chosen("header", keys.header, keys.no_header)?,
        separator: keys.separator,
        decimal: keys.decimal,
        encoding: keys.encoding,
        quotes: chosen("quotes", keys.quotes, keys.no_quotes)?,
        skip: keys.skip,
        footer: keys.footer,
        sheet: keys.sheet.clone(),
        na: codes(&keys.na)?,
        not_na: codes(&keys.not_na)?,
        first_index: None,
    })
}

fn read(keys: &FileKeys, path: &Path, test_path: Option<&Path>) -> Result<StudyTable> {
    let selection = Selection {
        target: keys.target.clone(),
        drop: keys.drop.clone(),
        categorical: keys.categorical.clone(),
        missing: keys.missing,
        target_kind: match keys.loss.response() {
            Response::TwoClasses => TargetKind::Classes,
            Response::Counts => TargetKind::Count,
            _ => TargetKind::Number,
        },
        reading: reading(keys)?,
        is_strict: true,
        ..Selection::default()
    };
    let table = eht_tables::read_table(path, &selection).map_err(|it| it.within(path.display()))?;
    let places = (0..table.features.shape().1).map(|j| table.place_by_rows(j)).collect();
    let test = test_path.map(|path| {
        eht_tables::read_test_rows(&table, path, &selection).map_err(|it| it.within(path.display()))
    });
    Ok(StudyTable { test: test.transpose()?, table: table.by_rows(), places })
}

pub(super) fn source(
    Keys { keys, parameters: of_loss }: &Keys,
    picker: &mut Picker,
    files: &mut DataFiles,
) -> Result<Source> {
    let path = files.folder.join(picker.pick("path", &keys.path).unwrap_or_default());
    let test_path = keys.test_path.as_ref().map(|it| files.folder.join(it));
    if test_path.is_some() && (keys.path.values().len() > 1 || keys.test_share.is_given()) {
        bail!("test_path belongs to one path, and takes the place of test_share");
    }
    if !files.tables.contains_key(&path) {
        let table = read(keys, &path, test_path.as_deref())?;
        let digest = digest_of(&table);
        files.tables.insert(path.clone(), (table.into(), digest));
    }
    let (shared, digest) = files.tables[&path].clone();
    let table = &shared.table;
    let (all_rows, columns) = table.features.shape();
    let mut rows = all_rows;
    let mut hold_out = |key: &str, choices, usual: f64| {
        let share = picker.pick(key, choices).unwrap_or(usual);
        let count = ((share * all_rows as f64).round() as usize).max(usize::from(share > 0.0));
        if !(0.0..1.0).contains(&share) || count >= rows {
            bail!(
                "{key} is {share}, but must be at least 0 and leave some of the {all_rows} rows to train on"
            );
        }
        rows -= count;
        Ok::<_, Error>(count)
    };
    let test_rows = match &shared.test {
        Some(own) => own.target.len(),
        None => hold_out("test_share", &keys.test_share, DEFAULT_TEST_SHARE)?,
    };
    let validation_rows = hold_out("validation_share", &keys.validation_share, 0.0)?;
    let is_dense = !matches!(table.features, Matrix::Sparse(_));
    let centre = picker.pick("centre", &keys.centre).unwrap_or(is_dense);
    let unit_columns = picker.pick("unit_columns", &keys.unit_columns).unwrap_or(false);
    let parameters = vec![
        ("rows", rows as f64),
        ("columns", columns as f64),
        ("test_rows", test_rows as f64),
        ("centre", centre.into()),
        ("unit_columns", unit_columns.into()),
    ];
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let compact_size = match &table.features {
        // The split holds triplets, and then entries with their indices.
        Matrix::Sparse(matrix) if !centre => Some(5.0 * matrix.nnz() as f64),
        _ => None,
    };
    let diagnostics =
        table.diagnostics.iter().map(|it| it.clone().within(path.display())).collect();
    let mut family =
        if files.is_format1 { format1::family(keys.loss.clone()) } else { keys.loss.clone() };
    for (name, value) in of_loss {
        family = family.with_parameter(name, *value).map_err(Error::input)?;
    }
    let kind = LossKind::Family(family);
    let split = Split { kind: kind.clone(), validation_rows, test_rows, centre, unit_columns };
    let truth = if table.truth.is_some() { Truth::Known } else { Truth::Unknown };
    let definition = format!("{digest} {split:?}");
    let source = Source::new(kind, (rows, columns), definition, move |seed, trial| {
        split.apply(&shared, &mut stream(seed, trial, Purpose::Split))
    });
    let (is_random, table_digest) = (rows < all_rows, Some(digest));
    let source = Source {
        is_random,
        truth,
        compact_size,
        table_digest,
        diagnostics,
        stem,
        parameters,
        ..source
    };
    Ok(source.with_held_out(validation_rows, test_rows))
}

/// Of the numbers as they were read, so that saving a file in another way is no change.
fn digest_of(StudyTable { table, test, .. }: &StudyTable) -> Digest {
    let vectors = table.target.iter().chain(table.truth.iter().flatten());
    let of_test =
        test.iter().flat_map(|it| [digest_of_matrix(&it.features), Digest::of_numbers(&it.target)]);
    let digests =
        [digest_of_matrix(&table.features), Digest::of_numbers(vectors)].into_iter().chain(of_test);
    Digest::of_words(digests.map(|it| it.bits))
}

fn digest_of_matrix(features: &Matrix) -> Digest {
    match features {
        Matrix::Dense(_) | Matrix::Operator(_) => Digest::of_numbers(&features.dense()),
        Matrix::Float32(matrix) => {
            Digest::of_words(matrix.iter().map(|&it| f64::from(it).to_bits()))
        }
        Matrix::Sparse(matrix) => Digest::of_words(
            matrix.iter().flat_map(|(entry, (i, j))| [i as u64, j as u64, entry.to_bits()]),
        ),
    }
}
