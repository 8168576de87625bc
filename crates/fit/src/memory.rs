//! About how much memory a fit takes beside its matrix.

use crate::blend::USUAL_NONZEROS;
use crate::fit::Fit;
use crate::select::Select;

/// A path of best subsets usually goes this far.
const USUAL_SIZE: usize = 32;
/// So many columns outside a support are priced at once.
const PRICED_COLUMNS: f64 = 24.0;

impl Fit<'_> {
    /// In bytes: a cache of the Gram matrix with a coarse copy, some vectors of each side's length for
    /// each output, and the Hessians of a support.
    pub fn working_bytes(&self) -> f64 {
        let (m, n) = (self.matrix.rows as f64, self.matrix.columns as f64);
        let entries = self.matrix.stored_entries() as f64;
        let outputs = self.family.outputs(&self.target) as f64;
        let size = match (self.settings.rule(), self.settings.max_size) {
            (Select::Predict, _) => USUAL_NONZEROS,
            (Select::Size(size), _) | (_, Some(size)) => size,
            _ => USUAL_SIZE + self.kept.len(),
        };
        let columns = n.min(m).min(size as f64) + 1.0;
        let coefficients = outputs * columns;
        let cache = (4.0 * entries).min(8.0 * n * n) + entries;
        let vectors = 8.0 * (12.0 * m * outputs + (20.0 + 4.0 * outputs) * n);
        let priced = outputs * n.min(PRICED_COLUMNS);
        cache + vectors + 8.0 * coefficients * (5.0 * coefficients + 3.0 * priced)
    }
}
