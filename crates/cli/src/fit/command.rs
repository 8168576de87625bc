//! `eht fit`.

use clap::ArgMatches;
use eht_io::Result;
use eht_model::{FittedTable, summary};

use super::files;
use super::flags::FitFlags;
use crate::{machine, output, progress};

pub fn fit(flags: &FitFlags, given: &ArgMatches) -> Result<()> {
    files::check(&[&flags.data], flags.model.as_deref(), flags.plot.as_deref())?;
    machine::share_one_fit(flags.threads)?;
    let mut settings = flags.settings(given).resolve()?;
    let fitted = progress::showing("reading and scaling the table", |control, say| {
        let table = eht_tables::read_table(&flags.data, &settings.columns)?;
        table.diagnostics.iter().for_each(|diagnostic| say(&diagnostic.to_string()));
        if flags.prove {
            progress::cancel_on_interrupt(&control);
        }
        settings.control = control;
        FittedTable::new(table, &settings)
    });
    let fitted = fitted.map_err(|it| it.within(flags.data.display()))?;
    // The result is printed even if a file cannot be written.
    let written = files::write(flags, &fitted);
    output::result(if flags.json {
        summary::json(&fitted)
    } else {
        summary::text(&fitted, flags.details)
    })?;
    summary::diagnostics(&fitted).into_iter().for_each(output::message);
    written
}
