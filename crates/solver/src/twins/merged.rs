//! A maximal covering problem after presolve: for our own proof, for another solver's, and for sums
//! over its sets by spans and by rows.

use crate::model::{Covering, Lists, Sense};
use crate::toolbox::family::Reach;
use crate::toolbox::linear::{LinearModel, Relation};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Annealing, Limits, Plain, Uncapacitated};

pub struct MergedModel {
    problem: Covering,
    plain: Plain,
    /// For the plain sums, which make it when first asked.
    members: Option<Lists<u32>>,
}

impl MergedModel {
    /// Finds who is in range of whom, and presolves.
    pub fn new(problem: &Covering) -> Self {
        Self {
            plain: Plain::new(&Reach::new(problem), None, Limits::of(problem.facilities)),
            problem: problem.clone(),
            members: None,
        }
    }

    /// Runs `tandem` to its proof. The optimum leaves out what existing sites cover.
    pub fn prove(&self, seed: u64) -> f64 {
        let (mut state, rng) = (
            Uncapacitated::new(self.plain.choice(), Annealing::default()),
            &mut Rng::new(seed),
        );
        while state.bound > state.best.served {
            state.step(self.plain.choice(), rng, &mut || false);
        }
        let demands = self.problem.territory.demands();
        demands.value(state.best.served * demands.divisor())
    }

    /// The integer program with a variable for each set and each row.
    pub fn linear_model(&self) -> LinearModel {
        let (family, demands) = (&self.plain.model.family, self.problem.territory.demands());
        let mut model = LinearModel::new(Sense::Max, demands);
        let sets = family
            .sets()
            .map(|set| (model.add_variable(format!("y{set}"), 0), 1))
            .collect();
        model.add_row(
            "facilities".into(),
            sets,
            Relation::Equal,
            self.plain.choice().picks as i64,
        );
        let holders = family
            .members()
            .transpose(family.row_count(), |row| row as usize, |set| set);
        let divisor = demands.divisor();
        for (row, &weight) in family.weights.iter().enumerate() {
            let mut terms = vec![(model.add_variable(format!("z{row}"), weight * divisor), 1)];
            terms.extend(holders.get(row).iter().map(|&set| (set, -1)));
            model.add_row(format!("cover{row}"), terms, Relation::AtMost, 0);
        }
        model
    }

    /// The weight of each set, by prefix sums over its spans.
    pub fn fast(&mut self) -> Vec<i64> {
        self.plain.model.family.set_weights()
    }

    /// The same, row by row.
    pub fn plain(&mut self) -> Vec<i64> {
        let family = &self.plain.model.family;
        let members = self.members.get_or_insert_with(|| family.members());
        let weight = |set| {
            members
                .get(set)
                .iter()
                .map(|&row| family.weights[row as usize])
                .sum()
        };
        (0..members.len()).map(weight).collect()
    }
}
