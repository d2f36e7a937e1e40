//! The fast scorer against its twin, the searches and the bound against a fine grid, and the odd
//! networks.

use super::signals::Spot;
use super::stretches::Stretches;
use super::{Candidates, PlainScorer, Signals, SweepScorer};
use crate::testing::{FROZEN, random_network};
use crate::util::Rng;
use crate::{
    Algorithm, Demands, Driver, Edge, Error, Method, Network, Outcome, Places, Position, Problem,
    Site, Solution, Stop,
};

fn solve(problem: &Problem, name: &str) -> Outcome {
    let method = Method::new(Algorithm::find(problem.kind(), name).unwrap());
    Driver::start(problem, &method, Stop::after_evaluations(3000), 1, &FROZEN)
        .unwrap()
        .run()
        .unwrap()
}

fn random_problem(rng: &mut Rng, nodes: usize, facilities: usize) -> Problem {
    let (threshold, reach) = (
        rng.pick(&[0.3, 0.6, 0.8, 1.0]),
        rng.pick(&[10.0, 25.0, 40.0, 61.7, 200.0]),
    );
    Problem::cmclp(random_network(rng, nodes), facilities, threshold, reach).unwrap()
}

fn network(weights: &[f64], edges: &[(usize, usize, f64)]) -> Result<Network, Error> {
    let edges = edges.iter().map(|&(from, to, length)| Edge {
        from: Site::new(from),
        to: Site::new(to),
        length,
    });
    Network::new(
        Places::numbered(vec![[0.0; 2]; weights.len()])?,
        Demands::new(weights)?,
        edges.collect(),
    )
}

fn at(from: usize, to: usize, t: f64) -> Position {
    Position {
        from: Site::new(from),
        to: Site::new(to),
        t,
    }
}

#[test]
fn the_sweep_ranks_candidates_as_the_plain_scorer_does() {
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let problem = random_problem(rng, 2 + seed as usize % 25, 4);
        let signals = Signals::new(problem.cooperative().unwrap());
        let (plain, mut scorer, mut spots) = (
            PlainScorer::new(&signals),
            SweepScorer::default(),
            Vec::<Spot>::new(),
        );
        for _ in 0..4 {
            let (received, kind) = (
                signals.received(&spots),
                rng.pick(&[Candidates::Exact, Candidates::Tenths]),
            );
            let ranking = plain.ranking(&signals, &received, kind);
            for rank in 0..25 {
                let (gain, spot) = scorer.ranked(&signals, &received, kind, rank);
                let (plain_gain, total) = ranking[rank % ranking.len()];
                assert_eq!(gain, plain_gain, "seed {seed}, rank {rank}");
                assert!(
                    (signals.total(spot) - total).abs() < 1e-9,
                    "seed {seed}, rank {rank}"
                );
                let after = signals.fitness(&signals.received(&[&spots[..], &[spot]].concat()));
                assert_eq!(
                    after.covered,
                    signals.fitness(&received).covered + gain,
                    "seed {seed}, rank {rank}"
                );
            }
            spots.push(scorer.ranked(&signals, &received, kind, rng.below(20)).1);
        }
    }
}

/// The best that one or two facilities do on a grid of `steps` to an edge.
fn best_on_grid(problem: &Problem, steps: usize) -> f64 {
    let cooperative = problem.cooperative().unwrap();
    let along = |edge: &Edge| {
        let Edge { from, to, .. } = *edge;
        (0..=steps).map(move |step| Position {
            from,
            to,
            t: step as f64 / steps as f64,
        })
    };
    let grid: Vec<_> = cooperative
        .network()
        .edges()
        .iter()
        .flat_map(along)
        .collect();
    let layouts: Vec<_> = match cooperative.facilities() {
        1 => grid.iter().map(|&only| vec![only]).collect(),
        _ => grid
            .iter()
            .flat_map(|&a| grid.iter().map(move |&b| vec![a, b]))
            .collect(),
    };
    layouts
        .into_iter()
        .map(|layout| problem.verify(&Solution::Positions(layout)).unwrap())
        .fold(0.0, f64::max)
}

#[test]
fn no_point_of_a_fine_grid_beats_the_best_candidate() {
    for seed in 0..100 {
        let problem = random_problem(&mut Rng::new(seed), 12, 1);
        assert!(
            solve(&problem, "greedy").objective >= best_on_grid(&problem, 200),
            "seed {seed}"
        );
    }
}

#[test]
fn the_bound_holds_and_interchange_is_no_worse_than_greedy() {
    let mut below_total = 0;
    for seed in 0..40 {
        let problem = random_problem(&mut Rng::new(seed), 24, 2);
        let [mut colony, greedy, interchange] =
            ["hybrid-abc", "greedy", "interchange"].map(|name| solve(&problem, name));
        colony.tighten_bound(&problem, || false);
        assert!(interchange.objective >= greedy.objective, "seed {seed}");
        assert!(
            colony.upper_bound
                >= best_on_grid(&problem, 3)
                    .max(colony.objective)
                    .max(interchange.objective),
            "seed {seed}"
        );
        below_total += usize::from(colony.upper_bound < problem.demands().total());
    }
    assert!(below_total > 5);
}

