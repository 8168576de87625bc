//! The arrangements in which a plain path's residuals look alike.
//!
//! This runs beside every fit, so it reads only two models' residuals, and samples of a few columns.

use std::sync::Arc;

use eht_linalg::Standardised;
use rustc_hash::FxHashMap;

use super::pilot::{PathResiduals, is_clear};
use super::sorting::is_merely_sorted;
use super::subjects::{labels_by_values, runs_between_jumps, sample, steady_columns};
use crate::problem::{Arrangement, RowLabels, Spectrum};
use crate::select::Clue;

/// It looks at so many of the first columns, and at as many of those that the path uses.
const PROBED_COLUMNS: usize = 32;
/// In a longer table, neighbours are first compared in so many stretches of so many rows.
const STRETCHES: usize = 16;
const STRETCH_ROWS: usize = 512;
const FEWEST_SUBJECTS: usize = 5;
/// With more, few rows have another of their subject.
const MOST_SUBJECTS_A_ROW: f64 = 0.9;

pub(super) struct Suspect {
    pub clue: Clue,
    pub arrangement: Arc<Arrangement>,
    /// Whether its subjects are copies of one row each, and some row has none. Like weights that are
    /// whole and have a 1 among them, those are counts.
    pub has_counts: bool,
}

struct Probe<'a> {
    residuals: &'a PathResiduals<'a>,
    /// Those of the selected model, and of the smallest, in case the selected one has soaked them up.
    vectors: [Vec<f64>; 2],
    columns: Vec<usize>,
    /// The rows that have weight.
    rows: Vec<usize>,
}

/// The safer and simpler explanations come first.
pub(super) fn suspects(residuals: &PathResiduals<'_>) -> Vec<Suspect> {
    let mut probe = Probe::new(residuals);
    let offered = residuals.request.possible_labels.iter().enumerate();
    let mut all = Vec::from_iter(offered.map(|(at, it)| (Clue::Offered(at), it.clone())));
    let mut found = Vec::new();
    if let Some((subjects, are_copies)) = probe.repeated_values() {
        let mut counts = FxHashMap::<usize, usize>::default();
        probe.rows.iter().for_each(|&i| *counts.entry(subjects[i]).or_default() += 1);
        let labels = RowLabels { subjects: Some(subjects.clone()), order: None };
        if are_copies && counts.values().any(|&count| count == 1) {
            let suspect = probe.suspect(Clue::RepeatedValues, &labels);
            found.extend(suspect.map(|it| Suspect { has_counts: true, ..it }));
            // The copies must not pass for any other dependence.
            probe.rows.retain(|&i| counts.remove(&subjects[i]).is_some());
        } else {
            all.push((Clue::RepeatedValues, labels));
        }
    }
    if let Some(order) = probe.time_order() {
        let in_turn = |(clue, labels): &(Clue, RowLabels)| {
            Some((
                *clue,
                RowLabels { subjects: Some(labels.subjects.clone()?), order: Some(order.clone()) },
            ))
        };

        let after_offered = residuals.request.possible_labels.len();
        all.insert(
            after_offered,
            (Clue::Neighbours, RowLabels { subjects: None, order: Some(order.clone()) }),
        );
        if let Some(runs) = probe.runs() {
            // The runs may be subjects, or else days of a series.
            all.push((Clue::Neighbours, RowLabels { subjects: Some(runs.clone()), order: None }));
            all.push((Clue::Neighbours, RowLabels { subjects: None, order: Some(runs) }));
        }
        all.extend(Vec::from_iter(all.iter().filter_map(in_turn)));
    }
    found.extend(all.iter().filter_map(|(clue, labels)| probe.suspect(*clue, labels)));
    found
}

