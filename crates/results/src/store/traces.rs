//! Curves in HDF5: trial × iterate, or trial × iterate × coordinate, padded with NaN.
//!
//! They pass a band of trials at a time. NaN is the dataset's fill value, so the chunks past a
//! band's longest run are never written.

use std::iter::repeat;
use std::ops::Range;

use eht_io::hdf::CHUNK_BYTES;
use eht_io::memory::check_fits;
use eht_io::{Result, bail};
use hdf5::{Dataset, Group, Hyperslab, SliceOrIndex};
use ndarray::{ArrayD, IxDyn};

use crate::trace::{TRACE, Trace, without_padding};

const MOST_ITERATES_A_CHUNK: usize = 64;

/// The extent of a dataset, or of a part of one.
#[derive(Clone, Copy)]
struct Extent {
    trials: usize,
    iterates: usize,
    coordinates: Option<usize>,
}

impl Extent {
    fn shape(self) -> Vec<usize> {
        [self.trials, self.iterates].into_iter().chain(self.coordinates).collect()
    }

    fn iterate_len(self) -> usize {
        self.coordinates.unwrap_or(1)
    }

    fn chunk(self) -> Self {
        let fitting = CHUNK_BYTES / size_of::<f64>() / self.iterate_len();
        let iterates = fitting.clamp(1, self.iterates.min(MOST_ITERATES_A_CHUNK));
        Self { trials: (fitting / MOST_ITERATES_A_CHUNK).clamp(1, self.trials), iterates, ..self }
    }

    /// The trials of each band.
    fn bands(self) -> impl Iterator<Item = Range<usize>> {
        let height = self.chunk().trials;
        (0..self.trials).step_by(height).map(move |first| first..self.trials.min(first + height))
    }

    /// Selects this much, from a trial on.
    fn starting_at(self, first: usize) -> Hyperslab {
        let starts = [first, 0, 0].into_iter().zip(self.shape());
        starts.map(|(start, len)| (start..start + len).into()).collect::<Vec<SliceOrIndex>>().into()
    }
}

pub(super) fn write(solver: &Group, name: &str, trace: &Trace) -> hdf5::Result<()> {
    let Trace { rows, iterates, coordinates } = trace;
    let whole = Extent { trials: rows.len(), iterates: *iterates, coordinates: *coordinates };
    let dataset = solver.new_dataset::<f64>().fill_value(f64::NAN).chunk(whole.chunk().shape());
    let dataset =
        dataset.deflate(1).fletcher32().shape(whole.shape()).create(&*format!("{TRACE}/{name}"))?;
    for band in whole.bands() {
        let rows = &rows[band.clone()];
        let iterates = rows.iter().map(|row| row.len().div_ceil(whole.iterate_len())).max();
        let part = Extent { trials: rows.len(), iterates: iterates.unwrap_or(0), ..whole };
        if part.iterates > 0 {
            let width = part.iterates * part.iterate_len();
            let padded =
                rows.iter().flat_map(|row| row.iter().copied().chain(repeat(f64::NAN)).take(width));
            let values = ArrayD::from_shape_vec(part.shape(), padded.collect())?;
            dataset.write_slice(&values, part.starting_at(band.start))?;
        }
    }
    Ok(())
}

pub(super) fn read(dataset: &Dataset, trials: usize) -> Result<Trace> {
    let shape = dataset.shape();
    let whole = match shape[..] {
        [rows, iterates @ (1..)] if rows == trials => {
            Extent { trials, iterates, coordinates: None }
        }
        [rows, iterates @ (1..), length @ (1..)] if rows == trials => {
            Extent { trials, iterates, coordinates: Some(length) }
        }
        _ => bail!("has the shape {shape:?}, but there are {trials} trials"),
    };
    let (mut rows, mut kept) = (Vec::with_capacity(trials), 0.0);
    for band in whole.bands() {
        let part = Extent { trials: band.len(), ..whole };
        let entries: f64 = part.shape().iter().map(|&len| len as f64).product();
        check_fits("the curve", 8.0 * (kept + entries))?;
        let values: ArrayD<f64> =
            dataset.read_slice::<_, _, IxDyn>(part.starting_at(band.start))?;
        let values = values.as_slice().expect("it is read by rows");
        for row in values.chunks(whole.iterates * whole.iterate_len()).map(without_padding) {
            kept += row.len() as f64;
            rows.push(row);
        }
    }
    Ok(Trace { rows, iterates: whole.iterates, coordinates: whole.coordinates })
}
