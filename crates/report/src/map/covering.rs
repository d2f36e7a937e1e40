//! What a map shows of a covering problem: who is served, who gains, and who is left out.

use coverlab_solver::{Customer, Service, Site};

use super::briefing::{Briefing, MapView};
use super::flat::Flat;
use super::sketch::{Facility, Medium, SERVED, Sketch, UNSERVED};
use super::subject::Subject;
use crate::plot::{Colour, Point};

/// The classes of customers, each of which is drawn over the later ones.
#[derive(Clone, Copy)]
enum Class {
    OutOfReach,
    OutOfRoom,
    NewlyServed,
    Served,
    ServedTwice,
    WithoutDemand,
}

/// The name and the colour of each [`Class`].
const CLASSES: [(&str, Colour); 6] = [
    ("out of reach", UNSERVED),
    ("in range, no capacity left", Colour(122, 31, 140)),
    ("newly served", Colour::PALETTE[0]),
    ("served", SERVED),
    ("two or more sites in range", Colour(70, 160, 110)),
    ("no demand", Colour(222, 222, 222)),
];

/// The sketches of a briefing's views. A picture has only the first view after the change.
pub(super) fn sketches(subject: &Subject, briefing: &Briefing) -> Vec<Sketch> {
    let territory = briefing.after[0].covering.territory();
    let flat = Flat::of_territory(territory, subject.input, subject.medium);
    let before = briefing.before.as_ref();
    let mut all = Vec::new();
    if let Some(view) = before.filter(|_| subject.medium == Medium::Page) {
        all.push(sketch(subject, &flat, view, None, briefing.hides_radius));
    }
    for view in &briefing.after {
        let before = before.map(|before| before.service);
        all.push(sketch(subject, &flat, view, before, briefing.hides_radius));
    }
    all
}

fn sketch(
    subject: &Subject,
    flat: &Flat,
    view: &MapView,
    before: Option<&Service>,
    hides_radius: bool,
) -> Sketch {
    let (territory, service) = (view.covering.territory(), view.service);
    let was_unserved = |customer: usize| before.is_some_and(|it| it.assignment[customer].is_none());
    let class = |customer: usize| match service.assignment[customer] {
        _ if territory.demands().get(customer) == 0.0 => Class::WithoutDemand,
        Some(_) if view.has_backup.get(customer) == Some(&true) => Class::ServedTwice,
        Some(_) if was_unserved(customer) => Class::NewlyServed,
        Some(_) => Class::Served,
        None if service.in_reach[customer] => Class::OutOfRoom,
        None => Class::OutOfReach,
    };
    let way_to = |site: Site, distance: f64| {
        let name = &territory.sites().ids()[site.index()];
        format!("{name}, at {}", subject.distance(distance, 3))
    };
    let fate = |customer: usize| {
        let name = CLASSES[class(customer) as usize].0;
        match (service.assignment[customer], view.nearest.get(customer)) {
            (Some(site), _) => {
                let way = way_to(site, territory.distance(site, Customer::new(customer)));
                let newly = if was_unserved(customer) { "newly " } else { "" };
                format!("{newly}served by {way}")
            }
            (None, Some(&Some((site, distance)))) => {
                format!("{name}; the nearest site is {}", way_to(site, distance))
            }
            (None, _) => name.into(),
        }
    };
    let facility = |site: Site, load: f64| {
        let (radius, largest) = (view.covering.radius_of(site), view.covering.radius());
        let mut facility = subject.facility(flat, territory, site, ("serves", load));
        if view.covering.has_site_radii() && subject.medium == Medium::Page {
            facility
                .details
                .insert(1, format!("radius {}", subject.distance(radius, 6)));
        }
        Facility {
            reach_share: if radius < largest {
                radius / largest
            } else {
                1.0
            },
            ..facility
        }
    };
    let closed = territory.closed_sites(service.loads.iter().map(|load| load.0));
    let mut facilities = Vec::new();
    for is_existing in [false, true] {
        for &(site, load) in &service.loads {
            if territory.existing().binary_search(&site).is_ok() == is_existing {
                facilities.push(facility(site, load));
            }
        }
    }
    let spoke = |(site, &at): (&Option<Site>, &Point)| Some([at, flat.sites[(*site)?.index()]]);
    let spokes = service.assignment.iter().zip(&flat.customers);
    let radius = (!hides_radius).then(|| view.covering.radius());
    let sketch = Sketch {
        name: view.name.into(),
        classes: CLASSES.to_vec(),
        dots: subject.dots(flat, territory.customers(), |at| class(at) as usize, fate),
        facilities,
        closed: closed.iter().map(|&site| facility(site, 0.0)).collect(),
        has_site_radii: view.covering.has_site_radii(),
        // Lines from the customers to their sites would hide the cells of a raster.
        lines: spokes
            .filter(|_| !flat.has_cells)
            .filter_map(spoke)
            .collect(),
        line_colour: Some(SERVED.towards(Colour::WHITE, 0.5)),
        reach: radius.and_then(|radius| subject.reach(territory, radius)),
        ..flat.blank()
    };
    let mut sketch = subject.with_remark(sketch, service.served, radius);
    if let Some(full_radius) = view.covering.full_radius() {
        let full_radius = subject.distance(full_radius, 6);
        sketch.remark += &format!(" A customer counts in full only within {full_radius}.");
    }
    sketch
}
