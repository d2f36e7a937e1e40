//! A road network from a list of edges, with an optional table of its nodes.

use std::collections::{BTreeMap, HashSet};

use crate::Error;
use crate::columns::{Columns, Role};
use crate::error::quoted;
use crate::ids::IdIndex;
use crate::places::{self, Places};
use crate::table::{Numbers, Table};

/// An undirected graph without loops or parallel edges.
#[derive(Debug)]
pub(crate) struct Roads {
    pub(crate) nodes: Places,
    /// The length between two nodes, the lower index first.
    pub(crate) edges: BTreeMap<(u32, u32), f64>,
}

pub(crate) const WANTED: &str = "expected an edge list with `from`, `to` and `length`";

pub(crate) fn is_edge_list(columns: Columns, header: &[&str]) -> bool {
    columns.has(header, &[Role::From, Role::To, Role::Cost])
}

impl Roads {
    /// Without a table of `nodes`, they are those of the edges, in order of appearance and with a weight of 1.
    pub(crate) fn read(table: &Table, columns: Columns, nodes: Option<Places>) -> Result<Self, Error> {
        let [from, to, length] = [Role::From, Role::To, Role::Cost].map(|role| columns.require(table, role));
        let (ends, length) = ([from?, to?], length?);
        let nodes = nodes.map_or_else(|| mentioned_nodes(table, ends), Ok)?;
        let index = IdIndex::new(&nodes.ids);
        let numbers = Numbers::new(table, &[length], columns.settings.decimal);
        let mut edges = BTreeMap::new();
        for row in 0..table.len() {
            let [a, b] = ends.map(|column| {
                let id = table.filled(row, column)?;
                index
                    .get(id)
                    .ok_or_else(|| table.error(row, format!("the node {} is not in the node file", quoted(id))))
            });
            let (a, b, length) = (a?, b?, numbers.non_negative(row, length)?);
            if a != b {
                let shortest = edges.entry((a.min(b), a.max(b))).or_insert(length);
                *shortest = length.min(*shortest);
            }
        }
        Ok(Self { nodes, edges })
    }

    /// Replaces numbered nodes by a table that lists them all, in any order.
    pub(crate) fn describe_nodes(&mut self, nodes: Places) -> Result<(), String> {
        let index = IdIndex::new(&nodes.ids);
        let place = |id: &String| index.get(id).ok_or_else(|| format!("node {id} is not in the node file"));
        let moved = self.nodes.ids.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        let renumber = |(&(a, b), &length): (&(u32, u32), &f64)| {
            let (a, b) = (moved[a as usize], moved[b as usize]);
            ((a.min(b), a.max(b)), length)
        };
        *self = Self { edges: self.edges.iter().map(renumber).collect(), nodes };
        Ok(())
    }
}

fn mentioned_nodes(table: &Table, ends: [usize; 2]) -> Result<Places, Error> {
    let (mut ids, mut seen) = (Vec::new(), HashSet::new());
    for row in 0..table.len() {
        for column in ends {
            let id = table.filled(row, column)?;
            ids.extend(seen.insert(id).then(|| id.to_string()));
        }
        places::check_count(table.file(), ids.len())?;
    }
    Ok(Places { demands: vec![1.0; ids.len()], ids, named: true, ..Places::default() })
}
