//! The cells that say whether a site exists already.

use crate::formats::{Numbers, Table, is_blank};
use crate::names;
use crate::options::truth;
use crate::roles::columns::Part;
use crate::roles::reader::Fault;

const EXISTING: [&str; 7] = [
    "existing", "exists", "required", "fixed", "open", "built", "current",
];
const CANDIDATE: [&str; 6] = [
    "candidate",
    "new",
    "proposed",
    "planned",
    "potential",
    "optional",
];
const CLOSED: [&str; 7] = [
    "closed",
    "shut",
    "demolished",
    "decommissioned",
    "inactive",
    "removed",
    "retired",
];

/// Whether a cell says in words, or as 0 or 1, that a site exists.
pub(super) fn says_existing(cell: &str) -> Option<bool> {
    let word = cell.to_lowercase();
    if EXISTING.contains(&&*word) {
        Some(true)
    } else if CANDIDATE.contains(&&*word) || is_blank(cell) {
        Some(false)
    } else {
        truth(&word)
    }
}

/// Reads a cell of the column that marks existing sites, which may also count them. A closed site
/// may be skipped, unless its row is a customer too.
pub(super) fn exists(
    table: &Table,
    numbers: &Numbers,
    part: Part,
    row: usize,
    column: usize,
) -> Result<bool, Fault> {
    let cell = table.cell(row, column);
    if let Some(exists) = says_existing(cell) {
        return Ok(exists);
    }
    let count = cell
        .parse::<f64>()
        .ok()
        .filter(|count| *count >= 0.0 && count.fract() == 0.0);
    if let Some(count) = count.filter(|_| !names::is_facility_type(table.heading(column))) {
        return Ok(count > 0.0);
    }
    let cause = format!(
        "is not yes or no: an existing site has yes, a count above 0 or one of {}, and a candidate \
         has no, 0, an empty cell or one of {}",
        EXISTING.join(", "),
        CANDIDATE.join(", ")
    );
    let error = numbers.refuse(row, column, &cause);
    let lists_only_sites = matches!(part, Part::Candidates | Part::Existing);
    if lists_only_sites && CLOSED.contains(&&*cell.to_lowercase()) {
        Err(Fault::Lacking(error))
    } else {
        Err(Fault::Wrong(error))
    }
}
