//! Maps of a solution: what each problem shows of it.

mod layout;
mod sketch;
#[cfg(test)]
mod tests;

use coverlab_solver::{Cooperative, Covering, Geometry, Position, Problem, Site, Solution, Territory};

use self::sketch::{Dot, Facility, Ring, Sketch};
use crate::Error;
use crate::plot::{Colour, Point};
use crate::text::{count, fixed, trimmed};

const SERVED: Colour = Colour::PALETTE[0];
const NO_ROOM: Colour = Colour::PALETTE[4];
const LEFT_OUT: Colour = Colour(170, 170, 170);

/// Draws a solution as an SVG map. Without coordinates, the places are laid out by their distances.
pub fn draw_map(problem: &Problem, solution: &Solution, title: &str) -> Result<String, Error> {
    let objective = problem.verify(solution).map_err(|error| Error::Drawing(error.to_string()))?;
    let sketch = match (problem, solution) {
        (Problem::Pmclap { 0: covering, .. } | Problem::Mclp { 0: covering, .. }, _) => {
            covering_sketch(covering, solution)
        }
        (Problem::Aclp { 0: spread, .. }, _) => {
            anti_covering_sketch(spread.territory(), spread.radius(), solution.sites())
        }
        (Problem::Cmclp { 0: cooperative, .. }, Solution::Positions(positions)) => {
            network_sketch(cooperative, positions)
        }
        _ => return Err(Error::Drawing(format!("there is no map for {}", problem.kind()))),
    };
    let total = problem.demands().total();
    let share = if total > 0.0 { format!(" ({}%)", fixed(100.0 * objective / total, 1)) } else { String::new() };
    let remark = format!(
        "{}, for a demand of {} out of {}{share}. A larger dot has more demand. {}",
        count(sketch.facilities.len(), "site"),
        trimmed(objective),
        trimmed(total),
        sketch.remark
    );
    sketch.draw(title, remark.trim_end()).to_svg()
}

const NOT_TO_SCALE: &str = "The places have no coordinates, and are laid out by their distances.";

/// A territory on a plane, with north up.
struct Flat {
    customers: Vec<Point>,
    sites: Vec<Point>,
    /// Whether a length on the plane is a distance of the problem.
    to_scale: bool,
    unit: &'static str,
    remark: &'static str,
}

impl Flat {
    fn of(territory: &Territory) -> Flat {
        let (Some(customers), Some(sites)) = (territory.customers().points(), territory.sites().points()) else {
            return Flat::laid_out(territory);
        };
        let flat = |project: &dyn Fn(&[f64; 2]) -> Point, to_scale, unit| Flat {
            customers: customers.iter().map(project).collect(),
            sites: sites.iter().map(project).collect(),
            to_scale,
            unit,
            remark: "",
        };
        let Geometry::Sphere(radius) = *territory.geometry() else {
            return flat(&|&[x, y]| (x, y), *territory.geometry() == Geometry::Plane, "");
        };
        // Equirectangular about the middle of the customers. Longitudes are taken from there, so that a region
        // across the date line stays in one piece.
        let sum = |term: fn(f64) -> f64| customers.iter().map(|point| term(point[0].to_radians())).sum::<f64>();
        let meridian = libm::atan2(sum(libm::sin), sum(libm::cos)).to_degrees();
        let parallel = customers.iter().map(|point| point[1]).sum::<f64>() / customers.len() as f64;
        let narrowing = libm::cos(parallel.to_radians());
        let project = |&[longitude, latitude]: &[f64; 2]| {
            let east = (longitude - meridian + 180.0).rem_euclid(360.0) - 180.0;
            (radius * narrowing * east.to_radians(), radius * latitude.to_radians())
        };
        // Over more than a region the projection stretches too much for circles and a scale bar.
        let regional = customers.iter().all(|point| (libm::cos(point[1].to_radians()) / narrowing - 1.0).abs() < 0.1);
        flat(&project, regional, " m")
    }

