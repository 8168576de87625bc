//! The prior of message passing: an entry of x is 0, or else normal about +μ or −μ.

use eht_core::Penalty;

use crate::squares::Squares;

/// That prior, for columns of norm 1.
#[derive(Clone, Copy)]
pub struct Mixture {
    /// The probability of a nonzero.
    pub density: f64,
    /// The share of those that lie about +μ.
    pub positive_share: f64,
    /// μ.
    pub mean: f64,
    /// The variance about ±μ.
    pub variance: f64,
}

/// What is known of x, given x plus normal noise.
pub struct Posterior {
    /// The mean of each entry.
    pub means: Vec<f64>,
    /// The sum of their variances.
    pub total_variance: f64,
    /// The prior after one step of EM.
    pub fitted_prior: Mixture,
}

impl Mixture {
    /// For `size` nonzeros that explain all of b. `spread` is the share of their mean square that is
    /// variance.
    pub fn new(squares: &Squares<'_>, size: usize, spread: f64) -> Self {
        let energy = 2.0 * squares.loss_at_zero / size as f64;
        let (mean, variance) = (((1.0 - spread) * energy).sqrt(), spread * energy);
        Self {
            density: size as f64 / squares.shape().1 as f64,
            positive_share: 0.5,
            mean,
            variance,
        }
    }

    /// `points` is x plus noise of the variance `tau`. `shifts` adds to each entry's log-odds of being
    /// nonzero, and a sign that the bounds forbid gets no weight.
    pub fn posterior(
        self,
        points: &[f64],
        tau: f64,
        shifts: &[f64],
        penalty: &Penalty,
    ) -> Posterior {
        let total = self.variance + tau;
        let log_odds = |share: f64| {
            (share * self.density / (1.0 - self.density)).ln() + 0.5 * (tau / total).ln()
        };
        let [up_odds, down_odds] = [self.positive_share, 1.0 - self.positive_share].map(log_odds);
        let variance = self.variance * tau / total;
        let (mut count, mut ups, mut sizes, mut squares, mut total_variance) =
            (0.0, 0.0, 0.0, 0.0, 0.0);
        let mut means = Vec::with_capacity(points.len());
        for (j, (&p, shift)) in points.iter().zip(shifts).enumerate() {
            let exponent = |odds: f64, mean: f64, is_allowed: bool| match is_allowed {
                true => odds + shift + 0.5 * (p * p / tau - (p - mean).powi(2) / total),
                false => f64::NEG_INFINITY,
            };
            let up = exponent(up_odds, self.mean, penalty.upper()[j] > 0.0);
            let down = exponent(down_odds, -self.mean, penalty.lower()[j] < 0.0);
            let top = up.max(down).max(0.0);
            let [zero, up, down] = [0.0, up, down].map(|exponent| (exponent - top).exp());
            let [up, down] = [up, down].map(|weight| weight / (zero + up + down));
            let [high, low] =
                [self.mean, -self.mean].map(|mean| (p * self.variance + mean * tau) / total);

            let mean = up * high + down * low;
            let square = up * (high * high + variance) + down * (low * low + variance);
            count += up + down;
            ups += up;
            sizes += up * high - down * low;
            squares += square;
            total_variance += square - mean * mean;
            means.push(mean);
        }
        let mean = sizes / count;
        let fitted_prior = Self {
            density: count / points.len() as f64,
            positive_share: ups / count,
            mean,
            variance: (squares / count - mean * mean).max(0.0),
        };
        Posterior { means, total_variance, fitted_prior }
    }
}
