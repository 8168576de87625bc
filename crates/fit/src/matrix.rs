//! The data's matrix, as columns.

use std::ops::Range;
use std::sync::Arc;

use eht_core::Float32;
use eht_core::internal::{Entry, level, prefetch_ahead};
use eht_problems::DenseView;
use fearless_simd::dispatch;
use ndarray::{Array2, ArrayView2};
use sprs::{CsMatI, CsMatViewI, SpIndex};

use crate::by_rows::{ColumnCopies, Gathered, Reuse};
use crate::entries::{Entries, Numbers, Storage, with_entries};
use crate::error::{Error, Result, ensure};
use crate::parallel::in_parts;

/// Sums of squares of larger numbers can overflow.
pub(crate) const LARGEST_ENTRY: f64 = 1e150;
/// A pass over a matrix that is stored by rows gathers up to this many columns at once.
const BLOCK_COLUMNS: usize = 32;

/// A row for each observation, and a column for each candidate.
///
/// Made by `into()` from an array or view of ndarray 0.17, a [`Float32`], or a matrix or view of sprs 0.11. An
/// array that is stored by columns is used where it lies, and any other is copied once. A sparse
/// matrix stays sparse; it is copied unless it is owned and compressed by columns.
#[derive(Clone)]
pub struct Matrix<'a> {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// Clones share the entries.
    entries: Arc<Storage<'a>>,
    sparsity: Option<Arc<Sparsity>>,
    /// It has these if its entries are stored by rows.
    copies: Option<Arc<ColumnCopies>>,
}

struct Sparsity {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

/// The stored entries of one column.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub entries: Entries<'a>,
    /// Their rows, unless they fill every row.
    pub rows: Option<&'a [u32]>,
}

impl Column<'_> {
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        with_entries!(self.entries, entries => match self.rows {
            None => entries.iter().enumerate().for_each(|(i, a)| visit(i, a.widened())),
            Some(rows) => rows.iter().zip(entries).for_each(|(&i, a)| visit(i as usize, a.widened())),
        })
    }

    pub fn at(self, row: usize) -> f64 {
        let place = self.rows.map_or(Ok(row), |rows| rows.binary_search(&(row as u32)));
        place.map_or(0.0, |place| self.entries.at(place))
    }
}

impl Matrix<'_> {
    pub(crate) fn is_sparse(&self) -> bool {
        self.sparsity.is_some()
    }

    pub(crate) fn stored_entries(&self) -> usize {
        self.entries.entries().len()
    }

    /// A dense column of ones, in the same precision.
    pub(crate) fn ones(&self) -> Matrix<'static> {
        match *self.entries {
            Storage::Double(_) => Array2::<f64>::ones((self.rows, 1)).into(),
            Storage::Single(_) => Float32::Owned(Array2::ones((self.rows, 1))).into(),
        }
    }

    pub(crate) fn is_single(&self) -> bool {
        matches!(*self.entries, Storage::Single(_))
    }

    pub(crate) fn is_by_rows(&self) -> bool {
        self.copies.is_some()
    }

    /// Some whole rows of a matrix that is stored so.
    pub(crate) fn whole_rows(&self, rows: Range<usize>) -> Entries<'_> {
        self.entries.entries().part(rows.start * self.columns..rows.end * self.columns)
    }

    /// Some rows of the columns that [`column`](Self::column) cannot give.
    #[inline(always)]
    pub(crate) fn gather(&self, columns: &[usize], rows: Range<usize>, reuse: Reuse) -> Gathered {
        let gather =
            |copies: &ColumnCopies| copies.gather(self.entries.entries(), columns, rows, reuse);
        self.copies.as_deref().map_or_else(Gathered::default, gather)
    }

    /// Visits whole columns, in any kind of matrix, with their places in the list.
    pub(crate) fn for_each_column(
        &self,
        columns: &[usize],
        mut visit: impl FnMut(usize, Column<'_>),
    ) {
        let width = (self.columns / 16).clamp(1, BLOCK_COLUMNS);
        for (first, block) in (0..).step_by(width).zip(columns.chunks(width)) {
            let gathered = self.gather(block, 0..self.rows, Reuse::Unlikely);
            for (k, &j) in block.iter().enumerate() {
                let whole = |entries| Column { entries, rows: None };
                visit(first + k, gathered.part(k).map_or_else(|| self.column(j), whole));
            }
        }
    }

    /// In a matrix that is stored by rows, it must be one that [`gather`](Self::gather) passed over.
    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> Column<'_> {
        if let Some(copies) = &self.copies {
            let copy = copies.get(j).expect("a column that is not gathered has a copy");
            return Column { entries: copy.part(0..self.rows), rows: None };
        }
        let entries = self.entries.entries();
        match self.sparsity.as_deref() {
            None => {
                Column { entries: entries.part(j * self.rows..(j + 1) * self.rows), rows: None }
            }
            Some(Sparsity { starts, rows }) => {
                let range = starts[j]..starts[j + 1];
                Column { entries: entries.part(range.clone()), rows: Some(&rows[range]) }
            }
        }
    }

    /// Overwrites an entry that is stored. The first change copies entries that are shared.
    pub(crate) fn set(&mut self, row: usize, j: usize, value: f64) {
        let place = match self.sparsity.as_deref() {
            None if self.is_by_rows() => {
                self.copies = Some(Arc::new(ColumnCopies::new(self.columns)));
                Some(row * self.columns + j)
            }
            None => Some(j * self.rows + row),
            Some(Sparsity { starts, rows }) => {
                let found = rows[starts[j]..starts[j + 1]].binary_search(&(row as u32));
                found.ok().map(|place| starts[j] + place)
            }
        };
        if let Some(place) = place {
            Arc::make_mut(&mut self.entries).set(place, value);
        }
    }

    pub(crate) fn check_shape(&self) -> Result<()> {
        let Self { rows, columns, .. } = *self;
        let is_small = u32::try_from(rows.max(columns)).is_ok();
        ensure!(is_small, "the matrix is {rows}×{columns}, but must be under 2³² each way");
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.check_shape()?;
        let (entries, count) = (self.entries.entries(), self.stored_entries());
        let check = |part| with_entries!(entries.part(part), entries => are_allowed(entries));
        if in_parts(count, 1, count, check).into_iter().all(|it| it) {
            return Ok(());
        }
        let mut first_fault = None;
        self.for_each_column(&Vec::from_iter(0..self.columns), |j, column| {
            column.for_each(|i, entry| {
                if entry.is_nan() || entry.abs() > LARGEST_ENTRY {
                    first_fault.get_or_insert((i, j, entry));
                }
            });
        });
        let Some((i, j, entry)) = first_fault else { return Ok(()) };
        Err(Error::Input(format!(
            "the matrix holds {entry:?} at [{i}][{j}], but must be finite and within ±{LARGEST_ENTRY:e}"
        )))
    }
}

