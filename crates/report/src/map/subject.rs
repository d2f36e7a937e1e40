//! What a map shows of any problem's places, and of the solutions of `aclp` and `cmclp`.

use coverlab_data::{Input, Place};
use coverlab_solver::unstable::Data;
use coverlab_solver::{
    Cooperative, Geometry, Places, Position, Problem, Site, Solution, Territory,
};
use serde_json::Value;

use super::flat::{self, Flat};
use super::sketch::{Dot, Facility, Medium, SERVED, Sketch, UNSERVED};
use crate::plot::Point;
use crate::text::{count, decimals_for, fixed, grouped};

/// The most columns of a row that a page shows, and the most letters of each.
const MOST_COLUMNS: usize = 12;
const MOST_LETTERS: usize = 200;

pub(super) struct Subject<'a> {
    problem: &'a Problem,
    pub input: Option<&'a Input>,
    pub medium: Medium,
}

impl<'a> Subject<'a> {
    pub(super) fn new(problem: &'a Problem, input: Option<&'a Input>, medium: Medium) -> Self {
        Self {
            problem,
            input,
            medium,
        }
    }

    /// The sketch of a verified solution of a problem in which no site serves customers.
    pub(super) fn sketch(&self, solution: &Solution, objective: f64) -> Sketch {
        let sketch = match self.problem.data() {
            Data::Cooperative(cooperative) => self.cooperative(cooperative, solution.positions()),
            Data::Selection { territory, radius } => {
                self.anti_covering(territory, radius, solution.sites())
            }
            Data::Covering(_) | Data::Requirement { .. } | Data::Median { .. } | Data::Custom => {
                unreachable!("`covering` draws the first three, and `verify` refuses the last")
            }
        };
        self.with_remark(sketch, objective, None)
    }

    /// Adds the sentence on the number of sites, the demand `served`, and the `radius` if any.
    pub(super) fn with_remark(&self, sketch: Sketch, served: f64, radius: Option<f64>) -> Sketch {
        let total = self.problem.demands().total();
        // The cells of a raster hold fractions of people, to more digits than a reader wants.
        let amount = |value: f64| {
            if sketch.has_cells && total >= 1000.0 {
                value.round()
            } else {
                value
            }
        };
        let [shown, whole] = [served, total].map(amount).map(grouped);
        // A radius that was sought has more digits than a reader wants.
        let digits = if self.problem.covering().is_some() {
            9
        } else {
            6
        };
        let radius = radius.map(|radius| {
            if sketch.has_site_radii {
                ", within each site's radius".into()
            } else {
                format!(", within {}", self.distance(radius, digits))
            }
        });
        let mark = if sketch.has_cells {
            "A darker cell"
        } else {
            "A larger dot"
        };
        let remark = format!(
            "{}, for a demand of {shown} out of {whole}{}{}. {mark} has more demand.{}",
            count(sketch.facilities.len(), "site"),
            share(served, total),
            radius.unwrap_or_default(),
            sketch.remark
        );
        Sketch { remark, ..sketch }
    }

    fn anti_covering(&self, territory: &Territory, radius: f64, chosen: &[Site]) -> Sketch {
        let flat = Flat::of_territory(territory, self.input, self.medium);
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
        let links = flat::links_of(network);
        let flat = Flat::by_coordinates(nodes, nodes, None, self.input, self.medium)
            .unwrap_or_else(|| Flat::laid_out(ids.len(), 0..0, &links));
        let (classes, places) = (
            vec![("not covered", UNSERVED), ("covered", SERVED)],
            &flat.customers,
        );
        let class = |node: usize| usize::from(covered[node]);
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
                reach_share: 1.0,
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

    pub(super) fn dots(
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
                ]
            };
            Dot {
                at,
                weight,
                class: class(index),
                outline: flat.outline(place),
                fate: (self.medium == Medium::Page).then(|| fate(index)),
                details: self.details(facts, place),
            }
        };
        flat.customers.iter().enumerate().map(dot).collect()
    }

    pub(super) fn facility(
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
            reach_share: 1.0,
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
    pub(super) fn reach(&self, territory: &Territory, radius: f64) -> Option<f64> {
        (!matches!(territory.geometry(), Geometry::Costs(_))).then(|| self.in_users_unit(radius))
    }

    fn in_users_unit(&self, distance: f64) -> f64 {
        self.input
            .map_or(distance, |input| input.to_shown_unit(distance))
    }

    /// A distance of the problem in the user's unit, to so many `digits`.
    pub(super) fn distance(&self, distance: f64, digits: i32) -> String {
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
