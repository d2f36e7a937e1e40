//! What an experiment compares with what: its methods, and the groups in which they meet on equal
//! terms.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_runner::{Plan, Series};
use coverlab_solver::{Algorithm, ProblemKind};

use crate::plot::{Colour, Pen};
use crate::text::distinct;

/// A column of the tables and a curve of the plots. Series that share a label and never meet on an
/// instance, such as one algorithm with another allocation for each network, are one method.
pub(crate) struct Method {
    pub label: String,
    pub algorithm: String,
    /// Set only where the experiment varies it.
    pub allocation: Option<String>,
    /// Set only where the experiment varies it.
    pub stop: Option<String>,
    /// Its name within a group.
    pub short: String,
    /// Its name among all methods.
    pub name: String,
    pub pen: Pen,
}

/// Methods that share a problem, a stop rule and an allocation, as far as the experiment varies
/// these.
pub(crate) struct Group {
    /// Empty if the experiment varies none of them.
    pub title: String,
    /// The title without the stop rule.
    pub scope: String,
    /// The methods that compete. A rival is one method, but in a pool it is one for each
    /// allocation.
    pub rivals: Vec<Vec<usize>>,
    /// Ascending.
    pub instances: Vec<usize>,
    /// Whether a pool stands for it.
    pub in_pool: bool,
    pub is_pool: bool,
}

/// One step of an ablation, between two methods.
pub(crate) struct Change {
    pub label: String,
    pub method: usize,
    pub against: usize,
}

pub(crate) struct Design {
    pub methods: Vec<Method>,
    pub method_of_series: Vec<usize>,
    pub groups: Vec<Group>,
    /// Groups that differ only in their allocation, taken together.
    pub pools: Vec<Group>,
    pub changes: Vec<Change>,
    /// Whether each change builds on the one before.
    pub cumulative: bool,
}

pub(crate) fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> String {
    parts
        .into_iter()
        .flatten()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(", ")
}

impl Method {
    /// The names under which a paper may have published results of the same algorithm.
    pub(crate) fn published_names(&self) -> [&str; 2] {
        [&self.label, &self.algorithm]
    }

    /// Its name without the allocation.
    pub(crate) fn variant(&self) -> String {
        joined([Some(self.label.as_str()), self.stop.as_deref()])
    }
}

impl Group {
    pub(crate) fn methods(&self) -> impl Iterator<Item = usize> {
        self.rivals.iter().flatten().copied()
    }

    /// The title in brackets after a space, or nothing.
    pub(crate) fn aside(&self) -> String {
        if self.title.is_empty() {
            String::new()
        } else {
            format!(" ({})", self.title)
        }
    }
}

/// Whether some label has two values of a property on one instance.
fn varies(plan: &Plan, property: impl Fn(&Series) -> Option<&str>) -> bool {
    let mut first = BTreeMap::new();
    plan.cells.iter().any(|cell| {
        let series = &plan.series[cell.series];
        *first
            .entry((cell.instance, &series.label))
            .or_insert(property(series))
            != property(series)
    })
}

impl Design {
    pub(crate) fn of(plan: &Plan) -> Design {
        let allocations = varies(plan, |series| series.allocation.as_deref());
        let stops = varies(plan, |series| Some(&series.stop));
        // A lone algorithm is compared with itself across what varies.
        let rivals = plan
            .series
            .iter()
            .any(|series| series.label != plan.series[0].label);
        let (by_allocation, by_stop) = (allocations && rivals, stops && (rivals || allocations));

        let (mut methods, mut positions) = (Vec::new(), BTreeMap::new());
        let mut method_of = |series: &Series| {
            let allocation = series.allocation.as_deref().filter(|_| allocations);
            let (label, stop) = (
                Some(series.label.as_str()),
                stops.then_some(series.stop.as_str()),
            );
            let key = (
                series.label.clone(),
                allocation.map(str::to_owned),
                stop.map(str::to_owned),
            );
            *positions.entry(key.clone()).or_insert_with(|| {
                methods.push(Method {
                    short: joined([
                        label,
                        allocation.filter(|_| !by_allocation),
                        stop.filter(|_| !by_stop),
                    ]),
                    name: joined([label, allocation, stop]),
                    label: key.0,
                    allocation: key.1,
                    stop: key.2,
                    algorithm: series.algorithm.to_string(),
                    pen: Pen::numbered(0),
                });
                methods.len() - 1
            })
        };
        let method_of_series: Vec<usize> = plan.series.iter().map(&mut method_of).collect();
        hand_out_pens(&mut methods);

        let changes = plan
            .ablation
            .iter()
            .flat_map(|ablation| &ablation.changes)
            .map(|change| Change {
                label: change.label.clone(),
                method: method_of_series[change.series],
                against: method_of_series[change.against],
            });
        let mut design = Design {
            changes: changes.collect(),
            cumulative: plan
                .ablation
                .as_ref()
                .is_some_and(|ablation| ablation.cumulative),
            methods,
            method_of_series,
            groups: Vec::new(),
            pools: Vec::new(),
        };
        (design.groups, design.pools) = design.form_groups(plan, by_stop, by_allocation);
        design
    }

    /// The groups that a verdict rests on: the pools, and the groups that are in none.
    pub(crate) fn leading_groups(&self) -> impl Iterator<Item = &Group> {
        self.pools
            .iter()
            .chain(self.groups.iter().filter(|group| !group.in_pool))
    }

