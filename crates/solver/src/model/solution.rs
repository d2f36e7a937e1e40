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

    /// This solution with at least `count` facilities. The added ones need not serve any customer.
    pub(crate) fn filled_to(&self, count: usize) -> Self {
        let mut filled = self.clone();
        match &mut filled {
            Self::Allocation { sites, .. } | Self::Sites(sites) => {
                sites.sort_unstable();
                let is_closed = |site: &Site| sites.binary_search(site).is_err();
                let closed = (0..).map(Site::new).filter(is_closed);
                let added: Vec<Site> = closed.take(count.saturating_sub(sites.len())).collect();
                sites.extend(added);
                sites.sort_unstable();
            }
            Self::Positions(positions) => {
                if let Some(&first) = positions.first() {
                    positions.resize(count.max(positions.len()), first);
                }
            }
            Self::Custom(_) => {}
        }
        filled
    }
}
