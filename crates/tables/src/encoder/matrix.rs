//! The matrix that is fitted: some rows and columns of a frame, with a column for each level.

use eht_io::{Result, memory};
use eht_linalg::{Matrix, SparseMatrix};
use ndarray::{Array2, ArrayView2, ShapeBuilder};

use crate::encoding::{Columns, Encoding};

/// Where the values of an input are.
pub(super) enum Source {
    /// Its place among the frame's numbers.
    Numbers(usize),
    /// What its input [encodes](crate::Input::encode) in each kept row, such as the place of a level.
    Coded(Vec<f64>),
}

/// `sources` has an entry for each input of the encoding. A matrix that needs no change stays where it
/// lies.
pub(super) fn encoded<'a>(
    numbers: Matrix<'a>,
    rows: &[usize],
    sources: &[Source],
    encoding: &Encoding,
) -> Result<Matrix<'a>> {
    let place = |source: &Source| if let Source::Numbers(j) = source { Some(*j) } else { None };
    let columns: Vec<usize> = sources.iter().filter_map(place).collect();
    let has_levels = columns.len() < sources.len();
    if !has_levels && numbers.shape() == (rows.len(), columns.len()) {
        return Ok(numbers);
    }
    let shape = (rows.len(), encoding.width());
    if !matches!(numbers, Matrix::Sparse(_)) {
        memory::check_fits("the table", 8.0 * shape.0 as f64 * shape.1 as f64)?;
    }
    let mut entries = match numbers {
        Matrix::Sparse(matrix) => {
            return Ok(Matrix::sparse(sparse_part(&matrix, rows, sources)));
        }
        Matrix::Float32(matrix) if !has_levels => {
            return Ok(Matrix::Float32(
                by_columns(shape, copied(matrix.view(), rows, &columns)).into(),
            ));
        }
        Matrix::Float32(matrix) => copied(matrix.view(), rows, &columns),
        Matrix::Dense(matrix) if !matrix.is_view() && matrix.t().is_standard_layout() => {
            packed(matrix.into_owned(), rows, &columns)
        }
        other => copied(other.dense().view(), rows, &columns),
    };
    if let Columns::Named(inputs) = &encoding.0 {
        // From the last input back, each moves to a place that no earlier one still holds.
        entries.resize(shape.0 * shape.1, 0.0);
        let mut next = columns.len();
        for (source, (input, own)) in sources.iter().zip(inputs).rev() {
            let Source::Coded(places) = source else {
                next -= 1;
                entries.copy_within(next * shape.0..(next + 1) * shape.0, own.start * shape.0);
                continue;
            };
            entries[own.start * shape.0..own.end * shape.0].fill(0.0);
            for (i, &place) in places.iter().enumerate() {
                input.encode(place, own.clone(), |j, entry| entries[j * shape.0 + i] = entry);
            }
        }
    }
    Ok(Matrix::Dense(by_columns(shape, entries).into()))
}

fn by_columns<T>(shape: (usize, usize), entries: Vec<T>) -> Array2<T> {
    Array2::from_shape_vec(shape.f(), entries).expect("there is an entry for each place")
}

/// Some rows of some columns, one column after another.
fn copied<T: Copy + Into<U>, U>(
    matrix: ArrayView2<'_, T>,
    rows: &[usize],
    columns: &[usize],
) -> Vec<U> {
    let mut entries = Vec::with_capacity(rows.len() * columns.len());
    for &j in columns {
        let column = matrix.column(j);
        entries.extend(rows.iter().map(|&i| column[i].into()));
    }
    entries
}

/// The same in the room of a matrix that is stored by columns, so that it is not held twice.
fn packed(matrix: Array2<f64>, rows: &[usize], columns: &[usize]) -> Vec<f64> {
    let height = matrix.nrows();
    let (mut entries, first) = matrix.into_raw_vec_and_offset();
    let places = columns.iter().flat_map(|j| rows.iter().map(move |i| j * height + i));
    for (to, from) in places.enumerate() {
        entries[to] = entries[first.unwrap_or(0) + from];
    }
    entries.truncate(rows.len() * columns.len());
    entries
}

/// A sparse matrix has no categories, so what is coded is a flag.
fn sparse_part(matrix: &SparseMatrix, rows: &[usize], sources: &[Source]) -> SparseMatrix {
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for source in sources {
        match source {
            Source::Numbers(j) => {
                for (i, &value) in matrix.outer_view(*j).iter().flat_map(|column| column.iter()) {
                    if let Ok(place) = rows.binary_search(&i) {
                        indices.push(place as u32);
                        values.push(value);
                    }
                }
            }
            Source::Coded(flagged) => {
                indices.extend((0..rows.len() as u32).filter(|&i| flagged[i as usize].is_nan()));
                values.resize(indices.len(), 1.0);
            }
        }
        starts.push(values.len());
    }
    SparseMatrix::new_csc((rows.len(), sources.len()), starts, indices, values)
}
