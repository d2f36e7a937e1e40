//! The CPLEX LP and free MPS forms of a model.

use std::fmt::{self, Display, Formatter};

use super::{LinearModel, Relation};
use crate::model::{Sense, Units};

/// LP readers limit the length of a line.
const TERMS_PER_LINE: usize = 6;

impl LinearModel {
    /// The model in the LP format of CPLEX, which Gurobi and HiGHS read too.
    pub fn lp(&self) -> impl Display {
        fmt::from_fn(|f| {
            let direction = match self.sense {
                Sense::Max => "Maximize",
                Sense::Min => "Minimize",
            };
            write!(f, "{direction}\n objective:")?;
            let gains = self.variables.iter().map(|it| it.1 as f64 / self.scale);
            self.write_terms(f, gains.enumerate())?;
            write!(f, "\nSubject To")?;
            for row in &self.rows {
                write!(f, "\n {}:", row.name)?;
                let scaled = |&(variable, factor)| (variable, factor as f64 / row.scale);
                self.write_terms(f, row.terms.iter().map(scaled))?;
                let relation = match row.relation {
                    Relation::Equal => "=",
                    Relation::AtMost => "<=",
                };
                write!(f, " {relation} {}", row.limit as f64 / row.scale)?;
            }
            // GLPK refuses a model with no rows, so it gets one that every solution meets.
            if let ([], [(first, _), ..]) = (&self.rows[..], &self.variables[..]) {
                write!(f, "\n always: + 1 {first} <= 1")?;
            }
            writeln!(f, "\nBinary")?;
            for (name, _) in &self.variables {
                writeln!(f, " {name}")?;
            }
            writeln!(f, "End")
        })
    }

    fn write_terms(
        &self,
        f: &mut Formatter<'_>,
        terms: impl Iterator<Item = (usize, f64)>,
    ) -> fmt::Result {
        for (count, (variable, factor)) in terms.enumerate() {
            let starts_line = count > 0 && count % TERMS_PER_LINE == 0;
            let gap = if starts_line { "\n  " } else { " " };
            let sign = if factor < 0.0 { '-' } else { '+' };
            let name = &self.variables[variable].0;
            write!(f, "{gap}{sign} {} {name}", factor.abs())?;
        }
        Ok(())
    }

    /// The model in free MPS format, with an `OBJSENSE` section. CBC ignores that section, and GLPK
    /// refuses it.
    pub fn mps(&self) -> impl Display {
        let heading = match self.sense {
            Sense::Max => "NAME coverlab\nOBJSENSE\n    MAX",
            Sense::Min => "NAME coverlab\nOBJSENSE\n    MIN",
        };
        self.mps_with(heading, 1)
    }

    /// The model in free MPS format as a minimisation, which needs no `OBJSENSE`. An objective to
    /// maximise is negated.
    pub fn negated_mps(&self) -> impl Display {
        let sign = match self.sense {
            Sense::Max => -1,
            Sense::Min => 1,
        };
        // The last word keeps CBC from reading the file in fixed columns.
        self.mps_with("NAME coverlab FREE", sign)
    }

    fn mps_with(&self, heading: &'static str, sign: Units) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(f, "{heading}\nROWS\n N objective")?;
            let mut columns = vec![Vec::new(); self.variables.len()];
            for row in &self.rows {
                let relation = match row.relation {
                    Relation::Equal => 'E',
                    Relation::AtMost => 'L',
                };
                writeln!(f, " {relation} {}", row.name)?;
                for &(variable, factor) in &row.terms {
                    columns[variable].push((&row.name, factor as f64 / row.scale));
                }
            }
            writeln!(f, "COLUMNS\n    MARKER 'MARKER' 'INTORG'")?;
            for ((name, gain), column) in self.variables.iter().zip(columns) {
                let gain = (sign * gain) as f64 / self.scale;
                writeln!(f, "    {name} objective {gain}")?;
                for (row, factor) in column {
                    writeln!(f, "    {name} {row} {factor}")?;
                }
            }
            writeln!(f, "    MARKER 'MARKER' 'INTEND'\nRHS")?;
            for row in &self.rows {
                let limit = row.limit as f64 / row.scale;
                writeln!(f, "    limits {} {limit}", row.name)?;
            }
            writeln!(f, "BOUNDS")?;
            for (name, _) in &self.variables {
                writeln!(f, " BV bounds {name}")?;
            }
            writeln!(f, "ENDATA")
        })
    }
}
