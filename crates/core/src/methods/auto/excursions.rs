//! Ways out of a support that no single move improves.
//!
//! An excursion adds several coordinates, or drops and bars several, and then descends again on the
//! quadratic model. The best supports that they end at are tried on F itself.

use super::exchange::LEAST_FALL;
use super::local_model::Neighbourhood;
use super::walk::Walk;
use crate::context::Context;
use crate::error::Result;

/// The coordinates outside the support that may enter.
const CANDIDATES: usize = 128;
/// A rank after a drop counts as this many times that rank at xᵏ.
const LATER_RANKS: f64 = 2.0;
/// The numbers of coordinates that are added.
const ADDED: [usize; 5] = [2, 4, 8, 16, 32];
/// Only so many of the cheapest coordinates are dropped.
const MOST_DROPPED: usize = 20;
/// The supports that are tried, where the model is not exact.
const TRIED: usize = 8;

/// Overwrites `next` with a point of lower F than xᵏ, and returns whether it found one.
pub(super) fn make_excursions(context: &mut Context<'_>, next: &mut [f64]) -> Result<bool> {
    let Some(ranks) = best_ranks(context)? else { return Ok(false) };
    let Some(mut near) = Neighbourhood::new(context, CANDIDATES, &|j, _, _| -ranks[j])? else {
        return Ok(false);
    };
    let home = Walk::at_point(&near.model, context.problem.penalty());
    let costs = home.by_cost();
    let mut ends = ends_of(context, &home)?;
    ends.retain(|(_, support)| support != home.support());
    if context.evaluations.is_quadratic {
        ends.retain(|&(objective, _)| objective < home.objective());
    }

    let least_fall = LEAST_FALL * costs.last().map_or(0.0, |it| it.1);
    let mut least = 0.0;
    for (_, support) in ends.into_iter().take(TRIED) {
        let change = near.try_support(context, |i| support[i], f64::NEG_INFINITY)?;
        if change < least - least_fall {
            least = change;
            next.copy_from_slice(near.point());
        }
    }
    Ok(least < 0.0)
}

/// The best rank that each coordinate's slope has, at xᵏ or after one of the large drops. So the
/// candidates include those that could stand in for part of the support, which have no slope at xᵏ.
fn best_ranks(context: &mut Context<'_>) -> Result<Option<Vec<f64>>> {
    let Some(Neighbourhood { model, .. }) = Neighbourhood::of_steepest(context, 0)? else {
        return Ok(None);
    };
    let (penalty, n) = (context.problem.penalty(), context.x().len());
    let home = Walk::at_point(&model, penalty);
    let (mut ranks, mut gradient) = (vec![f64::INFINITY; n], context.gradient().to_vec());
    for dropped in [Vec::new()].into_iter().chain(large_drops(&cheapest(&home))) {
        if !dropped.is_empty() {
            context.gradient_at(&home.without(&dropped).point(n), &mut gradient)?;
        }
        let has_room = |&j: &usize| {
            if gradient[j] > 0.0 { penalty.lower()[j] < 0.0 } else { penalty.upper()[j] > 0.0 }
        };
        let mut outside =
            Vec::from_iter((0..n).filter(|&j| context.x()[j] == 0.0).filter(has_room));
        let steeper = |&a: &usize, &b: &usize| {
            gradient[b].abs().total_cmp(&gradient[a].abs()).then(a.cmp(&b))
        };
        if outside.len() > CANDIDATES {
            outside.select_nth_unstable_by(CANDIDATES, steeper);
            outside.truncate(CANDIDATES);
        }
        outside.sort_unstable_by(steeper);
        let scale = if dropped.is_empty() { 1.0 } else { LATER_RANKS };
        outside
            .into_iter()
            .enumerate()
            .for_each(|(rank, j)| ranks[j] = ranks[j].min(scale * rank as f64));
    }
    Ok(Some(ranks))
}

fn cheapest(walk: &Walk<'_>) -> Vec<usize> {
    walk.by_cost().into_iter().take(MOST_DROPPED).map(|(i, _)| i).collect()
}

/// The halves of a list, cut in two ways, and all of it but the last.
fn large_drops(places: &[usize]) -> [Vec<usize>; 5] {
    let (first, second) = places.split_at(places.len() / 2);
    let alternate = |from: usize| Vec::from_iter(places.iter().copied().skip(from).step_by(2));
    let all_but_last = places[..places.len().saturating_sub(1)].to_vec();
    [first.to_vec(), second.to_vec(), alternate(0), alternate(1), all_but_last]
}

/// Each support that an excursion ends at, with its F by the model, from the least on.
fn ends_of(context: &Context<'_>, home: &Walk<'_>) -> Result<Vec<(f64, Vec<bool>)>> {
    let mut ends: Vec<(f64, Vec<bool>)> = Vec::new();
    let mut finish = |walk: &mut Walk<'_>, barred: &[usize]| {
        walk.descend(context, barred)?;
        if ends.iter().all(|(_, support)| support != walk.support()) {
            ends.push((walk.objective(), walk.support().to_vec()));
        }
        Result::Ok(())
    };
    let (mut grown, mut added) = (home.clone(), 0);
    for count in ADDED {
        (added..count).for_each(|_| grown.add_best());
        added = count;
        finish(&mut grown.clone(), &[])?;
    }
    let cheapest = cheapest(home);
    finish(&mut home.without(&cheapest), &[])?;
    for barred in large_drops(&cheapest).iter().map(Vec::as_slice).chain(cheapest.chunks(2)) {
        let mut walk = home.without(barred);
        finish(&mut walk, barred)?;
        finish(&mut walk, &[])?;
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(ends)
}
