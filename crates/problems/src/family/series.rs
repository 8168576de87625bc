//! Exponentials and logarithms of eight numbers at once, to a few units in the last place.
//!
//! The SIMD library has no exp or log. Each is reduced to a short range, and summed as a series:
//!
//! > e⁻ᵗ = 2ᵏ·Σ xⁿ/n! with |x| ≤ ½ ln 2, and ln(1 + u) = 2·Σ z²ⁿ⁺¹/(2n + 1) with z = u/(2 + u).

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use eht_linalg::vectorised;
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

pub(super) const LANES: usize = 8;
/// Past this t, e⁻ᵗ is under 10⁻²⁹⁹ and counts as 0, since subnormal numbers are slow.
const VANISHING_POINT: f64 = 690.0;
/// Adding this rounds to a whole number, which then stands in the low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// ln 2 in two parts. The first is so short that its multiples are exact.
const LN_2_HIGH: f64 = 744_261_117.0 / (1_u64 << 30) as f64;
const LN_2_LOW: f64 = 8.893_134_238_886_677e-10;

/// 1/k!, for eˣ where |x| ≤ ½ ln 2.
const EXP_SERIES: [f64; 14] = {
    let (mut terms, mut k) = ([1.0; 14], 1);
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// 2/(2k + 1), for ln((1 + z)/(1 − z))/z as a series in z², where |z| ≤ 0.172.
const LOG_SERIES: [f64; 10] = {
    let (mut terms, mut k) = ([0.0; 10], 0);
    while k < terms.len() {
        terms[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

/// e⁻ᵗ for t ≥ −690, as 2ᵏ·eˣ with a small x. NaN stays NaN.
#[inline(always)]
pub(super) fn exp_of_minus<S: Simd>(t: f64x8<S>) -> f64x8<S> {
    let rounded = t.mul_add(-LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    let x = k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, -t));
    let exponent: u64x8<S> = (rounded.to_bits() + 1023) << 52;
    let power = series(x, &EXP_SERIES) * f64x8::from_bits(exponent);
    t.simd_gt(VANISHING_POINT).select(f64x8::splat(t.simd, 0.0), power)
}

/// ln(1 + u) for u from 0 to 1. Above √2, 1 + u is halved first.
#[inline(always)]
pub(super) fn log_of_one_plus<S: Simd>(u: f64x8<S>) -> f64x8<S> {
    let halved =
        u.simd_gt(SQRT_2 - 1.0).select(f64x8::splat(u.simd, 1.0), f64x8::splat(u.simd, 0.0));
    let z = (u - halved) / (u + halved + 2.0);
    z.mul_add(series(z * z, &LOG_SERIES), halved * LN_2)
}

/// eᶻ, which stops growing near 10³⁰⁰, so that a weight of 0 still cancels it.
#[inline(always)]
pub(super) fn exp<S: Simd>(z: f64x8<S>) -> f64x8<S> {
    exp_of_minus(-z.simd_gt(VANISHING_POINT).select(f64x8::splat(z.simd, VANISHING_POINT), z))
}

/// ln x, as k·ln 2 + ln(1 + u) for x = 2ᵏ(1 + u). It is finite at 0, so that 0·ln 0 is 0.
#[inline(always)]
pub(super) fn log<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let bits: u64x8<S> = x.to_bits();
    let k = f64x8::from_bits((bits >> 52) + ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let mantissa = f64x8::from_bits(((bits << 12) >> 12) + 1_f64.to_bits());
    k.mul_add(LN_2, log_of_one_plus(mantissa - 1.0))
}

/// Replaces each z by eᶻ.
pub(super) fn exponentiate(values: &mut [f64]) {
    vectorised!(simd => for first in (0..values.len()).step_by(LANES) {
        store(exp(load(simd, values, first)), values, first);
    });
}

/// Σ wᵢ·ln xᵢ.
pub(super) fn weighted_logs(values: &[f64], weights: &[f64]) -> f64 {
    vectorised!(simd => {
        let mut total = f64x8::splat(simd, 0.0);
        for first in (0..values.len()).step_by(LANES) {
            total += load(simd, weights, first) * log(load(simd, values, first));
        }
        total.reduce_sum()
    })
}

/// Horner's rule on the even and the odd terms apart, so that the two run side by side.
#[inline(always)]
fn series<S: Simd>(x: f64x8<S>, terms: &[f64]) -> f64x8<S> {
    let (&[even, odd], earlier) = terms.as_chunks().0.split_last().expect("a series has terms");
    let (mut even, mut odd) = (f64x8::splat(x.simd, even), f64x8::splat(x.simd, odd));
    let square = x * x;
    for &[even_term, odd_term] in earlier.iter().rev() {
        (even, odd) = (even.mul_add(square, even_term), odd.mul_add(square, odd_term));
    }
    odd.mul_add(x, even)
}

/// Eight entries from `first` on. Past the end they are 0, so a missing row has no weight.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f64], first: usize) -> f64x8<S> {
    match values[first..].first_chunk::<LANES>() {
        Some(chunk) => f64x8::from_slice(simd, chunk),
        None => f64x8::from_fn(simd, |lane| values.get(first + lane).copied().unwrap_or(0.0)),
    }
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: f64x8<S>, values: &mut [f64], first: usize) {
    let rest = &mut values[first..];
    match rest.first_chunk_mut::<LANES>() {
        Some(chunk) => lanes.store_slice(chunk),
        None => rest.copy_from_slice(&lanes.as_slice()[..rest.len()]),
    }
}
