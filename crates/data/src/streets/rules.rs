//! Which streets a mode may use, in which direction and how fast, by OpenStreetMap's tags.
//! `docs/streets.md` states the same rules.

use crate::options::Mode;
use crate::{Settings, units};

/// The keys and values of a way.
pub(super) type Tags<'a> = &'a [(&'a str, &'a str)];

/// How a mode may travel along a street.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Passage {
    /// The km/h in the direction of the street's nodes, and against it. A closed direction has 0.
    pub(super) speeds: [f64; 2],
    /// Whether a map draws the street as a main road.
    pub(super) is_main_road: bool,
}

/// A value of the `highway` tag, with what holds where no other tag says otherwise.
struct Class {
    name: &'static str,
    modes: &'static [Mode],
    /// The km/h of a car.
    speed: f64,
}

const ALL: &[Mode] = &[Mode::Walk, Mode::Cycle, Mode::Drive];
const CARS: &[Mode] = &[Mode::Drive];
const NO_CARS: &[Mode] = &[Mode::Walk, Mode::Cycle];
const ON_FOOT: &[Mode] = &[Mode::Walk];

const fn class(name: &'static str, modes: &'static [Mode], speed: f64) -> Class {
    Class { name, modes, speed }
}

/// The first so many classes are main roads.
const MAIN_ROADS: usize = 10;
const CLASSES: [Class; 26] = [
    class("motorway", CARS, 90.0),
    class("motorway_link", CARS, 45.0),
    class("trunk", ALL, 70.0),
    class("trunk_link", ALL, 40.0),
    class("primary", ALL, 50.0),
    class("primary_link", ALL, 30.0),
    class("secondary", ALL, 40.0),
    class("secondary_link", ALL, 30.0),
    class("tertiary", ALL, 35.0),
    class("tertiary_link", ALL, 25.0),
    class("unclassified", ALL, 25.0),
    class("residential", ALL, 25.0),
    class("road", ALL, 25.0),
    class("service", ALL, 15.0),
    class("living_street", ALL, 10.0),
    class("track", NO_CARS, 10.0),
    class("path", NO_CARS, 10.0),
    class("cycleway", NO_CARS, 10.0),
    class("pedestrian", ON_FOOT, 10.0),
    class("footway", ON_FOOT, 10.0),
    class("bridleway", ON_FOOT, 10.0),
    class("steps", ON_FOOT, 10.0),
    class("corridor", ON_FOOT, 10.0),
    class("platform", ON_FOOT, 10.0),
    class("elevator", ON_FOOT, 10.0),
    class("busway", &[], 25.0),
];

/// The values of an access tag that close a way to any mode, and those that close it to vehicles too.
const CLOSED: [&str; 4] = ["no", "private", "military", "use_sidepath"];
const CLOSED_TO_VEHICLES: [&str; 6] = [
    "agricultural",
    "forestry",
    "delivery",
    "emergency",
    "bus",
    "psv",
];
/// The values of a mode's own tag that open a way which its class would close.
const OPEN: [&str; 5] = ["yes", "designated", "permissive", "destination", "dismount"];

/// The km/h on foot and by bicycle, and that of a car on the leg to its street.
fn usual_speed(mode: Mode) -> f64 {
    match mode {
        Mode::Walk => 4.8,
        Mode::Cycle => 15.0,
        Mode::Drive => 20.0,
    }
}

/// The km/h of `--speed`, or else the usual km/h of the mode.
pub(crate) fn base_speed(settings: &Settings) -> f64 {
    settings
        .speed
        .unwrap_or(usual_speed(settings.mode_or_default()))
}

pub(super) fn is_class(highway: &str) -> bool {
    CLASSES.iter().any(|class| class.name == highway)
}

