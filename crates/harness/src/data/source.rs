//! What the rest of the harness knows of a source.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use eht_problems::generate::Sample;
use eht_problems::{DataMatrix, LossData, LossKind};
use eht_tables::Table;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use crate::digest::Digest;
use crate::error::Result;

/// The data of one case.
#[derive(Clone)]
pub(crate) struct Source {
    /// Makes the instance of a seed and a trial, which must depend on nothing else.
    pub draw: Arc<dyn Fn(u64, u64) -> Result<Draw> + Send + Sync>,
    /// A text that differs whenever the instances do.
    pub definition: String,
    pub kind: LossKind,
    /// The rows and columns of the matrix that a solver sees, without an intercept.
    pub shape: (usize, usize),
    pub test_rows: usize,
    /// Whether its trials differ.
    pub is_random: bool,
    /// The memory of a matrix that is not dense, in numbers.
    pub compact_size: Option<f64>,
    /// The numbers in its file, if it has one.
    pub table_digest: Option<Digest>,
    /// What reading that file has to say to the user.
    pub remarks: Vec<String>,
    /// Whether L_f is ‖A‖²/m, as the key `paper_lipschitz` asks.
    pub paper_lipschitz: bool,
    /// Whether the true weights are known to be 0 or more.
    pub has_positive_truth: bool,
    /// What starts the case's name.
    pub stem: String,
    /// What the results say of the case.
    pub parameters: Vec<(&'static str, f64)>,
}

/// One trial's data.
pub(crate) struct Draw {
    pub train: LossData,
    pub test: Option<LossData>,
    pub truth: Option<Vec<f64>>,
}

/// The folder from which a study's paths start, and the tables that it has read so far.
pub(crate) struct DataFiles {
    pub folder: PathBuf,
    pub tables: HashMap<PathBuf, (Arc<Table>, Digest)>,
}

/// What a stream is drawn for. These numbers are part of every instance: never change one.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Split = 101,
    Start = 102,
}

pub(crate) fn stream(seed: u64, trial: u64, purpose: Purpose) -> ChaCha8Rng {
    let words = [seed, purpose as u64, trial, 0].map(u64::to_le_bytes);
    ChaCha8Rng::from_seed(words.as_flattened().try_into().expect("four words are a key"))
}

impl Source {
    /// A source of random, dense instances with no rows for testing.
    pub fn new(
        kind: LossKind,
        shape: (usize, usize),
        definition: String,
        draw: impl Fn(u64, u64) -> Result<Draw> + Send + Sync + 'static,
    ) -> Self {
        Self {
            draw: Arc::new(draw),
            definition,
            kind,
            shape,
            test_rows: 0,
            is_random: true,
            compact_size: None,
            table_digest: None,
            remarks: Vec::new(),
            paper_lipschitz: false,
            has_positive_truth: false,
            stem: String::new(),
            parameters: Vec::new(),
        }
    }

    /// The length of x.
    pub fn dim(&self) -> usize {
        self.shape.1 + usize::from(self.kind.has_intercept())
    }
}

impl Draw {
    pub fn of_sample<A>(kind: LossKind, sample: Sample<A>, matrix: fn(A) -> DataMatrix) -> Self {
        let (a, response, truth) = sample.into_parts();
        Self { train: LossData::new(kind, matrix(a), response), test: None, truth: Some(truth) }
    }
}
