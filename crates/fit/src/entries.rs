//! The numbers of a matrix, in double or in single precision.

use std::borrow::Cow;
use std::ops::{Deref, Range};

use eht_core::internal::{Buffer, Entry};
use ndarray::{Array2, ArrayView2};

/// Some stored numbers.
#[derive(Clone, Copy)]
pub(crate) enum Entries<'a> {
    Double(&'a [f64]),
    Single(&'a [f32]),
}

/// Compiles an expression for a slice of either precision, and runs the one that fits.
macro_rules! with_entries {
    ($entries:expr, $slice:ident => $work:expr) => {
        match $entries {
            $crate::entries::Entries::Double($slice) => $work,
            $crate::entries::Entries::Single($slice) => $work,
        }
    };
}
pub(crate) use with_entries;

impl<'a> Entries<'a> {
    pub fn len(self) -> usize {
        with_entries!(self, entries => entries.len())
    }

    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        match self {
            Self::Double(entries) => Self::Double(&entries[range]),
            Self::Single(entries) => Self::Single(&entries[range]),
        }
    }

    pub fn at(self, place: usize) -> f64 {
        with_entries!(self, entries => entries[place].widened())
    }

    pub fn doubles(self) -> Option<&'a [f64]> {
        if let Self::Double(entries) = self { Some(entries) } else { None }
    }

    pub fn singles(self) -> Option<&'a [f32]> {
        if let Self::Single(entries) = self { Some(entries) } else { None }
    }
}

/// Where a matrix's numbers lie.
#[derive(Clone)]
pub(crate) enum Storage<'a> {
    Double(Numbers<'a, f64>),
    Single(Numbers<'a, f32>),
}

#[derive(Clone)]
pub(crate) enum Numbers<'a, T: Entry> {
    Given(Cow<'a, [T]>),
    Transposed(Buffer<T>),
}

impl Storage<'_> {
    #[inline(always)]
    pub fn entries(&self) -> Entries<'_> {
        match self {
            Self::Double(numbers) => Entries::Double(numbers),
            Self::Single(numbers) => Entries::Single(numbers),
        }
    }

    /// Numbers in single precision are first widened, so that they can take any value.
    pub fn set(&mut self, place: usize, value: f64) {
        match self {
            Self::Double(Numbers::Given(entries)) => entries.to_mut()[place] = value,
            Self::Double(Numbers::Transposed(entries)) => entries[place] = value,
            Self::Single(singles) => {
                *self = Self::Double(Numbers::Given(singles.iter().map(|&a| a.into()).collect()));
                self.set(place, value);
            }
        }
    }
}

impl<'a, T: Entry> Numbers<'a, T> {
    /// A matrix column after column. It is copied unless it is stored so.
    pub fn of_view(view: ArrayView2<'a, T>) -> Self {
        view.reversed_axes()
            .to_slice()
            .map_or_else(|| Self::copied(view), |it| Self::Given(it.into()))
    }

    pub fn of_array(array: Array2<T>) -> Self {
        if !array.t().is_standard_layout() {
            return Self::copied(array.view());
        }
        let count = array.len();
        let (mut entries, offset) = array.into_raw_vec_and_offset();
        entries.drain(..offset.unwrap_or(0));
        entries.truncate(count);
        Self::Given(entries.into())
    }

    fn copied(view: ArrayView2<'_, T>) -> Self {
        match view.as_slice() {
            Some(by_rows) => Self::Transposed(Buffer::transposed(by_rows, view.dim())),
            None => Self::Given(view.t().iter().copied().collect()),
        }
    }
}

impl<T: Entry> Deref for Numbers<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Given(entries) => entries,
            Self::Transposed(entries) => entries,
        }
    }
}
