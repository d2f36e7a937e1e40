//! From raw street files to an answer: on a real city beside Python's tools, and on a large
//! generated network.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use coverlab_data::Settings;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::harness::{Finished, Harness, Missing};
use crate::median;
use crate::table::{Row, Table, Target, Unit, seconds};

const SCRIPT: &str = "benches/peers/route_scipy.py";
/// The mode, the minutes and the number of new sites of each question on Porto Alegre.
const QUESTIONS: [[&str; 3]; 4] = [
    ["walk", "15", "5"],
    ["walk", "10", "5"],
    ["drive", "8", "1"],
    ["drive", "8", "3"],
];
const RUNS: usize = 9;

pub fn against_scipy(harness: &Harness, table: &Table) -> Result<()> {
    for package in ["osmium", "scipy", "highspy"] {
        harness.peer_version(package)?;
    }
    let data = std::env::var("COVERLAB_DATA").unwrap_or_default();
    let [extract, cells] =
        ["poa_osm.pbf", "poa_hexgrid.csv"].map(|it| format!("{data}/streets/{it}"));
    if ![&extract, &cells].iter().all(|it| Path::new(it).exists()) {
        return Err(Missing("`COVERLAB_DATA` lacks the files of Porto Alegre".into()).into());
    }
    for [mode, minutes, sites] in harness.size(&QUESTIONS[..], &QUESTIONS[..1]) {
        let radius = format!("{minutes}min");
        let mut options = vec![("network", &*extract), ("mode", mode), ("radius", &radius)];
        let mut script = vec![SCRIPT, &extract, &cells, mode, minutes, sites];
        if *mode == "walk" {
            options.extend([("add", *sites), ("existing_column", "healthcare")]);
            script.push("healthcare");
        } else {
            options.extend([("facilities", *sites), ("travel", "from-site")]);
        }
        let flag = |(key, value): &(&str, &str)| format!("--{}={value}", key.replace('_', "-"));
        let flags: Vec<String> = options.iter().map(flag).collect();
        let solve = |more: &[&str]| -> Result<Finished> {
            let flags = flags.iter().map(String::as_str);
            let start = ["solve", &cells, "--json"].into_iter();
            let run = harness.coverlab(&Vec::from_iter(start.chain(flags).chain(more.to_vec())))?;
            ensure!(run.json()?["proven_optimal"] == true, "no proof");
            Ok(run)
        };
        let peer = harness.python(&script)?;
        let (theirs, optimum) = (peer.number("seconds")?, peer.number("objective")?);
        let ours = median((0..RUNS).map(|_| Ok(solve(&[])?.seconds)))?;
        let question = format!("{mode} {minutes} min, {sites} new");
        let what = format!("A proof sooner than pyosmium, SciPy and HiGHS: {question}");
        let row = Row::new(what, theirs / ours, Unit::Times, Target::AtLeast(20.0));
        table.print(row.basis(format!("{} against {}", seconds(ours), seconds(theirs))));

        for (snap, place) in [
            ("node", "node, as in the peer"),
            ("point", "point of a street"),
        ] {
            let objective = solve(&["--snap", snap])?.number("objective")?;
            let what =
                format!("Our optimum from the peer's, with each cell at its nearest {place}");
            let difference = 100.0 * (objective / optimum - 1.0).abs();
            let row = Row::new(what, difference, Unit::Percent, Target::AtMost(2.0));
            table.print(row.basis(format!("{objective} against {optimum}")));
        }
        let costs = median((0..RUNS).map(|_| time_to_costs(harness, &cells, &options)))?;
        let mut basis = format!(
            "SciPy's searches alone take {}",
            seconds(peer.number("routing")?)
        );
        if let Ok(pandana) = peer.number("pandana") {
            basis += &format!(", and pandana's {}", seconds(pandana));
        }
        let what = "Our time to the table of costs, with reading";
        table.print(Row::measured(what, costs, Unit::Seconds).basis(basis));
    }
    Ok(())
}

