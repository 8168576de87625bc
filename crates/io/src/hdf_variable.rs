//! The variables of an HDF5 file, as h5py, MATLAB's `save -v7.3` and Octave's `save -hdf5` write
//! them.
//!
//! MATLAB names a variable's type in an attribute, and stores text as UTF-16. Octave makes a group
//! of the datasets `type` and `value`, and stores text as bytes. Both store a matrix transposed.

use hdf5::types::{FloatSize, TypeDescriptor};
use hdf5::{Dataset, Group, LocationType};
use ndarray::{ArrayD, Ix2};

use crate::error::Result;
use crate::hdf::read_numbers;
use crate::hdf_text::read_texts;
use crate::numbers::Numbers;
use crate::{bail, ensure};

const MATLAB_CLASS: &str = "MATLAB_class";
/// With either attribute, the dataset holds an empty array's shape and not its entries.
const EMPTY_MARKS: [&str; 2] = ["MATLAB_empty", "OCTAVE_EMPTY_MATRIX"];

/// The attributes in which netCDF's conventions name the values that stand for a missing one.
const MISSING_MARKS: [&str; 2] = ["_FillValue", "missing_value"];

/// The program that saved a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Writer {
    /// MATLAB's `save`.
    Matlab,
    /// Octave's `save`.
    Octave,
    /// Any other. Its arrays are as h5py shows them.
    #[default]
    Other,
}

/// An array or a text.
pub struct Variable {
    dataset: Dataset,
    /// Its type, as MATLAB or Octave names it.
    class: String,
    /// Who saved it.
    pub writer: Writer,
}

/// The names of the variables, without MATLAB's own groups such as `#refs#`.
pub fn names(file: &Group) -> Result<Vec<String>> {
    Ok(file.member_names()?.into_iter().filter(|name| !name.starts_with('#')).collect())
}

impl Variable {
    /// The variable of this name.
    pub fn open(file: &Group, name: &str) -> Result<Self> {
        let text =
            |container: &_| Ok::<_, crate::Error>(read_texts(container)?.unwrap_or_default());
        if file.loc_type_by_name(name)? != LocationType::Group {
            let dataset = file.dataset(name)?;
            if !dataset.attr_names()?.iter().any(|it| it == MATLAB_CLASS) {
                return Ok(Self { dataset, class: String::new(), writer: Writer::Other });
            }
            let class = text(&*dataset.attr(MATLAB_CLASS)?)?.concat();
            return Ok(Self { dataset, class, writer: Writer::Matlab });
        }
        let group = file.group(name)?;
        let is_array = group.link_exists("type")
            && group.link_exists("value")
            && group.loc_type_by_name("value")? == LocationType::Dataset;
        ensure!(
            is_array,
            "is a group, such as a struct, a sparse matrix or a table of pandas, but must be a \
             full array at the root of the file"
        );
        let class = text(&*group.dataset("type")?)?.concat();
        Ok(Self { dataset: group.dataset("value")?, class, writer: Writer::Octave })
    }

    /// Its texts, or `None` if it holds numbers.
    pub fn texts(&self) -> Result<Option<Vec<String>>> {
        let units = || Ok::<_, crate::Error>(self.entries()?.widened().into_iter());
        Ok(Some(vec![match &self.class[..] {
            "char" => String::from_utf16_lossy(&Vec::from_iter(units()?.map(|it| it as u16))),
            "string" | "sq_string" if self.writer == Writer::Octave => {
                let bytes = Vec::from_iter(units()?.map(|it| it as i16 as u8));
                String::from_utf8_lossy(&bytes).into_owned()
            }
            _ => return read_texts(&self.dataset),
        }]))
    }

    /// Its numbers, in the order in which they are stored. One that its attributes call missing is
    /// NaN, and packed ones are unpacked.
    pub fn numbers(&self) -> Result<Numbers> {
        let is_numeric = match self.writer {
            Writer::Matlab => ["double", "single", "logical", "int"].as_slice(),
            Writer::Octave => &["matrix", "scalar", "bool"],
            Writer::Other => &[""],
        };
        if !is_numeric.iter().any(|word| self.class.contains(word)) {
            bail!("has the type {:?}, but must be an array of real numbers", self.class);
        }
        let mut numbers = self.entries()?;
        for name in MISSING_MARKS {
            numbers.clear(&self.attribute(name)?);
        }
        let (scale, offset) = (self.attribute("scale_factor")?, self.attribute("add_offset")?);
        if scale.is_empty() && offset.is_empty() {
            return Ok(numbers);
        }
        let (scale, offset) = (scale.first().unwrap_or(&1.0), offset.first().unwrap_or(&0.0));
        Ok(Numbers::Double(numbers.widened().mapv_into(|packed| packed * scale + offset)))
    }

    /// The numbers of an attribute, or none if it is absent.
    fn attribute(&self, name: &str) -> Result<Vec<f64>> {
        if !self.dataset.attr_names()?.iter().any(|it| it == name) {
            return Ok(Vec::new());
        }
        let numbers = read_numbers(&*self.dataset.attr(name)?).map_err(|it| it.within(name))?;
        Ok(numbers.into_iter().collect())
    }

    fn entries(&self) -> Result<Numbers> {
        if self.dataset.attr_names()?.iter().any(|name| EMPTY_MARKS.contains(&name.as_str())) {
            return Ok(Numbers::Double(ArrayD::zeros(vec![0])));
        }
        if self.dataset.dtype()?.to_descriptor().ok() == Some(TypeDescriptor::Float(FloatSize::U4))
        {
            return read_numbers(&self.dataset).map(Numbers::Single);
        }
        read_numbers(&self.dataset).map(Numbers::Double)
    }
}

/// A stored matrix with the rows that its writer saw, unless only its transpose `fits`, which is
/// given the numbers of rows and columns.
pub fn oriented(
    stored: Numbers<Ix2>,
    writer: Writer,
    fits: impl Fn(usize, usize) -> bool,
) -> Numbers<Ix2> {
    let (rows, columns) = stored.dim();
    let only_stored_fits = fits(rows, columns) && !fits(columns, rows);
    if writer == Writer::Other || only_stored_fits { stored } else { stored.transposed() }
}
