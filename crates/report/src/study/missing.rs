//! Says in words which methods have failed and pending runs.

use super::Study;
use crate::measures::shortfall::Shortfall;
use crate::text::list;

/// How many methods a sentence names.
const MOST_NAMED: usize = 8;

impl Study<'_> {
    /// Such as "9 of 10 for mine", for each method that has failed runs on these instances.
    pub(crate) fn failed_runs(&self, instances: &[usize]) -> Option<String> {
        self.runs_by_method(instances, |shortfall| shortfall.failed)
    }

    pub(crate) fn pending_runs(&self, instances: &[usize]) -> Option<String> {
        self.runs_by_method(instances, |shortfall| shortfall.pending)
    }

    fn runs_by_method(&self, instances: &[usize], part: fn(Shortfall) -> usize) -> Option<String> {
        let mut shares = Vec::new();
        for (method, named) in self
            .design
            .methods
            .iter()
            .enumerate()
            .filter(|it| part(self.shortfall(it.0)) > 0)
        {
            let all: Shortfall = instances
                .iter()
                .filter_map(|&on| self.sample(on, method))
                .map(|it| it.shortfall())
                .sum();
            if part(all) > 0 {
                shares.push((part(all), all.planned, &named.name));
            }
        }
        let (named, others) = shares.split_at(shares.len().min(MOST_NAMED));
        let mut texts: Vec<String> = named
            .iter()
            .map(|(some, all, name)| format!("{some} of {all} for {name}"))
            .collect();
        if !others.is_empty() {
            texts.push(format!(
                "{} for the others",
                others.iter().map(|share| share.0).sum::<usize>()
            ));
        }
        (!texts.is_empty()).then(|| list(texts))
    }
}
