//! The queueing limits of Marianov and Serra (1998), as a capacity on each site.

use crate::error::{Error, require};

const MINUTES_PER_DAY: f64 = 1440.0;

/// The congestion that an M/M/1 site may reach.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum QueueLimit {
    /// At most this many in the queue (`b`).
    Length(u32),
    /// A wait of at most this many minutes (`τ`).
    Wait(f64),
}

impl QueueLimit {
    /// The demand that a site can take and still meet the limit with probability `alpha`, when it
    /// serves `service_rate` (`μ`) a day and each unit of demand brings `arrival_factor` (`f`)
    /// arrivals a day.
    pub fn capacity(
        self,
        service_rate: f64,
        arrival_factor: f64,
        alpha: f64,
    ) -> Result<f64, Error> {
        require!(
            service_rate > 0.0 && service_rate.is_finite(),
            "the service rate must be above 0, not {service_rate}"
        );
        require!(
            arrival_factor > 0.0 && arrival_factor.is_finite(),
            "the arrival factor must be above 0, not {arrival_factor}"
        );
        require!(
            alpha > 0.0 && alpha < 1.0,
            "alpha is a probability between 0 and 1, such as 0.9, not {alpha}"
        );
        let rate = match self {
            Self::Length(length) => {
                service_rate * libm::pow(1.0 - alpha, 1.0 / (f64::from(length) + 2.0))
            }
            Self::Wait(minutes) => {
                require!(
                    minutes > 0.0 && minutes.is_finite(),
                    "the wait must be above 0 minutes, not {minutes}"
                );
                // The papers leave out the conversion of the wait to days, but their values need
                // it.
                let idle_need = -MINUTES_PER_DAY / minutes * libm::log(1.0 - alpha);
                require!(
                    idle_need < service_rate,
                    "no site can keep the wait under {minutes} minutes with probability {alpha}: \
                     that takes a service rate above {idle_need:.1} a day, and it is \
                     {service_rate}"
                );
                service_rate - idle_need
            }
        };
        Ok(rate / arrival_factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capacities_match_the_benchmark() {
        assert_eq!(
            QueueLimit::Wait(49.0)
                .capacity(96.0, 0.01, 0.90)
                .unwrap()
                .floor(),
            2833.0
        );
        assert_eq!(
            QueueLimit::Length(0)
                .capacity(96.0, 0.01, 0.85)
                .unwrap()
                .floor(),
            3718.0
        );
    }

    #[test]
    fn a_wait_that_an_idle_site_misses_is_refused() {
        let error = QueueLimit::Wait(5.0).capacity(96.0, 0.01, 0.9).unwrap_err();
        assert!(
            error.to_string().contains("service rate above 663.1"),
            "{error}"
        );
    }
}
