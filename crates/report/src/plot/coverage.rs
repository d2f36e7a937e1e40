//! The curves of coverage, and of the least radius, against the number of sites.

use super::curves::{self, Curve, Panel};
use super::{Axis, Canvas, Pen, Point};
use crate::Error;

/// Draws the share of `total_demand` served as an SVG. Each point is a number of sites, its
/// objective, and its upper bound if there is one.
pub fn draw_coverage_curve(
    points: &[(usize, f64, Option<f64>)],
    total_demand: f64,
) -> Result<String, Error> {
    draw_titled_coverage_curve(
        points,
        total_demand,
        "Demand served against the number of sites",
    )
}

/// The same as [`draw_coverage_curve`], under a title of one's own.
pub fn draw_titled_coverage_curve(
    points: &[(usize, f64, Option<f64>)],
    total_demand: f64,
    title: &str,
) -> Result<String, Error> {
    let share = |value: f64| {
        if total_demand > 0.0 {
            100.0 * value / total_demand
        } else {
            0.0
        }
    };
    let axis = Axis::linear("Demand served (%)", 0.0, 100.0);
    draw_curve(points, &share, (axis, "upper bound"), title)
}

/// Draws the least radius as an SVG. Each point is a number of sites, its radius, and the lower
/// bound on that if there is one.
pub fn draw_radius_curve(
    points: &[(usize, f64, Option<f64>)],
    unit: Option<&str>,
    title: &str,
) -> Result<String, Error> {
    let label = unit.map_or("Radius".into(), |unit| format!("Radius ({unit})"));
    let longest = points.iter().map(|point| point.1).fold(0.0, f64::max);
    let axis = Axis::linear(&label, 0.0, if longest > 0.0 { longest } else { 1.0 });
    draw_curve(points, &|radius| radius, (axis, "lower bound"), title)
}

/// `height` gives the place of a value on the axis `y`, and `bound` names the line of the bounds.
fn draw_curve(
    points: &[(usize, f64, Option<f64>)],
    height: &dyn Fn(f64) -> f64,
    (y, bound): (Axis, &str),
    title: &str,
) -> Result<String, Error> {
    let mut points = points.to_vec();
    points.sort_by_key(|point| point.0);
    let (Some(first), Some(last)) = (points.first(), points.last()) else {
        return Err(Error::Drawing(
            "a coverage curve needs at least one result".to_owned(),
        ));
    };
    let share = |sites: usize, value: f64| (sites as f64, height(value));
    let served: Vec<Point> = points
        .iter()
        .map(|&(sites, objective, _)| share(sites, objective))
        .collect();
    let bounds: Vec<Point> = points
        .iter()
        .filter_map(|&(sites, _, bound)| Some(share(sites, bound?)))
        .collect();
    let (dots, mut lines) = (served.len() <= 60, Vec::new());
    // The bound comes first, so that it does not hide a result that meets it.
    if !bounds.is_empty() {
        lines.push(Curve {
            dots,
            ..Curve::new(bound, Pen::numbered(1), bounds)
        });
    }
    lines.push(Curve {
        dots,
        ..Curve::new("best found", Pen::numbered(0), served)
    });
    let x = Axis::whole("Sites", first.0 as f64, last.0 as f64);
    let canvas = Canvas::new(title, "");
    curves::draw(
        canvas,
        &[Panel {
            title: String::new(),
            curves: lines,
            x,
            y,
        }],
    )?
    .to_svg()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_has_whole_ticks_and_shows_a_bound_only_if_there_is_one() {
        let svg =
            draw_coverage_curve(&[(2, 70.0, Some(80.0)), (1, 40.0, Some(40.0))], 100.0).unwrap();
        assert!(
            svg.contains("upper bound") && svg.contains(">\n2\n<") && !svg.contains(">\n1.2\n<")
        );
        assert!(
            !draw_coverage_curve(&[(1, 0.0, None)], 0.0)
                .unwrap()
                .contains("upper bound")
        );
        assert!(draw_coverage_curve(&[], 1.0).is_err());
    }
}
