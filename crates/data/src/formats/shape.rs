//! The geometry of a feature, as far as it gives a place or a street: a point, an area with its
//! centroid, or lines.

use geozero::error::GeozeroError;
use geozero::{GeomProcessor, GeozeroGeometry};

type Point = [f64; 2];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Point(Point),
    Area(Box<Area>),
    Lines(Box<[Vec<Point>]>),
    Missing,
    /// With the reason why it is no place.
    Other(&'static str),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Area {
    centroid: Point,
    /// Outlines and holes alike.
    rings: Vec<Vec<Point>>,
}

pub(super) struct Ring {
    pub(super) points: Vec<Point>,
    pub(super) is_hole: bool,
}

impl Shape {
    pub(super) const COMPLEX: Self = Self::Other(
        "the geometry is a collection, not a plain point or area; `ogr2ogr -nlt MULTIPOLYGON \
         out.gpkg FILE` turns a collection of areas into one",
    );
    const CURVE: Self = Self::Other(
        "the geometry is a curve; make plain areas with `ogr2ogr -nlt CONVERT_TO_LINEAR out.gpkg \
         FILE`",
    );
    pub(super) const DAMAGED: Self = Self::Other("the geometry cannot be read");

    pub(super) fn of_points(points: &[Point]) -> Self {
        match points {
            [] => Self::Missing,
            // That is how the binary formats write an empty point.
            [[x, y]] if x.is_nan() && y.is_nan() => Self::Missing,
            [only] => Self::Point(*only),
            _ => Self::Other("the geometry is several points, not one"),
        }
    }

    pub(super) fn of_rings(mut rings: Vec<Ring>) -> Self {
        rings.retain(|ring| !ring.points.is_empty());
        if rings.is_empty() {
            return Self::Missing;
        }
        let centroid = centroid(&rings);
        Self::Area(Box::new(Area {
            centroid,
            rings: rings.into_iter().map(|ring| ring.points).collect(),
        }))
    }

    pub(super) fn of_lines(lines: impl IntoIterator<Item = Vec<Point>>) -> Self {
        let lines: Box<[_]> = lines.into_iter().filter(|line| !line.is_empty()).collect();
        if lines.is_empty() {
            return Self::Missing;
        }
        Self::Lines(lines)
    }

    /// Reads well-known text, such as `POINT (1 2)`, or the hexadecimal form that PostGIS prints.
    pub(crate) fn of_text(text: &str) -> Self {
        // The parser recurses into collections without a limit.
        if text
            .get(..8)
            .is_some_and(|start| start.eq_ignore_ascii_case("geometry"))
        {
            return Self::COMPLEX;
        }
        if let Some(bytes) = hexadecimal(text) {
            return Self::collect(&geozero::wkb::Ewkb(bytes));
        }
        let text = text.replace('\u{a0}', " ");
        let shape = Self::collect(&geozero::wkt::Wkt(&text));
        match with_dimensions(&text) {
            Some(tagged) if shape == Self::DAMAGED => Self::collect(&geozero::wkt::Wkt(tagged)),
            _ => shape,
        }
    }

