//! The arrays of a Parquet column as the cells of a table.

use anyhow::{Context, Result};
use coverlab_data::{Values, widened};
use polars_arrow::array::{Array, BinaryViewArray, PrimitiveArray, Utf8ViewArray, get_display};
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};
use polars_arrow::types::NativeType;

type Arrays = [Box<dyn Array>];

/// The bytes of an array's texts or geometries, each counted as often as it occurs.
pub fn text_bytes(array: &dyn Array) -> usize {
    let any = array.as_any();
    let texts = any.downcast_ref::<Utf8ViewArray>().map(|it| it.views());
    let views = texts.or(any.downcast_ref::<BinaryViewArray>().map(|it| it.views()));
    views.map_or(0, |views| {
        views.iter().map(|view| view.length as usize).sum()
    })
}

/// The well-known binary of each row, which is empty where the row has none.
pub fn of_binary(arrays: &Arrays) -> Result<Vec<Vec<u8>>> {
    let mut shapes = Vec::new();
    for array in arrays {
        let array: &BinaryViewArray = array
            .as_any()
            .downcast_ref()
            .context("its geometry is not binary")?;
        shapes.extend(array.iter().map(|shape| shape.unwrap_or_default().to_vec()));
    }
    Ok(shapes)
}

/// The cells of a column, unless its type has no form as a cell.
pub fn of_cells(arrays: &Arrays) -> Option<Values> {
    let has_nulls = arrays.iter().any(|array| array.null_count() > 0);
    Some(match arrays.first()?.dtype() {
        ArrowDataType::Float64 => Values::Numbers(converted(arrays, f64::NAN, |it: f64| it)?),
        ArrowDataType::Float32 => Values::Numbers(converted(arrays, f64::NAN, widened)?),
        ArrowDataType::Int32 => Values::Numbers(converted(arrays, f64::NAN, |it: i32| it.into())?),
        ArrowDataType::Int64 if !has_nulls => Values::Integers(converted(arrays, 0, |it: i64| it)?),
        ArrowDataType::Decimal(_, scale) if *scale > 0 => {
            let value = |digits: i128| format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN);
            Values::Numbers(converted(arrays, f64::NAN, value)?)
        }
        ArrowDataType::Duration(unit) | ArrowDataType::Time64(unit) => {
            let text = |ticks: i64| format!("PT{}S", ticks as f64 / ticks_in_a_second(*unit));
            Values::Texts(converted(arrays, String::new(), text)?)
        }
        ArrowDataType::Utf8View => {
            let mut texts = Vec::new();
            for array in arrays {
                let array: &Utf8ViewArray = array.as_any().downcast_ref()?;
                texts.extend(array.iter().map(|text| text.unwrap_or_default().to_owned()));
            }
            Values::Texts(texts)
        }
        ArrowDataType::BinaryView | ArrowDataType::FixedSizeBinary(_) => return None,
        _ => Values::Texts(displayed(arrays)?),
    })
}

fn ticks_in_a_second(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Second => 1.0,
        TimeUnit::Millisecond => 1e3,
        TimeUnit::Microsecond => 1e6,
        TimeUnit::Nanosecond => 1e9,
    }
}

fn converted<T: NativeType, Cell: Clone>(
    arrays: &Arrays,
    missing: Cell,
    convert: impl Fn(T) -> Cell,
) -> Option<Vec<Cell>> {
    let mut cells = Vec::new();
    for array in arrays {
        let array: &PrimitiveArray<T> = array.as_any().downcast_ref()?;
        if array.null_count() == 0 {
            cells.extend(array.values().iter().map(|&value| convert(value)));
        } else {
            cells.extend(
                array
                    .iter()
                    .map(|value| value.map_or(missing.clone(), |&it| convert(it))),
            );
        }
    }
    Some(cells)
}

/// Any other values as polars prints them, such as truth values, dates and small integers.
fn displayed(arrays: &Arrays) -> Option<Vec<String>> {
    let mut texts = Vec::new();
    for array in arrays {
        let display = get_display::<String>(array.as_ref(), "");
        for row in 0..array.len() {
            let mut text = String::new();
            display(&mut text, row).ok()?;
            texts.push(text);
        }
    }
    Some(texts)
}
