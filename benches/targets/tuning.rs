//! `coverlab tune` beside irace, Optuna's TPE and random search: the winners' gaps on instances that
//! none has seen, and the time that each takes.

use std::process::Command;

use anyhow::{Context, Result, bail};
use coverlab_solver::{Algorithm, Driver, Method, Problem, Stop};
use serde_json::{Value, json};

use crate::harness::{Finished, Harness, Missing};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

const ALGORITHM: &str = "abc-regional";
const TO_TUNE_ON: [&str; 1] = ["324_10_*"];
const TO_TEST_ON: [&str; 2] = ["324_20_*", "818_10_*"];
const EVALUATIONS: u64 = 10_000;
/// irace and `tune` draw their seeds from 31 bits, and the other peers' start here. The test's are
/// below it.
const PEER_SEEDS: u64 = 1000;
const TUNERS: usize = 4;

type Tuner = fn(&Harness, &Value) -> Result<Finished>;

/// What every tuner is given, with the space as a `tune` block has it.
fn task(harness: &Harness, repeat: u64) -> Result<Value> {
    let (mut names, mut files) = (Vec::new(), Vec::new());
    for instance in harness.instances(&TO_TUNE_ON)? {
        files.push(harness.write(&instance.name, serde_json::to_vec(&instance.problem)?)?);
        names.push(instance.name);
    }
    Ok(json!({
        "target": std::env::current_exe()?,
        "algorithm": ALGORITHM,
        "instances": names,
        "files": files,
        "evaluations": harness.size(EVALUATIONS, 500),
        "budget": harness.size(1000, 200),
        "cores": std::thread::available_parallelism()?.get(),
        "seed": PEER_SEEDS * repeat,
        "space": {
            "colony": {"int": [4, 300], "log": true},
            "neighbourhood": {"real": [0.01, 1]},
            "memory": {"choice": ["elitist", "slotwise"]},
            "allocation": {
                "choice": ["nearest", "least-congested", "max-weighted", "random", "mixed"],
            },
            "mixed_trials": {"int": [1, 200], "log": true, "when": {"allocation": "mixed"}},
        },
        "default": {
            "colony": 20,
            "neighbourhood": 0.1,
            "memory": "elitist",
            "allocation": "mixed",
            "mixed_trials": 50,
        },
    }))
}

/// The program that the peers call: it prints the objective of one run. It takes a parsed problem's
/// file, a seed, the evaluations and `NAME=VALUE`s. `coverlab solve` would slow the peers unfairly,
/// since it goes on to work out a bound.
pub fn target(arguments: &[String]) -> Result<()> {
    let [file, seed, evaluations, params @ ..] = arguments else {
        bail!("too few arguments");
    };
    let problem: Problem = serde_json::from_slice(&std::fs::read(file)?)?;
    let mut method = Method::new(Algorithm::find(problem.kind(), ALGORITHM)?);
    for param in params {
        let (name, value) = param.split_once('=').context("expected NAME=VALUE")?;
        method.set(name, value)?;
    }
    let mut stop = Stop::default();
    stop.max_evaluations = Some(evaluations.parse()?);
    let outcome = Driver::start(&problem, &method, stop, seed.parse()?, &|| 0.0)?.run()?;
    println!("{}", outcome.objective);
    Ok(())
}

fn ours(harness: &Harness, task: &Value) -> Result<Finished> {
    let experiment = json!({
        "instances": task["instances"],
        "tune": {
            "algorithm": task["algorithm"],
            "space": task["space"],
            "budget": task["budget"],
            "seed": task["seed"],
        },
        "stop": {"max_evaluations": task["evaluations"]},
    });
    let file = harness.write("tune.yaml", experiment.to_string())?;
    let [store, out] =
        ["store", "report"].map(|it| harness.path(&format!("{it}-{}", task["seed"])));
    harness.coverlab(&["tune", &file, "--json", "--store", &store, "--out", &out])
}

fn irace(harness: &Harness, task: &Value) -> Result<Finished> {
    let file = harness.write("task.json", task.to_string())?;
    harness.run(Command::new("Rscript").args(["benches/peers/tune_irace.R", &file]))
}

fn optuna(harness: &Harness, task: &Value, sampler: &str) -> Result<Finished> {
    let file = harness.write("task.json", task.to_string())?;
    harness.python(&["benches/peers/tune_optuna.py", &file, sampler])
}

fn irace_version(harness: &Harness) -> Result<String> {
    let script = "cat(jsonlite::toJSON(format(packageVersion('irace')), auto_unbox = TRUE))";
    let asked = harness.run(Command::new("Rscript").args(["-e", script]));
    let asked = asked.map_err(|_| Missing("`Rscript` lacks irace or jsonlite".into()))?;
    Ok(asked.json()?.as_str().context("no version")?.into())
}

