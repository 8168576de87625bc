//! `eht instances`.

use eht_harness::Result;
use eht_harness::internal::{diagnostics_of_tables, export_instances};
use eht_io::plural;

use super::flags::InstanceFlags;
use super::shipped;
use crate::{machine, output};

pub fn instances(flags: &InstanceFlags) -> Result<()> {
    machine::check_room_for_blas()?;
    let mut study = shipped::read(&flags.study)?;
    diagnostics_of_tables(&study).into_iter().for_each(output::message);
    if let Some(trials) = flags.trials {
        study = study.with_trials(trials);
    }
    let count = export_instances(&study, flags.seed, &flags.out)?;
    output::message(format_args!(
        "Wrote {} under {}.",
        plural(count, "instance"),
        flags.out.display()
    ));
    Ok(())
}
