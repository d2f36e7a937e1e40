//! The systems for which coverlab's positions on the globe differ from PROJ's.
//!
//! PROJ chooses among the published shifts of a datum by where a point lies, and the built-in
//! registry has one shift for each datum. The test in `against_proj.rs` measures the difference in
//! every EPSG system, and writes the list that is read here.

use super::registry::plain;

/// Each line has a code, or the plain name of a system that is given by its definition.
const DISAGREEMENTS: &str = include_str!("disagreements.txt");

pub(super) fn lists_code(code: u16) -> bool {
    DISAGREEMENTS.lines().any(|line| line.parse() == Ok(code))
}

pub(super) fn lists_name(name: &str) -> bool {
    let name = plain(name);
    DISAGREEMENTS.lines().any(|line| line == name)
}
