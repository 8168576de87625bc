//! A fitted path without its data, and its file.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use eht_io::{Error, Result, bail, check_format_version, ensure};
use eht_problems::family::{self, Family, Response};
use eht_tables::{Label, Missing, Naming};
use serde::Deserialize;

use crate::file::{BaselineHazards, Class, ClassType, Entry, Input, ModelFile};
use crate::fitted::FittedTable;

/// The newest version of the model file.
const FORMAT_VERSION: u32 = 2;

/// The model of each size, and how to find its columns in another table.
pub struct SavedModel {
    pub(crate) file: ModelFile,
    pub(crate) family: Arc<dyn Family>,
}

impl SavedModel {
    /// What a prediction needs of a fit.
    pub fn new(fitted: &FittedTable) -> Self {
        let FittedTable { path, encoding, family, .. } = fitted;
        let used: BTreeSet<usize> =
            path.models().iter().flat_map(|it| it.columns()).copied().collect();
        let mut inputs: Vec<_> = used.iter().map(|&j| encoding.input(j)).collect();
        // The column 0 is listed in any case, since it shows where LIBSVM's indices start.
        if fitted.naming == Naming::Indices && encoding.name(0) == "0" {
            inputs.insert(0, encoding.input(0));
        }
        inputs.dedup();
        let numbers = used.iter().filter(|&&j| encoding.input(j).levels.is_empty());
        let hazards = &fitted.description.baseline_hazards;
        let baseline_hazard = hazards.first().map(|first| BaselineHazards {
            times: first.times.clone(),
            cumulative: hazards.iter().map(|it| it.cumulative.clone()).collect(),
        });
        let last = encoding.name(encoding.width() - 1 - encoding.flags().len());
        let last_index = last.parse().ok().filter(|_| fitted.naming == Naming::Indices);
        let file = ModelFile {
            na: Some(fitted.settings.columns.reading.na.clone()),
            last_index,
            class_type: None,
            baseline_hazard,
            ranges: numbers.map(|&j| (encoding.name(j), fitted.ranges[j])).collect(),
            format_version: FORMAT_VERSION,
            loss: family.name().to_owned(),
            target: fitted.target.clone(),
            classes: fitted.classes.clone().map(|labels| labels.into_iter().map(Class).collect()),
            times: fitted.times.clone(),
            missing: fitted.settings.columns.missing,
            naming: fitted.naming,
            inputs: inputs.into_iter().map(Input).collect(),
            means: used.iter().map(|&j| (encoding.name(j), fitted.means[j])).collect(),
            selected_size: path.selected().size(),
            path: path.stored_models().map(|model| fitted.entry(model)).collect(),
        };
        Self { file, family: family.clone() }
    }

    /// The same, with the type that its classes have in the caller's language.
    #[must_use]
    pub fn with_class_type(mut self, class_type: Option<ClassType>) -> Self {
        self.file.class_type = class_type;
        self
    }

    /// The text of its file.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(&self.file).expect("every key is text") + "\n"
    }

    /// The type that its classes had in the program that fitted them.
    pub fn class_type(&self) -> Option<ClassType> {
        self.file.class_type
    }

    /// The name of its loss.
    pub fn loss(&self) -> &str {
        &self.file.loss
    }

    /// The size that the fit selected.
    pub fn selected_size(&self) -> usize {
        self.file.selected_size
    }

    /// The model of each size.
    pub fn path(&self) -> &[Entry] {
        &self.file.path
    }

    /// What became of a missing value in the fit.
    pub fn missing(&self) -> Missing {
        self.file.missing
    }

    /// What kind of thing its target is.
    pub fn response(&self) -> Response {
        self.family.response()
    }

    /// The target's classes. Of two, the positive one or the event comes second.
    pub fn classes(&self) -> Vec<&Label> {
        self.file.classes.iter().flatten().map(|class| &class.0).collect()
    }

    pub(crate) fn exposure(&self) -> Option<&str> {
        self.file.times.as_deref().filter(|_| self.response() == Response::Counts)
    }

    /// The cumulative hazard by this time of a row whose score is 0, in the model of this size. `setting`
    /// is what the user calls the time.
    pub(crate) fn baseline_hazard(&self, size: usize, time: f64, setting: &str) -> Result<f64> {
        ensure!(
            self.response() == Response::Events,
            "has the loss {}, and {setting} is only for cox",
            self.loss()
        );
        let Some(BaselineHazards { times, cumulative }) = &self.file.baseline_hazard else {
            bail!("has no baseline hazard, which {setting} needs; fit it again with this release");
        };
        let own =
            self.path().iter().zip(cumulative).find(|(entry, _)| entry.size == size).map(|it| it.1);
        let is_whole =
            |own: &&Vec<f64>| own.len() == times.len() && times.is_sorted() && own.is_sorted();
        let (Some(own), Some(&last)) =
            (own.filter(is_whole).filter(|it| it.iter().all(|&it| it >= 0.0)), times.last())
        else {
            bail!("has a baseline hazard that does not suit its sizes or its times");
        };
        ensure!(
            (0.0..=last).contains(&time),
            "has follow-up from 0 to {last}, but {setting} is {time}"
        );
        Ok(own[..times.partition_point(|&it| it <= time)].last().copied().unwrap_or(0.0))
    }

    /// Reads a model file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&eht_tables::text::read(path)?)
    }

    /// Reads the text of one.
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: f64,
        }

        let no_model =
            |cause| Error::Input(format!("is not a model that a fit has saved: {cause}"));
        let Versioned { format_version } = serde_json::from_str(text).map_err(no_model)?;
        check_format_version(format_version, FORMAT_VERSION)?;
        let mut file: ModelFile = serde_json::from_str(text).map_err(no_model)?;
        let unknown =
            || Error::Input(format!("has the loss {:?}, which this release lacks", file.loss));
        let family = family::named(&file.loss).ok_or_else(unknown)?;
        let suits = match (family.response(), file.classes.as_ref().map(Vec::len)) {
            (Response::TwoClasses, count) => count == Some(2),
            (Response::Classes, count) => count >= Some(2),
            (Response::Events, count) => count.is_none_or(|count| count == 2),
            (_, count) => count.is_none(),
        };
        ensure!(suits, "has classes that do not suit its loss, {:?}", file.loss);
        if file.format_version == 1 {
            file.na = Some(Vec::new());
        }
        ensure!(file.na.is_some(), "format_version is 2, but the key `na` is missing");
        Ok(Self { file, family })
    }
}
