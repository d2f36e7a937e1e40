//! Seeded problems for the tests of this crate.

use crate::toolbox::rng::Rng;
use crate::{
    Cost, Customer, Demands, Edge, Geometry, Network, Places, Problem, ProblemKind, Site, Territory,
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

/// A small problem of any kind that no search solves at once.
pub(crate) fn sample_problem(kind: ProblemKind, seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    match kind {
        ProblemKind::Pmclap => Problem::pmclap(varied_territory(rng, 70, 900), 9, 17.0, 2100.0),
        ProblemKind::Mclp => Problem::mclp(varied_territory(rng, 70, 900), 7, 15.0),
        ProblemKind::Cmclp => Problem::cmclp(random_network(rng, 30), 3, 0.7, 35.0),
        ProblemKind::Aclp => Problem::aclp(random_territory(rng, 70, 900), 22.0),
        ProblemKind::TestCover => Problem::test_cover(random_territory(rng, 70, 900), 22.0),
    }
    .unwrap()
}

/// Says no to this many questions, and yes from then on.
pub(crate) fn cancelled_after(questions: u64) -> impl Fn() -> bool {
    let asked = std::cell::Cell::new(0);
    move || asked.replace(asked.get() + 1) >= questions
}