impl<'a> Probe<'a> {
    fn new(residuals: &'a PathResiduals<'a>) -> Self {
        let PathResiduals { request, weights, path } = *residuals;
        let mut columns = Vec::from_iter(0..request.matrix.shape().1.min(PROBED_COLUMNS));
        for j in path.models.iter().flat_map(|model| model.columns()) {
            if columns.len() < 2 * PROBED_COLUMNS && !columns.contains(j) {
                columns.push(*j);
            }
        }
        Self {
            residuals,
            vectors: [path.selected(), &path.models[0]].map(|model| residuals.of(model)),
            columns,
            rows: (0..weights.len()).filter(|&i| weights[i] > 0.0).collect(),
        }
    }

    fn suspect(&self, clue: Clue, labels: &RowLabels) -> Option<Suspect> {
        let arrangement = Arc::new(Arrangement::new(labels, self.rows.clone()));
        let (subjects, rows) = (arrangement.series().len(), self.rows.len() as f64);
        let has_enough = !arrangement.has_subjects
            || (subjects >= FEWEST_SUBJECTS && subjects as f64 <= MOST_SUBJECTS_A_ROW * rows);
        (has_enough && self.looks_alike(&arrangement)).then_some(Suspect {
            clue,
            arrangement,
            has_counts: false,
        })
    }

    fn looks_alike(&self, arrangement: &Arc<Arrangement>) -> bool {
        let spectrum =
            |vector: &Vec<f64>| Spectrum::new(arrangement, vector, self.residuals.weights, 0.0);
        self.vectors.iter().any(|vector| is_clear(&spectrum(vector)))
    }

    /// The probed columns, in some rows.
    fn read(&self, rows: &[usize]) -> Vec<Vec<f64>> {
        let (matrix, mut columns) = (&self.residuals.request.matrix, Vec::new());
        matrix.read_columns(&self.columns, 0..matrix.shape().0, &mut |_, column| {
            columns.push(rows.iter().map(|&i| column.at(i)).collect());
        });
        columns
    }

    /// The subjects that repeated values show, and whether the rows of each are copies.
    fn repeated_values(&self) -> Option<(Vec<usize>, bool)> {
        let request = self.residuals.request;
        let steady = steady_columns(&self.read(&sample(&self.rows)))?;
        let (matrix, rows) = (Standardised::borrowing(&*request.matrix), request.target.len());
        let subjects =
            labels_by_values(steady.iter().map(|&at| matrix.read(self.columns[at], 0..rows)), rows);
        let mut targets = FxHashMap::default();
        let has_one_target = |&i: &usize| {
            *targets.entry(subjects[i]).or_insert(request.target[i]) == request.target[i]
        };
        let are_copies = steady.len() == self.columns.len() && self.rows.iter().all(has_one_target);
        Some((subjects, are_copies))
    }

    /// The numbers of the rows, if neighbours look alike and no sorting explains that.
    fn time_order(&self) -> Option<Vec<usize>> {
        let request = self.residuals.request;
        let stretches = self.rows.chunks(self.rows.len().div_ceil(STRETCHES));
        let rows = Vec::from_iter(stretches.flat_map(|it| it.iter().take(STRETCH_ROWS)).copied());
        if !self.looks_alike(&Arc::new(Arrangement::in_turn(rows.clone()))) {
            return None;
        }
        let in_rows = |all: &[f64]| Vec::from_iter(rows.iter().map(|&i| all[i]));
        let outcomes = [&request.target[..], request.rows(&[], &[]).times];
        let outcomes =
            Vec::from_iter(outcomes.into_iter().filter(|it| !it.is_empty()).map(in_rows));
        let is_sorted = is_merely_sorted(&outcomes, &self.read(&rows), &in_rows(&self.vectors[0]));
        (!is_sorted).then(|| Vec::from_iter(0..request.target.len()))
    }

    /// Subjects whose rows stand together.
    fn runs(&self) -> Option<Vec<usize>> {
        let mut subjects = vec![0; self.residuals.weights.len()];
        for (&i, run) in self.rows.iter().zip(runs_between_jumps(&self.read(&self.rows))?) {
            subjects[i] = run;
        }
        Some(subjects)
    }
}