fn time_to_costs(harness: &Harness, cells: &str, options: &[(&str, &str)]) -> Result<f64> {
    let (library, mut settings) = (harness.library()?, Settings::default());
    for (key, value) in options {
        settings.set(key, value).map_err(anyhow::Error::msg)?;
    }
    let started = Instant::now();
    library.file(Path::new(cells), &settings)?;
    Ok(started.elapsed().as_secs_f64())
}

/// The generated network has a node every 30 m in both directions, and each node is a junction.
const SPACING: f64 = 30.0;
/// A way ends after this many segments.
const WAY_SEGMENTS: usize = 5;
const METRES_IN_A_DEGREE: f64 = 111_195.0;

pub fn on_a_large_network(harness: &Harness, table: &Table) -> Result<()> {
    let nodes = harness.size(1_000_000, 50_000);
    let (small, large) = (
        read_and_route(harness, nodes / 10)?,
        read_and_route(harness, nodes)?,
    );
    for (figure, unit, [before, after], most) in [
        ("Time", Unit::Seconds, [small.seconds, large.seconds], 20.0),
        (
            "Peak memory",
            Unit::Bytes,
            [small.peak_bytes, large.peak_bytes],
            2e9,
        ),
    ] {
        let what = format!(
            "{figure}, {nodes} nodes, {} customers and {} candidate sites",
            nodes / 10,
            nodes / 100
        );
        table.print(Row::new(what, after, unit, Target::AtMost(most)));
        let what = "Its growth from a tenth of the size";
        let growth = Row::new(what, after / before, Unit::Times, Target::AtMost(12.0));
        table.print(growth.basis(format!("from {}", unit.show(before))));
    }
    Ok(())
}

/// The whole command for a 15-minute walk, with a search of one evaluation.
fn read_and_route(harness: &Harness, nodes: usize) -> Result<Finished> {
    let side = nodes.isqrt();
    let mut rng = Pcg64::seed_from_u64(1);
    let mut unit = move || f64::from(rng.next_u32()) / 2_f64.powi(32);
    let degrees = |steps: f64| steps * SPACING / METRES_IN_A_DEGREE;
    let [network, customers, sites] = ["n.osm", "c.csv", "s.csv"].map(|name| harness.path(name));

    let mut file = BufWriter::new(File::create(&network)?);
    writeln!(file, "<osm version=\"0.6\">")?;
    for id in 0..side * side {
        let [lon, lat] = [id % side, id / side].map(|at| degrees(at as f64 + 0.5 * unit()));
        writeln!(file, r#"<node id="{id}" lat="{lat:.7}" lon="{lon:.7}"/>"#)?;
    }
    let mut id = 0;
    for [across, along] in [[side, 1], [1, side]] {
        for line in 0..side {
            for first in (0..side - 1).step_by(WAY_SEGMENTS) {
                id += 1;
                write!(file, r#"<way id="{id}">"#)?;
                for at in first..=(first + WAY_SEGMENTS).min(side - 1) {
                    write!(file, r#"<nd ref="{}"/>"#, line * across + at * along)?;
                }
                let access = if unit() < 0.1 { "private" } else { "yes" };
                let tags = r#"<tag k="highway" v="residential"/><tag k="access""#;
                writeln!(file, r#"{tags} v="{access}"/></way>"#)?;
            }
        }
    }
    writeln!(file, "</osm>")?;
    file.flush()?;
    for (path, count) in [(&customers, nodes / 10), (&sites, nodes / 100)] {
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "id,lon,lat,demand")?;
        for id in 0..count {
            let [lon, lat] = [0, 1].map(|_| degrees(side as f64 * unit()));
            writeln!(
                file,
                "{id},{lon:.7},{lat:.7},{}",
                1 + (100.0 * unit()) as u32
            )?;
        }
        file.flush()?;
    }
    let mut arguments = vec![
        "solve",
        &customers,
        "--network",
        &network,
        "--candidates",
        &sites,
    ];
    let question =
        "--mode walk --radius 15min --facilities 20 --max-evaluations 1 --tie-break none";
    arguments.extend(question.split(' '));
    harness.coverlab(&arguments)
}
