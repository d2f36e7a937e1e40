//! Writes the sketches of a map as one HTML page, whose script draws one at a time on a canvas.

use serde_json::{Value, json};

use super::briefing::{Briefing, BriefingTable};
use super::extent::Extent;
use super::projection::MERCATOR_RADIUS;
use super::sketch::{Dot, Facility, MOST_LINES, MOST_MARKED, NEW_SITE, Sketch};
use super::streets::pens;
use crate::plot::{Colour, Point};
use crate::text::xml;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The browser itself holds the page to what it promises: nothing is fetched but the tiles of the
/// base map.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data: https://tile.openstreetmap.org";
/// Coordinates are written as whole numbers, with this many steps across the frame.
const STEPS: f64 = 1e6;
/// The streets reach past the places by this share of the frame.
const STREET_MARGIN: f64 = 0.5;
/// The points of a street are at least this many steps apart, and a page has at most so many.
const FINEST_STREET: f64 = 100.0;
const MOST_STREET_POINTS: usize = 600_000;
/// In Web Mercator, a circle of more metres than this is no longer round.
const WIDEST_RING: f64 = 300_000.0;

pub(super) fn write(sketches: &[Sketch], title: &str, briefing: &Briefing) -> String {
    let (sketch, first_shown) = (&sketches[0], usize::from(briefing.before.is_some()));
    let ring = sketch
        .ring()
        .filter(|ring| !sketch.is_mercator || ring.0 <= WIDEST_RING);
    // With no `<` in it, no text can end the element.
    let data = data(sketches, first_shown, ring.as_ref().map(|ring| ring.0))
        .to_string()
        .replace('<', "\\u003c");
    let (title, legend) = (xml(title), legend(sketches, ring.map(|ring| ring.1)));
    let line = |line: &String| format!("<p>{}</p>\n", xml(line));
    let lead = |lead: &String| format!("<p id=\"lead\">{}</p>\n", xml(lead));
    let lead = briefing.lead.as_ref().map(lead).unwrap_or_default();
    let lines: String = briefing.lines.iter().map(line).collect();
    let tables: String = briefing.tables.iter().map(table).collect();
    let (switch, accounts) = (
        switch(sketches, first_shown),
        accounts(sketches, first_shown),
    );
    let base_map = if sketch.is_mercator {
        r#"<label><input type="checkbox" id="base-map" autocomplete="off"> Base map (loads from openstreetmap.org)</label>"#
    } else {
        ""
    };
    let hides_credit = if sketch.streets.is_from_osm {
        ""
    } else {
        " hidden"
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta http-equiv="x-dns-prefetch-control" content="off">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<h1>{title}</h1>
{lead}{lines}</header>
<section id="key">
{switch}<ul id="legend">{legend}</ul>
</section>
<main>
<canvas id="map" tabindex="0" role="img" aria-label="The map. Drag or use the arrow keys to pan; scroll or use + and - to zoom."></canvas>
<nav>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="reset">Reset</button>
{base_map}
</nav>
<div id="details" role="tooltip" hidden></div>
<div id="credit"{hides_credit}>
<span id="from-disk" hidden>OpenStreetMap may refuse a page that is opened from a disk; put it on a web server. </span>
&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors
</div>
<noscript>The map needs JavaScript.</noscript>
</main>
<aside>
{tables}{accounts}</aside>
<script id="data" type="application/json">{data}</script>
<script>
{SCRIPT}</script>
</body>
</html>
"#
    )
}

