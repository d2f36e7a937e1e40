//! What a reader of a report must be warned of.

use super::provenance::shares;
use crate::measures::run::Run;
use crate::measures::shortfall::FAILED;
use crate::measures::terms::Terms;
use crate::study::Study;
use crate::text::{count, distinct, duration, list, trimmed};

/// Wall time and processor time agree within this many seconds and this share of the shorter.
const CLOCK_SLACK: (f64, f64) = (0.25, 0.2);

pub(crate) fn of(study: &Study) -> Vec<String> {
    let mut warnings = Vec::new();
    let stand_ins = study
        .plan
        .instances
        .iter()
        .filter(|instance| instance.stand_in)
        .count();
    if stand_ins > 0 {
        warnings.push(format!(
            "The benchmark data was missing for {stand_ins} of {}, so generated stand-ins took its \
             place. Results on stand-ins cannot be compared with published results. For the real \
             data, run “coverlab instances fetch” or set COVERLAB_DATA.",
            count(study.plan.instances.len(), "instance")
        ));
    }
    let total = study.total();
    if total.failed > 0 {
        let Terms {
            failure,
            failure_gap,
            ..
        } = study.terms;
        warnings.push(format!(
            "{} of {} failed; failures.csv lists them. A failed run counts as {failure}, with \
             {failure_gap}, and “{FAILED}” marks each number that includes a failed run.",
            total.failed,
            count(total.planned, "job")
        ));
    }
    if total.pending > 0 {
        warnings.push(format!(
            "The experiment is incomplete: {} of {} have a result, and {} pending. An asterisk \
             marks each number for which some runs are missing.",
            study.finished(),
            count(total.planned, "job"),
            if total.pending == 1 {
                "1 is".to_owned()
            } else {
                format!("{} are", total.pending)
            },
        ));
    }
    warnings.extend(study.notices.iter().cloned());
    warnings.extend(disagreeing_clocks(study));
    warnings.extend(wall_clock_limits(study));
    warnings.extend(impossible_best_known(study));
    let processors = shares(study, |origin| &origin.processor);
    if processors.len() > 1 {
        warnings.push(format!(
            "The runs were made on different processors, so their times, and results under a time \
             limit, are not comparable: {}.",
            list(processors)
        ));
    }
    let told = study
        .plan
        .series
        .iter()
        .filter(|series| series.targets_best_known);
    let told = list(distinct(told.map(|series| &series.label)));
    if !told.is_empty() {
        warnings.push(format!(
            "Runs of {told} have “target: best-known”: they are stopped on reaching the best known \
             value. That value does not guide the search, but a run may take less time than if the \
             algorithm had to decide when to stop."
        ));
    }
    warnings
}

/// The finished runs, each with its cell's place in the plan.
fn runs<'a>(study: &'a Study) -> impl Iterator<Item = (usize, &'a Run)> {
    study
        .samples
        .values()
        .flat_map(|sample| sample.finished().map(|run| (sample.cell, run)))
}

fn labels(study: &Study, cells: impl Iterator<Item = usize>) -> String {
    let mut labels = distinct(cells.map(|cell| {
        study.plan.series[study.plan.cells[cell].series]
            .label
            .as_str()
    }));
    if labels.len() > 5 {
        labels.splice(4.., ["others"]);
    }
    list(labels)
}

fn disagreeing_clocks(study: &Study) -> Option<String> {
    let disagree = |&(_, [wall, cpu]): &(usize, [f64; 2])| {
        (wall - cpu).abs() > CLOCK_SLACK.0 + CLOCK_SLACK.1 * wall.min(cpu)
    };
    let odd: Vec<_> = runs(study)
        .filter_map(|(cell, run)| Some((cell, run.clocks?)))
        .filter(disagree)
        .collect();
    let distance = |[wall, cpu]: &[f64; 2]| (wall - cpu).abs();
    let [wall, cpu] = odd
        .iter()
        .map(|it| it.1)
        .max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let meaning = if odd
        .iter()
        .any(|it| study.plan.cells[it.0].spec.algorithm == "command")
    {
        "The machine was busy or suspended, or a solver slept or ran several threads. Time limits \
         and reported times count only the time that a job itself works or sleeps, but a solver \
         that stops by its own wall clock does less on a busy machine."
    } else {
        "The machine was busy or suspended. Time limits and reported times count only processor \
         time."
    };
    Some(format!(
        "Wall time and processor time disagree in {} of {}; in the worst case, they are {} and {}. \
         {meaning}",
        count(odd.len(), "run"),
        labels(study, odd.iter().map(|it| it.0)),
        duration(wall),
        duration(cpu),
    ))
}

fn wall_clock_limits(study: &Study) -> Option<String> {
    let cells: Vec<usize> = runs(study)
        .filter(|(_, run)| run.clocks.is_none() && run.stop_reason == "time-limit")
        .map(|it| it.0)
        .collect();
    (!cells.is_empty()).then(|| {
        format!(
            "An earlier version of coverlab stopped {} of {} by the wall clock, so a busy or \
             suspended machine may have cut them short. “coverlab run --force” repeats those \
             runs.",
            count(cells.len(), "run"),
            labels(study, cells.iter().copied()),
        )
    })
}

fn impossible_best_known(study: &Study) -> Option<String> {
    let cases = study
        .plan
        .instances
        .iter()
        .zip(&study.known)
        .filter_map(|(instance, known)| {
            let (stated, bound) = (known.stated?, known.bound?);
            (!known.reaches(bound, stated)).then(|| {
                format!(
                    "{} ({} against {})",
                    instance.name,
                    trimmed(stated),
                    trimmed(bound)
                )
            })
        });
    let (cases, Terms { ahead, bound, .. }) = (list(cases), study.terms);
    (!cases.is_empty()).then(|| {
        format!(
            "The best known value lies {ahead} a proven {bound} on {cases}, so the gaps there are \
             too large. If that value is from your own file of published results, give its row the \
             status “disputed”."
        )
    })
}
