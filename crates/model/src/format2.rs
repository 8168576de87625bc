//! Version 2 of the model file: version 1, and the fit's own codes for missing values. **This
//! struct is frozen.**
//!
//! A program that knows only version 1 would take such a code for a number. So a model is written
//! in this version only if it has codes.

use serde::{Deserialize, Serialize};

/// What stands beside the keys of version 1.
#[derive(Serialize, Deserialize)]
pub(crate) struct AddedKeys {
    pub na: Vec<String>,
}
