//! The lowest floor: places, demands, coverage, networks, solutions, and what an objective
//! measures.

mod coverage;
mod covering;
mod curve;
mod decimal;
mod demands;
mod goal;
mod index;
pub(crate) mod json;
mod lists;
mod network;
mod objective;
mod obstacle;
mod range;
mod ruler;
mod scale;
mod service;
mod solution;
mod terms;
mod territory;
mod unneeded;

pub(crate) use coverage::{Coverage, check_radius, exact_at, exact_at_any_radius};
pub use covering::Covering;
pub(crate) use covering::check_facilities;
pub(crate) use curve::hilbert_order;
pub use demands::Demands;
pub use goal::Goal;
pub use index::{Customer, Site};
pub(crate) use lists::Lists;
pub(crate) use network::Paths;
pub use network::{Edge, Network, Position};
pub use objective::{Objective, Sense};
pub(crate) use obstacle::Obstacle;
pub(crate) use range::RangeFinder;
pub(crate) use ruler::Ruler;
pub(crate) use scale::{Scale, Units};
pub use service::{Service, Travel};
pub use solution::Solution;
pub(crate) use terms::Terms;
pub use territory::{Cost, Geometry, Places, Territory};
pub(crate) use territory::{TOLERANCE, straight_line};
