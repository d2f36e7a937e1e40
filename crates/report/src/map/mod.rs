//! Maps of a solution. Its `subject` goes through a `projection` into a `sketch`, which becomes a
//! `drawing` or a `page`.

mod briefing;
mod covering;
mod drawing;
mod extent;
mod flat;
mod layout;
mod page;
mod projection;
mod sketch;
mod streets;
mod subject;
#[cfg(test)]
mod tests;

use coverlab_data::Input;
use coverlab_solver::{Problem, ProblemKind, Solution};

pub use self::briefing::{Briefing, BriefingTable, MapView};
use self::sketch::{Medium, Sketch};
use self::subject::Subject;
use crate::Error;

/// Draws a solution as an SVG map. Without coordinates, the places are laid out by their distances.
pub fn draw_map(problem: &Problem, solution: &Solution, title: &str) -> Result<String, Error> {
    Map {
        problem,
        solution,
        input: None,
        briefing: Briefing::default(),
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
    briefing: Briefing<'a>,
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
            briefing: Briefing::default(),
            title,
        }
    }

    /// This map with a briefing, whose views take the place of its solution.
    #[doc(hidden)]
    pub fn with_briefing(self, briefing: Briefing<'a>) -> Self {
        Self { briefing, ..self }
    }

    /// The map as an SVG picture.
    pub fn svg(&self) -> Result<String, Error> {
        let sketches = self.sketches(Medium::Drawing)?;
        let lines = [self.briefing.lead.as_slice(), &self.briefing.lines].concat();
        drawing::draw(&sketches[0], self.title, &lines).to_svg()
    }

    /// The map as one HTML page, which makes no request unless its reader turns the base map on.
    pub fn html(&self) -> Result<String, Error> {
        Ok(page::write(
            &self.sketches(Medium::Page)?,
            self.title,
            &self.briefing,
        ))
    }

    /// A sketch of each view. A page has that of the state before first.
    fn sketches(&self, medium: Medium) -> Result<Vec<Sketch>, Error> {
        let subject = Subject::new(self.problem, self.input, medium);
        if !self.briefing.after.is_empty() {
            return Ok(covering::sketches(&subject, &self.briefing));
        }
        let verified = self.problem.verify(self.solution);
        let objective = verified.map_err(|error| Error::Drawing(error.to_string()))?;
        let Some(covering) = self.problem.covering_of(self.solution) else {
            return Ok(vec![subject.sketch(self.solution, objective)]);
        };
        let view = MapView {
            name: "",
            covering: &covering,
            service: &covering.service(self.solution),
            nearest: &[],
            has_backup: &[],
        };
        let alone = Briefing {
            after: vec![view],
            hides_radius: self.problem.kind() == ProblemKind::Pmedian,
            ..Briefing::default()
        };
        Ok(covering::sketches(&subject, &alone))
    }
}
