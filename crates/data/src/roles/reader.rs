//! The state of one reading: the files so far, the role that each of their columns has got, and the
//! warnings.

use std::path::Path;

use crate::crs::frame::Frame;
use crate::error::{counted, flag};
use crate::formats::{Grid, Numbers, Table};
use crate::names::Role;
use crate::options::{Need, ValueKind, truth};
use crate::roles::columns::{Columns, Part};
use crate::supplies::Supplies;
use crate::units::Unit;
use crate::{Error, Settings};

pub(crate) struct Reader<'a> {
    pub(crate) settings: &'a Settings,
    /// Whether places without ids are called by a column of names, and not by the numbers of their
    /// rows.
    pub(crate) names_places: bool,
    pub(crate) supplies: &'a Supplies,
    pub(crate) files: Vec<File>,
    pub(crate) warnings: Vec<String>,
    /// The keys of the coordinate systems that some file has taken.
    pub(crate) used_systems: Vec<String>,
    /// Whether the streets come from a layer of lines.
    pub(crate) has_line_layer: bool,
}

/// A table, and what has been made of it.
pub(crate) struct File {
    pub(crate) part: Part,
    pub(crate) table: Table,
    pub(crate) taken: Vec<(Role, usize)>,
    /// Whether it is a matrix of costs, in which every column is used.
    pub(crate) is_matrix: bool,
    /// Whether its ids are names that had to be numbered.
    pub(crate) has_shared_names: bool,
    /// Whether its first row is a benchmark's line of counts.
    pub(crate) has_counts: bool,
    /// Whether it is the `--output` of an earlier answer.
    pub(crate) is_plan: bool,
    /// The number of existing sites that such an answer closes.
    pub(crate) closed_sites: usize,
    /// Whether its costs are durations under a heading with no unit, and so are counted in seconds.
    pub(crate) has_implied_unit: bool,
    /// How to say that its coordinates are degrees, where the usual flags do not.
    pub(crate) degrees_advice: Option<String>,
    pub(crate) skipped: Vec<usize>,
    /// The column that groups its rows. That is no role, so the column stays among the others.
    pub(crate) group_column: Option<usize>,
    /// Filled once the reading is over.
    pub(crate) others: Vec<OtherColumn>,
    /// The system of its coordinates, if it has any.
    pub(crate) frame: Option<Frame>,
    /// The unit of its costs or lengths.
    pub(crate) unit: Option<Unit>,
    pub(crate) total_demand: Option<f64>,
    /// What else a reader of the answer should know about it.
    pub(crate) remarks: Vec<String>,
}

/// A column that no role has taken.
pub(crate) struct OtherColumn {
    pub(crate) column: usize,
    pub(crate) name: String,
    /// Whether every value is a number that JSON writes as the file does, so that `007` stays text.
    pub(crate) holds_numbers: bool,
}

impl File {
    pub(crate) fn new(part: Part, table: Table) -> Self {
        Self {
            part,
            table,
            taken: Vec::new(),
            is_matrix: false,
            has_shared_names: false,
            has_counts: false,
            is_plan: false,
            closed_sites: 0,
            has_implied_unit: false,
            degrees_advice: None,
            skipped: Vec::new(),
            group_column: None,
            others: Vec::new(),
            frame: None,
            unit: None,
            total_demand: None,
            remarks: Vec::new(),
        }
    }

    pub(crate) fn take(&mut self, role: Role, column: Option<usize>) {
        self.taken.extend(column.map(|column| (role, column)));
    }

    /// The column that plays a role.
    pub(crate) fn column_of(&self, role: Role) -> Option<usize> {
        let taken = self.taken.iter().find(|taken| taken.0 == role);
        taken.map(|taken| taken.1)
    }

    /// Its numbers. The columns of numbers that have a role settle the decimal mark together.
    pub(crate) fn numbers(&self, settings: &Settings) -> Numbers<'_> {
        let is_number = |role: Role| !matches!(role, Role::Geometry | Role::Existing | Role::Id);
        let taken = self.taken.iter().filter(|taken| is_number(taken.0));
        let columns: Vec<usize> = taken.map(|taken| taken.1).collect();
        Numbers::new(&self.table, &columns, settings.decimal)
    }

    /// The columns that play no role.
    pub(crate) fn unused(&self) -> Vec<usize> {
        let mut is_used = vec![self.is_matrix || self.is_plan; self.table.header().len()];
        for &(_, column) in &self.taken {
            if let Some(used) = is_used.get_mut(column) {
                *used = true;
            }
        }
        (0..is_used.len())
            .filter(|&column| !is_used[column])
            .collect()
    }
}

