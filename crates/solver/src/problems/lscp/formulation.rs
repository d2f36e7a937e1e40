//! The integer program: the rules of covering, with the demand served as a row and the sites as the
//! objective.

use super::SetCovering;
use crate::engine::Definition;
use crate::error::Error;
use crate::model::{Demands, Sense, Solution};
use crate::toolbox::linear::{Formulation, LinearModel, Serving};

struct Model(SetCovering, Serving);

pub(super) fn formulation(problem: &SetCovering) -> Result<Box<dyn Formulation>, Error> {
    let serving = Serving::new(&problem.covering())?;
    Ok(Box::new(Model(problem.clone(), serving)))
}

impl Formulation for Model {
    fn model(&self) -> LinearModel {
        let Self(problem, serving) = self;
        let (costs, goal) = (problem.costs(), &problem.goal);
        let divisor = costs.map_or(1, Demands::divisor);
        let mut model = LinearModel::counting(Sense::Min, problem.scale(), divisor);
        model.add_sites(&goal.territory, |site| {
            costs.map_or(1, |it| it.units()[site])
        });
        serving.serve_at_least(&mut model, goal.need);
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        self.1.encode(solution)
    }

    fn decode(&self, values: &[f64]) -> Solution {
        self.1.decode(values)
    }
}
