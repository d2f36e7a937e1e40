//! Costs that a program hands over as an array, with a row for each customer and a column for each
//! site.

use coverlab_solver::{Cost, Customer, Site};

use crate::limits;

/// Why an array is no matrix of costs.
type Outcome<T> = Result<T, String>;

/// A matrix of costs. As in a file, a cost that is infinite or not a number is out of reach.
#[doc(hidden)]
pub struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// The finite ones by column, which is the solver's order. Each customer is a row.
    pub(crate) costs: Vec<Cost>,
}

fn check_size([rows, columns]: [usize; 2], cells: usize) -> Outcome<()> {
    if rows.max(columns) > limits::POINTS {
        let most = limits::POINTS;
        return Err(format!(
            "{rows} rows and {columns} columns pass the limit of {most} places"
        ));
    }
    if cells > limits::CELLS {
        return Err(format!(
            "{cells} costs are more than the limit of {}; give those within reach as a sparse matrix",
            limits::CELLS
        ));
    }
    Ok(())
}

/// The entry of a cell, unless it is out of reach.
#[inline]
fn entry(row: usize, column: usize, value: f64) -> Outcome<Option<Cost>> {
    if (0.0..=limits::MAGNITUDE).contains(&value) {
        // Adding zero turns -0 into 0.
        Ok(Some((Site::new(column), Customer::new(row), value + 0.0)))
    } else if value.is_nan() || value == f64::INFINITY {
        Ok(None)
    } else {
        Err(refusal(row, column, value))
    }
}

#[cold]
fn refusal(row: usize, column: usize, value: f64) -> String {
    if value < 0.0 {
        format!("row {row}: `{value}` in column {column} is negative")
    } else {
        format!(
            "row {row}: `{value:e}` in column {column} is beyond the limit of {:e}",
            limits::MAGNITUDE
        )
    }
}

impl Matrix {
    /// A matrix of all its `values`, which lie row after row, or else column after column.
    pub fn dense(shape: [usize; 2], values: &[f64], is_by_row: bool) -> Outcome<Self> {
        let [rows, columns] = shape;
        check_size(shape, values.len())?;
        if values.len() != rows * columns {
            return Err("the values do not fill the matrix".into());
        }
        let (down, across) = if is_by_row { (columns, 1) } else { (1, rows) };
        let mut costs = Vec::with_capacity(values.len());
        for column in 0..columns {
            let cells = values.iter().skip(column * across).step_by(down);
            for (row, &value) in cells.take(rows).enumerate() {
                if let Some(cost) = entry(row, column, value)? {
                    costs.push(cost);
                }
            }
        }
        Ok(Self {
            rows,
            columns,
            costs,
        })
    }

    /// A matrix of the `values` whose rows and columns are `at`. Every other pair is out of reach.
    pub fn sparse(shape: [usize; 2], at: [&[u32]; 2], values: &[f64]) -> Outcome<Self> {
        check_size(shape, values.len())?;
        let fits = |axis: usize| {
            at[axis].len() == values.len() && at[axis].iter().all(|&it| (it as usize) < shape[axis])
        };
        if !fits(0) || !fits(1) {
            return Err("some entries lie outside the matrix".into());
        }
        // A counting sort by column. Cells out of reach leave gaps, which are closed at the end.
        let mut next = vec![0; shape[1] + 1];
        for &column in at[1] {
            next[column as usize + 1] += 1;
        }
        for column in 1..next.len() {
            next[column] += next[column - 1];
        }
        let mut costs = vec![(Site::new(0), Customer::new(0), f64::NAN); values.len()];
        for ((&row, &column), &value) in at[0].iter().zip(at[1]).zip(values) {
            if let Some(cost) = entry(row as usize, column as usize, value)? {
                costs[next[column as usize]] = cost;
                next[column as usize] += 1;
            }
        }
        costs.retain(|cost| !cost.2.is_nan());
        Ok(Self {
            rows: shape[0],
            columns: shape[1],
            costs,
        })
    }
}
