//! The parts of problems and solutions by id, in the JSON that `solve --json` prints and outside
//! solvers speak.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::{
    Covering, CoveringModel, CoveringObjective, Customer, Demands, Feature, Geometry, Places,
    RangeFinder, Site, Solution, Territory,
};
use crate::error::Error;
use crate::util::Rng;

/// The fields of a JSON object, in order.
pub(crate) type Fields = Map<String, Value>;

/// Below 2⁵³, so that every whole number up to here is exact as a float.
pub(crate) const MAX_WHOLE: f64 = 9e15;

/// About the most pairs that the input of a `pcenter` lists, unless the user's costs hold more.
const LISTED_PAIRS: f64 = 4e6;
/// The pairs from which the radius that holds so many is estimated.
const SAMPLED_PAIRS: usize = 1_000_000;

pub(crate) fn fields<const N: usize>(entries: [(&str, Value); N]) -> Fields {
    Fields::from_iter(entries.map(|(key, value)| (key.to_owned(), value)))
}

/// A whole number is written without a decimal point.
pub(crate) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value < MAX_WHOLE {
        (value as i64).into()
    } else {
        value.into()
    }
}

fn place(places: &Places, index: usize) -> Value {
    match places.points() {
        Some(points) => {
            json!({"id": places.ids()[index], "x": points[index][0], "y": points[index][1]})
        }
        None => json!({"id": places.ids()[index]}),
    }
}

pub(crate) fn weighted_places(places: &Places, demands: &Demands) -> Value {
    let weighted = |index| {
        let mut entry = place(places, index);
        entry["demand"] = number(demands.get(index));
        entry
    };
    (0..places.len()).map(weighted).collect()
}

/// Each site lists who is in its range and how far away, so that an outside solver needs no
/// geometry.
fn sites_with_range(finder: &RangeFinder) -> Vec<Value> {
    let (territory, in_range) = (finder.territory(), finder.all());
    let id = |customer: &Customer| territory.customers().ids()[customer.index()].as_str();
    let site = |index| {
        let mut entry = place(territory.sites(), index);
        entry["existing"] = territory.is_existing(Site::new(index)).into();
        let customers = in_range.get(index).iter();
        let distance = |&customer: &Customer| territory.distance(Site::new(index), customer);
        entry["in_range"] = customers.clone().map(id).collect();
        entry["distances"] = customers.map(distance).collect();
        entry
    };
    (0..territory.site_count()).map(site).collect()
}

/// The radius within which the pairs of a `pcenter` are listed. It takes in every pair, or among
/// many points about the nearest [`LISTED_PAIRS`], and so says nothing of any solution.
fn listing_radius(territory: &Territory) -> f64 {
    let (sites, customers) = (territory.site_count(), territory.customer_count());
    let share = LISTED_PAIRS / (sites * customers) as f64;
    if share >= 1.0 || matches!(territory.geometry(), Geometry::Costs(_)) {
        return territory.extent();
    }
    let rng = &mut Rng::new(0);
    let draw = |_| {
        let site = Site::new(rng.below(sites));
        territory.distance(site, Customer::new(rng.below(customers)))
    };
    let mut sample: Vec<f64> = (0..SAMPLED_PAIRS).map(draw).collect();
    let place = (share * SAMPLED_PAIRS as f64) as usize;
    *sample.select_nth_unstable_by(place, f64::total_cmp).1
}

/// A covering model as outside solvers get it. It gives the limits that are not the objective.
pub(crate) fn covering(model: &CoveringModel) -> Fields {
    let (covering, territory) = (&model.covering, model.territory());
    let radius = match model.objective {
        CoveringObjective::MostDemand | CoveringObjective::LeastCost => covering.radius,
        CoveringObjective::LeastRadius(_) => listing_radius(territory),
    };
    let facilities = ("facilities", covering.facilities.into());
    let cover = covering.cover_scale();
    let need = ("need", number(cover.scale.value(model.need)));
    let mut all = match model.objective {
        CoveringObjective::MostDemand => {
            let is_common = covering.attributes.capacities.is_none();
            let capacity = covering.capacity().filter(|_| is_common).map(number).into();
            fields([
                facilities,
                ("radius", radius.into()),
                ("capacity", capacity),
            ])
        }
        CoveringObjective::LeastCost => fields([("radius", radius.into()), need]),
        CoveringObjective::LeastRadius(_) => fields([facilities, need, ("radius", radius.into())]),
    };
    let finder =
        RangeFinder::new(territory, radius).with_radii(covering.attributes.radii.as_deref());
    let mut sites = sites_with_range(&finder);
    let mut add_to_sites = |key: &str, value: &dyn Fn(Site) -> Value| {
        for (entry, site) in sites.iter_mut().zip((0..).map(Site::new)) {
            entry[key] = value(site);
        }
    };
    let amount = |value: Option<f64>| Value::from(value.map(number));
    for feature in covering.features().iter() {
        match feature {
            Feature::Budget => _ = all.insert("budget".into(), amount(covering.budget())),
            Feature::SiteCapacities => {
                add_to_sites("capacity", &|it| amount(covering.capacity_of(it)))
            }
            Feature::SiteCosts => add_to_sites("cost", &|it| amount(covering.cost_of(&[it]))),
            Feature::SiteRadii => add_to_sites("radius", &|it| covering.radius_of(it).into()),
            Feature::GradualCover => {
                all.insert("full_radius".into(), covering.full_radius().into());
                add_to_sites("shares", &|site| {
                    let mut customers = Vec::new();
                    finder.find(site, &mut customers);
                    let share = |customer| covering.share_of(&cover, site, customer);
                    customers.into_iter().map(share).collect()
                });
            }
            Feature::RepeatedCover => _ = all.insert("busy".into(), covering.busy().into()),
            Feature::Separation => {
                let distance = covering
                    .attributes
                    .separation
                    .as_ref()
                    .map(|it| it.distance);
                all.insert("min_separation".into(), distance.into());
                let too_close = covering.too_close();
                add_to_sites("too_close", &|it| {
                    site_ids(territory, too_close.get(it.index()))
                });
            }
            Feature::Relocation => _ = all.insert("relocate".into(), covering.relocations().into()),
            // Each site says whether it exists, and a common capacity stands above.
            Feature::ExistingSites | Feature::SingleSource | Feature::Capacity => {}
            #[cfg(test)]
            Feature::Unlisted => {}
        }
    }
    let customers = weighted_places(territory.customers(), territory.demands());
    all.extend(fields([("customers", customers), ("sites", sites.into())]));
    all
}

