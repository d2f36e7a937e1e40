//! A GeoTIFF raster to a grid, with a feature for each cell that holds demand.

mod blocks;
mod georeference;
mod image;
mod sidecar;

use std::sync::Arc;

use self::blocks::Sums;
use self::georeference::Georeference;
use self::image::Image;
pub(crate) use self::sidecar::Sidecar;
use super::cells::Cells;
use super::guard::guarded;
use super::{Choice, Grid, MemoryTable, Shape, Values};
use crate::crs::{Crs, Declared};
use crate::error::flag;
use crate::{Error, limits};

pub(super) const FORMAT: &str = "GeoTIFF";
const HAS_MASK: &str = "the raster has a mask, which coverlab does not read; turn the \
                        mask into cells with no data by `gdalwarp -dstnodata 0 FILE \
                        out.tif`";

/// Tells whether a file is a TIFF or a BigTIFF, in either byte order.
pub(super) fn is_tiff(bytes: &[u8]) -> bool {
    let signatures = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];
    signatures.iter().any(|start| bytes.starts_with(*start))
}

pub(super) fn grid(
    file: &str,
    bytes: &[u8],
    sidecar: &Sidecar,
    choice: Choice,
) -> Result<Grid, Error> {
    let damaged = || Err(Error::unreadable(file, FORMAT, "the file is damaged"));
    guarded(|| read(file, bytes, sidecar, choice)).unwrap_or_else(damaged)
}

fn read(file: &str, bytes: &[u8], sidecar: &Sidecar, choice: Choice) -> Result<Grid, Error> {
    let mut image = Image::open(file, bytes)?;
    let Georeference { transform, system } = Georeference::of(&mut image, sidecar)?;
    let crs = system.as_ref().or(choice.crs);
    let crs = crs.ok_or_else(|| lacks_system(file, choice))?;
    let mut cells = Cells::new(transform, image.size);
    let sides = sides_in_metres(file, &cells, crs)?;
    if let Some(wanted) = choice.cell_size {
        cells.block = blocks::block_for(wanted, sides);
    }

    let mut sums = Sums::new(&cells);
    cells.doubt =
        image.visit_demand(sidecar, |column, row, demand| sums.add(column, row, demand))?;
    let totals = sums.finish(sides).map_err(|fitting| {
        let cause = format!(
            "the raster has more cells with demand than the limit of {} customers; add the cells \
             up with {}, or clip the raster to your region",
            limits::POINTS,
            flag("cell_size", &format!("{fitting}m"))
        );
        Error::new(file, cause)
    })?;
    if totals.is_empty() {
        let cause = "every cell of the raster is 0 or has no data";
        return Err(Error::new(file, cause));
    }

    cells.kept = totals.iter().map(|total| total.0).collect();
    cells.sides = [0, 1].map(|axis| sides[axis] * f64::from(cells.block[axis]));
    let ids = Values::Texts((0..totals.len()).map(|at| cells.id(at)).collect());
    let demands = Values::Numbers(totals.iter().map(|total| total.1).collect());
    let table = MemoryTable {
        columns: vec![("id".into(), ids), ("demand".into(), demands)],
        ..MemoryTable::blank(totals.len())
    };
    let centre = |at: usize| Shape::Point(cells.centre(at));
    Ok(Grid {
        format: FORMAT,
        numbering: super::Numbering::FromOne,
        declared: system.map_or(Declared::Nothing, Declared::System),
        shapes: (0..totals.len()).map(centre).collect(),
        cells: Some(cells),
        ..table.grid(file)?
    })
}

fn lacks_system(file: &str, choice: Choice) -> Error {
    let cause = format!(
        "the raster has no coordinate system that coverlab can read; name the system, as in {}, or \
         give the PROJ string that `gdalsrsinfo -o proj4 FILE` prints",
        flag(choice.crs_flag, "EPSG:4326")
    );
    Error::new(file, cause)
}

/// The width and the height on the ground of a cell in the middle of the raster.
fn sides_in_metres(file: &str, cells: &Cells, crs: &Arc<Crs>) -> Result<[f64; 2], Error> {
    let middle = cells.size.map(|count| f64::from(count) / 2.0);
    let side = |step: [f64; 2]| {
        let from = crs.locate(cells.point(middle))?;
        let to = crs.locate(cells.point([middle[0] + step[0], middle[1] + step[1]]))?;
        Some(crate::crs::ground::short_distance(from, to)).filter(|side| *side > 0.0)
    };
    let sides = side([1.0, 0.0]).zip(side([0.0, 1.0]));
    sides.map(<[f64; 2]>::from).ok_or_else(|| {
        let cause = format!(
            "the raster's cells have no size, or lie outside the area of the coordinate system {}",
            crs.label()
        );
        Error::new(file, cause)
    })
}