/// The rows of a table that cannot be read, gathered so that one message names them all.
#[derive(Default)]
pub(crate) struct BadRows {
    rows: Vec<usize>,
    /// These are the first few errors, and the first that skipping does not fix.
    errors: Vec<Error>,
    first_fatal: Option<Error>,
}

/// Why a row cannot be read.
pub(crate) enum Fault {
    /// It has no usable value in some column, so it may be skipped.
    Lacking(Error),
    /// It has a value that puts the reading of the whole file in doubt.
    Wrong(Error),
}

impl Numbers<'_> {
    pub(crate) fn in_row(&self, row: usize, column: usize) -> Result<f64, Fault> {
        self.get(row, column)
            .map_err(|error| self.fault(row, column, error))
    }

    /// A demand, a cost or a length.
    pub(crate) fn amount_in_row(&self, row: usize, column: usize) -> Result<f64, Fault> {
        self.non_negative(row, column)
            .map_err(|error| self.fault(row, column, error))
    }

    fn fault(&self, row: usize, column: usize, error: Error) -> Fault {
        if self.is_lacking(row, column) {
            Fault::Lacking(error)
        } else {
            Fault::Wrong(error)
        }
    }
}

impl BadRows {
    const TOLD: usize = 5;

    pub(crate) fn add(&mut self, row: usize, fault: Fault) {
        let (Fault::Lacking(error) | Fault::Wrong(error)) = &fault;
        if self.errors.len() < Self::TOLD {
            self.errors.push(error.clone());
        }
        if let Fault::Wrong(error) = fault {
            self.first_fatal.get_or_insert(error);
        }
        if self.rows.last() != Some(&row) {
            self.rows.push(row);
        }
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(settings: &'a Settings, names_places: bool, supplies: &'a Supplies) -> Self {
        Self {
            settings,
            names_places,
            supplies,
            files: Vec::new(),
            warnings: Vec::new(),
            used_systems: Vec::new(),
            has_line_layer: false,
        }
    }

    pub(crate) fn columns(&self, part: Part) -> Columns<'a> {
        Columns {
            settings: self.settings,
            part,
        }
    }

    pub(crate) fn warn(&mut self, file: &str, doubt: impl std::fmt::Display) {
        self.warnings.push(format!("{file}: {doubt}"));
    }

    /// The table of a side file.
    pub(crate) fn open(
        &self,
        path: &Path,
        part: Part,
        read: impl Fn(Grid) -> Result<Table, Error>,
    ) -> Result<File, Error> {
        let content = self.supplies.content(path, self.settings.encoding)?;
        let table = content.table(
            &path.display().to_string(),
            self.columns(part).choice(),
            read,
        )?;
        Ok(File::new(part, table))
    }

    /// Adds a file to those that were read, and gives its place among them.
    pub(crate) fn keep(&mut self, mut file: File) -> usize {
        self.warnings.append(&mut file.table.warnings);
        if file.table.lacks_header() {
            file.remarks.push("no header".into());
        }
        if let Some(cells) = file.table.cells() {
            file.remarks.push(cells.describe());
            if let Some(doubt) = &cells.doubt {
                self.warn(file.table.file(), doubt);
            }
        }
        self.files.push(file);
        self.files.len() - 1
    }

    /// Refuses or warns of the cells of a spreadsheet that do not hold what the sheet shows.
    fn check_sheet(&mut self, file: &File, bad_rows: &[usize]) -> Result<(), Error> {
        let (table, unused) = (&file.table, file.unused());
        let ids = self.columns(file.part).claimants(&table.header(), Role::Id);
        let is_read = |at: &usize| unused.binary_search(at).is_err() || ids.contains(at);
        let columns: Vec<usize> = (0..table.header().len()).filter(is_read).collect();
        table.check_formulas(&columns)?;
        match table.merged_cells(&columns, bad_rows) {
            Some(merged) if bad_rows.is_empty() || self.settings.skip_bad_rows => {
                self.warnings.push(merged.to_string())
            }
            Some(merged) => return Err(merged),
            None => {}
        }
        for doubt in table.hidden_cells(&columns) {
            self.warn(table.file(), doubt);
        }
        Ok(())
    }

