//! An experiment past a limit is refused by counting. Expanding any of these would take far more
//! than the memory given.

use crate::sandbox::{POINTS, Sandbox};

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(", ")
}

#[test]
fn every_limit_is_checked_before_anything_is_expanded_or_read() {
    let keys = |count, value: &str| repeated(count, |key| format!("k{key}: {value}"));
    let outside = |params: String| format!("algorithms: {{command: [cat], params: {{{params}}}}}");
    let many = "{file: pts.csv, radius: 1..100000}";
    let (long, million) = ("x".repeat(1 << 20), "seeds: 1000000");
    let cases = [
        (
            POINTS,
            format!(
                "ablation: {{base: abc, factors: [{{{}}}]}}",
                keys(100, "1..100000")
            ),
            "more changes",
        ),
        (
            POINTS,
            format!(
                "ablation: {{base: abc, cumulative: true, factors: [{}]}}",
                keys(50_000, "1")
            ),
            "2000000 values",
        ),
        (
            POINTS,
            format!(
                "algorithms: [{}]",
                repeated(300, |at| format!("{{name: abc, label: a{at}, {million}}}"))
            ),
            "20000000 jobs",
        ),
        (
            POINTS,
            outside(format!(
                "a: 1..400, b: 1..250, {}, z: [1, 2]",
                keys(200, "1")
            )),
            "100000 combinations",
        ),
        (
            POINTS,
            outside(format!("a: 1..100000, {}", keys(200, "1"))),
            "2000000 values",
        ),
        (
            POINTS,
            outside(format!("a: 1..100000, b: {long}")),
            "2000000 values",
        ),
        (
            POINTS,
            outside("a: 0..1 step 0.000002".into()),
            "100000 combinations",
        ),
        (
            POINTS,
            format!(
                "title: &a {long}\n{}",
                outside(format!("a: [{}]", "*a, ".repeat(9999)))
            ),
            "1000000 values",
        ),
        (
            POINTS,
            format!(
                "algorithms: abc\nstop: [{}]",
                "{max_evaluations: 1..100000}, ".repeat(999)
            ),
            "more stop rules",
        ),
        (
            POINTS,
            format!(
                "algorithms: [{}]",
                "{name: abc, stop: {max_evaluations: 1..100000}}, ".repeat(999)
            ),
            "configurations",
        ),
        (
            POINTS,
            format!(
                "algorithms: abc\nseeds: [{}]",
                repeated(999, |at| format!("{at}000001..{at}999999"))
            ),
            "seeds",
        ),
        (
            many,
            format!("algorithms: {{name: abc, instances: ['pts (*']}}\n{million}"),
            "20000000 jobs",
        ),
        (
            many,
            "algorithms: {name: abc, params: {colony: 2..100000}}".into(),
            "1000000 pairs",
        ),
        (many, outside(keys(200, "1")), "10000000 values"),
        (
            many,
            format!(
                "algorithms: {{name: abc, instances: [{}]}}",
                "a, ".repeat(101)
            ),
            "patterns",
        ),
        (
            &format!("{many}, ").repeat(999),
            "algorithms: abc".into(),
            "more instances",
        ),
        (
            "{name: 324_10_0_0_85, radius: 1..99}",
            format!("algorithms: {{name: abc, instances: '*=*'}}\n{million}"),
            "20000000 jobs",
        ),
    ];
    // The sandbox has no file of points, so an instance that is read gives another error.
    let sandbox = Sandbox::empty();
    for (instances, rest, limit) in cases {
        sandbox.write("e.yaml", format!("instances: [{instances}]\n{rest}"));
        sandbox
            .shell("ulimit -d 200000; exec coverlab run e.yaml --dry-run")
            .exits(2)
            .warns("e.yaml:")
            .warns("limit of")
            .warns(limit);
    }
}
