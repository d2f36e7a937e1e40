//! The parts of `refill`, each of which an ablation can turn off.

use serde::{Deserialize, Serialize};

use crate::engine::Parameters;
use crate::error::{Error, require};
use crate::problems::pmclap::packing::Fill;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Params {
    pub(super) fill: Fill,
    pub(super) relocation: f64,
    pub(super) steals: usize,
    pub(super) chain: usize,
    pub(super) anneal: bool,
    pub(crate) packs: bool,
    pub(crate) prove: bool,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            fill: Fill::Exact,
            relocation: 0.5,
            steals: 3,
            chain: 2,
            anneal: true,
            packs: true,
            prove: true,
        }
    }
}

impl Parameters for Params {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "fill",
            "exact solves a subset sum for each site; first-fit takes customers as they come",
        ),
        (
            "relocation",
            "share of the moves that take the site elsewhere",
        ),
        (
            "steals",
            "most customers of other sites that a refill may take, beyond those it needs",
        ),
        ("chain", "how many robbed sites may steal in their turn"),
        (
            "anneal",
            "accept losses, in cycles of heating and cooling; false accepts none",
        ),
        (
            "packs",
            "where nearly every site is full, also search among the customer sets that nearly \
             fill one",
        ),
        (
            "prove",
            "while the search stalls, spend part of the time on the upper bound",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (0.0..=1.0).contains(&self.relocation),
            "it is a share from 0 to 1"
        );
        require!(self.steals <= 100 && self.chain <= 100, "it is at most 100");
        Ok(())
    }
}
