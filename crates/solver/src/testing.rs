//! Seeded problems for the tests of this crate.

use crate::util::Rng;
use crate::{
    Cost, Customer, Demands, Edge, Geometry, Network, Places, Problem, ProblemKind, Question, Site,
    Territory,
};

/// A clock that stands still.
pub(crate) const FROZEN: fn() -> f64 = || 0.0;

fn random_places(rng: &mut Rng, count: usize) -> Places {
    Places::numbered(
        (0..count)
            .map(|_| [rng.below(21) as f64 * 5.0, rng.below(21) as f64 * 5.0])
            .collect(),
    )
    .unwrap()
}

fn random_demands(rng: &mut Rng, count: usize, largest: usize) -> Demands {
    Demands::new(
        &(0..count)
            .map(|_| rng.below(largest + 1) as f64)
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

/// Points on a coarse grid in a square of side 100, so that ties, shared points and zero demands
/// all occur.
pub(crate) fn random_territory(
    rng: &mut Rng,
    customers: usize,
    largest_demand: usize,
) -> Territory {
    let demands = random_demands(rng, customers, largest_demand);
    Territory::new(random_places(rng, customers), demands, Geometry::Plane).unwrap()
}

/// Like `random_territory`, but at times with its own candidates, listed costs or an existing site.
pub(crate) fn varied_territory(
    rng: &mut Rng,
    customers: usize,
    largest_demand: usize,
) -> Territory {
    let candidates = rng
        .chance(0.4)
        .then(|| random_places(rng, customers / 2 + 1));
    let sites = candidates.as_ref().map_or(customers, Places::len);
    let mut geometry = Geometry::Plane;
    if rng.chance(0.3) {
        let pairs = (0..sites)
            .flat_map(|site| (0..customers).map(move |at| (Site::new(site), Customer::new(at))));
        let cost = |(site, customer)| {
            rng.chance(0.7)
                .then(|| (site, customer, rng.below(100) as f64))
        };
        geometry = Geometry::Costs(pairs.filter_map(cost).collect::<Vec<Cost>>());
    }
    let (places, demands) = (
        random_places(rng, customers),
        random_demands(rng, customers, largest_demand),
    );
    let existing = rng.chance(0.3).then(|| Site::new(rng.below(sites)));
    let territory = Territory::with_candidates(places, demands, candidates, geometry).unwrap();
    territory.keeping(existing.into_iter().collect()).unwrap()
}

/// Like `varied_territory`, but also with few routes, on a small or a large part of the globe, far
/// from the origin, or with demands in decimals.
pub(crate) fn any_territory(rng: &mut Rng, customers: usize) -> Territory {
    let plain = varied_territory(rng, customers, 40);
    let (shape, divisor) = (rng.below(4), rng.pick(&[1.0, 1.0, 8.0, 3.0]));
    let (mut geometry, mut place) = (plain.geometry().clone(), [1.0, 0.0]);
    match (&mut geometry, shape) {
        (Geometry::Costs(costs), 0 | 1) => costs.retain(|_| rng.chance(0.5)),
        (Geometry::Plane, 0) => (geometry, place) = (Geometry::EARTH, [0.001, 47.3]),
        (Geometry::Plane, 1) => (geometry, place) = (Geometry::EARTH, [0.9, -30.0]),
        (Geometry::Plane, 2) => place = [0.37, 9e6],
        _ => {}
    }
    let moved = |places: &Places| {
        let points = places.points().unwrap().iter();
        Places::numbered(
            points
                .map(|it| it.map(|it| it * place[0] + place[1]))
                .collect(),
        )
        .unwrap()
    };
    let demands: Vec<f64> = (0..customers)
        .map(|it| plain.demands().get(it) / divisor)
        .collect();
    let (demands, sites) = (Demands::new(&demands).unwrap(), Some(moved(plain.sites())));
    let territory = Territory::with_candidates(moved(plain.customers()), demands, sites, geometry);
    territory
        .unwrap()
        .keeping(plain.existing().to_vec())
        .unwrap()
}

/// Visits every choice of `count` sites, each in ascending order.
pub(crate) fn for_each_choice(territory: &Territory, count: usize, visit: &mut dyn FnMut(&[Site])) {
    fn extend(chosen: &mut Vec<Site>, count: usize, sites: usize, visit: &mut dyn FnMut(&[Site])) {
        if chosen.len() == count {
            return visit(chosen);
        }
        for site in chosen.last().map_or(0, |it| it.index() + 1)..sites {
            chosen.push(Site::new(site));
            extend(chosen, count, sites, visit);
            chosen.pop();
        }
    }
    extend(&mut Vec::new(), count, territory.site_count(), visit);
}

/// A connected network: a random tree, and as many edges again.
pub(crate) fn random_network(rng: &mut Rng, nodes: usize) -> Network {
    let mut ends: Vec<_> = (1..nodes)
        .flat_map(|node| [(rng.below(node), node), (rng.below(node), node)])
        .collect();
    ends.dedup();
    let edge = |(from, to)| Edge {
        from: Site::new(from),
        to: Site::new(to),
        length: 1.0 + rng.below(40) as f64,
    };
    let edges = ends.into_iter().map(edge).collect();
    Network::new(
        random_places(rng, nodes),
        random_demands(rng, nodes, 20),
        edges,
    )
    .unwrap()
}

/// A question on about so many `facilities` and such a `radius`. The digits of `combination` choose
/// what is sought, the capacities, the costs with their limits, and whether all must be served.
pub(crate) fn random_question(
    rng: &mut Rng,
    territory: &Territory,
    combination: u64,
    facilities: usize,
    radius: f64,
) -> Question {
    let [sought, room, money, all] =
        [(1, 3), (3, 3), (9, 4), (36, 2)].map(|(unit, base)| combination / unit % base);
    let (sites, mut question) = (territory.site_count(), Question::default());
    let typical = territory.demands().total() / facilities as f64 * (1.0 + 0.6 * rng.unit());
    let capacity = |rng: &mut Rng| match room {
        1 => typical.ceil(),
        _ => (typical * 1.8 * rng.unit()).floor(),
    };
    question.capacities = (room > 0).then(|| (0..sites).map(|_| capacity(rng)).collect());
    let cost = |rng: &mut Rng| {
        if rng.chance(0.05) {
            0.0
        } else {
            (8 + rng.below(40)) as f64 / 4.0
        }
    };
    question.site_costs = (money > 0).then(|| (0..sites).map(|_| cost(rng)).collect());
    if sought != 0 {
        question.facilities = (money != 2).then_some(facilities);
        question.budget =
            (money >= 2).then(|| (facilities as f64 * (4.0 + 3.0 * rng.unit())).round());
    }
    question.radius = (sought != 1).then(|| (radius * (0.6 + 0.6 * rng.unit())).round());
    question.cover = (sought != 2).then(|| {
        if all == 1 {
            1.0
        } else {
            0.5 + 0.45 * rng.unit()
        }
    });
    question
}

/// A small problem of any kind that no search solves at once.
pub(crate) fn sample_problem(kind: ProblemKind, seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    match kind {
        ProblemKind::Pmclap => Problem::pmclap(varied_territory(rng, 70, 900), 9, 17.0, 2100.0),
        ProblemKind::Mclp => Problem::mclp(varied_territory(rng, 70, 900), 7, 15.0),
        ProblemKind::Cmclp => Problem::cmclp(random_network(rng, 30), 3, 0.7, 35.0),
        ProblemKind::Aclp => Problem::aclp(random_territory(rng, 70, 900), 22.0),
        ProblemKind::Lscp | ProblemKind::Pcenter => {
            let territory = random_territory(rng, 70, 900);
            // Some share, then with a budget or costs, then with capacities, and then all.
            let combination =
                [0, 18, 6, 36][seed as usize % 4] + u64::from(kind == ProblemKind::Pcenter);
            let question = random_question(rng, &territory, combination, 9, 22.0);
            Problem::answering(territory, &question)
        }
        ProblemKind::Pmedian => Problem::pmedian(varied_territory(rng, 120, 900), 14),
        ProblemKind::Custom => unreachable!("it is not among the built-in kinds"),
    }
    .unwrap()
}

/// Says no to this many questions, and yes from then on.
pub(crate) fn cancelled_after(questions: u64) -> impl Fn() -> bool {
    let asked = std::cell::Cell::new(0);
    move || asked.replace(asked.get() + 1) >= questions
}

/// Adds to a question the kinds of cover that the five lowest `bits` choose: a radius for each
/// site, gradual cover, busy sites, a separation and relocation. Returns the territory with more
/// existing sites, or None if the question has no meaning with those kinds.
pub(crate) fn with_cover_kinds(
    rng: &mut Rng,
    territory: Territory,
    question: &mut Question,
    bits: u64,
) -> Option<Territory> {
    let [has_radii, is_gradual, is_busy, separates, relocates] =
        [0, 1, 2, 3, 4].map(|bit| bits >> bit & 1 == 1);
    let (sites, is_partial) = (territory.site_count(), is_gradual || is_busy);
    if (is_partial && question.capacities.is_some())
        || ((is_partial || has_radii) && question.radius.is_none())
    {
        return None;
    }
    let radius = question.radius.unwrap_or(40.0);
    let own_radius = |rng: &mut Rng| (radius * (0.4 + rng.unit())).round();
    question.site_radii = has_radii.then(|| (0..sites).map(|_| own_radius(rng)).collect());
    question.full_radius = is_gradual.then(|| (0.4 * radius * rng.unit()).floor());
    question.busy = is_busy.then(|| rng.pick(&[0.05, 0.3, 0.5, 0.9]));
    if let Some(cover) = &mut question.cover {
        *cover *= (1.0 - question.busy.unwrap_or(0.0)).sqrt()
            * if is_gradual && *cover < 1.0 { 0.7 } else { 1.0 };
    }
    question.min_separation = separates.then(|| (radius * (0.3 + rng.unit())).round());
    if separates && !territory.measures_between_sites() {
        let mut costs = Vec::new();
        for (from, to) in (0..sites).flat_map(|from| (0..sites).map(move |to| (from, to))) {
            costs.push((Site::new(from), Customer::new(to), rng.below(200) as f64));
        }
        question.site_distances = Some(Geometry::Costs(costs));
    }
    let most_existing = question.facilities.unwrap_or(sites / 2).min(sites);
    let mut existing = territory.existing().to_vec();
    while (relocates || rng.chance(0.3))
        && existing.len() < most_existing
        && (existing.is_empty() || rng.chance(0.8))
    {
        existing.push(Site::new(rng.below(sites)));
    }
    question.relocate = relocates.then(|| 1 + rng.below(existing.len().div_ceil(2)));
    Some(territory.keeping(existing).unwrap())
}
