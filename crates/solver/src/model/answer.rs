//! Solutions by id, in the JSON form that `solve --json` prints and that outside solvers send.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use crate::{Error, Network, Position, Problem, Site, Solution};

impl Problem {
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
