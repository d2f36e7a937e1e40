//! Finds published results, and says which of them are misprinted, disputed or ruled out by a
//! stored bound.

use coverlab_data::Published;

use crate::study::Study;
use crate::text::trimmed;

const DOUBTFUL: char = '†';
const INFEASIBLE: char = '‡';

/// A stand-in has none, whatever it carries.
pub(super) fn find<'a>(study: &'a Study, instance: usize, method: &str) -> Option<&'a Published> {
    let instance = &study.plan.instances[instance];
    instance
        .published
        .iter()
        .find(|result| result.method == method && !instance.stand_in)
}

/// The published result of the algorithm that one of our methods runs.
pub(crate) fn counterpart<'a>(
    study: &'a Study,
    instance: usize,
    method: usize,
) -> Option<&'a Published> {
    find(study, instance, &study.design.methods[method].algorithm)
}

/// The mark that a published best value needs, with its note.
pub(super) fn caveat(study: &Study, instance: usize, result: &Published) -> Option<(char, String)> {
    let known = &study.known[instance];
    let (mark, verdict) = match (result.best, known.bound) {
        (Some(value), Some(bound)) if !known.reaches(bound, value) => (
            INFEASIBLE,
            format!(
                "infeasible, since our {} is {}",
                study.terms.bound,
                trimmed(bound)
            ),
        ),
        (Some(value), _)
            if result.disputed && known.found.is_some_and(|found| known.reaches(found, value)) =>
        {
            (
                DOUBTFUL,
                "listed as disputed, but a run here reaches it".to_owned(),
            )
        }
        _ if result.disputed => (
            DOUBTFUL,
            "disputed; this experiment neither reaches it nor rules it out".to_owned(),
        ),
        _ => (
            DOUBTFUL,
            result.note.as_deref()?.trim_end_matches('.').to_owned(),
        ),
    };
    Some((
        mark,
        format!(
            "{mark} {} on {}: {verdict}.",
            result.method, study.plan.instances[instance].name
        ),
    ))
}
