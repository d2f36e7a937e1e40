//! What a map tells a reader who must decide: the gain, the states to switch between, and tables.

use coverlab_solver::{Covering, Service, Site};

/// The words and the views of a map of a covering problem. All texts are plain, and are escaped here.
#[derive(Default)]
pub struct Briefing<'a> {
    /// The main finding, unless the title states it.
    pub lead: Option<String>,
    /// The sentences that follow.
    pub lines: Vec<String>,
    /// The existing sites alone, if there are any and the map has new ones.
    pub before: Option<MapView<'a>>,
    /// The answer, or each of several plans on one territory. A picture shows the first.
    pub after: Vec<MapView<'a>>,
    /// Whether the radius is only there to put every customer in range, and so is not shown.
    pub hides_radius: bool,
    /// The tables of a page.
    pub tables: Vec<BriefingTable>,
}

/// Some open sites, and whom they serve.
pub struct MapView<'a> {
    /// The label of its button.
    pub name: &'a str,
    /// The problem, for its places and its radius.
    pub covering: &'a Covering,
    /// Who is served.
    pub service: &'a Service,
    /// The nearest open site of each customer, with its distance. It may be empty.
    pub nearest: &'a [Option<(Site, f64)>],
    /// For each customer, whether it has two or more open sites in range. It is empty if the map
    /// does not show that.
    pub has_backup: &'a [bool],
}

/// A table whose first row and first column are headings.
pub struct BriefingTable {
    /// What the table shows.
    pub caption: String,
    /// The cells of each row.
    pub rows: Vec<Vec<String>>,
}
