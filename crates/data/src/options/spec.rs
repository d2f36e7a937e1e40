//! What the table of options says about each option.

use coverlab_solver::ProblemKind;

use super::Settings;
use super::values::{self, Parsed};

/// The type of an option's value, for the command's parser and for Python's type hints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    /// A name or a word.
    Text,
    /// A whole number.
    Whole,
    /// Any number.
    Number,
    /// A number, or a text such as `95%` or `1.5km`.
    NumberOrText,
    /// A number, or in Python an array with a number for each site.
    NumberOrArray,
    /// True or false.
    Switch,
    /// A path, or in Python a table or an array in its place.
    File,
    /// A coordinate reference system.
    System,
}

/// The input without which an option has no effect, and is refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Costs,
    CostsOrEdges,
    Edges,
    Directions,
    Network,
    Lines,
    AnyTravelCosts,
    Raster,
    Nodes,
    Sites,
    Existing,
}

/// One row of the table of options.
#[derive(Debug, Clone, Copy)]
pub struct OptionSpec {
    /// The YAML key and the Python keyword. The flag has hyphens for its underscores.
    pub key: &'static str,
    /// The heading under which the help lists the flag.
    pub heading: &'static str,
    /// The type of the value.
    pub kind: ValueKind,
    /// What the help calls the value.
    pub value_name: &'static str,
    /// The problems that accept the option. Every other problem refuses it.
    pub problems: &'static [ProblemKind],
    /// The flag's line in the help.
    pub help: &'static str,
    /// Whether the option only states the question, and changes nothing in how the files are read.
    /// Problems that differ only in such options share one reading.
    pub is_posing: bool,
    pub(crate) need: Option<Need>,
    /// Checks a value and stores it in its field. The name of a column or a layer has no field,
    /// and is looked up by its key.
    pub(super) parse: fn(&mut Settings, &str) -> Parsed<()>,
}

impl OptionSpec {
    pub(super) const fn new(
        key: &'static str,
        heading: &'static str,
        kind: ValueKind,
        value_name: &'static str,
        problems: &'static [ProblemKind],
    ) -> Self {
        Self {
            key,
            heading,
            kind,
            value_name,
            problems,
            help: "",
            is_posing: false,
            need: None,
            parse: |_, text| values::name(text).map(drop),
        }
    }

    pub(super) const fn help(mut self, help: &'static str) -> Self {
        self.help = help;
        self
    }

    pub(super) const fn posing(mut self) -> Self {
        self.is_posing = true;
        self
    }

    pub(super) const fn needs(mut self, need: Need) -> Self {
        self.need = Some(need);
        self
    }

    pub(super) const fn parsed(mut self, parse: fn(&mut Settings, &str) -> Parsed<()>) -> Self {
        self.parse = parse;
        self
    }
}
