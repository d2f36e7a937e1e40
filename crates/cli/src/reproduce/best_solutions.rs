//! The best solution of each PMCLAP benchmark instance, in the form of `solve --json`.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use coverlab_data::Instance;
use coverlab_runner::{Plan, Record, Store};
use coverlab_solver::Problem;
use serde_json::Value;

use crate::console::write_file;
use crate::solve::Figures;

/// The tags of the papers' networks.
const NETWORKS: [&str; 3] = ["30", "324", "818"];

pub fn write(plans: &[Plan], store: &Store, folder: &Path) -> Result<()> {
    // Each instance's best run, with the least bound that any of its runs proved.
    let mut best: BTreeMap<&str, (&Instance, Record)> = BTreeMap::new();
    for plan in plans {
        for job in plan.jobs() {
            let instance = &plan.instances[plan.cells[job.cell].instance];
            if instance.published.is_empty() || !NETWORKS.contains(&&*instance.tags["network"]) {
                continue;
            }
            let Some(record) = store.read(&job.key)? else {
                continue;
            };
            let (_, kept) = best
                .entry(&instance.name)
                .or_insert_with(|| (instance, record.clone()));
            let upper_bound = kept
                .upper_bound
                .into_iter()
                .chain(record.upper_bound)
                .reduce(f64::min);
            if (record.objective, kept.seconds) > (kept.objective, record.seconds) {
                *kept = record;
            }
            kept.upper_bound = upper_bound;
        }
    }
    for (name, (instance, record)) in best {
        let (file, problem) = (folder.join(format!("{name}.json")), &instance.problem);
        let Record {
            objective,
            upper_bound,
            evaluations,
            seconds,
            stop_reason,
            solution,
            ..
        } = record;
        let gap = upper_bound.map_or(f64::INFINITY, |bound| bound - objective);
        // A longer run may have left a better one.
        if standing(&file, problem)
            .is_none_or(|(old_objective, old_gap)| (objective, old_gap) > (old_objective, gap))
        {
            anyhow::ensure!(
                problem.verify(&solution)? == objective,
                "the stored best of {name} does not verify"
            );
            let figures = Figures {
                objective,
                bound: upper_bound,
                evaluations,
                seconds,
                stop_reason,
            };
            write_file(
                &file,
                format!("{}\n", figures.with_answer(problem, &solution)),
            )?;
        }
    }
    Ok(())
}

/// The verified objective of a file that is there already, and its gap.
fn standing(file: &Path, problem: &Problem) -> Option<(f64, f64)> {
    let answer: Value = serde_json::from_slice(&std::fs::read(file).ok()?).ok()?;
    let objective = problem.verify(&problem.read_answer(&answer).ok()?).ok()?;
    Some((
        objective,
        answer["upper_bound"]
            .as_f64()
            .map_or(f64::INFINITY, |bound| bound - objective),
    ))
}