    fn laid_out(territory: &Territory) -> Flat {
        let customers = territory.customers().ids().len();
        let first_site = if territory.sites() == territory.customers() { 0 } else { customers };
        let costs = if let Geometry::Costs(costs) = territory.geometry() { &costs[..] } else { &[] };
        let links: Vec<_> =
            costs.iter().map(|&(site, customer, cost)| (first_site + site.index(), customer.index(), cost)).collect();
        let places = layout::place(first_site + territory.sites().ids().len(), &links);
        let (customers, sites) = (places[..customers].to_vec(), places[first_site..].to_vec());
        Flat { customers, sites, to_scale: false, unit: "", remark: NOT_TO_SCALE }
    }

    /// The parts that every problem on a territory shows. `class` gives each customer's place in `classes`.
    fn sketch(&self, territory: &Territory, open: &[Site], radius: f64, class: impl Fn(usize) -> usize) -> Sketch {
        let dot =
            |(index, &at): (usize, &Point)| Dot { at, weight: territory.demands().get(index), class: class(index) };
        let facility = |site: &Site| Facility {
            at: self.sites[site.index()],
            label: territory.sites().ids()[site.index()].clone(),
            existing: territory.existing().contains(site),
        };
        Sketch {
            dots: self.customers.iter().enumerate().map(dot).collect(),
            facilities: open.iter().map(facility).collect(),
            ring: self.to_scale.then(|| Ring { radius, label: format!("radius {}{}", trimmed(radius), self.unit) }),
            scale_unit: self.to_scale.then_some(self.unit),
            remark: self.remark,
            ..Sketch::default()
        }
    }
}

fn covering_sketch(covering: &Covering, solution: &Solution) -> Sketch {
    let (flat, service) = (Flat::of(covering.territory()), covering.service(solution));
    let class = |customer: usize| match (service.assignment[customer], service.in_reach[customer]) {
        (Some(_), _) => 0,
        (None, true) => 1,
        (None, false) => 2,
    };
    let spokes = service
        .assignment
        .iter()
        .zip(&flat.customers)
        .filter_map(|(site, &at)| Some([at, flat.sites[(*site)?.index()]]));
    Sketch {
        classes: vec![("served", SERVED), ("in reach, no room", NO_ROOM), ("out of reach", LEFT_OUT)],
        lines: spokes.collect(),
        line_colour: Some(SERVED.towards(Colour::WHITE, 0.55)),
        ..flat.sketch(covering.territory(), solution.sites(), covering.radius(), class)
    }
}

fn anti_covering_sketch(territory: &Territory, radius: f64, chosen: &[Site]) -> Sketch {
    let mut sketch = Flat::of(territory).sketch(territory, chosen, radius, |_| 0);
    sketch.classes.push(("candidate", SERVED));
    sketch
}

fn network_sketch(problem: &Cooperative, positions: &[Position]) -> Sketch {
    let network = problem.network();
    let ids = network.nodes().ids();
    let links: Vec<_> = network.edges().iter().map(|edge| (edge.from.index(), edge.to.index(), edge.length)).collect();
    let (places, remark) = match network.nodes().points() {
        Some(points) => (points.iter().map(|&[x, y]| (x, y)).collect(), ""),
        None => (layout::place(ids.len(), &links), NOT_TO_SCALE),
    };
    let covered = problem.covered(positions);
    let dot = |(node, &at): (usize, &Point)| Dot {
        at,
        weight: network.weights().get(node),
        class: usize::from(!covered[node]),
    };
    let facility = |&Position { from, to, t }: &Position| {
        let (a, b) = (places[from.index()], places[to.index()]);
        let label =
            if from == to { ids[from.index()].clone() } else { format!("{}–{}", ids[from.index()], ids[to.index()]) };
        Facility { at: (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1)), label, existing: false }
    };
    Sketch {
        classes: vec![("covered", SERVED), ("not covered", LEFT_OUT)],
        dots: places.iter().enumerate().map(dot).collect(),
        facilities: positions.iter().map(facility).collect(),
        lines: links.iter().map(|&(from, to, _)| [places[from], places[to]]).collect(),
        remark,
        ..Sketch::default()
    }
}
