//! The name and the colour of each solver that we know, by its label.
//!
//! The first colours are from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. Solvers
//! that often meet in a figure have colours far apart.

/// The built-in solvers, and then those of the paper's studies. A place sets the usual dash, and every sixth is solid.
const SOLVERS: [(&str, &str, u32); 39] = [
    ("eht", "EHT", 0xD55E00),
    ("iht", "IHT", 0xCC79A7),
    ("aht", "AHT", 0x009E73),
    ("fista", "FISTA", 0x44AA99),
    ("iht_ls", "IHT with line search", 0xAA4499),
    ("nmapg", "nmAPG", 0x999933),
    ("refit", "refit", 0x6699CC),
    ("cd", "Coordinate descent", 0x332288),
    ("adaptive", "adaptive", 0xA6761D),
    ("auto", "auto", 0xE69F00),
    ("search", "search", 0x000000),
    ("exact", "exact", 0x555555),
    ("omp", "OMP", 0x0072B2),
    ("cosamp", "CoSaMP", 0x882255),
    ("sp", "Subspace pursuit", 0x56B4E9),
    ("htp", "HTP", 0x117733),
    ("niht", "Normalised IHT", 0xEE6677),
    ("stepwise", "Forward stepwise", 0x004488),
    ("lasso", "Lasso", 0x66A61E),
    ("relaxed_lasso", "Relaxed lasso", 0x661100),
    ("basis_pursuit", "Basis pursuit", 0x7570B3),
    ("nhtp", "NHTP", 0xCC3311),
    ("nl0r", "NL0R", 0xEE3377),
    ("gpnp", "GPNP", 0x6A3D9A),
    ("irl1", "Reweighted ℓ₁", 0x997700),
    ("vamp", "VAMP", 0x00A6B4),
    ("sbl", "SBL", 0x8C564B),
    ("alg2_vanishing", "vanishing", 0x332288),
    ("alg2_vanishing_eps0", "vanishing, ε=0", 0x6699CC),
    ("alg2_under", "under ε", 0xE69F00),
    ("alg1", "Alg1", 0xD55E00),
    ("alg1_eps0", "Alg1 ε=0", 0x0072B2),
    ("alg1_beta0", "Alg1 β=0", 0x332288),
    ("alg1_eps0_equal", "Alg1 ε=0, equal step", 0x332288),
    ("aht_equal", "AHT, equal step", 0x56B4E9),
    ("iht_equal", "IHT, equal step", 0x000000),
    ("alg2_under_eps0", "under ε, ε=0", 0x997700),
    ("alg2_above", "above ε", 0x882255),
    ("alg2_above_eps0", "above ε, ε=0", 0xEE6677),
];

/// What the solver with this label is called in print.
pub fn name(label: &str) -> Option<&'static str> {
    SOLVERS.iter().find(|it| it.0 == label).map(|it| it.1)
}

/// Its place in our list, and its colour as 0xrrggbb.
pub(crate) fn place_and_colour(label: &str) -> Option<(usize, u32)> {
    SOLVERS.iter().position(|it| it.0 == label).map(|place| (place, SOLVERS[place].2))
}

/// The colours that are taken.
pub(crate) fn colours() -> impl Iterator<Item = u32> {
    SOLVERS.iter().map(|it| it.2)
}
