//! The set covering files of OR-Library (Beasley 1990). Both forms start with `rows columns`.
//!
//! - The `scp` files then give the cost of each column, and for each row a count and its columns.
//! - The `rail` files then give for each column its cost, a count and its rows.
//!
//! A row becomes a customer and a column a site, and a column is at a distance of 0 from its rows.

use coverlab_solver::{Cost, Customer, Site};

use super::{Listed, number, words_from};
use crate::error::quoted;
use crate::places::{self, Places};
use crate::roles::reader::Reader;
use crate::{Error, limits};

/// The costs of the columns, and the pairs of a column and a row that it covers.
type Matrix = (Vec<f64>, Vec<Cost>);

/// Whether a text starts with two counts, and is no list of as many points as the first announces.
pub(super) fn starts(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let counts: Vec<_> = lines
        .next()
        .unwrap_or_default()
        .split_whitespace()
        .take(3)
        .map(str::parse::<usize>)
        .collect();
    let [Ok(rows), Ok(_)] = counts[..] else {
        return false;
    };
    let has_numbers = lines.clone().next().is_some_and(|line| {
        line.split_whitespace()
            .all(|word| word.parse::<f64>().is_ok())
    });
    has_numbers
        && !(lines
            .clone()
            .all(|line| line.split_whitespace().count() == 3)
            && lines.count() == rows)
}

struct Words<'a, I> {
    file: &'a str,
    words: I,
    /// The line of the last word.
    line: u64,
}

impl<'a, I: Iterator<Item = (u64, &'a str)>> Words<'a, I> {
    fn error(&self, cause: &str) -> Error {
        Error::at(
            self.file,
            self.line,
            format!("read as a set covering file of OR-Library, {cause}"),
        )
    }

    fn next(&mut self) -> Result<&'a str, Error> {
        let (line, word) = self
            .words
            .next()
            .ok_or_else(|| self.error("the file ends too early"))?;
        self.line = line;
        Ok(word)
    }

    fn cost(&mut self) -> Result<f64, Error> {
        let word = self.next()?;
        let cost = number(self.file, (self.line, word))?;
        (cost >= 0.0)
            .then_some(cost)
            .ok_or_else(|| self.error("a cost here is negative"))
    }

    fn whole(&mut self, range: std::ops::RangeInclusive<usize>) -> Result<usize, Error> {
        let word = self.next()?;
        word.parse()
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| {
                self.error(&format!(
                    "{} must be a whole number from {} to {}",
                    quoted(word),
                    range.start(),
                    range.end()
                ))
            })
    }

    /// Reads a count and so many numbers from 1 to `most`, and adds the `pair` of each one's index.
    fn list(
        &mut self,
        most: usize,
        pairs: &mut Vec<Cost>,
        pair: impl Fn(usize) -> Cost,
    ) -> Result<(), Error> {
        let count = self.whole(0..=most)?;
        if pairs.len() + count > limits::CELLS {
            return Err(self.error(&format!(
                "the file has more than the limit of {} entries",
                limits::CELLS
            )));
        }
        for _ in 0..count {
            pairs.push(pair(self.whole(1..=most)? - 1));
        }
        Ok(())
    }

    fn matrix(&mut self, is_by_column: bool) -> Result<Matrix, Error> {
        let (rows, columns) = (
            self.whole(1..=limits::POINTS)?,
            self.whole(1..=limits::POINTS)?,
        );
        let pair = |column: usize, row: usize| (Site::new(column), Customer::new(row), 0.0);
        let (mut costs, mut pairs) = (Vec::new(), Vec::new());
        for column in 0..columns {
            costs.push(self.cost()?);
            if is_by_column {
                self.list(rows, &mut pairs, |row| pair(column, row))?;
            }
        }
        if !is_by_column {
            for row in 0..rows {
                self.list(columns, &mut pairs, |column| pair(column, row))?;
            }
        }
        if self.next().is_ok() {
            return Err(self.error("the file has more numbers than its first line announces"));
        }
        Ok((costs, pairs))
    }
}

/// Whether the first lines below the counts are each a cost, a count, and so many rows.
fn has_a_line_for_each_column(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.skip(1).take(20).all(|line| {
        let mut words = line.split_whitespace().skip(1);
        words
            .next()
            .is_some_and(|count| count.parse() == Ok(words.count()))
    })
}

pub(super) fn read(file: &str, text: &str, reader: &mut Reader) -> Result<Listed, Error> {
    let words = || Words {
        file,
        words: words_from(text, 1),
        line: 1,
    };
    let rows = words().whole(1..=limits::POINTS)?;
    // The lines tell the likelier form. Some copies of the `rail` files wrap their long lines.
    let is_by_column = has_a_line_for_each_column(text);
    let (costs, mut pairs) = words()
        .matrix(is_by_column)
        .or_else(|error| words().matrix(!is_by_column).or(Err(error)))?;
    pairs.sort_unstable_by_key(|pair| (pair.0, pair.1));
    pairs.dedup();
    let [customers, sites] =
        [rows, costs.len()].map(|count| Places::called(places::row_numbers(count)));
    let remark = format!(
        "set covering of OR-Library: the rows are the customers, and the {} \
         columns are the sites, with their costs",
        sites.len()
    );
    reader.keep_benchmark(file, &customers, remark)?;
    Ok(Listed {
        customers,
        sites: Some(sites),
        pairs,
        radius: Some(0.0),
        site_costs: Some(costs),
    })
}
