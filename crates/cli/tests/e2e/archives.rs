//! `coverlab archive`, and `coverlab check` on what it writes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::custom;
use crate::sandbox::{FAIR, GOOD, STORE, Sandbox};

type Entries = BTreeMap<String, Vec<u8>>;

fn entries(sandbox: &Sandbox) -> Entries {
    let mut zip = ZipArchive::new(File::open(sandbox.path("a.zip")).unwrap()).unwrap();
    let read = |index| {
        let (mut entry, mut content) = (zip.by_index(index).ok()?, Vec::new());
        entry.read_to_end(&mut content).unwrap();
        Some((String::from_utf8_lossy(entry.name_raw()).into(), content))
    };
    (0..).map_while(read).collect()
}

/// Another machine, which has only a zip file with these entries.
fn elsewhere(entries: &Entries) -> Sandbox {
    let sandbox = Sandbox::empty();
    let mut zip = ZipWriter::new(File::create(sandbox.path("a.zip")).unwrap());
    for (name, content) in entries {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap();
    sandbox
}

fn sha256(sandbox: &Sandbox, content: &[u8]) -> String {
    sandbox.write("hashed", content);
    sandbox.shell("sha256sum hashed").exits(0).stdout[..64].into()
}

/// Replaces a file, and its digest in the manifest, as a forger would.
fn forge(sandbox: &Sandbox, entries: &mut Entries, name: &str, content: Vec<u8>) {
    let (old, new) = (sha256(sandbox, &entries[name]), sha256(sandbox, &content));
    let [old, new] = [old, new].map(|digest| format!("{name}\": \"{digest}"));
    let manifest = String::from_utf8_lossy(&entries["archive.json"]).replace(&old, &new);
    entries.extend([
        ("archive.json".into(), manifest.into()),
        (name.into(), content),
    ]);
}

#[test]
fn another_machine_rebuilds_the_report_that_the_author_has() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "lit.csv",
        "instance,method,best\ntown (facilities=3),theirs,900\n",
    );
    sandbox.edit(
        "grid.yaml",
        "seeds: 3",
        "seeds: 3\nreport: {published: lit.csv}",
    );
    sandbox
        .run("archive grid.yaml --out a.zip")
        .exits(2)
        .warns("has no result");
    sandbox.ok("run grid.yaml");
    sandbox.write(
        "better.yaml",
        sandbox
            .read("grid.yaml")
            .replace("abc, abc-regional", "tandem"),
    );
    sandbox.ok("run better.yaml");
    sandbox.ok("report grid.yaml --out r");
    sandbox
        .ok("archive grid.yaml --out a.zip")
        .prints("with 12 results");

    let other = elsewhere(&entries(&sandbox));
    let checked = other.ok("check a.zip --out u --replay 2");
    checked
        .prints("the same byte for byte")
        .prints("2 replayed, 0 faults");
    let contents = |it: &Sandbox, folder| {
        Vec::from_iter(it.files(folder).iter().map(|it| std::fs::read(it).unwrap()))
    };
    assert!(contents(&sandbox, "r") == contents(&other, "u/report"));
    other
        .ok("run u/experiment/grid.yaml --store u/store")
        .prints("12 cached");
    other
        .run("check a.zip --out u")
        .exits(2)
        .warns("must be a new or empty folder");
}

#[test]
fn the_code_of_an_archive_runs_only_on_request() {
    let sandbox = custom::study();
    let mark = "[ -z \"$MARK\" ] || touch \"$MARK\"";
    for file in ["verify.sh", "solver.sh"] {
        sandbox.write(file, format!("{mark}\n{}", sandbox.read(file)));
    }
    sandbox.ok("run e.yaml");
    sandbox.ok("archive e.yaml --out a.zip");
    let other = elsewhere(&entries(&sandbox));
    let check = |flags: &str| {
        other
            .shell(&format!("MARK=$PWD/ran coverlab check a.zip {flags}"))
            .exits(0)
    };
    check("--replay 5").prints("Not verified again: 36 results");
    assert!(!other.path("ran").exists());
    check("--run-verify").prints("36 results verified");
    assert!(other.path("ran").exists());
}

#[test]
fn an_anonymous_archive_has_no_host_and_no_path_and_still_holds_every_version() {
    let (sandbox, far) = (custom::study(), Sandbox::empty());
    far.write("lib/notes.txt", "");
    let [home, far_path] = [&sandbox, &far].map(|it| it.path("").display().to_string());
    sandbox.edit("e.yaml", "data/*.txt", &format!("{home}data/*.txt"));
    sandbox.edit(
        "e.yaml",
        "verify.sh]",
        &format!("{home}verify.sh], files: [{far_path}lib]"),
    );
    sandbox.edit("e.yaml", "n: 20", &format!("n: 10, log: {far_path}log"));
    sandbox.write(
        "solver.sh",
        format!("pwd >&2; uname -n >&2\n{}", custom::SOLVER),
    );
    sandbox.run("run e.yaml").exits(1).prints("6 failed");
    let id = sandbox.json("versions e.yaml")[0]["versions"][0]["version"].take();
    sandbox.write("solver.sh", custom::SOLVER);
    sandbox.edit(
        "e.yaml",
        "label: poor,",
        &format!("label: poor, version: {id},"),
    );
    sandbox.run("run e.yaml --skip-failed").exits(1);
    let host = sandbox
        .results(STORE)
        .into_values()
        .next()
        .unwrap()
        .provenance
        .host;

    let written = sandbox
        .ok("archive e.yaml --out a.zip --anonymous")
        .prints("with 30 results");
    assert!(
        !written.stderr.contains("not anonymous"),
        "{}",
        written.stderr
    );
    let all = entries(&sandbox);
    for (name, content) in &all {
        let text = String::from_utf8_lossy(content);
        for secret in [&home, &far_path, &format!("\"{host}\"")] {
            assert!(
                !text.contains(secret.trim_end_matches('/')),
                "{name} has {secret}"
            );
        }
    }
    assert!(all.contains_key(&format!("versions/{}/solver.sh", id.as_str().unwrap())));
    assert!(all.contains_key("report/failures.csv"));
    elsewhere(&all)
        .ok("check a.zip --run-verify")
        .prints("30 results verified");

    sandbox.write("solver.sh", format!("# In {home}\n{}", custom::SOLVER));
    sandbox
        .ok("archive e.yaml --out a.zip --anonymous")
        .warns("not anonymous: its `experiment/solver.sh`");
}

