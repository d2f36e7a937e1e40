//! Covering location problems, their algorithms, upper bounds and independent verification.
//!
//! This crate reads no files, keeps no time, starts no threads and prints nothing: the caller passes the clock in.
//!
//! ```
//! use coverlab_solver::{Algorithm, Demands, Driver, Geometry, Method, Places, Problem, Stop, Territory};
//!
//! # fn main() -> Result<(), coverlab_solver::Error> {
//! let towns = Places::numbered(vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [9.0, 9.0]])?;
//! let people = Demands::new(&[60.0, 50.0, 40.0, 70.0])?;
//! let territory = Territory::new(towns, people, Geometry::Plane)?;
//!
//! // Two clinics, each with a reach of 1.5 and room for 100 people.
//! let problem = Problem::pmclap(territory, 2, 1.5, 100.0)?;
//! let method = Method::new(Algorithm::default_for(problem.kind()));
//!
//! let started = std::time::Instant::now();
//! let clock = || started.elapsed().as_secs_f64();
//! let outcome = Driver::start(&problem, &method, Stop::default(), 1, &clock)?.run()?;
//! assert_eq!(outcome.objective, 170.0);
//! # Ok(())
//! # }
//! ```

mod aclp;
mod cmclp;
mod engine;
mod error;
mod linear;
mod mclp;
mod model;
mod pmclap;
#[cfg(test)]
mod testing;
#[doc(hidden)]
pub mod twins;

pub use aclp::AntiCovering;
pub use cmclp::{Cooperative, Edge, Network, Position};
pub use engine::driver::{Driver, Improvement, Outcome};
pub use engine::method::{Method, Parameter};
pub use engine::registry::Algorithm;
pub use engine::run::Clock;
pub use engine::stop::{Stop, StopReason};
pub use error::{Error, nearest_name};
pub use linear::LinearModel;
pub use model::covering::{Covering, Service};
pub use model::demands::Demands;
pub use model::index::{Customer, Site};
pub use model::problem::{Problem, ProblemKind};
pub use model::queue::QueueLimit;
pub use model::solution::Solution;
pub use model::territory::{Cost, Geometry, Places, Territory};
