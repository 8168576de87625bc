//! A study's data from a user's file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eht_tables::{Features, Missing, Selection, Table, TargetKind};
use serde::Deserialize;

use super::data::{Kind, Source};
use super::grid::{Choices, Picker};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::words::words;

const DEFAULT_TEST_SHARE: f64 = 0.25;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileData {
    path: Choices<String>,
    loss: LossName,
    target: Option<String>,
    #[serde(default)]
    drop: Vec<String>,
    #[serde(default)]
    categorical: Vec<String>,
    missing: Option<MissingName>,
    #[serde(default)]
    test_share: Choices<f64>,
    #[serde(default)]
    centre: Choices<bool>,
    #[serde(default)]
    unit_columns: Choices<bool>,
}

words!(LossName { LeastSquares = "least_squares", Logistic = "logistic" });
words!(MissingName { Error = "error", Drop = "drop", Mean = "mean" });

/// The files that a grid has read so far.
pub(super) type Tables = HashMap<PathBuf, (Arc<Table>, Digest)>;

impl FileData {
    pub fn source(
        &self,
        picker: &mut Picker,
        folder: &Path,
        tables: &mut Tables,
    ) -> Result<Source> {
        let path = folder.join(picker.pick("path", &self.path).unwrap_or_default());
        let is_logistic = self.loss == LossName::Logistic;
        if !tables.contains_key(&path) {
            let selection = Selection {
                target: self.target.clone(),
                drop: self.drop.clone(),
                categorical: self.categorical.clone(),
                missing: match self.missing {
                    None | Some(MissingName::Error) => Missing::Error,
                    Some(MissingName::Drop) => Missing::Drop,
                    Some(MissingName::Mean) => Missing::Mean,
                },
                target_kind: if is_logistic { TargetKind::Classes } else { TargetKind::Number },
                is_study: true,
                ..Selection::default()
            };
            let table = Table::read(&path, &selection)
                .map_err(|cause| Error::input(cause).within(path.display()))?
                .by_rows();
            let digest = digest_of(&table);
            tables.insert(path.clone(), (table.into(), digest));
        }
        let (table, digest) = tables[&path].clone();
        let (all_rows, columns) = table.features.shape();
        let share = picker.pick("test_share", &self.test_share).unwrap_or(DEFAULT_TEST_SHARE);
        let test_rows = ((share * all_rows as f64).round() as usize).max(usize::from(share > 0.0));
        if !(0.0..1.0).contains(&share) || test_rows >= all_rows {
            return Err(Error::Input(format!(
                "test_share is {share}, but must be at least 0 and leave some of the {all_rows} rows to train on"
            )));
        }
        let is_dense = matches!(table.features, Features::Dense(_));
        let centre = picker.pick("centre", &self.centre).unwrap_or(is_dense);
        let unit_columns = picker.pick("unit_columns", &self.unit_columns).unwrap_or(false);
        let rows = all_rows - test_rows;
        let parameters = vec![
            ("rows", rows as f64),
            ("columns", columns as f64),
            ("test_rows", test_rows as f64),
            ("centre", centre.into()),
            ("unit_columns", unit_columns.into()),
        ];
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let kind = Kind::File { table, digest, is_logistic, centre, unit_columns };
        Ok(Source { kind, shape: (rows, columns), test_rows, stem, parameters })
    }
}

/// Of the numbers as they were read, so that saving a file in another way is no change.
fn digest_of(Table { features, target, .. }: &Table) -> Digest {
    let matrix = match features {
        Features::Dense(matrix) => Digest::of_numbers(matrix),
        Features::Sparse(matrix) => Digest::of_words(
            matrix.iter().flat_map(|(entry, (i, j))| [i as u64, j as u64, entry.to_bits()]),
        ),
    };
    Digest::of_words([matrix.0, Digest::of_numbers(target).0])
}
