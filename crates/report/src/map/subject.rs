//! What each problem shows of its solution.

use coverlab_data::{Input, Place};
use coverlab_solver::unstable::Data;
use coverlab_solver::{
    Cooperative, Covering, Customer, Geometry, Places, Position, Problem, Sense, Site, Solution,
    Territory,
};
use serde_json::Value;

use super::layout::{self, Link};
use super::projection::Projection;
use super::sketch::{Dot, Facility, Medium, Sketch};
use crate::Error;
use crate::plot::{Colour, Point};
use crate::text::{count, decimals_for, fixed, grouped};

const SERVED: Colour = Colour::PALETTE[0];
const NO_ROOM: Colour = Colour::PALETTE[4];
const LEFT_OUT: Colour = Colour(170, 170, 170);
/// The most columns of a row that a page shows, and the most letters of each.
const MOST_COLUMNS: usize = 12;
const MOST_LETTERS: usize = 200;

pub(super) struct Subject<'a> {
    problem: &'a Problem,
    input: Option<&'a Input>,
    medium: Medium,
}

/// The customers and the sites on a plane.
struct Flat<'a> {
    customers: Vec<Point>,
    sites: Vec<Point>,
    /// None where they are laid out by their distances.
    projection: Option<Projection<'a>>,
}

impl<'a> Subject<'a> {
    pub(super) fn new(problem: &'a Problem, input: Option<&'a Input>, medium: Medium) -> Self {
        Self {
            problem,
            input,
            medium,
        }
    }

    pub(super) fn sketch(&self, solution: &Solution) -> Result<Sketch, Error> {
        let problem = self.problem;
        let objective = problem
            .verify(solution)
            .map_err(|error| Error::Drawing(error.to_string()))?;
        let covering = problem.covering_of(solution);
        let sketch = match (problem.data(), &covering) {
            (Data::Covering(_) | Data::Requirement { .. }, Some(covering)) => {
                self.covering(covering, solution)
            }
            (Data::Cooperative(cooperative), _) => {
                self.cooperative(cooperative, solution.positions())
            }
            (Data::Selection { territory, radius }, _) => {
                self.anti_covering(territory, radius, solution.sites())
            }
            (Data::Covering(_) | Data::Requirement { .. }, None) => {
                unreachable!("both have a covering")
            }
            (Data::Custom, _) => unreachable!("`verify` has refused a custom problem"),
        };
        let served = match (problem.objective().sense, &covering) {
            (Sense::Max, _) => Some(objective),
            (Sense::Min, covering) => covering.as_ref().map(|it| it.service(solution).served),
        };
        let amount = served.map_or(String::new(), |served| {
            let total = problem.demands().total();
            let [shown, whole] = [served, total].map(grouped);
            format!(
                ", for a demand of {shown} out of {whole}{}",
                share(served, total)
            )
        });
        // A radius that was sought has more digits than a reader wants.
        let digits = match problem.data() {
            Data::Covering(_) => 9,
            Data::Requirement { .. }
            | Data::Cooperative(_)
            | Data::Selection { .. }
            | Data::Custom => 6,
        };
        let radius = covering.map(|it| format!(", within {}", self.distance(it.radius(), digits)));
        let remark = format!(
            "{}{amount}{}. A larger dot has more demand.{}",
            count(sketch.facilities.len(), "site"),
            radius.unwrap_or_default(),
            sketch.remark
        );
        Ok(Sketch { remark, ..sketch })
    }

    fn covering(&self, covering: &Covering, solution: &Solution) -> Sketch {
        let (territory, service) = (covering.territory(), covering.service(solution));
        let flat = self.flatten_territory(territory);
        let class =
            |customer: usize| match (service.assignment[customer], service.in_reach[customer]) {
                (Some(_), _) => 0,
                (None, true) => 1,
                (None, false) => 2,
            };
        let classes = vec![
            ("served", SERVED),
            ("in range, no capacity left", NO_ROOM),
            ("out of reach", LEFT_OUT),
        ];
        let fate = |customer: usize| match service.assignment[customer] {
            Some(site) => {
                let distance = self.distance(territory.distance(site, Customer::new(customer)), 3);
                format!(
                    "served by {}, at {distance}",
                    territory.sites().ids()[site.index()]
                )
            }
            None => classes[class(customer)].0.into(),
        };
        let dots = self.dots(&flat, territory.customers(), class, fate);
        let facility =
            |&(site, load): &(Site, f64)| self.facility(&flat, territory, site, ("serves", load));
        let spoke = |(site, &at): (&Option<Site>, &Point)| Some([at, flat.sites[(*site)?.index()]]);
        Sketch {
            classes,
            dots,
            facilities: service.loads.iter().map(facility).collect(),
            lines: service
                .assignment
                .iter()
                .zip(&flat.customers)
                .filter_map(spoke)
                .collect(),
            line_colour: Some(SERVED.towards(Colour::WHITE, 0.55)),
            reach: self.reach(territory, covering.radius()),
            ..flat.blank()
        }
    }

