//! Travel costs, from a table of them or from roads. This file has what the two share: which columns
//! hold the ends and the cost, and in which unit.

pub(crate) mod beyond;
mod cells;
pub(crate) mod costs;
pub(crate) mod directions;
pub(crate) mod graph;

pub(crate) mod roads;

use crate::Error;
use crate::error::flags;
use crate::formats::{Table, duration};
use crate::names::{self, Role};
use crate::roles::columns::{Columns, Part};
use crate::roles::reader::{File, Reader};
use crate::units::{Quantity, Unit};

/// The unit that the numbers of a column are in, and the one that the problem gets them in.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scale {
    own: Option<Unit>,
    pub(crate) unit: Option<Unit>,
}

impl Scale {
    /// A cost of the problem as the file has it.
    fn undo(self, value: f64) -> f64 {
        Self {
            own: self.unit,
            unit: self.own,
        }
        .apply(value)
    }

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
            && !names::is_coordinate(name)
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

/// The columns of the origin and the destination, as far as flags or names tell. Of several columns
/// for one end, the one counts that is named like the other end.
pub(crate) fn named_ends(table: &Table, columns: Columns) -> Result<[Option<usize>; 2], Error> {
    let of_end = |role: Role| -> Result<Vec<usize>, Error> {
        Ok(columns
            .find(table, role)?
            .map_or_else(|| suggested_ends(table, role), |only| vec![only]))
    };
    let ends = [of_end(Role::From)?, of_end(Role::To)?];
    Ok(
        [0, 1].map(|end| match (&ends[end][..], &ends[1 - end][..]) {
            (&[only], _) => Some(only),
            (several, &[other]) => several
                .iter()
                .copied()
                .find(|&at| are_named_alike(table, at, other)),
            _ => None,
        }),
    )
}

fn are_named_alike(table: &Table, a: usize, b: usize) -> bool {
    names::without_end(table.heading(a)) == names::without_end(table.heading(b))
}

/// The error for a table that has several pairs of ends, such as `from_code` and `from_name` with
/// `to_code` and `to_name`.
pub(crate) fn rival_ends(table: &Table) -> Option<Error> {
    let destinations = suggested_ends(table, Role::To);
    let offer = |from: usize| {
        let to = destinations
            .iter()
            .find(|&&to| are_named_alike(table, from, to))?;
        Some(flags([
            ("origin_column", &*table.label(from)),
            ("destination_column", &*table.label(*to)),
        ]))
    };
    let offers: Vec<_> = suggested_ends(table, Role::From)
        .into_iter()
        .take(6)
        .filter_map(offer)
        .collect();
    (offers.len() > 1).then(|| {
        table.header_error(format!(
            "several columns could be the origin and the destination; choose with {}",
            offers.join(" or ")
        ))
    })
}

/// Whether the first cells of a column are durations such as `0:05:00`.
fn holds_durations(table: &Table, column: usize) -> bool {
    !table.holds_only_numbers(column)
        && table
            .sample(column)
            .any(|cell| duration::seconds(cell).is_some())
}

pub(crate) fn holds_costs(table: &Table, column: usize) -> bool {
    table.is_numeric(column) || holds_durations(table, column)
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
            rank(at).is_some()
                || Role::Cost.is_suggested(table.heading(at)) && holds_costs(table, at)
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
        prefer(&|at| !names::suggests_reverse(table.heading(at)));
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

    /// The unit of the costs in the `columns` under `heading`, which must go with the unit of the radius.
    pub(crate) fn scale(
        &mut self,
        file: &mut File,
        columns: &[usize],
        heading: &str,
        name: &str,
    ) -> Result<Scale, Error> {
        let (mut own, mut quantity, table) =
            (names::unit(heading), names::quantity(heading), &file.table);
        let has_time_unit = own.is_some_and(|unit| unit.quantity == Quantity::Time);
        if !has_time_unit && columns.iter().any(|&column| holds_durations(table, column)) {
            (own, quantity, file.has_implied_unit) =
                (Some(Unit::SECOND), Some(Quantity::Time), true);
        }
        file.unit = own;
        let Some(wanted) = self.settings.unit else {
            return Ok(Scale { own, unit: own });
        };
        if quantity.is_some_and(|quantity| quantity != wanted.quantity) {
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
                        "{name} gives no unit, so its times are taken to be in {}, the unit of the \
                         radius",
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
