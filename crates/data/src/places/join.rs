//! Which column holds the ids of some places. Where another file refers to them, it is the column
//! that has its values.

use std::collections::{HashMap, HashSet};

use super::plan;
use crate::Error;
use crate::error::{flag, quoted};
use crate::formats::Table;
use crate::names::Role;
use crate::places::ids::IdIndex;
use crate::places::{Places, is_place_name};
use crate::roles::reader::{File, Reader};

/// The longest text that passes for the name of a place.
const LONGEST_NAME: usize = 80;

/// The distinct ids by which one file refers to the places of another.
pub(crate) struct References<'a> {
    file: &'a str,
    heading: &'a str,
    values: Vec<&'a str>,
}

impl<'a> References<'a> {
    pub(crate) fn new(
        file: &'a str,
        heading: &'a str,
        values: impl Iterator<Item = &'a str>,
    ) -> Self {
        let mut seen = HashSet::from([""]);
        Self {
            file,
            heading,
            values: values.filter(|value| seen.insert(value)).collect(),
        }
    }

    pub(crate) fn of_column(table: &'a Table, column: usize) -> Self {
        Self::new(
            table.file(),
            table.heading(column),
            (0..table.len()).map(|row| table.cell(row, column)),
        )
    }

    pub(crate) fn values(&self) -> &[&'a str] {
        &self.values
    }
}

/// Where ids come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ids {
    Column(usize),
    RowNumbers,
    /// Those that the places have already.
    Settled,
}

/// How well the best source of ids fits some references.
pub(crate) struct Match {
    pub(crate) ids: Ids,
    pub(crate) found: usize,
    pub(crate) is_complete: bool,
    /// A second reading: as a warning, or as an error if it is as likely.
    doubt: Option<Result<String, Error>>,
}

/// One source of ids, and the row that it gives each reference.
struct Reading {
    ids: Ids,
    /// Lower is better.
    claim: usize,
    rows: Vec<Option<usize>>,
    found: usize,
}

/// The claim of a column that has the heading of the references, and of one with only its content
/// for it.
const SAME_HEADING: usize = 0;
const BY_CONTENT: usize = 10;

/// The share of the rows that have a value of their own in a column.
fn distinct_share(file: &File, column: usize) -> f64 {
    let table = &file.table;
    let kept = || (0..table.len()).filter(|row| file.skipped.binary_search(row).is_err());
    let values: HashSet<_> = kept()
        .map(|row| table.cell(row, column))
        .filter(|cell| !cell.is_empty())
        .collect();
    values.len() as f64 / kept().count() as f64
}

/// Whether a column tells the rows apart, or is where ids usually are and would but for a slip.
fn could_be_ids(file: &File, column: usize) -> bool {
    let share = distinct_share(file, column);
    share == 1.0
        || share > 0.6 && (column == 0 || Role::Id.is_suggested(file.table.heading(column)))
}

fn repeats_row_id(table: &Table, row: usize, column: usize) -> bool {
    let (cell, id) = (table.cell(row, column), table.row_id(row));
    cell == id || cell.parse::<usize>().is_ok_and(|it| it.to_string() == id)
}

/// The unused columns that could hold ids at all.
pub(crate) fn possible_ids(file: &File) -> Vec<usize> {
    let mut columns = file.unused();
    columns.retain(|&at| {
        Role::Demand.rank(file.table.heading(at)).is_none()
            && !Role::Demand.is_suggested(file.table.heading(at))
    });
    columns
}

