//! Which column of a table plays which part, by its name.

use crate::error::{listed, quoted};
use crate::table::Table;
use crate::{Error, Settings};

/// A part that a column can play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Id,
    X,
    Y,
    Latitude,
    Longitude,
    Demand,
    Existing,
    From,
    To,
    Cost,
}

impl Role {
    pub(crate) const COORDINATES: [Self; 4] = [Self::X, Self::Y, Self::Latitude, Self::Longitude];

    /// Known names in their simplified form. A name in an earlier group beats one in a later group.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Id => &[
                "id",
                "geoid code key identifier siteid customerid nodeid pointid facilityid locationid zoneid",
                "name label",
                "site node customer facility place location neighbourhood neighborhood zone tract",
            ],
            Self::X => &["x", "easting east xcoord xcoordinate coordx pointx centroidx"],
            Self::Y => &["y", "northing north ycoord ycoordinate coordy pointy centroidy"],
            Self::Latitude => &["lat latitude", "latitud breitengrad intptlat"],
            Self::Longitude => &["lon lng long longitude", "longitud längengrad intptlon intptlong"],
            Self::Demand => &[
                "demand",
                "population pop weight",
                "weights demands w totalpopulation totalpop people residents inhabitants demanda população \
                 populacao población poblacion einwohner",
                "households customers calls count",
            ],
            Self::Existing => &["existing fixed isexisting isfixed"],
            Self::From => {
                &["from origin source fromid originid sourceid fromnode inputid", "u start node1 customer customerid"]
            }
            Self::To => &[
                "to destination dest target toid destinationid destid targetid tonode",
                "v end node2 site siteid facility facilityid",
            ],
            Self::Cost => &[
                "cost length distance dist time traveltime duration minutes seconds totalcost",
                "weight km metres meters miles",
            ],
        }
    }

    /// The setting that names this column, and its value.
    fn setting(self, settings: &Settings) -> Option<(&'static str, Option<&str>)> {
        let (flag, name) = match self {
            Self::Id => ("--id-column", &settings.id_column),
            Self::X => ("--x-column", &settings.x_column),
            Self::Y => ("--y-column", &settings.y_column),
            Self::Latitude => ("--lat-column", &settings.lat_column),
            Self::Longitude => ("--lon-column", &settings.lon_column),
            Self::Demand => ("--demand-column", &settings.demand_column),
            Self::Cost => ("--cost-column", &settings.cost_column),
            Self::Existing | Self::From | Self::To => return None,
        };
        Some((flag, name.as_deref()))
    }

    fn rank(self, name: &str) -> Option<usize> {
        let name = simplified(name);
        self.names().iter().position(|group| group.split(' ').any(|known| known == name))
    }

    pub(crate) fn is_named(self, name: &str) -> bool {
        self.rank(name).is_some()
    }
}

/// A name without case, punctuation, or a unit: `Travel time (min)` and `travel_time_min` become `traveltime`.
fn simplified(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name).to_lowercase();
    let mut words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if let [_, .., "m" | "km" | "mi" | "ft" | "s" | "sec" | "min" | "minutes" | "deg" | "dd"] = words[..] {
        words.pop();
    }
    words.concat()
}

/// Finds columns under the names that the settings give, or else under their usual names.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub(crate) settings: &'a Settings,
    /// Whether a name from the settings must be there. It must in the main file; a side file may use usual names.
    pub(crate) strict: bool,
}

impl Columns<'_> {
    pub(crate) fn stated(&self, role: Role) -> Option<&str> {
        role.setting(self.settings)?.1
    }

    /// The columns of `header` with the best claim to `role`.
    fn claimants(&self, header: &[&str], role: Role) -> Vec<usize> {
        let all = 0..header.len();
        if let Some(stated) = self.stated(role).map(str::to_lowercase) {
            let named: Vec<_> = all.clone().filter(|&at| header[at].to_lowercase() == stated).collect();
            if !named.is_empty() {
                return named;
            }
        }
        let ranks: Vec<_> = header.iter().map(|name| role.rank(name)).collect();
        let best = ranks.iter().flatten().min().copied();
        all.filter(|&at| best.is_some() && ranks[at] == best).collect()
    }

    pub(crate) fn has(&self, header: &[&str], roles: &[Role]) -> bool {
        roles.iter().all(|&role| !self.claimants(header, role).is_empty())
    }

    pub(crate) fn find(&self, table: &Table, role: Role) -> Result<Option<usize>, Error> {
        let header = table.header();
        if let Some((flag, Some(stated))) = role.setting(self.settings).filter(|_| self.strict)
            && !header.iter().any(|name| name.to_lowercase() == stated.to_lowercase())
        {
            let (stated, header) = (quoted(stated), listed(header));
            return Err(table.header_error(format!("`{flag}` names {stated}, but the columns are {header}")));
        }
        match self.claimants(&header, role)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [first, second, ..] => {
                let cure = role
                    .setting(self.settings)
                    .map_or("rename one".into(), |(flag, _)| format!("choose with `{flag}`"));
                let (first, second, part) = (quoted(header[first]), quoted(header[second]), role.names()[0]);
                let part = part.split(' ').next().unwrap_or(part);
                Err(table.header_error(format!("both {first} and {second} could be the `{part}` column; {cure}")))
            }
        }
    }

    /// The column for a role that the header is known to have.
    pub(crate) fn require(&self, table: &Table, role: Role) -> Result<usize, Error> {
        self.find(table, role)?.ok_or_else(|| table.header_error(format!("there is no {role:?} column")))
    }
}
