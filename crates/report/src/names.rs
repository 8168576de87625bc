//! What solvers and keys are called in a figure or a table for a paper. Data files keep the labels.

use eht_results::{Identity, SolverResults};

/// What marks a solver whose counts and seconds are its own word, and the note that says so.
pub(crate) const MARK: &str = " †";
pub(crate) const MARK_NOTE: &str = "† as it reports";

/// Words that are not listed only lose their underscores.
const METHODS: [(&str, &str); 16] = [
    ("eht", "EHT"),
    ("iht", "IHT"),
    ("aht", "AHT"),
    ("fista", "FISTA"),
    ("iht_ls", "IHT with line search"),
    ("nmapg", "nmAPG"),
    ("cd", "Coordinate descent"),
    ("omp", "OMP"),
    ("cosamp", "CoSaMP"),
    ("sp", "Subspace pursuit"),
    ("htp", "HTP"),
    ("niht", "Normalised IHT"),
    ("stepwise", "Forward stepwise"),
    ("lasso", "Lasso"),
    ("relaxed_lasso", "Relaxed lasso"),
    ("basis_pursuit", "Basis pursuit"),
];
const KEYS: [(&str, &str); 15] = [
    ("rows", "m"),
    ("columns", "n"),
    ("nonzeros", "k"),
    ("rows_per_column", "m/n"),
    ("nonzeros_per_row", "k/m"),
    ("sparsity", "k/n"),
    ("snr", "SNR"),
    ("lambda", "λ"),
    ("lambda_pos", "λ₁"),
    ("lambda_neg", "λ₂"),
    ("lambda_share", "λ share"),
    ("beta", "β"),
    ("epsilon", "ε"),
    ("eta", "η"),
    ("l1", "ℓ₁ weight"),
];

fn listed(list: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    list.iter().find(|(known, _)| *known == word).map(|(_, name)| *name)
}

/// A key of a grid, such as m/n for `rows_per_column`.
pub(crate) fn key(word: &str) -> String {
    listed(&KEYS, word).map_or_else(|| word.replace('_', " "), str::to_owned)
}

/// A place in a grid, such as `m/n = 0.5, signs`. A value that is a word needs no key.
pub(crate) fn place<'a>(grid: impl IntoIterator<Item = &'a (String, String)>) -> String {
    let setting = |(word, value): &(String, String)| match value.as_str() {
        "true" if word != "size" => key(word),
        "false" => format!("no {}", key(word)),
        _ if value.parse::<f64>().is_ok() || value == "true" => format!("{} = {value}", key(word)),
        _ => listed(&METHODS, value).map_or_else(|| value.clone(), str::to_owned),
    };
    grid.into_iter().map(setting).collect::<Vec<_>>().join(", ")
}

/// A stem, and then a place in brackets if there is one.
pub(crate) fn at_place(stem: &str, place: &str) -> String {
    if place.is_empty() { stem.to_owned() } else { format!("{stem} ({place})") }
}

/// The name that a family of solvers shares. A command's label is the user's own, whatever it reads.
pub(crate) fn family(solver: &SolverResults) -> &str {
    listed(&METHODS, &solver.id.family).filter(|_| !solver.is_command).unwrap_or(&solver.id.family)
}

/// Each solver's label, and its name.
#[derive(Default)]
pub(crate) struct Names(Vec<(String, String)>);

impl Names {
    /// Names for print. Two solvers that would share one keep their labels.
    pub fn new(solvers: &[SolverResults]) -> Self {
        let name = |solver: &SolverResults| at_place(family(solver), &place(&solver.id.grid));
        let names: Vec<String> = solvers.iter().map(name).collect();
        let entry = |(Identity { label, .. }, name): (&Identity, &String)| {
            let is_shared = names.iter().filter(|&other| other == name).count() > 1;
            (label.clone(), if is_shared { label } else { name }.clone())
        };
        Self(solvers.iter().map(|it| &it.id).zip(&names).map(entry).collect())
    }

    /// The labels themselves.
    pub fn labels(solvers: &[SolverResults]) -> Self {
        Self(solvers.iter().map(|it| (it.id.label.clone(), it.id.label.clone())).collect())
    }

    /// The same, with each command marked.
    pub fn marked(mut self, solvers: &[SolverResults]) -> Self {
        let commands = self.0.iter_mut().zip(solvers).filter(|(_, solver)| solver.is_command);
        commands.for_each(|((_, name), _)| name.push_str(MARK));
        self
    }

    /// Text that is no solver's label stays as it is.
    pub fn of<'a>(&'a self, label: &'a str) -> &'a str {
        self.0.iter().find(|(known, _)| known == label).map_or(label, |(_, name)| name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_reads_as_a_paper_would_have_it() {
        let grid =
            [("m", "omp"), ("rows_per_column", "0.5"), ("unit_columns", "false"), ("size", "true")];
        let grid = grid.map(|(key, value)| (key.to_owned(), value.to_owned()));
        assert_eq!(place(&grid), "OMP, m/n = 0.5, no unit columns, size = true");
    }
}