pub fn against_tuners(harness: &Harness, table: &Table) -> Result<()> {
    let tuners: [(String, Tuner); TUNERS] = [
        ("`tune`".into(), ours),
        (format!("irace {}", irace_version(harness)?), irace),
        (
            format!("TPE of Optuna {}", harness.peer_version("optuna")?),
            |harness, task| optuna(harness, task, "tpe"),
        ),
        ("random search".into(), |harness, task| {
            optuna(harness, task, "random")
        }),
    ];
    let repeats = harness.size(5, 1);
    let (mut winners, mut times) = (vec![json!({})], [const { Vec::new() }; TUNERS]);
    for repeat in 1..=repeats {
        let task = task(harness, repeat)?;
        for ((_, tuner), times) in tuners.iter().zip(&mut times) {
            let finished = tuner(harness, &task)?;
            winners.push(finished.json()?["best"].clone());
            times.push(finished.seconds);
        }
    }

    let gaps = mean_gaps(harness, &winners, &TO_TEST_ON, 10)?;
    let what = |name: &str| format!("Gap on the test instances, {name}");
    table.print(Row::measured(what("the default"), gaps[0], Unit::Percent));
    let our_least = of_tuner(&gaps, 0)?.least;
    for (place, (name, _)) in tuners.iter().enumerate() {
        let own = of_tuner(&gaps, place)?;
        // A peer is level with us or behind unless its median lies below all of our interval.
        let target = Target::AtLeast((our_least * 1e4).ceil() / 1e4);
        let row = match place {
            0 => Row::measured(what(name), own.median, Unit::Percent),
            _ => Row::new(what(name), own.median, Unit::Percent, target),
        };
        let time = seconds(median(times[place].iter().copied().map(Ok))?);
        table.print(row.basis(format!("{}, after {time}", own.interval())));
    }

    // The test also measures how far a winner carries over, which no tuner can see.
    let gaps = mean_gaps(harness, &winners, &TO_TUNE_ON, 30)?;
    let what = |name: &str| format!("Gap on the tuning instances with fresh seeds, {name}");
    table.print(Row::measured(what("the default"), gaps[0], Unit::Percent));
    for (place, (name, _)) in tuners.iter().enumerate() {
        let own = of_tuner(&gaps, place)?;
        table.print(Row::measured(what(name), own.median, Unit::Percent).basis(own.interval()));
    }

    let our_time = median(times[0].iter().copied().map(Ok))?;
    let theirs = median(times[1].iter().copied().map(Ok))?;
    let what = format!("`tune` sooner than {}", tuners[1].0);
    let row = Row::new(what, theirs / our_time, Unit::Times, Target::AtLeast(5.0));
    table.print(row.basis(format!("{} against {}", seconds(our_time), seconds(theirs))));
    Ok(())
}

/// The gaps of one tuner's winners. The range of five is a 94% interval of their median.
struct Spread {
    least: f64,
    median: f64,
    most: f64,
}

impl Spread {
    fn interval(&self) -> String {
        let [least, most] = [self.least, self.most].map(|gap| Unit::Percent.show(gap));
        format!("{least} to {most}")
    }
}

/// `gaps` has the default's, and then those of the tuners in turn.
fn of_tuner(gaps: &[f64], place: usize) -> Result<Spread> {
    let own = gaps[1 + place..].iter().copied().step_by(TUNERS);
    Ok(Spread {
        least: own.clone().fold(f64::INFINITY, f64::min),
        most: own.clone().fold(0.0, f64::max),
        median: median(own.map(Ok))?,
    })
}

/// The mean gap of each setting, all in one experiment.
fn mean_gaps(harness: &Harness, settings: &[Value], on: &[&str], seeds: u64) -> Result<Vec<f64>> {
    harness.instances(on)?;
    let entry = |(label, params)| json!({"name": ALGORITHM, "label": label, "params": params});
    let experiment = json!({
        "instances": on,
        "algorithms": Vec::from_iter(settings.iter().enumerate().map(entry)),
        "seeds": harness.size(seeds, 1),
        "stop": {"max_evaluations": harness.size(EVALUATIONS, 500)},
        "report": {"tables": [], "plots": []},
    });
    let file = harness.write("test.yaml", experiment.to_string())?;
    let (store, out) = (harness.path("test-store"), harness.path("test-report"));
    harness.coverlab(&["run", &file, "--store", &store])?;
    harness.coverlab(&["report", &file, "--store", &store, "--out", &out])?;
    let (labels, gaps) = (
        harness.column(&out, "algorithm")?,
        harness.column(&out, "gap")?,
    );
    let mut means = vec![0.0; settings.len()];
    for (label, gap) in labels.iter().zip(&gaps) {
        means[*label as usize] += gap * settings.len() as f64 / gaps.len() as f64;
    }
    Ok(means)
}
