//! The report of a tuning: the test, which is reported as any experiment is, and then the races and
//! the effect of each parameter. Only the test's comparisons are called gains.

mod doubts;
mod influence;
mod races;

use std::path::Path;

use coverlab_runner::tuning::{Course, DEFAULT};
use coverlab_runner::{Plan, Store};
use serde_json::{Value, json};

use crate::Error;
use crate::analysis::Analysis;
use crate::assembly::compose::{compose, description};
use crate::assembly::folder::{Files, Manifest, RACES, Summary, TUNED, data_files, write_folder};
use crate::assembly::sheets;
use crate::document::{Block, Document};
use crate::experiment::design::Design;
use crate::finding::{Contender, Finding, tuned_against_default};
use crate::settings::{PlotKind, PlotSpec, Settings, TableKind, style_of};
use crate::study::stored::Stored;

const WINNERS: &str = "The tuned configurations";

/// What the report of a tuning says in short.
pub struct TuningSummary {
    /// As of any report. It counts the runs of the races too.
    pub summary: Summary,
    /// For each algorithm, the figures of its winner against its default, or null.
    pub tests: Vec<Value>,
}

/// What a report has whether or not there is a test.
struct Races {
    plan: Plan,
    winners: Vec<Block>,
    sections: Vec<(&'static str, Vec<Block>)>,
    warnings: Vec<String>,
    files: Files,
}

/// Writes what [`write_report`](crate::write_report) does for the test of a tuning whose races are
/// over, with their sections, `races.csv` and `tuned.yaml`.
pub fn write_tuning_report(
    course: &Course,
    store: &Store,
    out: &Path,
) -> Result<TuningSummary, Error> {
    let races = Races::of(course, store)?;
    let (document, files, mut manifest, tests) = match course.test()? {
        Some(test) => with_test(course, races, &test, store)?,
        None => without_test(course, races),
    };
    manifest.summary.total += course.runs();
    manifest.summary.finished += course.runs() - course.failures.len();
    let summary = write_folder(course.tuning.name(), document, files, manifest, out)?;
    Ok(TuningSummary { summary, tests })
}

impl Races {
    fn of(course: &Course, store: &Store) -> Result<Self, Error> {
        let plan = course.races()?;
        let style = style_of(course.tuning.report())?;
        let (mut winners, mut courses, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for (algorithm, label) in course.tuning.labels().enumerate() {
            let subject = races::Subject::new(course, algorithm, label, &plan, style);
            winners.push(Block::Table(subject.parameters()));
            courses.extend(subject.course()?);
            effects.extend(influence::blocks(&subject)?);
        }
        if plan.instances.iter().any(|instance| instance.stand_in) {
            for block in winners.iter_mut().chain(&mut courses).chain(&mut effects) {
                if let Block::Table(table) = block {
                    table.caption += " (on generated stand-ins)";
                }
            }
        }
        courses.insert(0, Block::Facts(races::facts(course, &plan)));
        let runs = sheets::to_csv(&sheets::races(course, store)?)?;
        let mut files = Files::from([(RACES.to_owned(), runs)]);
        let entries = course.entries();
        if !entries.is_empty() {
            files.insert(TUNED.to_owned(), format!("algorithms:\n{entries}").into());
        }
        Ok(Self {
            winners,
            sections: vec![
                ("The races", courses),
                ("The effect of each parameter", effects),
            ],
            warnings: doubts::of(course, &plan, store),
            files,
            plan,
        })
    }
}

type Parts = (Document, Files, Manifest, Vec<Value>);

fn with_test(course: &Course, races: Races, test: &Plan, store: &Store) -> Result<Parts, Error> {
    let methods = Design::of(test).method_of_series;
    let mut contenders = Vec::new();
    for (tuner, &[default, tuned]) in course.tuners.iter().zip(methods.as_chunks().0) {
        contenders.push(Contender {
            default,
            tuned,
            has_default_won: tuner.winner() == Some(DEFAULT),
        });
    }
    let settings = settings(test, &contenders)?;
    let stored = Stored::open(test, store);
    let mut study = stored.study(&settings)?;
    let mut of_the_test = stored.notices();
    of_the_test.retain(|notice| !races.warnings.contains(notice));
    study.notices.extend(races.warnings);
    study.notices.extend(of_the_test);
    study.notices.extend(stored.better_elsewhere(&study)?);

    let analysis = Analysis::of(&study, &settings);
    let finding = Finding::of_tuning(&analysis, &contenders);
    let mut document = compose(&analysis, &finding, races.sections)?;
    // The winners come right after the verdict, and what follows them is about the test alone.
    let is_heading = |block: &Block| matches!(block, Block::Heading(_));
    if let Some(first) = document.blocks.iter().position(is_heading) {
        let heading = |text: &str| [Block::Heading(text.to_owned())];
        let opening = heading(WINNERS).into_iter().chain(races.winners);
        document
            .blocks
            .splice(first..=first, opening.chain(heading("The test experiment")));
    }
    let mut files = races.files;
    files.append(&mut data_files(&study)?);
    let tests = contenders.iter().map(|it| figures(&analysis, it)).collect();
    Ok((document, files, Manifest::of_study(&study, finding), tests))
}

fn without_test(course: &Course, races: Races) -> Parts {
    let labels = course.tuning.labels().zip(&course.tuners);
    let verdict = match labels.into_iter().find(|it| it.1.winner().is_none()) {
        Some((label, _)) => {
            format!("Every configuration of {label} failed, so there is no test experiment.")
        }
        None => "The races are over, but the tuning has no test instances, so no gain is shown."
            .to_owned(),
    };
    let mut document = Document {
        title: races.plan.title.clone(),
        blocks: vec![Block::Paragraph(verdict.clone())],
    };
    let warnings = races.warnings.iter().cloned();
    document.blocks.extend(warnings.map(Block::Warning));
    document.add_section("The experiment", description(&races.plan));
    document.add_section(WINNERS, races.winners);
    for (heading, section) in races.sections {
        document.add_section(heading, section);
    }
    let summary = Summary {
        title: document.title.clone(),
        finding: verdict.clone(),
        warnings: races.warnings,
        finished: 0,
        total: 0,
    };
    let manifest = Manifest::new(&races.plan, summary, verdict);
    let tests = vec![Value::Null; course.tuners.len()];
    (document, races.files, manifest, tests)
}

fn settings(test: &Plan, contenders: &[Contender]) -> Result<Settings, Error> {
    let mut settings = Settings::from_plan(test)?;
    if test.report.is_none() {
        use TableKind::{Pairs, Results, Summary, Tests};
        let tables = &mut settings.tables;
        tables.retain(|table| matches!(table.kind, Summary | Pairs | Results | Tests));
        settings.plots = vec![PlotSpec::standard(PlotKind::Differences, settings.style)];
    }
    for (place, first) in contenders.iter().enumerate() {
        for second in &contenders[place + 1..] {
            settings.pairs.push([second.tuned, first.tuned]);
            settings.pairs.push([second.default, first.default]);
        }
    }
    let own = contenders.iter().map(|it| [it.tuned, it.default]);
    settings.pairs.extend(own);
    Ok(settings)
}

fn figures(analysis: &Analysis, contender: &Contender) -> Value {
    let first = analysis.comparisons.first();
    let Some(duel) = first.and_then(|it| tuned_against_default(it, contender)) else {
        return Value::Null;
    };
    let gain = &duel.gain;
    json!({
        "instances": duel.comparison.instances.len(),
        "default_gap": duel.second.gap,
        "tuned_gap": duel.first.gap,
        "gain": gain.mean,
        "interval": gain.interval.map(|it| [it.low, it.high]),
        "p": gain.test.map(|test| test.p),
        "beats_default": gain.is_clear() && gain.side() > 0.0,
    })
}
