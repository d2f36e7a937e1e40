//! A flag for each key of `Settings`.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use clap::{Arg, ArgMatches};

const PROBLEM: &str = "The problem";
const FILES: &str = "Reading files";
const TRAVEL: &str = "Reading costs and edges";
const SITES: &str = "Reading the table of sites";
const EXISTING: &str = "Reading --existing, where it differs from --candidates";

/// The heading, value name and help of each key of `Settings`.
const HELP: &[(&str, &str, &str, &str)] = &[
    (
        "problem",
        PROBLEM,
        "NAME",
        "pmclap, mclp, lscp, pcenter, aclp or cmclp [default: what the other flags imply]",
    ),
    (
        "facilities",
        PROBLEM,
        "P",
        "The number of sites to open, existing ones included, or a range such as 1..20",
    ),
    (
        "add",
        PROBLEM,
        "N",
        "The number of sites beyond the existing ones, or a range, in place of --facilities",
    ),
    (
        "budget",
        PROBLEM,
        "B",
        "The most to spend on new sites, in place of --facilities or beside it",
    ),
    (
        "cover",
        PROBLEM,
        "SHARE",
        "The share of the demand to serve, such as 95%: with --radius by the fewest sites, or with --facilities within the least radius",
    ),
    (
        "radius",
        PROBLEM,
        "R",
        "The reach of a site, such as 800, 800m, 1.5km, 2mi or, with --costs, 10min",
    ),
    (
        "capacity",
        PROBLEM,
        "DEMAND",
        "The most demand that a site serves, in place of the queueing flags",
    ),
    (
        "service_rate",
        PROBLEM,
        "MU",
        "The customers that one server serves in a day",
    ),
    (
        "servers",
        PROBLEM,
        "M",
        "The servers at each site, who share one queue [default: 1]",
    ),
    (
        "arrival_factor",
        PROBLEM,
        "F",
        "The arrivals a day for each unit of demand",
    ),
    (
        "alpha",
        PROBLEM,
        "A",
        "The probability with which the queue or wait limit must hold",
    ),
    ("queue", PROBLEM, "B", "The longest queue"),
    ("wait", PROBLEM, "MINUTES", "The longest wait"),
    (
        "threshold",
        PROBLEM,
        "T",
        "cmclp: the total signal that covers a node",
    ),
    (
        "reach",
        PROBLEM,
        "U",
        "cmclp: where a signal ends; a length, or a share of the diameter such as 25%",
    ),
    (
        "candidates",
        PROBLEM,
        "FILE",
        "The sites to choose from, if they are not the customers",
    ),
    (
        "existing",
        PROBLEM,
        "FILE",
        "Sites that exist and must stay",
    ),
    (
        "costs",
        PROBLEM,
        "FILE",
        "Your own travel times or distances: a matrix, or origin, destination, cost rows",
    ),
    (
        "nodes",
        PROBLEM,
        "FILE",
        "cmclp: the weights and coordinates of the nodes of an edge list",
    ),
    (
        "directed",
        PROBLEM,
        "BOOL",
        "An edge runs one way, unless a `oneway` column says no",
    ),
    (
        "id_column",
        FILES,
        "NAME",
        "The column of ids, or `none` to number the rows",
    ),
    (
        "demand_column",
        FILES,
        "NAME",
        "The column of demands or weights, or `none` to count each place as 1",
    ),
    ("x_column", FILES, "NAME", "The column of x"),
    ("y_column", FILES, "NAME", "The column of y"),
    ("lat_column", FILES, "NAME", "The column of latitudes"),
    ("lon_column", FILES, "NAME", "The column of longitudes"),
    (
        "geometry_column",
        FILES,
        "NAME",
        "The column of well-known text",
    ),
    (
        "crs",
        FILES,
        "SYSTEM",
        "The coordinate system of a file that declares none, such as EPSG:2263",
    ),
    (
        "planar",
        FILES,
        "BOOL",
        "x and y are plane coordinates, although they look like degrees; false if they are degrees",
    ),
    (
        "sphere",
        FILES,
        "RADIUS",
        "The radius of the globe [default: 6371008.8m]",
    ),
    ("sheet", FILES, "NAME", "The sheet of a workbook"),
    (
        "layer",
        FILES,
        "NAME",
        "The layer of a GeoPackage or a zip file",
    ),
    (
        "decimal",
        FILES,
        "MARK",
        "point or comma, where the numbers leave it open",
    ),
    (
        "encoding",
        FILES,
        "NAME",
        "The encoding, if it is not UTF-8, UTF-16 or Windows-1252",
    ),
    (
        "skip_bad_rows",
        FILES,
        "BOOL",
        "Go on without the rows that lack a value, and say which",
    ),
    ("origin_column", TRAVEL, "NAME", "The column of origins"),
    (
        "destination_column",
        TRAVEL,
        "NAME",
        "The column of destinations",
    ),
    (
        "cost_column",
        TRAVEL,
        "NAME",
        "The column of costs or lengths",
    ),
    (
        "oneway_column",
        TRAVEL,
        "NAME",
        "With --directed: the column that says which edges run one way",
    ),
    (
        "cost_layer",
        TRAVEL,
        "NAME",
        "The sheet or layer of --costs",
    ),
    (
        "node_layer",
        TRAVEL,
        "NAME",
        "The sheet or layer of --nodes",
    ),
    (
        "existing_column",
        SITES,
        "NAME",
        "The column that marks the sites that exist",
    ),
    (
        "capacity_column",
        SITES,
        "NAME",
        "The column of each site's capacity; an empty cell takes --capacity",
    ),
    (
        "site_cost_column",
        SITES,
        "NAME",
        "The column of what each site costs to open",
    ),
    ("site_id_column", SITES, "NAME", "The column of ids"),
    ("site_x_column", SITES, "NAME", "The column of x"),
    ("site_y_column", SITES, "NAME", "The column of y"),
    ("site_lat_column", SITES, "NAME", "The column of latitudes"),
    ("site_lon_column", SITES, "NAME", "The column of longitudes"),
    (
        "site_geometry_column",
        SITES,
        "NAME",
        "The column of well-known text",
    ),
    (
        "site_crs",
        SITES,
        "SYSTEM",
        "The coordinate system, if the file declares none",
    ),
    ("site_layer", SITES, "NAME", "The sheet or layer"),
    ("existing_id_column", EXISTING, "NAME", "The column of ids"),
    ("existing_x_column", EXISTING, "NAME", "The column of x"),
    ("existing_y_column", EXISTING, "NAME", "The column of y"),
    (
        "existing_lat_column",
        EXISTING,
        "NAME",
        "The column of latitudes",
    ),
    (
        "existing_lon_column",
        EXISTING,
        "NAME",
        "The column of longitudes",
    ),
    (
        "existing_geometry_column",
        EXISTING,
        "NAME",
        "The column of well-known text",
    ),
    (
        "existing_crs",
        EXISTING,
        "SYSTEM",
        "The coordinate system, if the file declares none",
    ),
    ("existing_layer", EXISTING, "NAME", "The sheet or layer"),
];

