//! The types in which a dense matrix is stored. Every sum of their products is taken in `f64`.

use fearless_simd::prelude::*;

use crate::simd::vectorised;

/// The entries in the widest vector.
pub(crate) const CHUNK: usize = 8;

/// A stored entry, which `f64` holds exactly.
pub trait Entry: bytemuck::Pod + Default + Into<f64> + Send + Sync + 'static {
    /// The entry as an `f64`.
    #[inline(always)]
    fn widened(self) -> f64 {
        self.into()
    }

    /// A vector of the chunk's entries from `lane` on.
    #[inline(always)]
    fn load<S: Simd>(simd: S, chunk: &[Self; CHUNK], lane: usize) -> S::f64s {
        let mut wide = [0.0; CHUNK];
        for k in 0..S::f64s::LEN {
            wide[k] = chunk[lane + k].into();
        }
        S::f64s::from_slice(simd, &wide[..S::f64s::LEN])
    }

    /// The entries as `f64`: where they lie, or else converted into `scratch`.
    fn widen_all<'s>(entries: &'s [Self], scratch: &'s mut Vec<f64>) -> &'s [f64] {
        if Self::as_doubles(entries).is_none() {
            scratch.resize(entries.len(), 0.0);
        }
        as_doubles(entries, scratch)
    }

    /// The same entries, if they need no conversion.
    fn as_doubles(_entries: &[Self]) -> Option<&[f64]> {
        None
    }
}

impl Entry for f64 {
    #[inline(always)]
    fn load<S: Simd>(simd: S, chunk: &[f64; CHUNK], lane: usize) -> S::f64s {
        S::f64s::from_slice(simd, &chunk[lane..lane + S::f64s::LEN])
    }

    fn as_doubles(entries: &[f64]) -> Option<&[f64]> {
        Some(entries)
    }
}

impl Entry for f32 {}

#[inline(always)]
pub(crate) fn load<S: Simd, T: Entry>(simd: S, chunk: &[T; CHUNK], lane: usize) -> S::f64s {
    T::load(simd, chunk, lane)
}

/// The entries as `f64`: where they lie, or else converted into `scratch`.
pub(crate) fn as_doubles<'s, T: Entry>(entries: &'s [T], scratch: &'s mut [f64]) -> &'s [f64] {
    T::as_doubles(entries).unwrap_or_else(|| {
        vectorised!(scratch.iter_mut().zip(entries).for_each(|(to, &from)| *to = from.into()));
        scratch
    })
}
