//! Holds every system that gives no warning to within 25 m of PROJ.
//!
//! The test takes every 20th EPSG system. With `COVERLAB_UPDATE=1` it takes all of them, which needs
//! about ten minutes, and adds to `disagreements.txt` those that are off.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;

use super::{Crs, Point, registry};

/// The promise in metres.
const PROMISED: f64 = 25.0;
/// A system is listed from this error on, which leaves a margin for the places between the samples.
const LISTED: f64 = 20.0;
const METRES_IN_A_DEGREE: f64 = 111_195.0;

#[derive(Deserialize)]
struct Sample {
    code: u16,
    /// The system as GDAL and as Esri write it.
    definitions: Vec<String>,
    /// Each point in degrees on WGS 84, and in the system.
    points: Vec<[Point; 2]>,
}

fn ask_proj(step: usize) -> Vec<Sample> {
    let python = std::env::var("COVERLAB_PYTHON").unwrap_or("python3".into());
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ask_proj.py");
    let output = Command::new(python)
        .arg(script)
        .arg(step.to_string())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let lines = String::from_utf8(output.stdout).unwrap();
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The furthest that a point is from where PROJ has it, in metres.
fn worst_error(crs: &Crs, points: &[[Point; 2]]) -> f64 {
    let error = |&[[lon, lat], point]: &[Point; 2]| {
        crs.locate(point)
            .map_or(f64::INFINITY, |[own_lon, own_lat]| {
                let east = (own_lon - lon + 540.0) % 360.0 - 180.0;
                (east * lat.to_radians().cos()).hypot(own_lat - lat) * METRES_IN_A_DEGREE
            })
    };
    points.iter().map(error).fold(0.0, f64::max)
}

#[test]
#[ignore = "needs Python with pyproj in COVERLAB_PYTHON"]
fn a_system_agrees_with_proj_or_is_known_not_to() {
    let updates = std::env::var_os("COVERLAB_UPDATE").is_some();
    let (step, tolerance) = if updates { (1, LISTED) } else { (20, PROMISED) };
    let (mut off, mut agreeing) = (BTreeSet::new(), 0);
    for sample in ask_proj(step) {
        let code = format!("EPSG:{}", sample.code);
        for spelling in sample.definitions.iter().chain([&code]) {
            let Some(crs) = Crs::parse(spelling).ok().filter(|crs| !crs.may_be_off()) else {
                continue;
            };
            if worst_error(&crs, &sample.points) <= tolerance {
                agreeing += 1;
            } else if crs.code == Some(sample.code) {
                off.insert(sample.code.to_string());
            } else {
                let horizontal = super::horizontal_part(spelling);
                off.insert(registry::plain(
                    horizontal.split('"').nth(1).unwrap_or_default(),
                ));
            }
        }
    }
    assert!(agreeing > 10_000 / step, "only {agreeing} spellings agree");
    if updates {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/crs/disagreements.txt");
        off.extend(
            std::fs::read_to_string(&file)
                .unwrap()
                .lines()
                .map(String::from),
        );
        std::fs::write(
            file,
            off.into_iter().map(|line| line + "\n").collect::<String>(),
        )
        .unwrap();
    } else {
        assert!(off.is_empty(), "these are off with no warning: {off:?}");
    }
}
