//! Where the rows of a table lie that are the cells of a raster, or blocks of its cells.

use crate::crs::frame::Point;

/// Where the blocks of a raster lie. Each pair of numbers has the column first, and then the row.
pub(crate) struct Cells {
    /// For x and for y: the value at the raster's first corner, and the change with each column and
    /// with each row.
    transform: [[f64; 3]; 2],
    /// The number of cells in the raster.
    pub(super) size: [u32; 2],
    /// The number of cells in a block.
    pub(super) block: [u32; 2],
    /// The width and the height of a block, in metres.
    pub(crate) sides: [f64; 2],
    /// The blocks that hold demand.
    pub(super) kept: Vec<[u32; 2]>,
    /// What the user should hear about the values.
    pub(crate) doubt: Option<String>,
}

impl Cells {
    pub(super) fn new(transform: [[f64; 3]; 2], size: [u32; 2]) -> Self {
        Self {
            transform,
            size,
            block: [1, 1],
            sides: [0.0; 2],
            kept: Vec::new(),
            doubt: None,
        }
    }

    /// The point that is so many columns and rows from the raster's first corner.
    pub(super) fn point(&self, [column, row]: [f64; 2]) -> Point {
        self.transform
            .map(|[start, across, down]| start + column * across + row * down)
    }

    /// The columns and the rows between which a kept block lies. The raster's edge cuts a block short.
    fn span(&self, at: usize) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| {
            let start = f64::from(self.kept[at][axis]) * f64::from(self.block[axis]);
            let end = start + f64::from(self.block[axis]);
            [start, end.min(f64::from(self.size[axis]))]
        })
    }

    /// Such as `r12c30` for one cell, and `r12-13c30-31` for a block of them.
    pub(super) fn id(&self, at: usize) -> String {
        let [columns, rows] = self.span(at).map(|[start, end]| match self.block {
            [1, 1] => start.to_string(),
            _ => format!("{start}-{}", end - 1.0),
        });
        format!("r{rows}c{columns}")
    }

    pub(super) fn centre(&self, at: usize) -> Point {
        let middle = self.span(at).map(|[start, end]| f64::midpoint(start, end));
        self.point(middle).map(crate::units::tidied)
    }

    pub(crate) fn corners(&self, at: usize) -> [Point; 4] {
        let [[left, right], [top, bottom]] = self.span(at);
        [[left, top], [right, top], [right, bottom], [left, bottom]].map(|it| self.point(it))
    }

    /// A remark on the size of the cells, for the account of what was read.
    pub(crate) fn describe(&self) -> String {
        let ([width, height], [columns, rows]) = (self.sides, self.block);
        let size = format!("cells of about {width:.0} m by {height:.0} m");
        if self.block == [1, 1] {
            return size;
        }
        format!("{size}, each the sum of {columns} by {rows} cells of the raster")
    }
}
