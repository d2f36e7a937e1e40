use std::collections::HashSet;

use coverlab_solver::Sense;
use coverlab_solver::unstable::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Key;

fn parameter(name: &str, domain: Domain, when: &[(usize, &str)]) -> Parameter {
    let condition = |&(parent, value): &(usize, &str)| Condition {
        parent,
        values: vec![value.into()],
    };
    Parameter {
        name: name.into(),
        domain,
        conditions: when.iter().map(condition).collect(),
    }
}

fn range(ends: [f64; 2], is_whole: bool, is_log: bool) -> Domain {
    Domain::Range(Range::new(ends, is_whole, is_log).unwrap())
}

fn mixed_space() -> Vec<Parameter> {
    let modes = Domain::Choices(["a", "b", "c"].map(String::from).into());
    vec![
        parameter("mode", modes, &[]),
        parameter("size", range([1.0, 1000.0], true, true), &[]),
        parameter("rate", range([-1.0, 1.0], false, false), &[(0, "b")]),
    ]
}

fn number(values: &Values, place: usize) -> f64 {
    values[place].as_ref().map_or(0.0, |it| it.parse().unwrap())
}

/// It is 0 at b, 100 and 0.5.
fn loss(values: &Values) -> f64 {
    let of_mode = match values[0].as_deref() {
        Some("b") => (number(values, 2) - 0.5).abs(),
        _ => 1.0,
    };
    of_mode + (libm::log10(number(values, 1)) - 2.0).abs()
}

fn tuned(
    space: Vec<Parameter>,
    sense: Sense,
    budget_and_seed: [usize; 2],
    objective: impl FnMut(&Values, Block) -> Option<f64>,
) -> Tuner {
    tuned_by(
        Sampling::Truncated,
        space,
        sense,
        budget_and_seed,
        objective,
    )
}

fn tuned_by(
    sampling: Sampling,
    space: Vec<Parameter>,
    sense: Sense,
    [budget, seed]: [usize; 2],
    mut objective: impl FnMut(&Values, Block) -> Option<f64>,
) -> Tuner {
    let mut default = vec![Some("a".into()), Some("10".into()), None];
    default.truncate(space.len());
    let space = Space {
        parameters: space,
        forbidden: Vec::new(),
        default,
        sampling,
    };
    let scoring = Scoring {
        sense,
        grades_misses_of_zero: false,
    };
    let mut tuner = Tuner::new(space, &[scoring; 5], HashSet::new(), budget, seed as u64);
    while !tuner.has_ended() {
        let wanted = tuner.wanted();
        assert!(!wanted.is_empty());
        let run = |&(setting, block): &(usize, usize)| {
            objective(&tuner.settings[setting].values, tuner.blocks()[block])
        };
        let objectives: Vec<_> = wanted.iter().map(run).collect();
        tuner.tell(&objectives);
    }
    tuner
}

/// The instances differ in size by up to ten thousand times.
fn noisy(sampling: Sampling, sense: Sense, seed: usize) -> Tuner {
    let mut rng = Rng::new(99);
    tuned_by(
        sampling,
        mixed_space(),
        sense,
        [1000, seed],
        |values, block| {
            let worse = loss(values) + 0.5 * rng.unit();
            let size = [1.0, 10.0, 100.0, 1e3, 1e4][block.instance];
            Some(
                size * if sense == Sense::Max {
                    100.0 - worse
                } else {
                    100.0 + worse
                },
            )
        },
    )
}

#[test]
fn the_best_setting_is_found_through_noise_in_either_sense() {
    for sense in [Sense::Max, Sense::Min] {
        let of_winner = |seed| {
            let tuner = noisy(Sampling::Truncated, sense, seed);
            loss(&tuner.settings[tuner.winner().unwrap()].values)
        };
        let losses: Vec<f64> = (1..=20).map(of_winner).collect();
        // The default loses 2, and one random setting in a hundred less than 0.2.
        assert!(
            losses.iter().filter(|&&it| it < 0.2).count() >= 17,
            "{losses:?}"
        );
    }
}

#[test]
fn a_tuning_takes_the_same_course_in_every_release() {
    for (sampling, expected) in [
        (Sampling::Clamped, "a6ba3e8356962213"),
        (Sampling::Truncated, "edfd44e7bc6126e4"),
    ] {
        let tuner = noisy(sampling, Sense::Max, 1);
        let run = |it: &Trial| {
            let block = tuner.blocks()[it.block];
            (
                &tuner.settings[it.setting].values,
                block.instance,
                block.seed,
            )
        };
        let digest = Key::of_json(&Vec::from_iter(tuner.trials.iter().map(run)));
        assert_eq!(format!("{digest:.16}"), expected);
    }
}

/// The share of 2,000 draws around the value `parent` that give each of `values`.
fn shares(domain: Domain, parent: &str, sampling: Sampling, values: &[&str]) -> Vec<f64> {
    let (space, rng) = ([parameter("x", domain, &[])], &mut Rng::new(1));
    let parent = vec![Some(parent.to_owned())];
    let draw = |_| {
        sampling::near(&space, &parent, 0.5, sampling, rng)
            .remove(0)
            .unwrap()
    };
    let draws: Vec<String> = (0..2000).map(draw).collect();
    let share = |value: &&str| draws.iter().filter(|it| it == value).count() as f64 / 2000.0;
    values.iter().map(share).collect()
}

#[test]
fn truncated_draws_do_not_pile_up_at_an_end() {
    let at_the_end =
        |sampling| shares(range([0.0, 1.0], false, false), "0.0", sampling, &["0.0"])[0];
    assert!(at_the_end(Sampling::Clamped) > 0.45 && at_the_end(Sampling::Truncated) < 0.05);
}

