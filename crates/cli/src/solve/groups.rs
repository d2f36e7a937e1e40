//! The tables of `--group-by`: the demand served and the mean travel of each group, with a column
//! for each set of open sites.

use coverlab_data::Input;
use coverlab_report::BriefingTable;

use super::answer::{Coverage, Review};
use super::numbers::Style;
use crate::console::columns;

/// The heading of a column, and the state that it shows.
pub type Column<'a> = (String, &'a Coverage);

/// The tables of one answer, with the gain of each group if the answer adds to existing sites.
pub fn before_and_after(review: &Review, input: &Input, style: Style) -> Vec<BriefingTable> {
    let (before, after) = (review.changed_from(), &review.after);
    let states = match before {
        Some(before) => vec![("Before".into(), before), ("After".into(), after)],
        None => vec![(String::new(), after)],
    };
    let mut tables = side_by_side(&states, review.shows_cover(), input, style);
    if let Some(served) = tables.first_mut().filter(|_| review.shows_cover()) {
        let amount = after.partial_cover.map_or("Served", |_| "In range");
        served.rows[0].push(before.map_or(amount, |_| "Gain").into());
        for (at, row) in served.rows[1..].iter_mut().enumerate() {
            row.push(match before {
                Some(before) => style.gain(&before.groups[at], &after.groups[at]),
                None => (style.amount)(after.groups[at].served),
            });
        }
    }
    tables
}

/// The table of the share served if that is shown, and that of travel. Without groups there is none.
pub fn side_by_side(
    states: &[Column],
    shows_cover: bool,
    input: &Input,
    style: Style,
) -> Vec<BriefingTable> {
    let Some(grouping) = input.groups() else {
        return Vec::new();
    };
    let table = |what: &str, unnamed: &str, cell: &dyn Fn(&Coverage, usize) -> String| {
        let mut header = vec![grouping.column.clone(), "Demand".into()];
        for (name, _) in states {
            header.push(if name.is_empty() {
                unnamed.into()
            } else {
                name.clone()
            });
        }
        let mut rows = vec![header];
        for (at, group) in grouping.groups.iter().enumerate() {
            let name = group.name.as_deref().unwrap_or("(no value)");
            let mut row = vec![name.into(), (style.amount)(states[0].1.groups[at].demand)];
            row.extend(states.iter().map(|(_, state)| cell(state, at)));
            rows.push(row);
        }
        let caption = format!("{what}, by {}", grouping.column);
        BriefingTable { caption, rows }
    };
    let share = |state: &Coverage, at: usize| match state.groups[at] {
        group if group.demand > 0.0 => (style.share)(group.served, group.demand),
        _ => "-".into(),
    };
    let travel = |state: &Coverage, at: usize| style.mean_of(&state.groups[at], input);
    let mut tables = Vec::new();
    if shows_cover {
        tables.push(table(states[0].1.served_name(), "Share", &share));
    }
    tables.push(table("Mean travel to the nearest site", "Travel", &travel));
    tables
}

/// A table under its caption, with its figures aligned to the right.
pub fn as_text(table: &BriefingTable) -> String {
    let align = format!("<{}", ">".repeat(table.rows[0].len() - 1));
    format!("{}\n{}", table.caption, columns(&align, &table.rows))
}
