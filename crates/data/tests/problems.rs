//! From settings to problems: units and degrees, candidates, existing sites, costs, and settings
//! that do not fit.

mod common;

use common::{assert_refused, read, read_files, settings};
use coverlab_data::{Instance, Settings};
use coverlab_solver::{Customer, Geometry, ProblemKind, Site};

const PLANE: &str = "id,x,y,demand\na,0,0,5\nb,30,40,7\n";
const GLOBE: &str = "id,lat,lon,demand\na,40.71,-74.01,5\nb,40.72,-74.01,7\n";
const FAR: f64 = f64::INFINITY;

/// The distance from each site to each customer.
fn distances(instance: &Instance) -> Vec<Vec<f64>> {
    let territory = instance.problem.territory().unwrap();
    let from = |site| {
        (0..2)
            .map(|at| territory.distance(Site::new(site), Customer::new(at)))
            .collect()
    };
    (0..territory.sites().ids().len()).map(from).collect()
}

fn site_ids(instance: &Instance) -> (Vec<&str>, Vec<&str>) {
    let territory = instance.problem.territory().unwrap();
    let ids: Vec<_> = territory.sites().ids().iter().map(String::as_str).collect();
    let existing = territory
        .existing()
        .iter()
        .map(|site| ids[site.index()])
        .collect();
    (ids, existing)
}

/// Reads `customers` with a second file as the setting `key`.
fn read_with(customers: &str, key: &str, other: &str) -> Result<Instance, String> {
    read_files(
        &[("a.csv", customers.as_bytes()), ("b.csv", other.as_bytes())],
        &format!("facilities=2 radius=100 {key}=b.csv"),
    )
}

#[test]
fn degrees_give_great_circles_and_radii_take_units() {
    for (radius, metres) in [
        ("800", 800.0),
        ("800m", 800.0),
        ("1.1KM", 1100.0),
        ("2mi", 3218.688),
        ("500ft", 152.4),
        ("1e3", 1e3),
    ] {
        let instance = read(GLOBE, &format!("facilities=1 radius={radius}")).unwrap();
        assert_eq!(instance.problem.covering().unwrap().radius(), metres);
        assert!((distances(&instance)[0][1] - 1111.9508).abs() < 1e-3);
    }
    let other = read(GLOBE, "facilities=1 radius=2 sphere=6378.1km").unwrap();
    assert_eq!(
        other.problem.territory().unwrap().geometry(),
        &Geometry::Sphere(6_378_100.0)
    );
    assert_eq!(
        other.warnings,
        [other.warnings[0].split(": ").next().unwrap().to_owned()
            + ": no site reaches another place within the radius of 2 m; for kilometres, write \
               `--radius 2km`"]
    );
}

#[test]
fn swapped_columns_are_noticed() {
    let words = "facilities=1 radius=800";
    assert_refused(
        read("lat,lon\n139.7,35.6\n", words),
        "a.csv:2: latitude 139.7, longitude 35.6 is not on the globe; the two",
    );
    let swapped = GLOBE.replace("lat,lon", "lon,lat");
    assert_refused(read(&swapped, words), "seem to be swapped");
    let fixed = read(&swapped, &format!("{words} lat_column=lon lon_column=lat")).unwrap();
    assert_eq!(fixed.problem, read(GLOBE, words).unwrap().problem);
    assert_refused(
        read_with(
            "lat,lon\n48.8,2.3\n48.9,2.4\n",
            "candidates",
            "lat,lon\n48.8,2.4\n2.3,48.8\n",
        ),
        "b.csv:3: latitude and",
    );
}

#[test]
fn degrees_given_as_x_and_y_are_noticed() {
    let disguised = GLOBE.replace("lat,lon", "y,x");
    assert_refused(
        read(&disguised, "facilities=1 radius=800"),
        "x and y look like degrees",
    );
    assert!(
        read(&disguised, "facilities=1 radius=0.001")
            .unwrap()
            .warnings[0]
            .contains("look like degrees")
    );
    let [plane, globe] = ["true", "false"].map(|planar| {
        read(
            &disguised,
            &format!("facilities=1 radius=800 planar={planar}"),
        )
        .unwrap()
    });
    assert_eq!(
        plane.problem.territory().unwrap().geometry(),
        &Geometry::Plane
    );
    assert_eq!(
        globe.problem,
        read(GLOBE, "facilities=1 radius=800").unwrap().problem
    );
    assert_eq!(
        read("x,y,w\n0.5,0.25,1\n3.25,4.75,1\n", "facilities=1 radius=9")
            .unwrap()
            .warnings,
        [""; 0]
    );
}

