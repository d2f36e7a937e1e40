//! A directed graph in compressed sparse rows.

/// Values in groups, each of which is found by its number.
pub(crate) struct Grouped<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Sorts each value of `pairs` into the group of its number, and keeps their order within a group.
    pub(crate) fn new(groups: usize, pairs: &[(u32, T)]) -> Self {
        let mut starts = vec![0; groups + 1];
        for &(group, _) in pairs {
            starts[group as usize + 1] += 1;
        }
        for group in 0..groups {
            starts[group + 1] += starts[group];
        }
        let (mut ends, mut values) = (starts.clone(), vec![T::default(); pairs.len()]);
        for &(group, value) in pairs {
            values[ends[group as usize]] = value;
            ends[group as usize] += 1;
        }
        Self { starts, values }
    }

    pub(crate) fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, group: u32) -> &[T] {
        &self.values[self.starts[group as usize]..self.starts[group as usize + 1]]
    }
}

/// For each node, the head and the length of each arc that leaves it.
pub(crate) type Digraph = Grouped<(u32, f64)>;

/// An edge with a length in each direction. A direction that is closed has an infinite length.
#[derive(Clone, Copy)]
pub(crate) struct TwoWayEdge {
    pub(crate) ends: [u32; 2],
    /// From the first end to the second, and back.
    pub(crate) lengths: [f64; 2],
}

impl Digraph {
    /// The graph of the `edges`, or with `is_reversed` the graph in which every arc points the other
    /// way.
    pub(crate) fn of_edges(nodes: usize, edges: &[TwoWayEdge], is_reversed: bool) -> Self {
        let mut arcs = Vec::with_capacity(2 * edges.len());
        for &TwoWayEdge { ends, lengths } in edges {
            for from in 0..2 {
                let length = lengths[from ^ usize::from(is_reversed)];
                if length.is_finite() {
                    arcs.push((ends[from], (ends[1 - from], length)));
                }
            }
        }
        Self::new(nodes, &arcs)
    }
}
