//! The curve of an objective over a range of the number of sites, of the budget or of the radius.

use super::curves::{self, Curve, Panel};
use super::{Axis, Canvas, Pen, Point};
use crate::Error;

/// A curve whose axes fit its points.
pub struct RangePlot<'a> {
    /// The title of the plot.
    pub title: &'a str,
    /// The title of the level axis, and whether its values are whole numbers.
    pub x: (&'a str, bool),
    /// The same for the upright axis.
    pub y: (&'a str, bool),
    /// The best objective that was found at each value of the range.
    pub found: Vec<(f64, f64)>,
    /// The name of the bound, and its points.
    pub bound: (&'a str, Vec<(f64, f64)>),
    /// What the existing sites achieve alone.
    pub before: Vec<(f64, f64)>,
}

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
    against_sites(points, &share, ("Demand served (%)", "upper bound"), title)
}

/// Draws the least radius as an SVG. Each point is a number of sites, its radius, and the lower
/// bound on that if there is one.
pub fn draw_radius_curve(
    points: &[(usize, f64, Option<f64>)],
    unit: Option<&str>,
    title: &str,
) -> Result<String, Error> {
    let label = unit.map_or("Radius".into(), |unit| format!("Radius ({unit})"));
    against_sites(points, &|radius| radius, (&label, "lower bound"), title)
}

/// `height` gives the place of a value on the axis `y`, and `bound` names the line of the bounds.
fn against_sites(
    points: &[(usize, f64, Option<f64>)],
    height: &dyn Fn(f64) -> f64,
    (y, bound): (&str, &str),
    title: &str,
) -> Result<String, Error> {
    let mut points = points.to_vec();
    points.sort_by_key(|point| point.0);
    let (mut found, mut bounds) = (Vec::new(), Vec::new());
    for (sites, objective, bound) in points {
        found.push((sites as f64, height(objective)));
        bounds.extend(bound.map(|bound| (sites as f64, height(bound))));
    }
    let plot = RangePlot {
        title,
        x: ("Sites", true),
        y: (y, false),
        found,
        bound: (bound, bounds),
        before: Vec::new(),
    };
    plot.svg()
}

impl RangePlot<'_> {
    /// The plot as an SVG picture.
    pub fn svg(self) -> Result<String, Error> {
        if self.found.is_empty() {
            return Err(Error::Drawing(
                "a coverage curve needs at least one result".to_owned(),
            ));
        }
        let dots = self.found.len() <= 60;
        let mut lines = Vec::new();
        // The result comes last, so that a line which it meets does not hide it.
        for (name, pen, points) in [
            ("existing sites alone", 2, self.before),
            (self.bound.0, 1, self.bound.1),
            ("best found", 0, self.found),
        ] {
            if !points.is_empty() {
                lines.push(Curve {
                    dots,
                    ..Curve::new(name, Pen::numbered(pen), points)
                });
            }
        }
        let fitted = |(title, is_whole): (&str, bool), value: fn(&Point) -> f64| {
            let values = || lines.iter().flat_map(|line| &line.points).map(value);
            let axis = if is_whole { Axis::whole } else { Axis::linear };
            axis(
                title,
                values().fold(f64::MAX, f64::min),
                values().fold(f64::MIN, f64::max),
            )
        };
        let panel = Panel {
            title: String::new(),
            x: fitted(self.x, |point| point.0),
            y: fitted(self.y, |point| point.1),
            curves: lines,
        };
        curves::draw(Canvas::new(self.title, ""), &[panel])?.to_svg()
    }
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

    #[test]
    fn the_axes_fit_the_points() {
        let svg = draw_coverage_curve(&[(1, 91.0, None), (2, 96.0, None)], 100.0).unwrap();
        assert!(
            svg.contains(">\n93\n<") && !svg.contains(">\n50\n<"),
            "{svg}"
        );
    }
}
