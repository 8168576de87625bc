//! The executable of the `eht` program.

mod address_space;

use std::process::ExitCode;

fn main() -> ExitCode {
    address_space::prepare();
    eht::run(std::env::args_os(), None).into()
}
