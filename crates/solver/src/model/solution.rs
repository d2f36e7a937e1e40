//! Solutions, by index. The answer module gives them ids.

use serde::{Deserialize, Serialize};

use crate::{Position, Site};

/// A solution of one of the problems.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solution {
    /// For `pmclap`: the open sites, and the site that serves each customer.
    Allocation {
        /// The open sites.
        sites: Vec<Site>,
        /// An entry for each customer; `None` if it is not served.
        assignment: Vec<Option<Site>>,
    },
    /// For `mclp` and `aclp`: the chosen sites.
    Sites(Vec<Site>),
    /// For `cmclp`: where on the network the facilities stand.
    Positions(Vec<Position>),
}

impl Solution {
    /// The open sites; none for positions on a network.
    pub fn sites(&self) -> &[Site] {
        match self {
            Self::Allocation { sites, .. } | Self::Sites(sites) => sites,
            Self::Positions(_) => &[],
        }
    }
}