    fn anti_covering(&self, territory: &Territory, radius: f64, chosen: &[Site]) -> Sketch {
        let flat = self.flatten_territory(territory);
        let facility = |&site: &Site| {
            self.facility(
                &flat,
                territory,
                site,
                ("weighs", territory.demands().get(site.index())),
            )
        };
        Sketch {
            classes: vec![("candidate", SERVED)],
            dots: self.dots(&flat, territory.customers(), |_| 0, |_| "candidate".into()),
            facilities: chosen.iter().map(facility).collect(),
            reach: self.reach(territory, radius),
            ..flat.blank()
        }
    }

    fn cooperative(&self, problem: &Cooperative, positions: &[Position]) -> Sketch {
        let (network, covered) = (problem.network(), problem.covered(positions));
        let (nodes, ids) = (network.nodes(), network.nodes().ids());
        let links: Vec<Link> = network
            .edges()
            .iter()
            .map(|it| (it.from.index(), it.to.index(), it.length))
            .collect();
        let flat = self
            .flatten(nodes, nodes, None)
            .unwrap_or_else(|| Flat::laid_out(ids.len(), 0..0, &links));
        let (classes, places) = (
            vec![("covered", SERVED), ("not covered", LEFT_OUT)],
            &flat.customers,
        );
        let class = |node: usize| usize::from(!covered[node]);
        let facility = |&Position { from, to, t }: &Position| {
            let ((a, first), (b, second)) = [from, to]
                .map(|end| (places[end.index()], &ids[end.index()]))
                .into();
            let label = if from == to {
                first.clone()
            } else {
                format!("{first}–{second}")
            };
            Facility {
                at: (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1)),
                label,
                existing: false,
                details: Vec::new(),
            }
        };
        Sketch {
            dots: self.dots(&flat, nodes, class, |node| classes[class(node)].0.into()),
            classes,
            facilities: positions.iter().map(facility).collect(),
            lines: links
                .iter()
                .map(|&(from, to, _)| [places[from], places[to]])
                .collect(),
            ..flat.blank()
        }
    }

    fn flatten_territory(&self, territory: &Territory) -> Flat<'a> {
        let (customers, sites) = (territory.customers(), territory.sites());
        self.flatten(customers, sites, Some(territory.geometry()))
            .unwrap_or_else(|| {
                let first_site = if sites == customers {
                    0
                } else {
                    customers.ids().len()
                };
                let costs = if let Geometry::Costs(costs) = territory.geometry() {
                    &costs[..]
                } else {
                    &[]
                };
                let links: Vec<Link> = costs
                    .iter()
                    .map(|it| (first_site + it.0.index(), it.1.index(), it.2))
                    .collect();
                Flat::laid_out(
                    customers.ids().len(),
                    first_site..first_site + sites.ids().len(),
                    &links,
                )
            })
    }

    /// None unless every place has coordinates.
    fn flatten(
        &self,
        customers: &Places,
        sites: &Places,
        geometry: Option<&Geometry>,
    ) -> Option<Flat<'a>> {
        let points = |places: &Places, place: fn(&Input, usize) -> Place| match self.input {
            Some(input) => (0..places.ids().len())
                .map(|at| place(input, at).point())
                .collect(),
            None => places.points().map(<[_]>::to_vec),
        };
        let (customers, sites) = (
            points(customers, Input::customer)?,
            points(sites, Input::site)?,
        );
        let projection = Projection::new(&customers, geometry, self.input, self.medium);
        let placed = |points: Vec<_>| {
            points
                .into_iter()
                .map(|point| projection.place(point))
                .collect::<Option<_>>()
        };
        Some(Flat {
            customers: placed(customers)?,
            sites: placed(sites)?,
            projection: Some(projection),
        })
    }

    fn dots(
        &self,
        flat: &Flat,
        places: &Places,
        class: impl Fn(usize) -> usize,
        fate: impl Fn(usize) -> String,
    ) -> Vec<Dot> {
        let dot = |(index, &at): (usize, &Point)| {
            let (weight, place) = (
                self.problem.demands().get(index),
                self.input.map(|input| input.customer(index)),
            );
            let facts = || {
                vec![
                    places.ids()[index].clone(),
                    format!("demand {}", grouped(weight)),
                    fate(index),
                ]
            };
            Dot {
                at,
                weight,
                class: class(index),
                outline: flat.outline(place),
                details: self.details(facts, place),
            }
        };
        flat.customers.iter().enumerate().map(dot).collect()
    }

    fn facility(
        &self,
        flat: &Flat,
        territory: &Territory,
        site: Site,
        (verb, amount): (&str, f64),
    ) -> Facility {
        let place = self.input.map(|input| input.site(site.index()));
        Facility {
            at: flat.sites[site.index()],
            label: territory.sites().ids()[site.index()].clone(),
            existing: territory.existing().binary_search(&site).is_ok(),
            details: self.details(|| vec![format!("{verb} {}", grouped(amount))], place),
        }
    }

    /// On a page, the `facts` of a place and then the other columns of its row.
    fn details(&self, facts: impl FnOnce() -> Vec<String>, place: Option<Place>) -> Vec<String> {
        if self.medium != Medium::Page {
            return Vec::new();
        }
        let line = |(name, value): (&str, Value)| {
            let line = format!(
                "{name}: {}",
                value
                    .as_str()
                    .map_or_else(|| value.to_string(), String::from)
            );
            line.chars().take(MOST_LETTERS).collect()
        };
        let others = place
            .iter()
            .flat_map(Place::other_columns)
            .filter(|(_, value)| !value.is_null());
        facts()
            .into_iter()
            .chain(others.take(MOST_COLUMNS).map(line))
            .collect()
    }

    /// The radius in the user's unit, unless it is a cost and so no circle.
    fn reach(&self, territory: &Territory, radius: f64) -> Option<f64> {
        (!matches!(territory.geometry(), Geometry::Costs(_))).then(|| self.in_users_unit(radius))
    }

    fn in_users_unit(&self, distance: f64) -> f64 {
        self.input
            .map_or(distance, |input| input.to_shown_unit(distance))
    }

    /// A distance of the problem in the user's unit, to so many `digits`.
    fn distance(&self, distance: f64, digits: i32) -> String {
        let value = self.in_users_unit(distance);
        let value = fixed(value, decimals_for(value, digits, 6))
            .parse()
            .unwrap_or(value);
        let unit = self
            .input
            .and_then(Input::shown_unit)
            .map(|unit| format!(" {}", unit.symbol()));
        grouped(value) + &unit.unwrap_or_default()
    }
}

