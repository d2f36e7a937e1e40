//! Whether our runs of an algorithm agree with the results that its paper prints.

use crate::measures::measure::Measure;
use crate::stats::{self, Moments, Test, mean, median, snap, welch};
use crate::study::Study;

/// One of our methods against the published results of the same algorithm.
pub(crate) struct Agreement {
    pub method: usize,
    /// The instances that have a published mean, ascending.
    pub on: Vec<OnInstance>,
}

#[derive(Clone, Copy)]
pub(crate) struct OnInstance {
    pub instance: usize,
    /// How much better our mean is, in percent of the published one.
    pub difference: f64,
    /// Our standard deviation over the published one, if that is above zero.
    pub stdev_ratio: Option<f64>,
    /// Welch's test, with Holm's correction over the method's instances. It needs the published
    /// standard deviation and number of runs.
    pub test: Option<Test>,
}

/// The agreement over some instances.
pub(crate) struct Totals {
    pub instances: usize,
    /// The mean of the differences, and of their sizes.
    pub difference: f64,
    pub distance: f64,
    /// The median of the ratios.
    pub stdev_ratio: Option<f64>,
    pub tested: usize,
    pub rejected: usize,
}

impl Agreement {
    /// `None` if none of the instances has both our runs and a published mean.
    pub(crate) fn of(study: &Study, method: usize, instances: &[usize]) -> Option<Agreement> {
        let mut on: Vec<OnInstance> = instances
            .iter()
            .filter_map(|&instance| OnInstance::of(study, method, instance))
            .collect();
        stats::correct(on.iter_mut().map(|it| &mut it.test));
        (!on.is_empty()).then_some(Agreement { method, on })
    }

    pub(crate) fn instances(&self) -> Vec<usize> {
        self.on.iter().map(|it| it.instance).collect()
    }

    pub(crate) fn totals(&self) -> Totals {
        self.totals_on(&self.instances())
    }

    /// `instances` ascend.
    pub(crate) fn totals_on(&self, instances: &[usize]) -> Totals {
        let on = || {
            self.on
                .iter()
                .filter(|it| instances.binary_search(&it.instance).is_ok())
        };
        let average = |figure: fn(&OnInstance) -> f64| {
            snap(mean(&on().map(figure).collect::<Vec<_>>()).unwrap_or_default())
        };
        let ratios: Vec<f64> = on().filter_map(|it| it.stdev_ratio).collect();
        Totals {
            instances: on().count(),
            difference: average(|it| it.difference),
            distance: average(|it| it.difference.abs()),
            stdev_ratio: (!ratios.is_empty()).then(|| median(&ratios)),
            tested: on().filter(|it| it.test.is_some()).count(),
            rejected: on().filter(|it| it.is_rejected()).count(),
        }
    }
}

impl OnInstance {
    fn of(study: &Study, method: usize, instance: usize) -> Option<OnInstance> {
        let (sample, published) = (
            study.sample(instance, method)?,
            study.counterpart(instance, method)?,
        );
        let (ours, theirs) = (&sample.summary, &published.result);
        let test = || {
            let own = Moments {
                mean: ours.mean?,
                stdev: ours.stdev?,
                runs: sample.runs.len() as f64,
            };
            let printed = Moments {
                mean: theirs.mean?,
                stdev: theirs.stdev?,
                runs: published.runs? as f64,
            };
            welch(own, printed)
        };
        let stdevs = ours.stdev.zip(theirs.stdev.filter(|&it| it > 0.0));
        Some(OnInstance {
            instance,
            difference: Measure::VsPublished.of(sample, Some(published))?,
            stdev_ratio: stdevs.map(|(ours, theirs)| ours / theirs),
            test: test(),
        })
    }

    /// Whether our mean differs significantly from the published one.
    pub(crate) fn is_rejected(&self) -> bool {
        self.test.is_some_and(|test| test.side() != 0.0)
    }
}
