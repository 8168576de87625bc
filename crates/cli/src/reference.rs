//! The manual's reference of commands and flags, which is their help.

use clap::Command;

const WIDTH: usize = 110;

/// The whole page.
pub fn markdown(program: Command) -> String {
    let mut program = program.name("eht").disable_help_subcommand(true).term_width(WIDTH);
    program.build();
    let mut page = "# Commands and flags\n\n`eht reference` prints this page.\n".to_owned();
    let mut commands = Vec::from_iter(program.get_subcommands_mut().filter(|it| !it.is_hide_set()));
    commands.sort_by_key(|it| it.get_display_order());
    for command in commands {
        let help = command.render_long_help().to_string();
        let lines = Vec::from_iter(help.lines().map(str::trim_end).filter(|line| !line.is_empty()));
        page += &format!("\n## eht {}\n\n```text\n{}\n```\n", command.get_name(), lines.join("\n"));
    }
    page.trim_end().to_owned()
}