/// The sketches share their places, and differ in their sites and in how each place fares.
fn data(sketches: &[Sketch], first_shown: usize, ring: Option<f64>) -> Value {
    let extents = sketches.iter().map(Sketch::extent);
    let frame = Extent::around(extents.flat_map(|extent| [extent.low, extent.high]));
    let sketch = &sketches[0];
    let span = [frame.size().0.max(frame.size().1), ring.unwrap_or(0.0)]
        .into_iter()
        .find(|&span| span > 0.0);
    let step = span.unwrap_or(if sketch.is_mercator { 1000.0 } else { 1.0 }) / STEPS;
    let steps = |&(x, y): &Point| {
        [x - frame.low.0, y - frame.low.1].map(|value| (value / step).round() as i64)
    };
    let path = |points: &[Point]| points.iter().flat_map(steps).collect::<Vec<_>>();
    let dot = |(dot, size): (&Dot, f64)| {
        let ([x, y], outline) = (
            steps(&dot.at),
            dot.outline
                .iter()
                .map(|ring| path(ring))
                .collect::<Vec<_>>(),
        );
        json!([x, y, (size * 10.0).round() / 10.0, dot.details, outline])
    };
    let view = |sketch: &Sketch| {
        let site = |site: &Facility| {
            let [x, y] = steps(&site.at);
            json!({
                "x": x,
                "y": y,
                "name": site.label,
                "existing": site.existing,
                "reach": site.reach_share,
                "details": site.details,
            })
        };
        let lines = sketch
            .lines
            .iter()
            .filter(|_| sketch.lines.len() <= MOST_LINES);
        json!({
            "kinds": sketch.dots.iter().map(|dot| Value::from(dot.class)).collect::<Value>(),
            "fates": sketch.dots.iter().map(|dot| Value::from(dot.fate.as_deref())).collect::<Value>(),
            "sites": sketch.facilities.iter().map(site).collect::<Value>(),
            "closed": sketch.closed.iter().map(site).collect::<Value>(),
            "lines": lines.map(|line| path(line)).collect::<Vec<_>>(),
        })
    };
    let around = frame.widened(STREET_MARGIN * STEPS * step);
    let streets = sketch
        .streets
        .within(around, FINEST_STREET * step, MOST_STREET_POINTS);
    let streets = streets
        .iter()
        .zip(pens(sketch.has_cells))
        .map(|(lines, (colour, width))| {
            let lines: Vec<_> = lines.iter().map(|line| path(line)).collect();
            json!({ "colour": css(colour), "width": width, "lines": lines })
        });
    let world = json!({
        "x": -frame.low.0 / step,
        "y": -frame.low.1 / step,
        "radius": MERCATOR_RADIUS / step,
    });
    json!({
        "size": steps(&frame.high),
        "world": sketch.is_mercator.then_some(world),
        "measure": sketch.measure.map(|measure| json!({
            "symbol": measure.symbol,
            "size": measure.size / step,
        })),
        "ring": ring.map(|ring| ring / step),
        "colours": sketch.classes.iter().map(|class| css(class.1)).collect::<Vec<_>>(),
        "newColour": css(NEW_SITE),
        "lineColour": css(sketch.line_colour()),
        "dots": sketch.dots.iter().zip(sketch.dot_sizes()).map(dot).collect::<Vec<_>>(),
        "hasCells": sketch.has_cells,
        "streets": streets.collect::<Value>(),
        "creditsStreets": sketch.streets.is_from_osm,
        "mostMarked": MOST_MARKED,
        "views": sketches.iter().map(view).collect::<Value>(),
        "firstShown": first_shown,
    })
}

/// A button for each view, if there are several.
fn switch(sketches: &[Sketch], first_shown: usize) -> String {
    if sketches.len() == 1 {
        return String::new();
    }
    let button = |(at, sketch): (usize, &Sketch)| {
        let (is_shown, name) = (at == first_shown, xml(&sketch.name));
        format!(r#"<button aria-pressed="{is_shown}">{name}</button>"#)
    };
    let buttons: String = sketches.iter().enumerate().map(button).collect();
    format!("<div id=\"switch\" role=\"group\" aria-label=\"What the map shows\">{buttons}</div>\n")
}

/// For each view, its remark and its sites. Only those of the view that is shown are visible.
fn accounts(sketches: &[Sketch], first_shown: usize) -> String {
    let account = |(at, sketch): (usize, &Sketch)| {
        let hidden = if at == first_shown { "" } else { " hidden" };
        let sites: String = sketch.facilities.iter().map(site_row).collect();
        format!(
            "<div class=\"account\"{hidden}><p>{}</p>\n\
             <details><summary>All the open sites</summary><table>{sites}</table></details></div>\n",
            xml(&sketch.remark)
        )
    };
    sketches.iter().enumerate().map(account).collect()
}

fn table(table: &BriefingTable) -> String {
    let mut html = format!(
        "<h2>{}</h2>\n<div class=\"table\"><table>",
        xml(&table.caption)
    );
    for (at, row) in table.rows.iter().enumerate() {
        html += "<tr>";
        for (column, cell) in row.iter().enumerate() {
            let tag = if at == 0 || column == 0 { "th" } else { "td" };
            html += &format!("<{tag}>{}</{tag}>", xml(cell));
        }
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}

fn legend(sketches: &[Sketch], ring: Option<String>) -> String {
    let entry = |name: &str, kind: &str, colour: Colour| {
        format!(
            r#"<li><i class="{kind}" style="background:{}"></i>{}</li>"#,
            css(colour),
            xml(name)
        )
    };
    let [new, existing, closed] = Sketch::site_names(sketches);
    let sites = [
        new.map(|name| entry(name, "new", NEW_SITE)),
        existing.map(|name| entry(name, "existing", Colour::INK)),
        closed.map(|name| entry(name, "new", Colour::WHITE)),
    ];
    let classes = Sketch::used_classes(sketches)
        .into_iter()
        .map(|(name, colour)| entry(name, "dot", colour));
    sites
        .into_iter()
        .flatten()
        .chain(classes)
        .chain(ring.map(|name| entry(&name, "ring", Colour::WHITE)))
        .collect()
}

fn site_row(site: &Facility) -> String {
    let (status, fact) = (
        if site.existing { "existing" } else { "new" },
        site.details.first().map_or("", String::as_str),
    );
    format!(
        "<tr><th>{}</th><td>{status}</td><td>{}</td></tr>",
        xml(&site.label),
        xml(fact)
    )
}

fn css(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
