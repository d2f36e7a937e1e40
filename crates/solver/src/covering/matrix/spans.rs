//! Sets of rows as lists of spans. A list is ascending, its spans are not empty, and there is a gap
//! between any two.

use std::ops::Range;

use crate::model::Lists;

/// The rows from `start` up to, and without, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    #[inline]
    pub(crate) fn rows(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Appends this span to the list that begins at `first`, and that ends no later than it starts.
    #[inline]
    pub(super) fn append_to(self, spans: &mut Vec<Self>, first: usize) {
        match spans[first..].last_mut() {
            Some(last) if last.end == self.start => last.end = self.end,
            _ if self.start < self.end => spans.push(self),
            _ => {}
        }
    }
}

#[inline]
pub(crate) fn spans_hold(spans: &[Span], row: u32) -> bool {
    let next = spans.partition_point(|span| span.end <= row);
    spans.get(next).is_some_and(|span| span.start <= row)
}

/// Replaces `common` by the rows that two lists share.
pub(crate) fn intersect(mut a: &[Span], mut b: &[Span], common: &mut Vec<Span>) {
    common.clear();
    while let (Some(first), Some(second)) = (a.first(), b.first()) {
        let (start, end) = (first.start.max(second.start), first.end.min(second.end));
        if start < end {
            common.push(Span { start, end });
        }
        if first.end == end {
            a = &a[1..];
        } else {
            b = &b[1..];
        }
    }
}

/// The spans of each of `count` columns. `fill` appends the distinct rows of one column, in any
/// order.
pub(super) fn list_spans(
    count: usize,
    row_count: usize,
    mut fill: impl FnMut(usize, &mut Vec<u32>),
) -> Lists<Span> {
    // The last column that covered each row, stored one place late so that every row has two
    // neighbours.
    let mut last_column = vec![u32::MAX; row_count + 2];
    let (mut rows, mut edges) = (Vec::new(), Vec::new());
    Lists::build(count, |column, spans| {
        fill(column, &mut rows);
        for &row in &rows {
            last_column[row as usize + 1] = column as u32;
        }
        // Only the ends of the spans need sorting.
        edges.clear();
        for row in rows.drain(..) {
            if last_column[row as usize] != column as u32 {
                edges.push(row);
            }
            if last_column[row as usize + 2] != column as u32 {
                edges.push(row + 1);
            }
        }
        edges.sort_unstable();
        let pairs = edges.as_chunks().0.iter();
        spans.extend(pairs.map(|&[start, end]| Span { start, end }));
    })
}

/// The lists of the `kept` columns, once some rows are gone. `rows_before` has, for each old row
/// and for the end, the number of rows before it that are left.
pub(crate) fn renumbered(all: &Lists<Span>, kept: &[u32], rows_before: &[u32]) -> Lists<Span> {
    Lists::build(kept.len(), |column, spans: &mut Vec<Span>| {
        let first = spans.len();
        for old in all.get(kept[column] as usize) {
            let [start, end] = [old.start, old.end].map(|row| rows_before[row as usize]);
            Span { start, end }.append_to(spans, first);
        }
    })
}
