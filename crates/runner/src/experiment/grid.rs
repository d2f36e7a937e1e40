//! Crosses instances with variants, and resolves each pair to the content of its jobs.

use std::collections::{BTreeMap, HashMap};

use coverlab_data::{Instance, Library};
use coverlab_solver::Method;

use super::instances::Request;
use super::variants::Variant;
use crate::yaml::Node;
use crate::{Cell, Error, JobSpec, Key, Series, outside};

const MAX_JOBS: usize = 20_000_000;
const MAX_CELLS: usize = 1_000_000;
/// A stand-in has no best known value to stop at, so runs that would end there take all their time. Few are made.
const UNTARGETED_SEEDS: usize = 3;

pub(super) struct Grid {
    pub(super) instances: Vec<Instance>,
    pub(super) series: Vec<Series>,
    pub(super) cells: Vec<Cell>,
    pub(super) series_of_variant: Vec<usize>,
}

impl Grid {
    pub(super) fn expand(
        listed: &Node,
        requests: &[Request],
        variants: &[Variant],
        library: &Library,
    ) -> Result<Self, Error> {
        check_size(listed, requests, variants)?;
        let loaded = load(requests, library)?;
        let (mut series, mut series_of_variant) = (Vec::<Series>::new(), Vec::new());
        let mut named = HashMap::new();
        let mut cells = BTreeMap::<(usize, usize), Cell>::new();
        for variant in variants {
            let mut methods = BTreeMap::new();
            let mut own_series = None;
            for (index, (request, instance, hash)) in loaded.iter().enumerate() {
                if !variant.runs_on(&request.stem) && !variant.runs_on(&instance.name) {
                    continue;
                }
                let kind = instance.problem.kind();
                if let std::collections::btree_map::Entry::Vacant(slot) = methods.entry(kind) {
                    slot.insert(variant.method(kind)?);
                }
                let method = methods[&kind].as_ref();
                let at = *own_series.get_or_insert_with(|| {
                    let new = variant.series(method);
                    *named.entry((new.label.clone(), new.allocation.clone(), new.stop.clone())).or_insert_with(|| {
                        series.push(new);
                        series.len() - 1
                    })
                });
                let spec = resolve(variant, method, instance, *hash)?;
                let seeds = match instance.stand_in && variant.rule.targets_best_known {
                    true => variant.seeds.iter().copied().take(UNTARGETED_SEEDS).collect(),
                    false => variant.seeds.clone(),
                };
                let cell = Cell { instance: index, series: at, seeds, spec, conditions: variant.conditions.clone() };
                let kept = cells.entry((index, at)).or_insert_with(|| cell.clone());
                if (&kept.spec, &kept.seeds) != (&cell.spec, &cell.seeds) {
                    let label = &variant.label;
                    return Err(variant
                        .node
                        .error(format!("two different settings are both called `{label}`; give one a `label`")));
                }
            }
            let unmatched = || variant.node.error("the `instances` of this algorithm match none of the experiment's");
            series_of_variant.push(own_series.ok_or_else(unmatched)?);
        }
        let instances = loaded.into_iter().map(|loaded| loaded.1).collect();
        Ok(Self { instances, series, cells: cells.into_values().collect(), series_of_variant })
    }
}

/// Refuses a grid past the limits before any instance is read.
fn check_size(listed: &Node, requests: &[Request], variants: &[Variant]) -> Result<(), Error> {
    let (mut cells, mut jobs) = (0, 0);
    for variant in variants {
        let instances = requests.iter().filter(|request| variant.runs_on(&request.stem)).count();
        cells += instances;
        jobs += instances * variant.seeds.len();
        if cells > MAX_CELLS || jobs > MAX_JOBS {
            return Err(listed.error(format!(
                "the grid is past the limit of {MAX_JOBS} jobs or {MAX_CELLS} pairs of an instance and a variant; split it"
            )));
        }
    }
    Ok(())
}

/// Reads each instance and hashes it. One that two patterns name is kept once.
fn load<'a>(requests: &'a [Request], library: &Library) -> Result<Vec<(&'a Request<'a>, Instance, Key)>, Error> {
    let (mut loaded, mut hashes) = (Vec::new(), HashMap::new());
    for request in requests {
        let instance = request.load(library)?;
        let hash = Key::of_json(&instance.problem);
        match hashes.insert(instance.name.clone(), hash) {
            None => loaded.push((request, instance, hash)),
            Some(earlier) if earlier == hash => {}
            Some(_) => {
                let name = &instance.name;
                return Err(request
                    .node
                    .error(format!("two different instances are both called `{name}`; give one a `name`")));
            }
        }
    }
    Ok(loaded)
}

fn resolve(variant: &Variant, method: Option<&Method>, instance: &Instance, hash: Key) -> Result<JobSpec, Error> {
    let mut stop = variant.rule.stop;
    if variant.rule.targets_best_known {
        if instance.best_known.is_none() && !instance.stand_in {
            return Err(variant
                .node
                .error(format!("`target: best-known` needs a best known value, and `{}` has none", instance.name)));
        }
        stop.target = instance.best_known;
    }
    let Some(method) = method else {
        let params = variant.params.iter().map(|choice| (choice.key.into(), choice.value.clone())).collect();
        let (algorithm, program) = (outside::ALGORITHM.into(), variant.program.clone());
        return Ok(JobSpec { instance: hash, algorithm, revision: outside::PROTOCOL, params, program, stop, seed: 0 });
    };
    let fault = |cause| variant.node.error(cause);
    let method = method.resolved(&instance.problem).map_err(fault)?;
    let keyed = method.parameters().into_iter().filter(|parameter| parameter.keyed);
    Ok(JobSpec {
        instance: hash,
        algorithm: method.algorithm().name().into(),
        revision: method.algorithm().revision(),
        params: keyed.map(|parameter| (parameter.name.into(), parameter.value)).collect(),
        program: None,
        stop: method.stop_rule(&instance.problem, stop).map_err(fault)?,
        seed: 0,
    })
}
