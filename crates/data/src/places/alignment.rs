//! Brings the sites into the customers' coordinate system.

use crate::Error;
use crate::crs::frame::{self, Frame};
use crate::error::{flag, flags};
use crate::names::Role;
use crate::places::Places;
use crate::roles::reader::Reader;

/// Sites further from the customers than this many metres, beyond ten times their spread, are in
/// another system.
const FAR: f64 = 100_000.0;

impl Reader<'_> {
    /// Moves `sites`, the file that was read last, into the system of the `customers`, and says
    /// whether it had to.
    pub(crate) fn bring_together(
        &mut self,
        sites: &mut Places,
        customers: &mut Places,
    ) -> Result<bool, Error> {
        if sites.positions.is_empty() || customers.positions.is_empty() {
            return Ok(false);
        }
        self.share_system(sites, customers)?;
        let must_move = sites.frame.differs_from(&customers.frame);
        if must_move {
            self.carry(sites, &customers.frame)?;
        }
        if customers.frame.is_in_degrees() {
            let extent = frame::extent(&customers.positions);
            let is_swapped = |&[x, y]: &[f64; 2]| {
                frame::outside(extent, [x, y]) > 1.0
                    && frame::outside(extent, [y, x]) < frame::outside(extent, [x, y]) / 10.0
            };
            if let Some(at) = sites.positions.iter().position(is_swapped) {
                let cause = "latitude and longitude seem to be swapped: with the two exchanged, \
                             this site would be near the customers";
                return Err(self.files[self.files.len() - 1]
                    .table
                    .error(sites.row(at), cause));
            }
        } else {
            self.check_axes(sites, customers)?;
        }
        Ok(must_move)
    }

    /// Refuses sites on a map that are all far from the customers, and would be near them with x and y
    /// exchanged. Several countries call the northing x.
    fn check_axes(&self, sites: &Places, customers: &Places) -> Result<(), Error> {
        let extent = frame::extent(&customers.positions);
        let far = (3.0 * frame::diagonal(&customers.positions)).max(FAR / 10.0);
        let is_swapped = |&[x, y]: &[f64; 2]| {
            let away = frame::outside(extent, [x, y]);
            away > far && frame::outside(extent, [y, x]) < away / 10.0 && x.abs().min(y.abs()) > far
        };
        if !sites.positions.iter().all(is_swapped) {
            return Ok(());
        }
        let files = [&self.files[0], &self.files[self.files.len() - 1]];
        // The sites' file falls back on the customers' flags, so each offer names the axes of both.
        let offer = |swapped: usize| {
            let mut named = Vec::new();
            for (at, file) in files.iter().enumerate() {
                let Some((x, y)) = file.column_of(Role::X).zip(file.column_of(Role::Y)) else {
                    if at == swapped {
                        return None;
                    }
                    continue;
                };
                let axes = if at == swapped { [y, x] } else { [x, y] };
                for (role, column) in [Role::X, Role::Y].into_iter().zip(axes) {
                    named.push((self.columns(file.part).key(role), file.table.label(column)));
                }
            }
            let flags = flags(named.iter().map(|(key, name)| (&**key, &**name)));
            Some(format!(
                "; if x is the northing in {}, set {flags}",
                files[swapped].table.file()
            ))
        };
        let cause = format!(
            "x and y seem to be swapped in one of the two files: with x and y exchanged, the sites \
             would be near the customers{}",
            (0..2).filter_map(offer).collect::<String>()
        );
        Err(files[1].table.header_error(cause))
    }

    /// Where only one of the two has a system, it is the other's too if that puts them in one
    /// region.
    fn share_system(&mut self, sites: &mut Places, customers: &mut Places) -> Result<(), Error> {
        let (known, unknown, last) = match (&sites.frame.crs, &customers.frame.crs) {
            (Some(_), Some(_)) => return Ok(()),
            (None, None) if sites.frame.unknown == customers.frame.unknown => return Ok(()),
            (Some(_), None) => (&*sites, customers, false),
            _ => (&*customers, sites, true),
        };
        let at = unknown.rows[0].map(|(file, _)| file);
        let mut positions = unknown.positions.clone();
        if let Some((own, other)) = unknown.frame.unit.zip(known.frame.unit) {
            for point in &mut positions {
                *point = point.map(|value| own.convert(value, other));
            }
        }
        let extent = frame::extent(&known.positions);
        let limit = 10.0 * frame::diagonal(&known.positions).max(frame::diagonal(&positions)) + FAR;
        let is_near = positions
            .iter()
            .any(|&point| frame::outside(extent, point) < limit);
        let is_plane = known
            .frame
            .crs
            .as_ref()
            .is_none_or(|crs| crs.unit().is_some());
        // Bare numbers that lie among places in degrees are degrees too.
        let is_among = self.settings.planar.is_none()
            && unknown.frame.unit.is_none()
            && frame::could_be_degrees(&positions)
            && positions
                .iter()
                .all(|&point| frame::outside(extent, point) < 1.0);
        let is_one_region = if is_plane {
            is_near
        } else {
            is_among && known.frame.is_in_degrees()
        };
        let declares_another = unknown.frame.unknown.is_some() && known.frame.crs.is_some();
        // The output of an earlier answer is taken to be in the customers' system, since the flags may
        // describe the file that it replaces. A flag names the system only if the sites then lie far away.
        if let Some(at) = at.filter(|&at| self.files[at].is_plan && !is_one_region)
            && let Some((key, crs)) = self.columns(self.files[at].part).stated_system()
        {
            self.used_systems.push(key);
            unknown.frame = Frame::of(crs.clone());
            self.files[at].frame = Some(unknown.frame.clone());
            return Ok(());
        }
        if !is_one_region || declares_another {
            let describe = |frame: &Frame| {
                if frame.is_in_degrees() {
                    "degrees".into()
                } else {
                    frame.name()
                }
            };
            let [these, those] = if last {
                [&unknown.frame, &known.frame]
            } else {
                [&known.frame, &unknown.frame]
            }
            .map(describe);
            let key = at.map_or("crs".into(), |at| {
                self.columns(self.files[at].part).own_key("crs")
            });
            let example = flag(
                &key,
                if frame::could_be_degrees(&unknown.positions) {
                    "EPSG:4326"
                } else {
                    "EPSG:27700"
                },
            );
            let cause = format!(
                "the sites are in {these}, but the customers are in {those}; name the coordinate \
                 system of the file that declares none, as in {example}"
            );
            return Err(self.files[self.files.len() - 1].table.header_error(cause));
        }
        (unknown.positions, unknown.frame) = (
            positions,
            Frame {
                assumed: true,
                ..known.frame.clone()
            },
        );
        if let Some(at) = at {
            self.files[at].frame = Some(unknown.frame.clone());
        }
        Ok(())
    }

    fn carry(&mut self, sites: &mut Places, to: &Frame) -> Result<(), Error> {
        let last = self.files.len() - 1;
        let file = &mut self.files[last];
        for at in 0..sites.len() {
            sites.positions[at] = sites.frame.carry(sites.positions[at], to).ok_or_else(|| {
                file.table.error(
                    sites.row(at),
                    format!(
                        "this point cannot be converted from {} to {}",
                        sites.frame.name(),
                        to.name()
                    ),
                )
            })?;
        }
        file.remarks.push(match (&to.crs, to.unit) {
            (None, Some(unit)) => format!("converted to {}", unit.symbol()),
            _ => format!("converted to {}", to.name()),
        });
        for (at, frame) in [(last, &sites.frame), (0, to)] {
            self.doubt_conversion(self.files[at].table.file().to_owned(), frame);
        }
        sites.frame = to.clone();
        Ok(())
    }

    /// Warns if the system of a file that is converted, or converted to, is one that coverlab may
    /// place wrongly.
    pub(crate) fn doubt_conversion(&mut self, file: String, frame: &Frame) {
        if let Some(crs) = frame.crs.as_ref().filter(|crs| crs.may_be_off()) {
            let doubt = format!(
                "coverlab's conversion of {} may differ from the PROJ library's by more than 25 m, \
                 so the files may not line up; convert this file with GDAL, as in `ogr2ogr -t_srs \
                 EPSG:4326 out.gpkg FILE`",
                crs.label()
            );
            self.warn(&file, doubt);
        }
    }
}
