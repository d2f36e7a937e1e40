//! The one table of the options that describe a problem. The flags of `solve`, the keys of an
//! experiment's instances and the keywords of Python's `solve` all come from it.

use coverlab_solver::ProblemKind;
use coverlab_solver::ProblemKind::{Aclp, Cmclp, Lscp, Mclp, Pcenter, Pmclap, Pmedian};

use super::spec::ValueKind::{
    File, Number, NumberOrArray, NumberOrText, Switch, System, Text, Whole,
};
use super::spec::{Need, OptionSpec};
use super::values::{self, NoRoute, store};

// The headings of the command's help.
const PROBLEM: &str = "The problem";
const COVER: &str = "Kinds of cover";
const FILES: &str = "Reading files";
const STREETS: &str = "Travel on streets";
const TRAVEL: &str = "Reading travel costs and edge lists";
const SITES: &str = "Reading the table of sites";
const EXISTING: &str = "Reading --existing, where it differs from --candidates";

// The problems that an option applies to.
const ALL: &[ProblemKind] = ProblemKind::ALL;
const WITH_CUSTOMERS: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Pcenter, Pmedian];
const COVERING: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Pcenter];
const WITH_DISTANCES: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Pcenter, Pmedian, Aclp];
const WITH_A_NUMBER_OF_SITES: &[ProblemKind] = &[Pmclap, Mclp, Pcenter, Pmedian, Cmclp];
const WITH_NEW_SITES: &[ProblemKind] = &[Pmclap, Mclp, Pcenter, Pmedian];
const WITH_A_BUDGET: &[ProblemKind] = &[Pmclap, Mclp, Pcenter];
const WITH_A_RADIUS: &[ProblemKind] = &[Pmclap, Mclp, Lscp, Aclp];
const WITH_SITE_RADII: &[ProblemKind] = &[Pmclap, Mclp, Lscp];
const WITH_PARTIAL_COVER: &[ProblemKind] = &[Mclp, Lscp];
const WITH_A_SHARE: &[ProblemKind] = &[Lscp, Pcenter];
const WITH_CAPACITY: &[ProblemKind] = &[Pmclap, Lscp, Pcenter];
const MEDIAN: &[ProblemKind] = &[Pmedian];
const COOPERATIVE: &[ProblemKind] = &[Cmclp];

// The lists above are no `match`, so this count stops the build when a problem is added.
const _: () = assert!(
    ALL.len() == 7,
    "add the new problem to the lists above, to the help of `problem`, and to the messages of \
     `values::problem` and `Settings::checked_kind`"
);

