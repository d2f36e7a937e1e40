//! Tables and matrices, from the buffers of NumPy's arrays.

use coverlab_data::{Matrix, MatrixLabels, MemoryTable, Values, WholeMatrix, widened};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

/// What stands in for a file, until it is read.
#[pyclass]
pub struct Supply(Option<Held>);

enum Held {
    Ready(coverlab_data::Supply),
    /// How much of it is needed depends on the arguments.
    Dense([usize; 2], PyBuffer<f64>, MatrixLabels),
}

/// The caller's own array of costs, of which the reading has copied only the short ones.
pub struct LentMatrix {
    shape: [usize; 2],
    costs: PyBuffer<f64>,
}

impl LentMatrix {
    /// Gives `work` a way to look up any cell.
    pub fn lend(&self, py: Python, work: impl FnOnce(WholeMatrix)) -> PyResult<()> {
        let ([rows, columns], values) = (self.shape, values_of(py, &self.costs)?);
        if self.costs.is_c_contiguous() {
            work(&|row, column| values[row * columns + column]);
        } else {
            work(&|row, column| values[column * rows + row]);
        }
        Ok(())
    }
}

impl Supply {
    /// What to read, and the array behind it if some of its costs were left there.
    pub fn take(
        &mut self,
        py: Python,
        longest_needed: f64,
    ) -> PyResult<(coverlab_data::Supply, Option<LentMatrix>)> {
        match self.0.take() {
            Some(Held::Ready(supply)) => Ok((supply, None)),
            Some(Held::Dense(shape, costs, labels)) => {
                let (values, is_by_row) = (values_of(py, &costs)?, costs.is_c_contiguous());
                let matrix = Matrix::dense(shape, values, is_by_row, longest_needed);
                let has_dropped_costs = matrix.as_ref().is_ok_and(Matrix::has_dropped_costs);
                let supply = of_matrix(matrix.map(|it| it.with_labels(labels)))?;
                Ok((
                    supply,
                    has_dropped_costs.then_some(LentMatrix { shape, costs }),
                ))
            }
            None => Err(PyValueError::new_err(
                "this table or matrix has been read already",
            )),
        }
    }
}

/// The values of an array, in the order in which they lie in memory.
fn values_of<'a, T: Element>(_: Python<'a>, buffer: &'a PyBuffer<T>) -> PyResult<&'a [T]> {
    if buffer.item_count() == 0 {
        return Ok(&[]);
    }
    let values = buffer.as_slice_ptr().or(buffer.as_fortran_slice_ptr());
    let values = values.ok_or_else(|| PyValueError::new_err("the array is not contiguous"))?;
    // SAFETY: the buffer keeps the memory alive and aligned, and no Python code runs to change it
    // while the caller holds the interpreter.
    Ok(unsafe { values.as_ref() })
}

/// A list of texts, or an array of 64-bit floats or integers.
fn column(values: &Bound<PyAny>) -> PyResult<Values> {
    let py = values.py();
    Ok(if values.is_instance_of::<PyList>() {
        Values::Texts(values.extract()?)
    } else if let Ok(numbers) = PyBuffer::<f64>::get(values) {
        Values::Numbers(numbers.to_vec(py)?)
    } else {
        Values::Integers(PyBuffer::<i64>::get(values)?.to_vec(py)?)
    })
}

#[pyfunction]
pub fn table(
    rows: usize,
    columns: Vec<(String, Bound<PyAny>)>,
    labels: Option<Vec<String>>,
    shapes: Option<Vec<Bound<PyBytes>>>,
    systems: Vec<String>,
) -> PyResult<Supply> {
    let columns = columns
        .into_iter()
        .map(|(heading, values)| Ok((heading, column(&values)?)));
    let table = MemoryTable {
        rows,
        columns: columns.collect::<PyResult<_>>()?,
        labels,
        shapes: shapes.map(|all| all.iter().map(|it| it.as_bytes().to_vec()).collect()),
        systems,
    };
    Ok(Supply(Some(Held::Ready(coverlab_data::Supply::Table(
        table,
    )))))
}

fn of_matrix(matrix: Result<Matrix, String>) -> PyResult<coverlab_data::Supply> {
    let matrix = matrix.map_err(|cause| PyValueError::new_err(format!("<costs>: {cause}")))?;
    Ok(coverlab_data::Supply::Matrix(matrix))
}

/// `labels` is `none` for an array, and `default` or `stated` for a data frame.
#[pyfunction]
pub fn dense(shape: [usize; 2], costs: PyBuffer<f64>, labels: &str) -> Supply {
    let labels = match labels {
        "default" => MatrixLabels::Default,
        "stated" => MatrixLabels::Stated,
        _ => MatrixLabels::None,
    };
    Supply(Some(Held::Dense(shape, costs, labels)))
}

/// Whether a heading is one that a column of ids has.
#[pyfunction]
pub fn names_ids(heading: &str) -> bool {
    coverlab_data::names_ids(heading)
}

#[pyfunction]
pub fn sparse(
    py: Python,
    shape: [usize; 2],
    rows: PyBuffer<u32>,
    columns: PyBuffer<u32>,
    costs: PyBuffer<f64>,
) -> PyResult<Supply> {
    let at = [values_of(py, &rows)?, values_of(py, &columns)?];
    let matrix = of_matrix(Matrix::sparse(shape, at, values_of(py, &costs)?))?;
    Ok(Supply(Some(Held::Ready(matrix))))
}

/// Gives each single-precision number the value that it prints as.
#[pyfunction]
pub fn widen(py: Python<'_>, singles: PyBuffer<f32>) -> PyResult<Bound<'_, PyBytes>> {
    let singles = values_of(py, &singles)?;
    PyBytes::new_with(py, singles.len() * size_of::<f64>(), |bytes| {
        for (&single, slot) in singles.iter().zip(bytes.as_chunks_mut().0) {
            *slot = widened(single).to_ne_bytes();
        }
        Ok(())
    })
}
