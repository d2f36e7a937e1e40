//! The public interface, on jobs that have really run.

use std::fs;
use std::path::{Path, PathBuf};

use coverlab_data::{Catalog, Library};
use coverlab_report::{export_iohprofiler, export_parquet, write_report};
use coverlab_runner::{Control, Experiment, Options, Provenance, Size, Store, Survey, run};

const EXPERIMENT: &str = "
instances:
  - {name: spread, file: points.csv, problem: aclp, radius: [1.5, 2.5]}
  - {name: cover, file: points.csv, problem: pmclap, facilities: 2, radius: 2.5, capacity: 40}
algorithms:
  - {name: [greedy, exact], instances: [spread]}
  - {name: [abc, abc-regional], instances: [cover]}
seeds: 3
";

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn two_problems_are_reported_apart_and_a_damaged_result_counts_as_missing() {
    let root = tempfile::tempdir().unwrap();
    let at = |name: &str| root.path().join(name);
    let points: String = (0..12)
        .map(|point| format!("{},{},{}\n", 500 + point, 500 + point % 2, 5 + point))
        .collect();
    fs::write(at("points.csv"), format!("x,y,demand\n{points}")).unwrap();
    let library = Library::new(
        Catalog::parse("{networks: [], families: []}", &[]).unwrap(),
        at("downloads"),
    );
    let plan = Experiment::parse(&at("both.yaml"), EXPERIMENT)
        .unwrap()
        .plan(Size::Default, &library)
        .unwrap();
    let (store, control, provenance) = (
        Store::new(at("store")),
        Control::default(),
        Provenance::here("test"),
    );
    let options = Options {
        threads: 2,
        checkpoint_every: 60.0,
        provenance,
        control: &control,
        observer: &|_| {},
    };
    run(
        &plan,
        &Survey::take(&plan, &store).unwrap(),
        &store,
        &options,
    )
    .unwrap();

    let summary = write_report(&plan, &store, &at("report")).unwrap();
    assert_eq!(
        (summary.finished, summary.total, summary.warnings.len()),
        (18, 18, 0)
    );
    assert!(
        summary.finding.contains("On 2 instances (aclp)")
            && summary.finding.contains("On 1 instance (pmclap)")
    );
    export_parquet(&plan, &store, &at("runs.parquet")).unwrap();
    assert!(fs::read(at("runs.parquet")).unwrap().starts_with(b"PAR1"));
    export_iohprofiler(&plan, &store, &at("ioh")).unwrap();
    assert_eq!(files(&at("ioh")).len(), 2 * plan.cells.len());

    let key = plan.jobs().next().unwrap().key.to_string();
    let result = files(&at("store"))
        .into_iter()
        .find(|path| path.to_string_lossy().contains(&key[4..]))
        .unwrap();
    fs::write(result, "{").unwrap();
    assert_eq!(
        write_report(&plan, &store, &at("report")).unwrap().finished,
        17
    );
}
