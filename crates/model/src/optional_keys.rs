//! Keys that a model file of any version may have. A program that does not know them misreads nothing.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct OptionalKeys {
    /// The largest index of the LIBSVM file that was fitted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_index: Option<usize>,
    /// The type that the classes had in the program that fitted them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class_type: Option<ClassType>,
}

/// The type of a program's labels.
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
