//! The file of existing sites, and the files of plans: each of their rows is a known site, or a
//! new one.

use std::collections::HashSet;
use std::path::Path;

use super::agreement::Links;
use crate::Error;
use crate::crs::frame::{self, Point};
use crate::error::{counted, flag, quoted, unknown_id};
use crate::formats::is_number;
use crate::names::Role;
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::roles::columns::Part;
use crate::roles::reader::Reader;

use super::sites::{PlanSites, SiteRow, Sites, identify};

/// How far apart two files in different systems may put one site, in metres.
const SAME_SITE: f64 = 5.0;
const METRES_IN_A_DEGREE: f64 = 111_000.0;

impl Reader<'_> {
    /// Marks the sites of the `existing` file, if there is one, and those of each plan. Where
    /// positions `decide`, new ones are added.
    pub(crate) fn add_open_sites(
        &mut self,
        sites: &mut Sites,
        customers: &mut Places,
        positions_decide: bool,
    ) -> Result<(), Error> {
        let settings = self.settings;
        if let Some(path) = &settings.existing {
            sites.listed = self.find_listed(path, None, sites, customers, positions_decide)?;
            sites.existing.extend(sites.listed.iter().map(|row| row.0));
        }
        for (name, path) in settings.plan_files() {
            let listed = self.find_listed(path, Some(name), sites, customers, positions_decide)?;
            let mut open = Vec::new();
            let file = &self.files[self.files.len() - 1];
            if !settings.plans_may_close_sites() {
                if file.closed_sites > 0 && !sites.existing.is_empty() {
                    return Err(file.table.header_error(format!(
                        "this plan closes {}; allow that with {}",
                        counted(file.closed_sites, "existing site"),
                        flag("relocate", &file.closed_sites.to_string())
                    )));
                }
                open.extend(&sites.existing);
            }
            open.extend(listed.iter().map(|row| row.0));
            open.sort_unstable();
            open.dedup();
            sites.plans.push(PlanSites {
                name: name.clone(),
                open,
                listed,
            });
        }
        Ok(())
    }

    /// The site of each row in the file of a `plan`, or else in the file of existing sites.
    fn find_listed(
        &mut self,
        path: &Path,
        plan: Option<&str>,
        sites: &mut Sites,
        customers: &mut Places,
        positions_decide: bool,
    ) -> Result<Vec<SiteRow>, Error> {
        let part = plan.map_or(Part::Existing, |_| Part::Plan);
        let mut listed = self.listing(path, part)?;
        let file = &self.files[self.files.len() - 1];
        let (columns, header) = (self.columns(part), file.table.header());
        let has_ids = file.is_plan
            || columns.has(&header, &[Role::Id]) && !columns.is_waived(Role::Id, &header);
        if file.taken.iter().any(|taken| taken.0 == Role::Existing) {
            listed.keep_existing();
            if listed.len() == 0 {
                return Err(file.table.header_error("no row is marked as existing"));
            }
        }
        let was_moved = self.bring_together(&mut listed, customers)?;
        let metre = if customers.frame.is_in_degrees() {
            1.0 / METRES_IN_A_DEGREE
        } else {
            1.0 / customers.frame.unit.map_or(1.0, |unit| unit.size)
        };
        let slack = if was_moved { SAME_SITE * metre } else { 0.0 };

        let target = sites.own.as_mut().unwrap_or(customers);
        let are_placed = !listed.positions.is_empty() && !target.positions.is_empty();
        if are_placed && (positions_decide || !has_ids) {
            self.settle(&mut listed)?;
            self.settle(target)?;
        } else {
            self.refer(&mut listed, target)?;
        }
        let by_position = are_placed && positions_decide;
        let (mut found, mut new) = (Vec::new(), Vec::new());
        for (at, known) in identify(&listed, target, by_position.then_some(slack))
            .into_iter()
            .enumerate()
        {
            match known {
                Some(site) => found.push(site),
                None if by_position => {
                    found.push(target.len() + new.len());
                    new.push(at);
                }
                None if listed.named => {
                    let advice = if are_placed {
                        self.new_point_advice(listed.positions[at], target)
                    } else {
                        self.id_advice(target)
                    };
                    let cause = unknown_id("site", &listed.ids[at], &target.ids) + &advice;
                    return Err(self.table_of(&listed).error(listed.row(at), cause));
                }
                None => {
                    let flag = columns.bare_flag(Role::Id);
                    let cause = format!(
                        "no site stands at this point; to match {} sites by id, name their id \
                         column with {flag}{}",
                        plan.map_or("existing", |_| "a plan's"),
                        listed.positions.get(at).map_or(String::new(), |&point| {
                            self.new_point_advice(point, target)
                        })
                    );
                    return Err(self.table_of(&listed).error(listed.row(at), cause));
                }
            }
        }
        if !by_position && listed.named {
            sites.links.push(Links::new(&listed, &found));
        }
        let known = IdIndex::new(&target.ids);
        // Two plans may well put a site of one name in two places.
        let is_of_no_plan = |site: u32| {
            target.rows[site as usize].is_none_or(|(file, _)| self.files[file].part != Part::Plan)
        };
        // Two files that both number their rows share ids by accident, but not so with names.
        let is_namesake = |&&at: &&usize| {
            listed.named
                && !is_number(&listed.ids[at])
                && known.get(&listed.ids[at]).is_some_and(is_of_no_plan)
        };
        if let Some(&at) = new.iter().find(is_namesake) {
            let cause = format!(
                "the site {} has different coordinates from this row, so the row is taken as \
                 another site; if they are the same site, remove the coordinates from this file",
                quoted(&listed.ids[at])
            );
            self.warnings.push(
                self.table_of(&listed)
                    .error(listed.row(at), cause)
                    .to_string(),
            );
        }
        if !new.is_empty() {
            let has_names = self.files[self.files.len() - 1]
                .taken
                .iter()
                .any(|taken| taken.0 == Role::Id);
            let own = sites.own.get_or_insert_with(|| customers.clone());
            append(own, &listed, &new, has_names, plan.unwrap_or(part.word()));
        }
        let rows = found.into_iter().zip(listed.rows);
        Ok(rows.filter_map(|(site, row)| Some((site, row?))).collect())
    }

    /// What to do about a `point` that is none of the `sites`, where only those have travel costs.
    fn new_point_advice(&self, point: Point, sites: &Places) -> String {
        let away = |at: &usize| frame::diagonal(&[point, sites.positions[*at]]);
        let nearest = (0..sites.positions.len()).min_by(|a, b| away(a).total_cmp(&away(b)));
        let Some(nearest) = nearest else {
            return String::new();
        };
        let source = match self.settings.costs {
            Some(_) => "`--costs`",
            None => "the list of edges or costs",
        };
        format!(
            ". A new point cannot be a site, because {source} has no travel costs for it. List the \
             id of a site instead, such as the nearest, {}, or travel on streets with `--network`",
            quoted(&sites.ids[nearest])
        )
    }
}

/// Adds the `new` ones of the `listed` places to the sites. An id that is no name of its own gets
/// the `prefix`.
fn append(sites: &mut Places, listed: &Places, new: &[usize], has_names: bool, prefix: &str) {
    let mut taken: HashSet<_> = sites.ids.iter().cloned().collect();
    for &at in new {
        // Two files often both count from 1, so an id that is taken does not mean the same place.
        let mut id = if has_names {
            listed.ids[at].clone()
        } else {
            format!("{prefix}-{}", listed.ids[at])
        };
        while !taken.insert(id.clone()) {
            id = format!("{prefix}-{id}");
        }
        sites.ids.push(id);
        sites.positions.push(listed.positions[at]);
        sites.demands.push(1.0);
        sites.rows.push(listed.rows[at]);
    }
}
