//! What an experiment compares with what: its methods, and the groups in which they meet on equal terms.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_runner::{Plan, Series};
use coverlab_solver::{Algorithm, ProblemKind};

use crate::plot::{Colour, Pen};
use crate::text::distinct;

/// A column of the tables and a curve of the plots. Series that share a label and never meet on an instance, such
/// as one algorithm with another allocation for each network, are one method.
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

/// Methods that share a problem, a stop rule and an allocation, as far as the experiment varies these.
pub(crate) struct Group {
    /// Empty if the experiment varies none of them.
    pub title: String,
    pub methods: Vec<usize>,
    /// Ascending.
    pub instances: Vec<usize>,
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
    pub changes: Vec<Change>,
    /// Whether each change builds on the one before.
    pub cumulative: bool,
}

fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

impl Method {
    /// Its name without the allocation.
    pub(crate) fn variant(&self) -> String {
        joined([Some(self.label.as_str()), self.stop.as_deref()])
    }
}

impl Group {
    /// The title in brackets after a space, or nothing.
    pub(crate) fn aside(&self) -> String {
        if self.title.is_empty() { String::new() } else { format!(" ({})", self.title) }
    }
}

/// Whether some label has two values of a property on one instance.
fn varies(plan: &Plan, property: impl Fn(&Series) -> Option<&str>) -> bool {
    let mut first = BTreeMap::new();
    plan.cells.iter().any(|cell| {
        let series = &plan.series[cell.series];
        *first.entry((cell.instance, &series.label)).or_insert(property(series)) != property(series)
    })
}

impl Design {
    pub(crate) fn of(plan: &Plan) -> Design {
        let allocations = varies(plan, |series| series.allocation.as_deref());
        let stops = varies(plan, |series| Some(&series.stop));
        // A lone algorithm is compared with itself across what varies.
        let rivals = plan.series.iter().any(|series| series.label != plan.series[0].label);
        let (by_allocation, by_stop) = (allocations && rivals, stops && (rivals || allocations));

        let (mut methods, mut positions) = (Vec::new(), BTreeMap::new());
        let mut method_of = |series: &Series| {
            let allocation = series.allocation.as_deref().filter(|_| allocations);
            let (label, stop) = (Some(series.label.as_str()), stops.then_some(series.stop.as_str()));
            let key = (series.label.clone(), allocation.map(str::to_owned), stop.map(str::to_owned));
            *positions.entry(key.clone()).or_insert_with(|| {
                methods.push(Method {
                    short: joined([label, allocation.filter(|_| !by_allocation), stop.filter(|_| !by_stop)]),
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

        let changes = plan.ablation.iter().flat_map(|ablation| &ablation.changes).map(|change| Change {
            label: change.label.clone(),
            method: method_of_series[change.series],
            against: method_of_series[change.against],
        });
        let mut design = Design {
            changes: changes.collect(),
            cumulative: plan.ablation.as_ref().is_some_and(|ablation| ablation.cumulative),
            methods,
            method_of_series,
            groups: Vec::new(),
        };
        design.groups = design.form_groups(plan, by_stop, by_allocation);
        design
    }

    fn form_groups(&self, plan: &Plan, by_stop: bool, by_allocation: bool) -> Vec<Group> {
        let problem = |instance: usize| plan.instances[instance].tags.get("problem").map(String::as_str);
        let stop = |method: usize| self.methods[method].stop.as_deref().filter(|_| by_stop);
        let allocation = |method: usize| self.methods[method].allocation.as_deref().filter(|_| by_allocation);
        let cells = || plan.cells.iter().map(|cell| (cell.instance, self.method_of_series[cell.series]));
        let several_problems = cells().any(|(instance, _)| problem(instance) != problem(0));

        let mut groups = Vec::new();
        for arena in distinct(cells().map(|(instance, method)| (problem(instance), stop(method)))) {
            let cells = || cells().filter(|&(instance, method)| (problem(instance), stop(method)) == arena);
            let mut allocations = distinct(cells().map(|(_, method)| allocation(method)).filter(Option::is_some));
            if allocations.is_empty() {
                allocations.push(None);
            }
            for own in allocations {
                // A method that takes no allocation meets the others under each of theirs.
                let cells = cells().filter(|&(_, method)| allocation(method).is_none() || allocation(method) == own);
                let (instances, methods): (BTreeSet<usize>, BTreeSet<usize>) = cells.unzip();
                let stop = arena.1.map(|rule| format!("stop: {rule}"));
                groups.push(Group {
                    title: joined([arena.0.filter(|_| several_problems), own, stop.as_deref()]),
                    methods: methods.into_iter().collect(),
                    instances: instances.into_iter().collect(),
                });
            }
        }
        groups
    }

    /// The methods that a name in the settings stands for: by full name, or else by label, or else by algorithm.
    pub(crate) fn named(&self, name: &str) -> Vec<usize> {
        let keys: [fn(&Method) -> &str; 4] = [|it| &it.name, |it| &it.short, |it| &it.label, |it| &it.algorithm];
        let matching =
            |key: fn(&Method) -> &str| (0..self.methods.len()).filter(|&it| key(&self.methods[it]) == name).collect();
        keys.into_iter().map(matching).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
    }
}

/// An algorithm's first method takes the pen of its place in the registry, and so looks the same in every report.
/// The others take colours that are still free.
fn hand_out_pens(methods: &mut [Method]) {
    let registry = distinct(ProblemKind::ALL.iter().flat_map(|&kind| Algorithm::all_for(kind)).map(|it| it.name()));
    let mut numbers: BTreeMap<String, usize> = BTreeMap::new();
    let mut taken = BTreeSet::new();
    let plain = methods.iter().filter(|method| method.short == method.algorithm);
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
            let fresh = (0..colours).find(|colour| taken.iter().all(|number| number % colours != *colour));
            let number = fresh.or_else(|| (0..=taken.len()).find(|number| !taken.contains(number))).unwrap_or_default();
            taken.insert(number);
            number
        });
        method.pen = Pen::numbered(*number);
    }
}
