//! Travel on streets and on edge lists, held to plain searches that share no code with the readers.

mod common;

use std::fmt::Write;

use common::{assert_refused, read_files, sample, town};
use coverlab_data::Instance;
use coverlab_solver::{Customer, Demands, Edge, Geometry, Network, Places, Site};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

type Point = [f64; 2];

/// The metres in a degree of a great circle.
const DEGREE: f64 = 111_195.08;

struct Draws(Pcg32);

impl Draws {
    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    /// A point on a square of about 2 km at the equator, where degrees are true to scale.
    fn point(&mut self) -> Point {
        [0, 1].map(|_| self.below(200_000) as f64 / 1e7)
    }
}

fn metres(a: Point, b: Point) -> f64 {
    DEGREE * (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A street between two nodes, with a car's km/h forth and back. A closed direction has 0.
struct Segment {
    ends: [usize; 2],
    speeds: [f64; 2],
}

/// A made-up street map, as its nodes, its segments and its XML.
fn street_map(draws: &mut Draws) -> (Vec<Point>, Vec<Segment>, String) {
    let nodes: Vec<Point> = (0..30).map(|_| draws.point()).collect();
    let (mut segments, mut xml) = (Vec::new(), String::from("<osm>\n"));
    for (id, [lon, lat]) in nodes.iter().enumerate() {
        writeln!(xml, r#"<node id="{id}" lon="{lon}" lat="{lat}"/>"#).unwrap();
    }
    // Two ways along one segment would leave open which of them a place joins.
    let is_known = |segments: &[Segment], a: usize, b: usize| {
        a == b
            || segments
                .iter()
                .any(|it| it.ends == [a, b] || it.ends == [b, a])
    };
    for id in 0..22 {
        let (speed, oneway) = (10.0 * (2 + draws.below(6)) as f64, draws.below(5));
        let speeds = [oneway != 1, oneway != 0].map(|is_open| f64::from(is_open) * speed);
        let mut last = draws.below(nodes.len());
        write!(xml, r#"<way id="{id}"><nd ref="{last}"/>"#).unwrap();
        for _ in 0..=draws.below(4) {
            let next = draws.below(nodes.len());
            if !is_known(&segments, last, next) {
                let ends = [last, next];
                segments.push(Segment { ends, speeds });
                write!(xml, r#"<nd ref="{next}"/>"#).unwrap();
                last = next;
            }
        }
        let oneway = ["yes", "-1", "no"][oneway.min(2)];
        writeln!(
            xml,
            r#"<tag k="highway" v="residential"/><tag k="maxspeed" v="{speed}"/>
               <tag k="oneway" v="{oneway}"/></way>"#
        )
        .unwrap();
    }
    (nodes, segments, xml + "</osm>\n")
}

/// Dijkstra's algorithm without a queue, on a matrix of the arcs' lengths.
fn plain_dijkstra(arcs: &[Vec<f64>], source: usize) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; arcs.len()];
    let mut open: Vec<usize> = (0..arcs.len()).collect();
    distances[source] = 0.0;
    while !open.is_empty() {
        open.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
        let node = open.pop().unwrap();
        for &next in &open {
            distances[next] = distances[next].min(distances[node] + arcs[node][next]);
        }
    }
    distances
}

/// The segments of the longest strongly connected component, if it has most of the streets.
fn main_network(nodes: &[Point], segments: Vec<Segment>) -> Option<Vec<Segment>> {
    let mut arcs = vec![vec![f64::INFINITY; nodes.len()]; nodes.len()];
    for Segment { ends, speeds } in &segments {
        for from in (0..2).filter(|&from| speeds[from] > 0.0) {
            arcs[ends[from]][ends[1 - from]] = 1.0;
        }
    }
    let steps: Vec<_> = (0..nodes.len())
        .map(|node| plain_dijkstra(&arcs, node))
        .collect();
    let is_with = |root: usize, segment: &Segment| {
        let is_joined = |&end: &usize| (steps[root][end] + steps[end][root]).is_finite();
        segment.ends.iter().all(is_joined)
    };
    let length = |segment: &Segment| metres(nodes[segment.ends[0]], nodes[segment.ends[1]]);
    let whole: f64 = segments.iter().map(length).sum();
    let is_main = |&root: &usize| {
        let own = segments.iter().filter(|it| is_with(root, it));
        own.map(length).sum::<f64>() > whole / 2.0
    };
    let root = (0..nodes.len()).find(is_main)?;
    Some(
        segments
            .into_iter()
            .filter(|it| is_with(root, it))
            .collect(),
    )
}

/// Splits the nearest segment at its point that is nearest to a place, and gives that point's node.
fn join(nodes: &mut Vec<Point>, segments: &mut Vec<Segment>, place: Point) -> usize {
    let foot = |segment: &Segment| {
        let [a, b] = segment.ends.map(|end| nodes[end]);
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        let share = ((place[0] - a[0]) * dx + (place[1] - a[1]) * dy) / (dx * dx + dy * dy);
        [a[0], a[1], dx, dy, share.clamp(0.0, 1.0)]
    };
    let point = |[x, y, dx, dy, share]: [f64; 5]| [x + share * dx, y + share * dy];
    let away = |at: &usize| metres(place, point(foot(&segments[*at])));
    let nearest = (0..segments.len()).min_by(|a, b| away(a).total_cmp(&away(b)));
    let nearest = nearest.unwrap();
    let (foot, Segment { ends, speeds }) = (foot(&segments[nearest]), &segments[nearest]);
    if foot[4] == 0.0 || foot[4] == 1.0 {
        return ends[foot[4] as usize];
    }
    let (node, rest) = (nodes.len(), (ends[1], *speeds));
    nodes.push(point(foot));
    segments[nearest].ends[1] = node;
    segments.push(Segment {
        ends: [node, rest.0],
        speeds: rest.1,
    });
    node
}

fn cost(instance: &Instance, site: usize, customer: usize) -> f64 {
    let territory = instance.problem.territory().unwrap();
    territory.distance(Site::new(site), Customer::new(customer))
}

#[test]
fn times_and_distances_on_streets_equal_those_of_a_plain_dijkstra() {
    let (mut in_range, mut out_of_range) = (0, 0);
    for seed in 0..240 {
        let draws = &mut Draws(Pcg32::seed_from_u64(seed));
        let (mut nodes, mut segments, xml) = street_map(draws);
        let [is_walk, is_to_site, is_time] = [1, 2, 4].map(|bit| seed & bit == 0);
        for segment in segments.iter_mut().filter(|_| is_walk) {
            segment.speeds = [4.8; 2];
        }
        let Some(mut segments) = main_network(&nodes, segments) else {
            continue;
        };
        // Some places lie on a node, and two share a position.
        let mut places: Vec<Point> = (0..12).map(|_| draws.point()).collect();
        places.extend([nodes[0], nodes[1], places[0]]);
        let joined: Vec<usize> = places
            .iter()
            .map(|&place| join(&mut nodes, &mut segments, place))
            .collect();
        let measure = |metres: f64, speed: f64| {
            if is_time {
                0.06 * metres / speed
            } else {
                metres
            }
        };
        let mut arcs = vec![vec![f64::INFINITY; nodes.len()]; nodes.len()];
        for Segment { ends, speeds } in &segments {
            for from in (0..2).filter(|&from| speeds[from] > 0.0) {
                let [a, b] = [ends[from], ends[1 - from]];
                arcs[a][b] = measure(metres(nodes[a], nodes[b]), speeds[from]);
            }
        }
        let leg_speed = if is_walk { 4.8 } else { 20.0 };
        let leg = |at: usize| measure(metres(places[at], nodes[joined[at]]), leg_speed);

        let (radius, unit, margin) = match (is_time, is_walk) {
            (true, true) => (25.0, "min", 1e-3),
            (true, false) => (4.0, "min", 1e-3),
            (false, _) => (2000.0, "m", 0.05),
        };
        let rows = places.iter().map(|[lon, lat]| format!("{lon},{lat},1\n"));
        let table: String = ["lon,lat,demand\n".into()]
            .into_iter()
            .chain(rows)
            .collect();
        let words = format!(
            "network=s.osm facilities=1 radius={radius}{unit} mode={} travel={}",
            if is_walk { "walk" } else { "drive" },
            if is_to_site { "to-site" } else { "from-site" },
        );
        let files = [("t.csv", table.as_bytes()), ("s.osm", xml.as_bytes())];
        let instance = read_files(&files, &words).unwrap();
        for from in 0..places.len() {
            let distances = plain_dijkstra(&arcs, joined[from]);
            for to in 0..places.len() {
                let mut plain = leg(from) + distances[joined[to]] + leg(to);
                if places[from] == places[to] {
                    plain = 0.0;
                }
                let [site, customer] = if is_to_site { [to, from] } else { [from, to] };
                let ours = cost(&instance, site, customer);
                if plain > radius + margin {
                    assert_eq!(ours, f64::INFINITY, "seed {seed}, {from} to {to}");
                    out_of_range += 1;
                } else if plain < radius - margin {
                    assert!((ours - plain).abs() < margin, "seed {seed}: {ours} {plain}");
                    in_range += 1;
                }
            }
        }
    }
    assert!(in_range > 10_000 && out_of_range > 10_000);
}

#[test]
fn the_costs_on_an_edge_list_equal_those_of_the_solvers_plain_search_to_the_bit() {
    const NODES: usize = 25;
    for seed in 0..60 {
        let draws = &mut Draws(Pcg32::seed_from_u64(seed));
        let (mut table, mut edges, mut lengths) = ("from,to,length\n".to_owned(), vec![], vec![]);
        for (from, to) in (0..NODES).flat_map(|to| (0..to).map(move |from| (from, to))) {
            if to == from + 1 || draws.below(12) == 0 {
                let [forth, back] = [0, 1].map(|_| draws.below(900) as f64 / 7.0);
                writeln!(table, "{from},{to},{forth}\n{to},{from},{back}").unwrap();
                let (from, to, length) = (Site::new(from), Site::new(to), forth.min(back));
                edges.push(Edge { from, to, length });
                lengths.push([forth, back]);
            }
        }
        let places = Places::numbered(vec![[0.0; 2]; NODES]).unwrap();
        let network = Network::new(places, Demands::new(&[1.0; NODES]).unwrap(), edges).unwrap();
        let sites: Vec<Site> = (0..NODES).map(Site::new).collect();
        let reversed: Vec<_> = lengths.iter().map(|&[forth, back]| [back, forth]).collect();
        for (words, plain) in [
            ("", network.costs_within(&sites, 150.0)),
            (
                "directed=true",
                network.directed_costs_within(&sites, 150.0, &lengths),
            ),
            (
                "directed=true travel=from-site",
                network.directed_costs_within(&sites, 150.0, &reversed),
            ),
        ] {
            let words = format!("facilities=1 radius=150 {words}");
            let instance = read_files(&[("r.csv", table.as_bytes())], &words).unwrap();
            let mut plain = plain.unwrap();
            plain.sort_by_key(|cost| (cost.0, cost.1));
            let ours = instance.problem.territory().unwrap().geometry();
            assert!(*ours == Geometry::Costs(plain), "seed {seed}, {words}");
        }
    }
}

fn town_on(streets: &[u8], words: &str) -> Result<Instance, String> {
    let files = [("p.tif", &*town("population.tif")), ("s", streets)];
    let words = format!("network=s facilities=1 radius=5min cell_size=400m {words}");
    read_files(&files, &words)
}

#[test]
fn an_extract_gives_the_same_instance_as_pbf_and_as_xml_however_that_is_saved() {
    let xml = String::from_utf8(town("streets.osm")).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{xml}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let deleted = r#"<way id="-1" action="delete"><nd ref="1"/><nd ref="300"/>
                     <tag k="highway" v="primary"/></way></osm>"#;
    let (nodes, ways): (Vec<&str>, Vec<&str>) = xml
        .lines()
        .filter(|line| line.starts_with("<node") || line.starts_with("<way"))
        .partition(|line| line.starts_with("<node"));
    for mode in ["mode=walk", "mode=cycle", "mode=drive"] {
        let expected = town_on(&sample("town.osm.pbf"), mode).unwrap().problem;
        for variant in [
            xml.clone().into_bytes(),
            utf16.clone(),
            xml.replace('\n', "\r\n").replace('"', "'").into(),
            xml.replace("</osm>", deleted).into(),
            format!("<osm>{}{}</osm>", ways.concat(), nodes.concat()).into(),
        ] {
            assert!(town_on(&variant, mode).unwrap().problem == expected);
        }
    }
}

#[test]
fn an_extract_that_is_cut_short_anywhere_is_refused() {
    for sound in [sample("town.osm.pbf"), town("streets.osm")] {
        let step = sound.len() / 400 + 1;
        for length in (0..sound.len() - 1).step_by(step).chain([sound.len() - 2]) {
            assert_refused(town_on(&sound[..length], "mode=walk"), "s:");
        }
    }
    let longer = [sample("town.osm.pbf"), vec![0, 0]].concat();
    assert_refused(town_on(&longer, "mode=walk"), "cut short or damaged");
}

#[test]
fn an_extract_without_usable_streets_says_why() {
    let nodes = r#"<node id="1" lat="52.4" lon="-1.12"/><node id="2" lat="52.41" lon="-1.12"/>"#;
    let way = r#"<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="footway"/></way>"#;
    let remark = "<remark> runtime error: Query timed out </remark>";
    for (elements, mode, expected) in [
        (String::new(), "walk", "has no streets"),
        (way.into(), "walk", "lacks the nodes of its streets"),
        ([nodes, way].concat(), "drive", "open to `--mode drive`"),
        ([nodes, way, remark].concat(), "walk", "Overpass stopped"),
        (nodes.replace("52.41", "152") + way, "walk", "s:2: a node"),
        (nodes.replace("52.", "48.") + way, "walk", "another region"),
    ] {
        let xml = format!("<osm>\n{elements}</osm>");
        assert_refused(town_on(xml.as_bytes(), &format!("mode={mode}")), expected);
    }
}

/// A street of 1,000 m to the east, and at its end one of 500 m to the north.
fn on_a_corner(columns: &str, cells: [&str; 2], words: &str) -> Result<Instance, String> {
    let places = "id,x_m,y_m,demand\nwest,0,-80,1\nnorth,1000,500,1\n";
    let lines = format!(
        "wkt{columns}\n\"LINESTRING (0 0, 1000 0)\"{}\n\"MULTILINESTRING ((1000 0, 1000 500))\"{}\n",
        cells[0], cells[1]
    );
    let files = [("t.csv", places.as_bytes()), ("s.csv", lines.as_bytes())];
    read_files(&files, &format!("network=s.csv facilities=1 {words}"))
}

#[test]
fn the_columns_of_a_layer_of_lines_set_its_speeds_and_directions() {
    let (none, drive) = (f64::INFINITY, "mode=drive radius=1h");
    let tags = r#",residential,"""oneway""=>""-1"",""maxspeed""=>""60""""#;
    for (columns, cells, words, to_north, to_west) in [
        ("", ["", ""], "mode=walk radius=1h", 19.75, 19.75),
        ("", ["", ""], "mode=cycle radius=2km", 1580.0, 1580.0),
        ("", ["", ""], "mode=walk speed=1m/s radius=9min", none, none),
        ("", ["", ""], "mode=walk max_snap=50m radius=1h", none, none),
        (",speed_kph", [",6E+01", ",\"30,0\""], drive, 2.24, 2.24),
        (
            ",speed_mph",
            [",37.282272", ",18.641136"],
            drive,
            2.24,
            2.24,
        ),
        (",oneway", [",yes", ",no"], drive, 3.84, none),
        (
            ",Speed (mph)",
            [",60 km/h", ",18.641136"],
            drive,
            2.24,
            2.24,
        ),
        (
            ",HIGHWAY,speed_limit",
            [",Primary,", ",Service,15"],
            drive,
            3.44,
            3.44,
        ),
        (",motorcar", [",Y", ",false"], drive, 4.14, 4.14),
        (",oneway", [",T", ",B"], drive, none, 3.84),
        (
            ",oneway",
            [",yes", ","],
            "mode=walk radius=1h",
            19.75,
            19.75,
        ),
        (
            ",fclass,maxspeed",
            [",primary,0", ",service,0"],
            drive,
            3.44,
            3.44,
        ),
        (
            ",highway,other_tags",
            [tags, ",residential,"],
            drive,
            none,
            2.44,
        ),
    ] {
        let instance = on_a_corner(columns, cells, words).unwrap();
        let costs = [cost(&instance, 1, 0), cost(&instance, 0, 1)];
        assert_eq!(costs, [to_north, to_west], "{columns} {words}");
    }
    assert_refused(
        on_a_corner(",oneway", [",no", ",perhaps"], drive),
        "s.csv:3: `oneway` holds `perhaps`",
    );
    let mistyped = format!("{drive} oneway_column=dirr");
    assert_refused(on_a_corner(",dir", [",B", ",B"], &mistyped), "names `dirr`");
    let doubtful = on_a_corner(",highway,dir", [",primary,B", ",A road,B"], drive).unwrap();
    let warnings = doubtful.warnings.join("\n");
    assert!(warnings.contains("left out: `a road`") && warnings.contains("`--oneway-column dir`"));
}

#[test]
fn distant_places_and_streets_in_pieces_get_a_warning() {
    let places = "id,x_m,y_m,demand\nnear,0,10,4.5\nisland,5,400,0.5\nfield,900,700,3\nabroad,4000,0,2\nnobody,0,900,0\n";
    let lines = "wkt\n\"LINESTRING (0 0, 2000 0, 2000 900)\"\n\"LINESTRING (0 50, 0 450)\"\n";
    let files = [("t.csv", places.as_bytes()), ("s.csv", lines.as_bytes())];
    let instance = read_files(&files, "network=s.csv facilities=1 radius=60").unwrap();
    let warnings = instance.warnings.join("\n");
    for expected in [
        "travel is taken to be on foot",
        "which has 87% of their length",
        "a demand of 3 (30.00% of all) in 1 place is more than 500 m from the main network, up to \
         700 m away: `field`",
        "a demand of 0.5 (5.00% of all) in 1 place is at streets that are not connected",
        "a demand of 2 (20.00% of all) in 1 place is outside the area of this file",
        "the radius is 60 metres; for minutes write `--radius 60min`",
    ] {
        assert!(warnings.contains(expected), "{expected}\n{warnings}");
    }
}