fn are_allowed<T: Entry>(entries: &[T]) -> bool {
    /// Memory delivers this many streams faster than one.
    const STREAMS: usize = 4;
    const RUN: usize = 32;
    // With no early exit, this vectorises.
    let check =
        |run: &[T]| run.iter().fold(true, |all, a| all & (a.widened().abs() <= LARGEST_ENTRY));
    let (runs, mut all) = (entries.as_chunks::<RUN>().0, true);
    let length = runs.len() / STREAMS;
    dispatch!(level(), _simd => for i in 0..length {
        for stream in 0..STREAMS {
            let run = &runs[stream * length + i];
            (0..RUN).step_by(8).for_each(|place| prefetch_ahead(run, place));
            all &= check(run);
        }
    });
    all && check(&entries[STREAMS * length * RUN..])
}

impl<'a> Matrix<'a> {
    fn dense((rows, columns): (usize, usize), entries: Storage<'a>) -> Self {
        Self { rows, columns, entries: Arc::new(entries), sparsity: None, copies: None }
    }

    /// Internal: like `into`, but an array of more bytes than this is not copied if it is stored by
    /// rows. Its fits take longer.
    #[doc(hidden)]
    pub fn in_place(view: DenseView<'a>, most_copied_bytes: usize) -> Self {
        fn large_by_rows<'a, T: Entry>(
            view: ArrayView2<'a, T>,
            most: usize,
        ) -> Option<Numbers<'a, T>> {
            let is_wanted = size_of::<T>() * view.len() > most && !view.t().is_standard_layout();
            view.to_slice().filter(|_| is_wanted).map(|entries| Numbers::Given(entries.into()))
        }
        let (shape, entries) = match view {
            DenseView::Double(view) => {
                (view.dim(), large_by_rows(view, most_copied_bytes).map(Storage::Double))
            }
            DenseView::Single(view) => {
                (view.dim(), large_by_rows(view, most_copied_bytes).map(Storage::Single))
            }
        };
        match (entries, view) {
            (Some(entries), _) => Self {
                copies: Some(Arc::new(ColumnCopies::new(shape.1))),
                ..Self::dense(shape, entries)
            },
            (None, DenseView::Double(view)) => view.into(),
            (None, DenseView::Single(view)) => Float32::Borrowed(view).into(),
        }
    }
}

impl<'a> From<ArrayView2<'a, f64>> for Matrix<'a> {
    fn from(view: ArrayView2<'a, f64>) -> Self {
        Self::dense(view.dim(), Storage::Double(Numbers::of_view(view)))
    }
}

impl<'a> From<&'a Array2<f64>> for Matrix<'a> {
    fn from(array: &'a Array2<f64>) -> Self {
        array.view().into()
    }
}

impl From<Array2<f64>> for Matrix<'_> {
    fn from(array: Array2<f64>) -> Self {
        Self::dense(array.dim(), Storage::Double(Numbers::of_array(array)))
    }
}

impl<'a> From<Float32<'a>> for Matrix<'a> {
    fn from(matrix: Float32<'a>) -> Self {
        match matrix {
            Float32::Owned(array) => {
                Self::dense(array.dim(), Storage::Single(Numbers::of_array(array)))
            }
            Float32::Borrowed(view) => {
                Self::dense(view.dim(), Storage::Single(Numbers::of_view(view)))
            }
        }
    }
}

impl<I: SpIndex, P: SpIndex> From<CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: CsMatI<f64, I, P>) -> Self {
        let (rows, columns) = matrix.shape();
        let (starts, indices, entries) = matrix.into_csc().into_raw_storage();
        let first = starts[0].index();
        let sparsity = Sparsity {
            starts: starts.into_iter().map(|start| start.index() - first).collect(),
            // `check` refuses a matrix with more rows than this can count.
            rows: indices.into_iter().map(|i| i.index() as u32).collect(),
        };
        Self {
            rows,
            columns,
            entries: Arc::new(Storage::Double(Numbers::Given(entries.into()))),
            sparsity: Some(Arc::new(sparsity)),
            copies: None,
        }
    }
}

impl<I: SpIndex, P: SpIndex> From<CsMatViewI<'_, f64, I, P>> for Matrix<'_> {
    fn from(view: CsMatViewI<'_, f64, I, P>) -> Self {
        view.to_csc().into()
    }
}

impl<I: SpIndex, P: SpIndex> From<&CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: &CsMatI<f64, I, P>) -> Self {
        matrix.view().into()
    }
}
