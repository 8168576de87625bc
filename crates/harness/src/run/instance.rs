//! One trial's data, and the problem that it poses.

use std::sync::Arc;

use eht_core::{Loss, Problem, Values};
use eht_io::{Error, Result, bail};
use eht_linalg::{Matrix, count_nonzeros};
use eht_problems::family::{Response, Rows};
use eht_problems::{LossData, LossKind, squared_norm};
use rand::RngExt;

use crate::data::{Draw, Purpose, stream};
use crate::problem_file::StatedTerms;
use crate::study::{Case, Size, Start, Terms};

pub(super) struct Instance<'a> {
    pub case: &'a Case,
    /// Its `stated` terms hold the study's box, start and size too, where it has none of its own.
    pub data: Draw<Arc<LossData<'static>>>,
}

impl<'a> Instance<'a> {
    pub fn draw(case: &'a Case, seed: u64, trial: u64) -> Result<Self> {
        let mut data = (case.source.draw)(seed, trial)?;
        let columns = case.source.shape.1;
        if !data.stated.has_ridge {
            data.train.ridge[..columns].fill(case.terms.ridge);
        }
        let start: Values = match &case.terms.start {
            Start::Same(value) => (*value).into(),
            Start::Point(point) => point.into(),
            Start::Drawn(_) => {
                let mut random = stream(seed, trial, Purpose::Start);
                let range = case.terms.lower.max(-1.0)..=case.terms.upper.min(1.0);
                let draw = |_| random.random_range(range.clone());
                Vec::from_iter((0..case.source.dim()).map(draw)).into()
            }
        };
        let Draw { train, validation, test, truth, mut stated, facts, measures } = data;
        stated.x0.get_or_insert(start);
        stated.lower.get_or_insert(case.terms.lower.into());
        stated.upper.get_or_insert(case.terms.upper.into());
        stated.size = stated.size.or(match case.terms.size {
            Some(Size::Count(size)) => Some(size),
            Some(Size::True) => truth.as_ref().map(|truth| count_nonzeros(&truth[..columns])),
            None => None,
        });
        let data =
            Draw { train: Arc::new(train), validation, test, truth, stated, facts, measures };
        Ok(Self { case, data })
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
        let Terms { lambda_pos, lambda_neg, lambda_share, .. } = self.case.terms;
        let mut lambda = None;
        if let Some(share) = lambda_share {
            // A weight of 1 on each side that takes the share, and 0 on the others.
            let unit = self.priced(loss, [lambda_pos, lambda_neg].map(|it| it.is_none().into()))?;
            let gradient = unit.gradient(&self.empty_model(&unit)).map_err(Error::input)?;
            let critical = unit.penalty().critical_factor(&gradient, self.curvature(&unit)?);
            lambda = Some(share * critical.map_err(Error::input)?);
        }
        let prices = [lambda_pos, lambda_neg].map(|it| it.or(lambda).unwrap_or(0.0));
        Ok((self.priced(loss, prices)?, lambda))
    }

    /// The problem at these prices, unless the instance states its own. An intercept has none.
    fn priced<'l>(&self, loss: &'l dyn Loss, prices: [f64; 2]) -> Result<Problem<'l>> {
        let (dim, columns) = (self.case.source.dim(), self.columns());
        let [positive, negative] =
            prices.map(|it| [vec![it; columns], vec![0.0; dim - columns]].concat());
        let mut terms: StatedTerms = self.data.stated.clone();
        terms.lambda_pos.get_or_insert(positive.into());
        terms.lambda_neg.get_or_insert(negative.into());
        if self.case.source.paper_lipschitz {
            terms.lipschitz = Some(self.mean_squared_norm()? + self.case.terms.ridge);
        }
        terms.problem(&self.data.train, loss)
    }

    /// L_f, or what stands in for it where the loss has none.
    pub fn curvature(&self, problem: &Problem<'_>) -> Result<f64> {
        match problem.lipschitz() {
            Err(eht_core::Error::NoLipschitz) => self.empty_curvature(),
            known => known.map_err(Error::input),
        }
    }

    /// For a loss with no L_f, what stands in for it: the largest curvature at the empty model.
    fn empty_curvature(&self) -> Result<f64> {
        let train = &self.data.train;
        let Some(family) = train.kind.family_with_intercept() else {
            bail!("lambda_share needs L_f; give the problem a lipschitz");
        };
        let mut curvature = [family.null_score(&train.response)];
        family.curvatures(&mut curvature, Rows::new(&train.response[..1], &[1.0]));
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

    /// Whether its targets are two classes.
    pub fn has_classes(&self) -> bool {
        matches!(&self.data.train.kind, LossKind::Family(it) if it.response() == Response::TwoClasses)
    }

    /// 0, with the best intercept.
    pub fn empty_model(&self, problem: &Problem<'_>) -> Vec<f64> {
        let mut x = vec![0.0; self.columns()];
        if let Some(family) = self.data.train.kind.family_with_intercept() {
            let [lower, upper] =
                [problem.penalty().lower(), problem.penalty().upper()].map(|it| it[x.len()]);
            x.push(family.null_score(&self.data.train.response).clamp(lower, upper));
        }
        x
    }
}
