//! A road network from a list of edges, with an optional table of its nodes.

use std::collections::{BTreeMap, HashSet};

use crate::Error;
use crate::error::{counted, listed, quoted};
use crate::formats::{Numbers, Table, is_blank, is_number};
use crate::options::truth;
use crate::places::ids::{self, IdIndex};
use crate::places::join::References;
use crate::places::{self, Places};
use crate::reading::reader::{BadRows, Fault, File, Reader};
use crate::roles::columns::Columns;
use crate::roles::names::Role;
use crate::travel::{named_end, suggested_ends};
use crate::units::Unit;

/// A graph without loops or parallel edges.
#[derive(Debug)]
pub(crate) struct Roads {
    pub(crate) nodes: Places,
    /// The lengths between two nodes: from the lower index to the higher, and back. A way that is
    /// closed is infinite.
    pub(crate) edges: BTreeMap<(u32, u32), [f64; 2]>,
    pub(crate) unit: Option<Unit>,
}

pub(crate) const WANTED: &str = "\
    expected an edge list with `from`, `to` and `length`; name other columns with \
    `--origin-column`, `--destination-column` and `--cost-column`";

/// Whether a table has the two ends of an edge, by any evidence of their names.
pub(crate) fn has_ends(table: &Table, columns: Columns) -> bool {
    let has = |role: Role| {
        columns.has(&table.header(), &[role]) || !suggested_ends(table, role).is_empty()
    };
    has(Role::From) && has(Role::To)
}

/// The ways in which an edge may be travelled: as listed, and against that.
type Ways = [bool; 2];

/// A column that says which edges run one way.
struct Directions {
    column: usize,
    /// Whether `F` and `T` mean forward and back, as they do beside `B` for both, and not false and
    /// true.
    has_letters: bool,
}

impl Directions {
    fn new(table: &Table, column: usize) -> Self {
        Self {
            column,
            has_letters: (0..table.len())
                .any(|row| table.cell(row, column).eq_ignore_ascii_case("b")),
        }
    }

    fn ways(&self, table: &Table, row: usize) -> Option<Ways> {
        match table.cell(row, self.column).to_lowercase().as_str() {
            "f" if self.has_letters => Some([true, false]),
            "t" if self.has_letters => Some([false, true]),
            "ft" | "forward" | "oneway" | "one-way" => Some([true, false]),
            "tf" | "backward" | "reverse" | "-1" => Some([false, true]),
            "b" | "both" | "twoway" | "two-way" => Some([true, true]),
            cell if is_blank(cell) => Some([true, false]),
            cell => truth(cell).map(|is_one_way| [true, !is_one_way]),
        }
    }
}

