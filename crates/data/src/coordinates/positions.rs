//! Where a table says that its places are: in two columns, in a column of well-known text, or in
//! its geometry.

use crate::Error;
use crate::crs::Declared;
use crate::crs::frame::{self, Frame, Point};
use crate::error::{flag, quoted};
use crate::formats::{Numbers, Shape, Table};
use crate::names::{self, Role};
use crate::roles::columns::Columns;
use crate::roles::reader::{Fault, File, Reader};
use crate::units::{Quantity, Unit};

const PLANE: [Role; 2] = [Role::X, Role::Y];
const GLOBE: [Role; 2] = [Role::Longitude, Role::Latitude];

#[derive(Clone, Copy)]
pub(crate) enum Locator {
    /// The columns of the east-west and north-south coordinates, and the roles that they were found
    /// by.
    Columns([usize; 2], [Role; 2]),
    Text(usize),
    /// With the roles that flags give its two axes.
    Geometry {
        swapped: bool,
        roles: Option<[Role; 2]>,
    },
}

pub(crate) fn has_coordinates(columns: Columns, header: &[&str]) -> bool {
    columns.has(header, &PLANE) || columns.has(header, &GLOBE)
}

/// How to name the coordinates of a file.
pub(crate) fn wanted(columns: Columns) -> String {
    let [x, y, lat, lon, wkt] = [
        Role::X,
        Role::Y,
        Role::Latitude,
        Role::Longitude,
        Role::Geometry,
    ]
    .map(|role| columns.bare_flag(role));
    format!(
        "expected `x` and `y`, `lat` and `lon`, or well-known text; name other columns with {x} \
         and {y}, {lat} and {lon}, or {wkt}"
    )
}

impl Locator {
    /// Finds the positions of a table. Unless `searching`, only flags and the usual names count.
    pub(crate) fn find(
        table: &Table,
        columns: Columns,
        searching: bool,
    ) -> Result<Option<Self>, Error> {
        if let Some(column) = columns.stated(table, Role::Geometry)? {
            return Ok(Some(Self::Text(column)));
        }
        if let Some(geometry) = Self::geometry(table, columns) {
            return Ok(Some(geometry));
        }
        let header = table.header();
        let is_named = |roles: [Role; 2]| {
            roles
                .iter()
                .any(|&role| columns.stated_name(role).is_some())
        };
        let is_stated = |roles: [Role; 2]| roles.iter().any(|&role| columns.is_stated(role));
        let is_projected = columns
            .stated_system()
            .is_some_and(|(_, crs)| !crs.is_in_degrees());
        let prefers_plane = is_named(PLANE)
            || (columns.settings.planar == Some(true) || is_projected) && !is_named(GLOBE);
        let order = if is_stated(PLANE) || prefers_plane && !is_stated(GLOBE) {
            [PLANE, GLOBE]
        } else {
            [GLOBE, PLANE]
        };
        for roles in order {
            if columns.has(&header, &roles) || is_stated(roles) {
                let [x, y] = roles.map(|role| {
                    let missing = || {
                        table.header_error(format!(
                            "name the `{}` column with {}",
                            role.word(),
                            columns.bare_flag(role)
                        ))
                    };
                    columns.find(table, role)?.ok_or_else(missing)
                });
                return Self::columns(table, [x?, y?], roles).map(Some);
            }
        }
        if searching {
            Self::search(table, columns, order)
        } else {
            Ok(None)
        }
    }

    /// The geometry of a layer. On points, its axes answer to `x` and `y`, and to `longitude` and
    /// `latitude`.
    fn geometry(table: &Table, columns: Columns) -> Option<Self> {
        if !table.has_places() {
            return None;
        }
        let has_areas = (0..table.len()).any(|row| !table.shape(row).rings().is_empty());
        let axis = |role: Role| {
            let name = columns.stated_name(role)?.to_lowercase();
            ["x longitude", "y latitude"]
                .iter()
                .position(|names| names.split(' ').any(|known| known == name))
        };
        let Some(roles) = [PLANE, GLOBE]
            .into_iter()
            .find(|roles| roles.iter().any(|&role| columns.is_stated(role)))
        else {
            return Some(Self::Geometry {
                swapped: false,
                roles: None,
            });
        };
        let names_axes = roles
            .iter()
            .all(|&role| axis(role).is_some() || !columns.is_stated(role));
        let swapped = axis(roles[0]) == Some(1) || axis(roles[1]) == Some(0);
        (names_axes && !(has_areas && columns.has(&table.header(), &roles))).then_some(
            Self::Geometry {
                swapped,
                roles: Some(roles),
            },
        )
    }

