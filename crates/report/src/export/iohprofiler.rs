//! Writes traces in the format that IOHanalyzer and iohinspector read.

use std::path::Path;

use coverlab_runner::{Job, Plan, StagedFiles};
use coverlab_solver::Sense;
use serde_json::{Value, json};

use crate::Error;
use crate::experiment::design::Design;
use crate::measures::goal::{Goal, worst_objective};
use crate::measures::run::Run;
use crate::study::Origin;
use crate::text::FileNames;

const FORMAT_VERSION: &str = "0.3.23";

pub(crate) fn export(
    plan: &Plan,
    out: &Path,
    read: impl Fn(&Job) -> Result<Option<(Run, Origin)>, Error>,
) -> Result<(), Error> {
    if plan.instances.len() > i16::MAX as usize {
        return Err(Error::Export(format!(
            "the IOHprofiler format holds at most {} instances",
            i16::MAX
        )));
    }
    let design = Design::of(plan);
    let mut names = FileNames::default();
    let folders: Vec<_> = design
        .methods
        .iter()
        .map(|method| out.join(names.claim(&method.name)))
        .collect();
    let mut jobs: Vec<Job> = plan.jobs().collect();
    jobs.sort_by_key(|job| (job.cell, job.seed));
    std::fs::create_dir_all(out).map_err(Error::at(out))?;

    let mut staged = StagedFiles::default();
    for jobs in jobs.chunk_by(|a, b| a.cell == b.cell) {
        let cell = &plan.cells[jobs[0].cell];
        let (instance, method) = (
            &plan.instances[cell.instance],
            design.method_of_series[cell.series],
        );
        let mut finished = Vec::new();
        for job in jobs {
            finished.extend(read(job)?.map(|it| it.0).filter(|run| !run.has_failed()));
        }
        let sense = instance.problem.objective().sense;
        let ends = finished.iter().map(|run| run.objective);
        let Some(best) = ends.reduce(|a, b| sense.better(a, b)) else {
            continue;
        };
        let moments = finished.iter().flat_map(|run| &run.trace);
        let worst = worst_objective(
            &instance.problem,
            Some(best),
            moments.map(|it| it.objective),
        );
        let mut data = String::new();
        let runs: Vec<Value> = finished
            .iter()
            .map(|run| append(run, sense, worst, &mut data))
            .collect();
        let id = cell.instance + 1;
        let dimension = instance
            .tags
            .get("nodes")
            .and_then(|nodes| nodes.parse::<u16>().ok())
            .unwrap_or(1);
        let function = format!("f{id}_{}", FileNames::default().claim(&instance.name));
        let path = format!("data_{function}/IOHprofiler_f{id}_DIM{dimension}.dat");
        let description = json!({
            "version": FORMAT_VERSION,
            "suite": plan.name,
            "function_id": id,
            "function_name": instance.name,
            "maximization": sense == Sense::Max,
            "algorithm": {
                "name": design.methods[method].name,
                "info": design.methods[method].algorithm,
            },
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [{"dimension": dimension, "path": path, "runs": runs}],
        });
        for (name, content) in [
            (
                format!("IOHprofiler_{function}.json"),
                format!("{description}\n"),
            ),
            (path, data),
        ] {
            let file = folders[method].join(name);
            staged
                .add(&file, content.as_bytes())
                .map_err(Error::at(&file))?;
        }
    }
    staged.commit().map_err(Error::at(out))
}

/// Adds the rows of a run to a data file, and returns its description.
///
/// Readers find the start of a run by its one row for evaluation 1. A run whose first solution
/// comes later starts at the `worst` objective. So does one that never improves on its first
/// evaluation, which then stands at 2: IOHanalyzer fails on a run of one row, and iohinspector
/// drops a run of one value.
fn append(run: &Run, sense: Sense, worst: f64, data: &mut String) -> Value {
    let arrival = run.arrival(Goal::new(sense, run.objective));
    let earliest = if arrival.is_some_and(|moment| moment.evaluations <= 1) {
        2
    } else {
        1
    };
    let total = run.evaluations.max(earliest);
    let improvements = run
        .trace
        .iter()
        .map(|moment| (moment.evaluations.max(earliest), moment.objective));
    let mut rows = vec![(1, worst)];
    for row in improvements.chain([(total, run.objective)]) {
        rows.pop_if(|last| last.0 == row.0);
        rows.push(row);
    }
    data.push_str("evaluations raw_y\n");
    data.extend(
        rows.iter()
            .map(|(evaluations, objective)| format!("{evaluations} {objective:?}\n")),
    );
    let found = rows
        .iter()
        .find(|row| sense.reaches(row.1, run.objective))
        .map_or(total, |row| row.0);
    json!({"instance": 1, "evals": total, "best": {"evals": found, "y": run.objective, "x": []}})
}
