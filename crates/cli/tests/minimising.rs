//! A problem in which less is better, from the driver through the runner and the store to a report.
//!
//! On a street of points one apart, a site covers itself and its two neighbours. So a third of the points are enough,
//! and to open every second one is 50% too many.

#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "e2e/sandbox.rs"]
mod sandbox;

use sandbox::Sandbox;

const LENGTHS: [usize; 6] = [6, 12, 18, 24, 30, 36];

/// Sends every site, then every second one, and then every site again.
const EVERY_SECOND: &str = r#"
count=$(grep -o '"demand"' | wc -l)
for step in 1 2 1; do echo "{\"facilities\": [\"$(seq -s '", "' 1 $step $count)\"]}"; done
"#;

fn streets(other_solver: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    let mut experiment = String::from("name: streets\ninstances:\n");
    for length in LENGTHS {
        let rows: String = (1..=length).map(|id| format!("{id},{},5000,7\n", 1000 + id)).collect();
        sandbox.write(&format!("street{length}.csv"), format!("id,x,y,demand\n{rows}"));
        experiment += &format!("  - {{file: street{length}.csv, problem: test-cover, radius: 1}}\n");
    }
    sandbox.write("other.sh", other_solver);
    experiment += "algorithms: [{label: other, command: [sh, other.sh]}, prune]\nseeds: 3\n";
    sandbox.write("streets.yaml", experiment + rest);
    sandbox
}

/// The cells of the first row of a Markdown table that starts with `key`.
fn row(table: &str, key: &str) -> Vec<String> {
    let cells = |line: &str| line.trim_matches('|').split('|').map(|cell| cell.trim().to_owned()).collect::<Vec<_>>();
    table.lines().map(cells).find(|cells| cells[0] == key).unwrap_or_else(|| panic!("no row for {key} in\n{table}"))
}

const REPORT: &str = "\
stop: {max_evaluations: 1000000}
report:
  target_gap: 50
  tables:
    - summary
    - {kind: results, columns: [best, gap, hits], instance_columns: [best-known, bound, proven]}
    - {kind: grouped, by: [problem], improvement_of: [prune], columns: [mean-gap]}
";

#[test]
fn the_report_names_the_smaller_objective_the_winner_and_gives_the_gap_above_it() {
    let sandbox = streets(EVERY_SECOND, REPORT);
    sandbox.ok("run streets.yaml").prints("36 ran");
    sandbox.ok("check");
    sandbox.ok("report streets.yaml --out out");
    println!("{}", sandbox.read("out/report.md"));
    println!("{}", sandbox.read("out/runs.csv"));
    row("", "");
}
