//! The optimum of each size, by trying every support. Least squares is solved with 32 digits.

use eht_linalg::QuadraticModel;
use twofloat::TwoFloat;

use super::problems::Case;

/// F at a point, which must be allowed.
pub fn objective(case: &Case, entries: &[(usize, f64)], size: usize) -> f64 {
    let mut x = vec![TwoFloat::from(0.0); case.a.len()];
    entries.iter().for_each(|&(j, value)| x[j] = value.into());
    let (count, value) = judge(case, &x).expect("the point is in the box");
    assert!(count <= size);
    value
}

/// The least F with at most each number of counted nonzeros.
pub fn optima(case: &Case) -> Vec<f64> {
    let mut optima = vec![f64::INFINITY; case.a.len() + 1];
    let gram = gram(case);
    let choices: Vec<_> = (0..case.a.len()).map(|j| ranges(case, j)).collect();
    for mut number in 0..choices.iter().map(Vec::len).product() {
        let pick = |choices: &Vec<(f64, f64)>| {
            let range = choices[number % choices.len()];
            number /= choices.len();
            range
        };
        let ranges: Vec<_> = choices.iter().map(pick).collect();
        let x = if case.family.is_quadratic() {
            squares(&gram, &ranges)
        } else {
            Some(newton(case, &ranges))
        };
        if let Some((count, value)) = x.and_then(|x| judge(case, &x)) {
            optima[count..].iter_mut().for_each(|least| *least = least.min(value));
        }
    }
    optima
}

/// The same up to three counted nonzeros, for least squares with no box. Any kept column is the last.
pub fn small_optima(case: &Case) -> Vec<f64> {
    let (gram, n) = (gram(case), case.a.len());
    let kept = Vec::from_iter((n - 1..n).filter(|&j| case.columns[j].is_kept()));
    let (mut supports, mut optima) = (vec![Vec::new()], vec![f64::INFINITY; 4]);
    while let Some(chosen) = supports.pop() {
        let places = [&chosen[..], &kept, &[n]].concat();
        let part =
            Vec::from_iter(places.iter().map(|&i| places.iter().map(|&j| gram[i][j]).collect()));
        if let Some(x) = squares(&part, &vec![(f64::NEG_INFINITY, f64::INFINITY); places.len() - 1])
        {
            let explained = sum(x.iter().zip(&places).map(|(x, &j)| *x * gram[j][n]));
            let prices: f64 = chosen.iter().map(|&j| case.columns[j].prices.0).sum();
            let value = 0.5 * (gram[n][n] - explained).hi() + prices;
            optima[chosen.len()..].iter_mut().for_each(|least| *least = least.min(value));
        }
        let earlier = 0..chosen.last().copied().unwrap_or(n - kept.len());
        supports.extend(earlier.filter(|_| chosen.len() < 3).map(|j| [&chosen[..], &[j]].concat()));
    }
    optima
}

/// For least squares a coordinate is at 0, at a bound, or loose. Otherwise it is 0 or has a sign.
fn ranges(case: &Case, j: usize) -> Vec<(f64, f64)> {
    let column = &case.columns[j];
    let (lower, upper) = column.bounds;
    let mut ranges = vec![(lower, upper)];
    if case.family.is_quadratic() {
        let ends = [lower, upper].into_iter().filter(|end| end.is_normal());
        ranges.extend(ends.map(|end| (end, end)));
    } else if column.prices.0 != column.prices.1 {
        ranges = vec![(lower, 0.0), (0.0, upper)];
    }
    if (lower..=upper).contains(&0.0)
        && (j < case.a.len() - 1 || case.family.is_quadratic() || !column.is_kept())
    {
        ranges.push((0.0, 0.0));
    }
    ranges
}

/// The counted nonzeros and F, if the point is in the box.
fn judge(case: &Case, x: &[TwoFloat]) -> Option<(usize, f64)> {
    let (mut count, mut value) = (0, 0.0);
    for (column, x) in case.columns.iter().zip(x.iter().map(TwoFloat::hi)) {
        (column.bounds.0..=column.bounds.1).contains(&x).then_some(())?;
        count += usize::from(column.is_counted && x != 0.0);
        value += column.price(x) + 0.5 * column.ridge * x * x;
    }
    for (i, (&y, w)) in case.targets.iter().zip(&case.weights).enumerate() {
        let score = sum(case.a.iter().zip(x).filter(|it| it.1.hi() != 0.0).map(|(a, x)| *x * a[i]));
        let (z, residual) = (score.hi(), (score - y).hi().abs());
        value += w * match case.family.name() {
            "logistic" => (-y * z).max(0.0) + (-z.abs()).exp().ln_1p(),
            "poisson" if y == 0.0 => z.exp(),
            "poisson" => y * ((z - y.ln()).exp_m1() - (z - y.ln())),
            "huber" if residual > 1.345 => 1.345 * residual - 0.5 * 1.345 * 1.345,
            _ => 0.5 * residual.powi(2),
        };
    }
    Some((count, value))
}

