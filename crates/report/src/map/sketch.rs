//! What a map shows: dots, areas, streets, lines and facilities on a plane, with north up.

use std::rc::Rc;

use super::extent::Extent;
use super::streets::Streets;
use crate::plot::{Colour, Point};
use crate::text::grouped;

/// More lines than this would only hide the dots.
pub(super) const MOST_LINES: usize = 20_000;
/// More labels or circles than this would hide each other.
pub(super) const MOST_MARKED: usize = 30;
pub(super) const NEW_SITE: Colour = Colour(255, 214, 10);
/// The places that are left out need a reader's attention, so they get the strongest colour.
pub(super) const UNSERVED: Colour = Colour(215, 25, 28);
pub(super) const SERVED: Colour = Colour(160, 188, 208);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Medium {
    Drawing,
    Page,
}

pub(super) struct Dot {
    pub at: Point,
    pub weight: f64,
    /// Its place among the sketch's classes.
    pub class: usize,
    /// The rings of its area, holes too.
    pub outline: Vec<Vec<Point>>,
    /// On a page, its name, its demand, and then a line for each other column of its row.
    pub details: Vec<String>,
    /// On a page, how the solution treats it.
    pub fate: Option<String>,
}

pub(super) struct Facility {
    pub at: Point,
    pub label: String,
    pub existing: bool,
    /// The radius of its circle, as a share of the sketch's `reach`.
    pub reach_share: f64,
    /// On a page, a line for each fact about it.
    pub details: Vec<String>,
}

/// A unit of length, and how long it is on the plane.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// Empty if the unit has no name.
    pub symbol: &'static str,
    pub size: f64,
}

impl Measure {
    pub(super) fn text(self, count: f64) -> String {
        format!("{} {}", grouped(count), self.symbol)
            .trim_end()
            .into()
    }
}

#[derive(Default)]
pub(super) struct Sketch {
    /// What a page calls it, among several views.
    pub name: String,
    pub classes: Vec<(&'static str, Colour)>,
    pub dots: Vec<Dot>,
    /// Whether the dots are the cells of a raster, which are drawn as their outlines alone.
    pub has_cells: bool,
    pub streets: Rc<Streets>,
    pub facilities: Vec<Facility>,
    /// The existing sites that the solution closes.
    pub closed: Vec<Facility>,
    pub lines: Vec<[Point; 2]>,
    pub line_colour: Option<Colour>,
    /// The radius of the largest circle around a facility, in the `measure`.
    pub reach: Option<f64>,
    /// Whether each facility has a radius of its own.
    pub has_site_radii: bool,
    /// None unless the map is to scale.
    pub measure: Option<Measure>,
    /// Whether the plane is Web Mercator, on which a measure holds at the equator and grows towards
    /// the poles.
    pub is_mercator: bool,
    pub remark: String,
}

impl Sketch {
    /// The part of the plane to show.
    pub(super) fn extent(&self) -> Extent {
        let mut places: Vec<Point> = self.dots.iter().map(|dot| dot.at).collect();
        let rings = self.dots.iter().flat_map(|dot| &dot.outline);
        for ring in rings.filter(|ring| !ring.is_empty()) {
            let around = Extent::around(ring.iter().copied());
            places.extend([around.low, around.high]);
        }
        Extent::of(
            places,
            self.facilities
                .iter()
                .chain(&self.closed)
                .map(|facility| facility.at),
        )
    }

    pub(super) fn line_colour(&self) -> Colour {
        self.line_colour.unwrap_or(Colour(180, 180, 180))
    }

    /// The radius of the circles on the plane, with their name in a legend.
    pub(super) fn ring(&self) -> Option<(f64, String)> {
        let (reach, measure) = self.reach.filter(|&reach| reach > 0.0).zip(self.measure)?;
        let name = if self.has_site_radii {
            "the site's own radius".into()
        } else {
            format!("radius {}", measure.text(reach))
        };
        Some((reach * measure.size, name))
    }

    /// Whether a facility gets its circle. Among many existing sites, only the new ones do.
    pub(super) fn has_ring(&self, facility: &Facility) -> bool {
        !facility.existing || self.facilities.len() <= MOST_MARKED
    }

    /// The classes that some dot of the `sketches` has.
    pub(super) fn used_classes(sketches: &[Self]) -> Vec<(&'static str, Colour)> {
        let (classes, dots) = (&sketches[0].classes, || {
            sketches.iter().flat_map(|it| &it.dots)
        });
        let is_used = |class: &usize| dots().any(|dot| dot.class == *class);
        (0..classes.len())
            .filter(is_used)
            .map(|class| classes[class])
            .collect()
    }

    /// What a legend calls new sites, existing ones and closed ones, if the `sketches` have any.
    pub(super) fn site_names(sketches: &[Self]) -> [Option<&'static str>; 3] {
        let facilities = || sketches.iter().flat_map(|it| &it.facilities);
        let [has_new, has_existing] =
            [false, true].map(|kind| facilities().any(|it| it.existing == kind));
        let has_closed = sketches.iter().any(|it| !it.closed.is_empty());
        [
            has_new.then_some(if has_existing || has_closed {
                "new site"
            } else {
                "site"
            }),
            has_existing.then_some("existing site"),
            has_closed.then_some("closed site"),
        ]
    }

    /// The size of each dot by its weight: its radius in pixels, or for a cell the strength of its
    /// colour, from 0 to 1.
    pub(super) fn dot_sizes(&self) -> Vec<f64> {
        let heaviest = self
            .dots
            .iter()
            .map(|dot| dot.weight)
            .fold(f64::MIN_POSITIVE, f64::max);
        let largest = (220.0 / (self.dots.len() as f64).sqrt()).clamp(1.2, 7.0);
        let size = |dot: &Dot| {
            let share = (dot.weight / heaviest).sqrt();
            if self.has_cells {
                0.3 + 0.6 * share
            } else {
                (largest * share.max(0.4)).max(1.2)
            }
        };
        self.dots.iter().map(size).collect()
    }
}
