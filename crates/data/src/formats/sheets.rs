//! Chooses among the sheets of a workbook, or the layers of a map file.

use std::sync::Arc;

use super::{Grid, Table};
use crate::crs::Crs;
use crate::error::{flag, listed, quoted};
use crate::{Error, limits};

/// Many names can point to one large sheet, so the search has an end.
const MOST_TRIED: usize = 20;
/// Enough rows to show whether a sheet has a table.
const GLIMPSE: usize = limits::TITLE_ROWS + 2;

/// What the flags say of the table to take from a file, with the keys that a message advises.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choice<'a> {
    /// The sheet or the layer.
    pub(crate) name: Option<&'a str>,
    pub(crate) sheet_flag: &'static str,
    pub(crate) layer_flag: &'static str,
    /// The metres to which a raster's cells are added up.
    pub(crate) cell_size: Option<f64>,
    /// The system of a raster that declares none.
    pub(crate) crs: Option<&'a Arc<Crs>>,
    pub(crate) crs_flag: &'static str,
}

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) visible: bool,
}

/// The table on the chosen sheet, or else on the first visible sheet that has one. `grid` reads a
/// sheet under a label, and may stop after a number of rows.
pub(super) fn first_sheet(
    file: &str,
    sheets: &[Sheet],
    choice: Choice,
    mut grid: impl FnMut(usize, &str, usize) -> Result<Grid, Error>,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let is_wanted = |&at: &usize| {
        choice
            .name
            .map_or(sheets[at].visible, |name| is_same(name, &sheets[at].name))
    };
    let mut wanted = (0..sheets.len()).filter(is_wanted).take(MOST_TRIED);
    let mut errors = Vec::new();
    while let Some(at) = wanted.next() {
        let whole = grid(at, &label(file, &sheets[at].name, sheets.len()), usize::MAX)?;
        let cells = whole.typed.len();
        match read(whole) {
            Ok(mut table) => {
                if let Some(other) =
                    wanted.find(|&other| grid(other, file, GLIMPSE).and_then(&read).is_ok())
                {
                    let [this, other] = [at, other].map(|at| &sheets[at].name);
                    table.warnings.push(format!(
                        "{file}: the sheet {} also has a table with the required columns; choose \
                         with {} or {}",
                        quoted(other),
                        flag(choice.sheet_flag, this),
                        flag(choice.sheet_flag, other)
                    ));
                }
                return Ok(table);
            }
            Err(error) => errors.push((cells, error)),
        }
    }
    Err(of_the_fullest(errors).unwrap_or_else(|| {
        let missing = choice.name.map_or("no visible sheet".into(), |name| {
            format!("no sheet {}", quoted(name))
        });
        Error::new(
            file,
            format!(
                "the workbook has {missing}; it has {}",
                listed(sheets.iter().map(|s| &*s.name))
            ),
        )
    }))
}

/// The table of the chosen layer, or else of the only layer that has one. Layers have no order to
/// go by.
pub(super) fn only_layer(
    file: &str,
    names: &[String],
    choice: Choice,
    mut grid: impl FnMut(usize, &str) -> Result<Grid, Error>,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let all = || listed(names.iter().map(String::as_str));
    let wanted: Vec<_> = (0..names.len())
        .filter(|&at| choice.name.is_none_or(|n| is_same(n, &names[at])))
        .collect();
    let undecided = |at: usize| {
        let example = flag(choice.layer_flag, &names[at]);
        Error::new(
            file,
            format!(
                "the file has the layers {}; choose one, as in {example}",
                all()
            ),
        )
    };
    if wanted.len() > MOST_TRIED {
        return Err(undecided(0));
    }
    let (mut found, mut errors) = (None, Vec::new());
    for at in wanted {
        let whole = grid(at, &label(file, &names[at], names.len()))?;
        let cells = whole.typed.len();
        match (read(whole), &found) {
            (Ok(_), Some((first, _))) => return Err(undecided(*first)),
            (Ok(table), None) => found = Some((at, table)),
            (Err(error), _) => errors.push((cells, error)),
        }
    }
    match (found, of_the_fullest(errors), choice.name) {
        (Some((_, table)), ..) => Ok(table),
        (None, Some(error), _) => Err(error),
        (None, None, Some(name)) => Err(Error::new(
            file,
            format!("there is no layer {}; it has {}", quoted(name), all()),
        )),
        (None, None, None) => Err(Error::new(file, "the file has no layer of features")),
    }
}

fn is_same(typed: &str, name: &str) -> bool {
    typed.to_lowercase() == name.trim().to_lowercase()
}

fn label(file: &str, name: &str, count: usize) -> String {
    if count > 1 {
        format!("{file}[{name}]")
    } else {
        file.into()
    }
}

/// The fullest sheet is the likeliest to have been meant.
fn of_the_fullest(errors: Vec<(usize, Error)>) -> Option<Error> {
    errors
        .into_iter()
        .max_by_key(|(cells, _)| *cells)
        .map(|(_, error)| error)
}
