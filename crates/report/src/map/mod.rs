//! Maps of a solution. Its `subject` goes through a `projection` into a `sketch`, which becomes a
//! `drawing` or a `page`.

mod drawing;
mod extent;
mod layout;
mod page;
mod projection;
mod sketch;
mod subject;
#[cfg(test)]
mod tests;

use coverlab_data::Input;
use coverlab_solver::{Problem, Solution};

use self::sketch::{Medium, Sketch};
use self::subject::Subject;
use crate::Error;

/// Draws a solution as an SVG map. Without coordinates, the places are laid out by their distances.
pub fn draw_map(problem: &Problem, solution: &Solution, title: &str) -> Result<String, Error> {
    Map {
        problem,
        solution,
        input: None,
        title,
    }
    .svg()
}

/// A map of a solution, with the units, areas and other columns of the files that its problem was
/// read from.
pub struct Map<'a> {
    problem: &'a Problem,
    solution: &'a Solution,
    input: Option<&'a Input>,
    title: &'a str,
}

impl<'a> Map<'a> {
    /// `input` must be the one that `problem` was posed on.
    pub fn new(
        problem: &'a Problem,
        solution: &'a Solution,
        input: &'a Input,
        title: &'a str,
    ) -> Self {
        Self {
            problem,
            solution,
            input: Some(input),
            title,
        }
    }

    /// The map as an SVG picture.
    pub fn svg(&self) -> Result<String, Error> {
        drawing::draw(&self.sketch(Medium::Drawing)?, self.title).to_svg()
    }

    /// The map as one HTML page, which makes no request unless its reader turns the base map on.
    pub fn html(&self) -> Result<String, Error> {
        Ok(page::write(&self.sketch(Medium::Page)?, self.title))
    }

    fn sketch(&self, medium: Medium) -> Result<Sketch, Error> {
        Subject::new(self.problem, self.input, medium).sketch(self.solution)
    }
}
