//! The first steps that the manual promises.

use crate::sandbox::{Sandbox, repository};

#[test]
fn init_writes_an_experiment_that_runs_and_overwrites_nothing() {
    let sandbox = Sandbox::empty();
    let advice = sandbox.ok("init first").stdout;
    let commands: Vec<_> = advice
        .lines()
        .filter(|line| line.starts_with("  coverlab "))
        .collect();
    sandbox
        .shell(&commands.join("\n"))
        .exits(0)
        .prints("60 ran, 0 failed")
        .prints("report.md");
    sandbox.edit("first/experiment.yaml", "seeds: 10", "seeds: 11");
    sandbox.run("init first").exits(2).warns("exists already");
    assert!(sandbox.read("first/experiment.yaml").contains("seeds: 11"));
}

#[test]
fn the_commands_of_the_tutorial_run_in_an_empty_folder() {
    let page = std::fs::read_to_string(repository().join("docs/tutorial.md")).unwrap();
    let script: String = page
        .split("```")
        .filter_map(|block| block.strip_prefix("sh\n"))
        .collect();
    let sandbox = Sandbox::empty();
    sandbox.shell(&script).exits(0);
    assert!(
        sandbox.read("map.svg").contains("<svg")
            && sandbox.read("report/report.md").contains("Bee colony")
    );
}