pub fn all() -> impl Iterator<Item = Arg> {
    static LONG: LazyLock<Vec<String>> =
        LazyLock::new(|| HELP.iter().map(|it| it.0.replace('_', "-")).collect());
    HELP.iter()
        .zip(&*LONG)
        .map(|(&(key, heading, value, help), long)| {
            let flag = Arg::new(key)
                .long(long.as_str())
                .help_heading(heading)
                .value_name(value)
                .help(help);
            match value {
                "BOOL" => flag
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true"),
                "FILE" => flag.value_hint(clap::ValueHint::FilePath),
                _ => flag.allow_negative_numbers(true),
            }
        })
}

/// Each key that was given, with its value.
pub fn given(matches: &ArgMatches) -> Vec<(&'static str, String)> {
    HELP.iter()
        .filter_map(|&(key, ..)| Some((key, matches.get_one::<String>(key)?.clone())))
        .collect()
}

/// Turns `--planar false` into `--planar=false`. The parser cannot, since the instance may follow a
/// bare `--planar`.
pub fn with_switches_joined(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |argument: &OsString| {
        HELP.iter().any(|&(key, _, value, _)| {
            value == "BOOL" && *argument == *format!("--{}", key.replace('_', "-"))
        })
    };
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_value = ["true", "false", "yes", "no"]
            .iter()
            .any(|word| argument.eq_ignore_ascii_case(word));
        match joined.last_mut() {
            Some(last) if is_value && is_switch(last) && !Path::new(&argument).is_file() => {
                last.push("=");
                last.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_setting_has_a_flag() {
        let sorted =
            |keys: Vec<&'static str>| keys.into_iter().collect::<std::collections::BTreeSet<_>>();
        let keys = coverlab_data::Settings::KEYS.to_vec();
        assert_eq!(
            sorted(super::HELP.iter().map(|entry| entry.0).collect()),
            sorted(keys)
        );
    }
}