/// A share in brackets. It is rounded down, so it reads 100% only if it is, and as `--cover` it can be
/// served.
fn share(part: f64, total: f64) -> String {
    let most = if part < total { 99.9 } else { 100.0 };
    if total > 0.0 {
        format!(
            " ({}%)",
            fixed(((1000.0 * part / total + 1e-9).floor() / 10.0).min(most), 1)
        )
    } else {
        String::new()
    }
}

impl Flat<'_> {
    /// The first `customers` of the nodes that `links` join, and those that are `sites`.
    fn laid_out(customers: usize, sites: std::ops::Range<usize>, links: &[Link]) -> Self {
        let places = layout::place(customers.max(sites.end), links);
        Self {
            customers: places[..customers].to_vec(),
            sites: places[sites].to_vec(),
            projection: None,
        }
    }

    fn outline(&self, place: Option<Place>) -> Vec<Vec<Point>> {
        let Some((place, projection)) = place.zip(self.projection.as_ref()) else {
            return Vec::new();
        };
        place
            .outline()
            .iter()
            .map(|ring| {
                ring.iter()
                    .filter_map(|&point| projection.place(point))
                    .collect()
            })
            .collect()
    }

    /// A sketch on this plane, with nothing on it yet.
    fn blank(&self) -> Sketch {
        match &self.projection {
            Some(projection) => Sketch {
                measure: projection.measure,
                is_mercator: projection.is_mercator(),
                ..Sketch::default()
            },
            None => Sketch {
                remark: " The places have no coordinates, and are laid out by their distances."
                    .into(),
                ..Sketch::default()
            },
        }
    }
}
