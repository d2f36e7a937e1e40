//! The columns that give each site a capacity, a cost or a radius of its own.

use crate::Error;
use crate::error::{counted, flag, listed, quoted};
use crate::formats::is_blank;
use crate::names::Role;
use crate::places::Places;
use crate::places::sites::{PlanSites, Sites};
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};

#[derive(Default)]
pub(crate) struct SiteTerms {
    pub(crate) capacities: Option<SiteColumn>,
    pub(crate) costs: Option<SiteColumn>,
    pub(crate) radii: Option<SiteColumn>,
}

/// An amount for each site that has one.
pub(crate) struct SiteColumn {
    amounts: Vec<Option<f64>>,
    /// Says which sites have none, if there are any.
    gap: Option<Error>,
}

impl SiteColumn {
    /// The amounts of a file that has one for every site.
    pub(crate) fn complete(amounts: Vec<f64>) -> Self {
        Self {
            amounts: amounts.into_iter().map(Some).collect(),
            gap: None,
        }
    }

    /// The amounts, with `usual` for the sites that have none. Without that, the error ends with the
    /// `advice`.
    pub(crate) fn filled(&self, usual: Option<f64>, advice: &str) -> Result<Vec<f64>, Error> {
        if let (Some(gap), None) = (&self.gap, usual) {
            return Err(Error {
                cause: format!("{}; {advice}", gap.cause),
                ..gap.clone()
            });
        }
        let amounts = self.amounts.iter();
        Ok(amounts.filter_map(|amount| amount.or(usual)).collect())
    }
}

impl Reader<'_> {
    /// Reads the columns, where the settings name them. `main` is the name of the main file.
    /// The terms of a `plan` come from its own file too, and from that of no other plan.
    pub(crate) fn site_terms(
        &self,
        main: &str,
        sites: &Sites,
        plan: Option<&PlanSites>,
        customers: &Places,
    ) -> Result<SiteTerms, Error> {
        let places = sites.own.as_ref().unwrap_or(customers);
        Ok(SiteTerms {
            capacities: self.site_column(main, Role::Capacity, sites, plan, places)?,
            costs: self.site_column(main, Role::SiteCost, sites, plan, places)?,
            radii: self.site_column(main, Role::Radius, sites, plan, places)?,
        })
    }

    fn site_column(
        &self,
        main: &str,
        role: Role,
        sites: &Sites,
        plan: Option<&PlanSites>,
        places: &Places,
    ) -> Result<Option<SiteColumn>, Error> {
        let key = format!("{}_column", role.word());
        let Some(name) = self.settings.text(&key) else {
            return Ok(None);
        };
        let own_rows = places.rows.iter().enumerate();
        let own_rows = own_rows.filter_map(|(site, row)| Some((site, (*row)?)));
        let mut rows: Vec<_> = own_rows.collect();
        // A site that `--existing` or a plan has added has its row among those that the file lists.
        rows.retain(|(_, (file, _))| {
            !matches!(self.files[*file].part, Part::Existing | Part::Plan)
        });
        rows.extend(&sites.listed);
        rows.extend(plan.iter().flat_map(|plan| &plan.listed));
        let has_column = |file: &File| file.column_of(role).is_some();
        rows.retain(|(_, (file, _))| has_column(&self.files[*file]));
        let is_in_a_plan = self
            .files
            .iter()
            .any(|it| it.part == Part::Plan && has_column(it));
        if rows.is_empty() && !is_in_a_plan {
            return Err(self.lacks_column(main, &flag(&key, name)));
        }
        let mut amounts = vec![None; places.len()];
        if role == Role::SiteCost {
            for &site in &sites.existing {
                amounts[site] = Some(0.0);
            }
            rows.retain(|&(site, _)| amounts[site].is_none());
        }
        for (at, file) in self.files.iter().enumerate() {
            let Some(column) = file.column_of(role) else {
                continue;
            };
            let numbers = file.numbers(self.settings);
            for &(site, (_, row)) in rows.iter().filter(|it| it.1.0 == at) {
                if is_blank(file.table.cell(row, column)) {
                    continue;
                }
                let amount = numbers.non_negative(row, column)?;
                if let Some(other) = amounts[site].replace(amount).filter(|&it| it != amount) {
                    let cause = format!("differs from the {other} that the table of sites gives");
                    return Err(numbers.refuse(row, column, &cause));
                }
            }
        }
        if let Some(plan) = plan {
            // A site that is open neither before the plan nor after it needs no amount.
            let is_unused = |site: &usize| {
                plan.open.binary_search(site).is_err() && !sites.existing.contains(site)
            };
            for site in (0..amounts.len()).filter(is_unused) {
                amounts[site] = Some(0.0);
            }
        }
        let gap = self.gap(main, name, &amounts, places);
        Ok(Some(SiteColumn { amounts, gap }))
    }

    /// The error for a `flag` whose column is in no table of sites.
    fn lacks_column(&self, main: &str, flag: &str) -> Error {
        let part = match self.settings.candidates {
            Some(_) => [Part::Candidates; 2],
            None => [Part::Customers, Part::Nodes],
        };
        let lists_sites = |file: &&File| part.contains(&file.part) && !file.has_counts;
        let has_own_sites = self.files.iter().any(|file| file.part == Part::Costs);
        let advice = if has_own_sites && self.settings.candidates.is_none() {
            "; if the sites appear only in the travel costs, give a table of the sites with \
             `--candidates`"
        } else {
            ""
        };
        match self.files.iter().find(lists_sites) {
            Some(file) => file.table.header_error(format!(
                "{flag} names no column of the sites; this table has {}{advice}",
                listed(file.table.header())
            )),
            None => Error::new(
                main,
                format!("{flag} needs a table of the sites; give one with `--candidates`"),
            ),
        }
    }

    /// Names the sites that have no amount in the column called `name`, at the first one's row.
    fn gap(
        &self,
        main: &str,
        name: &str,
        amounts: &[Option<f64>],
        places: &Places,
    ) -> Option<Error> {
        let lacking: Vec<usize> = (0..amounts.len())
            .filter(|&it| amounts[it].is_none())
            .collect();
        let cause = format!(
            "there is no {} for {}: {}",
            quoted(name),
            counted(lacking.len(), "site"),
            listed(lacking.iter().map(|&site| &*places.ids[site]))
        );
        Some(match places.rows[*lacking.first()?] {
            Some((file, row)) => self.files[file].table.error(row, cause),
            None => Error::new(main, cause),
        })
    }
}
