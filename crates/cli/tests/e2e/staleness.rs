//! An outside solver's results never stand under the key of other code or other parameters.

use serde_json::{Value, json};

use crate::sandbox::{FAIR, GOOD, STORE, Sandbox, python};

fn objectives(sandbox: &Sandbox) -> Vec<f64> {
    sandbox
        .records(STORE)
        .values()
        .map(|record| record.objective)
        .collect()
}

#[test]
fn a_large_program_that_is_rebuilt_during_a_run_stores_nothing_under_the_old_key() {
    let build = |answer: &str| {
        format!(
            "#!/bin/sh\n[ -e second ] && [ -e v2 ] && mv v2 solver\ntouch second\n{answer}\nexit\n\
             {}",
            "#".repeat(3 << 20)
        )
    };
    let sandbox = Sandbox::with_solver("", "seeds: 6");
    sandbox.edit("e.yaml", "[sh, solver.sh]", "[./solver]");
    sandbox.write("first.txt", build(FAIR));
    sandbox.write("second.txt", build(GOOD));
    sandbox
        .shell("cp first.txt solver; cp second.txt v2; chmod +x solver v2")
        .exits(0);
    sandbox
        .run("run e.yaml -j1")
        .exits(1)
        .prints("1 ran, 0 failed, 5 pending")
        .warns("`./solver` has changed");
    sandbox.shell("cp first.txt solver").exits(0);
    assert_eq!(
        (sandbox.cached_and_ran("e.yaml"), objectives(&sandbox)),
        ([1, 5], vec![537.0; 6])
    );
}

#[test]
fn an_edit_during_a_run_gives_one_message_and_leaves_only_that_solver_pending() {
    let sandbox = Sandbox::with_solver(
        &format!("{FAIR}; echo '# note' >> solver.sh\n"),
        "seeds: 100",
    );
    sandbox.edit("e.yaml", "[{label", "[greedy, {label");
    let run = sandbox
        .run("run e.yaml")
        .exits(1)
        .prints("100 ran, 0 failed, 100 pending");
    assert_eq!(
        run.stderr.matches("has changed").count(),
        1,
        "{}",
        run.stderr
    );
    assert_eq!(sandbox.json("status e.yaml")["failed"], 0);
}

