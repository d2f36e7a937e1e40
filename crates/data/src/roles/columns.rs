//! Which column of a file plays which role: by the flags for that file, or else by the usual names.

use std::sync::Arc;

use crate::crs::Crs;
use crate::error::{flag, listed, quoted};
use crate::formats::{Choice, Table, is_number};
use crate::names::{self, Role};
use crate::{Error, Settings};

/// The part that a file plays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Customers,
    Edges,
    Nodes,
    Candidates,
    Existing,
    Plan,
    Costs,
    Streets,
}

impl Part {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Customers => "customers",
            Self::Edges => "edges",
            Self::Nodes => "nodes",
            Self::Candidates => "candidates",
            Self::Existing => "existing",
            Self::Plan => "plan",
            Self::Costs => "costs",
            Self::Streets => "streets",
        }
    }
}

/// A setting that was given for a file.
pub(crate) struct Stated<'a> {
    pub(crate) key: String,
    pub(crate) value: &'a str,
    /// Whether it is meant for this file. If not, it is another file's, and counts here only where
    /// it fits.
    pub(crate) is_own: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) part: Part,
}

impl<'a> Columns<'a> {
    /// What the keys for this file start with, and then those that it falls back on.
    fn prefixes(&self) -> &'static [&'static str] {
        match self.part {
            Part::Candidates => &["site_", ""],
            Part::Existing | Part::Plan => &["existing_", "site_", ""],
            Part::Streets => &["network_", ""],
            _ => &[""],
        }
    }

    /// The key that sets `name` for this file, such as `site_crs` for `crs`.
    pub(crate) fn own_key(&self, name: &str) -> String {
        let key = format!("{}{name}", self.prefixes()[0]);
        if Settings::KEYS.contains(&&*key) {
            key
        } else {
            name.into()
        }
    }

    pub(crate) fn key(&self, role: Role) -> String {
        self.own_key(&format!("{}_column", role.word()))
    }

    /// The flag for a role, without a value.
    pub(crate) fn bare_flag(&self, role: Role) -> String {
        format!("`--{}`", self.key(role).replace('_', "-"))
    }

    /// Whether this is a plan beside a file of existing sites. The flags of that file then count
    /// for the plan only where they fit.
    fn borrows_flags(&self) -> bool {
        self.part == Part::Plan && self.settings.existing.is_some()
    }

    /// The settings of `name` that may apply to this file, its own first.
    pub(crate) fn given(&self, name: &str) -> Vec<Stated<'a>> {
        let stated = |(at, prefix): (usize, &&str)| {
            let key = format!("{prefix}{name}");
            let is_own = at == 0 || *prefix == "site_" && self.settings.candidates.is_none();
            Some(Stated {
                value: self.settings.text(&key)?,
                key,
                is_own: is_own && !self.borrows_flags(),
            })
        };
        self.prefixes()
            .iter()
            .enumerate()
            .filter_map(stated)
            .collect()
    }

    fn given_for(&self, role: Role) -> Vec<Stated<'a>> {
        let mut given = self.given(&format!("{}_column", role.word()));
        // These belong to whichever file lists the sites.
        for stated in &mut given {
            stated.is_own &= !matches!(
                role,
                Role::Existing | Role::Capacity | Role::SiteCost | Role::Radius
            );
            stated.is_own |= role == Role::Oneway;
        }
        given
    }

    /// Whether this file's own flag for `role` is given.
    pub(crate) fn is_stated(&self, role: Role) -> bool {
        self.given_for(role).iter().any(|stated| stated.is_own)
    }

    /// The name that the flags give a role in this file.
    pub(crate) fn stated_name(&self, role: Role) -> Option<&'a str> {
        self.given_for(role).first().map(|stated| stated.value)
    }

    /// Whether this file's own flag says that no column plays `role`.
    pub(crate) fn is_waived(&self, role: Role, header: &[&str]) -> bool {
        self.given_for(role)
            .first()
            .is_some_and(|stated| stated.is_own && stated.value == "none")
            && (role == Role::Demand || named(header, "none").is_empty())
    }

    pub(crate) fn choice(&self) -> Choice<'a> {
        let (sheet_flag, layer_flag) = match self.part {
            Part::Customers | Part::Edges => ("sheet", "layer"),
            Part::Nodes => ("node_layer", "node_layer"),
            Part::Candidates => ("site_layer", "site_layer"),
            Part::Existing | Part::Plan => ("existing_layer", "existing_layer"),
            Part::Costs => ("cost_layer", "cost_layer"),
            Part::Streets => ("network_layer", "network_layer"),
        };
        let lists_open_sites = matches!(self.part, Part::Existing | Part::Plan);
        let shared =
            (lists_open_sites && self.settings.candidates.is_none()).then_some("site_layer");
        let name = [sheet_flag, layer_flag]
            .into_iter()
            .chain(shared)
            .find_map(|key| self.settings.text(key))
            .filter(|_| !self.borrows_flags());
        Choice {
            name,
            sheet_flag,
            layer_flag,
            cell_size: self.settings.cell_size,
            crs: self.stated_system().map(|stated| stated.1),
            crs_flag: if self.prefixes().contains(&"site_") {
                "site_crs"
            } else {
                "crs"
            },
        }
    }

    /// The key and the coordinate system of the flag that applies to this file.
    pub(crate) fn stated_system(&self) -> Option<(String, &'a Arc<Crs>)> {
        let key = self.given("crs").into_iter().next()?.key;
        let crs = self.settings.systems.get(&*key)?;
        Some((key, crs))
    }

    /// The columns of `header` that a flag names for `role`.
    fn flagged(&self, header: &[&str], role: Role) -> Vec<usize> {
        let found = self
            .given_for(role)
            .into_iter()
            .map(|stated| named(header, stated.value));
        found
            .into_iter()
            .find(|columns| !columns.is_empty())
            .unwrap_or_default()
    }

    /// The columns of `header` with the best claim to `role`.
    pub(crate) fn claimants(&self, header: &[&str], role: Role) -> Vec<usize> {
        let flagged = self.flagged(header, role);
        if !flagged.is_empty() {
            return flagged;
        }
        let ranks: Vec<_> = header.iter().map(|name| role.rank(name)).collect();
        let best = ranks.iter().flatten().min().copied();
        (0..header.len())
            .filter(|&at| best.is_some() && ranks[at] == best)
            .collect()
    }

    /// The columns with the best claim to the ids. An empty column has none, whatever its name.
    pub(crate) fn id_claimants(&self, table: &Table) -> Vec<usize> {
        let mut header = table.header();
        for (at, name) in header.iter_mut().enumerate() {
            if Role::Id.rank(name).is_some()
                && (0..table.len()).all(|row| table.cell(row, at).is_empty())
            {
                *name = "";
            }
        }
        self.claimants(&header, Role::Id)
    }

    /// The table, with the row that was taken for its header as data if that row is like the others.
    /// A name that a flag gives makes it a header. So do a usual name or years, unless flags
    /// name the coordinates, which no number heads.
    pub(crate) fn without_false_header(&self, table: Table) -> Table {
        let header = table.header();
        let is_flagged = |cell: &&str| {
            let mut flags = self
                .settings
                .given_options()
                .filter(|(option, _)| option.key.ends_with("_column"));
            flags.any(|(_, name)| name.eq_ignore_ascii_case(cell))
        };
        let names_positions = [Role::X, Role::Latitude, Role::From]
            .iter()
            .any(|&role| !self.flagged(&header, role).is_empty());
        let numbers: Vec<_> = header.iter().filter(|cell| is_number(cell)).collect();
        let has_names = header.iter().any(|cell| names::is_usual(cell))
            || numbers.iter().all(|cell| names::is_year(cell));
        if !header.iter().any(is_flagged)
            && (names_positions || !has_names)
            && table.header_is_like_data()
        {
            table.with_header_as_data()
        } else {
            table
        }
    }

    pub(crate) fn has(&self, header: &[&str], roles: &[Role]) -> bool {
        roles
            .iter()
            .all(|&role| !self.claimants(header, role).is_empty())
    }

    /// The column that a flag names for `role`. A name from the file's own flag must be there.
    pub(crate) fn stated(&self, table: &Table, role: Role) -> Result<Option<usize>, Error> {
        let header = table.header();
        if let Some(Stated {
            key,
            value,
            is_own: true,
        }) = self.given_for(role).first()
            && named(&header, value).is_empty()
        {
            let (key, value, header) = (key.replace('_', "-"), quoted(value), listed(header));
            return Err(table.header_error(format!(
                "`--{key}` names {value}, but the columns are {header}"
            )));
        }
        self.only(table, role, &self.flagged(&header, role))
    }

    pub(crate) fn find(&self, table: &Table, role: Role) -> Result<Option<usize>, Error> {
        match self.stated(table, role)? {
            Some(column) => Ok(Some(column)),
            None => self.only(table, role, &self.claimants(&table.header(), role)),
        }
    }

    /// The one of `candidates`, if there is any. Several are refused.
    pub(crate) fn only(
        &self,
        table: &Table,
        role: Role,
        candidates: &[usize],
    ) -> Result<Option<usize>, Error> {
        let names = || {
            candidates
                .iter()
                .take(12)
                .map(|&column| table.column_name(column))
                .collect::<Vec<_>>()
        };
        let rivals = match candidates {
            [] | [_] => return Ok(candidates.first().copied()),
            [_, _] => format!("both {}", names().join(" and ")),
            _ => format!("each of {}", names().join(", ")),
        };
        let (word, choices) = (role.word(), self.choices(table, role, candidates));
        Err(table.header_error(format!(
            "{rivals} could be the `{word}` column; choose with {choices}"
        )))
    }

    /// The flags that give `role` to each of the first few `candidates`.
    pub(crate) fn choices(&self, table: &Table, role: Role, candidates: &[usize]) -> String {
        let key = self.key(role);
        candidates
            .iter()
            .take(6)
            .map(|&column| flag(&key, &unique_label(table, column)))
            .collect::<Vec<_>>()
            .join(" or ")
    }
}

/// The columns that are called `name`, in that letter case if there are any, or the one that
/// `column 3` counts to.
pub(crate) fn named(header: &[&str], name: &str) -> Vec<usize> {
    let called = |is_same: &dyn Fn(&str) -> bool| {
        (0..header.len())
            .filter(|&at| is_same(header[at]))
            .collect::<Vec<_>>()
    };
    let lower = name.to_lowercase();
    let counted = lower
        .strip_prefix("column ")
        .and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
    let counted = counted
        .filter(|&at| at < header.len())
        .into_iter()
        .collect();
    let ways = [
        called(&|own| own == name),
        called(&|own| own.to_lowercase() == lower),
        counted,
    ];
    ways.into_iter()
        .find(|columns| !columns.is_empty())
        .unwrap_or_default()
}

/// Returns the value by which a flag finds this column and no other.
pub(crate) fn unique_label(table: &Table, column: usize) -> String {
    match named(&table.header(), &table.label(column))[..] {
        [_] => table.label(column),
        _ => format!("column {}", column + 1),
    }
}