impl Reader<'_> {
    /// The source of ids that the flags, or the lack of a header, leave no choice about.
    fn stated_ids(&self, file: &File) -> Result<Option<Ids>, Error> {
        let (table, columns) = (&file.table, self.columns(file.part));
        if table.header().is_empty() && !table.has_places() {
            Ok(Some(Ids::Column(0)))
        } else if file.is_plan {
            Ok(plan::id_column(table).map(Ids::Column))
        } else if columns.is_waived(Role::Id, &table.header()) {
            Ok(Some(Ids::RowNumbers))
        } else {
            Ok(columns.stated(table, Role::Id)?.map(Ids::Column))
        }
    }

    /// The sources of ids that a file may have, the likeliest first.
    pub(crate) fn id_options(&self, file: &File) -> Result<Vec<Ids>, Error> {
        if let Some(stated) = self.stated_ids(file)? {
            return Ok(vec![stated]);
        }
        let mut columns = possible_ids(file);
        let rank = |at: &usize| Role::Id.rank(file.table.heading(*at));
        columns.sort_by_key(|at| rank(at).unwrap_or(BY_CONTENT));
        let numbered = columns
            .first()
            .and_then(rank)
            .is_none()
            .then_some(Ids::RowNumbers);
        Ok(numbered
            .into_iter()
            .chain(columns.into_iter().map(Ids::Column))
            .collect())
    }

    /// Finds the ids of `places` that `references` mean, without yet settling on them.
    pub(crate) fn find_match(
        &self,
        places: &Places,
        references: &References,
    ) -> Result<Match, Error> {
        let wanted = references.values.len();
        let Some(file) = places.unnamed.map(|at| &self.files[at]) else {
            let (kept, skipped) = (IdIndex::new(&places.ids), IdIndex::new(&places.skipped));
            let found = references
                .values
                .iter()
                .filter(|id| kept.contains(id) || skipped.contains(id))
                .count();
            return Ok(Match {
                ids: Ids::Settled,
                found,
                is_complete: found == wanted,
                doubt: None,
            });
        };
        let (options, index) = (self.id_options(file)?, IdIndex::new(&references.values));
        let mut readings: Vec<_> = options
            .iter()
            .map(|&ids| reading(&file.table, ids, references, &index))
            .collect();
        readings.retain(|reading| match reading.ids {
            Ids::Column(at) if reading.ids != options[0] => {
                reading.found > 0 && could_be_ids(file, at)
            }
            _ => true,
        });
        // Of equals, a column is the better name for what row numbers say too, unless it then
        // changes other ids.
        let covers_all = wanted == file.table.len();
        readings.sort_by_key(|it| {
            (
                wanted - it.found,
                it.claim,
                (covers_all || it.found < wanted) && it.ids == Ids::RowNumbers,
            )
        });
        let usual = readings.iter().position(|it| {
            it.ids == options[0] && it.claim < BY_CONTENT && it.rows == readings[0].rows
        });
        readings.swap(0, usual.unwrap_or(0));
        let (best, doubt) = if readings[0].found == wanted {
            self.weigh(file, &readings, references)
        } else {
            (&readings[0], None)
        };
        Ok(Match {
            ids: best.ids,
            found: best.found,
            is_complete: best.found == wanted,
            doubt,
        })
    }

    /// Chooses among `readings`, of which the first fits every reference and has the best claim.
    fn weigh<'r>(
        &self,
        file: &File,
        readings: &'r [Reading],
        references: &References,
    ) -> (&'r Reading, Option<Result<String, Error>>) {
        let (table, best, wanted) = (&file.table, &readings[0], references.values.len());
        let covers_all = wanted == table.len();
        let name = |ids: Ids| {
            if let Ids::Column(at) = ids {
                table.column_name(at)
            } else {
                "the row numbers".into()
            }
        };
        let choice = |ids: Ids| match ids {
            Ids::Column(at) => self.columns(file.part).choices(table, Role::Id, &[at]),
            _ => flag(&self.columns(file.part).key(Role::Id), "none"),
        };
        let choices = |other: Ids| format!("choose with {} or {}", choice(best.ids), choice(other));
        let looks_like_ids =
            |ids: Ids| matches!(ids, Ids::Column(at) if Role::Id.is_suggested(table.heading(at)));

        // Any small numbers are row numbers too, so a column that has most of them is enough to
        // doubt those.
        let enough = if best.ids == Ids::RowNumbers {
            wanted.div_ceil(2)
        } else {
            wanted
        };
        let rivals: Vec<_> = readings
            .iter()
            .filter(|it| it.found >= enough && it.rows != best.rows)
            .collect();
        let Some(&rival) = rivals.first() else {
            let passed_over = possible_ids(file).into_iter().find(|&at| {
                best.ids == Ids::RowNumbers
                    && self.stated_ids(file).is_ok_and(|stated| stated.is_none())
                    && could_be_ids(file, at)
                    && !(0..table.len()).all(|row| repeats_row_id(table, row, at))
                    && (looks_like_ids(Ids::Column(at)) || at == 0)
            });
            let warning = |at: usize| {
                let (other, own) = (references.file, table.column_name(at));
                Ok(format!(
                    "the ids in {other} are taken as row numbers, since the column {own} does not \
                     contain them; confirm with {}",
                    choice(best.ids)
                ))
            };
            return (best, passed_over.map(warning));
        };
        let both = format!(
            "the ids in {} fit both {} and {}",
            references.file,
            name(best.ids),
            name(rival.ids)
        );
        let is_convincing = |reading: &Reading| {
            reading.found == wanted && (covers_all || looks_like_ids(reading.ids))
        };
        let has_numbers_as_column = readings
            .iter()
            .any(|it| it.ids != Ids::RowNumbers && it.rows == best.rows);
        match (best.ids, rival.ids) {
            _ if best.claim < rival.claim => {
                let is_notable =
                    covers_all && best.claim != SAME_HEADING && rival.ids != Ids::RowNumbers;
                (
                    best,
                    is_notable.then(|| {
                        Ok(format!(
                            "{both}, and the first is taken; {}",
                            choices(rival.ids)
                        ))
                    }),
                )
            }
            (_, Ids::RowNumbers) if rivals.len() == 1 && is_convincing(best) => (best, None),
            (Ids::RowNumbers, _)
                if rivals.len() == 1 && is_convincing(rival) && !has_numbers_as_column =>
            {
                (rival, None)
            }
            _ => (
                best,
                Some(Err(
                    table.header_error(format!("{both}; {}", choices(rival.ids)))
                )),
            ),
        }
    }

    /// Gives `places` the ids of a match.
    pub(crate) fn adopt(&mut self, places: &mut Places, found: Match) -> Result<(), Error> {
        let Some(at) = places.unnamed else {
            return Ok(());
        };
        if let Some(warning) = found.doubt.transpose()? {
            self.warnings
                .push(format!("{}: {warning}", self.files[at].table.file()));
        }
        match found.found {
            0 => self.settle(places),
            _ => self.name(places, found.ids, true),
        }
    }

    pub(crate) fn join(
        &mut self,
        places: &mut Places,
        references: &References,
    ) -> Result<(), Error> {
        let found = self.find_match(places, references)?;
        self.adopt(places, found)
    }

    /// Gives ids to places that no other file refers to.
    pub(crate) fn settle(&mut self, places: &mut Places) -> Result<(), Error> {
        let Some(file) = places.unnamed.map(|at| &self.files[at]) else {
            return Ok(());
        };
        let table = &file.table;
        if let Some(stated) = self.stated_ids(file)? {
            return self.name(places, stated, true);
        }
        let usual = self.columns(file.part).id_claimants(table);
        let is_unique = |at: &usize| distinct_share(file, *at) == 1.0;
        match usual[..] {
            [only] if !is_place_name(table, only) => {
                return self.name(places, Ids::Column(only), true);
            }
            [] if !self.names_places => return self.name(places, Ids::RowNumbers, false),
            _ => {}
        }
        if let Some(unique) = usual.iter().copied().find(is_unique) {
            return self.name(places, Ids::Column(unique), true);
        }
        let possible = possible_ids(file);
        let is_words = |at: &usize| {
            !table.is_numeric(*at) && table.sample(*at).all(|cell| cell.len() <= LONGEST_NAME)
        };
        let unique_words = || {
            possible
                .iter()
                .copied()
                .filter(is_words)
                .find(is_unique)
                .filter(|_| usual.is_empty())
        };
        // In place of row numbers, other numbers would be taken for them.
        let is_code = |at: &usize| !usual.is_empty() && Role::Id.is_suggested(table.heading(*at));
        let unique_code = || possible.iter().copied().filter(is_code).find(is_unique);
        let shared_words = || {
            possible
                .iter()
                .copied()
                .filter(is_words)
                .find(|&at| distinct_share(file, at) > 2.0 / 3.0)
        };
        let found = unique_words()
            .or_else(unique_code)
            .or(usual.first().copied())
            .or_else(shared_words);
        self.name(places, found.map_or(Ids::RowNumbers, Ids::Column), false)
    }

    /// Takes the ids from a source. They are the file's `own` if other files may know the places by
    /// them.
    pub(crate) fn name(&mut self, places: &mut Places, ids: Ids, own: bool) -> Result<(), Error> {
        let Some(at) = places.unnamed.take() else {
            return Ok(());
        };
        let (columns, file) = (self.columns(self.files[at].part), &mut self.files[at]);
        let rows: Vec<_> = (0..places.len()).map(|at| places.row(at)).collect();
        let Ids::Column(column) = ids else {
            let numbers = |rows: &[usize]| rows.iter().map(|&row| file.table.row_id(row)).collect();
            (places.ids, places.skipped) = (numbers(&rows), numbers(&file.skipped));
            file.remarks
                .push(format!("ids are {}", file.table.row_ids_are()));
            return Ok(());
        };
        let table = &file.table;
        let may_repeat = !table.header().is_empty() && (!own || is_place_name(table, column));
        places.ids = match unique_ids(table, column, &rows) {
            Ok(ids) => ids,
            Err(_) if may_repeat && (!own || Role::Id.rank(table.heading(column)).is_some()) => {
                file.remarks
                    .push("repeated names have their row number appended".into());
                file.has_shared_names = true;
                numbered_names(table, column, &rows)
            }
            Err(error) if table.header().is_empty() => return Err(error),
            Err(error) => {
                let cure = format!(
                    "name another column with {}, or number the rows with {}",
                    columns.bare_flag(Role::Id),
                    flag(&columns.key(Role::Id), "none")
                );
                return Err(Error {
                    cause: format!("{}; {cure}", error.cause),
                    ..error
                });
            }
        };
        places.skipped = file
            .skipped
            .iter()
            .map(|&row| table.cell(row, column).to_owned())
            .collect();
        places.named = own;
        file.take(Role::Id, Some(column));
        Ok(())
    }

    /// What to add to a message about an id that `places` do not have.
    pub(crate) fn id_advice(&self, places: &Places) -> String {
        let Some(file) = places
            .rows
            .first()
            .copied()
            .flatten()
            .map(|(at, _)| &self.files[at])
        else {
            return String::new();
        };
        if file.table.header().is_empty() {
            return String::new();
        }
        let taken = file.taken.iter().find(|taken| taken.0 == Role::Id);
        let source = taken.map_or(format!("its {}", file.table.row_ids_are()), |taken| {
            file.table.column_name(taken.1)
        });
        format!(
            ". The ids of {} are {source}; to take the ids from another column, name it with {}",
            file.table.file(),
            self.columns(file.part).bare_flag(Role::Id)
        )
    }
}

