//! The best supports so far of each size.

use rustc_hash::FxHashSet;

use crate::hash::mixed;
use crate::problem::{Objective, Point, Width};

/// Values of least squares that differ by less than this share are a tie.
const SQUARES_TIE: f64 = 1e-12;
/// Mean log-losses tie within this, since separated classes are fitted no closer.
const MEAN_LOSS_TIE: f64 = 1e-9;
const MOST_RUNNERS_UP: usize = 3;

/// Some columns, and their best scaled coefficients.
#[derive(Clone)]
pub(crate) struct Support {
    /// The indices of the coefficients. The fixed ones come first. Another is 0 only if its group has
    /// one that is not.
    pub columns: Vec<usize>,
    pub x: Vec<f64>,
    pub value: f64,
    /// The groups that it uses.
    pub size: usize,
}

impl Support {
    pub fn new(objective: &Objective<'_>, columns: Vec<usize>, x: Vec<f64>, value: f64) -> Self {
        let groups = objective.layout.groups_in(&columns, &x);
        let is_used = |j: usize| {
            objective.layout.group_of(j).is_some_and(|it| groups.binary_search(&it).is_ok())
        };
        let stays =
            |&i: &usize| i < objective.layout.fixed.len() || x[i] != 0.0 || is_used(columns[i]);
        let (columns, x) = (0..x.len()).filter(stays).map(|i| (columns[i], x[i])).unzip();
        let size = groups.len();
        Self { columns, x, value, size }
    }

    pub fn point(&self) -> Point {
        Point { coefficients: self.columns.clone(), x: self.x.clone() }
    }
}

/// A hash of a set of columns, which a move updates without a look at the rest.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct SupportKey(u64);

pub(super) type Tried = FxHashSet<SupportKey>;

impl SupportKey {
    pub fn of(columns: impl IntoIterator<Item = usize>) -> Self {
        columns.into_iter().fold(Self::default(), Self::toggled)
    }

    /// With the column added, or taken out.
    pub fn toggled(self, column: usize) -> Self {
        Self(self.0 ^ mixed(column))
    }
}

struct Entry {
    support: Support,
    is_expanded: bool,
}

pub(super) struct Beams {
    /// For each size, from the best support down.
    by_size: Vec<Vec<Entry>>,
    /// For each size, the best support that found no place. Its fit may be unfinished.
    spares: Vec<Option<Support>>,
    smallest_size: usize,
    width: Width,
    exact_fit_level: f64,
    is_quadratic: bool,
}

/// The least difference from `value` that is more than rounding.
pub(crate) fn tie_tolerance(is_quadratic: bool, value: f64) -> f64 {
    if is_quadratic { SQUARES_TIE * value } else { MEAN_LOSS_TIE }
}

impl Beams {
    pub fn new(objective: &Objective<'_>, largest_size: usize, width: Width) -> Self {
        let by_size = (0..=largest_size).map(|_| Vec::new()).collect();
        let (exact_fit_level, is_quadratic) =
            (objective.units.exact_fit_level(), objective.is_quadratic());
        let spares = vec![None; largest_size + 1];
        Self { by_size, spares, smallest_size: 0, width, exact_fit_level, is_quadratic }
    }

    pub fn leave_out_under(&mut self, size: usize) {
        self.smallest_size = size;
        self.by_size.iter_mut().take(size).flatten().for_each(|entry| entry.is_expanded = true);
    }

    /// The beams end at the first size that fits exactly.
    pub fn exact_size(&self) -> Option<usize> {
        let best = &self.by_size.last()?.first()?.support;
        (best.value <= self.exact_fit_level).then_some(best.size)
    }

    pub fn is_empty(&self) -> bool {
        self.by_size.iter().all(Vec::is_empty)
    }

    pub fn width(&self, size: usize) -> usize {
        self.width.at(size)
    }

    /// What a support of this size must get under to be kept.
    pub fn cutoff(&self, size: usize) -> f64 {
        let Some(beam) = self.by_size.get(size).filter(|_| size >= self.smallest_size) else {
            return f64::NEG_INFINITY;
        };
        let worst = beam.get(self.width(size) - 1).map(|entry| entry.support.value);
        worst.map_or(f64::INFINITY, |value| value - tie_tolerance(self.is_quadratic, value))
    }

    /// Returns whether the support was kept. One whose value ties with a kept one is refused, since
    /// it is most likely the same model written in equivalent columns.
    pub fn offer(&mut self, support: Support) -> bool {
        let Support { value, size, .. } = support;
        let is_good = value < self.cutoff(size);
        let ties = |entry: &Entry| {
            let other = entry.support.value;
            (other - value).abs() <= tie_tolerance(self.is_quadratic, value)
                || other.max(value) <= self.exact_fit_level
        };
        if self.by_size.get(size).is_none_or(|beam| beam.iter().any(ties)) {
            return false;
        }
        if !is_good {
            self.set_aside(support);
            return false;
        }
        let beam = &mut self.by_size[size];
        let rank = beam.partition_point(|entry| entry.support.value < value);
        beam.insert(rank, Entry { support, is_expanded: false });
        if let Some(pushed_out) = beam.split_off(beam.len().min(self.width.at(size))).pop() {
            self.set_aside(pushed_out.support);
        }
        if value <= self.exact_fit_level {
            self.by_size.truncate(size + 1);
        }
        true
    }

    fn set_aside(&mut self, support: Support) {
        let spare = &mut self.spares[support.size];
        if support.value < spare.as_ref().map_or(f64::INFINITY, |it| it.value) {
            *spare = Some(support);
        }
    }

    /// The supports of a size that come after its best, and its spare.
    pub fn after_best(&self, size: usize) -> (Vec<Support>, Option<Support>) {
        let rest = self.by_size.get(size).into_iter().flatten().skip(1).take(MOST_RUNNERS_UP);
        (rest.map(|it| it.support.clone()).collect(), self.spares.get(size).cloned().flatten())
    }

    /// The next support to expand. The best of each size go first, as they are the least likely
    /// to be pushed out.
    pub fn take_next(&mut self) -> Option<Support> {
        let waiting = self.by_size.iter().enumerate().filter_map(|(size, beam)| {
            Some((beam.iter().position(|entry| !entry.is_expanded)?, size))
        });
        let (rank, size) = waiting.min()?;
        let entry = &mut self.by_size[size][rank];
        entry.is_expanded = true;
        Some(entry.support.clone())
    }

    pub fn waiting_columns(&self) -> impl Iterator<Item = usize> + Clone {
        let waiting = self.by_size.iter().flatten().filter(|entry| !entry.is_expanded);
        waiting.flat_map(|entry| entry.support.columns.iter().copied())
    }

    pub fn best(&self) -> Vec<Support> {
        self.by_size.iter().filter_map(|beam| Some(beam.first()?.support.clone())).collect()
    }
}