    /// Looks for well-known text, and then for a pair of names such as `centroid_lat` and
    /// `centroid_lon`.
    fn search(
        table: &Table,
        columns: Columns,
        order: [[Role; 2]; 2],
    ) -> Result<Option<Self>, Error> {
        let all = || 0..table.header().len();
        let is_text = |&at: &usize| {
            table
                .sample(at)
                .take(5)
                .any(|cell| Shape::of_text(Shape::split_code(cell).1).is_place())
        };
        if let Some(column) = columns.only(
            table,
            Role::Geometry,
            &all().filter(is_text).collect::<Vec<_>>(),
        )? {
            return Ok(Some(Self::Text(column)));
        }
        for roles in order {
            let suggested = |role: Role| -> Vec<_> {
                all()
                    .filter(|&at| role.is_suggested(table.heading(at)) && table.is_numeric(at))
                    .collect()
            };
            if roles.iter().all(|&role| !suggested(role).is_empty()) {
                let [x, y] = roles.map(|role| columns.only(table, role, &suggested(role)));
                return x?
                    .zip(y?)
                    .map(|(x, y)| Self::columns(table, [x, y], roles))
                    .transpose();
            }
        }
        Ok(None)
    }

    fn columns(table: &Table, axes: [usize; 2], roles: [Role; 2]) -> Result<Self, Error> {
        if axes[0] == axes[1] {
            return Err(table.header_error(format!(
                "{} cannot be both coordinates",
                table.column_name(axes[0])
            )));
        }
        Ok(Self::Columns(axes, roles))
    }

    pub(crate) fn taken(self) -> Vec<(Role, usize)> {
        match self {
            Self::Columns(axes, roles) => roles.into_iter().zip(axes).collect(),
            Self::Text(column) => vec![(Role::Geometry, column)],
            Self::Geometry { .. } => Vec::new(),
        }
    }

    /// The position of a row, and its outline if it is an area.
    pub(crate) fn read(
        self,
        table: &Table,
        numbers: &Numbers,
        row: usize,
    ) -> Result<(Point, Vec<Vec<Point>>), Fault> {
        let of_shape = |shape: &Shape, swapped: bool| {
            let turned = |[x, y]: Point| if swapped { [y, x] } else { [x + 0.0, y + 0.0] };
            let centre = shape
                .centre()
                .map_err(|cause| Fault::Lacking(table.error(row, cause)))?;
            let rings: Vec<Vec<_>> = shape
                .rings()
                .iter()
                .map(|ring| ring.iter().copied().map(turned).collect())
                .collect();
            if !rings
                .iter()
                .flatten()
                .chain([&centre])
                .flatten()
                .all(|value| value.abs() <= crate::limits::MAGNITUDE)
            {
                return Err(Fault::Lacking(table.error(
                    row,
                    "the geometry has coordinates that are not numbers, or are beyond the limit",
                )));
            }
            Ok((turned(centre), rings))
        };
        match self {
            Self::Columns([x, y], _) => Ok((
                [numbers.in_row(row, x)?, numbers.in_row(row, y)?],
                Vec::new(),
            )),
            Self::Text(column) => {
                let (code, text) =
                    Shape::split_code(table.filled(row, column).map_err(Fault::Lacking)?);
                if code != first_code(table, column) {
                    return Err(Fault::Wrong(table.error(
                        row,
                        "the geometry's SRID differs from the SRID of the first row",
                    )));
                }
                of_shape(&Shape::of_text(text), false)
            }
            Self::Geometry { swapped, .. } => of_shape(table.shape(row), swapped),
        }
    }

    /// What the file declares of these positions.
    fn declared(self, table: &Table) -> Declared {
        match (self, table.declared()) {
            (Self::Text(column), declared) => first_code(table, column)
                .map_or(declared.clone(), |code| {
                    Declared::by(&format!("EPSG:{code}"))
                }),
            // The system of a layer is that of its geometry, and a .prj says nothing of columns
            // called `lat` and `lon`.
            (Self::Columns(..), _) if table.has_places() => Declared::Nothing,
            (Self::Columns(_, GLOBE), Declared::System(crs)) if !crs.is_in_degrees() => {
                Declared::Nothing
            }
            (_, declared) => declared.clone(),
        }
    }

    /// The unit in the names of the columns.
    fn unit(self, table: &Table) -> Result<Option<Unit>, Error> {
        let Self::Columns(axes, _) = self else {
            return Ok(None);
        };
        match axes.map(|at| {
            names::unit(table.heading(at)).filter(|unit| unit.quantity == Quantity::Length)
        }) {
            [Some(x), Some(y)] if x != y => {
                let [x, y] = axes.map(|at| table.column_name(at));
                Err(table.header_error(format!("{x} and {y} are in different units")))
            }
            [x, y] => Ok(x.or(y)),
        }
    }
}

/// The code of the system that the first geometry of a column states.
fn first_code(table: &Table, column: usize) -> Option<String> {
    Shape::split_code(table.sample(column).next()?).0
}

