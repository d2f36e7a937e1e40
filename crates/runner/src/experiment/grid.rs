//! Crosses instances with variants, and resolves each pair to the content of its jobs.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use coverlab_data::{Citation, Instance, Library};
use coverlab_solver::Method;

use super::context::Context;
use super::instances::Request;
use super::limits::{self, Extent, MAX_CELL_VALUES, MAX_MATCHES};
use super::variants::{Entry, Variant};
use crate::job::{Conditions, CustomSetup};
use crate::outside::params;
use crate::plan::{Former, Source};
use crate::program::Program;
use crate::yaml::Node;
use crate::{Cell, Error, JobSpec, Key, Series, outside};

/// A stand-in has no best known value to stop at, so runs that would end there take all their time.
/// Few are made.
const UNTARGETED_SEEDS: usize = 3;

pub(super) struct Grid {
    pub(super) instances: Vec<Instance>,
    pub(super) series: Vec<Series>,
    pub(super) cells: Vec<Cell>,
    pub(super) series_of_variant: Vec<usize>,
}

/// An instance that has been read.
pub(super) struct Loaded {
    pub(super) instance: Instance,
    pub(super) hash: Key,
    stem: Rc<str>,
    axes: Arc<[(String, String)]>,
    request: Key,
    citations: Arc<[Citation]>,
    custom: Option<Arc<CustomSetup>>,
    problem_node: Option<Node>,
    archived_cautions: Option<Arc<[String]>>,
}

impl Grid {
    pub(super) fn expand(loaded: &[Loaded], variants: &[Variant]) -> Result<Self, Error> {
        let (mut series, mut series_of_variant) = (Vec::<Series>::new(), Vec::new());
        let mut named = HashMap::new();
        let (mut cells, mut jobs) = (BTreeMap::<(usize, usize), Cell>::new(), 0);
        for variant in variants {
            let mut methods = BTreeMap::new();
            let mut own_series = None;
            for (index, on) in loaded.iter().enumerate() {
                let instance = &on.instance;
                if !variant.filter.admits(&on.stem) && !variant.filter.admits(&instance.name) {
                    continue;
                }
                // A filter may have matched the name that the library gave, and not the one that
                // was counted.
                jobs += variant.seeds.len();
                limits::check_size(variant.node, cells.len() + 1, jobs)?;
                let kind = instance.problem.kind();
                if let std::collections::btree_map::Entry::Vacant(slot) = methods.entry(kind) {
                    slot.insert(variant.method(kind)?);
                }
                let method = methods[&kind].as_ref();
                let at = *own_series.get_or_insert_with(|| {
                    let new = variant.series(method);
                    *named
                        .entry((new.label.clone(), new.allocation.clone(), new.stop.clone()))
                        .or_insert_with(|| {
                            series.push(new);
                            series.len() - 1
                        })
                });
                let seeds = if instance.stand_in && variant.rule.targets_best_known {
                    variant
                        .seeds
                        .iter()
                        .copied()
                        .take(UNTARGETED_SEEDS)
                        .collect()
                } else {
                    variant.seeds.clone()
                };
                let cell = cell(variant, method, on, [index, at], seeds)?;
                let kept = cells.entry((index, at)).or_insert_with(|| cell.clone());
                if (&kept.spec, &kept.seeds) != (&cell.spec, &cell.seeds) {
                    let label = &variant.label;
                    return Err(variant.node.error(format!(
                        "two different configurations are both called `{label}`; give one a `label`"
                    )));
                }
            }
            let unmatched = || {
                variant.node.error(
                    "the `instances` of this algorithm match none of the experiment's instances",
                )
            };
            series_of_variant.push(own_series.ok_or_else(unmatched)?);
        }
        Ok(Self {
            instances: instances(loaded),
            series,
            cells: cells.into_values().collect(),
            series_of_variant,
        })
    }
}

pub(super) fn instances(loaded: &[Loaded]) -> Vec<Instance> {
    loaded.iter().map(|it| it.instance.clone()).collect()
}

/// A variant on an instance, at their indices in the plan.
pub(super) fn cell(
    variant: &Variant,
    method: Option<&Method>,
    on: &Loaded,
    [instance, series]: [usize; 2],
    seeds: Arc<[u64]>,
) -> Result<Cell, Error> {
    let spec = resolve(variant, method, &on.instance, on.hash)?;
    Ok(Cell {
        instance,
        series,
        seeds,
        formers: formers(variant, &spec),
        spec,
        conditions: Conditions {
            custom: on.custom.clone(),
            ..variant.conditions.clone()
        },
        source: Source {
            node: variant.node.clone(),
            verify_node: on.problem_node.clone(),
            archived_cautions: on.archived_cautions.clone(),
            axes: on.axes.clone(),
            request: on.request,
            citations: on.citations.clone(),
        },
    })
}

