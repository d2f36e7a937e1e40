//! How the gain of one rival over another depends on the budget, in evaluations and in time.

use crate::experiment::design::Group;
use crate::measures::run::Cost;
use crate::measures::traces::{Readings, SHARES};
use crate::stats::{self, Estimate, mean};
use crate::study::Study;
use crate::text::{count, duration};

pub(crate) struct Request {
    /// A position among the leading groups.
    pub group: usize,
    pub rivals: [usize; 2],
    pub instances: Vec<usize>,
}

/// Two rivals at rising budgets of one cost.
pub(crate) struct Sweep<'a> {
    pub group: &'a Group,
    pub cost: Cost,
    /// The methods that name the two.
    pub methods: [usize; 2],
    /// At least two.
    pub budgets: Vec<Budget>,
}

pub(crate) struct Budget {
    /// The budget as a share of the largest one.
    pub share: f64,
    /// The mean over the instances.
    pub amount: f64,
    pub gaps: [f64; 2],
    pub gain: Estimate,
}

impl Sweep<'_> {
    pub(crate) fn in_words(&self, budget: &Budget) -> String {
        match self.cost {
            Cost::Evaluations => count(budget.amount.round() as usize, "evaluation"),
            Cost::Seconds => duration(budget.amount),
        }
    }
}

/// The tests of all the sweeps are corrected together.
pub(crate) fn sweeps<'a>(study: &'a Study, requests: &[Request]) -> Vec<Sweep<'a>> {
    let groups: Vec<&Group> = study.design.leading_groups().collect();
    let mut sweeps = Vec::new();
    for request in requests {
        let group = groups[request.group];
        let methods = request.rivals.map(|rival| group.rivals[rival][0]);
        for cost in Cost::ALL {
            if cost == Cost::Evaluations
                && !study.design.count_alike(study.plan, methods[0], methods[1])
            {
                continue;
            }
            let on = |&instance: &usize| &study.readings[&(request.group, instance)][cost as usize];
            let readings: Vec<&Readings> = request.instances.iter().map(on).collect();
            let budgets: Vec<Budget> = (0..SHARES.len())
                .filter_map(|at| budget(&readings, request.rivals, at))
                .collect();
            if budgets.len() > 1 {
                sweeps.push(Sweep {
                    group,
                    cost,
                    methods,
                    budgets,
                });
            }
        }
    }
    stats::correct(
        sweeps
            .iter_mut()
            .flat_map(|sweep| &mut sweep.budgets)
            .map(|budget| &mut budget.gain.test),
    );
    sweeps
}

/// `None` if either rival has no reading on some instance.
fn budget(readings: &[&Readings], rivals: [usize; 2], at: usize) -> Option<Budget> {
    let gaps = |rival: usize| {
        readings
            .iter()
            .map(|readings| readings.gaps[rival][at])
            .collect::<Option<Vec<f64>>>()
    };
    let (ours, theirs) = (gaps(rivals[0])?, gaps(rivals[1])?);
    Some(Budget {
        share: SHARES[at],
        amount: SHARES[at]
            * mean(
                &readings
                    .iter()
                    .map(|readings| readings.horizon)
                    .collect::<Vec<_>>(),
            )?,
        gaps: [mean(&ours)?, mean(&theirs)?],
        gain: Estimate::over_instances(
            ours.iter().zip(&theirs).map(|(ours, theirs)| theirs - ours),
        ),
    })
}
