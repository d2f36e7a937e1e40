//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): the acceptance rule, and cooling.
//!
//! By the rule of Metropolis et al. (1953), a move that loses `Δ` at the temperature `T` is
//! accepted with the probability `exp(-Δ / T)`. Each use of the rule takes one draw from the
//! generator.

use super::Rng;

/// A loss of this many times the temperature is accepted once in 22,000 trials, which is not worth
/// a draw.
const HOPELESS: f64 = 10.0;

/// A temperature, in the unit of the losses that it weighs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Temperature(pub(crate) f64);

impl Temperature {
    /// Whether to accept a move that has been scored.
    #[inline]
    pub(crate) fn accepts(self, loss: f64, rng: &mut Rng) -> bool {
        rng.chance(libm::exp(-loss / self.0))
    }

    /// Draws the greatest loss to accept, by the Metropolis rule, before the move is scored. A move
    /// can give up once it loses more.
    #[inline]
    pub(crate) fn tolerance(self, rng: &mut Rng) -> i64 {
        (-self.0 * libm::log(1.0 - rng.unit())) as i64
    }

    /// Whether a hot loop may reject a loss without a draw.
    #[inline]
    pub(crate) fn is_hopeless(self, loss: f64) -> bool {
        loss >= HOPELESS * self.0
    }
}

/// Geometric cooling: the factor by which the temperature falls in a `share` of the way from
/// `start` to `end`.
pub(crate) fn cooling(start: f64, end: f64, share: f64) -> f64 {
    libm::pow(end / start, share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_accept_a_loss_as_often_as_metropolis_says() {
        let (rng, temperature) = (&mut Rng::new(1), Temperature(40.0));
        for loss in [0, 10, 40, 120] {
            let expected = 100_000.0 * (-loss as f64 / 40.0).exp();
            let accepted = (0..100_000)
                .filter(|_| temperature.accepts(loss as f64, rng))
                .count();
            let tolerated = (0..100_000)
                .filter(|_| loss <= temperature.tolerance(rng))
                .count();
            for count in [accepted, tolerated] {
                assert!(
                    (count as f64 - expected).abs() < 600.0,
                    "loss {loss}: {count} against {expected}"
                );
            }
        }
    }

    #[test]
    fn at_zero_no_loss_is_accepted() {
        let (rng, frozen) = (&mut Rng::new(1), Temperature(0.0));
        assert!(
            !frozen.accepts(1e-9, rng) && frozen.is_hopeless(1e-9) && frozen.tolerance(rng) == 0
        );
    }
}
