//! Puts the shortest paths on streets in the place of the straight lines between points.

use std::path::Path;
use std::sync::Arc;

use super::shape::Shape;
use crate::Error;
use crate::places::Places;
use crate::roles::reader::Reader;
use crate::routing::paths::ShortestPaths;
use crate::streets::Streets;
use crate::units::Unit;

impl Reader<'_> {
    /// The `shape` of the main `file` on the streets at `path`, and the unit of its costs.
    pub(super) fn on_streets(
        &mut self,
        file: &str,
        path: &Path,
        shape: Shape,
        [customers, sites]: [&Places; 2],
    ) -> Result<(Shape, Unit), Error> {
        let Shape::Points(points) = shape else {
            let cause = "`--network` does not apply to an edge list, which has roads of its own";
            return Err(Error::new(file, cause));
        };
        let territory = &points.territory;
        if matches!(territory.geometry(), coverlab_solver::Geometry::Costs(_)) {
            let cause = "`--network` does not apply to this file, which lists its own travel costs";
            return Err(Error::new(file, cause));
        }
        let Streets { map, router, unit } = self.streets(path, customers, sites)?;
        let paths = ShortestPaths::new(
            router,
            territory.customers().clone(),
            territory.demands().clone(),
            points.has_candidates.then(|| territory.sites().clone()),
            territory.existing().to_vec(),
        );
        Ok((Shape::Streets(Arc::new(paths), Arc::new(map)), unit))
    }
}
