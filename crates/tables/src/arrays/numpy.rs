//! The arrays of NumPy's `save` and `savez`.

use std::io::{self, BufReader, Read};

use eht_io::hdf_variable::Writer;
use eht_io::{Error, Numbers, Result, bail, memory};
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use npyz::half::f16;
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};
use zip::ZipArchive;

use super::file::ArrayFile;
use crate::source::Source;

/// A plain array's header has a dict and its shape, and is far shorter than this.
const MOST_BRACKETS: usize = 2;
const LONGEST_HEADER: u64 = 1 << 14;

/// One array, which has no name in its file.
pub(crate) struct Npy(pub Source);

/// An archive of them.
pub(crate) struct Npz {
    pub source: Source,
    pub members: Vec<String>,
}

impl ArrayFile for Npy {
    fn format(&self) -> &'static str {
        ".npy"
    }

    fn names(&self) -> Result<Vec<String>> {
        Ok(vec!["a".to_owned()])
    }

    fn array(&self, _: &str, codes: &[f64]) -> Result<(Numbers, Writer)> {
        Ok((read(self.0.unpacked()?, codes)?, Writer::Other))
    }
}

impl ArrayFile for Npz {
    fn format(&self) -> &'static str {
        ".npz"
    }

    fn names(&self) -> Result<Vec<String>> {
        Ok(self.members.iter().map(|it| it.trim_end_matches(".npy").to_owned()).collect())
    }

    fn array(&self, name: &str, codes: &[f64]) -> Result<(Numbers, Writer)> {
        let mut archive = ZipArchive::new(self.source.raw()?).map_err(Error::input)?;
        let member = archive.by_name(&format!("{name}.npy")).map_err(Error::input)?;
        Ok((read(member, codes)?, Writer::Other))
    }
}

/// The header's parser takes exponential time in the depth of its brackets, so that is checked first.
fn checked_start(bytes: &mut impl Read) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(LONGEST_HEADER).read_to_end(&mut start)?;
    let (length, first) = match start[..] {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (u32::from_le_bytes([a, b, 0, 0]), 10),
        [_, _, _, _, _, _, _, _, a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]), 12),
        _ => return Ok(start),
    };
    let header = start.iter().skip(first).take(length as usize);
    let brackets = header.filter(|byte| b"([{".contains(byte)).count();
    if brackets > MOST_BRACKETS || u64::from(length) + first as u64 > LONGEST_HEADER {
        bail!(
            "holds records or is damaged, and must be a plain array of real numbers; save it as CSV"
        );
    }
    Ok(start)
}

fn read(mut bytes: impl Read, codes: &[f64]) -> Result<Numbers> {
    let damaged = |cause| Error::Input(format!("is damaged or cut short: {cause}"));
    let mut bytes = BufReader::new(io::Cursor::new(checked_start(&mut bytes)?).chain(bytes));
    let file = NpyFile::new(&mut bytes).map_err(damaged)?;
    let shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
    let entries: f64 = shape.iter().map(|&length| length as f64).product();
    let dtype = file.dtype();
    let kind = match &dtype {
        DType::Plain(plain) => Some((plain.type_char(), plain.size_field())),
        _ => None,
    };
    let width = if kind == Some((TypeChar::Float, 4)) { 4.0 } else { 8.0 };
    memory::check_fits(&format!("the shape {shape:?}"), width * entries)?;
    let numbers = match kind {
        Some((TypeChar::Float, 8)) => convert(file, |it: f64| it),
        Some((TypeChar::Float, 4)) => array(file, |it: f32| it).map(Numbers::Single),
        Some((TypeChar::Float, 2)) => convert(file, f16::to_f64),
        Some((TypeChar::Int, 8)) => convert(file, |it: i64| it as f64),
        Some((TypeChar::Int, 4)) => convert(file, |it: i32| it.into()),
        Some((TypeChar::Int, 2)) => convert(file, |it: i16| it.into()),
        Some((TypeChar::Int, 1)) => convert(file, |it: i8| it.into()),
        Some((TypeChar::Uint, 8)) => convert(file, |it: u64| it as f64),
        Some((TypeChar::Uint, 4)) => convert(file, |it: u32| it.into()),
        Some((TypeChar::Uint, 2)) => convert(file, |it: u16| it.into()),
        Some((TypeChar::Uint, 1)) => convert(file, |it: u8| it.into()),
        Some((TypeChar::Bool, _)) => convert(file, |it: bool| it.into()),
        _ => bail!(
            "has the dtype {}, and not real numbers; convert it with astype(float), or save it as \
             CSV",
            dtype.descr()
        ),
    };
    let mut numbers = numbers.map_err(damaged)?;
    let stored = |&code: &f64| match kind {
        Some((TypeChar::Float, 2)) => f16::from_f64(code).to_f64(),
        _ => code,
    };
    numbers.clear(&Vec::from_iter(codes.iter().map(stored)));
    // An archive tests its checksum only at a member's end.
    if io::copy(&mut bytes, &mut io::sink()).map_err(damaged)? > 0 {
        bail!("goes on after its array; save several arrays with numpy.savez");
    }
    Ok(numbers)
}

fn convert<T: Deserialize>(file: NpyFile<impl Read>, real: fn(T) -> f64) -> io::Result<Numbers> {
    array(file, real).map(Numbers::Double)
}

fn array<T: Deserialize, R>(file: NpyFile<impl Read>, real: fn(T) -> R) -> io::Result<ArrayD<R>> {
    let shape = Vec::from_iter(file.shape().iter().map(|&length| length as usize));
    let shape = IxDyn(&shape).set_f(file.order() == Order::Fortran);
    let mut numbers = Vec::with_capacity(file.len() as usize);
    for entry in file.data().map_err(io::Error::other)? {
        numbers.push(real(entry?));
    }
    ArrayD::from_shape_vec(shape, numbers).map_err(io::Error::other)
}
