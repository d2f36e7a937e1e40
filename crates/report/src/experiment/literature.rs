//! The published results for each instance of an experiment: the catalog's, and those of the
//! author's own files.

use std::collections::{BTreeMap, HashMap};

use coverlab_data::Citation;
use coverlab_runner::yaml::Node;
use coverlab_runner::{Error, Plan};

use crate::text::{distinct, list, trimmed};

#[derive(Debug, Clone)]
pub(crate) struct Literature {
    /// The published results of each instance. A stand-in has none.
    citations: Vec<Vec<Citation>>,
    /// For each instance, the objectives that the catalog, the experiment or a file states to be
    /// reached, each with half a unit of its last printed digit.
    reached: Vec<Vec<(f64, f64)>>,
    /// The methods of the author's own files.
    pub own_methods: Vec<String>,
}

impl Literature {
    pub(crate) fn of_catalog(plan: &Plan) -> Literature {
        let mut rows: Vec<&[Citation]> = vec![&[]; plan.instances.len()];
        for cell in &plan.cells {
            rows[cell.instance] = cell.citations();
        }
        let mut citations = Vec::new();
        for (instance, rows) in plan.instances.iter().zip(rows) {
            let results = instance.published.iter().filter(|_| !instance.stand_in);
            let cited = results.map(|result| match rows.iter().find(|it| it.result == *result) {
                Some(row) => row.clone(),
                None => Citation::of(&instance.name, result.clone()),
            });
            citations.push(cited.collect());
        }
        let stated = plan.instances.iter().map(|it| it.best_known);
        Literature {
            citations,
            reached: stated
                .map(|best| Vec::from_iter(best.map(|it| (it, 0.0))))
                .collect(),
            own_methods: Vec::new(),
        }
    }

    /// Adds the rows of the file that `node` names, in place of any of the same instance and
    /// method. Gives a notice for each thing in the file that seems to be a slip.
    pub(crate) fn add_file(&mut self, plan: &Plan, node: &Node) -> Result<Vec<String>, Error> {
        let (rows, unread) =
            Citation::read_all(&node.path()?).map_err(|cause| node.error(cause))?;
        if plan.instances.iter().all(|instance| instance.stand_in) {
            return Ok(Vec::new());
        }
        let names = plan.instances.iter().map(|it| it.name.as_str());
        let positions: HashMap<&str, usize> = names.zip(0..).collect();
        let (mut added, mut unmatched) = (BTreeMap::new(), Vec::new());
        for row in &rows {
            let Some(&instance) = positions.get(row.instance.as_str()) else {
                unmatched.push(row);
                continue;
            };
            let fault = match added.insert((instance, row.result.method.as_str()), row) {
                None => self.add(plan, instance, row).err(),
                Some(_) => Some(format!(
                    "`{}` has a row for `{}` from another source already; give each its own `method`",
                    row.result.method, row.instance
                )),
            };
            if let Some(fault) = fault {
                return Err(node.error(format!("{}: {fault}", row.place)));
            }
        }
        let file = node.text()?;
        let notices = [
            unknown_instances(plan, file, &added, &unmatched),
            unknown_columns(file, &unread),
            methods_in_another_case(plan, file, &added),
            means_beyond_the_best(plan, file, &added),
        ];
        Ok(notices.into_iter().flatten().collect())
    }

    fn add(&mut self, plan: &Plan, instance: usize, row: &Citation) -> Result<(), String> {
        let problem = &plan.instances[instance].problem;
        let is_built_in = problem.custom().is_none();
        let mut figures = row.result.best.into_iter().chain(row.result.mean);
        if let Some(value) = figures.find(|&value| is_built_in && value < 0.0) {
            return Err(format!("the objective {} is negative", trimmed(value)));
        }
        if let Some(best) = row.result.best
            && !row.is_doubted
        {
            if is_built_in && best > problem.total() {
                return Err(format!(
                    "the best value {} is more than the objective can be, which is at most {}; if \
                     the source prints it so, give the row the status `misprint`",
                    trimmed(best),
                    trimmed(problem.total())
                ));
            }
            self.reached[instance].push((best, row.rounding));
        }
        let method = &row.result.method;
        self.citations[instance].retain(|it| it.result.method != *method);
        self.citations[instance].push(row.clone());
        if !self.own_methods.contains(method) {
            self.own_methods.push(method.clone());
        }
        Ok(())
    }

