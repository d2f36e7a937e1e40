//! Decimal demands and large coordinates, as they are written in a file, against arithmetic in
//! whole numbers.

mod common;

use common::{read, solve};
use coverlab_solver::{Site, Solution, Stop};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// Legs and hypotenuses, which put points exactly on the rim.
const TRIANGLES: &[[i64; 3]] = &[[1, 0, 1], [3, 4, 5], [5, 12, 13], [20, 21, 29]];

/// `units` of the last of so many decimal `places`, as text.
fn decimal(units: i64, places: u32) -> String {
    let (sign, scale) = (if units < 0 { "-" } else { "" }, 10_i64.pow(places));
    format!(
        "{sign}{}.{:02$}",
        units.abs() / scale,
        units.abs() % scale,
        places as usize
    )
}

/// The most of `demands` that two sites of this capacity hold.
fn best_packing(demands: &[i64], room: [i64; 2]) -> i64 {
    let Some((&first, rest)) = demands.split_first() else {
        return 0;
    };
    let fitting = [[room[0] - first, room[1]], [room[0], room[1] - first]]
        .into_iter()
        .filter(|it| it[0].min(it[1]) >= 0);
    fitting
        .map(|room| first + best_packing(rest, room))
        .fold(best_packing(rest, room), i64::max)
}

proptest! {
    #![proptest_config(Config {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_point_on_the_rim_is_covered_and_one_a_last_digit_further_is_not(
        origin in [-10_i64.pow(14)..10_i64.pow(14), -10_i64.pow(14)..10_i64.pow(14)],
        shrink in 0..9_u32,
        places in 1..7_u32,
        [across, up, side] in select(TRIANGLES),
        size in 1..100_000_i64,
        nudges in prop::collection::vec([-1..2_i64, -1..2_i64], 4),
    ) {
        let [x, y] = origin.map(|value| value / 10_i64.pow(shrink));
        let (mut text, mut covered) = (
            format!(
                "x,y,demand\n{},{},1\n",
                decimal(x, places),
                decimal(y, places)
            ),
            1,
        );
        for (at, [dx, dy]) in nudges.into_iter().enumerate() {
            let (dx, dy) = (
                [1, -1][at % 2] * (across * size + dx),
                [1, -1][at / 2] * (up * size + dy),
            );
            let (square, radius) = (dx * dx + dy * dy, side * size);
            // A distance within 10⁻⁹ past the radius is on the rim by definition.
            let excess = (square - radius * radius) as f64
                / (2 * radius) as f64
                / 10_f64.powi(places as i32);
            if excess <= 0.0 || excess > 2e-9 {
                text += &format!(
                    "{},{},{}\n",
                    decimal(x + dx, places),
                    decimal(y + dy, places),
                    2 << at
                );
                covered += if excess <= 0.0 { 2 << at } else { 0 };
            }
        }
        let words = format!(
            "facilities=1 planar=true radius={}",
            decimal(side * size, places)
        );
        let problem = read(&text, &words).unwrap().problem;
        prop_assert_eq!(
            problem
                .verify(&Solution::Sites(vec![Site::new(0)]))
                .unwrap(),
            f64::from(covered),
            "{}",
            text
        );
        prop_assert!(
            solve(&problem, "swap", Stop::after_evaluations(50), 1).objective >= f64::from(covered)
        );
    }

    #[test]
    fn fractions_as_a_spreadsheet_writes_them_pack_as_the_fractions_do(
        numerators in prop::collection::vec(1..9_i64, 3..8),
        room in 2..20_i64,
        denominator in select(&[3.0, 6.0, 7.0, 10.0, 11.0, 365.0, 1000.0][..]),
        power in -12..7_i32,
        digits in 11..18_usize,
    ) {
        let unit = 10_f64.powi(power) / denominator;
        let written = |count: i64| format!("{:.*e}", digits - 1, count as f64 * unit);
        let rows: String = numerators
            .iter()
            .zip(0..)
            .map(|(&count, x)| format!("{x},0,{}\n", written(count)))
            .collect();
        let words = format!("facilities=2 radius=100 capacity={}", written(room));
        let problem = read(format!("x,y,demand\n{rows}"), &words).unwrap().problem;
        let outcome = solve(&problem, "refill", Stop::after_evaluations(2000), 1);
        let [found, bound] = [outcome.objective, outcome.upper_bound].map(|value| value / unit);
        let best = best_packing(&numerators, [room; 2]) as f64;
        prop_assert!(
            (found - best).abs() < 1e-6 && bound > best - 1e-6,
            "{found} and {bound} for {best}: {rows}{words}"
        );
    }

    #[test]
    fn no_demand_rounds_to_nothing_beside_a_large_one(
        small in 1..1000_i64,
        power in -25..0_i32,
        large in 0..12_i32,
    ) {
        let text = format!("x,y,demand\n0,0,1e{large}\n500,0,{small}e{power}\n900,0,0\n");
        let problem = read(text, "facilities=2 radius=1").unwrap().problem;
        let sites = solve(&problem, "swap", Stop::after_evaluations(50), 1).solution;
        prop_assert_eq!(sites.sites(), [Site::new(0), Site::new(1)]);
    }
}
