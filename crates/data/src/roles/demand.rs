//! Which column holds the demand.

use crate::Error;
use crate::error::{flag, quoted};
use crate::formats::{Table, is_number};
use crate::names::{self, Role, WEAK_DEMAND_RANK};
use crate::roles::reader::{File, Reader};

/// The most people that a household has on average, anywhere.
const LARGEST_HOUSEHOLD: f64 = 10.0;

impl Reader<'_> {
    /// The column of demands, among those that `file` has not yet used. None counts each place as
    /// 1.
    pub(crate) fn demand_column(&mut self, file: &File) -> Result<Option<usize>, Error> {
        let (table, columns) = (&file.table, self.columns(file.part));
        if columns.is_waived(Role::Demand, &table.header()) {
            return Ok(None);
        }
        if let Some(stated) = columns.stated(table, Role::Demand)? {
            return Ok(Some(stated));
        }
        let named = columns.find(table, Role::Demand)?;
        let is_identifier = |name: &str| {
            name.is_empty() && !table.lacks_header()
                || Role::Id.rank(name).is_some()
                || Role::Id.is_suggested(name)
        };
        let mut numeric = file.unused();
        numeric.retain(|&at| {
            Some(at) != named && table.is_numeric(at) && !is_identifier(table.heading(at))
        });
        let ids = columns.claimants(&table.header(), Role::Id);
        numeric.retain(|at| !ids.contains(at));
        let with_name = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            numeric
                .iter()
                .copied()
                .filter(|&at| test(table.heading(at)))
                .collect()
        };
        let (suggested, whole) = (
            with_name(&|name| Role::Demand.is_suggested(name)),
            with_name(&names::is_whole_demand),
        );

        let Some(named) = named else {
            if let [only] = whole[..] {
                return Ok(Some(only));
            }
            columns.only(table, Role::Demand, &whole)?;
            let others =
                with_name(&|name| !names::is_numeric_role(name) || Role::Cost.rank(name).is_some());
            return self
                .without_demand(
                    file,
                    if suggested.is_empty() {
                        &others
                    } else {
                        &suggested
                    },
                )
                .map(|()| None);
        };
        match Role::Demand.rank(table.heading(named)) {
            Some(0) => {}
            Some(WEAK_DEMAND_RANK) => {
                let is_rival =
                    |at: &usize| suggested.contains(at) || could_count_people(table, *at, named);
                let rivals: Vec<_> = numeric
                    .iter()
                    .copied()
                    .filter(is_rival)
                    .chain([named])
                    .collect();
                columns.only(table, Role::Demand, &rivals)?;
            }
            _ => {
                if let Some(&rival) = whole
                    .iter()
                    .find(|&&at| !table.sample(at).eq(table.sample(named)))
                {
                    let (taken, other) = (table.column_name(named), table.column_name(rival));
                    let choices = columns.choices(table, Role::Demand, &[named, rival]);
                    self.warn(
                        table.file(),
                        format!(
                            "the demand is taken from {taken}, but {other} could also be the \
                             demand; choose with {choices}"
                        ),
                    );
                }
            }
        }
        Ok(Some(named))
    }

    /// Warns of demands such as `12.450` beside `980`, whose points may well group thousands.
    pub(crate) fn doubt_decimal_mark(&mut self, file: &File, column: usize) {
        let (table, numbers) = (&file.table, file.numbers(self.settings));
        if self.settings.decimal.is_some() || table.holds_only_numbers(column) {
            return;
        }
        let (mut example, mut has_whole) = (None, false);
        for row in 0..table.len() {
            let cell = table.cell(row, column);
            if !cell.contains(['.', ',']) {
                // A file that groups thousands does so in every number that has them.
                if cell.len() > 3 && is_number(cell) {
                    return;
                }
                has_whole = true;
            } else if numbers.is_ambiguous(row, column) {
                example.get_or_insert(cell);
            } else {
                return;
            }
        }
        let is_count = names::is_count(table.heading(column));
        let Some(example) = example.filter(|_| is_count || has_whole && !numbers.shows_mark())
        else {
            return;
        };
        let [own, other] = if example.contains('.') {
            ["point", "comma"]
        } else {
            ["comma", "point"]
        };
        let cure = if numbers.shows_mark() {
            format!("remove the {own}s from that column")
        } else {
            format!("set {}", flag("decimal", other))
        };
        let doubt = format!(
            "{} in {} is read as a fraction, but every {own} there has three digits after it; if \
             the {own}s separate thousands, {cure}, and if not, confirm with {}",
            quoted(example),
            table.column_name(column),
            flag("decimal", own)
        );
        self.warn(table.file(), doubt);
    }

    /// A column of numbers under an unknown name may well be the demand, and counting each place as
    /// 1 would hide that.
    fn without_demand(&mut self, file: &File, numeric: &[usize]) -> Result<(), Error> {
        let table = &file.table;
        if numeric.is_empty() {
            self.warn(
                table.file(),
                "there is no demand column, so every place has a demand of 1",
            );
            return Ok(());
        }
        let names: Vec<_> = numeric
            .iter()
            .take(12)
            .map(|&at| table.column_name(at))
            .collect();
        Err(table.header_error(format!(
            "there is no `demand` column, but there are numbers in {}; name the demand column, as \
             in {}, or give every place a demand of 1 with {}",
            names.join(", "),
            self.columns(file.part)
                .choices(table, Role::Demand, numeric),
            flag("demand_column", "none")
        )))
    }
}

/// Whether `column` has the size of the population of the `households`, whatever code a census gave
/// it for a name.
fn could_count_people(table: &Table, column: usize, households: usize) -> bool {
    let count = |row: usize, at: usize| {
        table
            .cell(row, at)
            .parse::<u64>()
            .ok()
            .map(|count| count as f64)
    };
    let pairs: Vec<_> = (0..table.len())
        .filter_map(|row| count(row, column).zip(count(row, households)))
        .collect();
    let (people, homes) = pairs
        .iter()
        .fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
    table
        .heading(households)
        .to_lowercase()
        .starts_with("households")
        && pairs.iter().all(|(people, homes)| people >= homes)
        && (1.5 * homes..LARGEST_HOUSEHOLD * homes).contains(&people)
}