fn reading(table: &Table, ids: Ids, references: &References, index: &IdIndex) -> Reading {
    let mut rows = vec![None; references.values.len()];
    for row in 0..table.len() {
        let at = if let Ids::Column(column) = ids {
            index.get(table.cell(row, column))
        } else {
            index.get(&table.row_id(row))
        };
        if let Some(at) = at {
            rows[at as usize].get_or_insert(row);
        }
    }
    let heading = if let Ids::Column(column) = ids {
        table.heading(column)
    } else {
        ""
    };
    let claim =
        if !heading.is_empty() && heading.to_lowercase() == references.heading.to_lowercase() {
            SAME_HEADING
        } else {
            Role::Id.rank(heading).map_or(BY_CONTENT, |rank| rank + 1)
        };
    Reading {
        ids,
        claim,
        found: rows.iter().flatten().count(),
        rows,
    }
}

fn unique_ids(table: &Table, column: usize, rows: &[usize]) -> Result<Vec<String>, Error> {
    let mut seen = HashMap::with_capacity(rows.len());
    let id_of = |&row: &usize| {
        let id = table.filled(row, column)?;
        match seen.insert(id, row) {
            Some(first) => Err(table.error(
                row,
                format!(
                    "the id {} is repeated; it is also on {}",
                    quoted(id),
                    table.place(first)
                ),
            )),
            None => Ok(id.to_string()),
        }
    };
    rows.iter().map(id_of).collect()
}

/// Real places share names, and some have none. Those get the number of their row: `Alder (row 4)`.
fn numbered_names(table: &Table, column: usize, rows: &[usize]) -> Vec<String> {
    let mut counts = HashMap::from([("", 1)]);
    for &row in rows {
        *counts.entry(table.cell(row, column)).or_insert(0) += 1;
    }
    let id_of = |&row: &usize| {
        let mut id = table.cell(row, column).to_owned();
        if counts[&*id] > 1 {
            while counts.contains_key(&*id) {
                id = format!("{id} (row {})", table.row_id(row))
                    .trim_start()
                    .into();
            }
        }
        id
    };
    rows.iter().map(id_of).collect()
}