/// The tags that name the mode itself, and then the general tags that apply to it, each from the
/// most specific.
fn access_keys(mode: Mode) -> [&'static [&'static str]; 2] {
    match mode {
        Mode::Walk => [&["foot"], &["access"]],
        Mode::Cycle => [&["bicycle"], &["vehicle", "access"]],
        Mode::Drive => [&["motorcar", "motor_vehicle"], &["vehicle", "access"]],
    }
}

pub(super) fn value<'a>(tags: Tags<'a>, key: &str) -> Option<&'a str> {
    tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
}

/// The value of a key for one direction, such as that of `maxspeed:forward`, or else for both.
fn directed_value<'a>(tags: Tags<'a>, key: &str, direction: &str) -> Option<&'a str> {
    let directed = tags
        .iter()
        .find(|tag| tag.0.strip_prefix(key) == Some(direction));
    directed.map(|tag| tag.1).or_else(|| value(tags, key))
}

/// How a mode may travel along a way, unless it may not at all.
pub(super) fn passage(mode: Mode, tags: Tags) -> Option<Passage> {
    let highway = value(tags, "highway")?;
    let rank = CLASSES.iter().position(|class| class.name == highway)?;
    if mode == Mode::Drive && value(tags, "area") == Some("yes") {
        return None;
    }
    let directions = open_directions(mode, highway, tags);
    let mut speeds = [0.0; 2];
    for (at, direction) in [":forward", ":backward"].into_iter().enumerate() {
        if directions[at] && has_access(mode, &CLASSES[rank], tags, direction) {
            speeds[at] = speed(mode, &CLASSES[rank], tags, direction);
        }
    }
    (speeds != [0.0; 2]).then_some(Passage {
        speeds,
        is_main_road: rank < MAIN_ROADS,
    })
}

/// The most specific access tag decides. Only a tag that names the mode opens a class of street that
/// is closed to the mode.
fn has_access(mode: Mode, class: &Class, tags: Tags, direction: &str) -> bool {
    let [own, general] = access_keys(mode).map(|keys| {
        keys.iter()
            .find_map(|key| directed_value(tags, key, direction))
    });
    let closes = |value: &str| {
        CLOSED.contains(&value) || mode != Mode::Walk && CLOSED_TO_VEHICLES.contains(&value)
    };
    if own
        .or(general)
        .is_some_and(|values| values.split(';').map(str::trim).all(closes))
    {
        return false;
    }
    let is_for_cars_only = value(tags, "motorroad") == Some("yes") && mode != Mode::Drive;
    class.modes.contains(&mode) && !is_for_cars_only || own.is_some_and(|own| OPEN.contains(&own))
}

/// Whether the one-way tags let a mode travel in the direction of the nodes, and against it.
fn open_directions(mode: Mode, highway: &str, tags: Tags) -> [bool; 2] {
    let is_implied =
        highway == "motorway" || matches!(value(tags, "junction"), Some("roundabout" | "circular"));
    let for_vehicles = value(tags, "oneway").or(is_implied.then_some("yes"));
    let has_contraflow = || {
        ["cycleway", "cycleway:left", "cycleway:right"]
            .iter()
            .any(|key| value(tags, key).is_some_and(|lane| lane.starts_with("opposite")))
    };
    let oneway = match mode {
        Mode::Walk => value(tags, "oneway:foot"),
        Mode::Cycle => value(tags, "oneway:bicycle").or(for_vehicles.filter(|_| !has_contraflow())),
        Mode::Drive => value(tags, "oneway:motorcar")
            .or(value(tags, "oneway:motor_vehicle"))
            .or(for_vehicles),
    };
    match oneway {
        Some("yes" | "true" | "1") => [true, false],
        Some("-1" | "reverse") => [false, true],
        // Its direction changes in the course of the day, so no trip can count on it.
        Some("reversible") => [false, false],
        _ => [true, true],
    }
}