impl Reader<'_> {
    /// The system of the `points` that `locator` found in `file`: as the file declares it, or the
    /// flags, or the names.
    pub(crate) fn frame(
        &mut self,
        file: &File,
        locator: Locator,
        points: &mut [Point],
    ) -> Result<Frame, Error> {
        let (table, columns, planar) = (&file.table, self.columns(file.part), self.settings.planar);
        let (declared, unit) = (locator.declared(table), locator.unit(table)?);
        let fits_globe = points.iter().all(|&point| frame::is_on_globe(point));
        let says_degrees = match locator {
            Locator::Columns(axes, roles) => {
                roles == GLOBE
                    || axes
                        .iter()
                        .all(|&at| names::says_degrees(table.heading(at)))
            }
            Locator::Geometry {
                roles: Some(roles), ..
            } => roles == GLOBE,
            _ => matches!(declared, Declared::Customary),
        };
        let stated = columns
            .stated_system()
            .filter(|(_, crs)| !says_degrees || !fits_globe || crs.unit().is_none());
        let crs = match (&declared, stated) {
            // A file that declares degrees and holds none is wrong about itself.
            (Declared::System(own), Some((key, crs))) if own.is_in_degrees() && !fits_globe => {
                self.used_systems.push(key);
                crs.clone()
            }
            (Declared::System(crs), _) if crs.is_in_degrees() && planar == Some(true) => {
                return Ok(Frame::plane(unit));
            }
            (Declared::System(crs), _)
                if !crs.is_in_degrees() && planar == Some(false) && fits_globe =>
            {
                return Ok(Frame::degrees());
            }
            (Declared::System(crs), _) => crs.clone(),
            (_, Some((key, crs))) => {
                self.used_systems.push(key);
                crs.clone()
            }
            (Declared::Unknown { name, cause }, None) if planar != Some(false) => {
                return self.unknown_frame(file, name, cause);
            }
            _ => {
                // Two bare numbers in a geometry have no name to go by, and most that could be
                // degrees are.
                let has_length = self
                    .settings
                    .unit
                    .is_some_and(|unit| unit.quantity == Quantity::Length);
                let seems_degrees = !matches!(
                    locator,
                    Locator::Columns(..) | Locator::Geometry { roles: Some(_), .. }
                ) && fits_globe
                    && (has_length && frame::could_be_degrees(points)
                        || frame::resembles_a_town_in_degrees(points));
                let is_in_degrees = planar.map_or(says_degrees || seems_degrees, |planar| !planar);
                let frame = if is_in_degrees {
                    Frame::degrees()
                } else {
                    Frame::plane(unit)
                };
                let assumed = planar.is_none() && seems_degrees && !says_degrees;
                if assumed && !frame::resembles_a_town_in_degrees(points) {
                    let confirm = flag(&columns.own_key("crs"), "EPSG:4326");
                    let doubt = format!(
                        "the file declares no coordinate system, so the coordinates are taken as \
                         degrees; confirm with {confirm}, or set `--planar true` if they are plane \
                         coordinates"
                    );
                    self.warn(table.file(), doubt);
                }
                return Ok(Frame { assumed, ..frame });
            }
        };
        if let Some(own) = crs.unit() {
            if frame::resembles_a_town_in_degrees(points) && planar.is_none() && unit.is_none() {
                let cause = format!(
                    "the coordinate system is {}, but the coordinates look like degrees; set \
                     `--planar false` if they are degrees, or `--planar true` if they are in that \
                     system",
                    crs.label()
                );
                return Err(table.header_error(cause));
            }
            // A header that says `ft` beside a system in survey feet means those.
            if let Some(unit) = unit.filter(|unit| (unit.size / own.size - 1.0).abs() > 1e-4) {
                let converted = |point: Point| point.map(|value| unit.convert(value, own));
                let is_on_map = |point: Point| crs.is_on_map(point);
                if points
                    .first()
                    .is_some_and(|&it| is_on_map(it) && !is_on_map(converted(it)))
                {
                    let doubt = format!(
                        "the column headings give the unit {}, but the points lie within the area \
                         of {} only in that system's own unit, so the system's unit is used; to \
                         confirm this, remove the unit from the headings",
                        unit.symbol(),
                        crs.label()
                    );
                    self.warn(table.file(), doubt);
                } else {
                    for point in points.iter_mut() {
                        *point = converted(*point);
                    }
                }
            }
        }
        Ok(Frame::of(crs))
    }

    /// GeoJSON in a system that is too new for the registry is nearly always in metres. A
    /// definition that fails may hold anything.
    fn unknown_frame(&mut self, file: &File, name: &str, cause: &str) -> Result<Frame, Error> {
        let (table, key) = (&file.table, self.columns(file.part).own_key("crs"));
        let doubt = format!(
            "the coordinate system {} cannot be used: {cause}. Give the system as an EPSG code, as \
             in {}, or as a PROJ string, or convert the file with `ogr2ogr -t_srs EPSG:4326`",
            quoted(name),
            flag(&key, "EPSG:27700")
        );
        if table.format() != "GeoJSON"
            && self.settings.unit.is_some()
            && self.settings.costs.is_none()
            && self.settings.planar.is_none()
        {
            return Err(table.header_error(doubt));
        }
        self.warn(table.file(), doubt);
        Ok(Frame {
            unknown: Some(name.into()),
            ..Frame::plane(None)
        })
    }
}