/// Every option, in the order of the command's help.
pub const OPTIONS: &[OptionSpec] = &[
    OptionSpec::new("problem", PROBLEM, Text, "NAME", ALL)
        .help(
            "The problem: mclp (maximal covering), pmclap (with capacities or queues), lscp (set \
             covering), pcenter (p-center), pmedian (the least total travel), aclp (anti-covering) \
             or cmclp (cooperative covering) [default: inferred from the other options]",
        )
        .posing()
        .parsed(|to, text| store(&mut to.problem, values::problem(text))),
    OptionSpec::new("facilities", PROBLEM, Whole, "P", WITH_A_NUMBER_OF_SITES)
        .help(
            "The number of sites to open, including existing sites. A range such as 1..20 or \
             '4..40 step 6' solves the instance once for each number",
        )
        .posing()
        .parsed(|to, text| store(&mut to.facilities, values::facilities(text))),
    OptionSpec::new("add", PROBLEM, Whole, "N", WITH_NEW_SITES)
        .help(
            "The number of new sites to open in addition to the existing sites, or a range such as \
             1..5. Use it instead of --facilities",
        )
        .posing()
        .parsed(|to, text| store(&mut to.add, values::count(text))),
    OptionSpec::new("budget", PROBLEM, Number, "B", WITH_A_BUDGET)
        .help(
            "The most money to spend on new sites, whose costs come from --site-cost-column. Use \
             it instead of --facilities, or with --facilities as a second limit. A range such as \
             '1000..5000 step 500' solves the instance once for each budget",
        )
        .posing()
        .parsed(|to, text| store(&mut to.budget, values::amount(text))),
    OptionSpec::new("cover", PROBLEM, NumberOrText, "SHARE", WITH_A_SHARE)
        .help(
            "The share of the demand that must be served, such as 95%. With --radius, coverlab \
             minimises the number or cost of sites; with --facilities, it minimises the radius",
        )
        .posing()
        .parsed(|to, text| store(&mut to.cover, values::cover(text))),
    OptionSpec::new("radius", PROBLEM, NumberOrText, "R", WITH_A_RADIUS)
        .help(
            "The longest distance or travel time from a customer to its site, such as 1.5km or \
             10min. A bare number has the data's unit (metres for degrees). For aclp, the \
             separation between sites. A range such as '5min..20min step 5min' solves the instance \
             once for each radius",
        )
        .posing()
        .parsed(values::set_radius),
    OptionSpec::new("capacity", PROBLEM, NumberOrArray, "DEMAND", WITH_CAPACITY)
        .help(
            "The most demand that one site may serve, such as 6000. Use it instead of a queueing \
             limit (--queue or --wait)",
        )
        .posing()
        .parsed(|to, text| store(&mut to.capacity, values::positive(text))),
    OptionSpec::new("service_rate", PROBLEM, Number, "MU", WITH_CAPACITY)
        .help(
            "For a queueing limit: the number of arrivals that one server can serve per day, such \
             as 96",
        )
        .posing()
        .parsed(|to, text| store(&mut to.service_rate, values::positive(text))),
    OptionSpec::new("servers", PROBLEM, Whole, "M", WITH_CAPACITY)
        .help(
            "For a queueing limit: the number of servers at each site, which share one queue \
             [default: 1]",
        )
        .posing()
        .parsed(|to, text| store(&mut to.servers, values::servers(text))),
    OptionSpec::new("arrival_factor", PROBLEM, Number, "F", WITH_CAPACITY)
        .help(
            "For a queueing limit: the number of arrivals per day that one unit of demand \
             generates, such as 0.01",
        )
        .posing()
        .parsed(|to, text| store(&mut to.arrival_factor, values::positive(text))),
    OptionSpec::new("alpha", PROBLEM, Number, "A", WITH_CAPACITY)
        .help(
            "For a queueing limit: the probability with which each site must meet --queue or \
             --wait, such as 0.9",
        )
        .posing()
        .parsed(|to, text| store(&mut to.alpha, values::probability(text))),
    OptionSpec::new("queue", PROBLEM, Whole, "B", WITH_CAPACITY)
        .help(
            "A queueing limit: at most this many people wait in line at a site, with probability \
             --alpha. Also needs --service-rate and --arrival-factor",
        )
        .posing()
        .parsed(|to, text| store(&mut to.queue, values::queue(text))),
    OptionSpec::new("wait", PROBLEM, Number, "MINUTES", WITH_CAPACITY)
        .help(
            "A queueing limit: a visit to a site takes at most this many minutes, waiting and \
             service together, with probability --alpha. Also needs --service-rate and \
             --arrival-factor",
        )
        .posing()
        .parsed(|to, text| store(&mut to.wait, values::positive(text))),
    OptionSpec::new("threshold", PROBLEM, Number, "T", COOPERATIVE)
        .help(
            "For cmclp: the total signal that a node must receive to be covered, such as 0.6. A \
             facility's signal falls from 1 at distance 0 to 0 at --reach",
        )
        .posing()
        .parsed(|to, text| store(&mut to.threshold, values::positive(text))),
    OptionSpec::new("reach", PROBLEM, NumberOrText, "U", COOPERATIVE)
        .help(
            "For cmclp: the distance at which a facility's signal falls to 0, as a length such as \
             2km or a share of the network's diameter such as 25%",
        )
        .posing()
        .parsed(values::set_reach),
    OptionSpec::new("round_down", PROBLEM, Switch, "BOOL", MEDIAN)
        .help(
            "For pmedian: round each distance down to a whole number in the total travel, as the \
             published optima for TSPLIB do",
        )
        .posing()
        .parsed(|to, text| values::switch(text).map(|on| to.round_down = on)),
    OptionSpec::new("candidates", PROBLEM, File, "FILE", WITH_CUSTOMERS)
        .help(
            "A table of the candidate sites, with coordinates or with the ids of customers \
             [default: every customer is a candidate site]",
        )
        .parsed(|to, text| store(&mut to.candidates, values::path(text))),
    OptionSpec::new("existing", PROBLEM, File, "FILE", WITH_DISTANCES)
        .help(
            "A table of the sites that are already open, with ids or coordinates. They stay open \
             unless --relocate lets some close. They count toward --facilities, but not toward --add",
        )
        .parsed(|to, text| store(&mut to.existing, values::path(text))),
    OptionSpec::new("costs", PROBLEM, File, "FILE", WITH_DISTANCES)
        .help(
            "A table of travel times or distances to use instead of the coordinates: a matrix, or \
             one row per origin and destination. A missing pair is out of reach",
        )
        .parsed(|to, text| store(&mut to.costs, values::path(text))),
    OptionSpec::new("nodes", PROBLEM, File, "FILE", ALL)
        .help(
            "For an instance that is an edge list: a table of the nodes' ids, demands and, \
             optionally, coordinates [default: every node has a demand of 1]",
        )
        .parsed(|to, text| store(&mut to.nodes, values::path(text))),
    OptionSpec::new("directed", PROBLEM, Switch, "BOOL", WITH_DISTANCES)
        .help(
            "Treat each edge of an edge list as one-way, from origin to destination, unless a \
             `oneway` column says otherwise [default: edges run both ways]",
        )
        .needs(Need::Edges)
        .parsed(|to, text| values::switch(text).map(|on| to.directed = on)),
    OptionSpec::new("travel", PROBLEM, Text, "DIRECTION", WITH_DISTANCES)
        .help(
            "The direction of travel on --network, on a --directed edge list or in --costs: to-site \
             if customers go to the site, or from-site if the site comes to them, as an ambulance \
             does [default: to-site]",
        )
        .needs(Need::AnyTravelCosts)
        .parsed(|to, text| store(&mut to.travel, values::travel(text))),
    OptionSpec::new("radius_column", COVER, Text, "NAME", WITH_SITE_RADII)
        .help(
            "The column in the table of sites that gives each site its own radius, in the unit of \
             --radius. A site whose cell is empty gets --radius",
        )
        .parsed(values::set_radius_column),
    OptionSpec::new("full_radius", COVER, NumberOrText, "R", WITH_PARTIAL_COVER)
        .help(
            "Gradual cover: a customer counts in full within this distance or time of a site, such \
             as 400m, and then falls linearly to nothing at the radius. Its best site counts",
        )
        .posing()
        .parsed(|to, text| store(&mut to.full_radius, values::length_or_time(text))),
    OptionSpec::new("busy", COVER, NumberOrText, "Q", WITH_PARTIAL_COVER)
        .help(
            "Expected cover: each site is busy with this probability, such as 0.3, so a customer \
             with k open sites in range counts 1 - Q^k of its demand",
        )
        .posing()
        .parsed(|to, text| store(&mut to.busy, values::busy(text))),
    OptionSpec::new("min_separation", COVER, NumberOrText, "D", COVERING)
        .help(
            "A new site must be further than this distance or time from every other open site, such \
             as 500m",
        )
        .posing()
        .parsed(|to, text| store(&mut to.min_separation, values::length_or_time(text))),
    OptionSpec::new("relocate", COVER, Whole, "K", COVERING)
        .help(
            "Up to this many existing sites may close, and as many more new sites may open. Without \
             --facilities, --add, --budget or --cover, the number of sites stays the same",
        )
        .posing()
        .parsed(|to, text| store(&mut to.relocate, values::count(text))),
    OptionSpec::new("network", STREETS, File, "FILE", WITH_DISTANCES)
        .help(
            "The streets along which people travel: an OpenStreetMap extract as PBF or XML, or a \
             layer of lines. The radius may then be a time, such as 15min",
        )
        .parsed(|to, text| store(&mut to.network, values::path(text))),
    OptionSpec::new("mode", STREETS, Text, "MODE", WITH_DISTANCES)
        .help(
            "How people travel on --network: walk, cycle or drive. The mode decides which streets \
             may be used, in which direction and how fast [default: walk, with a warning]",
        )
        .needs(Need::Network)
        .parsed(|to, text| store(&mut to.mode, values::mode(text))),
    OptionSpec::new("speed", STREETS, NumberOrText, "SPEED", WITH_DISTANCES)
        .help(
            "One speed for all the streets of --network, such as 4km/h, 3mph or 1.3m/s [default: \
             4.8km/h on foot, 15km/h by bicycle, and by car the speed of each street]",
        )
        .needs(Need::Network)
        .parsed(|to, text| store(&mut to.speed, values::speed(text))),
    OptionSpec::new("snap", STREETS, Text, "TARGET", WITH_DISTANCES)
        .help(
            "Where a place joins the streets: at the nearest `point` of a street, or at the nearest \
             `node`, for a comparison with tools that do so [default: point]",
        )
        .needs(Need::Network)
        .parsed(|to, text| values::snaps_to_nodes(text).map(|on| to.snaps_to_nodes = on)),
    OptionSpec::new("max_snap", STREETS, NumberOrText, "LENGTH", WITH_CUSTOMERS)
        .help(
            "A place that is further than this from any street, such as 500m, is out of reach \
             [default: every place joins its nearest street, with a warning beyond 500m]",
        )
        .needs(Need::Network)
        .parsed(|to, text| store(&mut to.max_snap, values::metres(text))),
    OptionSpec::new("measure", STREETS, Text, "QUANTITY", WITH_DISTANCES)
        .help(
            "What travel on --network is measured in if there is no radius: time, in minutes, or \
             distance, in metres [default: time]",
        )
        .needs(Need::Network)
        .parsed(|to, text| store(&mut to.measure, values::quantity(text))),
    OptionSpec::new("network_layer", STREETS, Text, "NAME", WITH_DISTANCES)
        .help("The layer to read from the --network file [default: the only layer of lines]")
        .needs(Need::Lines),
    OptionSpec::new("network_crs", STREETS, System, "SYSTEM", WITH_DISTANCES)
        .help(
            "The coordinate system of a --network layer that declares none, such as EPSG:2263 \
             [default: the customers' system]",
        )
        .needs(Need::Lines),
    OptionSpec::new("id_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' ids, or `none` to number the rows [default: a column with a \
         name such as `id` or `name`]",
    ),
    OptionSpec::new("demand_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' demands, or `none` to give each customer a demand of 1 \
         [default: a column with a name such as `demand` or `population`]",
    ),
    OptionSpec::new("x_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' x coordinates [default: a column with a name such as `x` or \
         `easting`]",
    ),
    OptionSpec::new("y_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' y coordinates [default: a column with a name such as `y` or \
         `northing`]",
    ),
    OptionSpec::new("lat_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' latitudes, in degrees [default: a column with a name such as \
         `lat` or `latitude`]",
    ),
    OptionSpec::new("lon_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' longitudes, in degrees [default: a column with a name such \
         as `lon` or `longitude`]",
    ),
    OptionSpec::new("geometry_column", FILES, Text, "NAME", ALL).help(
        "The column of the customers' points or polygons, as well-known text (WKT) [default: \
         recognised by its content]",
    ),
    OptionSpec::new("crs", FILES, System, "SYSTEM", ALL).help(
        "The coordinate system of input files that declare none: an EPSG code such as EPSG:2263, \
         well-known text or a PROJ string",
    ),
    OptionSpec::new("planar", FILES, Switch, "BOOL", ALL)
        .help(
            "Treat x and y as plane coordinates even if they look like degrees. With \
             --planar=false, treat x as the longitude and y as the latitude",
        )
        .parsed(|to, text| store(&mut to.planar, values::switch(text))),
    OptionSpec::new("sphere", FILES, NumberOrText, "RADIUS", ALL)
        .help(
            "The Earth's radius for great-circle distances, such as 6378.1km [default: 6371008.8m, \
             or near the equator a radius fitted to the latitudes in the data]",
        )
        .parsed(|to, text| store(&mut to.sphere, values::sphere(text))),
    OptionSpec::new("sheet", FILES, Text, "NAME", ALL).help(
        "The sheet to read if the instance is a workbook [default: the first visible sheet that \
         has the required columns]",
    ),
    OptionSpec::new("layer", FILES, Text, "NAME", ALL).help(
        "The layer to read if the instance is a GeoPackage or a zip file of Shapefiles [default: \
         the only layer that has the required columns]",
    ),
    OptionSpec::new("cell_size", FILES, NumberOrText, "LENGTH", ALL)
        .help(
            "Add the cells of a raster up to cells of about this size, such as 500m. The total \
             demand stays the same [default: the raster's own cells]",
        )
        .needs(Need::Raster)
        .parsed(|to, text| store(&mut to.cell_size, values::metres(text))),
    OptionSpec::new("decimal", FILES, Text, "MARK", ALL)
        .help(
            "The decimal mark in the input files: point or comma. It is needed only if a number \
             such as 1,234 could be read in two ways",
        )
        .parsed(|to, text| store(&mut to.decimal, values::decimal_mark(text))),
    OptionSpec::new("encoding", FILES, Text, "NAME", ALL)
        .help(
            "The text encoding of the input tables, such as windows-1250 or cp850 [default: UTF-8, \
             UTF-16 or Windows-1252, detected from the file]",
        )
        .parsed(|to, text| store(&mut to.encoding, values::encoding(text))),
    OptionSpec::new("skip_bad_rows", FILES, Switch, "BOOL", ALL)
        .help(
            "Skip the input rows that lack a usable value, and list them in a warning [default: \
             such a row is an error]",
        )
        .parsed(|to, text| values::switch(text).map(|on| to.skip_bad_rows = on)),
    OptionSpec::new("origin_column", TRAVEL, Text, "NAME", ALL)
        .help(
            "The column of origin ids in --costs or in an edge list [default: a column with a name \
             such as `origin` or `from`]",
        )
        .needs(Need::CostsOrEdges),
    OptionSpec::new("destination_column", TRAVEL, Text, "NAME", ALL)
        .help(
            "The column of destination ids in --costs or in an edge list [default: a column with a \
             name such as `destination` or `to`]",
        )
        .needs(Need::CostsOrEdges),
    OptionSpec::new("cost_column", TRAVEL, Text, "NAME", ALL).help(
        "The column of travel costs in --costs, or of edge lengths in an edge list [default: a \
         column with a name such as `cost`, `length` or `minutes`]",
    ),
    OptionSpec::new("no_route", TRAVEL, NumberOrText, "VALUE", WITH_DISTANCES)
        .help(
            "The value in --costs which means that there is no route between two places, such as \
             -1 or 99999",
        )
        .needs(Need::Costs)
        .parsed(|to, text| {
            store(
                &mut to.no_route,
                values::name(text).map(|it| NoRoute::new(&it)),
            )
        }),
    OptionSpec::new("both_ways", TRAVEL, Switch, "BOOL", WITH_DISTANCES)
        .help(
            "Use each travel cost in --costs for the opposite direction too, unless that direction \
             is listed, and take a missing cost from a place to itself as 0",
        )
        .needs(Need::Costs)
        .parsed(|to, text| values::switch(text).map(|on| to.both_ways = on)),
    OptionSpec::new("oneway_column", TRAVEL, Text, "NAME", ALL)
        .help(
            "The column of a --directed edge list, or of a --network layer, that says whether a \
             road is one-way (yes), two-way (no) or one-way in reverse (-1) [default: `oneway`]",
        )
        .needs(Need::Directions),
    OptionSpec::new("cost_layer", TRAVEL, Text, "NAME", ALL)
        .help("The sheet or layer to read from the --costs file")
        .needs(Need::Costs),
    OptionSpec::new("node_layer", TRAVEL, Text, "NAME", ALL)
        .help("The sheet or layer to read from the --nodes file")
        .needs(Need::Nodes),
    OptionSpec::new("existing_column", SITES, Text, "NAME", ALL).help(
        "The column in the table of sites that marks existing sites, with a value such as yes or 1 \
         [default: a column with a name such as `existing` or `fixed`]",
    ),
    OptionSpec::new("capacity_column", SITES, Text, "NAME", WITH_CAPACITY).help(
        "The column in the table of sites that gives each site's capacity. A site whose cell is \
         empty gets the capacity of --capacity",
    ),
    OptionSpec::new("site_cost_column", SITES, Text, "NAME", COVERING).help(
        "The column in the table of sites that gives the cost of opening each site, which --budget \
         limits and lscp minimises. Existing sites cost nothing",
    ),
    OptionSpec::new("site_id_column", SITES, Text, "NAME", ALL)
        .help(
            "The column of the sites' ids in --candidates and --existing, or `none` to ignore \
             their ids",
        )
        .needs(Need::Sites),
    OptionSpec::new("site_x_column", SITES, Text, "NAME", ALL)
        .help("The column of the sites' x coordinates in --candidates and --existing")
        .needs(Need::Sites),
    OptionSpec::new("site_y_column", SITES, Text, "NAME", ALL)
        .help("The column of the sites' y coordinates in --candidates and --existing")
        .needs(Need::Sites),
    OptionSpec::new("site_lat_column", SITES, Text, "NAME", ALL)
        .help("The column of the sites' latitudes in --candidates and --existing")
        .needs(Need::Sites),
    OptionSpec::new("site_lon_column", SITES, Text, "NAME", ALL)
        .help("The column of the sites' longitudes in --candidates and --existing")
        .needs(Need::Sites),
    OptionSpec::new("site_geometry_column", SITES, Text, "NAME", ALL)
        .help(
            "The column of the sites' points or polygons, as well-known text (WKT), in \
             --candidates and --existing",
        )
        .needs(Need::Sites),
    OptionSpec::new("site_crs", SITES, System, "SYSTEM", ALL)
        .help(
            "The coordinate system of --candidates and --existing if those files declare none, \
             such as EPSG:2263",
        )
        .needs(Need::Sites),
    OptionSpec::new("site_layer", SITES, Text, "NAME", ALL)
        .help(
            "The sheet or layer to read from the --candidates file, or from the --existing file if \
             there is no --candidates",
        )
        .needs(Need::Sites),
    OptionSpec::new("existing_id_column", EXISTING, Text, "NAME", ALL)
        .help(
            "The column of the sites' ids in --existing, or `none` to match existing sites by \
             their coordinates. It overrides --site-id-column",
        )
        .needs(Need::Existing),
    OptionSpec::new("existing_x_column", EXISTING, Text, "NAME", ALL)
        .help("The column of the sites' x coordinates in --existing. It overrides --site-x-column")
        .needs(Need::Existing),
    OptionSpec::new("existing_y_column", EXISTING, Text, "NAME", ALL)
        .help("The column of the sites' y coordinates in --existing. It overrides --site-y-column")
        .needs(Need::Existing),
    OptionSpec::new("existing_lat_column", EXISTING, Text, "NAME", ALL)
        .help("The column of the sites' latitudes in --existing. It overrides --site-lat-column")
        .needs(Need::Existing),
    OptionSpec::new("existing_lon_column", EXISTING, Text, "NAME", ALL)
        .help("The column of the sites' longitudes in --existing. It overrides --site-lon-column")
        .needs(Need::Existing),
    OptionSpec::new("existing_geometry_column", EXISTING, Text, "NAME", ALL)
        .help(
            "The column of the sites' points or polygons, as well-known text (WKT), in --existing. \
             It overrides --site-geometry-column",
        )
        .needs(Need::Existing),
    OptionSpec::new("existing_crs", EXISTING, System, "SYSTEM", ALL)
        .help(
            "The coordinate system of --existing if that file declares none, such as EPSG:2263. It \
             overrides --site-crs",
        )
        .needs(Need::Existing),
    OptionSpec::new("existing_layer", EXISTING, Text, "NAME", ALL)
        .help("The sheet or layer to read from the --existing file")
        .needs(Need::Existing),
];