    pub(crate) fn on(&self, instance: usize) -> &[Citation] {
        &self.citations[instance]
    }

    pub(crate) fn find(&self, instance: usize, method: &str) -> Option<&Citation> {
        self.on(instance)
            .iter()
            .find(|it| it.result.method == method)
    }

    pub(crate) fn reached(&self, instance: usize) -> &[(f64, f64)] {
        &self.reached[instance]
    }

    pub(crate) fn sources(&self) -> Vec<&str> {
        let citations = self.citations.iter().flatten();
        distinct(citations.map(|it| it.result.source.as_str()))
    }

    pub(crate) fn methods(&self) -> Vec<&str> {
        distinct(
            self.citations
                .iter()
                .flatten()
                .map(|it| it.result.method.as_str()),
        )
    }
}

/// The rows of a file that the experiment uses, by instance and method.
type Added<'a> = BTreeMap<(usize, &'a str), &'a Citation>;

/// A file may well list more instances than an experiment runs, so a row is in doubt only if an
/// instance of the experiment lacks its method.
fn unknown_instances(
    plan: &Plan,
    file: &str,
    added: &Added,
    unmatched: &[&Citation],
) -> Option<String> {
    let is_lacking =
        |method: &&str| (0..plan.instances.len()).any(|it| !added.contains_key(&(it, *method)));
    let mut lacking = distinct(unmatched.iter().map(|row| row.result.method.as_str()));
    lacking.retain(is_lacking);
    let doubted = unmatched
        .iter()
        .filter(|row| lacking.contains(&row.result.method.as_str()));
    let doubted = list(distinct(doubted.map(|row| format!("“{}”", row.instance))));
    (!doubted.is_empty()).then(|| {
        format!(
            "The published results for {doubted} in {file} are left out, since this experiment has \
             no instance of that name. The experiment's first instance is called “{}”.",
            plan.instances[0].name
        )
    })
}

fn unknown_columns(file: &str, unread: &[String]) -> Option<String> {
    let unread = list(unread.iter().map(|name| format!("“{name}”")));
    (!unread.is_empty()).then(|| {
        format!(
            "In {file}, nothing is read under {unread}. The numeric columns that coverlab reads \
             are best, mean, stdev, runs, seconds and gap."
        )
    })
}

fn methods_in_another_case(plan: &Plan, file: &str, added: &Added) -> Option<String> {
    let ours = distinct(
        plan.series
            .iter()
            .flat_map(|it| [it.label.as_str(), &it.algorithm]),
    );
    let mut theirs = distinct(added.keys().map(|&(_, method)| method));
    theirs.retain(|method| !ours.contains(method));
    theirs.iter().find_map(|method| {
        let own = ours.iter().find(|it| it.eq_ignore_ascii_case(method))?;
        Some(format!(
            "The method “{method}” in {file} is not tested against our “{own}”. If they are the \
             same algorithm, spell them alike."
        ))
    })
}

fn means_beyond_the_best(plan: &Plan, file: &str, added: &Added) -> Option<String> {
    let mut rows = Vec::new();
    for (&(instance, method), row) in added {
        let sense = plan.instances[instance].problem.objective().sense;
        if let (Some(best), Some(mean)) = (row.result.best, row.result.mean)
            && !row.is_doubted
            && (sense.better(best, mean) - best).abs() > row.rounding
        {
            rows.push(format!("“{method}” on {}", row.instance));
        }
    }
    (!rows.is_empty()).then(|| {
        format!(
            "In {file}, the mean is better than the best value for {}. If the source prints it so, \
             give the row the status “misprint”.",
            list(rows)
        )
    })
}
