//! One trial's data, and the problem that it poses.

use std::sync::Arc;

use eht_core::{Loss, Penalty, Problem, Values};
use eht_io::{Error, Result};
use eht_linalg::{Matrix, count_nonzeros};
use eht_problems::family::Rows;
use eht_problems::{LossData, LossKind, squared_norm};
use rand::RngExt;

use crate::data::{Draw, Purpose, stream};
use crate::study::{Case, Size, Start, Terms};

pub(super) struct Instance<'a> {
    pub case: &'a Case,
    pub data: Draw<Arc<LossData<'static>>>,
    start: Values,
}

impl<'a> Instance<'a> {
    pub fn draw(case: &'a Case, seed: u64, trial: u64) -> Result<Self> {
        let mut data = (case.source.draw)(seed, trial)?;
        data.train.ridge[..case.source.shape.1].fill(case.terms.ridge);
        let start = match &case.terms.start {
            Start::Same(value) => (*value).into(),
            Start::Point(point) => point.into(),
            Start::Drawn(_) => {
                let mut random = stream(seed, trial, Purpose::Start);
                let range = case.terms.lower.max(-1.0)..=case.terms.upper.min(1.0);
                let draw = |_| random.random_range(range.clone());
                Vec::from_iter((0..case.source.dim()).map(draw)).into()
            }
        };
        let Draw { train, validation, test, truth, facts, measures } = data;
        let data = Draw { train: Arc::new(train), validation, test, truth, facts, measures };
        Ok(Self { case, data, start })
    }

    /// The CRC-32 of the matrix's stored entries, as they lie in memory, and of the targets.
    pub fn checksum(&self) -> u32 {
        let entries = match &self.data.train.matrix {
            Matrix::Dense(matrix) => matrix.as_slice_memory_order().expect("it is contiguous"),
            Matrix::Sparse(matrix) => matrix.data(),
            _ => &[],
        };
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(bytemuck::cast_slice(entries));
        if let LossKind::Family(_) = self.data.train.kind {
            hasher.update(bytemuck::cast_slice(&self.data.train.response));
        }
        hasher.finalize()
    }

    /// The problem, and the λ that `lambda_share` comes to.
    ///
    /// That is a share of the least λ at which a step of IHT stays at the empty model.
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<(Problem<'l>, Option<f64>)> {
        let Terms { lambda_pos, lambda_neg, lambda_share, ridge, .. } = self.case.terms;
        // A weight of 1 on each side that takes the share, and 0 on the others.
        let unit = self.penalty(lambda_pos.is_none().into(), lambda_neg.is_none().into())?;
        let unit = Problem::new(loss, unit).map_err(Error::input)?;
        let lipschitz = if self.case.source.paper_lipschitz {
            Some(self.mean_squared_norm()? + ridge)
        } else {
            self.has_lipschitz().then(|| unit.lipschitz()).transpose().map_err(Error::input)?
        };
        let mut lambda = None;
        if let Some(share) = lambda_share {
            let gradient = unit.gradient(&self.empty_model()).map_err(Error::input)?;
            let curvature = lipschitz.map_or_else(|| self.empty_curvature(), Ok)?;
            lambda = Some(
                share
                    * unit.penalty().critical_factor(&gradient, curvature).map_err(Error::input)?,
            );
        }
        let shared = lambda.unwrap_or(0.0);
        let mut penalty =
            self.penalty(lambda_pos.unwrap_or(shared), lambda_neg.unwrap_or(shared))?;
        if let Some(size) = self.size() {
            penalty = penalty.with_size_among(size, self.columns());
        }
        let problem = Problem::new(loss, penalty)
            .map_err(Error::input)?
            .with_start(self.start.clone())
            .map_err(Error::input)?;
        let Some(lipschitz) = lipschitz else { return Ok((problem, lambda)) };
        Ok((problem.with_lipschitz(lipschitz).map_err(Error::input)?, lambda))
    }

    /// Whether the loss has an L_f at all. The Poisson loss has none.
    pub fn has_lipschitz(&self) -> bool {
        self.data.train.kind.family_with_intercept().is_none_or(|it| it.curvature_bound().is_some())
    }

    /// For a loss with no L_f, what stands in for it: the largest curvature at the empty model.
    pub fn empty_curvature(&self) -> Result<f64> {
        let (train, mut curvature) = (&self.data.train, [1.0]);
        if let Some(family) = train.kind.family_with_intercept() {
            curvature[0] = family.null_score(&train.response);
            family.curvatures(&mut curvature, Rows::new(&train.response[..1], &[1.0]));
        }
        Ok(curvature[0] * self.mean_squared_norm()?.max(1.0) + self.case.terms.ridge)
    }

    /// ‖A‖²/m.
    fn mean_squared_norm(&self) -> Result<f64> {
        let train = &self.data.train;
        Ok(squared_norm(train.matrix.view()).map_err(Error::input)? / train.response.len() as f64)
    }

    /// The coordinates of x that are not an intercept.
    pub fn columns(&self) -> usize {
        self.case.source.shape.1
    }

    /// The most nonzeros, if they are limited.
    pub fn size(&self) -> Option<usize> {
        match self.case.terms.size? {
            Size::Count(size) => Some(size),
            Size::True => Some(count_nonzeros(&self.data.truth.as_ref()?[..self.columns()])),
        }
    }

    /// An intercept has no penalty.
    fn penalty(&self, lambda_pos: f64, lambda_neg: f64) -> Result<Penalty> {
        let (dim, columns) = (self.case.source.dim(), self.columns());
        let each = |lambda| [vec![lambda; columns], vec![0.0; dim - columns]].concat();
        let penalty =
            Penalty::new(dim, each(lambda_pos), each(lambda_neg)).map_err(Error::input)?;
        penalty.with_bounds(self.case.terms.lower, self.case.terms.upper).map_err(Error::input)
    }

    /// 0, with the best intercept.
    pub fn empty_model(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.columns()];
        if let Some(family) = self.data.train.kind.family_with_intercept() {
            let Terms { lower, upper, .. } = self.case.terms;
            x.push(family.null_score(&self.data.train.response).clamp(lower, upper));
        }
        x
    }
}
