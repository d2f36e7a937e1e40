//! Whether a table of costs is a matrix or a list of pairs, and which columns of a list hold what.

use crate::Error;
use crate::error::listed;
use crate::formats::{Table, is_number};
use crate::places::Places;
use crate::places::join::{self, References};
use crate::reading::reader::{File, Reader};
use crate::roles::names::Role;
use crate::travel::{self, named_end};

/// Which cells of a table hold ids and costs.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    Pairs {
        /// The columns of the origin and the destination.
        ends: [usize; 2],
        cost: usize,
        /// Whether a name or a flag says which end is the origin.
        is_ordered: bool,
    },
    Matrix,
}

impl Reader<'_> {
    /// The layout of `file`, which refers to the `places`: the customers, and the candidates if
    /// there are any.
    pub(super) fn cost_layout(&self, file: &mut File, places: &[&Places]) -> Result<Layout, Error> {
        if !self.lists_pairs(file) {
            file.is_matrix = true;
            return Ok(Layout::Matrix);
        }
        let columns = self.columns(file.part);
        let mut ends = [
            named_end(&file.table, columns, Role::From)?,
            named_end(&file.table, columns, Role::To)?,
        ];
        let is_ordered = ends != [None, None];
        file.take(Role::From, ends[0]);
        file.take(Role::To, ends[1]);
        let mut cost = self.cost_column(file)?;
        file.take(Role::Cost, cost);

        let missing = ends.iter().filter(|end| end.is_none()).count();
        if missing > 0 {
            let mut found = self.unnamed_ends(file, places, missing)?.into_iter();
            for (end, role) in ends
                .iter_mut()
                .zip([Role::From, Role::To])
                .filter(|(end, _)| end.is_none())
            {
                *end = found.next();
                file.take(role, *end);
            }
        }
        if cost.is_none() {
            let mut numeric = join::possible_ids(file);
            numeric.retain(|&at| file.table.is_numeric(at) && !is_label(file.table.heading(at)));
            cost = columns.only(&file.table, Role::Cost, &numeric)?;
            file.take(Role::Cost, cost);
        }
        match (ends, cost) {
            ([Some(from), Some(to)], Some(cost)) if from != to && from != cost && to != cost => {
                Ok(Layout::Pairs {
                    ends: [from, to],
                    cost,
                    is_ordered,
                })
            }
            _ => Err(unknown_columns(&file.table)),
        }
    }

    /// A matrix has each id once in its first column, and nothing but costs in the others.
    fn lists_pairs(&self, file: &File) -> bool {
        let (table, columns, header) = (&file.table, self.columns(file.part), file.table.header());
        let is_end = |name: &&str| {
            [Role::To, Role::From, Role::Id]
                .iter()
                .any(|role| role.rank(name).is_some())
                || Role::Id.is_suggested(name) && !name.contains(char::is_numeric)
        };
        let holds_words = |at: usize| {
            !table.sample(at).any(is_number) && !table.sample(at).all(super::is_out_of_reach)
        };
        let repeats = || 4 * References::of_column(table, 0).values().len() <= 3 * table.len();
        let others = header.get(1..).unwrap_or_default();
        travel::has_usual_names(columns, &header)
            || columns.is_stated(Role::From)
            || columns.is_stated(Role::To)
            || header.len() >= 3
                && (columns.is_stated(Role::Cost)
                    || (1..header.len()).any(holds_words)
                    || others.iter().any(is_end)
                        && header.iter().any(|name| Role::Cost.is_suggested(name))
                    || repeats())
    }

    /// The `count` columns of ids among those that have no role yet.
    fn unnamed_ends(
        &self,
        file: &File,
        places: &[&Places],
        count: usize,
    ) -> Result<Vec<usize>, Error> {
        const MOST_TRIED: usize = 20;
        let table = &file.table;
        let mut possible = join::possible_ids(file);
        possible.retain(|&at| {
            !table.heading(at).is_empty() && !Role::Cost.is_suggested(table.heading(at))
        });
        possible.truncate(MOST_TRIED);
        if possible.len() == count {
            return Ok(possible);
        }
        let mut fitting = Vec::new();
        for at in possible {
            let references = References::of_column(table, at);
            let matches = places
                .iter()
                .map(|places| self.find_match(places, &references));
            let is_known = matches
                .collect::<Result<Vec<_>, _>>()?
                .iter()
                .any(|found| found.is_complete);
            // Without candidates, the table names its own sites.
            if is_known || places.len() == 1 && !table.is_numeric(at) {
                fitting.push(at);
            }
        }
        if fitting.len() == count {
            Ok(fitting)
        } else {
            Err(unknown_columns(table))
        }
    }
}

fn is_label(heading: &str) -> bool {
    heading.is_empty() || Role::Id.is_suggested(heading) || heading.to_lowercase().contains("rank")
}

fn unknown_columns(table: &Table) -> Error {
    table.header_error(format!(
        "found the columns {}, but cannot tell the origin, the destination and the cost; name \
         them with `--origin-column`, `--destination-column` and `--cost-column`",
        listed(table.header())
    ))
}
