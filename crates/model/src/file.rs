//! The model file, which is JSON. **These structs are frozen**: they only read and write, and no
//! field may change its name or its meaning.
//!
//! A reader passes over the keys that it does not know, and refuses a loss or a rule for missing
//! values that it does not know. So no such addition raises the version.

use eht_tables as live;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct ModelFile {
    pub format_version: u32,
    pub loss: String,
    pub target: String,
    pub classes: Option<Vec<Class>>,
    /// The column of a Poisson fit's exposures, or of a Cox fit's survival times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<String>,
    #[serde(with = "Missing")]
    pub missing: live::Missing,
    #[serde(with = "Naming")]
    pub naming: live::Naming,
    /// Those that some size uses.
    pub inputs: Vec<Input>,
    pub means: IndexMap<String, f64>,
    /// The least and the greatest fitted value of each input that is a number.
    #[serde(default)]
    pub ranges: IndexMap<String, [f64; 2]>,
    pub selected_size: usize,
    pub path: Vec<Entry>,
    /// The fit's own codes for missing values. Version 2 has them, and version 1 has none.
    pub na: Option<Vec<String>>,
    /// The largest index of the LIBSVM file that was fitted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class_type: Option<ClassType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline_hazard: Option<BaselineHazards>,
}

/// For Cox's loss, the cumulative hazard of a row whose score is 0.
#[derive(Serialize, Deserialize)]
pub(crate) struct BaselineHazards {
    /// Rising. The last is the longest follow-up.
    pub times: Vec<f64>,
    /// For each entry of the path, from each of those times on.
    pub cumulative: Vec<Vec<f64>>,
}

/// The type that the classes had in the program that fitted them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ClassType {
    /// They are stored as the words False and True.
    Boolean,
    /// They are stored as numbers, or as text if they have more digits than an `f64`.
    Integer,
    /// They are stored as numbers.
    Float,
    /// They are stored as text.
    Text,
}

/// The model of one size. The manual's page *File formats* defines the keys.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// Its number of columns or groups.
    pub size: usize,
    pub(crate) loss: f64,
    /// In the target's units.
    pub intercept: Numbers,
    /// By the names of their columns.
    pub coefficients: IndexMap<String, Numbers>,
    pub(crate) ebic: Option<f64>,
    pub(crate) cv_error: Option<f64>,
    pub(crate) cv_se: Option<f64>,
    #[serde(default)]
    pub(crate) separated: bool,
}

/// One number, or for the multinomial loss one for each class.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Numbers {
    /// For any other loss.
    One(f64),
    /// In the order of the classes.
    ByClass(Vec<f64>),
}

/// A class's label, as JSON has it.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct Class(#[serde(with = "Label")] pub live::Label);

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Input(#[serde(with = "InputFields")] pub live::Input);

// Each type below is the stored form of the live one that it names. If that gains a field or a
// variant, this file stops compiling.

#[derive(Serialize, Deserialize)]
#[serde(remote = "live::Input")]
struct InputFields {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    levels: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_flag: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "live::Label", untagged)]
enum Label {
    Number(f64),
    Text(String),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "live::Missing", rename_all = "snake_case")]
enum Missing {
    Error,
    Drop,
    Mean,
    Flag,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "live::Naming", tag = "by", rename_all = "snake_case")]
enum Naming {
    Header,
    Indices,
    Places { least: usize, most: usize },
}