#[test]
fn an_ordered_choice_moves_to_its_neighbours_most() {
    let sizes = ["xs", "s", "m", "l", "xl"];
    let domain = Domain::Ordered(sizes.map(String::from).into());
    let shares = shares(domain, "xs", Sampling::Truncated, &sizes);
    assert!(shares.is_sorted_by(|a, b| a >= b) && shares[1] > 0.15 && shares[4] == 0.0);
}

#[test]
fn a_value_lies_at_an_end_only_of_a_domain_with_a_middle() {
    let colony = range([2.0, 300.0], true, true);
    assert_eq!(
        ["2", "20", "290", "301", "auto"].map(|value| colony.end_at(value)),
        [Some("lower"), None, Some("upper"), None, None]
    );
    assert_eq!(range([0.0, 1.0], true, false).end_at("1"), None);
}

#[test]
fn the_default_is_not_replaced_by_its_equal() {
    let tuner = tuned(mixed_space(), Sense::Max, [500, 1], |_, it| {
        Some(it.seed as f64 / 7.0)
    });
    assert_eq!(tuner.winner(), Some(DEFAULT));
}

#[test]
fn a_small_space_is_left_once_its_winner_is_clear() {
    let space = mixed_space()[..1].to_vec();
    let tuner = tuned(space, Sense::Max, [5000, 1], |values, _| {
        Some(if values[0].as_deref() == Some("c") {
            2.0
        } else {
            1.0
        })
    });
    assert_eq!(tuner.describe(tuner.winner().unwrap()), "mode=c");
    assert!(tuner.settings.len() == 3 && tuner.trials.len() < 500);
}

#[test]
fn a_setting_leaves_at_the_one_sided_level_of_students_test() {
    // With three pairs, t must pass 2.920. These differences give 2.96 and 2.89.
    for (shift, is_beaten) in [(0.71, true), (0.67, false)] {
        let mut scores = Scores::new(&[Scoring {
            sense: Sense::Max,
            grades_misses_of_zero: false,
        }]);
        for block in 0..3 {
            scores.add(0, block, 0, 100.0);
            scores.add(1, block, 0, 100.0 - shift - block as f64);
        }
        assert_eq!(scores.is_beaten(1, 0, &[0, 1, 2]), is_beaten);
        assert!(!scores.is_beaten(0, 1, &[0, 1, 2]));
    }
}

#[test]
fn no_block_has_a_seed_of_the_test_and_each_pass_has_every_instance() {
    let draw = |taken: HashSet<u64>| {
        let mut blocks = Blocks::new(4, taken, Rng::new(1));
        blocks.extend_to(12);
        blocks.drawn
    };
    let taken: HashSet<u64> = draw(HashSet::new()).iter().map(|it| it.seed).collect();
    let blocks = draw(taken.clone());
    assert!(taken.len() == 12 && blocks.iter().all(|it| !taken.contains(&it.seed)));
    for pass in blocks.chunks(4) {
        assert_eq!(
            HashSet::<usize>::from_iter(pass.iter().map(|it| it.instance)).len(),
            4
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(300)
    })]

    #[test]
    fn any_results_end_within_the_budget_and_with_a_winner_that_never_failed(
        budget in prop_oneof![LEAST_BUDGET..100, 100..1500_usize],
        dimensions in 1..=3_usize,
        failing in prop::sample::select(&[0.0, 0.01, 0.2, 1.0][..]),
        levels in prop::sample::select(&[1, 2, 1000][..]),
        seed in 0..1000_usize,
    ) {
        let (space, mut rng) = (mixed_space()[..dimensions].to_vec(), Rng::new(seed as u64));
        let tuner = tuned(space, Sense::Min, [budget, seed], |_, _| {
            (!rng.chance(failing)).then(|| rng.below(levels) as f64)
        });
        let runs: HashSet<_> = tuner.trials.iter().map(|it| (it.setting, it.block)).collect();
        prop_assert!(runs.len() == tuner.trials.len() && runs.len() <= budget);
        prop_assert_eq!(tuner.trials[0].setting, DEFAULT);
        match tuner.winner() {
            Some(winner) => prop_assert!(!tuner.settings[winner].has_failed),
            None => prop_assert!(tuner.settings.iter().all(|it| it.has_failed)),
        }
        if failing == 0.0 {
            let winner = tuner.winner().unwrap();
            prop_assert!((0..tuner.blocks().len()).all(|block| runs.contains(&(winner, block))));
        }
        for race in &tuner.races {
            let ended = race.failed + race.beaten + race.outranked + race.survivors.len();
            prop_assert_eq!(ended, race.entrants.len());
        }
        for (number, setting) in tuner.settings.iter().enumerate() {
            prop_assert!(tuner.trials.iter().any(|it| it.setting == number));
            for (parameter, value) in tuner.space.iter().zip(&setting.values) {
                prop_assert_eq!(value.is_some(), parameter.applies(&setting.values));
            }
        }
    }

    #[test]
    fn a_drawn_number_lies_in_its_range_and_keeps_its_type(
        (low, width) in (-12..12_i32, -12..12_i32),
        (is_whole, is_log) in any::<(bool, bool)>(),
        position in -0.1..1.1_f64,
    ) {
        let low = 3.0 * 10_f64.powi(low);
        if let Ok(range) = Range::new([low, low + 10_f64.powi(width)], is_whole, is_log) {
            let text = range.value_at(position);
            prop_assert!(range.member(&text).is_some(), "{text}");
            prop_assert_eq!(text.parse::<i64>().is_ok(), is_whole);
            let back = range.position(&text).unwrap();
            prop_assert!(is_whole || (back - position.clamp(0.0, 1.0)).abs() < 0.07);
        }
    }
}
