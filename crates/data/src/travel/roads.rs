//! A road network from a list of edges, with an optional table of its nodes.

use std::collections::{BTreeMap, HashSet};

use super::cells::CostCells;
use super::{named_ends, rival_ends, suggested_ends};
use crate::Error;
use crate::error::{counted, flag, flags, listed, quoted};
use crate::formats::{Table, is_blank, is_number};
use crate::names::Role;
use crate::places::ids::IdIndex;
use crate::places::join::References;
use crate::places::{self, Places, totals};
use crate::roles::columns::Columns;
use crate::roles::reader::{BadRows, Fault, File, Reader};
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

impl Reader<'_> {
    /// Reads the edges of `file`, and keeps it. Without a table of `nodes`, they are those of the
    /// edges, in order of appearance and with a weight of 1.
    pub(crate) fn roads(&mut self, mut file: File, nodes: Option<Places>) -> Result<Roads, Error> {
        let (ends, length) = self.edge_columns(&mut file)?;
        let (heading, name) = (
            file.table.heading(length).to_owned(),
            file.table.column_name(length),
        );
        let scale = self.scale(&mut file, &[length], &heading, &name)?;
        let lengths = self.lengths(&mut file, length)?;
        let table = &file.table;
        let columns: Vec<usize> = [length].into_iter().chain(lengths.back).collect();
        let cells = CostCells::new(&file, &columns, scale, self.settings);
        let totals = totals::labelled_rows(&file, &cells.numbers);
        let (mut rows, mut bad) = (Vec::new(), BadRows::default());
        for row in 0..table.len() {
            let read = || {
                totals::check_row(table, &totals, row)?;
                for column in ends {
                    table.filled(row, column).map_err(Fault::Lacking)?;
                }
                Ok((row, lengths.of_row(table, &cells, row)?))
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
        for (row, [forward, back]) in rows {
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
            let shorter = forward.min(back);
            if a == b || shorter.is_infinite() {
                loops += usize::from(shorter == 0.0);
                continue;
            }
            let lengths = edges
                .entry((a.min(b), a.max(b)))
                .or_insert([f64::INFINITY; 2]);
            for (length, way) in [(forward, usize::from(a > b)), (back, usize::from(a < b))] {
                lengths[way] = length.min(lengths[way]);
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
        let nodes = Places::mentioned(mentions);
        let ids = &nodes.ids;
        let words: Vec<_> = ids
            .iter()
            .map(String::as_str)
            .filter(|id| !is_number(id) || is_blank(id))
            .collect();
        if 2 * words.len() < ids.len() && words.iter().any(|id| is_blank(id) || id.starts_with('#'))
        {
            self.warn(
                table.file(),
                format!(
                    "most node ids are numbers, but these values count as nodes too: {}",
                    listed(words)
                ),
            );
        }
        nodes
    }

    fn edge_columns(&self, file: &mut File) -> Result<([usize; 2], usize), Error> {
        let columns = self.columns(file.part);
        let [from, to] = named_ends(&file.table, columns)?;
        file.take(Role::From, from);
        file.take(Role::To, to);
        let length = self.cost_column(file)?;
        file.take(Role::Cost, length);
        match (from, to, length) {
            (Some(from), Some(to), Some(length)) if from != to => Ok(([from, to], length)),
            (None, ..) | (_, None, _) => {
                Err(rival_ends(&file.table).unwrap_or_else(|| file.table.lacks(WANTED)))
            }
            _ => Err(file.table.lacks(WANTED)),
        }
    }

    /// Warns of edges that differ by direction, and of a list that looks like the costs between all
    /// pairs.
    fn doubt_roads(&mut self, table: &Table, roads: &Roads, loops: usize) {
        let differs = |&&[forth, back]: &&[f64; 2]| {
            forth.max(back).is_finite() && forth.max(back) > 1.01 * forth.min(back)
        };
        let asymmetric = roads.edges.values().filter(differs).count();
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
        let lacks_way_back = roads
            .edges
            .values()
            .any(|lengths| lengths.contains(&f64::INFINITY));
        let alone = if lacks_way_back && !joins_two_sets {
            flags([("costs", table.file()), ("both_ways", "true")]).replace("ways true", "ways")
        } else {
            flag("costs", table.file())
        };
        let as_costs = format!(
            "if the rows are travel costs between pairs of places, and not roads, give the file to \
             `--costs` together with a table of customers, or give each place a demand of 1 with \
             {alone}"
        );
        if asymmetric > 0 && !self.settings.directed {
            let directed = if self.settings.wants_cooperation() {
                ""
            } else {
                "keep both lengths with `--directed`, or "
            };
            let count = counted(asymmetric, "pair");
            self.warn(
                table.file(),
                format!(
                    "the lengths in the two directions differ for {count} of nodes, and the \
                     shorter length is used for both; {directed}{as_costs}"
                ),
            );
        } else if joins_two_sets || loops == roads.nodes.len() || roads.is_complete_with_shortcuts()
        {
            self.warn(
                table.file(),
                format!("this file is read as a network of roads; {as_costs}"),
            );
        }
    }
}

impl Roads {
    /// Whether an edge joins every two nodes, and some chain of two is shorter than the edge between
    /// its ends. Roads are never so, and the chains then change what a table of pairs says.
    fn is_complete_with_shortcuts(&self) -> bool {
        const FEWEST_NODES: usize = 4;
        const MOST_TRIED: usize = 50;
        let count = self.nodes.len();
        if count < FEWEST_NODES || self.edges.len() != count * (count - 1) / 2 {
            return false;
        }
        let length = |a: u32, b: u32| {
            self.edges
                .get(&(a.min(b), a.max(b)))
                .map_or(0.0, |both| both[0].min(both[1]))
        };
        let nodes = || 0..count.min(MOST_TRIED) as u32;
        nodes().any(|a| {
            (0..a).any(|b| {
                nodes().any(|via| length(a, via) + length(via, b) < length(a, b) * (1.0 - 1e-9))
            })
        })
    }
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
