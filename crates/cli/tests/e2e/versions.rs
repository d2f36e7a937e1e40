//! Versions of an outside solver's code: the store keeps them, and an entry can name one.

use crate::sandbox::{FAIR, GOOD, POINTS, STORE, Sandbox, python};

/// The id of the oldest version of the first command.
fn oldest(sandbox: &Sandbox) -> String {
    let versions = sandbox.json("versions e.yaml")[0]["versions"].take();
    let mut earlier = versions
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["is_current"] == false);
    earlier.next().unwrap()["version"].as_str().unwrap().into()
}

fn objectives(sandbox: &Sandbox, experiment: &str) -> Vec<String> {
    sandbox.ok(&format!("report {experiment} --out r"));
    sandbox.column("r/runs.csv", "objective")
}

#[test]
fn after_an_edit_the_old_results_are_told_of_kept_and_found_under_a_copy_of_the_script() {
    let sandbox = Sandbox::with_solver(FAIR, "seeds: 2");
    sandbox.ok("run e.yaml");
    sandbox.write("first.sh", FAIR);
    sandbox.write("solver.sh", GOOD);
    sandbox
        .ok("status e.yaml")
        .prints("2 results from 1 other version of mine");
    sandbox
        .ok("versions e.yaml")
        .prints("mine: sh solver.sh")
        .prints("not run");
    sandbox.ok("gc --delete").prints("Deleted 0 unused files");

    let both = sandbox
        .read("e.yaml")
        .replace("[{label", "[{label: old, command: [sh, first.sh]}, {label");
    sandbox.write("both.yaml", both);
    assert_eq!(sandbox.cached_and_ran("both.yaml"), [2, 2]);
    assert_eq!(
        objectives(&sandbox, "both.yaml"),
        ["537", "537", "875", "875"]
    );

    sandbox.ok("gc e.yaml --only --old-versions --delete");
    let files =
        ["results", "versions", "files"].map(|it| sandbox.files(&format!("{STORE}/{it}")).len());
    assert_eq!(files, [2, 1, 1]);
}

#[test]
fn a_copy_in_another_folder_and_a_link_are_other_code() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.ok("run e.yaml");
    sandbox.write("second/solver.sh", FAIR);
    sandbox.edit("e.yaml", "solver.sh", "second/solver.sh");
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [0, 1]);
    sandbox.shell("ln -s solver.sh link.sh").exits(0);
    sandbox.edit("e.yaml", "second/solver.sh", "link.sh");
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [0, 1]);
}

#[test]
fn an_earlier_version_runs_from_the_store_with_its_own_helpers() {
    let sandbox = Sandbox::empty();
    sandbox.write("study/pts.csv", include_str!("pts.csv"));
    sandbox.write(
        "study/solver.sh",
        "cat unlisted.txt > /dev/null && . ./helper.sh",
    );
    sandbox.write("study/unlisted.txt", "");
    sandbox.write(
        "study/helper.sh",
        "[ ! -e ../lib/new.sh ] && . ../lib/answer.sh",
    );
    sandbox.write("lib/answer.sh", FAIR);
    let entry = "command: [sh, solver.sh], files: [../lib]";
    let experiment = |entries: &str| format!("instances: [{POINTS}]\nalgorithms: [{entries}]\n");
    sandbox.write("study/e.yaml", experiment(&format!("{{{entry}}}")));
    sandbox.ok("run study/e.yaml");

    for file in ["study/helper.sh", "lib/answer.sh", "lib/new.sh"] {
        sandbox.write(file, GOOD);
    }
    let id = sandbox.json("versions study/e.yaml")[0]["versions"][0]["version"].take();
    let entries = format!("{{label: old, {entry}, version: {id}}}, {{label: new, {entry}}}");
    sandbox.write("study/e.yaml", experiment(&entries) + "seeds: 2");
    assert_eq!(sandbox.cached_and_ran("study/e.yaml"), [1, 3]);
    assert_eq!(
        objectives(&sandbox, "study/e.yaml"),
        ["537", "537", "875", "875"]
    );
    let status = sandbox.ok("status study/e.yaml");
    assert!(!status.stdout.contains("other version") && status.stderr.is_empty());
    assert_eq!(sandbox.read("study/helper.sh"), GOOD);
}

