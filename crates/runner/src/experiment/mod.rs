//! Experiment files: their top-level keys, and the grid that they expand to.

mod ablation;
mod axes;
mod command;
pub(crate) mod context;
mod grid;
mod instances;
mod limits;
mod patterns;
mod problems;
mod ranges;
mod seeds;
mod stops;
mod tune;
mod variants;

use std::path::Path;
use std::sync::Arc;

use coverlab_data::{Library, read_text};
use serde::{Deserialize, Serialize};

use self::context::{Context, Lookups, Mode};
use self::grid::{Grid, Loaded};
use self::instances::Request;
use self::limits::Extent;
pub(crate) use self::ranges::whole_range;
pub use self::ranges::{range_values, whole_numbers};
pub use self::tune::Tuning;
use self::variants::{Defaults, Entry};
use crate::yaml::Node;
use crate::{Error, Plan, Store};

const MAX_BYTES: u64 = 16 << 20;

const KEYS: &[&str] = &[
    "title",
    "description",
    "instances",
    "algorithms",
    "allocations",
    "seeds",
    "stop",
    "timeout",
    "ablation",
    "report",
    "tune",
    "problems",
    "name",
    "sizes",
    "quick",
    "full",
];
/// The keys that a `quick:` or `full:` block may replace.
const SIZED_KEYS: &[&str] = KEYS.split_at(12).0;

/// How much of an experiment to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Size {
    /// With the keys of its `quick:` block.
    Quick,
    /// As written.
    Default,
    /// With the keys of its `full:` block.
    Full,
}

impl Size {
    const NAMES: [&str; 3] = ["quick", "default", "full"];

    fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// An experiment file that has been parsed but not yet expanded.
#[derive(Debug, Clone)]
pub struct Experiment {
    root: Node,
    name: String,
    text: Arc<str>,
    context: Context,
}

impl Experiment {
    /// Reads a file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::parse(path, &read_text(path, MAX_BYTES)?)
    }

    /// Parses `text` as the content of the file at `path`.
    pub fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        let root = Node::parse(&path.display().to_string(), text)?;
        let fields = root.fields(KEYS)?;
        for block in ["quick", "full"]
            .into_iter()
            .filter_map(|size| fields.get(size))
        {
            block.fields(SIZED_KEYS)?;
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = fields.text("name")?.unwrap_or(&stem).to_string();
        Ok(Self {
            root,
            name,
            text: text.into(),
            context: Context {
                folder: path.parent().unwrap_or(Path::new("")).into(),
                ..Context::default()
            },
        })
    }

    /// The same experiment, which finds the earlier versions of its code in `store`, and the
    /// results that its code has there under other names.
    pub fn with_store(mut self, store: &Store) -> Self {
        self.context.store = Some(store.clone());
        self
    }

    /// The same experiment, which takes an instance from `store` where its files are missing. That
    /// suits a command that only reads results.
    #[doc(hidden)]
    pub fn falling_back_on(mut self, store: &Store) -> Self {
        self.context.recalls_instances = true;
        self.with_store(store)
    }

    /// The same experiment, which records for an archive what its files stand for.
    #[doc(hidden)]
    pub fn recording(mut self) -> Self {
        self.context.mode = Mode::Recording(Arc::default());
        self
    }

    pub(crate) fn recorded(&self) -> Lookups {
        let mut recorded = Lookups::default();
        self.context
            .with_recording(|lookups| recorded = lookups.clone());
        recorded
    }

    /// The same experiment in an archive, which has these `lookups` and this `store`.
    pub(crate) fn archived(mut self, store: &Store, lookups: Lookups) -> Self {
        self.context.mode = Mode::Archived(lookups.into());
        self.with_store(store)
    }