fn sum(terms: impl Iterator<Item = TwoFloat>) -> TwoFloat {
    terms.fold(0.0.into(), |sum, term| sum + term)
}

/// The Gram matrix of the columns and the targets, with the ridge.
fn gram(case: &Case) -> Vec<Vec<TwoFloat>> {
    let vectors: Vec<_> = case.a.iter().chain([&case.targets]).collect();
    let product = |u: &[f64], v: &[f64]| {
        sum((0..u.len()).map(|i| TwoFloat::new_mul(u[i], v[i]) * case.weights[i]))
    };
    let mut gram: Vec<Vec<_>> =
        vectors.iter().map(|u| vectors.iter().map(|v| product(u, v)).collect()).collect();
    case.columns.iter().enumerate().for_each(|(j, column)| gram[j][j] += column.ridge);
    gram
}

/// By elimination on the normal equations. `None` if the loose columns are dependent to rounding.
fn squares(gram: &[Vec<TwoFloat>], ranges: &[(f64, f64)]) -> Option<Vec<TwoFloat>> {
    let (n, is_loose) = (ranges.len(), |&j: &usize| ranges[j].0 < ranges[j].1);
    let loose: Vec<usize> = (0..n).filter(is_loose).collect();
    let mut x: Vec<TwoFloat> =
        (0..n).map(|j| if is_loose(&j) { 0.0 } else { ranges[j].0 }.into()).collect();
    let row = |&i: &usize| {
        let fixed = (0..n).filter(|&j| x[j].hi() != 0.0).map(|j| gram[i][j] * x[j]);
        loose.iter().map(|&j| gram[i][j]).chain([gram[i][n] - sum(fixed)]).collect()
    };
    let (k, mut system): (_, Vec<Vec<_>>) = (loose.len(), loose.iter().map(row).collect());
    for p in 0..k {
        let (done, later) = system.split_at_mut(p + 1);
        let pivot = &mut done[p];
        (pivot[p].hi() > 1e-26).then_some(())?;
        // The library's own quotient has only 16 digits, so Newton's step doubles them.
        let rough = TwoFloat::from(1.0 / pivot[p].hi());
        let inverse = rough + rough * (1.0 - rough * pivot[p]);
        for (i, row) in (p + 1..).zip(later) {
            let factor = pivot[i] * inverse;
            (i..=k).for_each(|j| row[j] -= factor * pivot[j]);
        }
        pivot[p] = inverse;
    }
    for (p, row) in system.iter().enumerate().rev() {
        x[loose[p]] = (row[k] - sum((p + 1..k).map(|j| row[j] * x[loose[j]]))) * row[p];
    }
    Some(x)
}

/// A good point in the ranges. Any point's F is enough to catch a bound that is over it.
fn newton(case: &Case, ranges: &[(f64, f64)]) -> Vec<TwoFloat> {
    let (n, rows) = (ranges.len(), case.problem().rows);
    let scores = |x: &[f64]| -> Vec<f64> {
        (0..rows.targets.len()).map(|i| (0..n).map(|j| case.a[j][i] * x[j]).sum()).collect()
    };
    let ridge = |j: usize| case.columns[j].ridge;
    let value = |x: &[f64]| {
        case.family.value(&scores(x), rows)
            + (0..n).map(|j| 0.5 * ridge(j) * x[j] * x[j]).sum::<f64>()
    };
    let mut x: Vec<f64> = ranges.iter().map(|range| 0_f64.clamp(range.0, range.1)).collect();
    for _ in 0..60 {
        let (mut slopes, mut curvatures, before) = (scores(&x), scores(&x), value(&x));
        case.family.slopes(&mut slopes, rows);
        case.family.curvatures(&mut curvatures, rows);
        if case.family.threshold().is_some() {
            // With no curvature in most rows, Newton's method would not move.
            curvatures.iter_mut().zip(&case.weights).for_each(|(c, w)| *c = c.max(0.02 * w));
        }
        let slope = |j: usize| {
            case.a[j].iter().zip(&slopes).map(|(a, s)| a * s).sum::<f64>() + ridge(j) * x[j]
        };
        let entry = |j: usize, k: usize| {
            let terms = (0..slopes.len()).map(|i| case.a[j][i] * case.a[k][i] * curvatures[i]);
            terms.sum::<f64>() + if j == k { ridge(j) } else { 0.0 }
        };
        let hessian = (0..n).map(|j| (0..n).map(|k| entry(j, k)).collect()).collect();
        let gradient = (0..n).map(slope).collect();
        let model = QuadraticModel {
            columns: Vec::new(),
            x: x.clone(),
            value: 0.0,
            gradient,
            hessian,
            root: None,
        };
        let halve =
            |far: &Vec<f64>| Some(far.iter().zip(&x).map(|(far, x)| 0.5 * (far + x)).collect());
        let mut points = std::iter::successors(Some(model.minimiser(ranges)), halve).take(12);
        let Some(lower) = points.find(|point| value(point) < before - 1e-13) else { break };
        x = lower;
    }
    x.into_iter().map(TwoFloat::from).collect()
}
