//! The one table of the options that describe a problem. The flags of `solve`, the keys of an
//! experiment's instances and the keywords of Python's `solve` all come from it.

use coverlab_solver::ProblemKind;
use coverlab_solver::ProblemKind::{Aclp, Cmclp, Lscp, Mclp, Pcenter, Pmclap};

use super::spec::ValueKind::{
    File, Number, NumberOrArray, NumberOrText, Switch, System, Text, Whole,
};
use super::spec::{Need, OptionSpec};
use super::values::{self, NoRoute, store};

// The headings of the command's help.
const PROBLEM: &str = "The problem";
const FILES: &str = "Reading files";
const TRAVEL: &str = "Reading costs and edges";
const SITES: &str = "Reading the table of sites";
const EXISTING: &str = "Reading --existing, where it differs from --candidates";

// The problems that an option applies to.
const ALL: &[ProblemKind] = ProblemKind::ALL;
const WITH_CUSTOMERS: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Pcenter];
const WITH_DISTANCES: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Pcenter, Aclp];
const WITH_A_NUMBER_OF_SITES: &[ProblemKind] = &[Pmclap, Mclp, Pcenter, Cmclp];
const WITH_LIMITED_SITES: &[ProblemKind] = &[Pmclap, Mclp, Pcenter];
const WITH_A_RADIUS: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Aclp];
const WITH_A_SHARE: &[ProblemKind] = &[Lscp, Pcenter];
const WITH_CAPACITY: &[ProblemKind] = &[Pmclap, Lscp, Pcenter];
const COOPERATIVE: &[ProblemKind] = &[Cmclp];

// The lists above are no `match`, so this count stops the build when a problem is added.
const _: () = assert!(
    ALL.len() == 6,
    "add the new problem to the lists above, to the help of `problem`, and to the messages of \
     `values::problem` and `Settings::checked_kind`"
);

