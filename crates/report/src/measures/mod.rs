//! Measures one run, and the runs of one method on one instance. Nothing here compares two methods.
//!
//! `goal` measures a gap and `terms` words it, each by the objective's sense. `run` and `traces`
//! read single runs, `sample` and `aggregates` summarise them over the seeds, and `shortfall`
//! counts those that are lacking. `measure` lists the figures that a table can show.

pub(crate) mod aggregates;
pub(crate) mod goal;
pub(crate) mod measure;
pub(crate) mod run;
pub(crate) mod sample;
pub(crate) mod shortfall;
pub(crate) mod terms;
pub(crate) mod traces;
