//! One cell of a table of costs or of edges: a number, a duration, or a mark for no route.

use super::Scale;
use crate::Settings;
use crate::error::flag;
use crate::formats::{Numbers, Table, duration, is_blank};
use crate::options::NoRoute;
use crate::roles::reader::{Fault, File};
use crate::units::{Quantity, Unit};

/// Whether a cell says, in a way that needs no flag, that there is no route.
pub(super) fn is_out_of_reach(cell: &str) -> bool {
    is_blank(cell) || cell.eq_ignore_ascii_case("inf") || cell.eq_ignore_ascii_case("infinity")
}

pub(super) struct CostCells<'a> {
    table: &'a Table,
    pub(super) numbers: Numbers<'a>,
    scale: Scale,
    has_implied_unit: bool,
    no_route: Option<&'a NoRoute>,
}

impl<'a> CostCells<'a> {
    pub(super) fn new(
        file: &'a File,
        columns: &[usize],
        scale: Scale,
        settings: &'a Settings,
    ) -> Self {
        Self {
            table: &file.table,
            numbers: Numbers::new(&file.table, columns, settings.decimal),
            scale,
            has_implied_unit: file.has_implied_unit,
            no_route: settings.no_route.as_ref(),
        }
    }

    /// The cost in a cell, in the unit of the problem.
    pub(super) fn cost(&self, row: usize, column: usize) -> Result<f64, Fault> {
        let value = match self.numbers.amount_in_row(row, column) {
            Ok(value) if self.has_implied_unit && value > 0.0 => {
                let cause = "has no unit, but other cells are durations; write it as h:mm:ss";
                return Err(Fault::Wrong(self.numbers.refuse(row, column, cause)));
            }
            Ok(value) => value,
            Err(fault) => self.duration(row, column).ok_or(fault)??,
        };
        Ok(self.scale.apply(value))
    }

    /// The value of a cell that is written as a time, in the unit of its column.
    fn duration(&self, row: usize, column: usize) -> Option<Result<f64, Fault>> {
        let cell = self.table.cell(row, column);
        let unit = self
            .scale
            .own
            .filter(|unit| unit.quantity == Quantity::Time);
        let cause = match (duration::seconds(cell), unit) {
            (Some(seconds), Some(unit)) if seconds <= crate::limits::MAGNITUDE => {
                return Some(Ok(Unit::SECOND.convert(seconds, unit)));
            }
            (Some(_), _) => {
                "is a duration among plain numbers; write all the costs as durations, or all as \
                 numbers"
            }
            _ if duration::is_ambiguous(cell) => {
                "may be hours and minutes, or minutes and seconds; write it as h:mm:ss"
            }
            _ => return None,
        };
        Some(Err(Fault::Wrong(self.numbers.refuse(row, column, cause))))
    }

    /// The cost of a pair in a table of costs, or None if there is no route. A mark of 0 does not
    /// apply between a place and itself.
    pub(super) fn cost_of_pair(
        &self,
        row: usize,
        column: usize,
        is_one_place: bool,
    ) -> Result<Option<f64>, Fault> {
        let cell = self.table.cell(row, column);
        let is_marked = self.no_route.is_some_and(|mark| {
            let value = cell
                .parse()
                .ok()
                .or_else(|| self.numbers.get(row, column).ok())
                .or_else(|| duration::seconds(cell));
            let is_own_cost = is_one_place && mark.is_zero();
            !is_own_cost && (mark.is_spelt(cell) || mark.number.is_some() && value == mark.number)
        });
        if is_marked || is_out_of_reach(cell) {
            return Ok(None);
        }
        let advice = || {
            format!(
                "; if it means that there is no route, say so with {}",
                flag("no_route", cell)
            )
        };
        let is_no_cost = cell
            .parse()
            .is_ok_and(|it: f64| !(0.0..=crate::limits::MAGNITUDE).contains(&it));
        match self.cost(row, column) {
            Ok(cost) => Ok(Some(cost)),
            Err(Fault::Lacking(error)) if cell.starts_with(|c: char| c.is_ascii_digit()) => {
                Err(Fault::Lacking(error.adding(
                    "; write a cost as a bare number, or a duration as `0:05:00` or `5 min`",
                )))
            }
            Err(Fault::Lacking(error)) => Err(Fault::Lacking(error.adding(&advice()))),
            Err(Fault::Wrong(error)) if is_no_cost => Err(Fault::Wrong(error.adding(&advice()))),
            Err(fault) => Err(fault),
        }
    }
}
