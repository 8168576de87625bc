//! Coordinate descent on the envelopes, for a quadratic model on a few columns.

use eht_linalg::descent_cycle;

use super::envelope::Envelope;
use crate::worker::work_of;

const MOST_SWEEPS: usize = 100;
const MOST_MULTIPLIERS: usize = 12;
/// The multiplier is right once the shares sum to the places within this.
const PLACES_TOLERANCE: f64 = 0.02;

/// The model on a *working set* of columns. Its gradient follows x.
#[derive(Clone)]
pub(super) struct Descent<'a> {
    pub hessian: &'a [Vec<f64>],
    pub x: Vec<f64>,
    pub gradient: Vec<f64>,
    /// How far the model has risen since the start.
    pub change: f64,
    pub work: u64,
}

impl Descent<'_> {
    /// Sweeps until no coordinate gains more than `least_gain`.
    pub fn run(&mut self, envelopes: &[Envelope], least_gain: f64) {
        for _ in 0..MOST_SWEEPS {
            let (mut most_gain, mut moves) = (0.0_f64, 0);
            let Self { hessian, x, gradient, change, .. } = self;
            let prox = |i: usize, pull: f64| match hessian[i][i] {
                curvature if curvature > 0.0 => envelopes[i].step(pull, curvature),
                _ => envelopes[i].step(0.0, 1.0),
            };
            descent_cycle(hessian, x, gradient, prox, |i, step, slope| {
                let curvature = hessian[i][i];
                *change += step * (slope + 0.5 * curvature * step);
                (most_gain, moves) = (most_gain.max(0.5 * curvature * step * step), moves + 1);
            });
            self.work += 8 * self.x.len() as u64 + work_of(moves * (self.x.len() + 60));
            if most_gain <= least_gain {
                return;
            }
        }
    }

    /// Runs with one multiplier after another, until the columns that `need_place` fill the places.
    /// Returns the last, and its envelopes. `guess` is above 0.
    pub fn run_within(
        &mut self,
        envelopes_at: impl Fn(f64) -> Vec<Envelope>,
        (need_place, places): (&[usize], usize),
        (mut multiplier, guess): (f64, f64),
        least_gain: f64,
    ) -> (f64, Vec<Envelope>) {
        // The nearest multipliers so far that were too low and too high, with the excess of places.
        let (mut low, mut high) = (None, None);
        let mut tries_left = MOST_MULTIPLIERS;
        loop {
            let envelopes = envelopes_at(multiplier);
            self.run(&envelopes, least_gain);
            let filled: f64 =
                need_place.iter().map(|&i| envelopes[i].share(self.x[i]).min(1.0)).sum();
            let excess = filled - places as f64;
            tries_left -= 1;
            if excess.abs() <= PLACES_TOLERANCE
                || (excess < 0.0 && multiplier == 0.0)
                || tries_left == 0
            {
                return (multiplier, envelopes);
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = Some((multiplier, excess));
            // Far from the answer, the shares fall about as the multiplier's square root rises.
            let factor = (filled / (places as f64).max(0.5)).powi(3).clamp(0.1, 10.0);
            multiplier = match (low, high) {
                (Some((a, over)), Some((b, under))) => {
                    a + (b - a) * (over / (over - under)).clamp(0.2, 0.8)
                }
                _ if multiplier == 0.0 => guess,
                _ if excess < 0.0 && tries_left == MOST_MULTIPLIERS / 2 => 0.0,
                _ if excess < 0.0 => multiplier * factor.min(0.9),
                _ => multiplier * factor.max(1.1),
            };
        }
    }
}
