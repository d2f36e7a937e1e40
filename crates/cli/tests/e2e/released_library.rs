//! A program written against the library of the release f507196. It must compile and pass as it stands, so add to it
//! and change nothing. It builds public structs and matches public enums in full, as a user's program may.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use coverlab_data::{Access, Catalog, GraphFiles, GraphRecipe, Instance, Library, PointRecipe, Published, Settings};
use coverlab_runner::{
    Audit, Control, Event, Experiment, Garbage, Job, Options, Origin, Plan, Provenance, Record, Series, Size,
    SlurmOptions, Store, Submission, Survey, Tally,
};
use coverlab_solver::{
    Algorithm, Clock, Customer, Demands, Driver, Edge, Error, Geometry, Improvement, Method, Network, Outcome, Places,
    Position, Problem, ProblemKind, QueueLimit, Site, Solution, Stop, StopReason, Territory,
};

use crate::sandbox::Sandbox;

struct Still;

impl Clock for Still {
    fn seconds(&self) -> f64 {
        0.0
    }
}

fn towns() -> Territory {
    let places = Places::numbered(vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [9.0, 9.0]]).unwrap();
    Territory::new(places, Demands::new(&[60.0, 50.0, 40.0, 70.0]).unwrap(), Geometry::Plane).unwrap()
}

fn road() -> Network {
    let nodes = Places::new(["a", "b", "c"].map(String::from).to_vec(), None).unwrap();
    let edge = |from, to, length| Edge { from: Site::new(from), to: Site::new(to), length };
    Network::new(nodes, Demands::new(&[1.0, 2.0, 4.0]).unwrap(), vec![edge(0, 1, 2.0), edge(1, 2, 9.0)]).unwrap()
}

#[test]
fn every_released_algorithm_runs_saves_and_resumes() -> Result<(), Error> {
    let covering = ["refill", "abc", "abc-refinement", "abc-regional", "alns"];
    let cases: [(Problem, &[&str], f64); 5] = [
        (Problem::pmclap(towns(), 2, 1.5, 110.0)?, &covering, 180.0),
        (Problem::mclp(towns(), 2, 1.5)?, &covering, 220.0),
        (Problem::mclp(towns(), 1, 1.5)?, &["swap", "greedy"], 150.0),
        (Problem::aclp(towns(), 1.5)?, &["local-search", "bco", "greedy", "exact"], 170.0),
        (Problem::cmclp(road(), 2, 0.5, 4.0)?, &["hybrid-abc", "greedy", "interchange"], 7.0),
    ];
    for (problem, names, optimum) in cases {
        for name in names {
            let (method, stop) = (Method::new(Algorithm::find(problem.kind(), name)?), Stop::after_evaluations(500));
            let mut driver = Driver::start(&problem, &method, stop, 1, &Still)?;
            let _: bool = driver.step();
            let (_, bound): (Option<f64>, f64) = driver.standing();
            let mut outcome: Outcome = Driver::resume(&problem, &method, stop, &driver.save()?, &|| 0.0)?.run()?;
            outcome.tighten_bound(&problem, || false);
            let found = problem.verify(&outcome.solution)?;
            assert!(found == outcome.objective && optimum / 2.0 < found && found <= optimum, "{name}");
            assert!(optimum <= outcome.upper_bound && outcome.upper_bound <= bound, "{name}");
            let Improvement { evaluations, seconds: _, objective } = outcome.trace[outcome.trace.len() - 1];
            assert!(evaluations <= outcome.evaluations && objective == found, "{name}");
            assert_ne!(outcome.stop_reason, StopReason::Interrupted);
            assert_eq!(problem.verify(&problem.read_answer(&problem.answer(&outcome.solution).into())?)?, found);
        }
    }
    Ok(())
}

