//! Seeded generators of point sets and road networks. Each returns the text of files that the
//! readers accept.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde::Deserialize;

use crate::{Error, limits};

/// Customers spread evenly over a square, whose size gives the wanted density.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PointRecipe {
    /// The number of customers.
    pub points: usize,
    /// The radius at which `in_range` holds.
    pub radius: f64,
    /// The mean number of customers within `radius` of a customer, itself included.
    pub in_range: f64,
    /// The least and the greatest demand; demands are whole numbers.
    pub demand: (u32, u32),
    /// The mean demand, for demands that are skewed toward the least. Without it they are uniform.
    pub mean_demand: Option<f64>,
    /// The same seed gives the same file.
    pub seed: u64,
}

impl PointRecipe {
    /// The customers as CSV with the columns `id,x,y,demand`.
    pub fn generate(&self) -> Result<String, Error> {
        let (least, most) = (f64::from(self.demand.0), f64::from(self.demand.1));
        require(
            (1..=limits::POINTS).contains(&self.points),
            "the number of points must be from 1 to 1000000",
        )?;
        require(
            (1e-3..=1e9).contains(&self.radius),
            "the radius must be from 0.001 to 1e9",
        )?;
        require(
            self.in_range > 1.0,
            "the number of customers in range must be above 1",
        )?;
        require(
            least <= most,
            "the minimum demand must not be above the maximum demand",
        )?;
        let skewed = self
            .mean_demand
            .is_none_or(|mean| least < mean && mean < most);
        require(
            skewed,
            "the mean demand must lie between the minimum and the maximum demand",
        )?;

        let side = self.side();
        let decimals = if self.radius < 100.0 { 5 } else { 1 };
        let mut draws = Draws::new(self.seed);
        let mut text = String::from("id,x,y,demand\n");
        for id in 1..=self.points {
            let (x, y, share) = (side * draws.unit(), side * draws.unit(), draws.unit());
            let above_least = match self.mean_demand {
                Some(mean) => (-(mean - least) * libm::log(1.0 - share)).round(),
                None => (share * (most - least + 1.0)).floor(),
            };
            text += &format!(
                "{id},{x:.decimals$},{y:.decimals$},{}\n",
                most.min(least + above_least)
            );
        }
        Ok(text)
    }

    /// Two points of a unit square lie within `r ≤ 1` of each other with probability
    /// `πr² − 8r³/3 + r⁴/2`.
    fn side(&self) -> f64 {
        let wanted = (self.in_range - 1.0) / (self.points.max(2) - 1) as f64;
        let (mut low, mut high) = (1e-6, 1.0);
        for _ in 0..60 {
            let r = (low + high) / 2.0;
            *if r * r * (PI - 8.0 * r / 3.0 + r * r / 2.0) < wanted {
                &mut low
            } else {
                &mut high
            } = r;
        }
        self.radius / high
    }
}

/// A connected random network, after the recipe of Jayalakshmi and Singh (2015).
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GraphRecipe {
    /// The number of nodes.
    pub nodes: u32,
    /// The mean number of edges at a node.
    pub degree: u32,
    /// The same seed gives the same files.
    pub seed: u64,
}

/// The two files of a generated network.
#[derive(Debug, Clone)]
pub struct GraphFiles {
    /// CSV with the columns `from,to,length`. Lengths are whole numbers from 1 to 100.
    pub edges: String,
    /// CSV with the columns `id,weight`. Weights are whole numbers from 1 to 10.
    pub nodes: String,
}

impl GraphRecipe {
    /// A random tree, and then random edges until the mean degree is reached.
    pub fn generate(&self) -> Result<GraphFiles, Error> {
        require(
            (3..=100_000).contains(&self.nodes),
            "the number of nodes must be from 3 to 100000",
        )?;
        require(
            (2..self.nodes.min(51)).contains(&self.degree),
            "the degree must be from 2 to 50, and below the number of nodes",
        )?;
        // Networks of different sizes must not begin with the same tree.
        let mut draws =
            Draws::new(self.seed ^ (u64::from(self.nodes) << 32) ^ (u64::from(self.degree) << 56));
        let mut pairs: BTreeSet<_> = (1..self.nodes)
            .map(|node| (draws.below(node), node))
            .collect();
        while pairs.len() < (self.nodes * self.degree / 2) as usize {
            let (a, b) = (draws.below(self.nodes), draws.below(self.nodes));
            if a != b {
                pairs.insert((a.min(b), a.max(b)));
            }
        }
        let edges: String = pairs
            .iter()
            .map(|(a, b)| format!("{},{},{}\n", a + 1, b + 1, 1 + draws.below(100)))
            .collect();
        let nodes: String = (1..=self.nodes)
            .map(|id| format!("{id},{}\n", 1 + draws.below(10)))
            .collect();
        Ok(GraphFiles {
            edges: format!("from,to,length\n{edges}"),
            nodes: format!("id,weight\n{nodes}"),
        })
    }
}

fn require(holds: bool, cause: &str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::new("generate", cause))
    }
}

/// The generators keep their own draws: a change to the solver's must not change an instance.
struct Draws(Pcg64);

impl Draws {
    fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, bound: u32) -> u32 {
        (self.unit() * f64::from(bound)) as u32
    }
}
