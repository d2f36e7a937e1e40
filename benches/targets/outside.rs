//! What outside solvers pay: for our evaluator from Python, and for a job of a custom problem.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use coverlab_solver::twins::{AllocationTwins, Rule};
use serde_json::json;

use crate::harness::Harness;
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

const INSTANCE: &str = "818_20_0_0_85";
const RULES: [(&str, Rule); 4] = [
    ("nearest", Rule::Nearest),
    ("least-congested", Rule::LeastCongested),
    ("max-weighted", Rule::MaxWeighted),
    ("random", Rule::Random),
];
const ROUNDS: usize = 5;

/// Both sides score a random walk of one-site moves. Python's time includes drawing the moves,
/// building the evaluator and offering each better solution; the built-in side's includes none.
pub fn allocate(harness: &Harness, table: &Table) -> Result<()> {
    harness.peer_version("coverlab")?;
    let (instance, moves) = (harness.instance(INSTANCE)?, harness.size(100_000, 2000));
    let covering = instance.problem.covering().context("expected a PMCLAP")?;
    let mut twins = AllocationTwins::new(covering, moves)?;
    let python = std::env::var("COVERLAB_PYTHON").unwrap_or("python3".into());
    let script = std::path::absolute("benches/peers/allocate_loop.py")?;
    for (name, rule) in RULES {
        let experiment = json!({
            "instances": [INSTANCE],
            "algorithms": [{"command": [&python, &script], "params": {"rule": name}}],
            "stop": {"max_evaluations": moves},
        });
        let file = harness.write("loop.yaml", experiment.to_string())?;
        let mut rounds = Vec::new();
        for round in 0..ROUNDS {
            let started = Instant::now();
            ensure!(twins.fast(rule) > 0, "the walk serves nobody");
            let built_in = started.elapsed().as_secs_f64();

            let (store, report) = (format!("{name}-{round}"), harness.path("report"));
            harness.run_jobs(&file, &store, &[], 1)?;
            harness.coverlab(&[
                "report",
                &file,
                "--store",
                &harness.path(&store),
                "--out",
                &report,
            ])?;
            ensure!(
                harness.column(&report, "evaluations")? == [moves as f64],
                "the loop ended early"
            );
            rounds.push([harness.column(&report, "loop_seconds")?[0], built_in]);
        }
        let each = |side: usize| median(rounds.iter().map(|it| Ok(it[side] / moves as f64)));
        let (of_python, built_in) = (each(0)?, each(1)?);
        let what = format!("A Python loop over the built-in evaluator, `{name}` on `{INSTANCE}`");
        let basis = format!(
            "{} against {} an evaluation",
            seconds(of_python),
            seconds(built_in)
        );
        table.print(
            Row::new(what, of_python / built_in, Unit::Times, Target::AtMost(3.0)).basis(basis),
        );
    }
    Ok(())
}

const SOLVER: &str = r#"read -r job; echo '{"solution": [1, 2], "objective": 3}'"#;
const VERIFY: &str = r#"read -r instance; while read -r it; do echo '{"objective": 3}'; done"#;

/// A run of trivial jobs, one at a time, against a loop that only starts both programs together,
/// gives them their input and waits for them.
pub fn custom_jobs(harness: &Harness, table: &Table) -> Result<()> {
    let jobs = harness.size(1000, 50);
    let scripts = [
        harness.write("solver.sh", SOLVER)?,
        harness.write("verify.sh", VERIFY)?,
    ];
    harness.write("instance.txt", "1 2 3")?;
    let experiment = json!({
        "problems": {"sum": {"sense": "min", "verify": ["sh", "verify.sh"]}},
        "instances": [{"problem": "sum", "file": "instance.txt"}],
        "algorithms": [{"command": ["sh", "solver.sh"]}],
        "seeds": jobs,
    });
    let file = harness.write("custom.yaml", experiment.to_string())?;
    let mut rounds = Vec::new();
    for round in 0..ROUNDS {
        let run = harness.run_jobs(&file, &format!("store{round}"), &["--jobs", "1"], jobs)?;
        let started = Instant::now();
        (0..jobs).try_for_each(|_| start_bare(&scripts))?;
        rounds.push([run.seconds, started.elapsed().as_secs_f64()]);
    }
    let each = |side: usize| median(rounds.iter().map(|it| Ok(it[side] / jobs as f64)));
    let (ours, bare) = (each(0)?, each(1)?);
    let what = "A job of a custom problem, beyond starting its two programs";
    let basis = format!(
        "{} against {}, over {jobs} jobs",
        seconds(ours),
        seconds(bare)
    );
    table.print(Row::new(what, ours - bare, Unit::Seconds, Target::AtMost(2e-3)).basis(basis));
    Ok(())
}

fn start_bare(scripts: &[String; 2]) -> Result<()> {
    let mut children = Vec::new();
    for script in scripts {
        let mut command = Command::new("sh");
        command.arg(script).env_remove("LD_LIBRARY_PATH");
        let child = children.push_mut(
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?,
        );
        child
            .stdin
            .take()
            .context("no input")?
            .write_all(b"{}\n{}\n")?;
    }
    for child in children {
        ensure!(
            !child.wait_with_output()?.stdout.is_empty(),
            "a program printed nothing"
        );
    }
    Ok(())
}
