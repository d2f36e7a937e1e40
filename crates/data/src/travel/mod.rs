//! What tables of costs and of edges share: which column holds the cost, and in which unit.

pub(crate) mod costs;
pub(crate) mod graph;
pub(crate) mod matrix;
pub(crate) mod roads;

use crate::Error;
use crate::formats::Table;
use crate::reading::reader::{File, Reader};
use crate::roles::columns::{Columns, Part};
use crate::roles::names::{self, Role};
use crate::units::{Quantity, Unit};

/// The unit that the numbers of a column are in, and the one that the problem gets them in.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scale {
    own: Option<Unit>,
    pub(crate) unit: Option<Unit>,
}

impl Scale {
    pub(crate) fn apply(self, value: f64) -> f64 {
        self.own
            .zip(self.unit)
            .map_or(value, |(own, unit)| own.convert(value, unit))
    }
}

/// Whether a header has the usual names of an origin, a destination and a cost.
pub(crate) fn has_usual_names(columns: Columns, header: &[&str]) -> bool {
    columns.has(header, &[Role::From, Role::To, Role::Cost])
}

/// The columns with a word of `role` in their name, and none of the other end's.
pub(crate) fn suggested_ends(table: &Table, role: Role) -> Vec<usize> {
    let other = if role == Role::From {
        Role::To
    } else {
        Role::From
    };
    let is_end = |name: &str| {
        role.is_suggested(name)
            && !other.is_suggested(name)
            && !Role::Cost.is_suggested(name)
            && Role::Demand.rank(name).is_none()
    };
    let mut found: Vec<_> = (0..table.header().len())
        .filter(|&at| is_end(table.heading(at)))
        .collect();
    if found
        .iter()
        .any(|&at| Role::Id.is_suggested(table.heading(at)))
    {
        found.retain(|&at| Role::Id.is_suggested(table.heading(at)));
    }
    found
}

/// The column of one end, as far as a flag or a name tells.
pub(crate) fn named_end(
    table: &Table,
    columns: Columns,
    role: Role,
) -> Result<Option<usize>, Error> {
    let only_suggested = || {
        Some(suggested_ends(table, role))
            .filter(|found| found.len() == 1)
            .map(|found| found[0])
    };
    Ok(columns.find(table, role)?.or_else(only_suggested))
}

impl Reader<'_> {
    /// The column of costs as far as a flag, a name or the unit of the radius tells.
    pub(crate) fn cost_column(&self, file: &File) -> Result<Option<usize>, Error> {
        let (table, columns) = (&file.table, self.columns(file.part));
        if let Some(stated) = columns.stated(table, Role::Cost)? {
            return Ok(Some(stated));
        }
        let rank = |at: usize| Role::Cost.rank(table.heading(at));
        let quantity = |at: usize| names::quantity(table.heading(at));
        let mut found = file.unused();
        found.retain(|&at| {
            rank(at).is_some() || Role::Cost.is_suggested(table.heading(at)) && table.is_numeric(at)
        });
        let mut prefer = |is_better: &dyn Fn(usize) -> bool| {
            if found.iter().any(|&at| is_better(at)) {
                found.retain(|&at| is_better(at));
            }
        };
        if let Some(unit) = self.settings.unit {
            prefer(&|at| quantity(at) == Some(unit.quantity));
            prefer(&|at| quantity(at).is_none_or(|own| own == unit.quantity));
        }
        // Beside a cost, a weight is something else.
        prefer(&|at| Role::Demand.rank(table.heading(at)).is_none());
        // A usual name wins only over others for the same thing: a distance is no better than a
        // time.
        if let Some(best) = found.iter().filter_map(|&at| rank(at)).min()
            && found.iter().all(|&at| quantity(at) == quantity(found[0]))
        {
            found.retain(|&at| rank(at) == Some(best));
        }
        columns.only(table, Role::Cost, &found).map_err(|error| {
            let is_mixed = found.iter().any(|&at| quantity(at) == Some(Quantity::Time))
                && self.settings.unit.is_none();
            let hint = if is_mixed {
                ", or give the radius a unit, as in `--radius 10min`"
            } else {
                ""
            };
            Error {
                cause: error.cause + hint,
                ..error
            }
        })
    }

    /// The unit of the costs under `heading`, which must go with the unit of the radius.
    pub(crate) fn scale(
        &mut self,
        file: &mut File,
        heading: &str,
        name: &str,
    ) -> Result<Scale, Error> {
        let (own, table) = (names::unit(heading), &file.table);
        file.unit = own;
        let Some(wanted) = self.settings.unit else {
            return Ok(Scale { own, unit: own });
        };
        if names::quantity(heading).is_some_and(|quantity| quantity != wanted.quantity) {
            let (holds, radius) = if wanted.quantity == Quantity::Time {
                ("lengths", "time")
            } else {
                ("times", "length")
            };
            let cure = "give the radius in the unit of the costs, or name another column with \
                        `--cost-column`";
            return Err(table.header_error(format!(
                "{name} holds {holds}, but the radius is a {radius}; {cure}"
            )));
        }
        match (own, wanted.quantity) {
            (Some(_), Quantity::Length) => Ok(Scale {
                own,
                unit: Some(Unit::METRE),
            }),
            (Some(_), Quantity::Time) => Ok(Scale { own, unit: own }),
            (None, Quantity::Time) => {
                self.warn(
                    table.file(),
                    format!(
                        "{name} gives no unit, so its times are taken to be in {}, as the radius \
                         is",
                        wanted.symbol()
                    ),
                );
                file.unit = Some(wanted);
                Ok(Scale {
                    own: file.unit,
                    unit: file.unit,
                })
            }
            (None, Quantity::Length) if file.part == Part::Edges => Ok(Scale::default()),
            (None, Quantity::Length) => Err(table.header_error(format!(
                "{name} gives no unit, so give the radius as a bare number in the unit of the costs"
            ))),
        }
    }
}
