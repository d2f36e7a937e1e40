//! Maps of small solutions that are built by hand.

use coverlab_solver::{
    Customer, Demands, Edge, Geometry, Network, Places, Position, Site, Territory,
};

use super::*;

fn territory(points: &[[f64; 2]], geometry: Geometry) -> Territory {
    let demands = Demands::new(&vec![10.0; points.len()]).unwrap();
    Territory::new(
        Places::numbered(points.to_vec()).unwrap(),
        demands,
        geometry,
    )
    .unwrap()
}

fn unplaced(count: usize) -> (Places, Demands) {
    let ids = (0..count).map(|index| format!("<{index}>")).collect();
    (
        Places::new(ids, None).unwrap(),
        Demands::new(&vec![1.0; count]).unwrap(),
    )
}

fn sites(indices: &[usize]) -> Solution {
    Solution::Sites(indices.iter().map(|&index| Site::new(index)).collect())
}

#[track_caller]
fn check(problem: &Problem, solution: &Solution, expected: &[&str]) {
    let svg = draw_map(problem, solution, "a & b").unwrap();
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    for text in expected.iter().chain(&["a &amp; b"]) {
        assert!(svg.contains(text), "{text} is not in {svg}");
    }
}

#[test]
fn a_capacitated_map_tells_lack_of_room_from_lack_of_reach() {
    let problem = Problem::pmclap(
        territory(&[[0.0, 0.0], [1.0, 0.0], [9.0, 0.0]], Geometry::Plane),
        1,
        2.0,
        10.0,
    )
    .unwrap();
    let solution = Solution::Allocation {
        sites: vec![Site::new(0)],
        assignment: vec![Some(Site::new(0)), None, None],
    };
    check(
        &problem,
        &solution,
        &[
            "1 site, for a demand of 10 out of 30 (33.3%)",
            "in range, no capacity left",
            "out of reach",
            "radius 2",
        ],
    );
}

#[test]
fn a_single_point_can_be_drawn() {
    let problem = Problem::mclp(territory(&[[3.0, 3.0]], Geometry::Plane), 1, 2.0).unwrap();
    check(&problem, &sites(&[0]), &["(100.0%)"]);
}

#[test]
fn a_region_across_the_date_line_stays_in_one_piece() {
    let points = [[179.99, 0.0], [-179.99, 0.0]];
    for (medium, metres) in [(Medium::Drawing, 2223.9), (Medium::Page, 2226.4)] {
        let projection = projection::Projection::new(&points, Some(&Geometry::EARTH), None, medium);
        let [west, east] = points.map(|point| projection.place(point).unwrap().0);
        assert!((east - west - metres).abs() < 0.1);
    }
}

#[test]
fn a_map_is_to_the_scale_of_the_problems_own_sphere() {
    let (points, unit_sphere) = ([[10.0, 0.0], [11.0, 0.0]], Geometry::Sphere(1.0));
    let projection =
        projection::Projection::new(&points, Some(&unit_sphere), None, Medium::Drawing);
    let [west, east] = points.map(|point| projection.place(point).unwrap().0);
    assert!(((east - west) / projection.measure.unwrap().size - 1_f64.to_radians()).abs() < 1e-12);
}

#[test]
fn an_outlier_does_not_set_the_frame() {
    let mut points: Vec<_> = (0..30)
        .map(|at| [5000.0 + f64::from(at % 6), 5000.0 + f64::from(at / 6)])
        .collect();
    points.push([0.0, 0.0]);
    let problem = Problem::mclp(territory(&points, Geometry::Plane), 2, 2.0).unwrap();
    check(
        &problem,
        &sites(&[14, 30]),
        &["1 place and 1 site", ">\n1\n<"],
    );
}

#[test]
fn an_anti_covering_map_shows_the_candidates() {
    let problem = Problem::aclp(
        territory(&[[0.0, 0.0], [1.0, 0.0], [5.0, 5.0]], Geometry::Plane),
        2.0,
    )
    .unwrap();
    check(
        &problem,
        &sites(&[0, 2]),
        &["2 sites, for a demand of 20 out of 30", "candidate"],
    );
}

#[test]
fn travel_times_without_coordinates_are_laid_out() {
    let (places, demands) = unplaced(3);
    let costs = Geometry::Costs(vec![(Site::new(0), Customer::new(1), 4.0)]);
    let problem = Problem::mclp(Territory::new(places, demands, costs).unwrap(), 1, 5.0).unwrap();
    check(
        &problem,
        &sites(&[0]),
        &["have no coordinates", "&lt;0&gt;"],
    );
}

#[test]
fn a_facility_on_an_edge_is_named_by_its_ends() {
    let (places, weights) = unplaced(3);
    let edges = [(0, 1, 2.0), (1, 2, 9.0)].map(|(from, to, length)| Edge {
        from: Site::new(from),
        to: Site::new(to),
        length,
    });
    let problem = Problem::cmclp(
        Network::new(places, weights, edges.to_vec()).unwrap(),
        1,
        0.5,
        4.0,
    )
    .unwrap();
    let solution = Solution::Positions(vec![Position {
        from: Site::new(0),
        to: Site::new(1),
        t: 0.5,
    }]);
    check(
        &problem,
        &solution,
        &["2 out of 3", "not covered", "&lt;0&gt;–&lt;1&gt;"],
    );
}

#[test]
fn a_solution_of_another_problem_is_refused() {
    let problem = Problem::mclp(territory(&[[0.0, 0.0]], Geometry::Plane), 1, 2.0).unwrap();
    assert!(matches!(
        draw_map(&problem, &sites(&[7]), ""),
        Err(Error::Drawing(_))
    ));
}
