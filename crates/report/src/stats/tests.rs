//! The statistics on degenerate samples, and against SciPy on seeded ones.

use proptest::prelude::{prop, prop_assert, proptest};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::json;

use super::*;

#[test]
fn all_equal_samples_show_no_difference() {
    let test = mann_whitney(&[5.0; 30], &[5.0; 30]).unwrap();
    assert_eq!((test.p, test.superiority), (1.0, 0.5));
    assert_eq!(wilcoxon(&[0.0; 20]).p, 1.0);
    let test = friedman(&vec![vec![1.0; 3]; 6]).unwrap();
    assert_eq!(
        (test.chi_squared, test.p, test.mean_ranks),
        (0.0, 1.0, vec![2.0; 3])
    );
    assert_eq!(
        interval_of_mean(&[2.0; 9]),
        Some(Interval {
            low: 2.0,
            high: 2.0
        })
    );
}

#[test]
fn too_few_values_are_never_significant() {
    assert!(mann_whitney(&[], &[1.0]).is_none());
    assert_eq!(mann_whitney(&[2.0], &[1.0]).unwrap().p, 1.0);
    assert_eq!(wilcoxon(&[3.0]).p, 1.0);
    assert!(friedman(&vec![vec![1.0, 2.0, 3.0]; 5]).is_none());
    assert!(friedman(&vec![vec![1.0, 2.0]; 30]).is_none());
    assert!(interval_of_mean(&[1.0, 2.0, 3.0, 4.0, 5.0]).is_none());
}