/// A `pmedian` as outside solvers get it. Its pairs are listed as those of a `pcenter` are.
pub(crate) fn medians(territory: &Territory, facilities: usize, rounds_down: bool) -> Fields {
    let mut all = fields([
        ("facilities", facilities.into()),
        ("round_down", rounds_down.into()),
    ]);
    all.extend(selection(territory, listing_radius(territory)));
    all
}

/// An instance that is a territory and a radius, and no more.
pub(crate) fn selection(territory: &Territory, radius: f64) -> Fields {
    let customers = weighted_places(territory.customers(), territory.demands());
    fields([
        ("radius", radius.into()),
        ("customers", customers),
        (
            "sites",
            sites_with_range(&RangeFinder::new(territory, radius)).into(),
        ),
    ])
}

fn site_ids(territory: &Territory, sites: &[Site]) -> Value {
    let id = |site: &Site| territory.sites().ids()[site.index()].as_str();
    sites.iter().map(id).collect()
}

/// The answer of a problem whose sites serve nobody in particular.
pub(crate) fn sites(territory: &Territory, sites: &[Site]) -> Fields {
    fields([("facilities", site_ids(territory, sites))])
}

/// Reads an answer of which only the open sites count.
pub(crate) fn read_sites(territory: &Territory, answer: &Value) -> Result<Solution, Error> {
    let sites = Ids::of(territory.sites()).open_sites(answer)?;
    Ok(Solution::Sites(sites))
}

/// The answer of a problem whose sites serve customers. It leaves out those who are not served.
pub(crate) fn service(problem: &Covering, solution: &Solution) -> Fields {
    match solution {
        Solution::Allocation { sites, assignment } => {
            allocation(problem.territory(), sites, assignment)
        }
        Solution::Sites(_) | Solution::Positions(_) | Solution::Custom(_) => {
            let nearest = problem.service(solution).assignment;
            allocation(problem.territory(), solution.sites(), &nearest)
        }
    }
}

/// Reads what [`service`] writes. Only a problem with a capacity needs the `assignment`.
pub(crate) fn read_service(problem: &Covering, answer: &Value) -> Result<Solution, Error> {
    let territory = problem.territory();
    if problem.capacity.is_none() {
        return read_sites(territory, answer);
    }
    let site_ids = Ids::of(territory.sites());
    let sites = site_ids.open_sites(answer)?;
    let Some(Value::Object(served)) = answer.get("assignment") else {
        return Err(Error::Infeasible(
            "`assignment` must map customers to sites".into(),
        ));
    };
    let customer_ids = Ids::of(territory.customers());
    let mut assignment = vec![None; territory.customer_count()];
    for (customer, site) in served {
        assignment[customer_ids.index(customer)?] = Some(site_ids.site(site)?);
    }
    Ok(Solution::Allocation { sites, assignment })
}

fn allocation(territory: &Territory, sites: &[Site], assignment: &[Option<Site>]) -> Fields {
    let mut served = Fields::new();
    for (customer, site) in territory.customers().ids().iter().zip(assignment) {
        if let Some(site) = site {
            let id = territory.sites().ids()[site.index()].as_str();
            served.insert(customer.clone(), id.into());
        }
    }
    fields([
        ("facilities", site_ids(territory, sites)),
        ("assignment", served.into()),
    ])
}

/// The `facilities` of an answer.
pub(crate) fn facilities(answer: &Value) -> Result<&[Value], Error> {
    match answer.get("facilities") {
        Some(Value::Array(facilities)) => Ok(facilities),
        _ => Err(Error::Infeasible("`facilities` must be a list".into())),
    }
}

/// Finds places by their ids.
pub(crate) struct Ids<'a>(HashMap<&'a str, usize>);

impl<'a> Ids<'a> {
    pub(crate) fn of(places: &'a Places) -> Self {
        Self(places.ids().iter().map(String::as_str).zip(0..).collect())
    }

    pub(crate) fn index(&self, id: &str) -> Result<usize, Error> {
        let unknown = || Error::Infeasible(format!("there is no point with the id `{id:.80}`"));
        self.0.get(id).copied().ok_or_else(unknown)
    }

    pub(crate) fn site(&self, id: &Value) -> Result<Site, Error> {
        let Some(text) = id.as_str() else {
            let cause = format!("the id {:.80} is not a string", id.to_string());
            return Err(Error::Infeasible(cause));
        };
        self.index(text).map(Site::new)
    }

    /// The `facilities` of an answer that names sites.
    pub(crate) fn open_sites(&self, answer: &Value) -> Result<Vec<Site>, Error> {
        facilities(answer)?.iter().map(|id| self.site(id)).collect()
    }
}