#[test]
fn candidates_have_their_own_places_or_name_customers() {
    let own = read_with(
        PLANE,
        "candidates",
        "Sites\nname,y,x,Existing\nS1,0,30,\nS2,40,0,yes\n",
    )
    .unwrap();
    assert_eq!(
        (site_ids(&own), distances(&own)),
        (
            (vec!["S1", "S2"], vec!["S2"]),
            vec![vec![30.0, 40.0], vec![40.0, 30.0]]
        )
    );
    assert_eq!(
        distances(&read_with(PLANE, "candidates", "b\na\n").unwrap()),
        [[50.0, 0.0], [0.0, 50.0]]
    );
    assert_refused(
        read_with(PLANE, "candidates", "id\nb\nc\n"),
        "b.csv:3: `c` has no coordinates",
    );
    assert_refused(
        read_with(PLANE, "candidates", GLOBE),
        "the sites are in degrees, but the customers are in plane",
    );
    assert_refused(
        read_with(PLANE, "candidates", "b\n"),
        "2 facilities cannot open on 1 candidate sites",
    );
}

#[test]
fn existing_sites_are_found_or_added() {
    for (existing, sites, kept) in [
        ("b\n", &["a", "b"][..], &["b"][..]),
        ("id,opened\nb,1999\n", &["a", "b"], &["b"]),
        (
            "x,y\n30,40\n1,1\n",
            &["a", "b", "existing-2"],
            &["b", "existing-2"],
        ),
        (
            "id,x,y\na,9,9\nOld clinic,1,1\n",
            &["a", "b", "existing-a", "Old clinic"],
            &["existing-a", "Old clinic"],
        ),
    ] {
        assert_eq!(
            site_ids(&read_with(PLANE, "existing", existing).unwrap()),
            (sites.to_vec(), kept.to_vec())
        );
    }
    let marked = "id,x,y,demand,fixed\na,0,0,5,0\nb,30,40,7,TRUE\n";
    assert_eq!(
        site_ids(&read(marked, "facilities=1 radius=9").unwrap()).1,
        ["b"]
    );
    assert_refused(
        read(marked.replace("TRUE", "soon"), "facilities=1 radius=9"),
        "a.csv:3: `soon` in `fixed` is not yes or no",
    );
    assert_refused(
        read_with(&PLANE.replace("b,", "José,"), "existing", "jose\n"),
        "the most similar id is `José`",
    );
    assert_refused(
        read_with(PLANE, "existing", "id\nz\n"),
        "b.csv:2: no site has the id `z`",
    );
    assert_refused(
        read_with(PLANE, "existing", "x,y\n1,1\n2,2\n3,3\n"),
        "3 sites exist already",
    );
}

#[test]
fn costs_come_as_rows_or_as_a_matrix() {
    let customers = "id,population\na,5\nb,7\n";
    for costs in [
        "origin,destination,minutes\na,a,0\nb,b,0\na,b,12.5\n",
        "Drive times\nto;from;travel_time_min\na;a;0\nb;a;12,5\nb;b;0\na;b;\n",
        ",b,a\na,12.5,0\nb,0,\n",
        "Minutes, by car\nfrom/to,a,b\nb,inf,0\na,0,12.5\n",
        "id,a,b\na,0,12.5\nb,NA,0\n",
    ] {
        let instance = read_with(customers, "costs", costs).unwrap();
        assert_eq!(
            (distances(&instance), instance.warnings),
            (vec![vec![0.0, FAR], vec![12.5, 0.0]], vec![]),
            "{costs}"
        );
    }
    for costs in [
        ",S1,S2\na,1,2\nb,,3\n",
        ",a,b\nS1,1,\nS2,2,3\n",
        "from,to,cost\nS1,a,1\nS2,a,2\nS2,b,3\n",
    ] {
        let instance = read_with(PLANE, "costs", costs).unwrap();
        assert_eq!(
            (site_ids(&instance).0, distances(&instance)),
            (vec!["S1", "S2"], vec![vec![1.0, FAR], vec![2.0, 3.0]]),
            "{costs}"
        );
    }
    assert!(
        read_with(PLANE, "costs", "from,to,cost\na,b,1\n")
            .unwrap()
            .warnings[0]
            .contains("2 places have no cost to themselves")
    );
}

