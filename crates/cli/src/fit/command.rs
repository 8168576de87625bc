//! `eht fit`.

use eht_harness::Result;
use eht_model::FittedTable;
use eht_summary::FitSummary;
use eht_tables::Table;

use super::files;
use super::flags::FitFlags;
use crate::{machine, output, progress};

pub fn fit(flags: &FitFlags) -> Result<()> {
    files::check(flags)?;
    machine::share_one_fit(flags.threads)?;
    let mut settings = flags.settings().resolve()?;
    let fitted = progress::showing("reading and scaling the table", |control, say| {
        let table = Table::read(&flags.data, &settings.columns)?;
        table.diagnostics.iter().for_each(|diagnostic| say(&diagnostic.to_string()));
        if flags.prove {
            progress::cancel_on_interrupt(&control);
        }
        settings.control = control;
        FittedTable::new(table, &settings)
    });
    let fitted = fitted.map_err(|it| it.within(flags.data.display()))?;
    let summary = FitSummary { fitted: &fitted, settings: &settings };
    // The result is printed even if a file cannot be written.
    let written = files::write(flags, summary);
    output::result(if flags.json { summary.json() } else { summary.text(flags.details) })?;
    summary.diagnostics().into_iter().for_each(output::message);
    Ok(written?)
}