/// Every option, in the order of the command's help.
pub const OPTIONS: &[OptionSpec] = &[
    OptionSpec::new("problem", PROBLEM, Text, "NAME", ALL)
        .help("pmclap, mclp, lscp, pcenter, aclp or cmclp [default: what the other flags imply]")
        .posing()
        .parsed(|to, text| store(&mut to.problem, values::problem(text))),
    OptionSpec::new("facilities", PROBLEM, Whole, "P", WITH_A_NUMBER_OF_SITES)
        .help("The number of sites to open, existing ones included, or a range such as 1..20")
        .posing()
        .parsed(|to, text| store(&mut to.facilities, values::facilities(text))),
    OptionSpec::new("add", PROBLEM, Whole, "N", WITH_LIMITED_SITES)
        .help("The number of sites beyond the existing ones, or a range, in place of --facilities")
        .posing()
        .parsed(|to, text| store(&mut to.add, values::count(text))),
    OptionSpec::new("budget", PROBLEM, Number, "B", WITH_LIMITED_SITES)
        .help("The most to spend on new sites, in place of --facilities or beside it")
        .posing()
        .parsed(|to, text| store(&mut to.budget, values::amount(text))),
    OptionSpec::new("cover", PROBLEM, NumberOrText, "SHARE", WITH_A_SHARE)
        .help(
            "The share of the demand to serve, such as 95%: with --radius by the fewest sites, \
             or with --facilities within the least radius",
        )
        .posing()
        .parsed(|to, text| store(&mut to.cover, values::cover(text))),
    OptionSpec::new("radius", PROBLEM, NumberOrText, "R", WITH_A_RADIUS)
        .help("The reach of a site, such as 800, 800m, 1.5km, 2mi or, with --costs, 10min")
        .posing()
        .parsed(values::set_radius),
    OptionSpec::new("capacity", PROBLEM, NumberOrArray, "DEMAND", WITH_CAPACITY)
        .help("The most demand that a site serves, in place of the queueing flags")
        .posing()
        .parsed(|to, text| store(&mut to.capacity, values::positive(text))),
    OptionSpec::new("service_rate", PROBLEM, Number, "MU", WITH_CAPACITY)
        .help("The customers that one server serves in a day")
        .posing()
        .parsed(|to, text| store(&mut to.service_rate, values::positive(text))),
    OptionSpec::new("servers", PROBLEM, Whole, "M", WITH_CAPACITY)
        .help("The servers at each site, who share one queue [default: 1]")
        .posing()
        .parsed(|to, text| store(&mut to.servers, values::servers(text))),
    OptionSpec::new("arrival_factor", PROBLEM, Number, "F", WITH_CAPACITY)
        .help("The arrivals a day for each unit of demand")
        .posing()
        .parsed(|to, text| store(&mut to.arrival_factor, values::positive(text))),
    OptionSpec::new("alpha", PROBLEM, Number, "A", WITH_CAPACITY)
        .help("The probability with which the queue or wait limit must hold")
        .posing()
        .parsed(|to, text| store(&mut to.alpha, values::probability(text))),
    OptionSpec::new("queue", PROBLEM, Whole, "B", WITH_CAPACITY)
        .help("The longest queue")
        .posing()
        .parsed(|to, text| store(&mut to.queue, values::queue(text))),
    OptionSpec::new("wait", PROBLEM, Number, "MINUTES", WITH_CAPACITY)
        .help("The longest wait")
        .posing()
        .parsed(|to, text| store(&mut to.wait, values::positive(text))),
    OptionSpec::new("threshold", PROBLEM, Number, "T", COOPERATIVE)
        .help("cmclp: the total signal that covers a node")
        .posing()
        .parsed(|to, text| store(&mut to.threshold, values::positive(text))),
    OptionSpec::new("reach", PROBLEM, NumberOrText, "U", COOPERATIVE)
        .help("cmclp: where a signal ends; a length, or a share of the diameter such as 25%")
        .posing()
        .parsed(values::set_reach),
    OptionSpec::new("candidates", PROBLEM, File, "FILE", WITH_CUSTOMERS)
        .help("The sites to choose from, if they are not the customers")
        .parsed(|to, text| store(&mut to.candidates, values::path(text))),
    OptionSpec::new("existing", PROBLEM, File, "FILE", WITH_DISTANCES)
        .help("Sites that exist and must stay")
        .parsed(|to, text| store(&mut to.existing, values::path(text))),
    OptionSpec::new("costs", PROBLEM, File, "FILE", WITH_DISTANCES)
        .help("Your own travel times or distances: a matrix, or origin, destination, cost rows")
        .parsed(|to, text| store(&mut to.costs, values::path(text))),
    OptionSpec::new("nodes", PROBLEM, File, "FILE", ALL)
        .help("cmclp: the weights and coordinates of the nodes of an edge list")
        .parsed(|to, text| store(&mut to.nodes, values::path(text))),
    OptionSpec::new("directed", PROBLEM, Switch, "BOOL", WITH_DISTANCES)
        .help("An edge runs one way, unless a `oneway` column says no")
        .needs(Need::Edges)
        .parsed(|to, text| values::switch(text).map(|on| to.directed = on)),
    OptionSpec::new("id_column", FILES, Text, "NAME", ALL)
        .help("The column of ids, or `none` to number the rows"),
    OptionSpec::new("demand_column", FILES, Text, "NAME", ALL)
        .help("The column of demands or weights, or `none` to count each place as 1"),
    OptionSpec::new("x_column", FILES, Text, "NAME", ALL).help("The column of x"),
    OptionSpec::new("y_column", FILES, Text, "NAME", ALL).help("The column of y"),
    OptionSpec::new("lat_column", FILES, Text, "NAME", ALL).help("The column of latitudes"),
    OptionSpec::new("lon_column", FILES, Text, "NAME", ALL).help("The column of longitudes"),
    OptionSpec::new("geometry_column", FILES, Text, "NAME", ALL)
        .help("The column of well-known text"),
    OptionSpec::new("crs", FILES, System, "SYSTEM", ALL)
        .help("The coordinate system of a file that declares none, such as EPSG:2263"),
    OptionSpec::new("planar", FILES, Switch, "BOOL", ALL)
        .help(
            "x and y are plane coordinates, although they look like degrees; false if they are \
             degrees",
        )
        .parsed(|to, text| store(&mut to.planar, values::switch(text))),
    OptionSpec::new("sphere", FILES, NumberOrText, "RADIUS", ALL)
        .help("The radius of the globe [default: 6371008.8m]")
        .parsed(|to, text| store(&mut to.sphere, values::sphere(text))),
    OptionSpec::new("sheet", FILES, Text, "NAME", ALL).help("The sheet of a workbook"),
    OptionSpec::new("layer", FILES, Text, "NAME", ALL)
        .help("The layer of a GeoPackage or a zip file"),
    OptionSpec::new("decimal", FILES, Text, "MARK", ALL)
        .help("point or comma, where the numbers leave it open")
        .parsed(|to, text| store(&mut to.decimal, values::decimal_mark(text))),
    OptionSpec::new("encoding", FILES, Text, "NAME", ALL)
        .help("The encoding, if it is not UTF-8, UTF-16 or Windows-1252")
        .parsed(|to, text| store(&mut to.encoding, values::encoding(text))),
    OptionSpec::new("skip_bad_rows", FILES, Switch, "BOOL", ALL)
        .help("Go on without the rows that lack a value, and say which")
        .parsed(|to, text| values::switch(text).map(|on| to.skip_bad_rows = on)),
    OptionSpec::new("origin_column", TRAVEL, Text, "NAME", ALL)
        .help("The column of origins")
        .needs(Need::CostsOrEdges),
    OptionSpec::new("destination_column", TRAVEL, Text, "NAME", ALL)
        .help("The column of destinations")
        .needs(Need::CostsOrEdges),
    OptionSpec::new("cost_column", TRAVEL, Text, "NAME", ALL)
        .help("The column of costs or lengths"),
    OptionSpec::new("no_route", TRAVEL, NumberOrText, "VALUE", WITH_DISTANCES)
        .help("The value that marks a pair as out of reach in --costs, such as -1 or 99999")
        .needs(Need::Costs)
        .parsed(|to, text| {
            store(
                &mut to.no_route,
                values::name(text).map(|it| NoRoute::new(&it)),
            )
        }),
    OptionSpec::new("both_ways", TRAVEL, Switch, "BOOL", WITH_DISTANCES)
        .help(
            "Each cost of --costs also counts for the way back, unless that is listed, and a place \
             is 0 from itself",
        )
        .needs(Need::Costs)
        .parsed(|to, text| values::switch(text).map(|on| to.both_ways = on)),
    OptionSpec::new("oneway_column", TRAVEL, Text, "NAME", ALL)
        .help("With --directed: the column that says which edges run one way")
        .needs(Need::Directed),
    OptionSpec::new("cost_layer", TRAVEL, Text, "NAME", ALL)
        .help("The sheet or layer of --costs")
        .needs(Need::Costs),
    OptionSpec::new("node_layer", TRAVEL, Text, "NAME", ALL)
        .help("The sheet or layer of --nodes")
        .needs(Need::Nodes),
    OptionSpec::new("existing_column", SITES, Text, "NAME", ALL)
        .help("The column that marks the sites that exist"),
    OptionSpec::new("capacity_column", SITES, Text, "NAME", WITH_CAPACITY)
        .help("The column of each site's capacity; an empty cell takes --capacity"),
    OptionSpec::new("site_cost_column", SITES, Text, "NAME", WITH_CUSTOMERS)
        .help("The column of what each site costs to open"),
    OptionSpec::new("site_id_column", SITES, Text, "NAME", ALL)
        .help("The column of ids")
        .needs(Need::Sites),
    OptionSpec::new("site_x_column", SITES, Text, "NAME", ALL)
        .help("The column of x")
        .needs(Need::Sites),
    OptionSpec::new("site_y_column", SITES, Text, "NAME", ALL)
        .help("The column of y")
        .needs(Need::Sites),
    OptionSpec::new("site_lat_column", SITES, Text, "NAME", ALL)
        .help("The column of latitudes")
        .needs(Need::Sites),
    OptionSpec::new("site_lon_column", SITES, Text, "NAME", ALL)
        .help("The column of longitudes")
        .needs(Need::Sites),
    OptionSpec::new("site_geometry_column", SITES, Text, "NAME", ALL)
        .help("The column of well-known text")
        .needs(Need::Sites),
    OptionSpec::new("site_crs", SITES, System, "SYSTEM", ALL)
        .help("The coordinate system, if the file declares none")
        .needs(Need::Sites),
    OptionSpec::new("site_layer", SITES, Text, "NAME", ALL)
        .help("The sheet or layer")
        .needs(Need::Sites),
    OptionSpec::new("existing_id_column", EXISTING, Text, "NAME", ALL)
        .help("The column of ids")
        .needs(Need::Existing),
    OptionSpec::new("existing_x_column", EXISTING, Text, "NAME", ALL)
        .help("The column of x")
        .needs(Need::Existing),
    OptionSpec::new("existing_y_column", EXISTING, Text, "NAME", ALL)
        .help("The column of y")
        .needs(Need::Existing),
    OptionSpec::new("existing_lat_column", EXISTING, Text, "NAME", ALL)
        .help("The column of latitudes")
        .needs(Need::Existing),
    OptionSpec::new("existing_lon_column", EXISTING, Text, "NAME", ALL)
        .help("The column of longitudes")
        .needs(Need::Existing),
    OptionSpec::new("existing_geometry_column", EXISTING, Text, "NAME", ALL)
        .help("The column of well-known text")
        .needs(Need::Existing),
    OptionSpec::new("existing_crs", EXISTING, System, "SYSTEM", ALL)
        .help("The coordinate system, if the file declares none")
        .needs(Need::Existing),
    OptionSpec::new("existing_layer", EXISTING, Text, "NAME", ALL)
        .help("The sheet or layer")
        .needs(Need::Existing),
];