/// Reads each instance of an experiment and hashes it. One that two patterns name is kept once.
pub(super) fn load(
    requests: &[Request],
    library: &Library,
    experiment: &str,
    context: &Context,
) -> Result<Vec<Loaded>, Error> {
    let (mut loaded, mut hashes) = (Vec::new(), HashMap::new());
    for request in requests {
        let (instance, hash, custom) = request.load(library, experiment)?;
        match hashes.insert(instance.name.clone(), hash) {
            None => loaded.push(Loaded {
                hash,
                stem: request.stem.clone(),
                axes: request.axes().into(),
                request: request.key(experiment),
                custom: custom.map(Arc::new),
                problem_node: request.problem_node().cloned(),
                archived_cautions: context.archived_cautions(),
                citations: library.catalog().citations(&instance.name).into(),
                instance,
            }),
            Some(earlier) if earlier == hash => {}
            Some(_) => {
                let name = &instance.name;
                return Err(request.node().error(format!(
                    "two different instances are both called `{name}`; give one a `name`"
                )));
            }
        }
    }
    Ok(loaded)
}

fn resolve(
    variant: &Variant,
    method: Option<&Method>,
    instance: &Instance,
    hash: Key,
) -> Result<JobSpec, Error> {
    let mut stop = variant.rule.stop;
    if variant.rule.targets_best_known {
        if instance.best_known.is_none() && !instance.stand_in {
            return Err(variant.node.error(format!(
                "`target: best-known` needs a best known value, and `{}` has none; give it \
                 `best_known`",
                instance.name
            )));
        }
        stop.target = instance.best_known;
    }
    let Some(method) = method else {
        let params = variant
            .params
            .iter()
            .map(|it| (it.key.into(), params::spelling(&it.value, it.is_quoted())))
            .collect();
        let (algorithm, program) = (
            outside::ALGORITHM.into(),
            variant.command.as_ref().map(|it| it.program.clone()),
        );
        return Ok(JobSpec {
            instance: hash,
            algorithm,
            revision: outside::revision(instance.problem.kind()),
            params,
            program,
            stop,
            seed: 0,
        });
    };
    let fault = |cause| variant.node.error(cause);
    let method = method.resolved(&instance.problem).map_err(fault)?;
    let keyed = method
        .parameters()
        .into_iter()
        .filter(|parameter| parameter.keyed);
    Ok(JobSpec {
        instance: hash,
        algorithm: method.algorithm().name().into(),
        revision: method.algorithm().revision(),
        params: keyed
            .map(|parameter| (parameter.name.into(), parameter.value))
            .collect(),
        program: None,
        stop: method.stop_rule(&instance.problem, stop).map_err(fault)?,
        seed: 0,
    })
}

/// An outside solver's job under the other forms of its program, and as the builds of commit
/// f507196 keyed it, with its parameters as typed.
fn formers(variant: &Variant, spec: &JobSpec) -> Box<[Former]> {
    let Some(command) = &variant.command else {
        return Box::default();
    };
    let with = |program: &Program, params: &BTreeMap<String, String>| JobSpec {
        params: params.clone(),
        program: Some(program.clone()),
        ..spec.clone()
    };
    let of_alias = |alias| Former {
        spec: with(alias, &spec.params),
        is_same_job: true,
    };
    let mut formers: Vec<Former> = command.aliases.iter().map(of_alias).collect();
    if let Some(program) = &command.first_release {
        let typed = variant.params.iter();
        let typed: BTreeMap<_, _> = typed.map(|it| (it.key.into(), it.value.clone())).collect();
        let has_same_values = typed
            .values()
            .map(|it| params::value(it))
            .eq(spec.params.values().map(|it| params::value(it)));
        let has_same_code = *program == command.program || command.aliases.contains(program);
        let former = with(program, &typed);
        if former != *spec && formers.iter().all(|known| known.spec != former) {
            formers.push(Former {
                spec: former,
                is_same_job: has_same_values && has_same_code,
            });
        }
    }
    formers.into()
}

/// Refuses a grid past the limits. Each entry comes with the extent of its variants.
pub(super) fn check_limits(
    listed: &Node,
    requests: &[Request],
    entries: &[(&Entry, Extent)],
) -> Result<(), Error> {
    let patterns: usize = entries
        .iter()
        .map(|(entry, _)| entry.filter.patterns())
        .sum();
    if patterns.saturating_mul(requests.len()) > MAX_MATCHES {
        return Err(listed.error(format!(
            "the number of instances times the number of patterns in the algorithms' `instances` \
             is past the limit of {MAX_MATCHES}"
        )));
    }
    let (mut cells, mut jobs, mut values) = (0, 0, 0);
    for (entry, variants) in entries {
        let instances = match entry.filter.patterns() {
            0 => requests.len(),
            _ => requests
                .iter()
                .filter(|it| entry.filter.admits(&it.stem) || entry.filter.admits(&it.name))
                .count(),
        };
        cells += instances * variants.count;
        jobs += instances * variants.count * entry.seed_count();
        values += instances * variants.values;
        limits::check_size(listed, cells, jobs)?;
        if values > MAX_CELL_VALUES {
            return Err(listed.error(format!(
                "over all instances, the configurations hold more than the limit of \
                 {MAX_CELL_VALUES} values; split the grid"
            )));
        }
    }
    Ok(())
}
