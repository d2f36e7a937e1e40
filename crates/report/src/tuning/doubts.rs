//! What a reader of a tuning's report must be warned of.

use std::collections::{BTreeSet, HashMap};

use coverlab_runner::tuning::{Course, DEFAULT, Tuner};
use coverlab_runner::{Plan, Store};

use crate::text::{count, list};

pub(super) fn of(course: &Course, races: &Plan, store: &Store) -> Vec<String> {
    let mut warnings = course.tuning.warnings.clone();
    for (algorithm, label) in course.tuning.labels().enumerate() {
        let tuner = &course.tuners[algorithm];
        if course.lags[algorithm] > 0 {
            warnings.push(format!(
                "The results of {label} are from an earlier revision of that algorithm; “coverlab \
                 tune” brings them up to date."
            ));
        }
        warnings.extend(of_failures(label, tuner, races));
        warnings.extend(of_the_winner(label, tuner, races));
        warnings.extend(of_the_ends(label, tuner));
    }
    warnings.extend(races.cautions(store));
    warnings
}

fn of_failures(label: &str, tuner: &Tuner, races: &Plan) -> Option<String> {
    let failed = tuner.settings.iter().filter(|it| it.has_failed).count();
    if failed == 0 {
        return None;
    }
    let mut warning = format!(
        "{failed} of the {} configurations of {label} failed, and so lost their races; races.csv \
         lists their runs.",
        tuner.settings.len()
    );
    if tuner.settings[DEFAULT].has_failed {
        warning += " The default configuration is among those that failed: it has only the values \
                    under “params”.";
    }
    let [finished, tried] = [true, false].map(|only_finished| {
        let trials = tuner.trials.iter();
        let counted = trials.filter(|trial| trial.objective.is_some() || !only_finished);
        BTreeSet::from_iter(counted.map(|trial| tuner.blocks()[trial.block].instance))
    });
    if !finished.is_empty() && finished != tried {
        let names = tried
            .difference(&finished)
            .map(|&it| &races.instances[it].name);
        warning += &format!(" No run has finished on {}.", list(names));
    }
    Some(warning)
}

fn of_the_winner(label: &str, tuner: &Tuner, races: &Plan) -> Option<String> {
    let (winner, blocks) = (tuner.winner()?, tuner.blocks());
    let ran = (0..blocks.len()).filter(|&block| tuner.gap(winner, block).is_some());
    let ran: Vec<usize> = ran.map(|block| blocks[block].instance).collect();
    if ran.len() < blocks.len() {
        return Some(format!(
            "The configurations of {label} that led the last race failed. The winner is the best \
             of the other configurations, and has run only {} of {} (pairs of an instance and a \
             seed).",
            ran.len(),
            count(blocks.len(), "block")
        ));
    }
    let mut first_on_block = HashMap::new();
    let mut finished = tuner
        .trials
        .iter()
        .filter(|trial| trial.objective.is_some());
    if finished.all(|it| *first_on_block.entry(it.block).or_insert(it.objective) == it.objective) {
        return Some(format!(
            "All the finished configurations of {label} tied on every instance and seed, so the \
             races could not rank them. Tune on harder instances or with a shorter stop rule, and \
             check that the parameters have an effect."
        ));
    }
    let instances = BTreeSet::from_iter(ran).len();
    (instances < races.instances.len()).then(|| {
        format!(
            "Within the tuning's budget of runs, the races of {label} reached only {instances} of \
             the {} instances to tune on.",
            races.instances.len()
        )
    })
}

fn of_the_ends(label: &str, tuner: &Tuner) -> Option<String> {
    let values = &tuner.settings[tuner.winner()?].values;
    let at_an_end = tuner
        .space
        .iter()
        .zip(values)
        .filter_map(|(parameter, value)| {
            let (value, domain) = (value.as_ref()?, &parameter.domain);
            let end = domain.end_at(value)?;
            Some(format!(
                "{}={value} at the {end} end ({domain})",
                parameter.name
            ))
        });
    let at_an_end = list(at_an_end);
    (!at_an_end.is_empty()).then(|| {
        format!(
            "The winner of {label} lies at the end of a range, with {at_an_end}. A better value may \
             lie beyond that end, so widen the range if the parameter allows it."
        )
    })
}
