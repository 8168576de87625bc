//! Room for a copy of a matrix, or of some of its columns.

use std::fmt::{Debug, Formatter};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// The allocator reuses smaller blocks, so their pages cost nothing.
const LEAST_MAPPED_BYTES: usize = 4 << 20;
/// A vector that straddles two cache lines takes twice as long to load.
const CACHE_LINE: usize = 64;

/// Entries that start as 0, on a cache line. A large buffer takes memory only as it is written.
pub(crate) struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Allocated {
        entries: Vec<T>,
        start: usize,
    },
    /// On huge pages, since the first write to small ones takes longer than the copying.
    Mapped(MmapMut, PhantomData<T>),
}

impl<T: Pod> Buffer<T> {
    /// This many zeros.
    pub fn new(length: usize) -> Self {
        if let Some(pages) = huge_pages(length * size_of::<T>()) {
            return Self(Storage::Mapped(pages, PhantomData));
        }
        let mut entries = vec![T::zeroed(); length + CACHE_LINE / size_of::<T>()];
        let start = entries.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        entries.truncate(start + length);
        Self(Storage::Allocated { entries, start })
    }

    /// The transpose of a matrix that is stored by rows, which is that matrix by columns.
    pub fn transposed(by_rows: &[T], (rows, columns): (usize, usize)) -> Self {
        let mut copy = Self::new(by_rows.len());
        transpose::transpose(by_rows, &mut copy, columns, rows);
        copy
    }
}

impl<T: Pod> From<&[T]> for Buffer<T> {
    fn from(entries: &[T]) -> Self {
        let mut copy = Self::new(entries.len());
        copy.copy_from_slice(entries);
        copy
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::from(&**self)
    }
}

impl<T: Pod + Debug> Debug for Buffer<T> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(formatter)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Allocated { entries, start } => &entries[*start..],
            Storage::Mapped(pages, _) => bytemuck::cast_slice(pages),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Allocated { entries, start } => &mut entries[*start..],
            Storage::Mapped(pages, _) => bytemuck::cast_slice_mut(pages),
        }
    }
}

fn huge_pages(bytes: usize) -> Option<MmapMut> {
    let pages = (bytes >= LEAST_MAPPED_BYTES).then(|| MmapMut::map_anon(bytes))?.ok()?;
    #[cfg(target_os = "linux")]
    pages.advise(memmap2::Advice::HugePage).ok()?;
    Some(pages)
}
