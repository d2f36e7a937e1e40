//! A mistake in an experiment file is refused with its line, before anything runs.

use std::path::Path;

use coverlab_data::{Access, Catalog, Library};
use coverlab_runner::{Error, Experiment, Size};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::sandbox::{GRID, STORE, Sandbox};

#[test]
fn a_mistake_is_refused_with_its_line_and_cause() {
    let sandbox = Sandbox::new();
    for (old, new, line, cause) in [
        (
            "seeds:",
            "seed:",
            5,
            "unknown key `seed`; did you mean `seeds`?",
        ),
        (
            "seeds: 3",
            "seeds: 3\nseeds: 4",
            6,
            "the key `seeds` is repeated",
        ),
        ("seeds: 3", "seeds: many", 5, "expected a whole number"),
        ("seeds: 3", "seeds: [1, 1]", 5, "the seed 1 is repeated"),
        ("seeds: 3", "seeds:", 5, "a value is missing"),
        (
            "seeds: 3",
            "seeds: 3\nallocations: [closest]",
            6,
            "`nearest`",
        ),
        (
            "seeds: 3",
            "seeds: 3\nreport: {plots: [boxes]}",
            6,
            "did you mean `box`?",
        ),
        (
            "abc-regional",
            "abc-regionl",
            4,
            "did you mean `abc-regional`?",
        ),
        (
            "[abc,",
            "[{name: abc, params: {colny: 5}},",
            4,
            "did you mean `colony`?",
        ),
        ("[abc,", "[{name: abc, params: {colony: 0}},", 4, "colony"),
        (
            "[abc,",
            "[{command: python3 solver.py},",
            4,
            "a command is a list of arguments",
        ),
        (
            "[abc,",
            "[{command: [sh], files: [absent.sh]},",
            4,
            "absent.sh",
        ),
        ("radius:", "radios:", 3, "did you mean `radius`?"),
        ("radius: 900", "radius: far", 3, "`radius` must be a length"),
        ("points.csv", "absent.csv", 3, "absent.csv"),
        (
            "  - {",
            "  - 324_10_0_0_86\n  - {",
            3,
            "no catalog instance matches `324_10_0_0_86`",
        ),
        ("  - {", "\t- {", 3, "indent with spaces"),
        (
            "max_evaluations: 300",
            "time_limit: soon",
            6,
            "expected a duration",
        ),
        (
            "max_evaluations: 300",
            "target: best-known",
            4,
            "needs a best known value",
        ),
        (
            "[3, 4]",
            "1..100000, sheet: [a, b]",
            3,
            "limit of 100000 combinations",
        ),
    ] {
        sandbox.write("bad.yaml", GRID.replace(old, new));
        sandbox
            .run("run bad.yaml")
            .exits(2)
            .warns(&format!("bad.yaml:{line}: "))
            .warns(cause);
        assert!(!sandbox.path(STORE).exists(), "{new}");
    }
}

#[test]
fn a_grid_past_the_limit_is_refused_before_its_files_are_read() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "huge.yaml",
        GRID.replace("[3, 4]", "1..30")
            .replace("seeds: 3", "seeds: 1e6"),
    );
    sandbox
        .run("run huge.yaml")
        .exits(2)
        .warns("limit of 20000000 jobs");
}

#[test]
fn a_mistake_in_a_data_file_names_both_lines() {
    let sandbox = Sandbox::new();
    sandbox.edit("points.csv", "2,661,536,45", "2,661,536,-45");
    sandbox
        .run("run grid.yaml")
        .exits(2)
        .warns("grid.yaml:3: ")
        .warns("points.csv:3: ");
}

#[test]
fn any_garbled_experiment_gives_a_plan_or_an_error_with_a_line() {
    let sandbox = Sandbox::new();
    let access = Access {
        offline: true,
        ..Access::default()
    };
    let library = Library::with_access(
        Catalog::parse("networks: []\nfamilies: []", &[]).unwrap(),
        access,
    );
    let sound = format!(
        "{GRID}ablation: {{base: abc, cumulative: yes, factors: [{{colony: 5}}, {{label: x, \
         params: {{colony: 6}}}}]}}\n\
         quick: {{seeds: 1..2, timeout: 1h, allocations: [mixed], algorithms: [{{command: [sh], \
         memory_limit: 1G}}]}}\n"
    );
    let words: Vec<&str> = sound
        .split_inclusive([' ', '\n', '[', ']', '{', '}', ',', ':'])
        .collect();
    let odd = [
        "", "0", "-1", "1e99", "..", "9..1", "[]", "{}", "~", "*", "&a ", "<<: ", "é", "\"\"",
        "nan",
    ];
    let (mut rng, mut plans) = (Pcg64::seed_from_u64(1), 0);
    let mut below = |count: usize| rng.next_u32() as usize % count;
    for _ in 0..4000 {
        let mut garbled: Vec<String> = words.iter().map(|word| word.to_string()).collect();
        for _ in 0..=below(2) {
            let at = below(words.len());
            let new = if below(2) == 0 {
                odd[below(odd.len())]
            } else {
                words[below(words.len())]
            };
            // The mark that ends a word mostly stays, so that much of the damage gets past the
            // syntax.
            let mark = if below(4) == 0 {
                ""
            } else {
                &words[at][words[at].len() - 1..]
            };
            garbled[at] = format!("{}{mark}", new.trim_end_matches([',', ':']));
        }
        let (text, size) = (garbled.concat(), [Size::Default, Size::Quick][below(2)]);
        match Experiment::parse(Path::new(&sandbox.path("a.yaml")), &text)
            .and_then(|read| read.plan(size, &library))
        {
            Ok(_) => plans += 1,
            Err(Error::Experiment { line, .. }) => {
                assert!(line <= text.lines().count() + 1, "{text}")
            }
            Err(error) => panic!("`{error}` names no line of {text}"),
        }
    }
    assert!((100..3900).contains(&plans), "{plans} plans");
}
