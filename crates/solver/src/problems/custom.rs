//! An instance of a custom problem, which a user defines in an experiment file.
//!
//! coverlab neither reads its data nor knows its rules. Outside solvers solve it, and the user's
//! own command verifies their solutions, so this crate refuses to search, verify or export it.

use std::any::Any;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::engine::Definition;
use crate::error::Error;
use crate::linear::Formulation;
use crate::model::json::{Fields, fields};
use crate::model::{Demands, Scale, Sense, Solution, Units};

pub(crate) static NO_DEMANDS: LazyLock<Demands> =
    LazyLock::new(|| Demands::new(&[]).expect("an empty list breaks no limit"));

/// What identifies an instance of a custom problem. Its serde form is part of job keys.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CustomInstance {
    /// The name of the problem.
    pub problem: String,
    /// Whether more is better.
    pub maximises: bool,
    /// The digest of the instance's file.
    pub file: String,
    /// The parameters of the instance, in the order of their names.
    pub params: Map<String, Value>,
    /// The digest of the problem's `verify` command and `files`.
    pub code: String,
    /// Whether the problem has a `verify` command.
    pub is_verified: bool,
    /// What the objective counts. It decides no result, and so is not in the serde form.
    #[serde(skip)]
    pub unit: Option<String>,
}

impl CustomInstance {
    /// Which way is better.
    pub fn sense(&self) -> Sense {
        if self.maximises {
            Sense::Max
        } else {
            Sense::Min
        }
    }

    fn refusal(&self) -> String {
        format!(
            "`{}` is a custom problem, whose rules only its `verify` command knows",
            self.problem
        )
    }
}

impl Definition for CustomInstance {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        Scale { decimals: 0 }
    }

    fn total(&self) -> Units {
        Units::MAX
    }

    fn verify(&self, _: &Solution) -> Result<Units, String> {
        Err(self.refusal())
    }

    fn simple_bound(&self) -> Units {
        self.sense().better(Units::MIN, Units::MAX)
    }

    fn strong_bound(&self, _: Units, _: &dyn Fn() -> bool) -> Units {
        self.simple_bound()
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        Err(Error::Input(self.refusal()))
    }

    /// The runner adds the path of the file.
    fn to_json(&self) -> Fields {
        fields([
            ("problem", self.problem.as_str().into()),
            ("params", self.params.clone().into()),
        ])
    }

    fn answer(&self, solution: &Solution) -> Fields {
        let Solution::Custom(text) = solution else {
            return Fields::new();
        };
        fields([("solution", serde_json::from_str(text).unwrap_or_default())])
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        let missing = || Error::Infeasible("`solution` is missing".into());
        let solution = answer.get("solution").ok_or_else(missing)?;
        Ok(Solution::Custom(solution.to_string()))
    }
}