    /// Splits a cell into the code of its system, if it states one as PostGIS does, and its
    /// geometry. `SRID=4326;POINT(1 2)` has the code 4326.
    pub(crate) fn split_code(cell: &str) -> (Option<String>, &str) {
        const HAS_CODE: u32 = 0x2000_0000;
        let (code, text) = match cell
            .strip_prefix("SRID=")
            .and_then(|rest| rest.split_once(';'))
        {
            Some((code, text)) => (Some(code.to_owned()), text),
            None => {
                let code = hexadecimal(cell).and_then(|bytes| {
                    let word = |at: usize| {
                        let word = [bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]];
                        if bytes[0] == 0 {
                            u32::from_be_bytes(word)
                        } else {
                            u32::from_le_bytes(word)
                        }
                    };
                    (word(1) & HAS_CODE != 0).then(|| word(5).to_string())
                });
                (code, cell)
            }
        };
        (code.filter(|code| code != "0"), text)
    }

    pub(super) fn of_geopackage(blob: &[u8]) -> Self {
        Self::collect(&geozero::wkb::GpkgWkb(blob))
    }

    /// Reads well-known binary. No bytes are no geometry.
    pub(super) fn of_binary(bytes: &[u8]) -> Self {
        if bytes.is_empty() {
            return Self::Missing;
        }
        Self::collect(&geozero::wkb::Wkb(bytes))
    }

    fn collect(geometry: &impl GeozeroGeometry) -> Self {
        let mut collector = Collector::default();
        match (geometry.process_geom(&mut collector), collector.refused) {
            (_, Some(shape)) => shape,
            (Err(_), None) => Self::DAMAGED,
            (Ok(()), None) if collector.rings.is_empty() => Self::of_points(&collector.points),
            (Ok(()), None) if collector.in_polygon => Self::of_rings(collector.rings),
            (Ok(()), None) => Self::of_lines(collector.rings.into_iter().map(|line| line.points)),
        }
    }

    pub(crate) fn is_place(&self) -> bool {
        self.centre().is_ok()
    }

    pub(crate) fn centre(&self) -> Result<Point, &'static str> {
        match self {
            Self::Point(point) => Ok(*point),
            Self::Area(area) => Ok(area.centroid),
            Self::Lines(_) => Err(
                "the geometry is a line, not a point or an area (a layer of streets goes to \
                 `--network`)",
            ),
            Self::Missing => Err("the row has no geometry"),
            Self::Other(reason) => Err(reason),
        }
    }

    pub(crate) fn lines(&self) -> &[Vec<Point>] {
        if let Self::Lines(lines) = self {
            lines
        } else {
            &[]
        }
    }

    pub(crate) fn rings(&self) -> &[Vec<Point>] {
        if let Self::Area(area) = self {
            &area.rings
        } else {
            &[]
        }
    }
}

/// The bytes of well-known binary that is written in hexadecimal.
fn hexadecimal(text: &str) -> Option<Vec<u8>> {
    const POINT_BYTES: usize = 21;
    let starts_with_byte_order = text.starts_with("00") || text.starts_with("01");
    (starts_with_byte_order && text.len() >= 2 * POINT_BYTES).then(|| hex::decode(text).ok())?
}

/// PostGIS writes `POINT(1 2 3)` for the standard's `POINT Z (1 2 3)`. This is the standard's form.
fn with_dimensions(text: &str) -> Option<String> {
    let (kind, rest) = text.split_once('(')?;
    let first_point = rest
        .trim_start_matches(['(', ' '])
        .split([',', ')'])
        .next()?;
    let tag = match first_point.split_whitespace().count() {
        3 => "Z",
        4 => "ZM",
        _ => return None,
    };
    Some(format!(
        "{} {tag} ({rest}",
        kind.trim().trim_end_matches('M')
    ))
}