    pub(crate) fn root(&self) -> &Node {
        &self.root
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    fn load(&self, requests: &[Request], library: &Library) -> Result<Vec<Loaded>, Error> {
        grid::load(requests, library, &self.name, &self.context)
    }

    /// Its name, with anything that a folder's name should not hold replaced.
    pub fn name(&self) -> String {
        let safe = |c: char| {
            if c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}') {
                c
            } else {
                '-'
            }
        };
        let name: String = self.name.chars().take(60).map(safe).collect();
        if name.is_empty() {
            "experiment".into()
        } else {
            name
        }
    }

    /// Whether `reproduce` runs it at this size.
    pub fn runs_at(&self, size: Size) -> Result<bool, Error> {
        let Some(sizes) = self.root.fields(KEYS)?.get("sizes") else {
            return Ok(true);
        };
        let listed: Result<Vec<_>, _> = sizes
            .items()
            .iter()
            .map(|item| item.choice("size", &Size::NAMES))
            .collect();
        Ok(listed?.contains(&(size as usize)))
    }

    /// The value of a top-level key at a size. The keys were checked when the file was parsed.
    fn get(&self, key: &str, size: Size) -> Option<&Node> {
        let top = self.root.fields(KEYS).ok()?;
        let sized = top
            .get(size.name())
            .and_then(|it| it.fields(SIZED_KEYS).ok());
        sized.and_then(|sized| sized.get(key)).or(top.get(key))
    }

    fn require(&self, key: &str, size: Size) -> Result<&Node, Error> {
        let missing = || self.root.error(format!("the key `{key}` is missing"));
        self.get(key, size).ok_or_else(missing)
    }

    /// Whether it has a `tune:` block.
    pub fn has_tuning(&self, size: Size) -> bool {
        self.get("tune", size).is_some()
    }

    /// Whether it has that block and no grid.
    pub fn only_tunes(&self, size: Size) -> bool {
        let lacks = |key| self.get(key, size).is_none();
        self.has_tuning(size) && lacks("algorithms") && lacks("ablation")
    }

    /// Reads the `tune:` block and its instances, and refuses any mistake in them.
    pub fn tuning(&self, size: Size, library: &Library) -> Result<Tuning<'_>, Error> {
        self.runs_at(size)?;
        Tuning::read(self, size, library)
    }

    /// Its name, title, description and `report:` block, as a plan with no jobs.
    fn heading(&self, size: Size) -> Result<Plan, Error> {
        let text = |key| {
            self.get(key, size)
                .map(|node| node.text().map(|text| text.trim().to_string()))
                .transpose()
        };
        Ok(Plan {
            name: self.name(),
            title: text("title")?.unwrap_or_else(|| self.name.clone()),
            description: text("description")?,
            ablation: None,
            instances: Vec::new(),
            series: Vec::new(),
            cells: Vec::new(),
            report: self.get("report", size).cloned(),
        })
    }

    /// Expands the grid, and refuses any mistake in it.
    pub fn plan(&self, size: Size, library: &Library) -> Result<Plan, Error> {
        self.runs_at(size)?;
        let get = |key: &str| self.get(key, size);
        if self.only_tunes(size) {
            return Err(self.require("tune", size)?.error(
                "this file has a `tune` block and no `algorithms`; run it with `coverlab tune`, \
                 which writes a table of its runs beside the tuning report",
            ));
        }
        let defaults = Defaults::read(&get, &self.context, 1)?;
        let problems = problems::read(get("problems"), &self.context)?;

        let block = get("ablation")
            .map(|block| ablation::Block::read(block, &defaults))
            .transpose()?;
        let (mut entries, mut extent) = (
            Vec::new(),
            block
                .as_ref()
                .map_or_else(Extent::default, |block| block.extent),
        );
        if block.is_none() || get("algorithms").is_some() {
            for node in self.require("algorithms", size)?.axis()? {
                let entry = Entry::read(node, &defaults)?;
                extent.add(entry.extent, node, "configurations")?;
                entries.push(entry);
            }
        }
        let listed = self.require("instances", size)?;
        let requests = instances::read(listed, &self.context, &problems, library.catalog())?;
        let changes = block.iter().map(|block| (&block.base, block.extent));
        let counted: Vec<_> = changes
            .chain(entries.iter().map(|entry| (entry, entry.extent)))
            .collect();
        grid::check_limits(listed, &requests, &counted)?;

        defaults.check()?;
        let mut variants = Vec::new();
        let ablation = block
            .as_ref()
            .map(|block| block.expand(&mut variants))
            .transpose()?;
        entries
            .iter()
            .try_for_each(|entry| entry.expand(&mut variants))?;
        let grid = Grid::expand(&self.load(&requests, library)?, &variants)?;
        Ok(Plan {
            ablation: ablation
                .map(|ablation| ablation::renumbered(ablation, &grid.series_of_variant)),
            instances: grid.instances,
            series: grid.series,
            cells: grid.cells,
            ..self.heading(size)?
        })
    }
}