#[test]
fn the_least_p_is_that_of_samples_that_lie_wholly_apart() {
    let test = mann_whitney(&[4.0, 5.0, 6.0, 7.0], &[1.0, 2.0, 3.0]).unwrap();
    assert!((test.p - 2.0 / 35.0).abs() < 1e-15 && (test.least_p - test.p).abs() < 1e-15);
    let test = wilcoxon(&[1.0, 2.0, 0.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!((test.p, test.least_p), (2.0 / 64.0, 2.0 / 64.0));
}

#[test]
fn a_test_that_cannot_be_significant_is_left_out_and_still_counts_in_the_correction() {
    let rising = |count: u32| Some(wilcoxon(&(1..=count).map(f64::from).collect::<Vec<_>>()));
    let corrected = |counts: &[u32]| {
        let mut tests: Vec<Option<Test>> = counts.iter().copied().map(rising).collect();
        correct(&mut tests);
        tests
            .iter()
            .map(|test| test.map(|test| test.p))
            .collect::<Vec<_>>()
    };
    assert_eq!(corrected(&[5, 6]), [None, None]);
    assert_eq!(corrected(&[3, 10]), [None, Some(2.0 * 2.0 / 1024.0)]);
    assert_eq!(
        corrected(&[8, 7, 6]),
        [3.0 / 128.0, 2.0 / 64.0, 1.0 / 32.0].map(Some)
    );
}

#[test]
fn welchs_test_needs_two_runs_and_is_certain_where_nothing_varies() {
    let sample = |mean, stdev, runs| Moments { mean, stdev, runs };
    let p = |first, second| welch(first, second).map(|test| test.p);
    assert_eq!(p(sample(5.0, 0.0, 30.0), sample(5.0, 0.0, 30.0)), Some(1.0));
    assert_eq!(p(sample(5.0, 0.0, 30.0), sample(6.0, 0.0, 30.0)), Some(0.0));
    assert_eq!(p(sample(5.0, 1.0, 1.0), sample(6.0, 1.0, 30.0)), None);
    // With one degree of freedom, t is Cauchy, and half of it lies beyond ±1.
    let cauchy = p(sample(1.0, 2.0_f64.sqrt(), 2.0), sample(0.0, 0.0, 9.0)).unwrap();
    assert!((cauchy - 0.5).abs() < 1e-12, "{cauchy}");
}

#[test]
fn many_small_wins_and_a_large_loss_are_significant_but_not_clear() {
    let estimate = Estimate::over_instances((1..=12).map(f64::from).chain([-200.0]));
    assert!(estimate.mean < 0.0 && estimate.median == 6.0);
    assert_eq!(
        (
            estimate.side(),
            estimate.reversed().side(),
            estimate.is_clear()
        ),
        (1.0, -1.0, false)
    );
}

#[test]
fn holm_steps_down_and_never_falls() {
    assert_eq!(holm(&[0.04, 0.01, 0.03, 0.9]), [0.09, 0.04, 0.09, 0.9]);
}

#[test]
fn a_quantile_that_rests_on_a_missing_run_is_unknown() {
    assert_eq!(quantile(&[1.0, 3.0, f64::INFINITY], 0.5), Some(3.0));
    assert_eq!(quantile(&[1.0, f64::INFINITY], 0.5), None);
    assert_eq!(quantile(&[], 0.5), None);
}

proptest! {
    #[test]
    fn p_values_are_probabilities_and_ignore_the_order_of_the_samples(
        pairs in prop::collection::vec((0..4_u8, 0..4_u8), 1..40),
    ) {
        let (first, second): (Vec<f64>, Vec<f64>) = pairs
            .iter()
            .map(|&(a, b)| (f64::from(a), f64::from(b)))
            .unzip();
        let (forth, back) = (
            mann_whitney(&first, &second).unwrap(),
            mann_whitney(&second, &first).unwrap(),
        );
        prop_assert!(forth.p == back.p && (0.0..=1.0).contains(&forth.p));
        let differences: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a - b).collect();
        prop_assert!((0.0..=1.0).contains(&wilcoxon(&differences).p));
    }
}

#[test]
#[ignore = "needs Python with scipy"]
fn every_statistic_agrees_with_scipy() {
    let mut generator = Pcg32::seed_from_u64(7);
    let mut cases = Vec::new();
    for levels in [2, 5, 40, u32::MAX] {
        let mut draw = |count: usize| -> Vec<f64> {
            (0..count)
                .map(|_| f64::from(generator.next_u32() % levels))
                .collect()
        };
        for (m, n) in [
            (2, 3),
            (3, 3),
            (5, 40),
            (8, 8),
            (9, 9),
            (13, 4),
            (14, 30),
            (30, 30),
            (50, 7),
            (74, 74),
        ] {
            let (first, second) = (draw(m), draw(n));
            let test = mann_whitney(&first, &second).unwrap();
            cases.push(json!({
                "test": "mann_whitney",
                "data": [first, second],
                "ours": [test.statistic, test.p, test.superiority],
            }));

            let moments = [&first, &second].map(|values| {
                let (mean, runs) = (mean(values).unwrap(), values.len() as f64);
                let squares: f64 = values.iter().map(|it| (it - mean).powi(2)).sum();
                let stdev = (squares / (runs - 1.0)).sqrt();
                Moments { mean, stdev, runs }
            });
            if moments.iter().any(|it| it.stdev > 0.0) {
                let test = welch(moments[0], moments[1]).unwrap();
                let data = moments.map(|it| [it.mean, it.stdev, it.runs]);
                cases
                    .push(json!({"test": "welch", "data": data, "ours": [test.statistic, test.p]}));
            }

            let differences: Vec<f64> = first.iter().zip(draw(m)).map(|(a, b)| a - b).collect();
            let test = wilcoxon(&differences);
            cases.push(
                json!({"test": "wilcoxon", "data": differences, "ours": [test.statistic, test.p]}),
            );

            let blocks: Vec<Vec<f64>> = (0..m).map(|_| draw(3 + n % 7)).collect();
            if let Some(test) = friedman(&blocks) {
                cases.push(
                    json!({"test": "friedman", "data": blocks, "ours": [test.chi_squared, test.p]}),
                );
            }

            if m >= 30 && levels > 2 {
                let Interval { low, high } = Estimate::over_instances(differences.clone())
                    .interval
                    .unwrap();
                cases.push(
                    json!({"test": "over_instances", "data": differences, "ours": [low, high]}),
                );
            }
            if m.min(n) >= 30 && levels > 2 {
                let Interval { low, high } =
                    Estimate::over_seeds(&first, &second).interval.unwrap();
                cases.push(
                    json!({"test": "over_seeds", "data": [first, second], "ours": [low, high]}),
                );
            }
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cases.json");
    std::fs::write(&file, json!(cases).to_string()).unwrap();
    assert_eq!(
        crate::testing::python("check_statistics.py", &file),
        format!("{} cases agree", cases.len())
    );
}
