//! Problems and solutions by id, in the JSON forms that `solve --json` prints and that outside solvers speak.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::coverage::RangeFinder;
use crate::{Demands, Edge, Error, Network, Places, Position, Problem, Site, Solution, Territory};

impl Problem {
    /// The problem as outside solvers get it. Each site lists who is in its range, so they need no geometry.
    pub fn to_json(&self) -> Value {
        match self {
            Self::Pmclap(problem) | Self::Mclp(problem) => json!({
                "problem": self.kind(),
                "facilities": problem.facilities(),
                "radius": problem.radius(),
                "capacity": problem.capacity().map(number),
                "customers": weighted_places(problem.territory().customers(), self.demands()),
                "sites": sites_with_range(problem.territory(), problem.radius()),
            }),
            Self::Aclp(problem) => json!({
                "problem": self.kind(),
                "radius": problem.radius(),
                "customers": weighted_places(problem.territory().customers(), self.demands()),
                "sites": sites_with_range(problem.territory(), problem.radius()),
            }),
            Self::Cmclp(problem) => {
                let (network, ids) = (problem.network(), problem.network().nodes().ids());
                let edge = |edge: &Edge| json!({"from": ids[edge.from.index()], "to": ids[edge.to.index()], "length": edge.length});
                json!({
                    "problem": self.kind(),
                    "facilities": problem.facilities(),
                    "threshold": problem.threshold(),
                    "reach": problem.reach(),
                    "customers": weighted_places(network.nodes(), self.demands()),
                    "edges": network.edges().iter().map(edge).collect::<Value>(),
                })
            }
        }
    }

    /// The `facilities` of a verified solution and, for `pmclap` and `mclp`, its `assignment`.
    pub fn answer(&self, solution: &Solution) -> Map<String, Value> {
        let mut answer = Map::new();
        if let (Some(problem), Solution::Positions(positions)) = (self.cooperative(), solution) {
            let ids = problem.network().nodes().ids();
            let named = |at: &Position| json!({"from": ids[at.from.index()], "to": ids[at.to.index()], "t": at.t});
            answer.insert("facilities".into(), positions.iter().map(named).collect());
        }
        if let Some(territory) = self.territory() {
            let id = |site: &Site| Value::from(territory.sites().ids()[site.index()].as_str());
            answer.insert("facilities".into(), solution.sites().iter().map(id).collect());
            if let Some(covering) = self.covering() {
                let assignment = match solution {
                    Solution::Allocation { assignment, .. } => assignment.clone(),
                    _ => covering.service(solution).assignment,
                };
                let pairs = territory.customers().ids().iter().zip(assignment);
                let served = pairs.filter_map(|(customer, site)| Some((customer.clone(), id(&site?))));
                answer.insert("assignment".into(), Value::Object(served.collect()));
            }
        }
        answer
    }

    /// Reads what [`answer`](Self::answer) writes. Only a `pmclap` needs its `assignment`. The solution is not yet
    /// verified.
    pub fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        let facilities = answer.get("facilities").and_then(Value::as_array);
        let facilities = facilities.ok_or_else(|| Error::Infeasible("`facilities` must be a list".into()))?;
        let territory = match self {
            Self::Cmclp(problem) => return read_positions(problem.network(), facilities),
            Self::Pmclap(problem) | Self::Mclp(problem) => problem.territory(),
            Self::Aclp(problem) => problem.territory(),
        };
        let site_ids = Ids::new(territory.sites().ids());
        let sites = facilities.iter().map(|id| site_ids.site(id)).collect::<Result<_, _>>()?;
        if !matches!(self, Self::Pmclap(_)) {
            return Ok(Solution::Sites(sites));
        }
        let served = answer.get("assignment").and_then(Value::as_object);
        let served = served.ok_or_else(|| Error::Infeasible("`assignment` must map customers to sites".into()))?;
        let customer_ids = Ids::new(territory.customers().ids());
        let mut assignment = vec![None; territory.customer_count()];
        for (customer, site) in served {
            assignment[customer_ids.index(customer)?] = Some(site_ids.site(site)?);
        }
        Ok(Solution::Allocation { sites, assignment })
    }
}

/// A whole number is written without a decimal point.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value < 9e15 { (value as i64).into() } else { value.into() }
}

fn place(places: &Places, index: usize) -> Value {
    match places.points() {
        Some(points) => json!({"id": places.ids()[index], "x": points[index][0], "y": points[index][1]}),
        None => json!({"id": places.ids()[index]}),
    }
}

fn weighted_places(places: &Places, demands: &Demands) -> Value {
    let weighted = |index| {
        let mut entry = place(places, index);
        entry["demand"] = number(demands.get(index));
        entry
    };
    (0..places.len()).map(weighted).collect()
}

fn sites_with_range(territory: &Territory, radius: f64) -> Value {
    let (in_range, ids) = (RangeFinder::new(territory, radius).all(), territory.customers().ids());
    let site = |index| {
        let mut entry = place(territory.sites(), index);
        entry["existing"] = territory.existing().binary_search(&Site::new(index)).is_ok().into();
        entry["in_range"] = in_range.get(index).iter().map(|customer| ids[customer.index()].as_str()).collect();
        entry
    };
    (0..in_range.len()).map(site).collect()
}

fn read_positions(network: &Network, facilities: &[Value]) -> Result<Solution, Error> {
    let ids = Ids::new(network.nodes().ids());
    let position = |facility: &Value| {
        let t = facility["t"].as_f64().ok_or_else(|| Error::Infeasible("a facility needs a number `t`".into()))?;
        Ok(Position { from: ids.site(&facility["from"])?, to: ids.site(&facility["to"])?, t })
    };
    facilities.iter().map(position).collect::<Result<_, _>>().map(Solution::Positions)
}

struct Ids<'a>(HashMap<&'a str, usize>);

impl<'a> Ids<'a> {
    fn new(ids: &'a [String]) -> Self {
        Self(ids.iter().enumerate().map(|(index, id)| (id.as_str(), index)).collect())
    }

    fn index(&self, id: &str) -> Result<usize, Error> {
        self.0.get(id).copied().ok_or_else(|| Error::Infeasible(format!("there is no point with the id `{id:.80}`")))
    }

    fn site(&self, id: &Value) -> Result<Site, Error> {
        let text =
            id.as_str().ok_or_else(|| Error::Infeasible(format!("the id {:.80} is not a string", id.to_string())));
        self.index(text?).map(Site::new)
    }
}