/// The centre of the area, by the shoelace formula; of rings that enclose nothing, the mean of
/// their points.
fn centroid(rings: &[Ring]) -> Point {
    let points = || rings.iter().flat_map(|ring| &ring.points);
    // An area in degrees that is cut at the date line has points at both ends of the map, and none
    // in the middle.
    let is_cut = points().all(|&[x, y]| (90.0..=180.0).contains(&x.abs()) && y.abs() <= 90.0)
        && points().any(|point| point[0] > 170.0)
        && points().any(|point| point[0] < -170.0);
    let joined = |[x, y]: Point| [if is_cut && x < 0.0 { x + 360.0 } else { x }, y];
    // Products of large coordinates would drown a small area.
    let origin = joined(rings[0].points[0]);
    let local = |point: &Point| [0, 1].map(|axis| joined(*point)[axis] - origin[axis]);
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for ring in rings {
        let (mut own_area, mut own_moment) = (0.0, [0.0; 2]);
        for (a, b) in ring
            .points
            .iter()
            .map(local)
            .zip(ring.points.iter().cycle().skip(1).map(local))
        {
            let cross = a[0] * b[1] - b[0] * a[1];
            own_area += cross;
            own_moment = [0, 1].map(|axis| own_moment[axis] + (a[axis] + b[axis]) * cross);
        }
        let sign = if ring.is_hole {
            -own_area.signum()
        } else {
            own_area.signum()
        };
        area += sign * own_area;
        moment = [0, 1].map(|axis| moment[axis] + sign * own_moment[axis]);
    }
    let mean = |axis: usize| {
        points().map(|point| local(point)[axis]).sum::<f64>() / points().count() as f64
    };
    let [x, y] = [0, 1].map(|axis| {
        origin[axis]
            + if area > 0.0 {
                moment[axis] / (3.0 * area)
            } else {
                mean(axis)
            }
    });
    [if is_cut && x > 180.0 { x - 360.0 } else { x }, y].map(crate::units::tidied)
}

#[derive(Default)]
struct Collector {
    points: Vec<Point>,
    /// The rings of a polygon, or else lines.
    rings: Vec<Ring>,
    in_polygon: bool,
    refused: Option<Shape>,
}

type Step = geozero::error::Result<()>;

impl Collector {
    /// Ends the parse, which also keeps it from recursing.
    fn refuse(&mut self, shape: Shape) -> Step {
        self.refused = Some(shape);
        Err(GeozeroError::GeometryFormat)
    }
}

impl GeomProcessor for Collector {
    fn xy(&mut self, x: f64, y: f64, _: usize) -> Step {
        self.rings
            .last_mut()
            .map_or(&mut self.points, |ring| &mut ring.points)
            .push([x, y]);
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Step {
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step {
        self.in_polygon = true;
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, ring: usize) -> Step {
        self.rings.push(Ring {
            points: Vec::new(),
            is_hole: ring > 0,
        });
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Step {
        self.refuse(Shape::COMPLEX)
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Step {
        self.refuse(Shape::CURVE)
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Step {
        self.refuse(Shape::CURVE)
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Step {
        self.refuse(Shape::CURVE)
    }
}

#[cfg(test)]
mod tests {
    use super::Shape;

    #[test]
    fn a_centroid_weighs_parts_and_holes_whichever_way_they_wind() {
        for (text, centre) in [
            ("POINT Z (1 2 3)", [1.0, 2.0]),
            ("MULTIPOINT ((1 2))", [1.0, 2.0]),
            ("POLYGON ((0 0, 0 3, 3 0, 0 0))", [1.0, 1.0]),
            (
                "POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0), (2 0, 4 0, 4 2, 2 2, 2 0))",
                [1.0, 1.0],
            ),
            (
                "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 1, 0 0)), ((3 0, 3 1, 6 1, 6 0, 3 0)))",
                [3.5, 0.5],
            ),
            (
                "MULTIPOLYGON (((179 0, 180 0, 180 2, 179 2)), ((-180 0, -177 0, -177 2, -180 2)))",
                [-179.0, 1.0],
            ),
            ("POLYGON ((1 1, 3 3, 2 2))", [2.0, 2.0]),
        ] {
            assert_eq!(Shape::of_text(text).centre(), Ok(centre), "{text}");
        }
    }

    #[test]
    fn what_is_no_place_says_why() {
        let nested = "GEOMETRYCOLLECTION (".repeat(100_000);
        let shapes =
            ["POINT EMPTY", "LINESTRING (0 0, 1 1)", &nested, "POINT (1"].map(Shape::of_text);
        let line = Shape::of_lines([vec![[0.0; 2], [1.0; 2]]]);
        assert_eq!(
            shapes,
            [Shape::Missing, line, Shape::COMPLEX, Shape::DAMAGED]
        );
    }
}