#[test]
fn problems_and_methods_describe_themselves() -> Result<(), Error> {
    let capacity = QueueLimit::Length(0).capacity(96.0, 0.01, 0.85)?;
    assert_eq!((capacity.floor(), QueueLimit::Wait(49.0).capacity(96.0, 0.01, 0.9)?.floor()), (3718.0, 2833.0));

    let problem = Problem::pmclap(towns().keeping(vec![Site::new(3)])?, 2, 1.5, 100.0)?;
    let covering = problem.covering().unwrap();
    assert_eq!((covering.facilities(), covering.radius(), covering.capacity()), (2, 1.5, Some(100.0)));
    assert_eq!(covering.territory().distance(Site::new(0), Customer::new(2)), 2.0);
    let sites = vec![Site::new(3), Site::new(0)];
    let solution = Solution::Allocation { assignment: vec![Some(sites[1]), None, None, Some(sites[0])], sites };
    let service = covering.service(&solution);
    assert_eq!((service.out_of_reach, service.out_of_room, problem.demands().total()), (40.0, 50.0, 220.0));
    assert!(matches!(problem.verify(&Solution::Sites(Vec::new())), Err(Error::Infeasible(_))));
    assert!(problem.linear_model()?.mps().to_string().contains("ENDATA"));

    let cooperative = Problem::cmclp(road(), 1, 0.5, 4.0)?;
    let halfway = Position { from: Site::new(0), to: Site::new(1), t: 0.5 };
    assert_eq!(cooperative.cooperative().unwrap().covered(&[halfway]), [true, true, false]);

    let mut method = Method::new(Algorithm::find(ProblemKind::Pmclap, "abc-regional")?);
    method.set("colony", "10")?;
    assert_eq!(method.resolved(&problem)?.get("scout_limit").as_deref(), Some("12"));
    assert_eq!(method.stop_rule(&problem, Stop::default())?, Stop::after_stalling(100));
    assert!(method.parameters().iter().any(|it| (it.name, it.value.as_str()) == ("memory", "elitist")));
    assert_eq!(Algorithm::default_for(ProblemKind::Pmclap).name(), "refill");
    Ok(())
}

fn library(folder: &Path) -> Library {
    let access = Access { data: None, downloads: folder.into(), offline: true, mirror: None };
    Library::with_access(Catalog::parse("{networks: [], families: []}", &[]).unwrap(), access)
}

#[test]
fn files_are_generated_read_and_drawn() -> anyhow::Result<()> {
    let sandbox = Sandbox::empty();
    let recipe = PointRecipe { points: 30, radius: 750.0, in_range: 5.0, demand: (1, 9), mean_demand: None, seed: 1 };
    sandbox.write("points.csv", recipe.generate()?);
    let GraphFiles { edges, nodes } = GraphRecipe { nodes: 10, degree: 4, seed: 1 }.generate()?;
    assert_eq!((edges.lines().count(), nodes.lines().count()), (21, 11));

    let mut settings = Settings::default();
    for (key, value) in [("facilities", "3"), ("radius", "750")] {
        settings.set(key, value).map_err(anyhow::Error::msg)?;
    }
    let library = library(&sandbox.path("downloads"));
    let Instance { name, problem, tags, stand_in, published, best_known, credit, warnings } =
        library.file(&sandbox.path("points.csv"), &settings)?;
    let _: (BTreeMap<String, String>, Vec<Published>, Option<f64>, Option<String>) =
        (tags, published, best_known, credit);
    assert_eq!((name.as_str(), problem.kind(), stand_in, warnings.len()), ("points", ProblemKind::Mclp, false, 0));
    let coverlab_data::Error { file, line, cause: _ } = library.file(Path::new("none.csv"), &settings).unwrap_err();
    assert_eq!((file.as_str(), line), ("none.csv", None));

    let solution = Solution::Sites((0..3).map(Site::new).collect());
    assert!(coverlab_report::draw_map(&problem, &solution, "Three sites")?.starts_with("<svg"));
    assert!(coverlab_report::draw_coverage_curve(&[(1, 4.0, None), (2, 6.0, Some(7.0))], 9.0)?.starts_with("<svg"));
    Ok(())
}