#[test]
fn ids_that_look_the_same_match_across_files_and_keep_their_spelling() {
    let spellings = ["São José", "Sa\u{303}o Jose\u{301}", "São\u{a0}José"];
    for (own, other) in spellings
        .iter()
        .flat_map(|own| spellings.map(|other| (own, other)))
    {
        let (customers, costs) = (
            format!("id,demand\n{own},5\nb,1\n"),
            format!(",{other}\n{other},2\n"),
        );
        let instance = read_with(&customers, "costs", &costs).unwrap();
        assert_eq!(
            (site_ids(&instance).0, distances(&instance)[0][0]),
            (vec![*own, "b"], 2.0)
        );
    }
}

#[test]
fn bad_costs_are_refused_with_their_line() {
    for (costs, expected) in [
        (
            "from,to,cost\na,b,1\nc,b,1\nb,d,1\n",
            "b.csv:3: no customer has the id `c`",
        ),
        (
            "from,to,cost\na,b,1\nb,B,1\n",
            "b.csv:3: no site has the id `B`",
        ),
        (
            "from,to,cost\na,b,1\nb,b,0\na,b,2\n",
            "b.csv:4: the cost from `a` to `b` is repeated; it is also on line 2",
        ),
        ("a,b\na,0,1\nb,1,0\n", "b.csv:2: a matrix starts with a row"),
        (
            "from,to,cost\na,b,1\n,b,1\n",
            "b.csv:3: the id of the customer is missing",
        ),
        (",a,b\na,0,-1\n", "b.csv:2: `-1` in `b` is negative"),
        (
            ",a,b\na,0,far\nb,1,0\n",
            "b.csv:2: `far` in `b` is not a number",
        ),
        (
            "from,to,time,distance\na,b,1,2\n",
            "choose with `--cost-column time` or `--cost-column distance`",
        ),
    ] {
        assert_refused(read_with(PLANE, "costs", costs), expected);
    }
    let files = [("a.csv", PLANE.as_bytes()), ("b.csv", b",a,b\na,0,1\n")];
    assert_refused(
        read_files(&files, "facilities=1 radius=2km costs=b.csv"),
        "in the unit of the costs",
    );
}

#[test]
fn the_problem_follows_from_the_settings() {
    for (words, kind, capacity) in [
        ("facilities=1", ProblemKind::Mclp, None),
        ("problem=ACLP", ProblemKind::Aclp, None),
        ("facilities=1 capacity=6.5", ProblemKind::Pmclap, Some(6.0)),
        (
            "facilities=1 service_rate=96 arrival_factor=0.01 alpha=0.85 queue=0",
            ProblemKind::Pmclap,
            Some(3718.0),
        ),
    ] {
        let problem = read(PLANE, &format!("radius=9 {words}")).unwrap().problem;
        assert_eq!(
            (
                problem.kind(),
                problem.covering().and_then(|covering| covering.capacity())
            ),
            (kind, capacity)
        );
    }
}

#[test]
fn settings_that_do_not_fit_are_refused() {
    for (words, expected) in [
        ("radius=9", "say what to solve"),
        ("facilities=1", "mclp needs `radius`"),
        (
            "problem=aclp facilities=1 radius=9",
            "`facilities` does not apply to aclp",
        ),
        (
            "problem=mclp facilities=1 radius=9 capacity=3",
            "`capacity` does not apply to mclp",
        ),
        (
            "problem=pmclap facilities=1 radius=9",
            "pmclap needs `capacity`",
        ),
        (
            "facilities=1 radius=9 capacity=3 alpha=0.9",
            "leave out `alpha`",
        ),
        ("facilities=1 radius=9 queue=1 wait=30", "not both"),
        (
            "facilities=1 radius=9 queue=1 service_rate=9 arrival_factor=1",
            "needs `alpha`",
        ),
        ("facilities=1 threshold=1 reach=5", "cmclp needs a network"),
        (
            "facilities=1 radius=9 sphere=5km",
            "`sphere` applies only to latitudes",
        ),
    ] {
        assert_refused(read(PLANE, words), expected);
    }
}

#[test]
fn each_value_is_checked_as_it_is_set() {
    let refusal = |key, value| settings("").set(key, value).unwrap_err();
    assert_eq!(
        refusal("facilites", "3"),
        "unknown option `facilites`; did you mean `facilities`?"
    );
    for key in Settings::KEYS {
        assert!(refusal(key, " ").starts_with(&format!("`{key}` must be ")));
    }
    let bad = [
        "facilities=0",
        "facilities=2.5",
        "radius=-1",
        "radius=1,5km",
        "radius=9%",
        "radius=NaN",
        "alpha=90",
        "reach=0%",
        "wait=inf",
    ];
    for (key, value) in bad.map(|pair| pair.split_once('=').unwrap()) {
        assert!(refusal(key, value).ends_with(&format!("not `{value}`")));
    }
}
