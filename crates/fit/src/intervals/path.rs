//! Which fits get intervals.

use eht_problems::family::Response;

use super::{kept, selected};
use crate::error::{Error, Result, ensure};
use crate::request::{Request, Select};
use crate::select::Path;

/// Refuses, before any work, the settings under which intervals would not hold.
pub(crate) fn check_takes_intervals(request: &Request<'_>) -> Result<()> {
    let (rule, response) = (request.settings.rule(), request.family.response());
    if !request.settings.intervals {
        return Ok(());
    }
    ensure!(
        response != Response::Classes,
        "there are no intervals for the loss {}",
        request.family.name()
    );
    match rule {
        Select::Cv if response != Response::Quantity => Err(Error::NoIntervals("select cv")),
        Select::Cv1se if response != Response::Quantity => Err(Error::NoIntervals("select cv1se")),
        _ => Ok(()),
    }
}

/// The path of a request, with its intervals if those are asked for.
pub(crate) fn with_intervals(
    mut path: Path,
    request: &Request<'_>,
    weights: &[f64],
) -> Result<Path> {
    if !request.settings.intervals {
        return Ok(path);
    }
    ensure!(
        !path.selected().is_separated() && path.separated_size.is_none(),
        "there are no intervals for the selected model, since its best coefficients are infinite; select a \
         smaller size, or leave out the column that separates the rows"
    );
    // Estimating a robust loss's scale again would only add noise.
    let mut request =
        Request { noise: path.family.noise(), ..request.as_trial(request.settings.rule()) };
    request.settings.ridge = None;
    path.intervals = kept::intervals(&request, weights, path.selected())?;
    path.intervals.extend(selected::intervals(&request, weights, &path)?);
    Ok(path)
}
