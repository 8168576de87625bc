//! Gives the keys of a file that states `format_version` 1 the meaning that they had in that version.

use std::sync::Arc;

use eht_io::hdf_variable::Writer;
use eht_io::{Numbers, Result};
use eht_problems::family::{self, Family};

use super::fields::{Field, Fields};

/// A loss in version 1 of problems and of studies, where Huber's δ is 1.345 whatever the target's units.
pub(crate) fn family(family: Arc<dyn Family>) -> Arc<dyn Family> {
    family.for_noise(1.0).unwrap_or(family)
}

pub(super) fn migrate(fields: &mut Fields) -> Result<()> {
    fields.prices_intercept = true;
    let is_square = matches!(fields.shape("a"), Some([rows, columns]) if rows == columns);
    if is_square && fields.writer == Writer::Matlab {
        fields.writer = Writer::Other;
    }
    let Some(loss) = fields.text("loss")? else { return Ok(()) };
    let parameters = family::named(&loss).map(|it| family::values_of(&*family(it)));
    for (name, value) in parameters.unwrap_or_default() {
        if fields.length(name).is_none() {
            fields
                .insert(name, Field::Numbers(Numbers::Double(ndarray::arr0(value).into_dyn())))?;
        }
    }
    fields.insert("loss", Field::Text(loss))
}