#[test]
fn a_version_whose_files_are_gone_is_reported_but_does_not_run() {
    let sandbox = Sandbox::with_solver(FAIR, "seeds: 1");
    sandbox.ok("run e.yaml");
    sandbox.write("solver.sh", GOOD);
    // coverlab 0.1.0 wrote neither folder.
    sandbox
        .shell("rm -r .coverlab/versions .coverlab/files")
        .exits(0);
    sandbox
        .ok("status e.yaml")
        .prints("1 result from 1 other version");
    sandbox.ok("versions e.yaml").prints("files not kept");
    sandbox.edit(
        "e.yaml",
        "solver.sh]",
        &format!("solver.sh], version: '{}'", oldest(&sandbox)),
    );
    assert_eq!(objectives(&sandbox, "e.yaml"), ["537"]);
    sandbox.edit("e.yaml", "seeds: 1", "seeds: 2");
    let run = sandbox
        .run("run e.yaml")
        .exits(1)
        .prints("1 cached, 0 ran, 0 failed, 1 pending");
    run.warns("does not have the files of version");
}

#[test]
fn a_wrong_version_is_refused_with_its_line() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.ok("run e.yaml");
    sandbox.write("solver.sh", GOOD);
    let (experiment, id) = (sandbox.read("e.yaml"), oldest(&sandbox));
    for (end, message) in [
        (
            "], version: v1".into(),
            "a version is 6 or more hexadecimal digits",
        ),
        (
            "], version: abcdef".into(),
            "the store .coverlab has no version abcdef",
        ),
        (
            format!(", -v], version: '{id}'"),
            "is of the command [sh, solver.sh]",
        ),
    ] {
        sandbox.write(
            "e.yaml",
            experiment.replace("solver.sh]", &format!("solver.sh{end}")),
        );
        sandbox
            .run("status e.yaml")
            .exits(2)
            .warns("e.yaml:2: ")
            .warns(message);
    }
}

/// A study in `exp/` whose script starts with `imports`, and opens the sites that `module` picks.
fn with_module(imports: &str, module: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("exp/pts.csv", include_str!("pts.csv"));
    sandbox.write(module, "def pick(): return [0, 1, 2]");
    let script = format!("{imports}\nimport coverlab\ncoverlab.job().offer(pick())");
    sandbox.write("exp/search.py", script);
    let entry = "{label: Mine, command: [python3, search.py]}";
    sandbox.write(
        "exp/e.yaml",
        format!("instances: [{POINTS}]\nalgorithms: [{entry}]\nseeds: 2"),
    );
    sandbox
        .shell_with_package("coverlab run exp/e.yaml")
        .exits(0);
    sandbox.write(module, "def pick(): return [17, 20, 24]");
    sandbox.edit("exp/e.yaml", "seeds: 2", "seeds: 4");
    sandbox
}

#[test]
#[ignore = "needs Python with NumPy"]
fn an_edit_to_a_module_in_a_subfolder_or_on_an_added_path_reruns_every_job() {
    for (imports, module) in [
        ("from ops.moves import pick", "exp/ops/moves.py"),
        (
            "import sys; sys.path.insert(0, '../lib')\nfrom moves import pick",
            "lib/moves.py",
        ),
    ] {
        let sandbox = with_module(imports, module);
        sandbox
            .shell_with_package("coverlab run exp/e.yaml")
            .prints("0 cached, 4 ran");
        assert_eq!(objectives(&sandbox, "exp/e.yaml"), ["875"; 4]);
        sandbox
            .ok("status exp/e.yaml")
            .prints("2 results from 1 other version of Mine");
    }
}

#[test]
#[ignore = "needs Python with NumPy"]
fn an_edit_to_a_module_with_a_computed_name_gives_a_warning() {
    let imports = "import importlib\npick = importlib.import_module('ops.' + 'moves').pick";
    let sandbox = with_module(imports, "exp/ops/moves.py");
    let warning = "Mine has 2 stored results from before a change to `ops/moves.py`";
    sandbox
        .shell_with_package("coverlab run exp/e.yaml")
        .exits(0)
        .warns(warning);
    sandbox.ok("report exp/e.yaml --out r").warns(warning);
}

#[test]
#[ignore = "needs Python"]
fn a_result_whose_key_leaves_the_modules_out_stays_cached_until_one_is_edited() {
    let sandbox = Sandbox::with_solver("", "");
    sandbox.edit(
        "e.yaml",
        "sh, solver.sh",
        &format!("{}, solver.py", python()),
    );
    let script = "try: import ops.moves\nexcept ImportError: pass\nprint('{\"facilities\": [\"p0\", \"p1\", \"p2\"]}')";
    sandbox.write("solver.py", script);
    // With no module to find and no record of the version, the store is as coverlab 0.1.0 left it.
    sandbox.ok("run e.yaml");
    sandbox
        .shell("rm -r .coverlab/versions .coverlab/files")
        .exits(0);
    for (module, counts) in [
        ("# one", [1, 0]),
        ("# one", [1, 0]),
        ("# two", [0, 1]),
        ("# one", [1, 0]),
    ] {
        sandbox.write("ops/moves.py", module);
        assert_eq!(sandbox.cached_and_ran("e.yaml"), counts, "{module}");
    }
}