impl Reader<'_> {
    /// Reads the edges of `file`, and keeps it. Without a table of `nodes`, they are those of the
    /// edges, in order of appearance and with a weight of 1.
    pub(crate) fn roads(&mut self, mut file: File, nodes: Option<Places>) -> Result<Roads, Error> {
        let (ends, length) = self.edge_columns(&mut file)?;
        let (heading, name) = (
            file.table.heading(length).to_owned(),
            file.table.column_name(length),
        );
        let scale = self.scale(&mut file, &heading, &name)?;
        let directions = self.directions(&mut file)?;
        let table = &file.table;
        let numbers = Numbers::new(table, &[length], self.settings.decimal);
        let (mut rows, mut bad) = (Vec::new(), BadRows::default());
        for row in 0..table.len() {
            let read = || {
                ends.iter()
                    .try_for_each(|&column| table.filled(row, column).map(drop))
                    .map_err(Fault::Lacking)?;
                let ways = directions.as_ref().map_or(Ok([true, false]), |it| {
                    it.ways(table, row).ok_or_else(|| {
                        Fault::Wrong(numbers.refuse(row, it.column, "is not yes, no or -1"))
                    })
                })?;
                Ok((row, scale.apply(numbers.amount_in_row(row, length)?), ways))
            };
            read().map_or_else(|fault| bad.add(row, fault), |edge| rows.push(edge));
        }
        self.judge(&mut file, bad)?;

        let table = &file.table;
        let mentions = rows
            .iter()
            .flat_map(|&(row, ..)| ends.map(|column| table.cell(row, column)));
        let references = References::new(table.file(), "", mentions);
        places::check_count(table.file(), references.values().len())?;
        let mut nodes = nodes.unwrap_or_else(|| self.nodes_of(table, references.values()));
        self.join(&mut nodes, &references)?;
        let index = IdIndex::new(&nodes.ids);
        let (mut edges, mut loops) = (BTreeMap::new(), 0);
        for (row, length, [forward, back]) in rows {
            let [a, b] = ends.map(|column| {
                let id = table.cell(row, column);
                index.get(id).ok_or_else(|| {
                    table.error(
                        row,
                        format!(
                            "the node {} is not in the node file{}",
                            quoted(id),
                            self.id_advice(&nodes)
                        ),
                    )
                })
            });
            let (a, b) = (a?, b?);
            if a == b {
                loops += usize::from(length == 0.0);
                continue;
            }
            let lengths = edges
                .entry((a.min(b), a.max(b)))
                .or_insert([f64::INFINITY; 2]);
            for (is_open, way) in [(forward, usize::from(a > b)), (back, usize::from(a < b))] {
                if is_open {
                    lengths[way] = length.min(lengths[way]);
                }
            }
        }
        let roads = Roads {
            nodes,
            edges,
            unit: scale.unit,
        };
        self.doubt_roads(table, &roads, loops);
        let remark = if self.settings.directed {
            "edges run one way"
        } else {
            "edges run both ways"
        };
        file.remarks
            .push(format!("{}, {remark}", counted(roads.nodes.len(), "node")));
        self.keep(file);
        Ok(roads)
    }

    /// The nodes that the edges mention, each under the first of its spellings.
    fn nodes_of(&mut self, table: &Table, mentions: &[&str]) -> Places {
        let mut seen = HashSet::new();
        let ids: Vec<_> = mentions
            .iter()
            .copied()
            .filter(|id| seen.insert(ids::plain(id)))
            .collect();
        let words: Vec<_> = ids
            .iter()
            .copied()
            .filter(|id| !is_number(id) || is_blank(id))
            .collect();
        if 2 * words.len() < ids.len() && words.iter().any(|id| is_blank(id) || id.starts_with('#'))
        {
            self.warn(
                table.file(),
                format!(
                    "the nodes are numbered, but these count as nodes too: {}",
                    listed(words)
                ),
            );
        }
        Places::called(ids.into_iter().map(String::from).collect())
    }

    fn edge_columns(&self, file: &mut File) -> Result<([usize; 2], usize), Error> {
        let columns = self.columns(file.part);
        let [from, to] = [Role::From, Role::To].map(|role| named_end(&file.table, columns, role));
        let (from, to) = (from?, to?);
        file.take(Role::From, from);
        file.take(Role::To, to);
        let length = self.cost_column(file)?;
        file.take(Role::Cost, length);
        match (from, to, length) {
            (Some(from), Some(to), Some(length)) if from != to => Ok(([from, to], length)),
            _ => Err(file.table.lacks(WANTED)),
        }
    }

    /// The column of directions that `--directed` heeds. Any other is pointed out.
    fn directions(&mut self, file: &mut File) -> Result<Option<Directions>, Error> {
        let columns = self.columns(file.part);
        let heeded = if self.settings.directed {
            columns.find(&file.table, Role::Oneway)?
        } else {
            None
        };
        file.take(Role::Oneway, heeded);
        let table = &file.table;
        if let Some(column) = heeded {
            let blanks = (0..table.len())
                .filter(|&row| is_blank(table.cell(row, column)))
                .count();
            if blanks > 0 {
                let (name, count) = (table.column_name(column), counted(blanks, "edge"));
                self.warn(
                    table.file(),
                    format!("{name} is empty for {count}, which `--directed` takes to run one way"),
                );
            }
            return Ok(Some(Directions::new(table, column)));
        }
        let matters = |&column: &usize| {
            let directions = Directions::new(table, column);
            let differs = |row: usize| {
                !is_blank(table.cell(row, column))
                    && directions
                        .ways(table, row)
                        .is_some_and(|ways| (ways == [true, true]) == self.settings.directed)
            };
            Role::Oneway.is_suggested(table.heading(column)) && (0..table.len()).any(differs)
        };
        if let Some(column) = file.unused().into_iter().find(matters) {
            let is_usual = Role::Oneway.rank(table.heading(column)).is_some();
            let naming = columns.choices(table, Role::Oneway, &[column]);
            let (ways, cure) = match (self.settings.directed, is_usual) {
                (true, _) => ("one way", naming),
                (false, true) => ("both ways", "`--directed`".into()),
                (false, false) => ("both ways", format!("`--directed` and {naming}")),
            };
            let cure = if self.settings.wants_cooperation() {
                "cmclp has no one-way roads".into()
            } else {
                format!("heed it with {cure}")
            };
            self.warn(
                table.file(),
                format!(
                    "{} is not used, so every edge runs {ways}; {cure}",
                    table.column_name(column)
                ),
            );
        }
        Ok(None)
    }

    /// Warns of edges that differ by direction, and of a list that looks like the costs between all
    /// pairs.
    fn doubt_roads(&mut self, table: &Table, roads: &Roads, loops: usize) {
        const AS_COSTS: &str = "if these are the travel costs of pairs, and not roads, give them \
                                to `--costs` beside a table of customers";
        let differs = |&&[forth, back]: &&[f64; 2]| {
            forth.max(back).is_finite() && forth.max(back) > 1.01 * forth.min(back)
        };
        let uneven = roads.edges.values().filter(differs).count();
        let (mut origins, mut destinations) = (HashSet::new(), HashSet::new());
        for (&(a, b), lengths) in &roads.edges {
            for (length, from, to) in [(lengths[0], a, b), (lengths[1], b, a)] {
                if length.is_finite() {
                    origins.insert(from);
                    destinations.insert(to);
                }
            }
        }
        let joins_two_sets = origins.is_disjoint(&destinations)
            && origins.len().min(destinations.len()) > 1
            && roads.edges.len() > 4
            && 4 * roads.edges.len() >= 3 * origins.len() * destinations.len();
        if uneven > 0 && !self.settings.directed {
            let directed = if self.settings.wants_cooperation() {
                ""
            } else {
                "keep them apart with `--directed`, or "
            };
            let count = counted(uneven, "pair");
            self.warn(
                table.file(),
                format!(
                    "the way there and the way back differ for {count} of nodes, and the shorter \
                     counts for both; {directed}{AS_COSTS}"
                ),
            );
        } else if joins_two_sets || loops == roads.nodes.len() {
            self.warn(
                table.file(),
                format!("this is read as a network of roads; {AS_COSTS}"),
            );
        }
    }
}

impl Roads {
    /// Replaces numbered nodes by a table that lists them all, in any order.
    pub(crate) fn describe_nodes(&mut self, nodes: Places) -> Result<(), String> {
        let index = IdIndex::new(&nodes.ids);
        let place = |id: &String| {
            index
                .get(id)
                .ok_or_else(|| format!("node {id} is not in the node file"))
        };
        let moved = self
            .nodes
            .ids
            .iter()
            .map(place)
            .collect::<Result<Vec<_>, _>>()?;
        let renumber = |(&(a, b), &lengths): (&(u32, u32), &[f64; 2])| {
            let (a, b) = (moved[a as usize], moved[b as usize]);
            ((a.min(b), a.max(b)), lengths)
        };
        (self.edges, self.nodes) = (self.edges.iter().map(renumber).collect(), nodes);
        Ok(())
    }
}