#[test]
fn the_diameter_is_the_longest_shortest_path() {
    for seed in 0..50 {
        let network = random_network(&mut Rng::new(seed), 30);
        let costs = network
            .costs_within(&(0..30).map(Site::new).collect::<Vec<_>>(), 1e9)
            .unwrap();
        assert_eq!(
            (costs.len(), network.diameter()),
            (900, Ok(costs.iter().map(|cost| cost.2).fold(0.0, f64::max)))
        );
    }
}

#[test]
fn two_weak_signals_cover_a_node_together() {
    let problem = Problem::cmclp(
        network(&[1.0, 2.0, 4.0], &[(0, 1, 10.0), (1, 2, 10.0)]).unwrap(),
        2,
        0.6,
        10.0,
    )
    .unwrap();
    let score = |positions: &[Position]| problem.verify(&Solution::Positions(positions.to_vec()));
    assert_eq!(score(&[at(0, 1, 0.3), at(2, 1, 0.3)]), Ok(7.0));
    assert_eq!(score(&[at(0, 1, 0.3), at(2, 1, 0.29)]), Ok(5.0));
    for (positions, cause) in [
        (&[at(0, 0, 0.0)][..], "places 1 facilities"),
        (&[at(0, 2, 0.5); 2], "no edge joins `1` and `3`"),
        (&[at(0, 1, f64::NAN); 2], "not from 0 to 1"),
        (&[at(0, 3, 0.5); 2], "no node number 4"),
    ] {
        assert!(
            score(positions).unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
}

#[test]
fn islands_empty_edges_and_shared_points_are_solved() {
    let islands = network(&[1.0, 2.0, 4.0, 8.0, 16.0], &[(0, 1, 0.0), (2, 3, 6.0)]).unwrap();
    assert_eq!(islands.diameter(), Ok(6.0));
    for (facilities, threshold, expected) in [(2, 0.7, 28.0), (2, 2.0, 16.0), (9, 0.7, 31.0)] {
        let problem = Problem::cmclp(islands.clone(), facilities, threshold, 10.0).unwrap();
        assert_eq!(solve(&problem, "hybrid-abc").objective, expected);
    }
}

#[test]
fn bad_networks_and_thresholds_are_refused_with_their_cause() {
    let cause = |edges: &[_], threshold, reach| {
        network(&[1.0; 3], edges)
            .and_then(|network| Problem::cmclp(network, 2, threshold, reach))
            .unwrap_err()
            .to_string()
    };
    assert!(cause(&[(0, 1, -1.0)], 1.0, 1.0).contains("has length -1"));
    assert!(cause(&[(0, 0, 1.0)], 1.0, 1.0).contains("to itself"));
    assert!(cause(&[(0, 3, 1.0)], 1.0, 1.0).contains("does not have"));
    assert!(cause(&[(0, 1, 1.0), (1, 0, 2.0)], 1.0, 1.0).contains("two edges"));
    assert!(cause(&[], 2.5, 1.0).contains("no node can reach a threshold of 2.5"));
    assert!(cause(&[], 1.0, 0.0).contains("reach must be above 0"));
}

#[test]
fn the_best_stretch_of_an_edge_covers_what_it_says_and_no_point_covers_more() {
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let (threshold, reach) = (rng.pick(&[0.5, 0.8, 1.0]), rng.pick(&[20.0, 50.0, 80.0]));
        let problem = Problem::cmclp(random_network(rng, 25), 4, threshold, reach).unwrap();
        let signals = Signals::new(problem.cooperative().unwrap());
        let edge = |rng: &mut Rng| rng.below(signals.edges().len()) as u32;
        let spots: Vec<Spot> = (0..4)
            .map(|_| Spot::Along(edge(rng), rng.pick(&[0.0, 0.3, 1.0])))
            .collect();
        let covered = |spots: &[Spot]| signals.fitness(&signals.received(spots)).covered;
        let mut stretches = Stretches::new(&signals);
        stretches.reset(&signals, &spots);
        stretches.take_up(&signals, spots[0]);
        assert_eq!(stretches.covered, covered(&spots[1..]), "seed {seed}");
        for edge in signals.edges() {
            let gain = |share| {
                covered(&[&spots[1..], &[Spot::Along(edge, share)]].concat()) - covered(&spots[1..])
            };
            let best = stretches.best(&signals, edge, 0, rng).unwrap();
            assert_eq!(
                [gain(best.from), gain(best.to)],
                [best.gain; 2],
                "seed {seed}"
            );
            assert!(
                (0..=20).all(|step| gain(f64::from(step) / 20.0) <= best.gain),
                "seed {seed}"
            );
            assert!(
                stretches.best(&signals, edge, best.gain, rng).is_some(),
                "seed {seed}"
            );
        }
    }
}
