//! A copy by columns of a matrix that is stored by rows.

use memmap2::MmapMut;

/// The allocator reuses smaller blocks, so their pages cost nothing.
const LEAST_MAPPED_BYTES: usize = 4 << 20;

/// The columns, end to end.
pub(super) enum ColumnCopy {
    Allocated(Vec<f64>),
    /// On huge pages, since the first write to small ones takes longer than the copying.
    Mapped(MmapMut),
}

impl ColumnCopy {
    pub fn new(by_rows: &[f64], (rows, columns): (usize, usize)) -> Self {
        let mut copy = huge_pages(size_of_val(by_rows))
            .map_or_else(|| Self::Allocated(vec![0.0; by_rows.len()]), Self::Mapped);
        let entries = match &mut copy {
            Self::Allocated(entries) => entries,
            Self::Mapped(pages) => bytemuck::cast_slice_mut(pages),
        };
        transpose::transpose(by_rows, entries, columns, rows);
        copy
    }

    pub fn entries(&self) -> &[f64] {
        match self {
            Self::Allocated(entries) => entries,
            Self::Mapped(pages) => bytemuck::cast_slice(pages),
        }
    }
}

fn huge_pages(bytes: usize) -> Option<MmapMut> {
    let pages = (bytes >= LEAST_MAPPED_BYTES).then(|| MmapMut::map_anon(bytes))?.ok()?;
    #[cfg(target_os = "linux")]
    pages.advise(memmap2::Advice::HugePage).ok()?;
    Some(pages)
}
