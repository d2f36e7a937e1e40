//! The parameters of `refill`, with which an ablation can turn off each of its components.

use serde::{Deserialize, Serialize};

use super::Fill;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RefillParams {
    pub(crate) fill: Fill,
    pub(crate) relocation: f64,
    pub(crate) steals: usize,
    pub(crate) chain: usize,
    pub(crate) anneal: bool,
    pub(crate) packs: bool,
    pub(crate) prove: bool,
}

impl Default for RefillParams {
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
