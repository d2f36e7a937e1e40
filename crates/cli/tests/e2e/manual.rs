//! The first steps that the manual promises.

use crate::sandbox::{Sandbox, repository};

/// The code of a page in one language.
fn blocks(page: &str, language: &str) -> String {
    let page = std::fs::read_to_string(repository().join(page)).unwrap();
    page.split("```")
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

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
    let script = blocks("docs/tutorial.md", "sh");
    let sandbox = Sandbox::empty();
    sandbox.shell(&script).exits(0);
    assert!(
        sandbox.read("map.svg").contains("<svg")
            && sandbox.read("report/report.md").contains("Bee colony")
    );
}

#[test]
fn the_example_of_the_page_on_tuning_runs_in_an_empty_folder() {
    let sandbox = Sandbox::empty();
    sandbox.write("tune.yaml", blocks("docs/tuning.md", "yaml"));
    let output = sandbox.shell(&blocks("docs/tuning.md", "sh")).exits(0);
    assert!(!output.stderr.contains("warning: The test and tuning"));
    output
        .prints("On 6 test instances")
        .prints("tune-tuning/report.md");
}
