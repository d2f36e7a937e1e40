//! Whether a table of costs is a matrix or a list of pairs, and which columns of a list hold what.

use crate::Error;
use crate::error::listed;
use crate::formats::{Table, duration, is_number};
use crate::names::{self, Role};
use crate::places::Places;
use crate::places::join::{self, References};
use crate::roles::reader::{File, Reader};
use crate::travel;
use crate::travel::cells::is_out_of_reach;

/// Which cells of a table hold ids and costs.
pub(super) enum Layout {
    Pairs {
        /// The columns of the origin and the destination.
        ends: [usize; 2],
        cost: usize,
        /// Whether a name or a flag says which end is the origin.
        is_ordered: bool,
    },
    Matrix {
        /// The columns of costs. The first column has the ids of the rows.
        columns: Vec<usize>,
    },
}

/// One cost as the file has it.
pub(super) struct Record<'a> {
    pub(super) ends: [&'a str; 2],
    pub(super) row: usize,
    pub(super) column: usize,
}

impl Layout {
    pub(super) fn cost_columns(&self) -> &[usize] {
        match self {
            Self::Pairs { cost, .. } => std::slice::from_ref(cost),
            Self::Matrix { columns } => columns,
        }
    }

    /// The cells of costs. A row of a matrix has none after its last cell that is not empty.
    pub(super) fn records<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = Record<'a>> {
        (0..table.len()).flat_map(move |row| {
            let width = match self {
                Self::Pairs { .. } => usize::MAX,
                Self::Matrix { .. } => table.width(row),
            };
            let columns = self
                .cost_columns()
                .iter()
                .take_while(move |&&column| column < width);
            columns.map(move |&column| {
                let ends = match self {
                    Self::Pairs { ends, .. } => ends.map(|end| table.cell(row, end)),
                    Self::Matrix { .. } => [table.cell(row, 0), table.heading(column)],
                };
                Record { ends, row, column }
            })
        })
    }

    /// The ids of the origins, and those of the destinations.
    pub(super) fn references<'a>(&self, table: &'a Table) -> [References<'a>; 2] {
        match self {
            Self::Pairs { ends, .. } => ends.map(|column| References::of_column(table, column)),
            Self::Matrix { columns } => {
                // As with any other id, a row that has no cell after its first says nothing.
                let rows = (0..table.len())
                    .filter(|&row| table.width(row) > 1)
                    .map(|row| table.cell(row, 0));
                let widest = (0..table.len())
                    .map(|row| table.width(row))
                    .max()
                    .unwrap_or(0);
                let headings = columns
                    .iter()
                    .filter(|&&at| at < widest)
                    .map(|&at| table.heading(at));
                [
                    References::new(table.file(), table.heading(0), rows),
                    References::new(table.file(), "", headings),
                ]
            }
        }
    }
}

