//! What solvers and keys are called in a figure or a table for a paper. Data files keep the labels.

use std::collections::BTreeMap;

use eht_results::{Identity, ReportChoices, SolverResults};

use crate::known;

/// What marks a solver that did not use our products, so that its counts are its own word.
pub(crate) const MARK: &str = " †";
pub(crate) const MARK_NOTE: &str = "† with its own products and counts";

/// Words that are not listed only lose their underscores.
const KEYS: [(&str, &str); 23] = [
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
    ("alpha", "α"),
    ("delta", "δ"),
    ("gamma", "γ"),
    ("kappa", "κ"),
    ("mu", "μ"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("tau", "τ"),
    ("l1", "ℓ₁ weight"),
];

/// The keys whose axes have the word beside the symbol.
const WITH_WORDS: [&str; 4] = ["rows", "columns", "nonzeros", "sparsity"];

/// A key of a grid, such as m/n for `rows_per_column`.
pub(crate) fn key(word: &str) -> String {
    let listed = KEYS.iter().find(|(known, _)| *known == word);
    listed.map_or_else(|| word.replace('_', " "), |(_, name)| (*name).to_owned())
}

/// A place in a grid, such as `m/n = 0.5, signs`. A value that is a word needs no key.
pub(crate) fn place<'a>(grid: impl IntoIterator<Item = &'a (String, String)>) -> String {
    let setting = |(word, value): &(String, String)| match value.as_str() {
        "true" | "True" if word != "size" => key(word),
        "false" | "False" => format!("no {}", key(word)),
        _ if value.parse::<f64>().is_ok() || value == "true" => format!("{} = {value}", key(word)),
        _ => known::name(value).unwrap_or(value).to_owned(),
    };
    grid.into_iter().map(setting).collect::<Vec<_>>().join(", ")
}

/// A stem, and then a place in brackets if there is one.
pub(crate) fn at_place(stem: &str, place: &str) -> String {
    if place.is_empty() { stem.to_owned() } else { format!("{stem} ({place})") }
}

/// The name that a family of solvers shares. A command's label is the user's own, whatever it reads.
pub(crate) fn family<'a>(solver: &'a SolverResults, choices: &'a ReportChoices) -> &'a str {
    let label = &solver.id.family;
    let usual = known::name(label).filter(|_| !solver.is_command);
    choices.names.get(label).map(String::as_str).or(usual).unwrap_or(label)
}

/// Each solver's label with its name, and the user's own words for keys.
#[derive(Default)]
pub struct Names {
    solvers: Vec<(String, String)>,
    headings: BTreeMap<String, String>,
}

impl Names {
    /// Names for print. Two solvers that would share one keep their labels.
    pub fn new(solvers: &[SolverResults], choices: &ReportChoices) -> Self {
        let name = |solver: &SolverResults| match choices.names.get(&solver.id.label) {
            Some(chosen) => chosen.clone(),
            None => at_place(family(solver, choices), &place(&solver.id.grid)),
        };
        let names: Vec<String> = solvers.iter().map(name).collect();
        let entry = |(Identity { label, .. }, name): (&Identity, &String)| {
            let is_shared = names.iter().filter(|&other| other == name).count() > 1;
            (label.clone(), if is_shared { label } else { name }.clone())
        };
        let pairs = solvers.iter().map(|it| &it.id).zip(&names).map(entry);
        Self { headings: choices.headings.clone(), ..Self::of_pairs(pairs) }
    }

    /// From each label and its name.
    pub fn of_pairs(pairs: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { solvers: pairs.into_iter().collect(), ..Self::default() }
    }

    /// The labels themselves, unless the user has chosen names.
    pub(crate) fn labels(solvers: &[SolverResults], choices: &ReportChoices) -> Self {
        let printed = Self::new(solvers, choices);
        Self::of_pairs(solvers.iter().map(|SolverResults { id, .. }| {
            let is_named = choices.names.keys().any(|label| id.is_called(label));
            (id.label.clone(), if is_named { printed.of(&id.label) } else { &id.label }.to_owned())
        }))
    }

    /// The same, with each solver marked that has its own products.
    pub(crate) fn marked(mut self, solvers: &[SolverResults]) -> Self {
        let commands = self.solvers.iter_mut().zip(solvers).filter(|(_, solver)| solver.is_command);
        commands.for_each(|((_, name), _)| name.push_str(MARK));
        self
    }

    /// Text that is no solver's label stays as it is.
    pub fn of<'a>(&'a self, label: &'a str) -> &'a str {
        self.solvers.iter().find(|(known, _)| known == label).map_or(label, |(_, name)| name)
    }

    /// What the axis of a key reads.
    pub(crate) fn axis(&self, word: &str) -> String {
        match self.headings.get(word) {
            Some(chosen) => chosen.clone(),
            None if WITH_WORDS.contains(&word) => format!("{word} {}", key(word)),
            None => key(word),
        }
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
