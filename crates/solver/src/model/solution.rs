//! Solutions, by index. Each problem gives them ids in its answer.

use serde::{Deserialize, Serialize};

use super::{Position, Site};

/// A solution of one of the problems.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solution {
    /// For `pmclap`, and for `lscp` and `pcenter` with capacities: the open sites, and the site
    /// that serves each customer.
    Allocation {
        /// The open sites.
        sites: Vec<Site>,
        /// An entry for each customer; `None` if it is not served.
        assignment: Vec<Option<Site>>,
    },
    /// For `mclp` and `aclp`, and for `lscp` and `pcenter` without capacities: the chosen sites.
    Sites(Vec<Site>),
    /// For `cmclp`: where on the network the facilities stand.
    Positions(Vec<Position>),
    /// For a custom problem: the JSON text that its solver printed.
    Custom(String),
}

impl Solution {
    /// The open sites; none for positions on a network.
    pub fn sites(&self) -> &[Site] {
        match self {
            Self::Allocation { sites, .. } | Self::Sites(sites) => sites,
            Self::Positions(_) | Self::Custom(_) => &[],
        }
    }

    /// The positions on a network; none for sites.
    pub fn positions(&self) -> &[Position] {
        match self {
            Self::Allocation { .. } | Self::Sites(_) | Self::Custom(_) => &[],
            Self::Positions(positions) => positions,
        }
    }

    /// This solution with one more facility, which need not serve any customer.
    pub(crate) fn with_one_more(&self) -> Self {
        let mut extended = self.clone();
        match &mut extended {
            Self::Allocation { sites, .. } | Self::Sites(sites) => {
                let first_closed = (0..).map(Site::new).find(|site| !sites.contains(site));
                sites.extend(first_closed);
                sites.sort_unstable();
            }
            Self::Positions(positions) => positions.extend(positions.first().copied()),
            Self::Custom(_) => {}
        }
        extended
    }
}
