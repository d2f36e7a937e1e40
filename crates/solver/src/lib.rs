//! Covering location problems, their algorithms, bounds and independent verification.
//!
//! This is the crate of coverlab to build on. It reads no files, keeps no time, starts no threads
//! and prints nothing: the caller passes the clock in. To read the source, start at
//! `covering/mod.rs`, which states the model and the method of the main solver.
//!
//! ```
//! use coverlab_solver::{Algorithm, Driver, Method, Problem, Stop};
//! use coverlab_solver::{Demands, Geometry, Places, Territory};
//!
//! # fn main() -> Result<(), coverlab_solver::Error> {
//! let towns = Places::numbered(vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [9.0, 9.0]])?;
//! let people = Demands::new(&[60.0, 50.0, 40.0, 70.0])?;
//! let territory = Territory::new(towns, people, Geometry::Plane)?;
//!
//! // Two clinics, each with a reach of 1.5 and room for 100 people.
//! let problem = Problem::pmclap(territory, 2, 1.5, 100.0)?;
//! let method = Method::new(Algorithm::recommended_for(problem.kind()));
//!
//! let started = std::time::Instant::now();
//! let clock = || started.elapsed().as_secs_f64();
//! let outcome = Driver::start(&problem, &method, Stop::default(), 1, &clock)?.run()?;
//! assert_eq!(outcome.objective, 170.0);
//! # Ok(())
//! # }
//! ```

// The layers, from the lowest. Each uses only those before it, which `xtask/tests/layout` checks.
mod error;

mod util;

mod model;

mod linear;
mod verify;

mod engine;

mod covering;
mod problems;

mod algorithms;

mod entry;
mod planner;
mod problem;
mod question;
mod registry;
mod tie_break;
#[doc(hidden)]
pub mod twins;

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use engine::{
    Algorithm, Clock, Driver, Improvement, Method, Outcome, Parameter, Stop, StopReason,
};
pub use error::{Error, nearest_name};
pub use linear::LinearModel;
pub use model::{
    Cost, Covering, Customer, Demands, Edge, Geometry, Network, Objective, Places, Position,
    QueueLimit, Sense, Service, Site, Solution, Territory,
};
pub use problem::{Problem, ProblemKind};
pub use problems::aclp::AntiCovering;
pub use problems::cmclp::Cooperative;
pub use question::Question;

/// For coverlab's other crates alone. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::algorithms::papers::allocation::{Allocator, Rule};
    pub use crate::engine::extend_trace;
    pub use crate::model::{Access, CoverageRequirement, Overlap, Travel};
    pub use crate::model::{on_unit_sphere, squared_line};
    pub use crate::planner::{Baseline, Planner};
    pub use crate::problem::{Data, Kind};
    pub use crate::problems::custom::CustomInstance;
    pub use crate::tie_break::TieBreak;
    pub use crate::util::Rng;
}
