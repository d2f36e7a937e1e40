//! The `problems:` key: custom problems, which the user's own programs solve and verify.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use coverlab_data::Instance;
use coverlab_solver::Problem;
use coverlab_solver::unstable::CustomInstance;

use super::axes::Choice;
use super::command::Command;
use super::context::Context;
use crate::job::CustomSetup;
use crate::outside::params;
use crate::program::digest_of_file;
use crate::yaml::Node;
use crate::{Error, parse_duration};

const KEYS: &[&str] = &["sense", "unit", "verify", "files", "version", "timeout"];
const MAX_PROBLEMS: usize = 100;

/// The definition of a custom problem.
pub(super) struct CustomProblem<'a> {
    pub(super) name: &'a str,
    pub(super) node: &'a Node,
    maximises: bool,
    unit: Option<&'a str>,
    verify: Command,
    timeout: Option<f64>,
}

pub(super) fn read<'a>(
    block: Option<&'a Node>,
    context: &Context,
) -> Result<Vec<CustomProblem<'a>>, Error> {
    let mut problems = Vec::new();
    for (name, node) in block.map_or(Ok(&[][..]), Node::entries)? {
        if problems.len() == MAX_PROBLEMS {
            let cause = format!("there are more problems than the limit of {MAX_PROBLEMS}");
            return Err(name.error(cause));
        }
        let fields = node.fields(KEYS)?;
        let timeout = fields.get("timeout").map(|it| it.read(parse_duration));
        problems.push(CustomProblem {
            name: name.text()?,
            node: fields.get("verify").unwrap_or(node),
            maximises: fields.require("sense")?.choice("sense", &["min", "max"])? == 1,
            unit: fields.text("unit")?,
            verify: Command::read(node, fields, "verify", context)?,
            timeout: timeout.transpose()?,
        });
    }
    Ok(problems)
}

impl CustomProblem<'_> {
    /// The instance that is the file at `path` with these `params`. The file is hashed, not parsed.
    pub(super) fn instance(
        &self,
        name: &str,
        path: &Path,
        params: &[&Choice],
    ) -> Result<Instance, coverlab_data::Error> {
        let fault = |cause: String| coverlab_data::Error {
            file: path.display().to_string(),
            line: None,
            cause,
        };
        match path.metadata() {
            Err(cause) => return Err(fault(format!("cannot read the file: {cause}"))),
            Ok(found) if !found.is_file() => return Err(fault("this is not a file".into())),
            Ok(_) => {}
        }
        let digest = digest_of_file(path, &mut Vec::new()).map_err(fault)?;
        let typed = |it: &&Choice| {
            let value = params::value(&params::spelling(&it.value, it.is_quoted()));
            (it.key.to_owned(), value)
        };
        let in_order: BTreeMap<_, _> = params.iter().map(typed).collect();
        let custom = CustomInstance {
            problem: self.name.into(),
            maximises: self.maximises,
            file: digest.to_string(),
            params: in_order.into_iter().collect(),
            code: self.verify.program.key().to_string(),
            is_verified: !self.verify.program.arguments().is_empty(),
            unit: self.unit.map(String::from),
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut tags = BTreeMap::from([("file".to_owned(), stem.into_owned())]);
        tags.extend(params.iter().map(|it| (it.key.into(), it.value.clone())));
        tags.insert("problem".into(), self.name.into());
        Ok(Instance {
            name: name.into(),
            problem: Problem::Custom(custom.into()),
            tags,
            stand_in: false,
            published: Vec::new(),
            best_known: None,
            credit: None,
            warnings: Vec::new(),
        })
    }

    /// Gives an instance from a store the unit, which no store holds.
    pub(super) fn add_unit(&self, instance: &mut Instance) {
        if let Problem::Custom(custom) = &mut instance.problem {
            Arc::make_mut(custom).unit = self.unit.map(String::from);
        }
    }

    /// What the jobs on one of its instances need, whose file is at the absolute path `file`.
    pub(super) fn setup(&self, instance: &Instance, file: &Path) -> Option<CustomSetup> {
        Some(CustomSetup {
            file: file.into(),
            digest: instance.problem.custom()?.file.parse().ok()?,
            program: self.verify.program.clone(),
            is_earlier_version: self.verify.is_earlier_version,
            timeout: self.timeout,
        })
    }
}