fn speed(mode: Mode, class: &Class, tags: Tags, direction: &str) -> f64 {
    match mode {
        Mode::Cycle if value(tags, "bicycle") == Some("dismount") => usual_speed(Mode::Walk),
        Mode::Walk | Mode::Cycle => usual_speed(mode),
        Mode::Drive => directed_value(tags, "maxspeed", direction)
            .and_then(speed_limit)
            .unwrap_or(class.speed),
    }
}

/// The km/h of a value of `maxspeed`. Of several values, the first counts.
pub(super) fn speed_limit(value: &str) -> Option<f64> {
    match value.split([';', '|', ',']).next()? {
        "walk" => Some(usual_speed(Mode::Walk)),
        limit => units::speed(limit),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The speeds forth and back on foot, by bicycle and by car.
    fn speeds(tags: &str) -> [[f64; 2]; 3] {
        let tags: Vec<_> = tags
            .split(',')
            .filter_map(|it| it.split_once('='))
            .collect();
        [Mode::Walk, Mode::Cycle, Mode::Drive]
            .map(|mode| passage(mode, &tags).map_or([0.0; 2], |passage| passage.speeds))
    }

    #[test]
    fn each_documented_rule_holds() {
        let (no, walk, cycle, car) = ([0.0; 2], [4.8; 2], [15.0; 2], [25.0; 2]);
        let (cycle_on, car_on) = ([15.0, 0.0], [25.0, 0.0]);
        let road = |more: &str| format!("highway=residential,{more}");
        for (tags, expected) in [
            (road(""), [walk, cycle, car]),
            ("building=yes".into(), [no; 3]),
            ("highway=construction,foot=yes".into(), [no; 3]),
            ("highway=motorway".into(), [no, no, [90.0, 0.0]]),
            ("highway=motorway,oneway=no".into(), [no, no, [90.0; 2]]),
            ("highway=trunk,motorroad=yes".into(), [no, no, [70.0; 2]]),
            ("highway=footway".into(), [walk, no, no]),
            ("highway=footway,access=yes".into(), [walk, no, no]),
            ("highway=footway,bicycle=yes".into(), [walk, cycle, no]),
            ("highway=steps,bicycle=dismount".into(), [walk, walk, no]),
            (
                "highway=track,motorcar=yes".into(),
                [walk, cycle, [10.0; 2]],
            ),
            (road("area=yes"), [walk, cycle, no]),
            (road("access=private"), [no; 3]),
            (road("access=no,foot=yes"), [walk, no, no]),
            (road("access=destination"), [walk, cycle, car]),
            (road("access=agricultural;forestry"), [walk, no, no]),
            (road("vehicle=no,bicycle=yes"), [walk, cycle, no]),
            (road("motor_vehicle=no,motorcar=yes"), [walk, cycle, car]),
            (road("motor_vehicle:backward=no"), [walk, cycle, car_on]),
            (road("foot=use_sidepath"), [no, cycle, car]),
            (road("oneway=yes"), [walk, cycle_on, car_on]),
            (road("oneway=-1"), [walk, [0.0, 15.0], [0.0, 25.0]]),
            (road("oneway=reversible"), [walk, no, no]),
            (road("junction=roundabout"), [walk, cycle_on, car_on]),
            (road("oneway=yes,oneway:bicycle=no"), [walk, cycle, car_on]),
            (
                road("oneway=1,cycleway=opposite_lane"),
                [walk, cycle, car_on],
            ),
            (road("oneway:foot=yes"), [[4.8, 0.0], cycle, car]),
            (road("maxspeed=60"), [walk, cycle, [60.0; 2]]),
            (road("maxspeed=25 mph"), [walk, cycle, [40.2336; 2]]),
            (road("maxspeed=walk"), [walk, cycle, walk]),
            (road("maxspeed=DE:urban"), [walk, cycle, car]),
            (road("maxspeed=0"), [walk, cycle, car]),
            (
                road("maxspeed=50,maxspeed:backward=30"),
                [walk, cycle, [50.0, 30.0]],
            ),
        ] {
            assert_eq!(speeds(&tags), expected, "{tags}");
        }
    }
}