impl Reader<'_> {
    /// The layout of `file`, which refers to the `places`: the customers, and the candidates if
    /// there are any.
    pub(super) fn cost_layout(
        &mut self,
        file: &mut File,
        places: &[&Places],
    ) -> Result<Layout, Error> {
        if !self.lists_pairs(file) {
            file.is_matrix = true;
            return Ok(Layout::Matrix {
                columns: self.columns_of_costs(file, places),
            });
        }
        let columns = self.columns(file.part);
        let mut ends = travel::named_ends(&file.table, columns)?;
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
            let table = &file.table;
            numeric.retain(|&at| {
                travel::holds_costs(table, at)
                    && (table.lacks_header() || !is_label(table.heading(at)))
            });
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

    /// The columns of a matrix but those that are no places: the ones that the customers have taken, if
    /// this is their file too, those with a name such as `population`, and summaries such as `Total`.
    fn columns_of_costs(&mut self, file: &mut File, places: &[&Places]) -> Vec<usize> {
        let (table, main) = (&file.table, &self.files[0]);
        let is_main = self.settings.has_costs_in(main.table.file());
        let (mut columns, mut taken, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
        for column in 1..table.header().len() {
            let heading = table.heading(column);
            let is_known = |places: &&Places| {
                self.find_match(places, &References::new("", "", [heading].into_iter()))
                    .is_ok_and(|it| it.found > 0)
            };
            if is_main
                && main
                    .taken
                    .iter()
                    .any(|&(_, at)| main.table.heading(at) == heading)
            {
                taken.push(heading);
            } else if (names::describes_rows(heading) || sums_up_others(table, column))
                && !places.iter().any(is_known)
            {
                doubtful.push(heading);
            } else {
                columns.push(column);
            }
        }
        if !doubtful.is_empty() {
            let doubt = format!(
                "these columns do not look like sites, and are left out: {}; remove them, or if \
                 they are sites, list all the sites with `--candidates`",
                listed(doubtful)
            );
            self.warn(table.file(), doubt);
        }
        if !taken.is_empty() {
            let remark = format!(
                "columns that describe the customers and are not sites: {}",
                listed(taken)
            );
            file.remarks.push(remark);
        }
        columns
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
            let is_mark = |cell: &str| {
                is_out_of_reach(cell)
                    || self
                        .settings
                        .no_route
                        .as_ref()
                        .is_some_and(|it| it.is_spelt(cell))
            };
            let is_cost = |cell: &str| {
                is_number(cell) || duration::seconds(cell).is_some() || duration::is_ambiguous(cell)
            };
            !table.sample(at).any(is_cost) && !table.sample(at).all(is_mark)
        };
        let repeats = || 4 * References::of_column(table, 0).values().len() <= 3 * table.len();
        let others = header.get(1..).unwrap_or_default();
        travel::has_usual_names(columns, &header)
            || table.lacks_header()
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
            table.lacks_header()
                || !table.heading(at).is_empty() && !Role::Cost.is_suggested(table.heading(at))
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
            Err(travel::rival_ends(table).unwrap_or_else(|| unknown_columns(table)))
        }
    }
}

/// Whether a column of a matrix is named as a summary, and in its first rows is the least, the
/// greatest, the sum or the mean of the costs. The name alone does not tell: a site may be called Total.
fn sums_up_others(table: &Table, column: usize) -> bool {
    const ROWS: usize = 20;
    const ROUNDING: f64 = 0.02;
    if !names::suggests_summary(table.heading(column)) {
        return false;
    }
    let is_site = |&at: &usize| {
        !names::suggests_summary(table.heading(at)) && !names::describes_rows(table.heading(at))
    };
    let sites: Vec<usize> = (1..table.header().len()).filter(is_site).collect();
    let value = |row: usize, at: usize| {
        let cell = table.cell(row, at);
        cell.replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|it| it.is_finite())
            .or_else(|| duration::seconds(cell))
    };
    let mut holds = [sites.len() > 1; 4];
    for row in 0..table.len().min(ROWS) {
        let costs: Vec<f64> = sites.iter().filter_map(|&at| value(row, at)).collect();
        let Some(own) = value(row, column).filter(|_| !costs.is_empty()) else {
            continue;
        };
        let sum: f64 = costs.iter().sum();
        let [least, most] =
            [f64::min, f64::max].map(|pick| costs.iter().copied().fold(costs[0], pick));
        for (holds, summary) in holds
            .iter_mut()
            .zip([least, most, sum, sum / costs.len() as f64])
        {
            *holds &= (own - summary).abs() <= ROUNDING * summary;
        }
    }
    holds.contains(&true)
}

fn is_label(heading: &str) -> bool {
    heading.is_empty() || Role::Id.is_suggested(heading) || heading.to_lowercase().contains("rank")
}

pub(super) fn unknown_columns(table: &Table) -> Error {
    if table.lacks_header() {
        return table.lacks(
            "name the columns, as in `--origin-column 'column 1' --destination-column 'column 2' \
             --cost-column 'column 3'`",
        );
    }
    table.header_error(format!(
        "found the columns {}, but cannot tell which are the origin, the destination and the cost; \
         name them with `--origin-column`, `--destination-column` and `--cost-column`",
        listed(table.header())
    ))
}
