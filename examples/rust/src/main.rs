//! Runs the method of `restarted.rs` in a study, beside the built-in ones.
//!
//! Usage: own-method STUDY.toml FOLDER, and then `eht report FOLDER`.

mod restarted;

use eht_core::Continuation;
use eht_harness::Study;
use restarted::Restarted;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, study, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: own-method STUDY.toml FOLDER".into());
    };
    Study::read(study)?
        .with_solver("no momentum", Restarted { momentum: 0.0 })?
        .with_solver("restarted", Restarted { momentum: 0.5 })?
        .with_solver("restarted, continued", Continuation::new(Restarted { momentum: 0.5 }))?
        .run(folder)?;
    Ok(())
}
