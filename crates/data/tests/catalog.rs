//! The catalog's names and published values, its stand-ins, and the generators.

mod common;

use common::{CATALOG, offline_library, read, read_files, settings};
use coverlab_data::{Access, Catalog, GraphRecipe, Library, PointRecipe, Settings};
use coverlab_solver::{Customer, Site};

#[test]
fn globs_select_instances_by_name() {
    let globs = [
        "30_*",
        "324_*",
        "818_*",
        "mclp_*",
        "aclp_SJC*",
        "aclp_random20_*",
        "cmclp_pmed1_*",
        "cmclp_n*",
        "SJC818",
    ];
    assert_eq!(
        globs.map(|glob| CATALOG.matching(glob).len()),
        [26, 24, 24, 42, 8, 20, 3, 3645, 1]
    );
    assert_eq!(CATALOG.matching("cmclp_n200_*_t1.0_u40").len(), 45);
    assert_eq!(
        CATALOG.nearest_name("324_10_0_0_855"),
        Some("324_10_0_0_85")
    );
    assert_eq!(CATALOG.nearest_name("something else"), None);
}

#[test]
fn every_instance_can_be_posed_on_its_stand_in_or_recipe() {
    let mut library = offline_library();
    library.allow_stand_ins(true);
    for entry in CATALOG
        .entries()
        .iter()
        .filter(|entry| entry.problem.is_some())
    {
        let instance = library.named(&entry.name, &Settings::default()).unwrap();
        assert_eq!(instance.tags.get("problem"), entry.problem.as_ref());
        assert_eq!(instance.stand_in, entry.file.is_some());
        assert_eq!(
            instance.name,
            format!(
                "{}{}",
                if instance.stand_in { "stand-in-" } else { "" },
                entry.name
            )
        );
        assert_eq!(
            (
                instance.published.len(),
                instance.best_known,
                instance.credit
            ),
            (0, None, None)
        );
    }
    for entry in CATALOG
        .entries()
        .iter()
        .filter(|entry| entry.problem.is_none())
    {
        assert_eq!(
            library
                .named(&entry.name, &settings("facilities=3 radius=40"))
                .unwrap()
                .tags["problem"],
            "mclp"
        );
    }
}

#[test]
fn a_stand_in_is_given_only_when_allowed() {
    let mut library = offline_library();
    let error = library
        .named("324_20_1_49_90", &Settings::default())
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with("Q_MCLP_324.txt: ") && error.contains("COVERLAB_DATA"),
        "{error}"
    );
    library.allow_stand_ins(true);
    let instance = library
        .named("324_20_1_49_90", &Settings::default())
        .unwrap();
    assert_eq!(
        instance.problem.covering().unwrap().capacity(),
        Some(2833.0)
    );
    assert_eq!(
        ["network", "nodes", "facilities", "radius"].map(|tag| &*instance.tags[tag]),
        ["324", "324", "20", "250"]
    );
    let other = library
        .named("324_10_0_0_85", &Settings::default())
        .unwrap();
    assert!(std::ptr::eq(
        instance.problem.territory().unwrap(),
        other.problem.territory().unwrap()
    ));
}

#[test]
fn a_generated_graph_is_tagged_by_its_recipe() {
    let instance = offline_library()
        .named("cmclp_n60_d7_g2_p4_t1.0_u30", &Settings::default())
        .unwrap();
    let tags =
        ["nodes", "degree", "facilities", "threshold", "reach"].map(|tag| &*instance.tags[tag]);
    assert_eq!(tags, ["60", "7", "4", "1.0", "30%"]);
    let problem = instance.problem.cooperative().unwrap();
    assert_eq!(problem.reach(), 0.3 * problem.network().diameter().unwrap());
}

fn small_library() -> Library {
    let yaml = "
networks:
  - {name: dots, about: dots, points: {points: 9, radius: 5, in_range: 3, demand: [1, 9], seed: 1}}
families:
  - name: dots_{facilities}
    network: dots
    settings: {problem: pmclap, radius: 5, service_rate: 96, arrival_factor: 1, alpha: 0.9, wait: 49}
    axes: [{keys: [facilities], rows: [[2]]}]
";
    let published = "instance,method,source,best,mean,stdev,seconds,status,note
dots_2,a,x,30,,,,,\ndots_2,b,x,99,,,,misprint,too high\ndots_2,c,x,40,,,,disputed,\ndots_2,d,x,20,,,,,\n";
    Library::with_access(
        Catalog::parse(yaml, &[published]).unwrap(),
        Access::default(),
    )
}

#[test]
fn misprints_and_disputed_values_are_not_the_best_known() {
    let instance = small_library()
        .named("dots_2", &settings("radius=5.0"))
        .unwrap();
    assert_eq!(
        (&*instance.name, instance.best_known),
        ("dots_2", Some(30.0))
    );
    assert_eq!(
        instance
            .published
            .iter()
            .map(|row| row.disputed)
            .collect::<Vec<_>>(),
        [false, false, true, false]
    );
}

#[test]
fn an_override_changes_the_name_and_drops_the_published_values() {
    for words in [
        "radius=6",
        "queue=1",
        "capacity=12",
        "problem=mclp",
        "problem=aclp",
    ] {
        let instance = small_library().named("dots_2", &settings(words)).unwrap();
        assert_eq!(
            (instance.name, instance.best_known, instance.published),
            (format!("dots_2_{words}"), None, vec![])
        );
    }
}

#[test]
fn generated_points_have_the_density_asked_for() {
    let recipe = PointRecipe {
        points: 2000,
        radius: 300.0,
        in_range: 140.0,
        demand: (1, 9),
        mean_demand: None,
        seed: 3,
    };
    let text = recipe.generate().unwrap();
    assert_ne!(
        text,
        PointRecipe {
            seed: 4,
            ..recipe.clone()
        }
        .generate()
        .unwrap()
    );
    let instance = read(text, "facilities=1 radius=300").unwrap();
    let territory = instance.problem.territory().unwrap();
    let pairs = (0..2000 * 2000)
        .filter(|at| territory.distance(Site::new(at / 2000), Customer::new(at % 2000)) <= 300.0);
    assert!((135..=145).contains(&(pairs.count() / 2000)));
    assert!(
        PointRecipe {
            points: usize::MAX,
            ..recipe
        }
        .generate()
        .is_err()
    );
}

#[test]
fn a_generated_graph_is_connected_and_equals_the_catalogs() {
    let files = GraphRecipe {
        nodes: 40,
        degree: 5,
        seed: 2,
    }
    .generate()
    .unwrap();
    let files = [
        ("edges.csv", files.edges.as_bytes()),
        ("nodes.csv", files.nodes.as_bytes()),
    ];
    let problem = read_files(
        &files,
        "nodes=nodes.csv facilities=3 threshold=0.6 reach=25%",
    )
    .unwrap()
    .problem;
    let network = problem.cooperative().unwrap().network();
    assert_eq!(
        (
            network.edges().len(),
            network.costs_within(&[Site::new(0)], 1e9).unwrap().len()
        ),
        (100, 40)
    );
    assert_eq!(
        problem,
        offline_library()
            .named("cmclp_n40_d5_g2_p3_t0.6_u25", &Settings::default())
            .unwrap()
            .problem
    );
    assert!(
        GraphRecipe {
            nodes: 5,
            degree: 5,
            seed: 1
        }
        .generate()
        .is_err()
    );
}