#[test]
#[ignore = "needs Python"]
fn a_python_module_or_package_is_in_the_key() {
    let sandbox = Sandbox::with_solver("", "");
    let experiment = sandbox
        .read("e.yaml")
        .replace("sh, solver.sh", &format!("{}, -m, solver", python()));
    for (version, file, site) in [
        ("v1", "solver.py", 2),
        ("v2", "solver.py", 9),
        ("v3", "solver/__main__.py", 8),
    ] {
        sandbox.write(
            &format!("{version}/e.yaml"),
            experiment.replace("pts.csv", "../pts.csv"),
        );
        sandbox.write(
            &format!("{version}/{file}"),
            format!(r#"print('{{"facilities": ["p0", "p1", "p{site}"]}}')"#),
        );
        assert_eq!(sandbox.cached_and_ran(&format!("{version}/e.yaml")), [0, 1]);
        assert_eq!(sandbox.cached_and_ran(&format!("{version}/e.yaml")), [1, 0]);
    }
}

#[test]
fn a_key_that_covers_no_code_gets_a_warning_and_so_does_a_change_to_that_code() {
    let sandbox = Sandbox::with_solver("", "");
    sandbox.edit("e.yaml", "sh, solver.sh", "installed");
    let run_with = |answer: &str| {
        sandbox.write("bin/installed.txt", format!("#!/bin/sh\n{answer}"));
        sandbox
            .shell(
                "cp bin/installed.txt bin/installed; chmod +x bin/*; PATH=$PWD/bin:$PATH coverlab \
                 run e.yaml",
            )
            .exits(0)
    };
    assert!(
        !run_with(FAIR)
            .warns("cover none of its code")
            .stderr
            .contains("before a change")
    );
    run_with(GOOD).warns("before a change to `PATH:installed`");
}

#[test]
fn a_changed_helper_gives_a_warning_until_its_results_are_replaced() {
    let sandbox = Sandbox::with_solver(". ./helper.sh", "");
    sandbox.write("helper.sh", FAIR);
    sandbox.ok("run e.yaml");
    sandbox.write("new.sh", "# A new file has had no part in any result.");
    assert_eq!(sandbox.ok("status e.yaml").stderr, "");
    sandbox.write("helper.sh", GOOD);
    for command in [
        "run e.yaml",
        "status e.yaml",
        "report e.yaml --out r",
        "export parquet e.yaml --out p",
    ] {
        sandbox
            .ok(command)
            .warns("mine has 1 stored result from before a change to `helper.sh`");
    }
    sandbox.ok("run e.yaml --force");
    assert_eq!(
        (&*sandbox.ok("status e.yaml").stderr, objectives(&sandbox)),
        ("", vec![875.0])
    );
}

#[test]
fn files_takes_folders_and_globs() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.edit("e.yaml", "]}]", "], files: [lib, 'tables/**/*.txt']}]");
    sandbox.run("run e.yaml").exits(2).warns("e.yaml:2: ");
    sandbox.write("lib/deep/a.py", "1");
    sandbox.write("tables/a.txt", "1");
    sandbox.ok("run e.yaml");
    for (file, counts) in [
        ("lib/deep/a.py", [0, 1]),
        ("lib/new.py", [0, 1]),
        ("tables/more/b.txt", [0, 1]),
        ("lib/__pycache__/a.pyc", [1, 0]),
        ("lib/.a.py.swp", [1, 0]),
        ("tables/notes.md", [1, 0]),
    ] {
        sandbox.write(file, "2");
        assert_eq!(sandbox.cached_and_ran("e.yaml"), counts, "{file}");
    }
}

#[test]
fn the_key_of_a_folder_or_glob_does_not_depend_on_how_the_experiment_is_named() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.write("lib/a.py", "1");
    let lib = sandbox.path("lib").display().to_string();
    sandbox.edit(
        "e.yaml",
        "]}]",
        &format!("], files: ['{lib}', '{lib}/*.py', ./lib, './lib/../lib/*']}}]"),
    );
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [0, 1]);
    for name in [
        "./e.yaml",
        "lib/../e.yaml",
        &sandbox.path("e.yaml").display().to_string(),
    ] {
        assert_eq!(sandbox.cached_and_ran(name), [1, 0], "{name}");
    }
}

#[test]
fn parameters_arrive_with_the_types_that_they_are_written_in() {
    let sandbox = Sandbox::with_solver(&format!("cat > request; {FAIR}"), "");
    let params =
        r#"{local_search: False, restart: no, iterations: 100_000, noise: .5, version: "1.10"}"#;
    sandbox.edit(
        "e.yaml",
        "]}]",
        &format!(
            "], params: {params}}}, {{name: refill, params: {{anneal: False, relocation: .5}}}}]"
        ),
    );
    sandbox.ok("run e.yaml");
    let expected = json!({
        "local_search": false,
        "restart": "no",
        "iterations": 100_000,
        "noise": 0.5,
        "version": "1.10",
    });
    assert_eq!(
        serde_json::from_str::<Value>(&sandbox.read("request")).unwrap()["params"],
        expected
    );
}

#[test]
fn another_spelling_of_a_number_is_cached_and_a_string_is_not() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    let experiment = sandbox.read("e.yaml");
    for (noise, counts) in [
        ("0.2", [0, 1]),
        ("0.20", [1, 0]),
        ("2e-1", [1, 0]),
        ("'0.2'", [0, 1]),
    ] {
        sandbox.write(
            "e.yaml",
            experiment.replace("]}]", &format!("], params: {{noise: {noise}}}}}]")),
        );
        assert_eq!(sandbox.cached_and_ran("e.yaml"), counts, "{noise}");
    }
}
