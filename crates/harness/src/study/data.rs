//! Where a study's data comes from, and the cases that it spans.

use eht_problems::generate::Design;
use ndarray::Array2;
use serde::Deserialize;

use crate::error::Result;
use crate::problem_file::matrix_from_rows;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Data {
    Quadratic {
        hessian: Vec<Vec<f64>>,
    },
    Regression {
        rows: usize,
        columns: usize,
        sparsity: Vec<f64>,
        noise: f64,
    },
    Classification {
        rows: usize,
        columns: usize,
        sparsity: Vec<f64>,
        test_rows: usize,
        #[serde(default)]
        paper_lipschitz: bool,
    },
}

/// One family of instances.
pub(crate) struct Case {
    pub name: String,
    pub parameters: Vec<(&'static str, f64)>,
    pub source: Source,
}

pub(crate) enum Source {
    Quadratic { hessian: Array2<f64> },
    Regression { design: Design, noise: f64 },
    Classification { design: Design, test_rows: usize, paper_lipschitz: bool },
}

impl Data {
    pub fn cases(&self) -> Result<Vec<Case>> {
        match *self {
            Self::Quadratic { ref hessian } => {
                let hessian = matrix_from_rows("hessian", hessian)?;
                let parameters = vec![("columns", hessian.ncols() as f64)];
                Ok(vec![Case {
                    name: "quadratic".into(),
                    parameters,
                    source: Source::Quadratic { hessian },
                }])
            }
            Self::Regression { rows, columns, ref sparsity, noise } => {
                let source = |design| Source::Regression { design, noise };
                generated_cases((rows, columns), sparsity, ("noise", noise), source)
            }
            Self::Classification { rows, columns, ref sparsity, test_rows, paper_lipschitz } => {
                let source = |design| Source::Classification { design, test_rows, paper_lipschitz };
                generated_cases((rows, columns), sparsity, ("test_rows", test_rows as f64), source)
            }
        }
    }
}

fn generated_cases(
    (rows, columns): (usize, usize),
    levels: &[f64],
    own_parameter: (&'static str, f64),
    source: impl Fn(Design) -> Source,
) -> Result<Vec<Case>> {
    let case = |&sparsity: &f64| {
        let percent = ((sparsity * 1e8).round() / 1e6).to_string().replace('.', "p");
        Ok(Case {
            name: format!("m{rows}_n{columns}_s{percent}"),
            parameters: vec![
                ("rows", rows as f64),
                ("columns", columns as f64),
                ("sparsity", sparsity),
                own_parameter,
            ],
            source: source(Design::new(rows, columns, sparsity)?),
        })
    };
    levels.iter().map(case).collect()
}
