//! The data in a problem file: its loss, and any true point and held-out rows.

use std::path::Path;

use eht_core::{Parameter, Values};
use eht_io::{Error, Result, bail, check_format_version, ensure};
use eht_problems::{LossData, LossKind, OwnLoss, Products, family};

use super::fields::{Fields, Wanted, keys};
use super::{format1, hdf, json};

/// The newest version of the problem file.
pub(super) const FORMAT_VERSION: u32 = 2;

/// The keys that a study's `[problem]` sets.
const TERM_KEYS: [&str; 8] =
    ["lambda_pos", "lambda_neg", "size", "lower", "upper", "ridge", "x0", "lipschitz"];

/// An instance as its file states it.
pub struct InstanceFile<'a> {
    /// What its loss is made from.
    pub data: LossData<'a>,
    /// Rows that choose the point of a path.
    pub validation: Option<LossData<'a>>,
    /// Rows that judge the answer.
    pub test: Option<LossData<'a>>,
    /// x*.
    pub truth: Option<Vec<f64>>,
}

/// Reads these keys from JSON or HDF5, told apart by the file's first bytes.
pub(crate) fn read_fields(path: &Path, wanted: Wanted) -> Result<Fields<'static>> {
    if eht_io::hdf::is_hdf5(path) {
        return hdf::read(path, wanted);
    }
    json::parse(&eht_tables::text::read(path)?, wanted)
}

/// The keys of a loss's matrix and of its response.
pub(super) fn data_keys(kind: &LossKind) -> (&'static str, &'static str) {
    match kind {
        LossKind::Quadratic => ("hessian", "linear"),
        _ => ("a", if kind.has_intercept() { "y" } else { "b" }),
    }
}

/// Every key of a problem file.
pub(super) fn read_all(path: &Path) -> Result<Fields<'static>> {
    let mut fields = read_fields(path, Wanted { keys: &keys(), takes_others: false })?;
    // A newer format may have keys that this one lacks, so its version is checked first.
    let version = fields.number("format_version")?.unwrap_or(FORMAT_VERSION.into());
    check_format_version(version, FORMAT_VERSION)?;
    fields.refuse_unknown_keys()?;
    if version == 1.0 {
        format1::migrate(&mut fields)?;
    }
    Ok(fields)
}

impl<'a> InstanceFile<'a> {
    /// Reads a file for a study, and names the keys in it that the study sets instead.
    pub(crate) fn read(path: &Path) -> Result<(Self, Vec<String>)> {
        let mut fields = read_all(path)?;
        let loss = fields.text("loss")?.unwrap_or_else(|| "least_squares".to_owned());
        let file = Self::take(&mut fields, &loss)?;
        // This refuses what no solver could take, such as an entry that is not finite.
        file.data.loss(Products::Tuned, 0).map_err(Error::input)?;
        fields.text("name")?;
        let (terms, others): (Vec<_>, Vec<_>) =
            fields.keys_left().cloned().partition(|key| TERM_KEYS.contains(&&key[..]));
        let Some(key) = others.first() else { return Ok((file, terms)) };
        bail!("the key {key:?} has no place in a {loss} problem")
    }

    /// Takes the keys of the data out of `fields`.
    pub(super) fn take(fields: &mut Fields<'a>, loss: &str) -> Result<Self> {
        if let Some(own) = fields.own_loss.take() {
            let data = own_data(fields, own)?;
            return Ok(Self { truth: truth(fields, &data)?, data, validation: None, test: None });
        }
        let mut named = family::named(loss).filter(|it| family::suits_solves(&**it));
        if let Some(family) = &mut named {
            for (Parameter { name, .. }, _) in family.parameters() {
                if let Some(value) = fields.number(name)? {
                    *family = family.with_parameter(name, value).map_err(Error::input)?;
                }
            }
        }
        let kind = named.map_or(LossKind::Quadratic, LossKind::Family);
        let names = family::names_for_solves().join("\", \"");
        ensure!(loss == kind.name(), "loss is {loss:?}, but must be \"{names}\" or \"quadratic\"");
        let mut data = rows(fields, &kind, "")?;
        data.kind = eht_fit::with_estimated_parameters(&data).map_err(Error::input)?;
        let (kind, columns) = (&data.kind, data.matrix.shape().1);
        let mut held_out = |suffix: &str| {
            let key = format!("{}{suffix}", data_keys(kind).0);
            if fields.length(&key).is_none() {
                return Ok(None);
            }
            let rows = rows(fields, kind, suffix)?;
            let found = rows.matrix.shape().1;
            ensure!(found == columns, "{key} has {found} columns, but a has {columns}");
            rows.loss(Products::Tuned, 0).map_err(|it| Error::input(it).within(&key))?;
            Ok::<_, Error>(Some(rows))
        };
        let (validation, test) = (held_out("_validation")?, held_out("_test")?);
        Ok(Self { truth: truth(fields, &data)?, data, validation, test })
    }
}

fn truth(fields: &mut Fields<'_>, data: &LossData<'_>) -> Result<Option<Vec<f64>>> {
    let truth =
        fields.vector("x_true")?.map(|it| Values::from(it).into_finite("x_true", data.ridge.len()));
    truth.transpose().map_err(Error::input)
}

/// A user's own loss needs no `a` and `b`, but they are kept for the user's own solvers.
fn own_data<'a>(fields: &mut Fields<'a>, own: OwnLoss) -> Result<LossData<'a>> {
    let dim = own.0.dim();
    let matrix = match fields.length("a") {
        Some(_) => fields.data_matrix("a", |_, columns| columns == dim)?,
        None => ndarray::Array2::<f64>::zeros((0, dim)).into(),
    };
    let columns = matrix.shape().1;
    ensure!(columns == dim, "a has {columns} columns, but x has {dim} entries");
    Ok(LossData::new(LossKind::Own(own), matrix, fields.vector("b")?.unwrap_or_default()))
}

/// The matrix and the response whose keys end in `suffix`.
fn rows<'a>(fields: &mut Fields<'a>, kind: &LossKind, suffix: &str) -> Result<LossData<'a>> {
    let (matrix_name, response_name) = data_keys(kind);
    let [matrix_key, response_key] = [matrix_name, response_name].map(|it| format!("{it}{suffix}"));
    let length = fields.length(&response_key);
    let fits = |rows, _| length.is_none_or(|length| length == rows);
    let matrix = fields.data_matrix(&matrix_key, fits)?;
    let response = match kind {
        LossKind::Quadratic => fields.values(&response_key)?.unwrap_or(0.0.into()),
        _ => fields.require(&response_key, Fields::values)?,
    };
    let response = response.into_finite(response_name, matrix.shape().0).map_err(|error| {
        let error = explain_length(error, &format!("one for each row of {matrix_key}"));
        if suffix.is_empty() { error } else { error.within(&response_key) }
    })?;
    let mut data = LossData::new(kind.clone(), matrix, response);
    if let LossKind::Family(family) = kind {
        family.prepare_targets(&mut data.response).map_err(Error::input)?;
    }
    Ok(data)
}

pub(super) fn explain_length(error: eht_core::Error, reason: &str) -> Error {
    match error {
        eht_core::Error::Length { .. } => Error::Input(format!("{error}: {reason}")),
        error => Error::input(error),
    }
}