    /// Refuses a file with bad rows, unless they may all be skipped and others remain.
    pub(crate) fn judge(&mut self, file: &mut File, bad: BadRows) -> Result<(), Error> {
        let BadRows {
            rows,
            errors,
            first_fatal,
        } = bad;
        self.check_sheet(file, &rows)?;
        let table = &file.table;
        let Some(first) = errors.first() else {
            return Ok(());
        };
        let can_skip = first_fatal.is_none() && rows.len() < table.len();
        if self.settings.skip_bad_rows {
            if !can_skip {
                return Err(first_fatal.unwrap_or_else(|| Error {
                    cause: format!("{}, and no row is usable", first.cause),
                    ..first.clone()
                }));
            }
            let (count, places) = (counted(rows.len(), "row"), table.places(&rows));
            self.warn(
                table.file(),
                format!(
                    "skipped {count} without a usable value: {places} (first cause: {})",
                    first.cause
                ),
            );
            file.skipped = rows;
            return Ok(());
        }
        let mut cause = first.cause.clone();
        if rows.len() > 1 {
            for error in &errors[1..] {
                cause += &format!("\n  {error}");
            }
            cause += &format!(
                "\n  {} rows are bad in all: {}",
                rows.len(),
                table.places(&rows)
            );
        }
        if can_skip {
            cause += &format!(
                "; go on without {} with `--skip-bad-rows`",
                if rows.len() > 1 { "them" } else { "this row" }
            );
        }
        Err(Error {
            cause,
            ..first.clone()
        })
    }

    /// What a message calls the input that an option needs, if that input is not there.
    fn lacking(&self, need: Need) -> Option<&'static str> {
        let has = |part: Part| self.files.iter().any(|file| file.part == part);
        let (is_there, name) = match need {
            Need::Costs => (has(Part::Costs), "`--costs`"),
            Need::CostsOrEdges => (
                has(Part::Costs) || has(Part::Edges),
                "`--costs` or an edge list",
            ),
            Need::Edges => (has(Part::Edges), "an edge list"),
            Need::Directions => (
                self.settings.directed || self.has_line_layer,
                "`--directed`, or a layer of lines as `--network`",
            ),
            Need::Lines => (self.has_line_layer, "a layer of lines as `--network`"),
            Need::Network => (has(Part::Streets), "`--network`"),
            Need::AnyTravelCosts => (
                has(Part::Streets) || has(Part::Costs) || has(Part::Edges),
                "`--network`, `--costs` or an edge list",
            ),
            Need::Raster => (
                self.files.iter().any(|file| file.table.cells().is_some()),
                "a raster",
            ),
            Need::Nodes => (has(Part::Nodes), "`--nodes`"),
            Need::Sites => (
                has(Part::Candidates) || has(Part::Existing) || has(Part::Plan),
                "`--candidates` or `--existing`",
            ),
            Need::Existing => (has(Part::Existing) || has(Part::Plan), "`--existing`"),
        };
        (!is_there).then_some(name)
    }

    /// Whether the column of this name, or of this position, marks the existing sites in some file.
    fn marks_existing_sites(&self, name: &str) -> bool {
        self.files.iter().any(|file| {
            file.column_of(Role::Existing).is_some_and(|at| {
                let names = [file.table.label(at), format!("column {}", at + 1)];
                names
                    .iter()
                    .any(|own| own.to_lowercase() == name.to_lowercase())
            })
        })
    }

    /// Refuses or warns of the settings that no file had a use for.
    pub(crate) fn check_settings(&mut self, main: &str) -> Result<(), Error> {
        for (option, value) in self.settings.given_options() {
            let is_switch = option.kind == ValueKind::Switch;
            let lacking = match option.need {
                _ if is_switch && truth(value) == Some(false) => None,
                Some(need) => self.lacking(need),
                None if option.key == "existing_column" && !self.marks_existing_sites(value) => {
                    Some("a column of the table of sites")
                }
                None => None,
            };
            if let Some(lacking) = lacking {
                let given = if is_switch {
                    format!("`--{}`", option.key.replace('_', "-"))
                } else {
                    flag(option.key, value)
                };
                return Err(Error::new(
                    main,
                    format!("{given} needs {lacking}, and there is none"),
                ));
            }
        }
        for (key, crs) in &self.settings.systems {
            let is_in_it = |file: &File| {
                file.frame
                    .as_ref()
                    .and_then(|frame| frame.crs.as_ref())
                    .is_some_and(|own| own.is_same(crs))
            };
            if !self.used_systems.iter().any(|used| used == key) && !self.files.iter().any(is_in_it)
            {
                let key = key.replace('_', "-");
                self.warnings.push(format!(
                    "{main}: `--{key}` is not used: it applies only to a file that has coordinates \
                     and declares no coordinate system"
                ));
            }
        }
        Ok(())
    }
}