#[test]
fn an_experiment_is_run_checked_and_reported() -> anyhow::Result<()> {
    let sandbox = Sandbox::new();
    let plan: Plan = Experiment::open(&sandbox.path("grid.yaml"))?.plan(Size::Default, &library(&sandbox.path("d")))?;
    let Plan { name, title: _, description: _, instances, series, cells, report: _, ablation: _ } = plan.clone();
    let Series { label, algorithm: _, allocation: _, stop, targets_best_known: _, params: _ } = &series[0];
    assert_eq!((&*name, instances.len(), cells.len(), &**label, &**stop), ("grid", 2, 4, "abc", "300 evaluations"));

    let (store, control) = (Store::new(sandbox.path("store")), Control::default());
    let observer = |event: Event| match event {
        Event::Finished => {}
        Event::Failed { job, failure } => panic!("{job}: {}", failure.cause),
        Event::SetAside(error) => panic!("{error}"),
    };
    let Provenance { version, commit, host, processor } = Provenance::here("test");
    let provenance = Provenance { version, commit, host, processor };
    let options = Options { threads: 2, checkpoint_every: 60.0, provenance, control: &control, observer: &observer };
    let tally = coverlab_runner::run(&plan, &Survey::take(&plan, &store)?, &store, &options)?;
    assert_eq!(tally, Tally { total: 12, cached: 0, ran: 12, failed: 0, pending: 0 });

    let Job { cell, seed, key } = plan.job(0, 1);
    let Record {
        seconds: _,
        objective,
        upper_bound,
        evaluations,
        stop_reason,
        job,
        provenance: _,
        trace: _,
        solution,
        stderr: _,
    } = store.read(&key)?.unwrap();
    assert_eq!((evaluations, stop_reason, job.seed), (300, StopReason::MaxEvaluations, seed));
    assert!(instances[cells[cell].instance].problem.verify(&solution)? == objective && Some(objective) <= upper_bound);
    let Audit { verified, replayed, faults } = coverlab_runner::check(&store, 2)?;
    assert_eq!((verified, replayed, faults.len()), (12, 2, 0));
    store.remember(&Origin::File(sandbox.path("grid.yaml"), Size::Default))?;
    let Garbage { files, bytes } = Garbage::find(&store, std::slice::from_ref(&plan))?;
    assert_eq!((files.len(), bytes, store.origins()?.len()), (0, 0, 1));

    let _: coverlab_report::Settings = coverlab_report::Settings::from_plan(&plan)?;
    let summary = coverlab_report::write_report(&plan, &store, &sandbox.path("reports/grid"))?;
    assert_eq!((&*summary.title, summary.finished, summary.total, summary.warnings.len()), ("grid", 12, 12, 0));
    assert!(summary.finding.contains("abc-regional"));
    coverlab_report::write_index(&sandbox.path("reports"))?;
    coverlab_report::export_parquet(&plan, &store, &sandbox.path("runs.parquet"))?;
    coverlab_report::export_iohprofiler(&plan, &store, &sandbox.path("ioh"))?;
    assert!(sandbox.read("reports/README.md").contains("grid/report.md") && !sandbox.files("ioh").is_empty());

    let slurm = SlurmOptions {
        partition: None,
        account: None,
        time: 3600.0,
        memory: None,
        throttle: None,
        jobs_per_task: Some(5),
        threads: 1,
        checkpoint_every: 60.0,
        worker: PathBuf::from("coverlab"),
    };
    let (Submission { already_queued, jobs, tasks, scripts, ids }, _) =
        Submission::make(&plan, &Store::new(sandbox.path("empty")), &slurm, true)?;
    assert_eq!((already_queued, jobs, tasks, scripts.len(), ids.len()), (0, 12, 3, 1, 0));
    Ok(())
}