#[test]
fn a_changed_file_result_program_or_report_is_found() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.ok("run e.yaml");
    sandbox.ok("archive e.yaml --out a.zip");
    let sound = entries(&sandbox);
    let check = |entries: &Entries| elsewhere(entries).run("check a.zip").exits(1);

    let mut changed = sound.clone();
    changed.insert("experiment/solver.sh".into(), GOOD.into());
    check(&changed).warns("`experiment/solver.sh` has been changed");
    changed.remove("experiment/solver.sh");
    check(&changed).warns("`experiment/solver.sh` is missing");

    let result = sound.keys().find(|name| name.ends_with(".result")).unwrap();
    let text = String::from_utf8_lossy(&sound[result]).replace("537.0", "999.0");
    let json = text.split_once('\n').unwrap().1;
    let better = format!(
        "coverlab 1 {}\n{json}",
        sha256(&sandbox, format!("1\n{json}").as_bytes())
    );
    for (name, content, fault) in [
        (
            "experiment/solver.sh",
            GOOD,
            "`solver.sh` is not the code that made the results",
        ),
        (
            "report/report.md",
            "We win.",
            "differs from the packed one in 1 file",
        ),
        (
            result,
            &better,
            "records the objective 999, but its solution scores 537",
        ),
    ] {
        let mut forged = sound.clone();
        forge(&sandbox, &mut forged, name, content.into());
        check(&forged).prints(fault);
    }
}

#[test]
fn unpacking_writes_nothing_outside_its_folder() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    sandbox.ok("run e.yaml");
    sandbox.ok("archive e.yaml --out a.zip");
    let absolute = sandbox.path("escaped").display().to_string();
    for name in [
        "../escaped",
        "store/../../escaped",
        "..\\escaped",
        &absolute,
    ] {
        let mut all = entries(&sandbox);
        let listed = format!("\"files\": {{{name:?}: \"{}\",", sha256(&sandbox, b"x"));
        let manifest =
            String::from_utf8_lossy(&all["archive.json"]).replace("\"files\": {", &listed);
        all.extend([
            ("archive.json".into(), manifest.into()),
            (name.into(), b"x".into()),
        ]);
        let other = elsewhere(&all);
        other
            .run("check a.zip --out u")
            .exits(2)
            .warns("may lead out of its folder");
        assert!(other.files("").len() == 1 && !sandbox.path("escaped").exists());
    }
    sandbox
        .run("check e.yaml")
        .exits(2)
        .warns("is not an archive of coverlab");
}

#[test]
#[ignore = "needs Python"]
fn a_script_with_an_absolute_path_keeps_its_modules_and_runs_from_the_archive() {
    let far = Sandbox::empty();
    let script = "import sys, pathlib\nROOT = pathlib.Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))\nfrom model.answer import LINE\nprint(LINE)";
    for is_far in [false, true] {
        let sandbox = Sandbox::with_solver("", "");
        sandbox
            .shell("mkdir -p ann/study; mv e.yaml pts.csv ann/study")
            .exits(0);
        let home = if is_far { &far } else { &sandbox };
        home.write("ann/heuristics/search.py", script);
        home.write(
            "ann/model/answer.py",
            r#"LINE = '{"facilities": ["p0", "p1", "p2"]}'"#,
        );
        let path = home.path("ann/heuristics/search.py").display().to_string();
        sandbox.edit(
            "ann/study/e.yaml",
            "sh, solver.sh",
            &format!("python3, {path}"),
        );
        sandbox.ok("run ann/study/e.yaml");
        let written = sandbox.ok("archive ann/study/e.yaml --out a.zip --anonymous");
        assert_eq!(written.remarks(), [""; 0]);
        let all = entries(&sandbox);
        assert!(
            all.values()
                .all(|it| !String::from_utf8_lossy(it).contains("/ann/"))
        );

        let other = elsewhere(&all);
        other.ok("check a.zip --out u");
        let file = all.keys().find(|name| name.ends_with("e.yaml")).unwrap();
        assert_eq!(
            other.cached_and_ran(&format!("u/{file} --store u/store")),
            [1, 0]
        );
        assert_eq!(other.cached_and_ran(&format!("u/{file}")), [0, 1]);
    }
}
