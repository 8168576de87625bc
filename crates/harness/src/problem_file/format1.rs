//! Gives the keys of a file that states `format_version` 1 the meaning that they had in that version.

use eht_io::Numbers;
use eht_io::hdf_variable::Writer;

use super::fields::{Field, Fields};
use crate::error::Result;

/// Huber's δ in version 1 of problems and of studies, whatever the target's units.
pub(crate) const HUBER_DELTA: f64 = 1.345;

pub(super) fn migrate(fields: &mut Fields) -> Result<()> {
    fields.prices_intercept = true;
    let is_square = matches!(fields.shape("a"), Some([rows, columns]) if rows == columns);
    if is_square && fields.writer == Writer::Matlab {
        fields.writer = Writer::Other;
    }
    let Some(loss) = fields.text("loss")? else { return Ok(()) };
    if loss == "huber" && fields.length("huber_delta").is_none() {
        fields.insert(
            "huber_delta",
            Field::Numbers(Numbers::Double(ndarray::arr0(HUBER_DELTA).into_dyn())),
        )?;
    }
    fields.insert("loss", Field::Text(loss))
}
