//! The queueing limits of Marianov and Serra (1998), as a capacity on each site.

use crate::error::{Error, require};

const MINUTES_PER_DAY: f64 = 1440.0;
const MAX_SERVERS: u32 = 10_000;
/// Enough halvings to settle every bit of a load.
const HALVINGS: usize = 80;

/// The congestion that a site may reach.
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
        self.capacity_with_servers(1, service_rate, arrival_factor, alpha)
    }

    /// Like [`capacity`](Self::capacity), for an M/M/m site, in which `servers` share one queue and
    /// each has the `service_rate`. A wait includes the service, as it does with one server.
    pub fn capacity_with_servers(
        self,
        servers: u32,
        service_rate: f64,
        arrival_factor: f64,
        alpha: f64,
    ) -> Result<f64, Error> {
        require!(
            (1..=MAX_SERVERS).contains(&servers),
            "a site has from 1 to {MAX_SERVERS} servers, not {servers}"
        );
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
        if servers == 1 {
            return Ok(rate / arrival_factor);
        }
        let (mut low, mut high) = (0.0, f64::from(servers));
        for _ in 0..HALVINGS {
            let load = f64::midpoint(low, high);
            if self.chance_of_excess(servers, load, service_rate) <= 1.0 - alpha {
                low = load;
            } else {
                high = load;
            }
        }
        Ok(low * service_rate / arrival_factor)
    }

    /// The probability that the limit is passed, when the arrivals keep `load` servers busy.
    fn chance_of_excess(self, servers: u32, load: f64, service_rate: f64) -> f64 {
        // Erlang's loss formula by its recurrence, and from that his chance that all are busy.
        let mut blocked = 1.0;
        for server in 1..=servers {
            blocked = load * blocked / (f64::from(server) + load * blocked);
        }
        let utilisation = load / f64::from(servers);
        let all_busy = blocked / (1.0 - utilisation * (1.0 - blocked));
        match self {
            Self::Length(length) => all_busy * libm::pow(utilisation, f64::from(length) + 1.0),
            Self::Wait(minutes) => {
                // In mean times of service. One who must queue does so for an exponential time with
                // the rate `spare`, and is then served.
                let time = minutes / MINUTES_PER_DAY * service_rate;
                let spare = f64::from(servers) - load;
                let apart = (spare - 1.0).abs().max(f64::MIN_POSITIVE.sqrt());
                let served_late =
                    libm::exp(-time * spare.min(1.0)) * -libm::expm1(-time * apart) / apart;
                libm::exp(-time) + all_busy * served_late
            }
        }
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

    /// The shares of the arrivals at a simulated site that find at most `length` in the queue, and
    /// that leave within `days`.
    fn simulated(servers: u32, arrivals: f64, service: f64, length: u32, days: f64) -> [f64; 2] {
        const ARRIVALS: usize = 600_000;
        let mut rng = crate::util::Rng::new(servers.into());
        let mut exponential = |rate: f64| -(1.0 - rng.unit()).ln() / rate;
        let (mut free_at, mut now) = (vec![0.0_f64; servers as usize], 0.0);
        let (mut starts, mut kept) = (std::collections::VecDeque::new(), [0, 0]);
        for _ in 0..ARRIVALS {
            now += exponential(arrivals);
            while starts.front().is_some_and(|&start| start <= now) {
                starts.pop_front();
            }
            kept[0] += usize::from(starts.len() <= length as usize);
            let first = free_at.iter_mut().min_by(|a, b| a.total_cmp(b)).unwrap();
            starts.push_back(first.max(now));
            *first = first.max(now) + exponential(service);
            kept[1] += usize::from(*first - now <= days);
        }
        kept.map(|count| count as f64 / ARRIVALS as f64)
    }

    #[test]
    fn at_its_capacity_a_simulated_queue_meets_the_limit_as_often_as_asked() {
        for (servers, length, minutes, alpha) in [
            (1, 1, 49.0, 0.9),
            (2, 0, 40.0, 0.85),
            (3, 2, 60.0, 0.95),
            (8, 3, 38.0, 0.9),
        ] {
            let limits = [QueueLimit::Length(length), QueueLimit::Wait(minutes)];
            for (at, limit) in limits.into_iter().enumerate() {
                let capacity = limit.capacity_with_servers(servers, 96.0, 0.01, alpha);
                let arrivals = 0.01 * capacity.unwrap();
                let met = simulated(servers, arrivals, 96.0, length, minutes / 1440.0)[at];
                assert!((met - alpha).abs() < 0.006, "{servers} {limit:?}: {met}");
            }
        }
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
