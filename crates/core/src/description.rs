//! What a solver says of itself, so that studies, the command and Python need no list of their own.

use serde::de::DeserializeOwned;

/// A solver that can be named. serde fills its parameters, and those that are left out have their
/// defaults.
pub trait Described: Default + DeserializeOwned {
    /// All that is known of it without running it.
    const DESCRIPTION: Description;
}

/// A solver's name, its parameters and its needs.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    /// Its name in studies and flags.
    pub name: &'static str,
    /// What it is, in one line.
    pub title: &'static str,
    /// One for each field that serde reads.
    pub parameters: &'static [Parameter],
    /// The memory that it takes beside a dense matrix, in copies of that matrix.
    pub matrix_copies: f64,
    /// Whether it goes down a falling λ of its own accord.
    pub has_continuation: bool,
    /// Whether it goes on to a proof, which may take long, and has a bound to give if it is stopped.
    pub proves: bool,
}

impl Description {
    /// A solver with no parameters and no needs.
    pub const fn new(name: &'static str, title: &'static str) -> Self {
        Self {
            name,
            title,
            parameters: &[],
            matrix_copies: 0.0,
            has_continuation: false,
            proves: false,
        }
    }

    /// The same for one that copies the matrix's columns, or factors a square of its shorter side.
    pub const fn with_matrix_copy(name: &'static str, title: &'static str) -> Self {
        Self { matrix_copies: 1.0, ..Self::new(name, title) }
    }
}

/// A parameter of a solver or of a loss. It is a key in files, a flag, and a keyword in Python.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    /// Its key, such as `l_factor`.
    pub name: &'static str,
    /// What it is, and its default.
    pub help: &'static str,
    /// What its value is.
    pub kind: ParameterKind,
}

/// What the value of a [`Parameter`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    /// A real number.
    Number,
    /// True or false.
    Flag,
    /// Keys of its own, which no flag can hold.
    Table,
}

impl Parameter {
    /// One whose value is a number.
    pub const fn number(name: &'static str, help: &'static str) -> Self {
        Self { name, help, kind: ParameterKind::Number }
    }
}
