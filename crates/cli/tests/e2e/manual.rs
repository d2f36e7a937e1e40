//! The examples of the manual give what it shows, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::{Sandbox, copy, repository};

pub fn read_page(page: impl AsRef<Path>) -> String {
    fs::read_to_string(repository().join(page)).unwrap()
}

/// The code of a page in one language.
pub fn blocks(page: &str, language: &str) -> String {
    read_page(page)
        .split("```")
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

/// Checks each line of a page's printed examples, apart from the time that a search took.
pub fn assert_prints_what_the_page_shows(page: &str, printed: &str) {
    let shown = blocks(page, "text");
    assert!(!shown.is_empty());
    for line in shown.lines().filter(|line| !line.starts_with("Search")) {
        assert!(printed.contains(line), "{page}: {line}\n{printed}");
    }
}

fn assert_shows_the_summary(page: &str, sandbox: &Sandbox) {
    let summary = sandbox.read("report/tables/summary.md");
    let table = summary.split("\n\n").find(|it| it.starts_with('|'));
    assert!(
        read_page(page).contains(table.unwrap()),
        "{page}: {summary}"
    );
}

#[test]
fn the_tutorial_for_planners_gives_what_it_shows() {
    let (page, sandbox) = ("docs/tutorial.md", Sandbox::empty());
    let output = sandbox.shell(&blocks(page, "sh")).exits(0);
    assert_prints_what_the_page_shows(page, &output.stdout);
    assert!(sandbox.read("map.svg").contains("<svg"));
}

#[test]
fn the_page_on_comparing_plans_gives_what_it_shows() {
    let (page, sandbox) = ("docs/plans.md", Sandbox::empty());
    let output = sandbox.shell(&blocks(page, "sh")).exits(0);
    assert_prints_what_the_page_shows(page, &output.stdout);
}

const RESEARCH_TUTORIAL: &str = "docs/tutorial-experiment.md";

#[test]
fn the_tutorial_for_researchers_gives_the_table_that_it_shows() {
    let sandbox = Sandbox::empty();
    sandbox
        .shell(&blocks(RESEARCH_TUTORIAL, "sh"))
        .exits(0)
        .prints("too small for a test")
        .prints("240 ran");
    assert_shows_the_summary(RESEARCH_TUTORIAL, &sandbox);
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn the_paper_of_the_tutorial_for_researchers_compiles() {
    let sandbox = Sandbox::empty();
    sandbox.shell(&blocks(RESEARCH_TUTORIAL, "sh")).exits(0);
    let pdflatex = "pdflatex -interaction=batchmode -halt-on-error paper.tex";
    sandbox
        .shell(&format!("{pdflatex}; {pdflatex}; pdftotext paper.pdf -"))
        .exits(0)
        .prints("Enhancement has a mean gap of 0.50% (Table 1).");
}

#[test]
fn the_examples_of_the_readme_give_what_it_shows() {
    let (page, sandbox) = ("README.md", Sandbox::empty());
    let examples = "instances/examples";
    copy(&repository().join(examples), &sandbox.path(examples));
    sandbox.write("compare.yaml", blocks(page, "yaml"));
    sandbox.ok("run compare.yaml");
    sandbox.ok("report compare.yaml --out report");
    assert_shows_the_summary(page, &sandbox);

    let commands = blocks(page, "sh");
    let solve = commands.lines().find(|it| it.starts_with("coverlab solve"));
    let output = sandbox.shell(solve.unwrap()).exits(0);
    assert_prints_what_the_page_shows(page, &output.stdout);
    assert!(sandbox.read("map.svg") == read_page("docs/pictures/mclp.svg"));
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    let kept: String = words.chars().filter(is_kept).collect();
    kept.replace(' ', "-")
}

/// The targets of the links and pictures of a page, other than those on the web.
fn links(text: &str) -> Vec<&str> {
    let mut targets = Vec::new();
    for (opening, closing) in [("](", ')'), ("src=\"", '"')] {
        let rests = text.split(opening).skip(1);
        targets.extend(rests.filter_map(|rest| rest.split(closing).next()));
    }
    targets.retain(|target| !target.starts_with("https://"));
    targets
}

fn pages_in_docs() -> Vec<PathBuf> {
    let entries = fs::read_dir(repository().join("docs")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file()).collect()
}

#[test]
fn every_link_of_the_manual_leads_to_a_file_and_to_its_heading() {
    let mut pages = pages_in_docs();
    pages.extend(["README.md", "CONTRIBUTING.md"].map(|page| repository().join(page)));
    let mut broken = Vec::new();
    for page in pages {
        for link in links(&read_page(&page)) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == wanted;
            let has_heading = || wanted.is_empty() || read_page(&target).lines().any(is_wanted);
            if !target.exists() || !has_heading() {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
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
