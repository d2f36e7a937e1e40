//! The forms of all that a request has found: one answer, the curve of a range, or a comparison of
//! plans.

use anyhow::Result;
use serde_json::Value;

use super::answer::Answer;
use super::comparison::Comparison;
use super::files::{self, Format};
use super::range::{self, Curve};
use super::search::{Found, Request};
use super::{json, map, text};
use crate::source::{Series, Varied};

pub fn text(request: &Request, found: &[Found]) -> String {
    match request.series {
        None => text::describe(&request.answer(0, &found[0]), request),
        Some(Series::Range(varied)) => Curve::new(request, varied, found).text(),
        Some(Series::Plans) => Comparison::new(&request.answers(found)).text(),
    }
}

/// An object, or for a range or for plans a list of them.
pub fn json(request: &Request, found: &[Found]) -> Value {
    let answers = request.answers(found);
    match request.series {
        None => object(request, &answers[0]),
        Some(_) => answers
            .iter()
            .map(|answer| object(request, answer))
            .collect(),
    }
}

/// The JSON of one answer. In a range of budgets or of radii, it has its own as well.
pub fn object(request: &Request, answer: &Answer) -> Value {
    let mut object = json::of(answer);
    if let Some(varied) = request.varied().filter(|&varied| varied != Varied::Sites) {
        object[varied.key()] = json::number(range::value_of(varied, answer));
    }
    object
}

/// The content of `--output`.
pub fn output(request: &Request, found: &[Found], format: Format) -> Result<Vec<u8>> {
    Ok(match (format, request.varied()) {
        (Format::Json, _) => format!("{}\n", json(request, found)).into(),
        (Format::Csv, Some(varied)) => {
            files::csv_of_objects(&Curve::new(request, varied, found).rows())?
        }
        (Format::Csv, None) => files::csv(&request.answers(found))?,
        (Format::GeoJson, _) => format!("{}\n", files::geojson(&request.answers(found))).into(),
    })
}

/// The content of `--map`.
pub fn drawing(
    request: &Request,
    found: &[Found],
    title: Option<&str>,
    is_page: bool,
) -> Result<String> {
    match request.varied() {
        Some(varied) => Curve::new(request, varied, found).draw(title),
        None => map::draw(&request.answers(found), title, is_page),
    }
}
