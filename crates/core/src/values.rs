//! Vectors as constructors take them.

use ndarray::{Array1, ArrayView1};

use crate::checks::{Range, check_length};
use crate::error::Result;

/// A vector, or one number that stands for each of its entries.
///
/// Made by `into()` from an `f64`, a `Vec`, a slice, an array, or an ndarray array or view.
#[derive(Clone, Debug)]
pub struct Values(Form);

#[derive(Clone, Debug)]
enum Form {
    Same(f64),
    Each(Vec<f64>),
}

impl Values {
    /// The `len` entries, all finite. An error calls the vector `name`.
    pub fn into_finite(self, name: &'static str, len: usize) -> Result<Vec<f64>> {
        self.into_range(name, len, Range::FINITE)
    }

    pub(crate) fn into_range(
        self,
        name: &'static str,
        len: usize,
        range: Range,
    ) -> Result<Vec<f64>> {
        match self.0 {
            Form::Same(value) => Ok(vec![range.check(name, value)?; len]),
            Form::Each(values) => {
                check_length(name, values.len(), len)?;
                range.check_each(name, &values)?;
                Ok(values)
            }
        }
    }
}

impl From<f64> for Values {
    fn from(value: f64) -> Self {
        Self(Form::Same(value))
    }
}

impl From<Vec<f64>> for Values {
    fn from(values: Vec<f64>) -> Self {
        Self(Form::Each(values))
    }
}

impl<const N: usize> From<[f64; N]> for Values {
    fn from(values: [f64; N]) -> Self {
        values.to_vec().into()
    }
}

macro_rules! values_from_copy {
    ($($source:ty),*) => {$(
        impl From<$source> for Values {
            fn from(values: $source) -> Self {
                values.to_vec().into()
            }
        }
    )*};
}

values_from_copy!(&[f64], &Vec<f64>, Array1<f64>, &Array1<f64>, ArrayView1<'_, f64>);