    /// The first series of a method.
    pub(crate) fn series<'a>(&self, plan: &'a Plan, method: usize) -> &'a Series {
        &plan.series[self
            .method_of_series
            .iter()
            .position(|&own| own == method)
            .unwrap_or_default()]
    }

    /// Each algorithm has its own kind of evaluation, but all those that take an allocation count
    /// allocations.
    pub(crate) fn count_alike(&self, plan: &Plan, a: usize, b: usize) -> bool {
        let (a, b) = (self.series(plan, a), self.series(plan, b));
        a.algorithm == b.algorithm || a.allocation.is_some() && b.allocation.is_some()
    }

    fn form_groups(
        &self,
        plan: &Plan,
        by_stop: bool,
        by_allocation: bool,
    ) -> (Vec<Group>, Vec<Group>) {
        let problem = |instance: usize| {
            plan.instances[instance]
                .tags
                .get("problem")
                .map(String::as_str)
        };
        let stop = |method: usize| self.methods[method].stop.as_deref().filter(|_| by_stop);
        let allocation = |method: usize| {
            self.methods[method]
                .allocation
                .as_deref()
                .filter(|_| by_allocation)
        };
        let cells = || {
            plan.cells
                .iter()
                .map(|cell| (cell.instance, self.method_of_series[cell.series]))
        };
        let several_problems = cells().any(|(instance, _)| problem(instance) != problem(0));

        let (mut groups, mut pools) = (Vec::new(), Vec::new());
        for arena in distinct(cells().map(|(instance, method)| (problem(instance), stop(method)))) {
            let cells =
                || cells().filter(|&(instance, method)| (problem(instance), stop(method)) == arena);
            let mut allocations = distinct(
                cells()
                    .map(|(_, method)| allocation(method))
                    .filter(Option::is_some),
            );
            if allocations.is_empty() {
                allocations.push(None);
            }
            let (problem, stop) = (
                arena.0.filter(|_| several_problems),
                arena.1.map(|rule| format!("stop: {rule}")),
            );
            let group =
                |allocation: Option<&str>, rivals: Vec<Vec<usize>>, instances: Vec<usize>| Group {
                    title: joined([problem, allocation, stop.as_deref()]),
                    scope: joined([problem, allocation]),
                    rivals,
                    instances,
                    in_pool: false,
                    is_pool: false,
                };
            let first = groups.len();
            for own in allocations {
                // A method that takes no allocation meets the others under each of theirs.
                let cells = cells().filter(|&(_, method)| {
                    allocation(method).is_none() || allocation(method) == own
                });
                let (instances, methods): (BTreeSet<usize>, BTreeSet<usize>) = cells.unzip();
                groups.push(group(
                    own,
                    methods.into_iter().map(|it| vec![it]).collect(),
                    Vec::from_iter(instances),
                ));
            }
            let members = &mut groups[first..];
            if let Some(rivals) = self.pooled_rivals(members) {
                let title = format!("all {} allocations", members.len());
                pools.push(Group {
                    is_pool: true,
                    ..group(Some(&title), rivals, members[0].instances.clone())
                });
                for member in members.iter_mut() {
                    member.in_pool = true;
                }
            }
        }
        (groups, pools)
    }

    /// `None` unless there are several groups, all with the same algorithms on the same instances.
    fn pooled_rivals(&self, groups: &[Group]) -> Option<Vec<Vec<usize>>> {
        let names = |group: &Group| {
            group
                .methods()
                .map(|method| &self.methods[method].short)
                .collect::<Vec<_>>()
        };
        let [first, _, ..] = groups else { return None };
        if groups
            .iter()
            .any(|group| names(group) != names(first) || group.instances != first.instances)
        {
            return None;
        }
        Some(
            (0..first.rivals.len())
                .map(|at| groups.iter().map(|group| group.rivals[at][0]).collect())
                .collect(),
        )
    }

    /// The methods that a name in the settings stands for: by full name, or else by label, or else
    /// by algorithm.
    pub(crate) fn named(&self, name: &str) -> Vec<usize> {
        let keys: [fn(&Method) -> &str; 4] = [
            |it| &it.name,
            |it| &it.short,
            |it| &it.label,
            |it| &it.algorithm,
        ];
        let matching = |key: fn(&Method) -> &str| {
            (0..self.methods.len())
                .filter(|&it| key(&self.methods[it]) == name)
                .collect()
        };
        keys.into_iter()
            .map(matching)
            .find(|found: &Vec<usize>| !found.is_empty())
            .unwrap_or_default()
    }
}

/// An algorithm's first method takes the pen of its place in the registry, and so looks the same in
/// every report. The others take colours that are still free.
fn hand_out_pens(methods: &mut [Method]) {
    let registry = distinct(
        ProblemKind::ALL
            .iter()
            .flat_map(|&kind| Algorithm::all_for(kind))
            .map(|it| it.name()),
    );
    let mut numbers: BTreeMap<String, usize> = BTreeMap::new();
    let mut taken = BTreeSet::new();
    let plain = methods
        .iter()
        .filter(|method| method.short == method.algorithm);
    for method in plain.chain(methods.iter()) {
        if let Some(number) = registry.iter().position(|name| *name == method.algorithm)
            && !numbers.contains_key(&method.short)
            && taken.insert(number)
        {
            numbers.insert(method.short.clone(), number);
        }
    }
    let colours = Colour::PALETTE.len();
    for method in methods {
        let number = numbers.entry(method.short.clone()).or_insert_with(|| {
            let fresh =
                (0..colours).find(|colour| taken.iter().all(|number| number % colours != *colour));
            let number = fresh
                .or_else(|| (0..=taken.len()).find(|number| !taken.contains(number)))
                .unwrap_or_default();
            taken.insert(number);
            number
        });
        method.pen = Pen::numbered(*number);
    }
}
